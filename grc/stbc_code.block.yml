# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_code
label: STBC Code
category: '[STBC]/Coding'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: source
    label: Source
    dtype: enum
    options: [built_in, file]
    option_labels: [Built in, File of weights]
    hide: part
-   id: name
    label: Code
    dtype: string
    default: fgd_rate1
    options: [fgd_rate1, fgd_rate3_2, fgd_rate2, fgd_rate1_tuned, fgd_rate3_2_tuned,
        fgd_rate2_tuned, srinath_rajan_rate3_2, srinath_rajan_rate2,
        ciod, ostbc_rate3_4, multiplexed_ostbc, qostbc, vblast, alamouti, golden, siso]
    hide: ${ 'none' if source == 'built_in' else 'all' }
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: '0'
    options: ['0', '3', '4', '8', '16']
    option_labels: [The code's usual number, '3', '4', '8', '16']
    hide: ${ 'all' if source == 'file' else 'none' if num_tx else 'part' }
-   id: stretch
    label: Stretch
    dtype: raw
    default: None
    hide: ${ 'all' if source == 'file' else 'part' if stretch is None else 'none' }
-   id: phase
    label: Phase (rad)
    dtype: raw
    default: None
    hide: ${ 'all' if source == 'file' else 'part' if phase is None else 'none' }
-   id: path
    label: File
    dtype: file_open
    hide: ${ 'none' if source == 'file' else 'all' }

value: ${ stbc.code_from_file(path) if source == 'file' else stbc.code(name, num_tx, stretch, phase) }

templates:
    imports: from gnuradio import stbc
    var_make: |-
        % if source == 'file':
        self.${id} = ${id} = stbc.code_from_file(${path})
        % else:
        self.${id} = ${id} = stbc.code(${name}, ${num_tx}, ${stretch or None}, ${phase or None})
        % endif
    # With stbc.code here, GRC would take a variable called code to depend on itself.
    callbacks:
    - |-
        % if source == 'file':
        self.set_${id}(stbc.code_from_file(${path}))\
        % else:
        self.set_${id}(getattr(stbc, 'code')(${name}, ${num_tx}, ${stretch or None}, ${phase or None}))\
        % endif

documentation: |-
    A space-time block code, as a variable. Put its ID in the Code field of other blocks.

    A codeword carries K complex symbols in T slots on Nt antennas, with a total power of 1 per slot for unit-power symbols. "gr_stbc info" lists every code with its rate and cost.

    Source: a built-in code, or a file of your own.

    Code: fgd stands for fast-group-decodable. fgd_rate1, fgd_rate3_2 and fgd_rate2 are for four antennas, and carry 1, 3/2 and 2 symbols per slot. Their _tuned versions need a little less SNR, but have higher peaks. For two antennas, take alamouti or golden. Their _tuned versions are ours, and need less SNR for the same worst case of decoding. Rates above 1 need at least two receive antennas. You can also type the ID of a QT GUI Chooser here; the OFDM Transmitter then follows it while running.

    Transmit Antennas: fgd_rate1 also comes for other numbers than four.

    Stretch, Phase: leave these at None for the published values. The stretch is the factor by which an fgd code scales some of its symbols to get full diversity. The phase is the angle, in radians, between the two layers of a two-layer code.

    File: your own weight matrices, of shape (2K, T, Nt) in JSON or .npy, or (T, Nt, 2K) in a .mat file. Give the full path, since GRC and the flowgraph may run in different folders.

file_format: 1
