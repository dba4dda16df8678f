# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels as other tools save them give the clean array's result, or name the cause."""

import numpy as np
import pytest
import scipy.io
from gnuradio import stbc
from gnuradio.stbc.simulation import Interrupted
from gnuradio.stbc.simulation.accumulator import Accumulator

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def gains(*shape):
    """Of mean power 1, with all taps."""
    deviation = (2 * (shape[1] if len(shape) == 4 else 1)) ** -0.5
    pairs = np.random.default_rng(3).normal(0, deviation, (*shape, 2))
    return pairs.view(complex)[..., 0]


def as_pairs(array):
    return np.stack([array.real, array.imag], axis=-1)


@pytest.fixture
def saved(tmp_path):
    def save(array, suffix="npy"):
        path = tmp_path / f"h.{suffix}"
        if suffix == "npy":
            np.save(path, array)
        else:
            scipy.io.savemat(path, {"H": array, "snr": 3}, do_compression=True)
        return path

    return save


def bit_errors(channels, code="alamouti", num_rx=2, snr_db=3):
    (result,) = stbc.ber(code, 4, num_rx, snr_db, channels=channels, codewords=999)
    return result.bit_errors


def lost(channels, code="alamouti", num_rx=2, snr_db=3, **more):
    (result,) = stbc.per(code, 4, num_rx, snr_db, channels=channels, packets=50,
                         packet_bytes=30, speed=False, **more)
    return result.packet_errors, result.mean_passes


def test_pairs_of_real_and_imaginary_parts_are_joined(saved, capsys):
    flat, responses = gains(9, 2, 2), gains(9, 3, 2, 2)
    assert bit_errors(saved(np.asfortranarray(as_pairs(flat)))) == bit_errors(flat) > 0
    assert "read (9, 2, 2, 2) as (n, Nt, Nr, [re, im])" in capsys.readouterr().err
    assert lost(saved(as_pairs(responses)), snr_db=0) == lost(responses, snr_db=0)


def test_a_shape_with_two_meanings_is_told(saved, capsys):
    with pytest.warns(UserWarning, match=r"two ways.*\(n, Nt, Nr, \[re, im\]\), save"):
        lost(saved(as_pairs(gains(9, 2, 2))))
    assert "as (n, taps, Nt, Nr), with real gains" in capsys.readouterr().err
    lost(saved(as_pairs(gains(9, 2, 2)).astype(complex)))


def test_a_delay_of_all_taps_costs_no_packet(saved, capsys):
    clean = gains(9, 3, 2, 2)
    late = np.pad(clean, [(0, 0), (300, 0), (0, 0), (0, 0)])
    assert lost(saved(late), snr_db=0) == lost(clean, snr_db=0)
    assert "the first 300 taps are empty" in capsys.readouterr().err
    # A sounder leaves noise in them.
    assert lost(late + 1e-4, snr_db=25)[0] == 0


def test_responses_per_carrier_are_told_from_taps(saved):
    per_carrier = np.fft.fft(gains(9, 3, 2, 2), 64, axis=1)
    with pytest.warns(UserWarning, match="outside the prefix of 16.*per carrier.*ifft"):
        lost(saved(per_carrier))
    assert lost(np.fft.ifft(per_carrier, axis=1), snr_db=25)[0] == 0


@pytest.mark.parametrize("code, shape, run", [
    ("alamouti", (9, 2, 1), bit_errors), ("siso", (9, 1, 1), bit_errors),
    ("alamouti", (9, 2, 1), lost), ("alamouti", (9, 2, 2, 1), lost),
    ("siso", (9, 3, 1, 1), lost),
])
def test_matlab_may_drop_the_last_axes(saved, code, shape, run):
    clean = short = gains(*shape)
    while short.ndim > 2 and short.shape[-1] == 1:
        short = short[..., 0]
    assert run(saved(short, "mat"), code, 1) == run(clean, code, 1)


@pytest.mark.parametrize("shape, advice", [
    ((2, 4, 4, 100), r"if it is \(Nr, Nt, taps, n\).* permute\(H, \[4 3 2 1\]\)$"),
    ((9, 3, 4), "dropped its last axis, ask for 1 receive antenna$"),
    ((9, 3, 2, 4), r"\(Nr, Nt\), save permute\(H, \[1 2 4 3\]\)$"),
])
def test_the_advice_fits_the_shape(saved, shape, advice):
    with pytest.raises(ValueError, match=advice):
        lost(saved(gains(*shape), "mat"), "fgd_rate1")


def test_path_loss_is_made_up_by_the_snr():
    clean = gains(9, 2, 2)
    assert bit_errors(1e-6 * clean, snr_db=123) == bit_errors(clean) > 0
    with pytest.raises(ValueError, match=r"300 dB is 1[78]\d\.\d dB with the channels'"):
        bit_errors(1e-6 * clean, snr_db=300)


def test_a_run_can_stop_and_resume_within_a_pass_through_the_channels(tmp_path,
                                                                      monkeypatch):
    call = {"channels": gains(50_000, 1, 1), "errors": 5, "workers": 1}
    expected, add = stbc.ber("siso", 4, 1, 0, **call), Accumulator.add
    assert expected[0].codewords == 50_176

    def add_and_interrupt(*arguments):
        add(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(Interrupted) as stopped:
        patch.setattr(Accumulator, "add", add_and_interrupt)
        stbc.ber("siso", 4, 1, 0, checkpoint=tmp_path / "kept", **call)
    (early,) = stopped.value.results
    assert (early.codewords, early.finished) == (256, False) and early.codeword_errors > 5
    firsts = []
    monkeypatch.setattr(Accumulator, "add",
                        lambda *given: (firsts.append(given[1].first), add(*given)))
    assert stbc.ber("siso", 4, 1, 0, checkpoint=tmp_path / "kept", **call) == expected
    assert min(firsts) == 256
