# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ofdm_packet_encoder
label: OFDM Packet Encoder
category: '[STBC]/OFDM Stages'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: stbc.code("fgd_rate1")
-   id: qam_order
    label: QAM
    dtype: int
    default: '4'
    options: ['4', '16', '64', '256']
    option_labels: [QPSK, 16-QAM, 64-QAM, 256-QAM]
-   id: fec
    label: FEC Rate
    dtype: string
    default: '1/2'
    options: [none, 1/2, 3/4, ldpc-1/2, ldpc-2/3, ldpc-3/4, ldpc-5/6]
-   id: input
    label: Packets From
    dtype: enum
    options: [pdus, stream]
    option_labels: [PDUs, Tagged bytes]
-   id: fft_len
    label: Carriers
    dtype: int
    default: '64'
    hide: ${ 'part' if fft_len == 64 else 'none' }
    options: ['64', '128', '256', '512', '1024']
-   id: max_queue
    label: Most Queued PDUs
    dtype: int
    default: '65536'
    hide: ${ 'part' if input == 'pdus' else 'all' }
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: 'packet_len'
    hide: part

inputs:
-   dtype: byte
    hide: ${ input != 'stream' }
-   domain: message
    id: pdus
    hide: ${ input != 'pdus' }

outputs:
-   dtype: complex

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'The link takes codes of up to 16 antennas' and (not isinstance(code, stbc.code) or code.num_tx() <= 16) }
- ${ 'QAM must be 4, 16, 64 or 256' and qam_order in (4, 16, 64, 256) }
- ${ 'FEC Rate must be one of those listed' and fec in ('none', '1/2', '3/4', 'ldpc-1/2', 'ldpc-2/3', 'ldpc-3/4', 'ldpc-5/6') }
- ${ 'Carriers must be 64, 128, 256, 512 or 1024' and fft_len in (64, 128, 256, 512, 1024) }
- ${ 'The queue must hold a PDU, and Length Tag Key cannot be empty' and max_queue >= 1 and length_tag }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ofdm_packet_encoder(
            ${code}, ${qam_order}, fec=${fec}, fft_len=${fft_len},
            length_tag=${length_tag}, max_queue=${max_queue})
    callbacks:
    - set_fec(${fec})

documentation: |-
    The first stage of the STBC OFDM Transmitter. It adds a CRC-32 to each packet of 1 to 8000 bytes, then codes, scrambles and interleaves it, and gives its QAM symbols.

    Follow it with an STBC Encoder and an OFDM Modulator of the same code and carriers.

    FEC Rate: the rate of the convolutional code, or of 5G NR's LDPC code. Most Queued PDUs: the length of the queue on the message input.

    The first symbol of a packet carries the length tag, and the tag stbc_frame, from which the modulator makes the header.

    Packets From: a source of tagged bytes is made to wait when the link is busy. A source of PDUs cannot be, so PDUs that find the queue full are dropped.

file_format: 1
