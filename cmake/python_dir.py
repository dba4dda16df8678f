# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder under a prefix in which this Python looks for packages.

For a prefix that it does not search, prints the usual folder.
"""

import site
import sys
from pathlib import Path


def python_dir(prefix: Path) -> Path:
    for folder in map(Path, [*site.getsitepackages(), site.getusersitepackages()]):
        if folder.is_relative_to(prefix / "lib"):
            return folder.relative_to(prefix)
    return Path("lib/python{}.{}/site-packages".format(*sys.version_info))


if __name__ == "__main__":
    print(python_dir(Path(sys.argv[1])))
