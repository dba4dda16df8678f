# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC encoder and decoder, beside a NumPy model."""

import zlib

import ldpc_model
import numpy as np
import pytest
from gnuradio import stbc

#: Each with an Eb/N0 in dB at which messages of 1000 bytes begin to be lost.
EDGES = {"ldpc-1/2": 0.9, "ldpc-2/3": 1.7, "ldpc-3/4": 2.3, "ldpc-5/6": 3.0}


def noisy_llrs(bits, message_bytes, ebn0_db, rng):
    mean = 4 * 10 ** (ebn0_db / 10) * 8 * message_bytes / len(bits)
    return mean * (2.0 * bits - 1) + np.sqrt(2 * mean) * rng.standard_normal(len(bits))


def test_the_base_graphs_are_the_standards():
    tables = [ldpc_model.base_graph(number).astype(">u2") for number in (1, 2)]
    assert [zlib.crc32(table.tobytes()) for table in tables] == [0x2EA8D020, 0x0F7CC5F1]


@pytest.mark.parametrize("fec", EDGES)
def test_the_encoder_matches_the_model(fec):
    rng = np.random.default_rng(1)
    # On both sides of each choice of base graph, filled columns and number of blocks.
    for size in [1, 24, 25, 36, 37, 70, 71, 80, 81, 478, 479, 1056, 1057, 2113, 8004]:
        message, model = rng.bytes(size), ldpc_model.Code(size, fec)
        expected = model.encode(message)[: model.least_bits]
        assert np.array_equal(stbc.fec_decoder(size, fec).encode(message), expected)


@pytest.mark.parametrize("fec", EDGES)
@pytest.mark.parametrize(
    "size, above_db", [(1, 0), (5, 1), (90, -1), (300, 9), (1100, 0.3)]
)
def test_the_decoder_matches_the_model_on_every_target(fec, size, above_db):
    rng, model = np.random.default_rng(size), ldpc_model.Code(size, fec)
    bits = model.encode(rng.bytes(size))[: model.least_bits]
    llrs = noisy_llrs(bits, size, EDGES[fec] + above_db, rng)
    sixths = np.rint(6 * llrs)
    expected, expected_extrinsic = model.decode(sixths.clip(-48, 48))
    for target in stbc.instruction_sets():
        decoder = stbc.fec_decoder(size, fec, target)
        for _ in range(2):
            message, extrinsic = decoder.decode(sixths / 6)
            assert message == expected
            np.testing.assert_allclose(6 * extrinsic, expected_extrinsic, atol=1e-3)


# Shannon's limits for BPSK at these rates.
@pytest.mark.parametrize("fec, limit_db", [*zip(EDGES, [0.19, 1.06, 1.63, 2.36])])
def test_the_code_works_within_1_db_of_capacity(fec, limit_db):
    rng, decoder = np.random.default_rng(2), stbc.fec_decoder(1004, fec)
    lost = 0
    for _ in range(100):
        message = rng.bytes(1004)
        llrs = noisy_llrs(decoder.encode(message), 1004, limit_db + 1, rng)
        lost += decoder.decode(llrs)[0] != message
    assert lost <= 5


def test_the_encoder_refuses_a_message_of_another_size():
    with pytest.raises(ValueError, match="has 3 bytes; it must have 4"):
        stbc.fec_decoder(4, "ldpc-1/2").encode(b"abc")
