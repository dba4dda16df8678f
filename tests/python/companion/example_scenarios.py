# SPDX-License-Identifier: GPL-3.0-or-later
"""What each graphical example must show. example_window.py runs these."""

import sys
import threading

import numpy as np
from gnuradio import stbc

LOSS, SNR, OFFSET = range(3)


def showing_qam(window, order):
    """Waits for symbols near every point of a QAM, and mostly near no other place."""
    points = stbc.qam_points(order)
    half_step = np.sqrt(1.5 / (order - 1))

    def clustered(symbols):
        distances = abs(symbols[:, None] - points)
        return (len(set(distances.argmin(axis=1))) == order
                and np.median(distances.min(axis=1)) < half_step / 3)

    return window.until(window.symbols, clustered)


def error_rate(window, least, most):
    yield from window.after(window.top.ber, 800)  # twice the average's length
    yield from window.showing("ber_display", lambda ber: least <= ber[0] <= most)


def smallest_chain(window):
    yield from window.pose()
    window.slide("snr_db", 13)
    yield from error_rate(window, 0.007, 0.0105)  # an independent model gives 0.0086
    window.slide("snr_db", 35)
    yield from error_rate(window, 0, 0)
    yield from showing_qam(window, 16)


def flat_pilots(window):
    yield from window.pose()
    window.slide("snr_db", 35)
    yield from error_rate(window, 0, 0)
    yield from showing_qam(window, 4)
    window.slide("doppler", 100)  # the estimate grows stale between the pilots
    yield from error_rate(window, 0.002, 0.2)


def one_against_four(window):
    yield from window.after(window.top.ber_four, 1000)
    # One Rayleigh path gives QPSK a bit error rate of 0.012 at 16 dB.
    yield from window.showing(
        "ber_display", lambda ber: 0.005 < ber[0] < 0.025 and ber[1] < ber[0] / 5)
    one, four = (np.array(curve.data()) for curve in window.curves)
    assert one.min() < -12 and one.std() > 1.5 * four.std()
    assert abs(np.median(four)) < 2
    yield from window.pose()


def receiving(window, code, order):
    yield from window.until(lambda: window.last_message()[0].get("code"),
                            lambda name: name == code)
    yield from showing_qam(window, order)
    yield from window.showing("link_display", lambda link: link[LOSS] < 5)


def live_link(window):
    yield from window.pose()
    window.slide("snr_db", 35)
    yield from receiving(window, "fgd_rate1", 16)
    yield from window.showing(
        "link_display", lambda link: 29 < link[SNR] < 41 and 19e3 < link[OFFSET] < 21e3)
    yield from window.until(window.antenna_powers, lambda dB: abs(dB) < 6)

    window.choose("code_name", "fgd_rate2")
    window.choose("qam_order", "QPSK")
    window.slide("doppler", 100)
    yield from receiving(window, "fgd_rate2", 4)
    assert window.top.channel.doppler() == 100
    window.slide("snr_db", -5)
    yield from window.showing("link_display", lambda link: link[LOSS] > 90)


def file_closed(file):
    reader = threading.Thread(target=file.read, daemon=True)
    reader.start()
    while reader.is_alive():
        yield


def usrp_transmitter(window):
    """Sends until its standard input is closed."""
    window.choose("code_name", "fgd_rate3_2")
    window.choose("qam_order", "QPSK")
    window.slide("gain", 1)
    yield from window.pose()
    yield from file_closed(sys.stdin)
    assert window.top.usrp.stats().bursts > 0


def usrp_receiver(window):
    yield from receiving(window, "fgd_rate3_2", 4)
    yield from window.pose()
    yield from window.until(window.antenna_powers, lambda dB: (-70 < dB) & (dB < 0))


def usrp_stages(window):
    decoder = window.top.packet_decoder
    yield from window.until(lambda: decoder.stats().packets, lambda count: count >= 50)
    yield from window.pose()
    yield from showing_qam(window, 16)
    yield from window.showing(
        "link_display", lambda link: link[LOSS] == 0 and link[SNR] > 20)
    assert decoder.stats().bytes % 500 == 0
