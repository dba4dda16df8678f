# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a USRP, and the blocks made from them."""

import argparse
from typing import Any, Callable, Dict

from ..option_group import OptionGroup
from ..values import decibels, listed, plain_text, ranged
from .options import refuse_unused

_OF_RADIO = ["freq", "lo_offset", "clock_source", "time_source"]
# Each with the kind of its values, their name in --help, and its help.
_OF_DIRECTION: Dict[str, Any] = {
    "gain": (ranged(decibels, -200, 200), "DB", "for all, or for each channel"),
    "channels": (ranged(int, 0, 1023), "N", "(default: 0,1,...)"),
    "antenna": (plain_text, "PORT", "for all, or for each channel"),
    "subdev": (plain_text, "SPEC", "for all, or for each board"),
}
_DEFAULT_GAIN = {"tx": "the lowest", "rx": "mid-range"}


class _Once(argparse.Action):
    """A second --args would silently replace the first, where two radios were meant."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: Any = None) -> None:
        if args.args is not None:
            parser.error("--args is given twice. To join separate radios, give it once: "
                         f'--args "{args.args};{value}"')
        args.args = value


def add_radio(parser: argparse.ArgumentParser, *directions: str) -> None:
    """With both "tx" and "rx", there is --tx-gain and --rx-gain in place of --gain."""
    group = OptionGroup(parser, "radio (lists go between commas)")
    group.value("--args", plain_text, "UHD_ARGS",
                'such as addr=192.168.10.2, or "serial=A;serial=B" for separate radios '
                "that share 10 MHz and PPS", action=_Once)
    group.hertz("--freq", (0, 1e12), "such as 2.45e9 or 915M")
    group.hertz("--lo-offset", (-1e9, 1e9),
                "moves the LO and its leakage away from --freq")
    for flag in ("--clock-source", "--time-source"):
        group.value(flag, listed(plain_text), "NAME",
                    "internal, external, gpsdo or mimo (default: external on several)")
    for direction in directions:
        for name, (kind, metavar, text) in _OF_DIRECTION.items():
            flag = f"--{direction}-{name}" if len(directions) > 1 else f"--{name}"
            text += f" (default: {_DEFAULT_GAIN[direction]})" if name == "gain" else ""
            group.value(flag, listed(kind), metavar, text, dest=f"{direction}_{name}")
    if "tx" in directions:
        group.value("--backoff", ranged(decibels, 0, 100), "DB",
                    "of a channel's mean power from full scale (default: 12)")
        group.value("--lead-time", ranged(float, 0, 1), "S",
                    "that a burst may take to reach the radio (default: 0.02)")


def uses_radio(args: argparse.Namespace, *also_without: str) -> bool:
    """Whether --args was given. Raises ValueError if the other options disagree."""
    if args.args is not None:
        if args.freq is None:
            raise ValueError("--args needs --freq: there is no default frequency")
        return True
    names = [*_OF_RADIO, "backoff", "lead_time"]
    refuse_unused(args, [n for n in names if n not in also_without], "needs --args")
    for name in _OF_DIRECTION:
        if any(getattr(args, f"{direction}_{name}", None) for direction in _DEFAULT_GAIN):
            raise ValueError(f"a radio's {name} can be set only with --args")
    return False


def open_transmitter(args: argparse.Namespace, num_tx: int) -> Any:
    from ...radio import usrp_tx

    timing = _given({"backoff_db": args.backoff, "lead_time": args.lead_time})
    return _open(usrp_tx, args.args, num_tx=num_tx, **_settings(args, "tx"), **timing)


def open_receiver(args: argparse.Namespace, num_rx: int) -> Any:
    from ...radio import usrp_rx

    return _open(usrp_rx, args.args, num_rx=num_rx, **_settings(args, "rx"))


def receive_antennas(args: argparse.Namespace) -> int:
    return int(args.rx or len(args.rx_channels or ()) or 2)


def _open(block: Callable[..., Any], device: str, **settings: Any) -> Any:
    from ...radio.settings import RadioError

    try:
        return block(device, **settings)
    except RadioError as error:
        if error.option:
            raise ValueError(f"{error} ({error.option})") from None
        raise


def _settings(args: argparse.Namespace, direction: str) -> Dict[str, Any]:
    shared = {name: getattr(args, name) for name in _OF_RADIO}
    own = {name: getattr(args, f"{direction}_{name}") for name in _OF_DIRECTION}
    return _given({"samp_rate": args.rate, **shared, **own})


def _given(settings: Dict[str, Any]) -> Dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}
