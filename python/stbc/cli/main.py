# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the subcommand, and turns a user's mistake into a message and status 2."""

import argparse
import glob
import importlib
import os
import re
import signal
import sys
import warnings
from typing import Any, List, Optional, Sequence

from .._util import signals
from .._util.files import describe_error
from .._util.terminal import printable, tell
from ..stbc_python import _version
from .console import command_streams

COMMANDS = {
    "loopback": "send a file through a simulated channel, or one radio, and back",
    "tx": "send a file with a USRP, or into a recording",
    "rx": "receive a file with a USRP, or from a recording",
    "info": "list the codes, or describe one",
    "design": "find better weights for a code, at the same cost of decoding",
    "ber": "simulate a code's bit error rate against SNR",
    "per": "simulate the link's packet error rate against SNR",
    "paper": "reproduce the paper's figures and table",
    "doctor": "check the installation",
}

WRONG_CALL = 2


class _Parser(argparse.ArgumentParser):
    """Every command has --version, and takes a list between commas as between spaces."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.add_argument("--version", action="version", version=f"gr_stbc {_version}")

    def _get_values(self, action: argparse.Action, arg_strings: List[str]) -> Any:
        words = arg_strings
        if action.option_strings and action.nargs == "+":
            lists = ([w] if _names_file(w) else w.split(",") for w in words)
            words = [part for each in lists for part in each if part.strip()] or words
        return super()._get_values(action, words)


def _names_file(word: str) -> bool:
    """Also if it lacks the suffix, as the name of a recording may."""
    return os.path.exists(word) or bool(glob.glob(glob.escape(word) + ".*"))


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command and return its exit status. Without `argv`, it is the program."""
    with signals.caught_signals(*signals.STOP_SIGNALS):
        if argv is None:
            signals.end_when_stuck()
        with command_streams():
            status = _run(list(sys.argv[1:] if argv is None else argv))
        if argv is None:
            signals.exit_on_signal(status)
    return status


def _run(words: List[str]) -> int:
    name = " ".join(["gr_stbc", *words[:1]])
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status: int = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # The reader has left, as `head` does.
        return 128 + signal.SIGPIPE
    except (ValueError, OSError) as error:
        tell(f"{name}: {describe_error(error)}")
        return WRONG_CALL
    except KeyboardInterrupt:
        tell(f"{name}: interrupted")
        return signals.INTERRUPTED


def _parser(chosen: Optional[str]) -> argparse.ArgumentParser:
    """Only the chosen subcommand is imported: the others may be slow to load."""
    parser = _Parser(
        prog="gr_stbc",
        description="Space-time block codes for GNU Radio.",
        epilog="Start with `gr_stbc loopback`. Each command's --help has examples. Exit "
        "status: 0 for success, 1 when data did not arrive whole, 2 for a wrong call or "
        "unusable input.",
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        if name == chosen:
            module = importlib.import_module("." + name, __package__)
            command.description, marker, examples = (module.__doc__ or "").partition(
                "Examples:"
            )
            command.epilog = marker + examples
            # argparse would take -1e1 or -5:2:9 for an option.
            setattr(command, "_negative_number_matcher", re.compile(r"-\.?\d"))
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"gr_stbc: warning: {printable(str(message))}", file=sys.stderr)
