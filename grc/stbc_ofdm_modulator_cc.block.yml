# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ofdm_modulator_cc
label: OFDM Modulator
category: '[STBC]/OFDM Stages'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: stbc.code("fgd_rate1")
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
-   id: rolloff
    label: Roll-off
    dtype: int
    default: '0'
    hide: ${ 'none' if rolloff else 'part' }
-   id: padding
    label: Padding
    dtype: int
    default: '0'
    hide: ${ 'none' if padding else 'part' }
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: 'packet_len'
    hide: part

inputs:
-   dtype: complex
    multiplicity: ${ code.num_tx() if hasattr(code, 'num_tx') else 4 }

outputs:
-   label: tx
    dtype: complex
    multiplicity: ${ code.num_tx() if hasattr(code, 'num_tx') else 4 }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'Carriers must be 64, 128, 256, 512 or 1024' and fft_len in (64, 128, 256, 512, 1024) }
- ${ 'Cyclic Prefix must be from 8 to a quarter of the carriers' and 8 <= cp_len <= fft_len // 4 }
- ${ 'Roll-off must be from 0 to the Cyclic Prefix' and 0 <= rolloff <= cp_len }
- ${ 'Padding cannot be negative' and padding >= 0 }
- ${ 'Length Tag Key cannot be empty' and length_tag }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ofdm_modulator_cc(
            ${code}, ${fft_len}, ${cp_len}, ${padding}, ${length_tag}, ${rolloff})

documentation: |-
    The last stage of the STBC OFDM Transmitter. It puts each codeword on one carrier of successive OFDM symbols, and adds the preamble, training, header and pilots.

    The inputs come from an STBC Encoder behind an OFDM Packet Encoder, with the length tag and the tag stbc_frame on each packet. The outputs are bursts with a length tag, and a total power of 1 per sample.

    Cyclic Prefix and Padding, the silence after each frame, are in samples.

    Roll-off: samples over which neighbouring OFDM symbols cross-fade. It lowers the spectrum outside the band, and uses up as much of the prefix. The receiver needs no setting for it.

file_format: 1
