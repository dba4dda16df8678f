# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_pilot_inserter_cc
label: STBC Pilot Inserter
category: '[STBC]/Single Carrier'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: stbc.code("fgd_rate1")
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
-   dtype: complex
    multiplicity: ${ code.num_tx() if hasattr(code, 'num_tx') else 4 }

outputs:
-   label: tx
    dtype: complex
    multiplicity: ${ code.num_tx() if hasattr(code, 'num_tx') else 4 }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'Data Length must be a positive multiple of the slots in a codeword' and data_len > 0 and (not isinstance(code, stbc.code) or data_len % code.num_slots() == 0) }
- ${ 'Pilot Length must be more than the transmit antennas, and at most 1024' and (not isinstance(code, stbc.code) or code.num_tx() < pilot_len <= 1024) }

templates:
    imports: from gnuradio import stbc
    make: stbc.pilot_inserter_cc(${code}.num_tx(), ${data_len}, ${pilot_len}, ${length_tag})

documentation: |-
    Puts Pilot Length samples of training before every Data Length samples, for a flat channel. The antennas' pilots are orthogonal, with a total power of 1.

    Code: that of the encoder before it. Data Length is a whole number of its codewords.

    Give the STBC Channel Estimator the same lengths. Its estimate holds until the next pilots, so keep Data Length well under the time in which the channel changes.

    A packet with a length tag starts with pilots. The tags on its first sample move to the first pilot, and its length grows by the pilots in it. Other tags on input 0 stay with their sample, on every output.

file_format: 1
