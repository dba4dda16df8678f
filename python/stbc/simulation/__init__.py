# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against SNR in Rayleigh fading: `ber`, and what to do with its results."""

from .plots import plot_results
from .results import ber_result, write_csv
from .sweep import Interrupted, ber

__all__ = ["Interrupted", "ber", "ber_result", "plot_results", "write_csv"]
