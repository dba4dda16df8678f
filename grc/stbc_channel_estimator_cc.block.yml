# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_channel_estimator_cc
label: STBC Channel Estimator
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
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: part

inputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }

outputs:
-   dtype: complex
    multiplicity: ${ num_rx }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'The estimator takes 1 to 16 receive antennas' and 1 <= num_rx <= 16 }
- ${ 'Data Length must be a positive multiple of the slots in a codeword' and data_len > 0 and (not isinstance(code, stbc.code) or data_len % code.num_slots() == 0) }
- ${ 'Pilot Length must be more than the transmit antennas, and at most 1024' and (not isinstance(code, stbc.code) or code.num_tx() < pilot_len <= 1024) }

templates:
    imports: from gnuradio import stbc
    make: stbc.channel_estimator_cc(${code}.num_tx(), ${num_rx}, ${data_len}, ${pilot_len}, ${length_tag})

documentation: |-
    Takes out the pilots of the STBC Pilot Inserter, whose lengths it must share, and estimates a flat channel from them by least squares.

    Pilot Length samples of training come before every Data Length samples.

    The first sample after each run of pilots gets two tags on output 0, which the decoders read: stbc_csi, the matrix indexed [tx][rx], and stbc_noise_var, the noise variance per complex sample.

    The block does not search for the pilots. The stream, and each packet with a length tag, must start with them. For a channel with unknown timing or frequency, put an STBC Pilot Synchroniser before it. It warns if it finds the pilots at another delay, spacing or frequency.

    Other tags on input 0 go to every output, and the length tag is rescaled.

file_format: 1
