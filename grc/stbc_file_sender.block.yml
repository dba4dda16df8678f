# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_file_sender
label: STBC File Sender
category: '[STBC]/OFDM Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: repeat
    label: Repeats
    dtype: int
    default: '1'
-   id: piece_size
    label: Piece Size (bytes)
    dtype: int
    default: '1000'
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: 'packet_len'
    hide: part

outputs:
-   dtype: byte

asserts:
- ${ 'Choose a file to send' and path }
- ${ 'Repeats cannot be negative' and repeat >= 0 }
- ${ 'Piece Size must be from 1 to 7950' and 1 <= piece_size <= 7950 }

templates:
    imports: from gnuradio import stbc
    make: stbc.file_sender(${path}, ${repeat}, ${piece_size}, ${length_tag})

documentation: |-
    Sends a file as numbered pieces with a hash of the whole, for the STBC File Receiver.

    The output is bytes with a length tag on each packet. Connect it to an STBC OFDM Transmitter with Packets From set to Tagged bytes. The file is then read only as fast as it is sent.

    Repeats: how many times the file is sent; 0 for ever. Repeats fill the holes that lost packets leave.

    Piece Size: bytes of the file in each packet. A packet is 50 bytes longer.

file_format: 1
