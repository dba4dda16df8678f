# SPDX-License-Identifier: GPL-3.0-or-later
"""Tunes all channels of a usrp_sink or usrp_source.

No command is timed. Every frame carries its own training, so the LOs need no common
phase, and timed commands fill a queue in an idle X310 that only a restart clears.
"""

from typing import Any, Sequence

from gnuradio import uhd

from .settings import RadioError, check_finite, locks, uhd_errors

TOLERANCE_HZ = 1e3  # above the rounding of a tuner, and far below a carrier spacing
# Half the signal's width, as a share of the rate: 26.5 of 64 carriers, rounded up.
HALF_WIDTH = 0.42


def check_lo_offset(usrp: Any, lo_offset: float, samp_rate: float) -> None:
    """The digital mixer runs at the master clock, and wraps what it shifts past half.
    The analogue filter is centred on the LO. UHD checks neither."""
    width, name = usrp.get_clock_rate(0), "master clock"
    if lo_offset and 0 < usrp.get_bandwidth(0) < width:  # 0 if UHD does not know it
        width, name = usrp.get_bandwidth(0), "analogue bandwidth"
    most = max(width / 2 - HALF_WIDTH * samp_rate, 0)
    if abs(lo_offset) > most:
        raise RadioError(
            f"an LO offset of {_mhz(lo_offset)} does not fit beside the signal in the "
            f"{name} of {_mhz(width)}: use a smaller LO offset, up to {_mhz(most)}"
        )


def tune(usrp: Any, names: Sequence[str], freq: float, lo_offset: float) -> None:
    """Returns once every LO has locked. `names` has one for each channel, for errors."""
    check_finite("freq", freq)
    with uhd_errors(f"tune to {_mhz(freq)}"):
        for channel in range(len(names)):
            _check_range(usrp, channel, freq)
        request = (
            uhd.tune_request(freq, lo_offset) if lo_offset else uhd.tune_request(freq)
        )
        for channel in range(len(names)):
            usrp.set_center_freq(request, channel)
        check_freq(usrp, names, freq)


def check_freq(usrp: Any, names: Sequence[str], freq: float) -> None:
    for channel, name in enumerate(names):
        actual = usrp.get_center_freq(channel)
        if abs(actual - freq) > TOLERANCE_HZ:
            raise RadioError(
                f"{name} tuned to {_mhz(actual)}, not {_mhz(freq)}: "
                "use a smaller LO offset, or a frequency further inside its range"
            )
        has_sensor = "lo_locked" in usrp.get_sensor_names(channel)
        if has_sensor and not locks(lambda: usrp.get_sensor("lo_locked", channel)):
            raise RadioError(f"the LO of {name} has no lock at {_mhz(freq)}")


def _check_range(usrp: Any, channel: int, freq: float) -> None:
    limits = usrp.get_freq_range(channel)
    # UHD's range takes in the digital mixer's reach, often to below 0 Hz.
    lowest = max(limits.start(), usrp.get_samp_rate() / 2)
    if not lowest <= freq <= limits.stop():
        raise RadioError(
            f"the frequency {_mhz(freq)} is outside this radio's range, "
            f"{_mhz(lowest)} to {_mhz(limits.stop())}"
        )


def _mhz(freq: float) -> str:
    return f"{freq / 1e6:.9g} MHz"
