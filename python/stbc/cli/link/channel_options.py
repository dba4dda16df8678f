# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a simulated channel, and the block made from them."""

import argparse
import math
from typing import Any, Dict

from ... import stbc_python as stbc
from ..option_group import OptionGroup
from ..values import decibels, ranged
from .display import Row
from .options import DEFAULT_RATE, refuse_unused

# Each channel's longest echo, in seconds.
_DELAY_SPREAD = {"awgn": 0, "flat": 0, "epa": 410e-9, "eva": 2510e-9, "etu": 5000e-9}
_DEFAULTS = {
    "channel": "epa",
    "snr": 25.0,
    "doppler": 50.0,
    "freq_offset": 0.0,
    "clock_offset": 0.0,
    "seed": 1,
}


def add_channel(
    parser: argparse.ArgumentParser, defaults: Dict[str, Any] = _DEFAULTS
) -> OptionGroup:
    """Adds the options that `defaults` has a value for."""

    def usual(name: str, text: str) -> str:
        value = defaults[name]
        return f"{text} (default: {value if isinstance(value, str) else f'{value:g}'})"

    group = OptionGroup(parser, "simulated channel")
    text = ("no fading, flat Rayleigh fading, or a 3GPP profile, for which --fft-len is "
            "by default long enough")
    group.choice("--channel", _DELAY_SPREAD, usual("channel", text))
    if "snr" in defaults:
        group.value("--snr", ranged(decibels, -100, math.inf), "DB",
                    usual("snr", "per receive antenna"))
    group.hertz("--doppler", (0, 1e9), usual("doppler", "the largest shift"))
    group.hertz("--freq-offset", (-1e9, 1e9), usual("freq_offset", "of the carrier"))
    group.value("--clock-offset", ranged(float, -1e3, 1e3), "PPM",
                usual("clock_offset", "of the sampling"))
    if "seed" in defaults:
        group.integer("--seed", (0, 2**64 - 1), usual("seed", "of the fading and noise"))
    return group


def complete_channel(
    args: argparse.Namespace, on_radio: bool, defaults: Dict[str, Any] = _DEFAULTS
) -> None:
    """Fill in the defaults, and choose symbols whose prefix outlasts the echoes."""
    if on_radio:
        refuse_unused(args, list(_DEFAULTS), "is for a simulated channel, not for --args")
        return
    for name, usual in defaults.items():
        if getattr(args, name) is None:
            setattr(args, name, usual)
    spread = _DELAY_SPREAD[args.channel] * (args.rate or DEFAULT_RATE)
    sizes = stbc.link_limits.fft_lens
    long_enough = (size for size in sizes if size // 4 >= 1.25 * spread)
    args.fft_len = args.fft_len or next(long_enough, sizes[-1])


def channel_settings(args: argparse.Namespace) -> Dict[str, Any]:
    """The arguments of mimo_channel that describe the fading and the offsets."""
    is_still = args.channel == "awgn"
    return {
        "profile": "flat" if is_still else args.channel,
        "k_factor": math.inf if is_still else 0,
        "doppler": 0 if is_still else args.doppler,
        "freq_offset": args.freq_offset,
        "clock_offset_ppm": args.clock_offset,
    }


def make_channel(args: argparse.Namespace, num_tx: int, num_rx: int) -> Any:
    return stbc.mimo_channel(
        num_tx, num_rx, args.snr, args.seed, samp_rate=args.rate, **channel_settings(args)
    )


def describe_channel(args: argparse.Namespace) -> Row:
    name = "flat" if args.channel == "flat" else args.channel.upper()
    fading = f"{name} fading with {args.doppler:g} Hz Doppler"
    kind = "no fading" if args.channel == "awgn" else fading
    return "channel", f"simulated, {kind}, SNR {args.snr:g} dB, seed {args.seed}"
