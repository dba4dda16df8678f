# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_mimo_channel
label: MIMO Channel
category: '[STBC]/Channel'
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
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '10e6'
    hide: part
-   id: profile
    label: Paths
    dtype: enum
    options: [flat, epa, eva, etu, custom, responses]
    option_labels: [Flat, EPA, EVA, ETU, Your own, Impulse responses]
-   id: path_delays
    label: Path Delays (s)
    dtype: real_vector
    default: '[0, 200e-9]'
    hide: ${ 'none' if profile == 'custom' else 'all' }
-   id: path_powers_db
    label: Path Powers (dB)
    dtype: real_vector
    default: '[0, -3]'
    hide: ${ 'none' if profile == 'custom' else 'all' }
-   id: impulse_responses
    label: Impulse Responses
    dtype: raw
    default: '[[[1, 0], [0, 1], [1, 0], [0, 1]]]'
    hide: ${ 'part' if profile == 'responses' else 'all' }
-   id: doppler
    label: Doppler (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler else 'part' }
-   id: block_len
    label: Block Length
    dtype: int
    default: '0'
    hide: ${ 'none' if block_len else 'part' }
-   id: k_factor
    label: Rician K
    dtype: real
    default: '0'
    hide: ${ 'none' if k_factor else 'part' }
-   id: line_of_sight
    label: Line of Sight [tx][rx]
    dtype: raw
    default: None
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: tag_csi
    label: Tag True Channel
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if tag_csi else 'part' }
-   id: csi_interval
    label: Tag Interval
    dtype: int
    default: '64'
    hide: ${ 'part' if tag_csi else 'all' }
-   id: code
    label: Check for Code
    dtype: raw
    default: None
    hide: part
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: part
-   id: freq_offset
    label: Frequency Offset (Hz)
    category: Oscillators
    dtype: real
    default: '0'
    hide: ${ 'none' if freq_offset else 'part' }
-   id: clock_offset_ppm
    label: Clock Offset (ppm)
    category: Oscillators
    dtype: real
    default: '0'
    hide: ${ 'none' if clock_offset_ppm else 'part' }
-   id: phase_noise
    label: Phase Noise (Hz)
    category: Oscillators
    dtype: real
    default: '0'
    hide: ${ 'none' if phase_noise else 'part' }
-   id: tx_correlation
    label: Transmit Correlation
    category: Antennas
    dtype: real
    default: '0'
    hide: ${ 'none' if tx_correlation else 'part' }
-   id: rx_correlation
    label: Receive Correlation
    category: Antennas
    dtype: real
    default: '0'
    hide: ${ 'none' if rx_correlation else 'part' }
-   id: tx_gains
    label: Transmit Gains
    category: Antennas
    dtype: complex_vector
    default: '[]'
    hide: ${ 'part' if tx_gains is None or len(tx_gains) == 0 else 'none' }
-   id: rx_gains
    label: Receive Gains
    category: Antennas
    dtype: complex_vector
    default: '[]'
    hide: ${ 'part' if rx_gains is None or len(rx_gains) == 0 else 'none' }
-   id: tx_delays
    label: Transmit Delays (s)
    category: Antennas
    dtype: real_vector
    default: '[]'
    hide: ${ 'part' if tx_delays is None or len(tx_delays) == 0 else 'none' }
-   id: rx_delays
    label: Receive Delays (s)
    category: Antennas
    dtype: real_vector
    default: '[]'
    hide: ${ 'part' if rx_delays is None or len(rx_delays) == 0 else 'none' }

inputs:
-   label: tx
    dtype: complex
    multiplicity: ${ num_tx }

outputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }

