# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against SNR: `ber` for a code, `per` for the whole link."""

from .ber_setup import ber_result
from .ber_sweep import ber
from .per_setup import per_result
from .per_sweep import per
from .result_files import plot_results, write_csv
from .results import Results
from .sweep import Interrupted

__all__ = [
    "Interrupted",
    "Results",
    "ber",
    "ber_result",
    "per",
    "per_result",
    "plot_results",
    "write_csv",
]
