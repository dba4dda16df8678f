# SPDX-License-Identifier: GPL-3.0-or-later
"""Check that Python, the library, GRC and UHD each find their part, and say what to do
where one does not. No radio is opened or searched for.

Examples:
  gr_stbc doctor
  eval "$(gr_stbc doctor --env)"    # set this shell's paths for a private prefix
"""

# This file imports nothing of the package and asks other processes, because it is
# needed most when the package cannot be imported. The launcher runs it by its path.
import argparse
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterator, NamedTuple, Sequence, Tuple

LOAD_AND_DECODE = """
import sys, gnuradio, numpy
gnuradio.__path__.insert(0, sys.argv[1])
from gnuradio import stbc
code, points = stbc.code("fgd_rate2"), stbc.qam_points(4)
sent = numpy.arange(8).reshape(1, 8) % 4
channel = numpy.exp(1j * numpy.arange(8).reshape(4, 2) ** 2)
heard = code.encode(points[sent]) @ channel
found = stbc.detector(code, points, 2).decode(heard, channel)
if (found != sent).any():
    sys.exit("the detector gave a wrong answer")
print("loads and decodes, with " + stbc.instruction_sets()[0])
"""

FIND_PACKAGE = """
import importlib.util, os, sys
spec = importlib.util.find_spec("gnuradio.stbc")
print(os.path.dirname(spec.origin)) if spec else sys.exit("it has no gnuradio.stbc")
"""

# conda-forge's GRC must be told its prefix, and Debian's cannot be.
GRC_PATHS = """
import inspect
from gnuradio import gr
from gnuradio.grc.core.Config import Config
known = dict(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
taken = inspect.signature(Config).parameters
print(*Config(**{k: known[k] for k in known if k in taken}).block_paths, sep="\\n")
"""

GRC_WINDOW = """
import gi, cairo, PyQt5.QtWidgets, gnuradio.qtgui
gi.require_version("Gtk", "3.0")
maps = open("/proc/self/maps").read()
if "libQt5Core" in maps and "libQt6Core" in maps:
    raise ImportError("Qwt is built for Qt 6, and GNU Radio for Qt 5")
print("GTK and Qt are there")
"""

BLOCK_FILE = "stbc_encoder_cc.block.yml"


class Places(NamedTuple):
    """The folders of this copy of gr-stbc."""

    programs: Path
    packages: Path
    blocks: Path


class Finding(NamedTuple):
    """One line of the report. A "note" is a lack that only some uses meet."""

    verdict: str
    part: str
    detail: str
    remedy: str = ""


def main(argv: Sequence[str], programs: Path, packages: Path, blocks: Path) -> int:
    """Print the report; return 1 if something that every user needs is missing."""
    description, marker, examples = __doc__.partition("Examples:")
    parser = argparse.ArgumentParser(
        prog="gr_stbc doctor",
        description=description,
        epilog=marker + examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--env", action="store_true", help="print shell lines that set the search paths"
    )
    places = Places(programs, packages, blocks)
    if parser.parse_args(argv).env:
        for name, folder in zip(("PATH", "PYTHONPATH", "GRC_BLOCKS_PATH"), places):
            print(_export(name, folder))
        return 0

    status = 0
    for finding in _findings(places):
        print(f"{finding.verdict:8}{finding.part}: {finding.detail}", flush=True)
        if finding.verdict != "ok":
            print(f"{'':8}  {finding.remedy}")
        status |= finding.verdict == "MISSING"
    return status


