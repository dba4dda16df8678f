# SPDX-License-Identifier: GPL-3.0-or-later
"""Text from files or from the air, made safe to show."""

import sys


def printable(text: str) -> str:
    """`text` with every control character escaped, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def tell(text: str) -> None:
    """Print lines on standard error."""
    print(*map(printable, text.split("\n")), sep="\n", file=sys.stderr)