asserts:
- ${ 'A channel has 1 to 64 transmit and 1 to 16 receive antennas' and 1 <= num_tx <= 64 and 1 <= num_rx <= 16 }
- ${ 'Sample Rate and Tag Interval must be above 0' and samp_rate > 0 and csi_interval > 0 }
- ${ 'Block Length, Rician K and Seed cannot be negative' and min(block_len, k_factor, seed) >= 0 }
- ${ 'Doppler and Phase Noise must be from 0 to a tenth of the sample rate' and 0 <= min(doppler, phase_noise) and max(doppler, phase_noise) <= samp_rate / 10 }
- ${ 'Frequency Offset must be within half the sample rate' and abs(freq_offset) <= samp_rate / 2 }
- ${ 'Clock Offset must be within 1000 ppm' and abs(clock_offset_ppm) <= 1000 }
- ${ 'Correlations must be from 0 to 1' and 0 <= tx_correlation <= 1 and 0 <= rx_correlation <= 1 }
- ${ 'Gains and delays must be empty, or have one value for each antenna' and {len(tx_gains), len(tx_delays)} <= {0, num_tx} and {len(rx_gains), len(rx_delays)} <= {0, num_rx} }
- ${ 'Give 1 to 32 paths, with a power for each delay' and (profile != 'custom' or 1 <= len(path_delays) <= 32 and len(path_powers_db) in (0, len(path_delays))) }
- ${ 'Delays are in seconds, from 0 to 16384 samples' and min([0, *tx_delays, *rx_delays, *(path_delays if profile == 'custom' else [])]) >= 0 and max([0, *tx_delays, *rx_delays, *(path_delays if profile == 'custom' else [])]) * samp_rate <= 16384 }
- ${ 'Line of Sight must be None, or a matrix of transmit by receive antennas' and (line_of_sight is None or stbc.mimo_channel(num_tx, num_rx, line_of_sight=line_of_sight)) }
- ${ 'Check for Code must be None, or the ID of an STBC Code block' and (code is None or isinstance(code, stbc.code)) }
- ${ 'Transmit Antennas must be those of the code' and (not isinstance(code, stbc.code) or num_tx == code.num_tx()) }
- ${ 'Block Length must be a multiple of the slots in a codeword' and (not isinstance(code, stbc.code) or not tag_csi or block_len % code.num_slots() == 0) }
- ${ 'Tag Interval must be a multiple of the slots in a codeword' and (not isinstance(code, stbc.code) or not tag_csi or not (doppler or freq_offset or phase_noise) or csi_interval % code.num_slots() == 0) }
- ${ 'Paths must be Flat for an STBC Decoder. Echoes need the OFDM blocks' and (not isinstance(code, stbc.code) or profile == 'flat' or profile == 'custom' and not any(path_delays)) }
- ${ 'Impulse Responses must be taps by transmit by receive antennas, or several such with a Block Length, and take no fading' and (profile != 'responses' or stbc.mimo_channel(num_tx, num_rx, impulse_responses=impulse_responses, block_len=block_len, doppler=doppler, k_factor=k_factor, tx_correlation=tx_correlation, rx_correlation=rx_correlation)) }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.mimo_channel(
            ${num_tx}, ${num_rx}, snr_db=${snr_db}, seed=${seed}, samp_rate=${samp_rate},
        % if profile == 'custom':
            path_delays=(${path_delays}), path_powers_db=(${path_powers_db}),
        % elif profile == 'responses':
            impulse_responses=(${impulse_responses}),
        % else:
            profile='${profile}',
        % endif
            doppler=${doppler}, block_len=${block_len},
            k_factor=${k_factor}, line_of_sight=(${line_of_sight}),
            freq_offset=${freq_offset}, clock_offset_ppm=${clock_offset_ppm},
            phase_noise=${phase_noise},
            tx_correlation=${tx_correlation}, rx_correlation=${rx_correlation},
            tx_gains=(${tx_gains}), rx_gains=(${rx_gains}),
            tx_delays=(${tx_delays}), rx_delays=(${rx_delays}),
            tag_csi=${tag_csi}, csi_interval=${csi_interval}, length_tag=${length_tag})
    callbacks:
    - set_snr_db(${snr_db})
    - set_doppler(${doppler})
    - set_k_factor(${k_factor})
    - set_freq_offset(${freq_offset})
    - set_clock_offset_ppm(${clock_offset_ppm})
    - set_phase_noise(${phase_noise})
    - set_tx_correlation(${tx_correlation})
    - set_rx_correlation(${rx_correlation})
    - set_tx_gains((${tx_gains}))
    - set_rx_gains((${rx_gains}))

documentation: |-
    A simulated radio channel. The same seed gives the same fading and noise, so two channels with different numbers of antennas agree on the antennas that they share.

    SNR: per receive antenna, for a total transmit power of 1. Channel gains have a mean power of 1. float('inf') gives no noise.

    Sample Rate: converts the fields in hertz or seconds to samples. The block does not throttle, and the channel changes only while samples flow.

    Paths: a single path (Flat), a multipath profile of 3GPP TS 36.104, or your own paths, whose powers are scaled to a sum of 1. A chain without OFDM needs Flat.

    Impulse Responses: your own gains, used as given, such as numpy.load('measured.npy'). The shape is (taps, Nt, Nr), with the taps one sample apart, or (n, taps, Nt, Nr) for n responses that are used in turn, each for one Block Length.

    Doppler: the largest Doppler shift, in Hz, of fading with a Jakes spectrum. Block Length: the fading is drawn anew after this many samples. With both at 0, the channel never changes.

    Rician K: the ratio of line-of-sight to scattered power, not in dB. 0 is Rayleigh, and float('inf') is no fading. Line of Sight is its matrix; None gives gains of 1 with random phases.

    Tag True Channel: puts stbc_csi and stbc_noise_var on output 0, so that a decoder needs no channel estimator. They come with each block, and every Tag Interval samples while the channel moves. Both lengths must be multiples of the code's slots.

    Check for Code: in a chain without OFDM, give the ID of its STBC Code. The block then turns red for antennas, lengths and paths that the decoder could not follow. It changes nothing when the flowgraph runs.

    Oscillators: Frequency Offset shifts the signal up. A positive Clock Offset is a receiver that samples too fast. Phase Noise is the 3 dB linewidth of Wiener phase noise, which all antennas share.

    Antennas: with a correlation of r, the fading of antennas i and j has the correlation r to the power |i - j|. Gains are amplitudes, and 0 is a dead antenna.

    Path Delays, Transmit Delays, Receive Delays: in seconds, one for each path or antenna.

    Tags on input 0 go to every output. With a clock offset, they and the length tag follow the receiver's clock. A burst with a length tag comes out without waiting for the next.

file_format: 1
