# SPDX-License-Identifier: GPL-3.0-or-later
"""Recorded samples: SigMF, WAV, and headerless files and pipes."""
