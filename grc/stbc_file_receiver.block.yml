# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_file_receiver
label: STBC File Receiver
category: '[STBC]/OFDM Link'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
-   id: keep_partial
    label: Keep Partial File
    dtype: bool
    default: 'True'
    hide: part
    options: ['True', 'False']
    option_labels: ['Yes', 'No']

inputs:
-   domain: message
    id: pdus

asserts:
- ${ 'Choose a file to write' and path }

templates:
    imports: from gnuradio import stbc
    make: stbc.file_receiver(${path}, ${keep_partial})

documentation: |-
    Puts together the file of an STBC File Sender from the PDUs of an STBC OFDM Receiver. Pieces may come in any order, and any number of times.

    The file appears under its name only when it is whole and its SHA-256 matches. Nothing that is received chooses the name.

    Keep Partial File: if the flowgraph stops early, the pieces are saved in FILE.partial, and the next run starts from them.

file_format: 1
