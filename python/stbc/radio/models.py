# SPDX-License-Identifier: GPL-3.0-or-later
"""What differs between kinds of USRP and cannot be asked of them, from UHD's source."""

import math
from typing import Dict, NamedTuple, Optional, Sequence, Tuple

from .settings import RATE_TOLERANCE, RadioError

AD9361_MAX_CLOCK = 61.44e6  # of its data port, which the channels share
_AD9361_MAX_DIVIDER = 512  # of a B210's converters
# UHD's 16 frames of 8176 bytes last 1.3 ms for two channels at 12.5 MS/s. These last
# 21 ms, and take a quarter of the 16 MB that Linux lends to USB transfers.
_USB_FRAMES = "256"


class Model(NamedTuple):
    #: It is on USB, and takes any master clock while it is open.
    is_b2xx: bool = False
    #: Those that can be chosen when it is opened. An X4xx's are of its 200 MHz image.
    master_clocks: Tuple[float, ...] = ()
    #: It takes any clock of an AD9361 when it is opened.
    is_e3xx: bool = False
    #: How many times longer than the others it may take to lock to a reference.
    patience: float = 1

    def clock_for(self, samp_rate: float, present: float) -> Optional[float]:
        """Another master clock that gives this rate, if the present one does not."""
        if _divides(samp_rate, present):
            return None
        if self.is_e3xx:
            return b2xx_clock([samp_rate], 2 if 2 * samp_rate <= AD9361_MAX_CLOCK else 1)
        clocks = self.master_clocks if present in self.master_clocks else ()
        return next((clock for clock in clocks if _divides(samp_rate, clock)), None)

    def wanted_args(self, samp_rate: float, clock: float) -> Dict[str, str]:
        """Device arguments that serve better than UHD's defaults."""
        if self.is_b2xx:
            return {"num_recv_frames": _USB_FRAMES, "num_send_frames": _USB_FRAMES}
        better = self.clock_for(samp_rate, clock)
        return {"master_clock_rate": f"{better / 1e6:.12g}e6"} if better else {}


_B2XX = Model(is_b2xx=True)
_X3XX = Model(master_clocks=(200e6, 184.32e6), patience=10)  # UHD allows it 30 s
_N3XX = Model(master_clocks=(125e6, 122.88e6, 153.6e6))
_MODELS = {
    **dict.fromkeys(["B200", "B210", "B200MINI", "B205MINI", "B206MINI"], _B2XX),
    **dict.fromkeys(["E310_SG1", "E310_SG3", "E320"], Model(is_e3xx=True)),
    **dict.fromkeys(["X300", "X310"], _X3XX),
    **dict.fromkeys(["N300", "N310"], _N3XX),
    "N320": Model(master_clocks=(245.76e6, 200e6, 250e6)),
    "X410": Model(master_clocks=(245.76e6, 250e6)),
    "X440": Model(master_clocks=(245.76e6, 125e6)),  # of the many that it has
}


def model_named(mboard_id: str) -> Model:
    return _MODELS.get(mboard_id.upper(), Model())


def b2xx_clock(rates: Sequence[float], num_channels: int) -> float:
    """The fastest clock that all rates divide, times a power of two.

    That uses the half-band filters, and leaves the most room for an LO offset.
    """
    # A B210 that is asked for 30.72 MHz reads 0.024 Hz more.
    limit = AD9361_MAX_CLOCK / num_channels + RATE_TOLERANCE
    if max(rates) > limit:
        raise RadioError(
            f"with {num_channels} channel{'s' * (num_channels > 1)}, this radio goes up "
            f"to {limit / 1e6:g} MS/s, not {max(rates) / 1e6:.9g} MS/s"
        )
    whole = [round(rate) for rate in rates]
    clock = rates[0] if len(set(whole)) == 1 else math.lcm(*whole)
    if clock > limit:
        raise RadioError("no master clock of this radio gives both directions' rates")
    while 2 * clock <= min(limit, _AD9361_MAX_DIVIDER * min(rates)):
        clock *= 2
    return float(clock)


def _divides(samp_rate: float, clock: float) -> bool:
    return abs(clock / max(round(clock / samp_rate), 1) - samp_rate) <= RATE_TOLERANCE
