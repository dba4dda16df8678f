# SPDX-License-Identifier: GPL-3.0-or-later
"""The facts about a code that `gr_stbc info` and `gr_stbc paper` show."""

import math
from typing import Any, Dict, Optional

import numpy as np

from ..stbc_python import code, min_determinant, peak_to_average, worst_case_search
from .constellations import Key, constellation_of

FORMAT_VERSION = 1

NOTES = {
    "multiplexed_ostbc": (
        "multiplexed_ostbc has the form, rate and complexity of the code of "
        "Sirianunpiboon et al., but is not their code: its unitary comes from our own "
        "search."
    )
}

# Published determinants are for matrices in their authors' scale. This is the power per
# slot of each such matrix when every real symbol is +-1.
_PUBLISHED_POWER = {
    ("fgd_rate1", 4): 8,
    ("fgd_rate1", 8): 16,
    ("fgd_rate3_2", 4): 12.5,
    ("fgd_rate2", 4): 16,
    ("ciod", 4): 4,
    ("srinath_rajan_rate3_2", 4): 6,
    ("srinath_rajan_rate2", 4): 8,
}


def code_report(of: code, qam: Key, max_differences: int = 0) -> Dict[str, Any]:
    """What `gr_stbc info --json` prints. It is a code file too: it has the weights.

    version: of this format, 1.
    plan: the parts, each with `searched` and `groups` of `tried` and `sliced`. Symbols
        count from 0 here, and from 1 in the text.
    has_slicers: false for points that are no grid, such as 8-PSK. The plan then keeps
        each complex symbol whole.
    worst_case, worst_case_metrics: a formula in M, and its value; 1 if slicers suffice.
    min_det, diversity: the least det(D^H D) at unit power, and the least rank of D.
    min_det_published_scale: |det D|^2 for the matrix as its authors print it, on the odd
        integers; null for other codes than the fgd, Srinath-Rajan and CIOD ones.
    difference: the 2K differences, on the odd integers, that attain them; empty for
        points that are no grid.
    symbol_difference: the same as K pairs of [real, imaginary] at unit power.
    differences_examined, exhaustive: the extent of the search, which takes each part of
        the plan separately.

    The other keys are the code's own properties, its `note`, `qam` and
    `peak_to_average_db`.
    """
    points = constellation_of(qam).points().tolist()
    search = worst_case_search(of, points)
    worst = min_determinant(of, points, max_differences)
    weights = of.weights()
    return {
        "version": FORMAT_VERSION,
        "name": of.name(),
        "note": note_on(of.name()),
        "num_tx": of.num_tx(),
        "num_slots": of.num_slots(),
        "num_symbols": of.num_symbols(),
        "rate": of.rate(),
        "min_rx": search.min_rx,
        "qam": qam,
        "plan": [
            {
                "searched": part.searched,
                "groups": [{"tried": g.tried, "sliced": g.sliced} for g in part.groups],
            }
            for part in search.plan.parts
        ],
        "has_slicers": search.has_slicers,
        "worst_case": search.worst_case,
        "worst_case_metrics": round(search.worst_case_metrics),
        "peak_to_average_db": 10 * math.log10(peak_to_average(of, points)),
        "min_det": worst.min_det,
        "min_det_published_scale": _in_published_scale(of, qam, worst.min_det),
        "diversity": worst.diversity,
        "difference": worst.difference,
        "symbol_difference": [[d.real, d.imag] for d in worst.symbol_difference],
        "differences_examined": worst.examined,
        "exhaustive": worst.exhaustive,
        "weights": np.stack([weights.real, weights.imag], axis=-1).tolist(),
    }


def note_on(name: str) -> Optional[str]:
    """What a reader should be told wherever this code appears, whatever its settings."""
    return NOTES.get(name.partition(" ")[0])


def _in_published_scale(of: code, qam: Key, min_det: float) -> Optional[float]:
    power = _PUBLISHED_POWER.get((of.name(), of.num_tx()))
    if power is None or not isinstance(qam, int):
        return None
    built_in, weights = code(of.name(), of.num_tx()).weights(), of.weights()
    if built_in.shape != weights.shape or not np.allclose(built_in, weights):
        return None  # A user's file may have any name.
    return float(min_det * (power * (qam - 1) / 3) ** of.num_tx())
