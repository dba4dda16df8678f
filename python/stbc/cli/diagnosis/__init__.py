# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a link loses packets."""
