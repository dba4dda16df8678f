# SPDX-License-Identifier: GPL-3.0-or-later
"""A file over a link that loses packets: numbered pieces, and a hash of the whole."""

from .receiver import file_receiver
from .sender import file_sender

__all__ = ["file_receiver", "file_sender"]
