# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ber` simulates at one point, and the result."""

import functools
import math
from dataclasses import dataclass
from typing import ClassVar, Dict, NamedTuple, Optional, Tuple

from ..codes.constellations import Constellation, qam_name
from ..stbc_python import _simulate, _unit_codewords
from .channels import fading_text, mean_gain_db
from .intervals import binomial_interval, bit_error_interval
from .points import Batch, Counts, Packed, Setup, built_code, fingerprint_of
from .result import Result, interval_text

_MAX_SNR_DB = 100  # as in simulator.h


@dataclass(frozen=True)
class ber_result(Result):
    """One point of a curve, and one row of the CSV. Intervals are at 95%."""

    code: str
    qam: int  #: the constellation's order
    num_rx: int
    snr_db: float
    codewords: int
    bit_errors: int
    ber: float
    ber_low: float
    ber_high: float
    codeword_errors: int
    cer: float
    cer_low: float
    cer_high: float
    mean_nodes: float  #: visited for a codeword
    budget_hits: int  #: codewords whose search max_nodes cut short
    detector: str
    pilot_slots: int  #: 0 for perfect knowledge of the channel
    num_tx: int
    seed: int
    finished: bool  #: False if the run was interrupted before this point's stop
    constellation: str = ""
    ebn0_db: float = math.nan
    fading: str = "Rayleigh fading"
    k_factor: float = 0.0
    tx_correlation: float = 0.0
    rx_correlation: float = 0.0

    QUANTITIES: ClassVar = {
        "ber": "Bit error rate",
        "cer": "Codeword error rate",
        "mean_nodes": "Mean visited nodes per codeword",
    }
    USUAL_PANELS: ClassVar = tuple(QUANTITIES)
    USUAL_CELLS: ClassVar = {"fading": fading}

    def traits(self) -> Dict[str, str]:
        pilots = f"channel from {self.pilot_slots} pilot slots"
        return {
            "code": self.code,
            "antennas": f"{self.num_tx}x{self.num_rx}",
            "constellation": self.constellation or qam_name(self.qam),
            "detector": self.detector.upper(),
            "channel": pilots if self.pilot_slots else "known channel",
            "fading": self.fading,
        }

    def settings(self) -> Dict[str, str]:
        return {
            **self.traits(),
            "detector": self.detector,
            "channel": f"{self.pilot_slots} pilots" if self.pilot_slots else "perfect",
        }

    def readings(self) -> Dict[str, str]:
        remarks = ["unfinished"] * (not self.finished)
        if self.budget_hits:
            remarks.append(f"{self.budget_hits} reached the node budget")
        return {
            "codewords": str(self.codewords),
            "BER": f"{self.ber:.3e}",
            "95% interval": interval_text(self.ber_low, self.ber_high),
            "CER": f"{self.cer:.3e}",
            "nodes": f"{self.mean_nodes:.1f}",
            "": ", ".join(remarks),
        }


class Fading(NamedTuple):
    """As flat_fading in simulator.h."""

    k_factor: float = 0.0
    line_of_sight: Optional[Packed] = None
    tx_correlation: float = 0.0
    rx_correlation: float = 0.0
    channels: Optional[Packed] = None


