# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the tests out of the user's cache of GRC's block descriptions."""

import inspect

from gnuradio import gr
# In GNU Radio 3.10.12, importing GRC's cache before its platform runs into a circle.
from gnuradio.grc.core.platform import Cache, Config, Platform


def private_platform(patch, folder):
    # Each release of GNU Radio finds the file in another way, but all pass it here.
    patch.setattr("gnuradio.grc.core.platform.Cache",
                  lambda _, **options: Cache(str(folder / "cache.json"), **options))
    settings = dict(name="test", prefs=gr.prefs(), version=gr.version())
    if "install_prefix" in inspect.signature(Config).parameters:
        settings["install_prefix"] = gr.prefix()
    return Platform(**settings)
