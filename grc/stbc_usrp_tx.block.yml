# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_usrp_tx
label: STBC USRP Transmitter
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
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: '4'
    options: ['1', '2', '3', '4', '8', '16']
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '12.5e6'
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: '[]'
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12'
    hide: part
-   id: padding
    label: Padding
    dtype: int
    default: '128'
    hide: part
-   id: lead_time
    label: Lead Time (s)
    dtype: real
    default: '0.02'
    hide: part
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: 'packet_len'
    hide: part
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

inputs:
-   label: tx
    dtype: complex
    multiplicity: ${ num_tx }

asserts:
- ${ 'Give a frequency. There is no default' and freq is not None }
- ${ 'Antennas and Sample Rate must be above 0' and num_tx > 0 and samp_rate > 0 }
- ${ 'Channels must be empty, or name a different one for each antenna' and len(channels) == len(set(channels)) in (0, num_tx) }
- ${ 'Gain must be one number, or a list with one for each antenna' and (not hasattr(gain, '__len__') or len(gain) in (0, 1, num_tx)) }
- ${ 'Back-off and Padding cannot be negative' and min(backoff_db, padding) >= 0 }
- ${ 'Lead Time must be from 0 to 1 second' and 0 <= lead_time <= 1 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.usrp_tx(
            ${args}, ${freq}, num_tx=${num_tx}, samp_rate=${samp_rate}, gain=(${gain}),
            channels=(${channels}), subdev=${subdev}, antenna=${antenna},
            lo_offset=${lo_offset}, clock_source=${clock_source},
            time_source=${time_source},
            backoff_db=${backoff_db}, padding=${padding}, lead_time=${lead_time},
            length_tag=${length_tag})
    callbacks:
    - set_freq(${freq})
    - set_gain((${gain}))

documentation: |-
    Sends the bursts of the STBC OFDM Transmitter or Modulator on several channels of a USRP at once. It scales and pads each burst, and times it from the device's clock. The input needs a length tag on each burst, and a total power of 1.

    For an endless stream, as from the STBC Encoder, leave Length Tag Key empty.

    Transmitting needs a licence, or cables with at least 40 dB of attenuation on each port: a B210 sends up to +20 dBm, and takes at most -15 dBm.

    This block is tested on a virtual device, and not yet on hardware.

    Device Arguments: as for UHD, such as "addr=192.168.10.2", or "addr0=...,addr1=..." for two boards. Separate radios that share 10 MHz and PPS, such as two B210s, go between semicolons: "serial=A;serial=B". A transmitter and a receiver with the same arguments share one radio.

    Frequency: of the carrier, in Hz. LO Offset: moves the local oscillator, and so its leakage, this far from the carrier.

    Subdevices: UHD's subdevice specification, such as "A:0 B:0"; empty for the device's own.

    Sample Rate: in Hz. A rate that the device does not have is refused, and the message names the nearest.

    Gain: one number, or a list with one for each channel. Empty is the lowest.

    Channels: the device's transmit channels, one for each antenna; empty for the first ones.

    Clock Source, Time Source: Automatic leaves a single board on its own sources, and chooses external for several boards or radios. Those need a shared 10 MHz reference and PPS.

    Back-off: dB under full scale, which leaves room for the peaks of OFDM. Padding: zeros before and after each burst. Lead Time: how far ahead of the device's clock a burst is timed.

file_format: 1
