# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_link_display
label: STBC Link Display
category: '[STBC]/Displays'
flags: [python]

parameters:
-   id: num_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4', '5', '6', '7', '8']
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '12.5e6'
-   id: window
    label: Window (s)
    dtype: real
    default: '1'
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: rx
    dtype: complex
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: frames

asserts:
- ${ 'A receiver takes 1 to 8 antennas' and 1 <= num_rx <= 8 }
- ${ 'Sample Rate and Window must be above 0' and samp_rate > 0 and window > 0 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.link_display(${num_rx}, ${samp_rate}, ${window})
        ${gui_hint() % 'self.{}.widget()'.format(id)}
    callbacks:
    - set_samp_rate(${samp_rate})

documentation: |-
    Shows a link in a QT GUI flowgraph: throughput, packet loss, SNR, the decoder's passes and the carrier offset, with plots of the constellation, the spectrum, the channel over the carriers and the gain of each antenna pair. Frames that fail are measured too.

    Connect frames and symbols to those ports of the OFDM Receiver, and rx to one of the streams that it receives.

    Sample Rate: in Hz. Throughput is the packet bits delivered in a second of the signal, so a simulation shows what a radio would carry at this rate.

    Window: the seconds of the wall clock that each reading covers.

    GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
