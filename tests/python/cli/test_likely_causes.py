# SPDX-License-Identifier: GPL-3.0-or-later
"""When packets are lost, the commands name the cause, and their remedy works."""

import json
import re

import link_runs
import numpy as np
import pytest


def causes(result):
    return re.findall(r"^cause +([^:]+):", result.stdout, re.M)


@pytest.mark.parametrize("cause, trouble, advice, remedy", [
    ("motion", "--rate 1e6 --doppler 700 --qam 16", "higher --rate", "--rate 12.5e6"),
    ("motion", "--fft-len 1024 --doppler 600 --qam 64 --snr 35", "smaller --fft-len",
     "--fft-len 64"),
    ("echoes", "--channel etu --fft-len 64 --qam 256 --snr 40", "larger --fft-len",
     "--fft-len 512"),
    ("echoes", "--channel eva --fft-len 256 --cp-len 8 --qam 256 --fec none --snr 50",
     "--cp-len 64", "--cp-len 64"),
    ("a carrier offset, a wrong rate or another system",
     "--rate 1e6 --doppler 5 --freq-offset 200k", "raise --rate",
     "--rate 12.5e6"),
    ("too little SNR for this mode", "--qam 64 --snr 7", "lower --qam", "--qam 4"),
])
def test_loopback_names_the_cause_and_a_remedy(
        gr_stbc, sent, cause, trouble, advice, remedy):
    command = "loopback", sent, "--passes", 1, *trouble.split()
    result = gr_stbc(*command)
    assert result.returncode == 1 and causes(result) == [cause], result.stdout
    assert advice in result.stdout
    result = gr_stbc(*command, *remedy.split())
    assert re.search(r" [012] of 21 packets lost", result.stdout), result.stdout
    assert not causes(result)


def test_failed_frames_are_measured(gr_stbc, sent):
    options = "--channel awgn --snr 8 --qam 256 --passes 1".split()
    result = gr_stbc("loopback", sent, *options)
    assert " 0 good" in result.stdout
    assert float(re.search(r"measured +SNR (\S+)", result.stdout)[1]) == pytest.approx(
        8, abs=1)


@pytest.mark.parametrize("fec, edge_db", [("1/2", 6.4), ("ldpc-1/2", 3.9)])
def test_the_snr_that_is_asked_for_is_near_the_modes_own(gr_stbc, sent, fec, edge_db):
    options = "--code fgd_rate1 --qam 16 --snr 1 --passes 1 --fec".split()
    result = gr_stbc("loopback", sent, *options, fec)
    needed = re.search(r"needs\s+about\s+(\d+)", result.stdout)
    assert int(needed[1]) == pytest.approx(edge_db, abs=1.5)


def test_iterations_deliver_what_one_pass_loses(gr_stbc, sent):
    def lost(*options):
        edge = "--code fgd_rate2 --qam 16 --snr 14 --doppler 500 --passes 1".split()
        result = gr_stbc("loopback", sent, *edge, *options)
        return int(re.search(r"(\d+) of 21 packets lost", result.stdout)[1])

    assert lost() < lost("--iterations", 1)


@pytest.fixture
def receive(gr_stbc, sent, out, tmp_path):
    """Runs rx on a recording of the file's frames, which a function has changed."""
    meta, data = tmp_path / "x.sigmf-meta", tmp_path / "x.sigmf-data"
    # With FEC, the link would outlast the interference.
    assert gr_stbc("tx", sent, "--record", meta, "--fec", "none").returncode == 0
    heard = link_runs.still_channel(np.fromfile(data, "<c8").reshape(-1, 4).T, snr_db=40)

    def receive(change, *options, captures=()):
        change(heard).T.astype("<c8").tofile(data)
        fields = {"core:datatype": "cf32_le", "core:num_channels": 2,
                  "core:sample_rate": 12.5e6}
        meta.write_text(json.dumps({"global": fields, "captures": list(captures)}))
        return gr_stbc("rx", "--recording", meta, "-o", out, *options)

    return receive


def test_swapped_i_and_q_are_named_and_undone(receive):
    result = receive(np.conj)
    assert causes(result) == ["swapped I and Q"] and "--swap-iq" in result.stdout
    assert receive(np.conj, "--swap-iq").returncode == 0


def test_interference_is_named_with_its_frequency(receive):
    def jam(heard):
        # Noise in a tenth of the band, 2.5 MHz up, from another side at each antenna.
        spectrum = np.fft.fft(link_runs.noise(heard.shape, 0))
        spectrum[:, abs(np.fft.fftfreq(heard.shape[1]) - 0.2) > 0.05] = 0
        return heard + 30 * heard.std() * np.fft.ifft(spectrum)

    result = receive(jam)
    assert causes(result)[:1] == ["interference"], result.stdout
    assert 1800 < int(re.search(r"\+(\d+) kHz from the centre", result.stdout)[1]) < 3200


def test_lost_samples_are_put_down_to_a_slow_receiver(receive):
    # As --record writes it after overflows: 500 samples are missing before each of these.
    resumed = [4000, 13_000, 20_100, 31_000, 38_500, 51_000, 60_000]
    captures = [{"core:sample_start": index - 500 * gaps, "core:global_index": index}
                for gaps, index in enumerate([0, *resumed])]

    def overflow(heard):
        return np.delete(heard, np.add.outer(resumed, np.arange(-500, 0)).ravel(), axis=1)

    result = receive(overflow, captures=captures)
    assert causes(result) == ["a receiver that is too slow"], result.stdout
