# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles each installed example with grcc, and runs it."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import link_runs as link
import numpy as np
import pytest

HERE = Path(__file__).parent
VIRTUAL = HERE.parents[1] / "virtual_usrp" / "run"
NO_NAMESPACES = 77
TIMEOUT = 600

SIMULATED = ["smallest_chain", "flat_pilots", "pulse_shaping", "one_against_four",
             "live_link", "single_carrier"]
OTHERS = ["file_transfer", "udp_link", "usrp_transmitter", "usrp_receiver",
          "usrp_stages", "usrp_four_antennas", "ip_link", "soapy_transmitter",
          "soapy_receiver", "usrp_single_carrier", "own_fec"]


@pytest.fixture(scope="module")
def compiled(installed, installed_env, tmp_path_factory):
    """The folder with every example as a Python program."""
    folder = tmp_path_factory.mktemp("compiled")
    examples = sorted((installed / "share/gnuradio/examples/stbc").glob("*.grc"))
    assert [path.stem for path in examples] == sorted(SIMULATED + OTHERS)
    result = subprocess.run(["grcc", "-o", folder, *examples], env=installed_env,
                            cwd=folder, capture_output=True, text=True, timeout=TIMEOUT)
    output = result.stdout + result.stderr
    assert result.returncode == 0 and "Error" not in output, output
    return folder


@pytest.fixture
def window(compiled, display, installed_env, build_tree, tmp_path):
    """Runs an example's scenario during a with block, and checks that it passed."""
    env = dict(installed_env, DISPLAY=display, STBC_BUILD=str(build_tree),
               VIRTUAL_USRP_AIR=str(tmp_path), XDG_RUNTIME_DIR=str(tmp_path))

    @contextlib.contextmanager
    def run(name, serials="", radio=([], []), **more_env):
        example = compiled / f"{name}.py"
        command = [sys.executable, "-B", HERE / "example_window.py", example]
        if serials:
            b210s = ";".join(f"type=virtual,profile=b210,serial={s}" for s in serials)
            command = [VIRTUAL, *command, "--args", b210s, "--freq", "2.45e9"]
        command = [*radio[0], *command, *radio[1]]
        env.update(more_env)
        if "STBC_SCREENSHOTS" in os.environ:
            env["SCREENSHOT"] = f"{os.environ['STBC_SCREENSHOTS']}/{name}"
        log = tmp_path / f"{name}.txt"
        with log.open("w") as output, subprocess.Popen(
                command, env=env, cwd=tmp_path, stdin=subprocess.PIPE, stdout=output,
                stderr=output) as process:
            try:
                yield
                process.communicate(timeout=TIMEOUT)
            finally:
                process.kill()
        if process.returncode == NO_NAMESPACES:
            pytest.skip(log.read_text())
        assert process.returncode == 0, log.read_text()
        assert "Traceback" not in log.read_text(), log.read_text()

    return run


@pytest.mark.parametrize("name", SIMULATED)
def test_a_simulation_shows_what_it_claims(window, name):
    with window(name):
        pass


def test_the_usrp_receiver_hears_the_usrp_transmitter(window):
    with window("usrp_transmitter", "A"), window("usrp_receiver", "B", CODE="golden"):
        pass


def test_the_usrp_receiver_hears_four_antennas_on_two_b210s(window):
    frame = [], ["--samp-rate", "5e6", "--fft-len", "256"]
    with window("usrp_four_antennas", ["A", "B,skew=3e-6"], frame):
        with window("usrp_receiver", "C", frame, CODE="fgd_rate3_2"):
            pass


def test_the_stages_carry_packets_over_one_usrp(window):
    with window("usrp_stages", "A"):
        pass


def test_a_single_carrier_crosses_one_usrp_without_errors_at_30_db(window):
    # One of two antennas is 12 dB under full scale, the noise is 85 dB under it, and the
    # matched filter gains 9 dB. So this loss leaves 3 - 12 + 85 + 9 - 55 = 30 dB.
    radio = [VIRTUAL], ["--args", "type=virtual,profile=b210,loss=55", "--freq", "2.45e9"]
    with window("usrp_single_carrier", radio=radio):
        pass


