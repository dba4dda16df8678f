# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments about codes, which the commands share."""

import argparse
from typing import Any, Dict, Sequence

from ..codes.code_file import load_code
from ..codes.constellations import SQUARE_QAM, Key, key_of
from ..codes.weights import ORDERS
from ..stbc_python import code
from .option_group import OptionGroup


def add_qam(
    group: OptionGroup, choices: Sequence[Key] = SQUARE_QAM, several: bool = False
) -> None:
    """Its values are keys for `constellation_of`; that of a square QAM is its order."""
    option: Dict[str, Any] = {"nargs": "+"} if several else {}
    text = f"{', '.join(map(str, choices))}; also as qpsk or 16qam (default: 4)"
    group.value("--qam", key_of, "M", text, choices=choices, default=4, **option)


def add_code_settings(
    group: OptionGroup, constellations: Sequence[Key] = SQUARE_QAM, several: bool = False
) -> None:
    add_qam(group, constellations, several)
    group.count("--tx", "transmit antennas of fgd_rate1 or vblast (default: 4)",
                default=0)
    group.value("--stretch", float, "K",
                "the factor k of the fgd codes (default: the paper's)")
    group.value("--phase", float, "RADIANS",
                "between the layers of a two-layer code (default: the paper's)")
    group.choice("--order", ORDERS,
                 "of the axes in a file of weights: (2K, T, Nt) or (T, Nt, 2K) (default: "
                 "matlab for a .mat file, else numpy)")


def chosen_code(name_or_path: str, args: argparse.Namespace) -> code:
    return load_code(name_or_path, args.tx, args.stretch, args.phase, args.order)
