# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver measured on the frames that failed."""

import math
from fractions import Fraction
from typing import Any, List, NamedTuple, Optional, Sequence

import numpy as np
import pmt

from ... import stbc_python as stbc
from ...blocks.pdus import value_of

# How many dB over Shannon's limit a mode needs for 10% loss on five Rayleigh paths. With
# the convolutional code, the table of modes in docs/link.md gives 4 to 5 at rate 1/2,
# and 5 to 7 at rate 3/4. Rate 5/6 needs more.
_HALF_RATE_GAP_DB, _HIGH_RATE_GAP_DB, _UNCODED_GAP_DB = 5, 8, 14
_LDPC_GAIN_DB = 2


class Cause(NamedTuple):
    name: str
    evidence: str
    remedy: str


class Evidence(NamedTuple):
    failures: Sequence[object]  #: the PDUs of the latest frames that failed
    stats: Any  #: ofdm_rx.stats()
    survey: Any  #: ofdm_rx.survey()
    num_rx: int
    codes: Sequence[Any]  #: the user's own

    def values(self, key: str) -> List[Any]:
        values = (value_of(pmt.car(pdu), key) for pdu in self.failures)
        return [value for value in values if value is not None]

    def median(self, key: str) -> Optional[float]:
        known = self.values(key)
        return float(np.median(known)) if known else None

    def layers(self) -> float:
        """Symbols a slot, in the last frame whose header was read."""
        names = self.values("code")
        if not names:
            return 1
        code = code_named(names[-1], self.values("num_tx")[-1], self.codes)
        return float(code.num_symbols() / code.num_slots())

    def needed_snr_db(self) -> float:
        """For that frame's mode, within about 2 dB; or else for a header."""
        if not self.values("code"):
            return 4 - 10 * math.log10(self.num_rx)
        fec = self.values("fec")[-1]
        rate = 1.0 if fec == "none" else float(Fraction(fec.split("-")[-1]))
        gap = {1: _UNCODED_GAP_DB, 0.5: _HALF_RATE_GAP_DB}.get(rate, _HIGH_RATE_GAP_DB)
        gap -= _LDPC_GAIN_DB if fec.startswith("ldpc") else 0
        shannon = self.values("qam_order")[-1] ** rate - 1
        return gap + 10 * math.log10(shannon * self.layers() / self.num_rx)

    def second_mode_db(self) -> Optional[float]:
        """The power of the channel's second eigenmode over that of its first."""
        ratios = []
        for pdu in self.failures[-16:]:
            num_tx = value_of(pmt.car(pdu), "num_tx", 0)
            if min(num_tx, self.num_rx) > 1 and pmt.length(pmt.cdr(pdu)):
                channel = np.nan_to_num(pmt.c32vector_elements(pmt.cdr(pdu)))
                matrices = channel.reshape(-1, num_tx, self.num_rx)
                modes = (np.linalg.svd(matrices, compute_uv=False) ** 2).sum(0) + 1e-300
                ratios.append(10 * math.log10(modes[1] / modes[0]))
        return float(np.median(ratios)) if ratios else None


def code_named(name: str, num_tx: int, own_codes: Sequence[Any]) -> Any:
    """The code of a frame's metadata. A transmitter may have more antennas than it."""
    for code in own_codes:
        if code.name() == name:
            return code
    try:
        return stbc.code(name, num_tx)
    except ValueError:
        return stbc.code(name)