def test_the_file_transfer_returns_the_file_or_says_that_it_did_not(
        compiled, installed_env, tmp_path):
    def transfer(*arguments):
        return subprocess.run(
            [sys.executable, compiled / "file_transfer.py", *arguments], cwd=tmp_path,
            env=installed_env, capture_output=True, text=True, timeout=TIMEOUT)

    result = transfer()
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "received_file").read_bytes() == Path(
        "/usr/share/common-licenses/GPL-3").read_bytes()

    result = transfer("--source", __file__, "--target", "lost", "--snr-db=-10")
    assert result.returncode == 1 and "did not arrive whole" in result.stderr
    assert not (tmp_path / "lost").exists()


def test_gr_fec_mends_frames_that_fail_their_crc(compiled, installed_env):
    with subprocess.Popen([sys.executable, compiled / "own_fec.py"], env=installed_env,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                          stderr=subprocess.STDOUT) as process:
        missing = {"failed its CRC-32", b"Four antennas!  ".hex(" ")}
        while missing and (line := process.stdout.readline()):
            missing = {text for text in missing if text not in line}
        process.communicate("\n", timeout=TIMEOUT)
    assert not missing and process.returncode == 0


def isolated(*needed):
    """The start of a command that runs off the network, where `needed` must work."""
    command = ["unshare", "-rnm"]
    probe = subprocess.run([*command, *(needed or ["true"])], capture_output=True)
    if probe.returncode:
        pytest.skip(f"this system forbids {' '.join(probe.args)}: {probe.stderr}")
    return command


@pytest.mark.parametrize("name, needed", [("udp_link", "true"),
                                          ("ip_link", "ip tuntap add mode tun")])
def test_datagrams_return_and_an_overload_leaves_no_long_queue(
        compiled, installed_env, name, needed):
    command = [sys.executable, "-B", HERE / "datagrams.py", compiled / f"{name}.py"]
    env = dict(installed_env, GR_CONF_LOG_LOG_FILE="stderr")
    result = subprocess.run([*isolated(*needed.split()), *command], env=env,
                            capture_output=True, text=True, timeout=TIMEOUT)
    assert result.returncode == 0, result.stderr
    # Of 4000. Linux itself holds up to 500 for an interface.
    assert "max_queue, 32, are waiting" in result.stderr and int(result.stdout) < 1000
    assert name == "ip_link" or "a PDU has 8001 bytes" in result.stderr


def soapy_radio(build_tree, antenna, args):
    """A command's start and end for the test driver. SoapySDR loads all of its other
    drivers too, and some of them search the network."""
    start = [*isolated(), "env", f"SOAPY_SDR_PLUGIN_PATH={build_tree}/tests/soapy_driver"]
    return start, ["--driver", "file_radio", "--args", args, "--antenna", antenna,
                   "--freq", "915e6", "--samp-rate", "2e6"]


def test_a_file_crosses_from_the_soapy_transmitter_to_the_soapy_receiver(
        compiled, installed_env, build_tree, window, tmp_path):
    (tmp_path / "sent").write_bytes(data := link.random_packets([30_000])[0])
    start, end = soapy_radio(build_tree, "TX", "path=air")
    command = [*start, sys.executable, compiled / "soapy_transmitter.py", *end,
               "--source", "sent", "--repeat", "1"]
    subprocess.run(command, env=installed_env, cwd=tmp_path, check=True, timeout=TIMEOUT)

    air = np.fromfile(tmp_path / "air", "<c8").reshape(-1, 2)
    first, last = np.flatnonzero(air[:, 0])[[0, -1]]
    assert 0.5 < abs(air.view("<f4")).max() < 1 and len(air) - last > 1 << 20
    # An overflow spoils a frame of the first pass, and the second makes up for it.
    heard = link.still_channel(air[first:last + 200].T, snr_db=30) / 4
    heard.T.tofile(tmp_path / "heard")
    radio = soapy_radio(build_tree, "RX", "path=heard,overflow=4000")
    with window("soapy_receiver", radio=radio):
        pass
    assert (tmp_path / "received_file").read_bytes() == data
