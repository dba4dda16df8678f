# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ofdm_sync_cc
label: OFDM Synchroniser
category: '[STBC]/OFDM Stages'
flags: [python]

parameters:
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: '4'
    options: ['1', '2', '3', '4', '8', '16']
-   id: num_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4', '5', '6', '7', '8']
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '12.5e6'
-   id: fft_len
    label: Carriers
    dtype: int
    default: '64'
    hide: ${ 'part' if fft_len == 64 else 'none' }
    options: ['64', '128', '256', '512', '1024']
-   id: cp_len
    label: Cyclic Prefix
    dtype: int
    default: '16'
    hide: ${ 'part' if cp_len == 16 else 'none' }
-   id: codes
    label: Your Own Codes
    dtype: raw
    default: '[]'
    hide: ${ 'none' if codes else 'part' }
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: 'packet_len'
    hide: part

inputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }

outputs:
-   dtype: complex
    multiplicity: ${ num_rx }

asserts:
- ${ 'The link takes 1 to 16 transmit antennas' and 1 <= num_tx <= 16 }
- ${ 'A receiver takes 1 to 8 antennas' and 1 <= num_rx <= 8 }
- ${ 'Carriers must be 64, 128, 256, 512 or 1024' and fft_len in (64, 128, 256, 512, 1024) }
- ${ 'Cyclic Prefix must be from 8 to a quarter of the carriers' and 8 <= cp_len <= fft_len // 4 }
- ${ 'Sample Rate must be above 0' and samp_rate > 0 }
- ${ 'Your Own Codes must be a list of IDs of STBC Code blocks' and [stbc.code.name(each) for each in codes] is not None }
- ${ 'Length Tag Key cannot be empty' and length_tag }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ofdm_sync_cc(
            ${num_rx}, num_tx=${num_tx}, fft_len=${fft_len}, cp_len=${cp_len},
            samp_rate=${samp_rate}, codes=(${codes}), length_tag=${length_tag})
    callbacks:
    - set_samp_rate(${samp_rate})

documentation: |-
    The first stage of the STBC OFDM Receiver. It finds frames on all antennas together, takes out the carrier offset, and reads each header.

    Only whole frames come out, each with the length tag and the tag stbc_frame, which holds the header and what was measured. Follow it with an OFDM Demodulator.

    Transmit Antennas, Carriers and Cyclic Prefix (samples) must suit the transmitter. Sample Rate (Hz) scales freq_offset and rx_time. Your Own Codes lists any codes that are not built in.

file_format: 1
