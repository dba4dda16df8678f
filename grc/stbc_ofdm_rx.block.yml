# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_ofdm_rx
label: STBC OFDM Receiver
category: '[STBC]/OFDM Link'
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
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '12.5e6'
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
-   id: codes
    label: Your Own Codes
    dtype: raw
    default: '[]'
    hide: ${ 'none' if codes else 'part' }
-   id: max_nodes
    label: Node Budget
    dtype: int
    default: '65536'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: iterations
    label: Iterations
    dtype: int
    default: '10'
    hide: ${ 'part' if iterations == 10 else 'none' }

inputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: frames
    optional: true
-   domain: message
    id: llrs
    optional: true

asserts:
- ${ 'The link takes 1 to 16 transmit antennas' and 1 <= num_tx <= 16 }
- ${ 'A receiver takes 1 to 8 antennas' and 1 <= num_rx <= 8 }
- ${ 'Carriers must be 64, 128, 256, 512 or 1024' and fft_len in (64, 128, 256, 512, 1024) }
- ${ 'Cyclic Prefix must be from 8 to a quarter of the carriers' and 8 <= cp_len <= fft_len // 4 }
- ${ 'Sample Rate must be above 0' and samp_rate > 0 }
- ${ 'Your Own Codes must be a list of IDs of STBC Code blocks' and [stbc.code.name(each) for each in codes] is not None }
- ${ 'Node Budget and Threads cannot be negative' and min(max_nodes, threads) >= 0 }
- ${ 'Iterations must be from 1 to 64' and 1 <= iterations <= 64 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.ofdm_rx(
            ${num_rx}, num_tx=${num_tx}, fft_len=${fft_len}, cp_len=${cp_len},
            samp_rate=${samp_rate}, codes=(${codes}), max_nodes=${max_nodes},
            threads=${threads}, iterations=${iterations})
    callbacks:
    - set_samp_rate(${samp_rate})
    - set_max_nodes(${max_nodes})
    - set_threads(${threads})
    - set_iterations(${iterations})

documentation: |-
    Finds the frames of the STBC OFDM Transmitter at any input level, and follows the code, QAM and FEC rate that each header names.

    pdus: the packets that pass their CRC-32. Their metadata has snr_db, passes, freq_offset (Hz), doppler (Hz), clock_offset_ppm, channel_power ([tx][rx], linear), code, qam_order, fec, sequence, sample_offset, and rx_time if the source gave one.

    symbols: each frame's equalised symbols, for a QT GUI Constellation Sink of type Complex Message. They cost time only while the port is connected.

    frames: the same measurements for every frame seen, good or not, with its outcome and its channel over the carriers. Connect frames and symbols to an STBC Link Display to watch the link.

    llrs: for your own FEC. Every frame sent with no FEC gives 8 floats for each byte, within +-8, whatever its CRC. Positive means 1, and the most significant bit comes first.

    Transmit Antennas, Carriers and Cyclic Prefix (samples) must suit the transmitter. Sample Rate (Hz) scales freq_offset and rx_time; an rx_rate tag replaces it.

    Your Own Codes: a list of codes from files, or with another stretch or phase. Built-in codes are always known.

    Iterations: the most passes through the detector and the FEC decoder for one frame. A frame stops as soon as its CRC holds. 1 gives a single pass of exact maximum-likelihood (ML) detection, which needs more SNR and more time.

    Threads: the number of frames that are decoded side by side; 0 for one on each core. The output is the same for any number.

    Node Budget: an ML search gives up on a codeword after this many steps; 0 for no limit. That bounds a frame's time, but a large QAM in strong noise can still take longer than a radio allows.

file_format: 1
