# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixtures for tests of what a user meets: an installed copy, and a display."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest


def pytest_configure():
    """Some tests send signals that a background job or nohup would ignore."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)  # children get the default


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """With STBC_NO_SKIPS, as in CI, a test that cannot run has failed."""
    report = (yield).get_result()
    if report.skipped and os.environ.get("STBC_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"STBC_NO_SKIPS is set. {report.longrepr[-1]}"


@pytest.fixture(scope="session", autouse=True)
def private_state(tmp_path_factory):
    """Checkpoints and outputs with no other place stay out of the user's home."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def build_tree():
    """The build under test, as scripts/in-build names it."""
    return Path(os.environ["STBC_BUILD"])


@pytest.fixture(scope="session")
def install_to(build_tree):
    """Installs under a prefix, and returns the list of files. The build keeps its own."""

    def install(prefix):
        subprocess.run(
            ["cmake", "--install", build_tree, "--prefix", prefix]
            + ["--component", "Unspecified"],
            check=True,
            stdout=subprocess.DEVNULL,
        )
        return [path for path in prefix.rglob("*") if not path.is_dir()]

    return install


@pytest.fixture(scope="session")
def installed(install_to, tmp_path_factory):
    """A prefix that holds an installed copy."""
    prefix = tmp_path_factory.mktemp("prefix")
    install_to(prefix)
    return prefix


@pytest.fixture(scope="session")
def plain_env(tmp_path_factory):
    """The environment of a new user, which knows nothing of the build."""
    env = dict(os.environ, HOME=str(tmp_path_factory.mktemp("home")))
    for name in ("PYTHONPATH", "GRC_BLOCKS_PATH", "LD_LIBRARY_PATH"):
        env.pop(name, None)
    own = os.path.dirname(shutil.which("gr_stbc"))
    env["PATH"] = ":".join(p for p in env["PATH"].split(":") if p != own)
    return env


@pytest.fixture(scope="session")
def installed_env(installed, plain_env):
    """That environment after the line that the manual gives for a private prefix."""
    shell = subprocess.run(
        ["sh", "-c", 'eval "$("$0" doctor --env)" && env -0', installed / "bin/gr_stbc"],
        env=plain_env,
        check=True,
        capture_output=True,
        text=True,
    )
    return dict(line.split("=", 1) for line in shell.stdout.split("\0") if line)


@pytest.fixture(scope="session")
def display():
    """An X display with no screen."""
    if not shutil.which("Xvfb"):
        pytest.skip("there is no Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset",
               "-screen", "0", "1600x1000x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()
