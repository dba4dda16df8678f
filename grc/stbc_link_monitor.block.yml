# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_link_monitor
label: STBC Link Monitor
category: '[STBC]/Displays'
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
-   id: window
    label: Window (s)
    dtype: real
    default: '1'
-   id: interval
    label: Interval (s)
    dtype: real
    default: '0.1'
    hide: part

inputs:
-   domain: message
    id: pdus

outputs:
-   label: loss
    dtype: float
-   label: snr
    dtype: float
-   label: offset
    dtype: float
-   label: power
    dtype: float
    vlen: ${ num_tx }
    multiplicity: ${ num_rx }

asserts:
- ${ 'The link takes 1 to 16 transmit antennas' and 1 <= num_tx <= 16 }
- ${ 'A receiver takes 1 to 8 antennas' and 1 <= num_rx <= 8 }
- ${ 'Window and Interval must be above 0' and window > 0 and interval > 0 }

templates:
    imports: from gnuradio import stbc
    make: stbc.link_monitor(${num_tx}, ${num_rx}, ${window}, ${interval})

documentation: |-
    Turns what the OFDM Receiver measured into readings for QT GUI Number and Vector Sinks. Send those you do not need to a Null Sink. For a ready-made window, use the STBC Link Display.

    Connect the receiver's frames port, so that failed frames are measured too. Its pdus port works too, but lacks the failed frames.

    loss: percent, from the frames that failed and the gaps in the sequence numbers.
    snr: dB per receive antenna.
    offset: the carrier's frequency offset in Hz.
    power: dB, one output for each receive antenna, with a vector of the power from each transmit antenna. A dead antenna shows here.

    Each reading covers the last Window seconds of the wall clock. With no frame in it, the loss is 100, the offset 0, and the rest -200 dB. Readings come at least Interval seconds apart, each 16 times so that the sinks show it at once.

file_format: 1
