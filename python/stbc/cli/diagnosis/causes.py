# SPDX-License-Identifier: GPL-3.0-or-later
"""Why frames fail, or are not found, from what the receiver measured."""

import argparse
from typing import Iterator, List, Optional

import numpy as np

from ...blocks.frame_window import Summary
from ...stbc_python import link_limits
from .evidence import Cause, Evidence
from .recording_check import RecordingCheck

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
# A frame can fail this far over its mode's usual SNR, when a fade covers many carriers.
SNR_MARGIN_DB = 4
# Half as much is seen in a fade, and the receiver follows far more when it comes evenly.
GAIN_CHANGE_DB = 6
# Independent antennas put the second eigenmode about 5 dB under the first.
ALIKE_DB = -13


def likely_causes(
    evidence: Evidence,
    args: argparse.Namespace,
    radio_faults: List[Cause],
    recording: Optional[RecordingCheck],
) -> List[Cause]:
    """For a link that loses packets: every cause that a measurement points to."""
    certain = [*_mirror(evidence), *_other_frames(evidence, args)]
    if certain := certain or (recording.misreadings() if recording else []):
        return certain
    # Each step blurs the estimates of those after it, and all of them count as noise.
    causes = [*radio_faults, *(recording.faults(evidence) if recording else ()),
              *_gaps(evidence), *_gain(evidence)] or _skew(evidence, args)
    if not causes:
        spread = _motion(evidence, args) or _echoes(evidence, args)
        causes = [*_interference(evidence), *_offset(evidence), *spread]
    return causes or [*_noise(evidence), *_alike(evidence)] or [*_unknown(evidence)]


def weak_antennas(summary: Summary, num_rx: int) -> List[str]:
    """Such as "tx2", for each that is far weaker than the best on its side."""
    if summary.counts.get("channel_power", 0) < FEWEST_TO_JUDGE:
        return []
    weak, power = [], summary.means["channel_power"].reshape(-1, num_rx)
    for side, powers in (("tx", power.sum(1)), ("rx", power.sum(0))):
        limit = powers.max() * 10 ** (-WEAK_DB / 10)
        weak += [f"{side}{number}" for number in np.flatnonzero(powers < limit)]
    return weak


def _mirror(evidence: Evidence) -> Iterator[Cause]:
    if 2 * sum(evidence.values("iq_swapped")) > len(evidence.failures):
        yield Cause("swapped I and Q", "the frames arrive with a mirrored spectrum",
                    "for a recording, give rx the option --swap-iq; on a radio, swap "
                    "the I and Q cables, or move a converter's LO to the other side")


def _other_frames(evidence: Evidence, args: argparse.Namespace) -> Iterator[Cause]:
    survey = evidence.survey
    if survey.other_fft_len:
        options = f"--fft-len {survey.other_fft_len} --cp-len {survey.other_cp_len}"
        own = f"--fft-len {args.fft_len} --cp-len {args.cp_len}"
        if options == own or survey.other_num_tx > 4:
            options += f" --tx {survey.other_num_tx}"
        yield Cause("another frame format", "the transmitter's headers can be read with "
                    "other settings", f"give {options}")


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
            "a carrier offset, a wrong rate or another system",
            f"{strays:,} preambles had no frame behind them that the receiver could find",
            "give both ends the same --rate, and correct --freq at one. To widen the "
            "search for the carrier, raise --rate at both")


def _gain(evidence: Evidence) -> Iterator[Cause]:
    if (change_db := evidence.median("gain_change_db") or 0) > GAIN_CHANGE_DB:
        yield Cause("a gain that changes",
                    f"it moves by {change_db:.0f} dB inside the frames that failed",
                    "turn off the receiver's AGC, and set a fixed gain")


def _skew(evidence: Evidence, args: argparse.Namespace) -> List[Cause]:
    skews = [np.max(delays) for delays in evidence.values("tx_delays")]
    skew = float(np.median(skews)) if skews else 0
    # The echoes and the radios' filters need the last quarter of the prefix.
    if skew * args.rate <= 0.75 * args.cp_len:
        return []
    cures = [size for size in link_limits.fft_lens if size / 4 * 0.75 >= skew * args.rate]
    if not cures:
        remedy = f"give --fft-len {link_limits.fft_lens[-1]} and a lower --rate"
    elif cures[0] <= args.fft_len:
        remedy = f"give --cp-len {args.fft_len // 4}"
    else:
        remedy = f"give --fft-len {cures[0]}"
    return [Cause("a skew between the transmit antennas",
                  f"the last is {1e6 * skew:.2g} us behind the first, and the cyclic "
                  f"prefix lasts {1e6 * args.cp_len / args.rate:.3g} us",
                  remedy + " at both ends")]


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


def _damaged_snr_db(evidence: Evidence) -> Optional[float]:
    """Of the frames that failed, unless most were only in a mode that is not known."""
    stats = evidence.stats
    is_damage = stats.crc_failures + stats.header_failures > stats.unsupported
    return evidence.median("snr_db") if is_damage else None


def _noise(evidence: Evidence) -> Iterator[Cause]:
    snr_db, needed_db = _damaged_snr_db(evidence), evidence.needed_snr_db()
    if snr_db is not None and snr_db < needed_db + SNR_MARGIN_DB:
        yield Cause(
            "too little SNR for this mode",
            f"the frames that failed had {snr_db:.0f} dB, and it needs about "
            f"{needed_db:.0f} dB or more",
            "raise the SNR, or choose a lower --qam, --fec ldpc-1/2 or a code of lower "
            "rate")


def _alike(evidence: Evidence) -> Iterator[Cause]:
    mode_db = evidence.second_mode_db() if evidence.layers() > 1 else None
    if mode_db is not None and mode_db < ALIKE_DB:
        yield Cause(
            "receive antennas that hear the same mixture",
            f"the channel's second eigenmode is {-mode_db:.0f} dB under its first",
            "move the antennas apart, check their cables, or choose a code of rate 1")


def _unknown(evidence: Evidence) -> Iterator[Cause]:
    if (snr_db := _damaged_snr_db(evidence)) is not None:
        yield Cause(
            "not found",
            f"the frames that failed had {snr_db:.0f} dB, which is enough for this mode, "
            "and no other measurement explains them",
            "look for short bursts of interference, or a fault in the samples' path")
