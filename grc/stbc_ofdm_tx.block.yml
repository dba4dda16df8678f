# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ofdm_tx
label: STBC OFDM Transmitter
category: '[STBC]/OFDM Link'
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
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: '0'
    hide: ${ 'none' if num_tx else 'part' }
    options: ['0', '1', '2', '3', '4', '8', '16']
    option_labels: [Those of the code, '1', '2', '3', '4', '8', '16']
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
-   id: max_queue
    label: Most Queued PDUs
    dtype: int
    default: '65536'
    hide: ${ 'all' if input != 'pdus' else 'part' if max_queue == 65536 else 'none' }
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
-   label: tx
    dtype: complex
    multiplicity: ${ num_tx or (code.num_tx() if hasattr(code, 'num_tx') else 4) }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'The link takes up to 16 transmit antennas, and no fewer than the code has' and (not isinstance(code, stbc.code) or code.num_tx() <= (num_tx or code.num_tx()) <= 16) }
- ${ 'QAM must be 4, 16, 64 or 256' and qam_order in (4, 16, 64, 256) }
- ${ 'FEC Rate must be one of those listed' and fec in ('none', '1/2', '3/4', 'ldpc-1/2', 'ldpc-2/3', 'ldpc-3/4', 'ldpc-5/6') }
- ${ 'Carriers must be 64, 128, 256, 512 or 1024' and fft_len in (64, 128, 256, 512, 1024) }
- ${ 'Cyclic Prefix must be from 8 to a quarter of the carriers' and 8 <= cp_len <= fft_len // 4 }
- ${ 'Roll-off must be from 0 to the Cyclic Prefix' and 0 <= rolloff <= cp_len }
- ${ 'Padding cannot be negative, and the queue must hold a PDU' and padding >= 0 and max_queue >= 1 }
- ${ 'Length Tag Key cannot be empty' and length_tag }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ofdm_tx(
            ${code}, ${qam_order}, fec=${fec}, fft_len=${fft_len}, cp_len=${cp_len},
            padding=${padding}, length_tag=${length_tag}, max_queue=${max_queue},
            num_tx=${num_tx}, rolloff=${rolloff})
    callbacks:
    - set_code(${code})
    - set_qam_order(${qam_order})
    - set_fec(${fec})

documentation: |-
    Turns each packet of 1 to 8000 bytes into one MIMO-OFDM burst on every antenna, with a total power of 1 per sample. Nothing is sent between bursts.

    Code, QAM and FEC Rate can change while running. Each frame's header names them, so the receiver follows. A plain rate is the convolutional code's. LDPC needs less SNR, except with codes of rate 2.

    Packets From: a source of tagged bytes is made to wait when the link is busy, and each packet's first byte needs the length tag. A source of PDUs cannot be made to wait, so PDUs that find the queue full are dropped.

    Most Queued PDUs: the length of that queue.

    Transmit Antennas: the number of outputs. Set it to the most that any of your codes needs; a smaller code uses the first ones.

    Carriers, Cyclic Prefix (samples): the same as at the receiver. Padding: samples of silence after each frame.

    The first sample of a burst carries the length tag, and the packet's own metadata or tags.

    Roll-off: samples over which neighbouring OFDM symbols cross-fade. It lowers the spectrum outside the band, and uses up as much of the prefix. The receiver needs no setting for it.

file_format: 1
