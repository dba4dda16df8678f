# SPDX-License-Identifier: GPL-3.0-or-later
"""What each graphical example must show. example_window.py runs these."""

import os
import sys
import threading

import numpy as np
from gnuradio import stbc


def scatter(symbols, order):
    """The median distance to the nearest point of a QAM, in half steps of its grid."""
    distances = abs(symbols[:, None] - stbc.qam_points(order))
    return np.median(distances.min(axis=1)) / np.sqrt(1.5 / (order - 1))


def showing_qam(window, order):
    """Waits for symbols near every point of a QAM, and mostly near no other place."""

    def clustered(symbols):
        nearest = abs(symbols[:, None] - stbc.qam_points(order)).argmin(axis=1)
        return len(set(nearest)) == order and scatter(symbols, order) < 1 / 3

    return window.until(window.symbols, clustered)


def showing_a_cloud(window, order):
    """Symbols that are spread evenly over the grid have 0.8, and tidy ones under 1/3."""
    return window.until(window.symbols, lambda symbols: scatter(symbols, order) > 0.55)


def error_rate(window, least, most):
    yield from window.after(window.top.errors, 150)  # a window and a half
    yield from window.showing("ber_display", lambda ber: least <= ber[0] <= most)


def failing(window, order):
    window.slide("snr_db", 0)
    yield from error_rate(window, 0.1, 0.5)
    yield from window.pose("failing")
    yield from showing_a_cloud(window, order)
    assert window.top.decoder.misfits() == 0


def smallest_chain(window):
    yield from window.pose()
    window.slide("snr_db", 13)
    yield from error_rate(window, 0.007, 0.0105)  # an independent model gives 0.0086
    window.slide("snr_db", 35)
    yield from error_rate(window, 0, 0)
    yield from showing_qam(window, 16)
    yield from failing(window, 16)


def flat_pilots(window):
    yield from window.pose()
    yield from failing(window, 4)
    window.slide("snr_db", 35)
    yield from error_rate(window, 0, 0)
    yield from showing_qam(window, 4)
    window.slide("doppler", 100)  # the estimate grows stale between the pilots
    yield from error_rate(window, 0.002, 0.2)


def pulse_shaping(window):
    yield from window.pose()
    window.slide("snr_db", 35)
    yield from error_rate(window, 0, 0)
    yield from showing_qam(window, 16)
    yield from failing(window, 16)


def following_the_carrier(window, hertz):
    top = window.top
    return window.until(lambda: top.synchroniser.freq_offset() * top.samp_rate / top.sps,
                        lambda measured: abs(measured - hertz) < 10)


def single_carrier(window):
    yield from window.pose()
    yield from following_the_carrier(window, 800)
    yield from window.until(window.top.synchroniser.clock_offset_ppm,
                            lambda ppm: abs(ppm - 30) < 2)
    window.slide("snr_db", 35)
    window.slide("freq_offset", -500)
    yield from following_the_carrier(window, -500)
    yield from error_rate(window, 0, 0)
    yield from showing_qam(window, 16)
    window.slide("snr_db", 3)
    yield from error_rate(window, 0.05, 0.3)
    yield from showing_a_cloud(window, 16)


def usrp_single_carrier(window):
    top = window.top
    yield from following_the_carrier(window, 1000)
    yield from window.until(top.errors.symbols, lambda count: count > 100_000)
    yield from showing_qam(window, 16)
    yield from window.pose()
    assert (top.errors.symbol_errors(), top.synchroniser.locks()) == (0, 1)
    assert top.decoder.misfits() == 0 and top.usrp_tx.stats().scaled_down == 0


def one_against_four(window):
    yield from window.after(window.top.errors_four, 100)
    # One Rayleigh path gives QPSK a bit error rate of 0.012 at 16 dB.
    yield from window.showing(
        "ber_display", lambda ber: 0.005 < ber[0] < 0.025 and ber[1] < ber[0] / 5)
    one, four = (np.array(curve.data()) for curve in window.curves)
    assert one.min() < -12 and one.std() > 1.5 * four.std()
    assert abs(np.median(four)) < 2
    yield from window.pose()
    window.slide("snr_db", 0)
    yield from window.showing("ber_display", lambda ber: ber > 0.05)
    yield from window.pose("failing")


def receiving(window, code, order):
    yield from window.until(lambda: window.link().mode, lambda mode: code + "," in mode)
    yield from showing_qam(window, order)
    yield from window.reads("Packet loss", lambda percent: percent < 5)


