# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-antenna USRP blocks, on gr-uhd."""

from .receiver import usrp_rx
from .transmitter import usrp_tx

__all__ = ["usrp_rx", "usrp_tx"]
