# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's description in words."""

import math
from typing import Any, Mapping

import numpy as np
from numpy.typing import NDArray

# The options of mimo_channel that fading_text() does not put into its first words.
CHANNEL_DETAILS = {
    "doppler": "{} Hz Doppler",
    "tx_correlation": "tx correlation {}",
    "rx_correlation": "rx correlation {}",
    "freq_offset": "a carrier offset of {} Hz",
    "clock_offset_ppm": "a clock offset of {} ppm",
    "phase_noise": "{} Hz of phase noise",
    "path_delays": "paths at {} s",
    "path_powers_db": "powers of {} dB",
    "tx_delays": "tx delays of {} s",
    "rx_delays": "rx delays of {} s",
    "tx_gains": "tx gains of {}",
    "rx_gains": "rx gains of {}",
    "block_len": "blocks of {} samples",
}


def mean_gain_db(channels: NDArray[Any]) -> float:
    """Over an array (n, ..., Nt, Nr): the power of an antenna pair, with all its taps."""
    pairs = len(channels) * channels.shape[-2] * channels.shape[-1]
    return 10 * math.log10(np.square(np.abs(channels), dtype=float).sum() / pairs)


def fading_text(options: Mapping[str, Any]) -> str:
    """Words for a title or a label. The options have the names of mimo_channel's."""
    k_factor, profile = options.get("k_factor", 0), options.get("profile", "flat").upper()
    if options.get("channels"):
        kind = options["channels"].name
    elif k_factor == math.inf:
        kind = "no fading"
    elif profile == "FLAT":
        kind = f"Rician fading (K = {k_factor:g})" if k_factor else "Rayleigh fading"
    else:
        kind = f"{profile} fading" + (f" (K = {k_factor:g})" if k_factor else "")
    details = [
        words.format(" ".join(f"{value:g}" for value in np.ravel(options[name])))
        for name, words in CHANNEL_DETAILS.items()
        if options.get(name)
    ]
    if options.get("line_of_sight"):
        details.append("a given line of sight")
    if options.get("block_len") == 0:
        details.append("one draw for many packets")
    return " with ".join([kind, " and ".join(details)]) if details else kind
