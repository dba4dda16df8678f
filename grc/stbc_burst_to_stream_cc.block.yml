# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_burst_to_stream_cc
label: STBC Burst to Stream
category: '[STBC]/Radios'
flags: [python]

parameters:
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4', '8', '16']
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12'
-   id: padding
    label: Padding
    dtype: int
    default: '128'
    hide: part
-   id: tail
    label: Tail
    dtype: int
    default: 2**21
    hide: part
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: 'packet_len'
    hide: part

inputs:
-   label: tx
    dtype: complex
    multiplicity: ${ num_tx }

outputs:
-   dtype: complex
    multiplicity: ${ num_tx }

asserts:
- ${ 'Transmit Antennas must be from 1 to 16' and 1 <= num_tx <= 16 }
- ${ 'Back-off, Padding and Tail cannot be negative' and min(backoff_db, padding, tail) >= 0 }
- ${ 'Length Tag Key cannot be empty' and length_tag }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.burst_to_stream_cc(
            ${num_tx}, backoff_db=${backoff_db}, padding=${padding}, tail=${tail},
            length_tag=${length_tag})

documentation: |-
    Turns the bursts of the STBC OFDM Transmitter or Modulator into a stream without pauses, for a sink that knows no bursts, such as a Soapy sink. It sends zeros whenever it has no whole burst, so the sink must set the pace. Connect all of the sink's inputs straight to this block, and give the sink no length tag.

    Back-off: dB under full scale, which leaves room for the peaks of OFDM. A burst that would still clip is scaled down as a whole.

    Padding: the least zeros before and after each burst.

    Tail: zeros that follow when the input ends, before the stream does. They push the last burst through the driver's buffers.

file_format: 1
