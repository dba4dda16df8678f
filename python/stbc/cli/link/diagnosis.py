# SPDX-License-Identifier: GPL-3.0-or-later
"""Why frames fail, or are not found, from what the receiver measured."""

import argparse
from typing import Any, Iterator, List, NamedTuple, Optional, Sequence

import numpy as np

from ...blocks.frame_window import Summary
from ...blocks.pdus import value_of
from ...stbc_python import link_limits

# Of the carrier spacing. Rate 2 and 16-QAM still arrive at 0.8%, but 64-QAM does not.
FAST_DOPPLER = 0.005
# Under this SNR, noise alone explains the loss, and blurs the other estimates.
POOR_SNR_DB = 6
# Narrow-band interference this far under the rest of the input is removed without loss.
HARMLESS_INTERFERENCE_DB = -10
# Echoes outside the prefix count as noise. Where they are all of it, the receiver sees
# them 2 to 8 dB under it, because its window for the impulse response is short.
ECHO_SHARE_DB = -10
# Twice the longest echo of 3GPP's typical urban channel, in seconds.
LONGEST_USUAL_ECHO = 10e-6
# Fading alone seldom takes all of an antenna's paths this far under another antenna's.
WEAK_DB = 15
FEWEST_TO_JUDGE = 8  # frames: fewer may all lie in one fade


class Cause(NamedTuple):
    name: str
    evidence: str
    remedy: str


class Evidence(NamedTuple):
    failures: Sequence[object]  #: the metadata of the latest frames that failed
    stats: Any  #: ofdm_rx.stats()
    survey: Any  #: ofdm_rx.survey()

    def median(self, key: str) -> Optional[float]:
        values = [value_of(metadata, key) for metadata in self.failures]
        known = [value for value in values if value is not None]
        return float(np.median(known)) if known else None


def likely_causes(evidence: Evidence, args: argparse.Namespace) -> List[Cause]:
    """For a link that loses packets. Only what a measurement points to is named."""
    swapped = sum(bool(value_of(each, "iq_swapped")) for each in evidence.failures)
    if 2 * swapped > len(evidence.failures):
        return [Cause("swapped I and Q", "the frames arrive with a mirrored spectrum",
                      "for a recording, give rx the option --swap-iq; on a radio, swap "
                      "the I and Q cables, or move a converter's LO to the other side")]
    spread = _motion(evidence, args) or _echoes(evidence, args)
    causes = [*_gaps(evidence), *_interference(evidence), *_offset(evidence), *spread]
    return causes or list(_noise(evidence))


def weak_antennas(summary: Summary, num_rx: int) -> List[str]:
    """Such as "tx2", for each that is far weaker than the best on its side."""
    if summary.counts.get("channel_power", 0) < FEWEST_TO_JUDGE:
        return []
    weak, power = [], summary.means["channel_power"].reshape(-1, num_rx)
    for side, powers in (("tx", power.sum(1)), ("rx", power.sum(0))):
        limit = powers.max() * 10 ** (-WEAK_DB / 10)
        weak += [f"{side}{number}" for number in np.flatnonzero(powers < limit)]
    return weak


def _gaps(evidence: Evidence) -> Iterator[Cause]:
    stats = evidence.stats
    # A gap damages at most the frame on either side of it.
    if stats.time_jumps and 2 * stats.time_jumps >= stats.frames_seen - stats.packets:
        yield Cause(
            "a receiver that is too slow",
            f"samples are missing in {stats.time_jumps:,} places",
            "lower --rate at both ends, or lighten the load with a lower --qam or fewer "
            "--iterations")


def _interference(evidence: Evidence) -> Iterator[Cause]:
    level, offset = evidence.survey.interference_db, evidence.survey.interference_offset
    in_frames = evidence.median("interference_db")
    if in_frames is not None:
        level, offset = in_frames, evidence.median("interference_offset") or 0.0
    if level > HARMLESS_INTERFERENCE_DB:
        yield Cause(
            "interference",
            f"a narrow signal {offset / 1e3:+.0f} kHz from the centre, at "
            f"{level:+.0f} dB against the rest of the input",
            "move --freq away from it at both ends, or raise the transmitter's gain")


def _offset(evidence: Evidence) -> Iterator[Cause]:
    stats, strays = evidence.stats, evidence.survey.stray_preambles
    with_header = stats.frames_seen - stats.header_failures
    if strays > with_header:
        yield Cause(
            "a carrier offset",
            f"{strays:,} preambles had no frame behind them that the receiver could find",
            "correct --freq at one end, or raise --rate at both, which widens the "
            "search. Another --fft-len or --cp-len at the transmitter looks the same")


def _smear_db(evidence: Evidence) -> Optional[float]:
    """The power outside the prefix, if it matters. Fast motion also puts some there."""
    echo_db, snr_db = evidence.median("echo_db"), evidence.median("snr_db")
    matters = echo_db is not None and snr_db is not None and (
        echo_db >= ECHO_SHARE_DB - snr_db)
    return echo_db if matters else None


def _echoes(evidence: Evidence, args: argparse.Namespace) -> List[Cause]:
    if (echo_db := _smear_db(evidence)) is None:
        return []
    if args.cp_len < args.fft_len // 4:
        remedy = f"give --cp-len {args.fft_len // 4} at both ends"
    elif args.fft_len < link_limits.fft_lens[-1]:
        remedy = "lengthen the prefix with a larger --fft-len at both ends"
    else:
        remedy = "lengthen the prefix with a lower --rate at both ends"
    return [Cause("echoes", f"{echo_db:.0f} dB of the signal arrives outside the cyclic "
                  f"prefix of {1e6 * args.cp_len / args.rate:.3g} us", remedy)]


def _motion(evidence: Evidence, args: argparse.Namespace) -> List[Cause]:
    share, snr_db = evidence.median("doppler_carriers"), evidence.median("snr_db")
    prefix = args.cp_len / args.rate
    if share and share >= FAST_DOPPLER and snr_db and snr_db >= POOR_SNR_DB:
        sign = (f"a Doppler shift of {share * args.rate / args.fft_len:.0f} Hz or more, "
                f"which is {share:.1%} of the carrier spacing")
    elif prefix > LONGEST_USUAL_ECHO and _smear_db(evidence) is not None:
        # A frame of a few long symbols is too short for a Doppler estimate.
        sign = (f"the training is smeared beyond the prefix of {1e6 * prefix:.3g} us, "
                "which outlasts the echoes of all but hilly country")
    else:
        return []
    shorter = " or a smaller --fft-len" if args.fft_len > link_limits.fft_lens[0] else ""
    return [Cause("motion", sign, f"shorten the symbols with a higher --rate{shorter} at "
                  "both ends, as far as the echoes allow, or lower --qam")]


def _noise(evidence: Evidence) -> Iterator[Cause]:
    snr_db, stats = evidence.median("snr_db"), evidence.stats
    damaged = stats.crc_failures + stats.header_failures
    if snr_db is not None and damaged > stats.unsupported:
        yield Cause(
            "too little SNR for this mode",
            f"the frames that failed had {snr_db:.0f} dB",
            "raise the SNR, or choose a lower --qam, --fec 1/2 or a code of lower rate")
