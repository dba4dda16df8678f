# SPDX-License-Identifier: GPL-3.0-or-later
"""Space-time block codes for GNU Radio, with fast exact maximum-likelihood detection."""

import importlib
from typing import TYPE_CHECKING, Any, List

from . import stbc_python
from ._util.bound_calls import wrap_calls

wrap_calls(stbc_python)

from .stbc_python import *  # noqa: E402, F401, F403
from .stbc_python import _version as __version__  # noqa: E402, F401

# After the bindings, because this code_from_weights takes the place of theirs.
from .codes.weights import code_from_function, code_from_weights  # noqa: E402, F401

if TYPE_CHECKING:
    from .blocks.display import link_display  # noqa: F401
    from .blocks.monitor import link_monitor  # noqa: F401
    from .codes.code_file import code_from_file, load_code  # noqa: F401
    from .designer import design  # noqa: F401
    from .radio import usrp_rx, usrp_tx  # noqa: F401
    from .simulation import ber, per  # noqa: F401
    from .transfer import file_receiver, file_sender  # noqa: F401

# Loaded on first use, so that a flowgraph pays for UHD or SciPy only if it needs them.
_MODULE_OF = {
    "ber": "simulation",
    "code_from_file": "codes.code_file",
    "design": "designer",
    "file_receiver": "transfer",
    "file_sender": "transfer",
    "link_display": "blocks.display",
    "link_monitor": "blocks.monitor",
    "load_code": "codes.code_file",
    "per": "simulation",
    "usrp_rx": "radio",
    "usrp_tx": "radio",
}


def __getattr__(name: str) -> Any:
    if name == "simulation":
        return importlib.import_module(".simulation", __name__)
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("." + _MODULE_OF[name], __name__), name)


def __dir__() -> List[str]:
    return sorted([*globals(), *_MODULE_OF])
