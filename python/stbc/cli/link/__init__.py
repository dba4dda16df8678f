# SPDX-License-Identifier: GPL-3.0-or-later
"""What loopback, tx and rx share: their options, the two ends of a link, the display."""
