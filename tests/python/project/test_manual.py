# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the manual's commands and samples as they are printed, and follows its links."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAMPLE = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) (\w+\.\w+)\n")


def run(command, env, folder):
    result = subprocess.run(command, env=env, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"


def open_companion(line, env, folder):
    """GRC stays open, so it is ended once it has loaded the flowgraph."""
    with subprocess.Popen(
        ["bash", "-c", "exec " + line],
        env=dict(env, PYTHONUNBUFFERED="1"),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            said = ""
            while "\n>>>" not in said and (more := process.stdout.readline()):
                said += more
        finally:
            process.kill()
    assert re.search(r'Loading: ".*\.grc"\n>>> Done', said), said


def follow(page, env, folder):
    """A sample that names a file in its first line is saved; any other is run."""
    samples = SAMPLE.findall((ROOT / page).read_text())
    assert samples
    for language, text in samples:
        if name := FILE_NAME.match(text):
            (folder / name[1]).write_text(text)
        elif language == "python":
            run([sys.executable, "-c", text], env, folder)
        else:
            assert language == "sh"
            for line in text.splitlines():
                if "gnuradio-companion" in line:
                    open_companion(line, env, folder)
                else:
                    run(["bash", "-c", line], env, folder)


def test_the_pages_for_a_checkout(plain_env, display, tmp_path):
    for name in ("scripts", "examples", "README.md", "LICENSE"):
        (tmp_path / name).symlink_to(ROOT / name)
    # scripts/test is among the commands, and must not come to this test again.
    env = dict(plain_env, DISPLAY=display, PYTEST_ADDOPTS="-k test_piece.py")
    for page in ("README.md", "docs/first-flowgraph.md"):
        follow(page, env, tmp_path)


@pytest.mark.parametrize("page", ["docs/python.md", "docs/cpp.md", "docs/link.md"])
def test_the_pages_for_an_installed_copy(page, installed_env, tmp_path):
    follow(page, installed_env, tmp_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", SAMPLE.sub("", page.read_text()), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize("page", PAGES, ids=os.path.basename)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
