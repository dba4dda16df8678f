# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_encoder_cc
label: STBC Encoder
category: '[STBC]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: stbc.code("fgd_rate1")
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: part

inputs:
-   dtype: complex

outputs:
-   label: tx
    dtype: complex
    # While the code is mistyped, four ports keep their connections.
    multiplicity: ${ code.num_tx() if hasattr(code, 'num_tx') else 4 }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }

templates:
    imports: from gnuradio import stbc
    make: stbc.encoder_cc(${code}, ${length_tag})

documentation: |-
    Turns each group of symbols into a codeword, with one output for each transmit antenna. The code sets the sizes: fgd_rate1 turns 4 symbols into 4 samples on each of 4 antennas. For unit-power symbols the antennas' powers add up to 1.

    A packet with a length tag starts a codeword, and is padded to whole codewords by repeating its last symbol. On an untagged stream a last partial codeword is not sent.

    Tags go to every output, and keep their relative position in the codeword. The length tag is rescaled. Leave its key empty to treat it like any other tag.

file_format: 1
