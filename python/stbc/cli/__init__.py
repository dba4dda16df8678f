# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_stbc command.

Each subcommand is a module of its name, with `add_arguments(parser)` and
`run(args) -> int`. Its docstring is its --help: a description, then "Examples:".
It raises ValueError or OSError for a user's mistake.
"""
