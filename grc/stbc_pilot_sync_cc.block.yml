# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_pilot_sync_cc
label: STBC Pilot Synchroniser
category: '[STBC]/Single Carrier'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: stbc.code("fgd_rate1")
-   id: num_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4', '5', '6', '7', '8']
-   id: data_len
    label: Data Length
    dtype: int
    default: '240'
-   id: pilot_len
    label: Pilot Length
    dtype: int
    default: '16'
-   id: sps
    label: Samples per Symbol
    dtype: int
    default: '4'

inputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }

outputs:
-   dtype: complex
    multiplicity: ${ num_rx }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'The synchroniser takes 1 to 16 receive antennas' and 1 <= num_rx <= 16 }
- ${ 'Data Length must be a multiple of the slots in a codeword, up to 65536' and 0 < data_len <= 65536 and (not isinstance(code, stbc.code) or data_len % code.num_slots() == 0) }
- ${ 'Pilot Length must be from 16 to 1024, and at least 4 for each transmit antenna' and 16 <= pilot_len <= 1024 and (not isinstance(code, stbc.code) or pilot_len >= 4 * code.num_tx()) }
- ${ 'Samples per Symbol must be from 1 to 64' and 1 <= sps <= 64 }

templates:
    imports: from gnuradio import stbc
    make: stbc.pilot_sync_cc(${code}.num_tx(), ${num_rx}, ${data_len}, ${pilot_len}, ${sps})

documentation: |-
    Finds the symbol timing, the start of each frame and the carrier offset from the pilots, on all antennas together. It goes between the matched filters and the STBC Channel Estimator.

    Code, Data Length, Pilot Length: those of the STBC Pilot Inserter.

    Samples per Symbol: of the input. With 1, the symbol timing must be right already.

    Out come whole frames at one sample per symbol, pilots first. Nothing comes out while there is no signal, and the search then starts again.

    On output 0, each frame has the tags stbc_freq_offset, in cycles per symbol, and stbc_clock_offset_ppm. The first frame of each lock has stbc_lock, its place in the input. The input's tags are dropped.

file_format: 1
