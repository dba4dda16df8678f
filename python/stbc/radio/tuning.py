# SPDX-License-Identifier: GPL-3.0-or-later
"""Tunes all channels of a usrp_sink or usrp_source, together where the device can."""

import time
from typing import Any, Sequence

from gnuradio import uhd

from .settings import RadioError, check_finite, locks, uhd_errors

# Seconds from a timed command to its time: enough to reach every channel first.
COMMAND_DELAY = 0.1
TOLERANCE_HZ = 1e3  # above the rounding of a tuner, and far below a carrier spacing
# Half the signal's width, as a share of the rate: 26.5 of 64 carriers, rounded up.
HALF_WIDTH = 0.42


def check_lo_offset(lo_offset: float, samp_rate: float, master_clock: float) -> None:
    """The digital mixer runs at the master clock, and wraps what it shifts past half."""
    most = master_clock / 2 - HALF_WIDTH * samp_rate
    if abs(lo_offset) > most:
        raise RadioError(
            f"an LO offset of {_mhz(lo_offset)} does not fit beside the signal in the "
            f"master clock of {_mhz(master_clock)}: use a smaller LO offset, "
            f"up to {_mhz(most)}"
        )


def tune(
    usrp: Any, names: Sequence[str], freq: float, lo_offset: float, timed: bool
) -> None:
    """Returns once every LO has locked. `names` has one for each channel, for errors."""
    check_finite("freq", freq)
    with uhd_errors(f"tune to {_mhz(freq)}"):
        for channel in range(len(names)):
            _check_range(usrp, channel, freq)
        request = (
            uhd.tune_request(freq, lo_offset) if lo_offset else uhd.tune_request(freq)
        )
        (_send_timed if timed else _send)(usrp, len(names), request)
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


def _send(usrp: Any, num_channels: int, request: Any) -> None:
    for channel in range(num_channels):
        usrp.set_center_freq(request, channel)


def _send_timed(usrp: Any, num_channels: int, request: Any) -> None:
    now = usrp.get_time_now()
    when = uhd.time_spec(now.get_full_secs(), now.get_frac_secs() + COMMAND_DELAY)
    # gr-uhd's default is board 0 alone.
    usrp.set_command_time(when, uhd.ALL_MBOARDS)
    try:
        _send(usrp, num_channels, request)
    finally:
        usrp.clear_command_time(uhd.ALL_MBOARDS)
    # Until then the sensors speak of the old frequency.
    time.sleep(COMMAND_DELAY)


def _mhz(freq: float) -> str:
    return f"{freq / 1e6:.9g} MHz"
