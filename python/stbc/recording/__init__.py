# SPDX-License-Identifier: GPL-3.0-or-later
"""Recorded samples: SigMF, and headerless files with one antenna each."""