@dataclass(frozen=True)
class BerSetup(Setup):
    """Its sums are the bit errors, their squares, the nodes and the budget's hits."""

    weights: Packed
    constellation: Constellation
    num_rx: int
    snr_db: float
    method: str = "ml"
    pilot_slots: int = 0
    seed: int = 0
    max_nodes: int = 2**20
    paper_search: bool = False
    fading: Fading = Fading()

    trial_name = "codewords"

    @property
    def unit(self) -> int:
        """Long enough for all given channels, lest a point stop on the first few."""
        given = self.fading.channels.shape[0] if self.fading.channels else 1
        return -(-given // _unit_codewords) * _unit_codewords

    @property
    def least_batch(self) -> int:
        return _unit_codewords

    @property
    def codeword_bits(self) -> int:
        return self.weights.shape[0] // 2 * self.constellation.bits

    @property
    def bits_per_slot(self) -> float:
        return self.codeword_bits / self.weights.shape[1]

    def fingerprint(self) -> str:
        # Square QAM in Rayleigh fading must keep the keys of version 1 of the checkpoint.
        points = self.constellation.own_points
        more = (points, *self.fading) if points or self.fading != Fading() else ()
        link = (self.constellation.order, self.num_rx, self.snr_db, self.method)
        search = (self.pilot_slots, self.seed, self.max_nodes, self.paper_search)
        return fingerprint_of(self.weights, link + search + more)

    def simulate(self, batch: Batch) -> Counts:
        counts = self._count(batch)
        end = batch.first + counts.trials
        rest = min(-end % self.unit, batch.size - counts.trials)
        return counts.plus(self._count(Batch(end, rest))) if rest else counts

    def _count(self, batch: Batch) -> Counts:
        fading, snr_db = self.fading, self.snr_db
        if fading.channels and abs(snr_db) > _MAX_SNR_DB:
            # Channels with their path loss: only the SNR that arrives has a limit.
            channels, gain_db = _at_unit_gain(fading.channels)
            fading, snr_db = fading._replace(channels=channels), snr_db + gain_db
            if abs(snr_db) > _MAX_SNR_DB:
                raise ValueError(
                    f"the SNR of {self.snr_db:g} dB is {snr_db:.1f} dB with the "
                    f"channels' gain; that must be from {-_MAX_SNR_DB} to {_MAX_SNR_DB}"
                )
        codewords, errors, *sums = _simulate(
            built_code(self.weights),
            *batch,
            self.constellation.points(),
            self.num_rx,
            snr_db,
            self.method,
            self.pilot_slots,
            self.seed,
            self.max_nodes,
            self.paper_search,
            fading.k_factor,
            fading.line_of_sight.array() if fading.line_of_sight else None,
            fading.tx_correlation,
            fading.rx_correlation,
            fading.channels.array() if fading.channels else None,
        )
        return Counts(codewords, errors, tuple(sums))

    def is_sound(self, counts: Counts) -> bool:
        if len(counts.sums) != 4:
            return False
        bit_errors, squares = counts.sums[:2]
        return counts.errors <= bit_errors <= counts.errors * self.codeword_bits and (
            bit_errors**2 <= counts.errors * squares
        )

    def result(self, name: str, counts: Counts, finished: bool) -> ber_result:
        codewords, errors, (bit_errors, squares, nodes, budget_hits) = counts
        ber_low, ber_high = bit_error_interval(
            codewords, bit_errors, squares, self.codeword_bits
        )
        cer_low, cer_high = binomial_interval(errors, codewords)
        return ber_result(
            code=name,
            qam=self.constellation.order,
            num_rx=self.num_rx,
            snr_db=self.snr_db,
            codewords=codewords,
            bit_errors=bit_errors,
            ber=bit_errors / (codewords * self.codeword_bits),
            ber_low=ber_low,
            ber_high=ber_high,
            codeword_errors=errors,
            cer=errors / codewords,
            cer_low=cer_low,
            cer_high=cer_high,
            mean_nodes=nodes / codewords,
            budget_hits=budget_hits,
            detector=self.method,
            pilot_slots=self.pilot_slots,
            num_tx=self.weights.shape[2],
            seed=self.seed,
            finished=finished,
            constellation=self.constellation.name,
            ebn0_db=self.ebn0_db(self.snr_db),
            fading=fading_text(self.fading._asdict()),
            k_factor=self.fading.k_factor,
            tx_correlation=self.fading.tx_correlation,
            rx_correlation=self.fading.rx_correlation,
        )


@functools.lru_cache(maxsize=1)
def _at_unit_gain(channels: Packed) -> Tuple[Packed, float]:
    """The channels scaled to a mean gain of 0 dB, and the gain that they had."""
    gain_db = mean_gain_db(channels.array())
    return Packed.of(channels.name, channels.array() * 10 ** (-gain_db / 20)), gain_db