def _findings(places: Places) -> Iterator[Finding]:
    gnuradio = _check(
        "GNU Radio",
        "from gnuradio import gr; print(gr.version())",
        _install("gnuradio", "gnuradio"),
    )
    yield gnuradio
    if gnuradio.verdict != "ok":
        return
    yield _check(
        "library",
        LOAD_AND_DECODE,
        "Build and install gr-stbc again. It must be built against this GNU Radio, with "
        "the pybind11 that GNU Radio was built with.",
        str(places.packages / "gnuradio"),
    )
    yield _python_path(places)
    yield _first_python()
    yield _grc_blocks(places)
    yield _command_path(places)
    for part, script, remedy in (
        (
            "GRC's window and Qt plots",
            GRC_WINDOW,
            _install(
                "gnuradio gir1.2-gtk-3.0", "gnuradio-grc gnuradio-qtgui 'qwt=6.3.0=*_0'"
            ),
        ),
        (
            "UHD, for radios",
            "from gnuradio import uhd; print(uhd.get_version_string())",
            _install("gnuradio uhd-host", "gnuradio-uhd"),
        ),
        (
            "plots and statistics",
            "import matplotlib, scipy, tqdm; print('Matplotlib, SciPy and tqdm')",
            _install(
                "python3-matplotlib python3-scipy python3-tqdm", "matplotlib scipy tqdm"
            ),
        ),
        (
            "Dask, for ber --scheduler",
            "import distributed; print(distributed.__version__)",
            _install("python3-distributed", "distributed"),
        ),
    ):
        finding = _check(part, script, remedy)
        yield finding if finding.verdict == "ok" else finding._replace(verdict="note")


def _install(debian: str, conda: str) -> str:
    """The command that gets these packages for the Python that is running."""
    if Path(sys.prefix, "conda-meta").is_dir():
        return f"conda install -p {shlex.quote(sys.prefix)} -c conda-forge {conda}"
    return f"apt install {debian}"


def _python_path(places: Places) -> Finding:
    own = places.packages / "gnuradio/stbc"
    found = _check("Python package", FIND_PACKAGE, _export("PYTHONPATH", places.packages))
    if found.verdict == "ok" and Path(found.detail).resolve() != own:
        return Finding(
            "MISSING",
            found.part,
            f"Python finds another copy, {found.detail}, before {own}",
            "Uninstall one of the two.",
        )
    return found


def _first_python() -> Finding:
    python = shutil.which("python3")
    if python and _ask(python, "import gnuradio.gr")[0]:
        return Finding("ok", "python3 on the PATH", python)
    return Finding(
        "note",
        "python3 on the PATH",
        f"{python} cannot import gnuradio" if python else "there is none",
        f"Run your own scripts with {sys.executable}.",
    )


def _grc_blocks(places: Places) -> Finding:
    part = "GRC blocks"
    if not (places.blocks / BLOCK_FILE).exists():
        return Finding("MISSING", part, f"none in {places.blocks}", "Install it again.")
    paths = _check(part, GRC_PATHS, _install("gnuradio", "gnuradio-grc"))
    if paths.verdict != "ok":
        return paths
    if places.blocks in (Path(line).resolve() for line in paths.detail.splitlines()):
        return Finding("ok", part, str(places.blocks))
    return Finding(
        "MISSING",
        part,
        f"GRC does not look in {places.blocks}",
        _export("GRC_BLOCKS_PATH", places.blocks),
    )


def _command_path(places: Places) -> Finding:
    found = shutil.which("gr_stbc")
    if found and Path(found).resolve().parent == places.programs:
        return Finding("ok", "gr_stbc on the PATH", found)
    return Finding(
        "note",
        "gr_stbc on the PATH",
        f"{found} is another copy" if found else "it is not",
        _export("PATH", places.programs),
    )


def _check(part: str, script: str, remedy: str, *arguments: str) -> Finding:
    worked, text = _ask(sys.executable, script, *arguments)
    return Finding("ok" if worked else "MISSING", part, text, remedy)


def _ask(python: str, script: str, *arguments: str) -> Tuple[bool, str]:
    """Whether the script worked, and its output or the last line of its error."""
    try:
        run = subprocess.run(
            [python, "-c", script, *arguments],
            capture_output=True,
            text=True,
            errors="replace",
            cwd=os.sep,
        )
    except OSError as error:
        return False, str(error)
    if run.returncode == 0:
        return True, run.stdout.strip()
    lines = run.stderr.strip().splitlines()
    return False, lines[-1] if lines else f"ended with status {run.returncode}"


def _export(name: str, folder: Path) -> str:
    return f"export {name}={shlex.quote(str(folder))}${{{name}:+:${name}}}"
