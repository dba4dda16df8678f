# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_decoder_cb
label: STBC Decoder
category: '[STBC]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: stbc.code("fgd_rate1")
-   id: constellation
    label: ${ 'Constellation' + ''.join(' (power %.3g, not 1)' % power for power in ([sum(abs(point) ** 2 for point in constellation.points()) / constellation.arity()] if hasattr(constellation, 'points') else []) if abs(power - 1) > 0.023) }
    dtype: raw
    default: stbc.qam(4)
-   id: num_rx
    label: ${ 'Receive Antennas' + (' (needs %d)' % code.min_rx() if hasattr(code, 'num_tx') and (num_rx or 0) < code.min_rx() else '') }
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4', '5', '6', '7', '8']
-   id: csi_source
    label: Channel From
    dtype: enum
    options: [tags, input, value]
    option_labels: [Tags, Input, Value or messages]
-   id: csi
    label: Channel [tx][rx]
    dtype: raw
    default: None
    hide: ${ 'none' if csi_source == 'value' else 'all' }
-   id: noise_var
    label: Noise Variance
    dtype: real
    default: '1'
    hide: ${ 'part' if method == 'mmse' else 'all' }
-   id: method
    label: Method
    dtype: string
    default: ml
    options: [ml, mmse, zf]
    option_labels: [Maximum likelihood, MMSE, Zero forcing]
-   id: equalised
    label: Symbol Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: max_nodes
    label: Node Budget
    dtype: int
    default: '1048576'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: part

inputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }
-   label: csi
    dtype: complex
    vlen: ${ code.num_tx() * num_rx if hasattr(code, 'num_tx') else 1 }
    hide: ${ csi_source != 'input' }
-   domain: message
    id: csi
    optional: true
    hide: ${ csi_source != 'value' }

outputs:
-   dtype: byte
-   label: symbols
    dtype: complex
    hide: ${ not equalised }

asserts:
- ${ 'Code must be the ID of an STBC Code block' and isinstance(code, stbc.code) }
- ${ 'A decoder takes 1 to 8 receive antennas' and 1 <= num_rx <= 8 }
- ${ 'This code needs more receive antennas' and (not isinstance(code, stbc.code) or num_rx >= code.min_rx()) }
- ${ 'Constellation must be a constellation object of 2 to 256 points' and stbc.detector(stbc.code('siso'), constellation.base(), 1) }
- ${ 'Channel must be None, or matrices of transmit by receive antennas' and (csi_source != 'value' or csi is None or stbc.decoder_cb(code, stbc.qam(4), num_rx, csi)) }
- ${ 'Method must be ml, mmse or zf' and method in ('ml', 'mmse', 'zf') }
- ${ 'Noise Variance, Node Budget and Threads cannot be negative' and min(noise_var, max_nodes, threads) >= 0 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.decoder_cb(
            ${code}, ${constellation}, ${num_rx},
            csi=(${csi if csi_source == 'value' else None}), noise_var=${noise_var},
            method=${method}, max_nodes=${max_nodes},
            threads=${threads}, length_tag=${length_tag})
    callbacks:
    - set_csi((${csi if csi_source == 'value' else None}))
    - set_noise_var(${noise_var})
    - set_method(${method})
    - set_max_nodes(${max_nodes})
    - set_threads(${threads})

documentation: |-
    Detects codewords, and gives the index of each symbol in the constellation, one to a byte.

    Constellation: an STBC QAM, or any stock constellation object of 2 to 256 points. It is used with its own scale and bit labels.

    Method: maximum likelihood makes the fewest errors. MMSE and zero forcing are linear, and cost less for codes of high rate.

    Channel From: how the decoder learns the channel matrix, which is indexed [tx][rx] and given row by row.
    - Tags: stbc_csi on input 0, as the STBC Channel Estimator and the MIMO Channel give it. The tag marks the start of a codeword. If it holds several matrices, as for OFDM carriers, the codewords use them in turn.
    - Input: one vector of Nt x Nr values for each codeword.
    - Value or messages: the field below, and c32vectors on the csi port. Of these and the tags, the most recent applies.

    Noise Variance: per complex sample, until a stbc_noise_var tag gives another. Only MMSE uses it.

    Symbol Output: the equalised symbols before slicing, for a constellation plot.

    Node Budget: the search gives up on a codeword after this many steps, and returns its best answer so far. 0 means no limit. Lower it if a large QAM in strong noise is too slow.

    Threads: 0 means one on each core. The output is the same for any number.

    Once it has a noise variance, the decoder tests whether the samples fit its code, constellation and channel. If they do not, it names the likely causes in the console. It also warns of a constellation whose mean power is not 1, because that changes the SNR.

    A codeword with no channel estimate, or that is cut short or not finite, comes out as index 0. The tags stbc_erasure and stbc_erasure_end mark each such run. Other tags go to every output, and the length tag is rescaled.

file_format: 1
