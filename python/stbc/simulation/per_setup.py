# SPDX-License-Identifier: GPL-3.0-or-later
"""What `per` simulates at one point, and the result."""

import math
from dataclasses import dataclass, field, fields
from typing import ClassVar, Dict

from ..codes.constellations import qam_name
from ..stbc_python import _version, detector, ofdm_rx, qam_points
from .channels import fading_text
from .intervals import binomial_interval
from .link_run import UNIT_PACKETS, Link, run_unit
from .points import Batch, Counts, Setup, built_code, fingerprint_of
from .result import Result, interval_text

# The releases that had `per`. A checkpoint files their counts under their own versions.
_EARLIER_VERSIONS = ("0.2.0",)


@dataclass(frozen=True)
class per_result(Result):
    """One point of a curve, and one row of the CSV. The interval is at 95%."""

    code: str
    qam: int
    fec: str
    num_tx: int
    num_rx: int
    snr_db: float
    ebn0_db: float  #: a whole frame's energy is charged to its packet's bits
    packets: int
    packet_errors: int
    per: float
    per_low: float
    per_high: float
    goodput: float  #: bits delivered per second, with frames back to back at samp_rate
    frames_missed: int  #: of the errors, those whose frame or header was not found
    mean_passes: float  #: of the receiver, over the other frames
    #: Samples per second that ofdm_rx kept up on this computer; NaN if it was not timed.
    rx_speed: float = field(compare=False)
    iterations: int
    packet_bytes: int
    fft_len: int
    cp_len: int
    samp_rate: float
    fading: str
    seed: int
    finished: bool  #: False if the run was interrupted before this point's stop
    version: str = ""  #: of gr-stbc, whose receiver counted these

    QUANTITIES: ClassVar = {
        "per": "Packet error rate",
        "goodput": "Goodput (Mbit/s)",
        "mean_passes": "Mean passes of the receiver",
        "rx_speed": "Receiver's speed (MS/s)",
    }
    USUAL_PANELS: ClassVar = ("per", "goodput")
    USUAL_CELLS: ClassVar = {"iterations": str(ofdm_rx.default_iterations)}

    def traits(self) -> Dict[str, str]:
        passes = f"up to {self.iterations} passes" if self.iterations > 1 else "one pass"
        return {
            "code": self.code,
            "antennas": f"{self.num_tx}x{self.num_rx}",
            "constellation": qam_name(self.qam),
            "FEC": "no FEC" if self.fec == "none" else f"FEC {self.fec}",
            "iterations": passes,
            "bytes": f"{self.packet_bytes} bytes",
            "carriers": f"{self.fft_len} carriers at {self.samp_rate / 1e6:g} MS/s",
            "prefix": f"prefix of {self.cp_len}" * (self.cp_len != self.fft_len // 4),
            "fading": self.fading,
        }

    def settings(self) -> Dict[str, str]:
        return {
            **self.traits(),
            "FEC": self.fec,
            "iterations": str(self.iterations),
            "bytes": str(self.packet_bytes),
            "carriers": "",
            "prefix": "",
        }

    def readings(self) -> Dict[str, str]:
        remarks = ["unfinished"] * (not self.finished)
        if self.frames_missed:
            remarks.append(f"{self.frames_missed} not found")
        return {
            "packets": str(self.packets),
            "PER": f"{self.per:.3e}",
            "95% interval": interval_text(self.per_low, self.per_high),
            "Mbit/s": f"{self.goodput / 1e6:.2f}",
            "passes": f"{self.mean_passes:.2f}" if self.mean_passes else "",
            "rx MS/s": f"{self.rx_speed / 1e6:.3g}" if self.rx_speed > 0 else "",
            "": ", ".join(remarks),
        }


@dataclass(frozen=True)
class PerSetup(Link, Setup):
    """Its sums are the frames whose payload was read, and the passes over them."""

    trial_name = "packets"

    @property
    def unit(self) -> int:
        return UNIT_PACKETS

    @property
    def bits_per_slot(self) -> float:
        return 8 * self.packet_bytes / self.frame_len()

    def fingerprint(self) -> str:
        return self._fingerprint(_version)

    def earlier_fingerprints(self) -> Dict[str, str]:
        earlier = (each for each in _EARLIER_VERSIONS if each != _version)
        return {version: self._fingerprint(version) for version in earlier}

    def _fingerprint(self, version: str) -> str:
        settings = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        settings["receiver"] = [each for each in self.receiver if each[0] != "threads"]
        # A later receiver may deliver more, and its counts must not join these.
        return fingerprint_of(self.weights, ("per", version, *settings.values()))

    def simulate(self, batch: Batch) -> Counts:
        if batch.size == 0:
            self._check()
        counts = Counts(0, 0, (0, 0))
        while counts.trials < batch.size and not 0 < batch.max_errors <= counts.errors:
            # Always the whole unit, so that no packet's fate depends on where a run ends.
            unit, skipped = divmod(batch.first + counts.trials, UNIT_PACKETS)
            for fate in run_unit(self, unit)[skipped:][: batch.size - counts.trials]:
                was_read = fate.delivered or fate.passes is not None
                sums = (int(was_read), fate.passes or 0)
                counts = counts.plus(Counts(1, int(not fate.delivered), sums))
        return counts

    def _check(self) -> None:
        # ofdm_rx would take too few antennas, and then drop every frame.
        detector(built_code(self.weights), qam_points(self.qam_order), self.num_rx)
        self.channel_block(0, 0, self.frame_len())
        self.receiver_block()

    def is_sound(self, counts: Counts) -> bool:
        trials, errors, sums = counts
        return len(sums) == 2 and 0 <= trials - sums[0] <= errors

    def result(self, name: str, counts: Counts, finished: bool) -> per_result:
        packets, errors, (frames_read, passes) = counts
        low, high = binomial_interval(errors, packets)
        return per_result(
            code=name,
            qam=self.qam_order,
            fec=self.fec,
            num_tx=self.num_tx,
            num_rx=self.num_rx,
            snr_db=self.snr_db,
            ebn0_db=self.ebn0_db(self.snr_db),
            packets=packets,
            packet_errors=errors,
            per=errors / packets,
            per_low=low,
            per_high=high,
            goodput=(1 - errors / packets) * self.bits_per_slot * self.samp_rate,
            frames_missed=packets - frames_read,
            mean_passes=passes / max(frames_read, 1),
            rx_speed=math.nan,
            iterations=dict(self.receiver)["iterations"],
            packet_bytes=self.packet_bytes,
            fft_len=self.fft_len,
            cp_len=self.cp_len,
            samp_rate=self.samp_rate,
            fading=fading_text(dict(self.channel)),
            seed=self.seed,
            finished=finished,
            version=_version,
        )
