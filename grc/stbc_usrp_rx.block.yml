# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_usrp_rx
label: STBC USRP Receiver
category: '[STBC]/Radios'
flags: [throttle, python]

parameters:
-   id: args
    label: Device Arguments
    dtype: string
    default: '""'
-   id: freq
    label: Frequency (Hz)
    dtype: real
-   id: num_rx
    label: Receive Antennas
    dtype: int
    default: '2'
    options: ['1', '2', '3', '4', '5', '6', '7', '8']
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '12.5e6'
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: '[]'
-   id: channels
    label: Channels
    category: Radio
    dtype: int_vector
    default: '[]'
    hide: part
-   id: subdev
    label: Subdevices
    category: Radio
    dtype: string
    default: '""'
    hide: part
-   id: antenna
    label: Antenna
    category: Radio
    dtype: string
    default: '""'
    hide: part
-   id: lo_offset
    label: LO Offset (Hz)
    category: Radio
    dtype: real
    default: '0'
    hide: part
-   id: clock_source
    label: Clock Source
    category: Radio
    dtype: string
    default: '""'
    hide: part
    options: ['""', internal, external, gpsdo]
    option_labels: [Automatic, Internal, External, GPSDO]
-   id: time_source
    label: Time Source
    category: Radio
    dtype: string
    default: '""'
    hide: part
    options: ['""', internal, external, gpsdo]
    option_labels: [Automatic, Internal, External, GPSDO]

outputs:
-   label: rx
    dtype: complex
    multiplicity: ${ num_rx }

asserts:
- ${ 'Give a frequency. There is no default' and freq is not None }
- ${ 'Antennas and Sample Rate must be above 0' and num_rx > 0 and samp_rate > 0 }
- ${ 'Channels must be empty, or name a different one for each antenna' and len(channels) == len(set(channels)) in (0, num_rx) }
- ${ 'Gain must be one number, or a list with one for each antenna' and (not hasattr(gain, '__len__') or len(gain) in (0, 1, num_rx)) }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.usrp_rx(
            ${args}, ${freq}, num_rx=${num_rx}, samp_rate=${samp_rate}, gain=(${gain}),
            channels=(${channels}), subdev=${subdev}, antenna=${antenna},
            lo_offset=${lo_offset}, clock_source=${clock_source},
            time_source=${time_source})
    callbacks:
    - set_freq(${freq})
    - set_gain((${gain}))

documentation: |-
    Receives on several channels of a USRP, aligned in time. At the start and after each overflow, the outputs carry the tags rx_time, rx_rate and rx_freq, from which the STBC OFDM Receiver knows of lost samples.

    This block is tested on a virtual device, and not yet on hardware.

    Device Arguments: as for UHD, such as "addr=192.168.10.2", or "addr0=...,addr1=..." for two boards. Separate radios that share 10 MHz and PPS, such as two B210s, go between semicolons: "serial=A;serial=B". A transmitter and a receiver with the same arguments share one radio.

    Frequency: of the carrier, in Hz. LO Offset: moves the local oscillator, and so its leakage, this far from the carrier.

    Subdevices: UHD's subdevice specification, such as "A:0 B:0"; empty for the device's own.

    Sample Rate: in Hz. A rate that the device does not have is refused, and the message names the nearest.

    Gain: one number, or a list with one for each channel. Empty is the middle of the range.

    Channels: the device's receive channels, one for each antenna; empty for the first ones.

    Clock Source, Time Source: Automatic leaves a single board on its own sources, and chooses external for several boards. Those need a shared 10 MHz reference and PPS.

file_format: 1
