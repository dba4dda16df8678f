# SPDX-License-Identifier: GPL-3.0-or-later
"""Signal handlers for a command that may run in any thread."""

import signal
import threading
from typing import Any


def set_handler(number: int, handler: Any) -> Any:
    """Returns the handler before. Outside the main thread it does nothing, since Python
    gives signals to that thread alone, and lets no other ask for them."""
    if threading.current_thread() is threading.main_thread():
        return signal.signal(number, handler)
    return None
