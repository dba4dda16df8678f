# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that a code needs for a bit error rate, by simulation with exact ML."""

import math
from dataclasses import dataclass, replace
from typing import List, NamedTuple, Optional

from ..codes.constellations import qam_name
from ..simulation import ber, ber_result
from ..stbc_python import code

LEAST_BER, MOST_BER = 1e-7, 0.1
LEAST_SNR_DB, MOST_SNR_DB = -20, 65

_ROUGH_ERRORS = 200  # give an error rate to about 15%
_MOST_CODEWORDS = 10**9
# A glance at the curve takes a few hundredths of a second for each point.
_GLANCE_CODEWORDS, _GLANCE_ERRORS, _GLANCE_STEP_DB = 20_000, 50, 3


class Target(NamedTuple):
    """A bit error rate, and roughly the SNR at which the original code has it."""

    qam: int
    num_rx: int
    ber: float
    snr_db: float


class Estimate(NamedTuple):
    db: float
    margin_db: float  #: half the width of the 95% interval


@dataclass(frozen=True)
class Simulator:
    num_rx: int
    seed: int
    workers: Optional[int]
    progress: bool

    def target_at_ber(self, of: code, qam: int, rate: float) -> Target:
        return Target(qam, self.num_rx, rate, round(self._rough_snr(of, qam, rate, 0), 1))

    def refuse_far_above(self, of: code, qam: int, snr_db: float) -> None:
        """To see by simulation that a BER is below LEAST_BER takes a minute. So this
        extends the curve from where errors are plenty. It steepens beyond there, unless
        the code lacks full diversity, for which a factor of 30 is allowed."""
        seen: List[ber_result] = []
        at = snr_db
        while len(seen) < 2 and at > LEAST_SNR_DB:
            (point,) = self._run(of, qam, [at], _ROUGH_ERRORS, _GLANCE_CODEWORDS)
            if seen or point.codeword_errors >= _GLANCE_ERRORS:
                seen.append(point)
            at -= _GLANCE_STEP_DB
        if len(seen) < 2 or snr_db < _crossing(seen[1], seen[0], LEAST_BER):
            return
        if snr_db < _crossing(seen[1], seen[0], LEAST_BER / 30):
            # A closer look, one step further up. Its few errors count at their most.
            at = seen[0].snr_db + _GLANCE_STEP_DB
            (point,) = self._run(of, qam, [at], _ROUGH_ERRORS, 50 * _GLANCE_CODEWORDS)
            seen = [replace(point, ber=point.ber_high), seen[0]]
        if snr_db > _crossing(seen[1], seen[0], LEAST_BER / 30):
            raise _out_of_range(of, qam, f"far below {LEAST_BER:g}", snr_db)

    def target_at_snr(self, of: code, qam: int, snr_db: float) -> Target:
        # Enough codewords to see errors at LEAST_BER, and to give up soon below it.
        (point,) = self._run(of, qam, [snr_db], _ROUGH_ERRORS, round(10 / LEAST_BER))
        if not LEAST_BER <= point.ber <= MOST_BER:
            raise _out_of_range(of, qam, f"of {point.ber:.1e}", snr_db)
        return Target(qam, self.num_rx, float(f"{point.ber:.1e}"), snr_db)

    def needed_snr(self, of: code, target: Target, errors: int) -> Estimate:
        """From a point on either side, each with so many wrong codewords."""
        middle = self._rough_snr(of, target.qam, target.ber, target.snr_db - 1)
        low, high = self._run(of, target.qam, [middle - 0.5, middle + 0.5], errors)
        # The two share their random numbers, so their errors do not average out.
        spread = sum(math.log(p.ber_high / p.ber_low) for p in (low, high)) / 4
        return Estimate(_crossing(low, high, target.ber), spread / _slope(low, high))

    def _rough_snr(self, of: code, qam: int, rate: float, snr_db: float) -> float:
        """Walks towards the rate, in steps too short to land far below it."""
        stop = (_ROUGH_ERRORS, round(_ROUGH_ERRORS / rate))
        (last,) = self._run(of, qam, [snr_db], *stop)
        step = 1 if last.ber > rate else -1
        while LEAST_SNR_DB < last.snr_db < MOST_SNR_DB:
            snr_db = last.snr_db + step * (3 if last.ber > 30 * rate else 1)
            (point,) = self._run(of, qam, [snr_db], *stop)
            if (point.ber > rate) != (last.ber > rate):
                return _crossing(last, point, rate) if point.ber and last.ber else snr_db
            last = point
        raise ValueError(
            f"{of.name()} with {qam_name(qam)} has a BER of {rate:g} at no SNR from "
            f"{LEAST_SNR_DB} to {MOST_SNR_DB} dB"
        )

    def _run(
        self,
        of: code,
        qam: int,
        snrs_db: List[float],
        errors: int,
        codewords: int = _MOST_CODEWORDS,
    ) -> List[ber_result]:
        return ber(
            of,
            qam,
            self.num_rx,
            snrs_db,
            errors=errors,
            codewords=codewords,
            seed=self.seed,
            workers=self.workers,
            progress=self.progress,
        )


def _out_of_range(of: code, qam: int, rate: str, snr_db: float) -> ValueError:
    return ValueError(
        f"{of.name()} with {qam_name(qam)} has a BER {rate} at {snr_db:g} dB; "
        f"choose an SNR where it is from {LEAST_BER:g} to {MOST_BER}"
    )


def _slope(first: ber_result, second: ber_result) -> float:
    """How fast the logarithm of the BER falls, per dB. Chance cannot make it 0."""
    fall = math.log(first.ber / second.ber) / (second.snr_db - first.snr_db)
    return max(fall, 0.01)


def _crossing(first: ber_result, second: ber_result, rate: float) -> float:
    return first.snr_db + math.log(first.ber / rate) / _slope(first, second)