def showing_rare_bursts(window):
    """The spectrum holds more looks than the seven redrawings of a second would give."""
    for _ in range(100):
        yield from window.wait(1.1)
        spectra = window.link().spectra
        if len(spectra) > 12 and spectra[:, 64].max() > 100 * spectra[:, 64].min():
            return
    raise AssertionError(f"no burst in {len(spectra)} looks")


def live_link(window):
    yield from window.pose()
    window.slide("snr_db", 35)
    yield from receiving(window, "fgd_rate1", 16)
    yield from window.reads("SNR", lambda db: 29 < db < 41)
    yield from window.reads("Carrier offset", lambda khz: 19 < khz < 21)
    yield from window.reads("Decoder passes", lambda passes: passes == 1)
    # 48 carriers of 2 bits in 8 us are 12 Mbit/s, less the frames' overhead.
    yield from window.reads("Throughput", lambda mbits: 7 < mbits < 12)
    yield from window.until(window.antenna_powers, lambda dB: abs(dB) < 6)
    view = window.link()
    assert view.channel.shape == (52, 4, 2)
    spectrum = view.spectra.mean(axis=0)
    assert spectrum[64:192].mean() > 30 * spectrum[:8].mean()

    window.slide("snr_db", 1)
    yield from window.reads("Packet loss", lambda percent: percent > 95)
    yield from window.reads("SNR", lambda db: -3 < db < 5)
    yield from showing_a_cloud(window, 16)
    yield from window.pose("failing")

    window.slide("snr_db", 35)
    window.choose("code_name", "fgd_rate2")
    window.choose("qam_order", "QPSK")
    window.slide("doppler", 100)
    yield from receiving(window, "fgd_rate2", 4)
    assert window.top.channel.doppler() == 100
    window.choose("code_name", "alamouti")
    yield from receiving(window, "alamouti", 4)

    window.top.channel.set_snr_db(-30)
    yield from window.reads("SNR", np.isnan)
    yield from window.until(lambda: len(window.symbols()), lambda count: count == 0)
    yield from window.pose("silent")


def file_closed(file):
    reader = threading.Thread(target=file.read, daemon=True)
    reader.start()
    while reader.is_alive():
        yield


def gain_slides_to(window, name, block, highest):
    """The slider reaches the end of a B210's range, and goes no further."""
    before = getattr(window.top, name)
    window.slide(name, 1000)
    assert block.usrp.get_gain(0) == highest
    window.slide(name, before)


def usrp_transmitter(window, code="golden"):
    """Sends until its standard input is closed."""
    window.choose("code_name", code)
    window.choose("qam_order", "QPSK")
    gain_slides_to(window, "gain", window.top.usrp, 89)
    yield from window.pose()
    yield from file_closed(sys.stdin)
    assert window.top.usrp.stats().bursts > 0


def usrp_four_antennas(window):
    return usrp_transmitter(window, "fgd_rate3_2")


def usrp_receiver(window):
    gain_slides_to(window, "gain", window.top.usrp, 76)
    yield from receiving(window, os.environ["CODE"], 4)
    yield from window.pose()
    yield from window.until(window.antenna_powers, lambda dB: (-70 < dB) & (dB < 0))
    window.top.set_freq(2.5e9)
    yield from window.reads("SNR", np.isnan)
    yield from window.pose("failing")


def soapy_receiver(window):
    yield from window.until(window.top.file_receiver.complete, bool)
    yield from showing_qam(window, 4)
    yield from window.pose()
    window.slide("gain", 40)
    assert window.top.radio.get_gain(1) == 40


def usrp_stages(window):
    gain_slides_to(window, "tx_gain", window.top.usrp_tx, 89)
    gain_slides_to(window, "rx_gain", window.top.usrp_rx, 76)
    decoder = window.top.packet_decoder
    yield from window.until(lambda: decoder.stats().packets, lambda count: count >= 50)
    yield from showing_rare_bursts(window)
    yield from window.pose()
    yield from showing_qam(window, 16)
    yield from window.reads("Packet loss", lambda percent: percent == 0)
    yield from window.reads("SNR", lambda db: db > 20)
    assert window.plots() == 3  # and no empty one of the channel
    window.top.usrp_rx.set_freq(2.5e9)
    yield from window.reads("SNR", np.isnan)
    yield from window.pose("failing")
    assert decoder.stats().bytes % 500 == 0
