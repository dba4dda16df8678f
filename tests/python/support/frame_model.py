# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter in NumPy that follows docs/frame-format.md, sharing nothing with ours."""

import binascii
import functools
import itertools
import math
import struct
import zlib

import ldpc_model
import numpy as np

#: For each version of the header, by their values in it.
FEC_RATES = {
    1: ["none", "1/2", "3/4"],
    2: ["ldpc-1/2", "ldpc-2/3", "ldpc-3/4", "ldpc-5/6"],
}
PERIOD = 65535


@functools.cache
def sequence():
    c = [int(bit) for bit in f"{0xACE1:016b}"]
    while len(c) < PERIOD:
        c.append(c[-16] ^ c[-14] ^ c[-13] ^ c[-11])
    return np.array(c)


def crc16(data):
    return binascii.crc_hqx(data, 0xFFFF)


def code_id(weights):
    count, slots, num_tx = weights.shape
    parts = np.stack([weights.real, weights.imag], -1).ravel()
    numbers = [count // 2, slots, num_tx, *np.rint(32 * np.pi * parts).astype(int)]
    return crc16(struct.pack(f">{len(numbers)}h", *numbers))


def header_fields(version, num_tx, code_id, length, qam_order, fec, sequence):
    qam = int(math.log2(qam_order)) // 2 - 1
    last = qam << 14 | fec << 12 | sequence
    return struct.pack(">BHHH", version << 4 | num_tx - 1, code_id, length, last)


def fec_encode(data, fec):
    bits = np.unpackbits(np.frombuffer(data, np.uint8)).astype(int)
    if fec == "none":
        return bits
    taps = ([1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1])
    coded = np.stack([np.convolve(bits, g) % 2 for g in taps], 1).ravel()
    dropped = np.isin(np.arange(len(coded)) % 6, [3, 4]) & (fec == "3/4")
    return coded[~dropped]


def step(cycle):
    return next(s for s in itertools.count(3 * cycle // 8) if math.gcd(s, cycle) == 1)


def fill_grid(coded, blocks, carriers, width, start, planes=1):
    depth = blocks * width // planes
    i = np.arange(planes * depth * carriers)
    plane, row, column = np.unravel_index(i, (planes, depth, carriers))
    place = (row + column * step(depth)) % depth * planes + plane
    grid = np.zeros((blocks, carriers, width), int)
    grid[place // width, column * step(carriers) % carriers, place % width] = (
        coded[i % len(coded)] ^ sequence()[(start + i) % PERIOD]
    )
    return grid


def qam(bits, order):
    half = int(math.log2(order)) // 2
    binary = np.cumsum(bits.reshape(*bits.shape[:-1], -1, 2, half), -1) % 2
    level = 2 * (binary @ 2 ** np.arange(half)[::-1]) + 1 - 2**half
    return (level[..., 0] + 1j * level[..., 1]) * math.sqrt(1.5 / (order - 1))


class Layout:
    def __init__(self, num_tx=4, fft_len=64, cp_len=16):
        self.num_tx, self.fft_len, self.cp_len = num_tx, fft_len, cp_len
        self.ports = max(4, 2 ** math.ceil(math.log2(num_tx)))
        self.used = 52 * fft_len // 64
        self.carriers = np.arange(self.used)
        self.k = self.carriers - self.used // 2 + (self.carriers >= self.used // 2)
        self.pilots = self.carriers[self.carriers % 13 == 6]
        self.data = self.carriers[self.carriers % 13 != 6]
        self.header_symbols = math.ceil(144 / len(self.data))

    def symbol_start(self, n):
        return 5 * self.fft_len // 2 + n * (self.fft_len + self.cp_len)

    def block_symbols(self, blocks, slots):
        """The OFDM symbols of each block, of shape (blocks, slots)."""
        b = np.arange(blocks)[:, None]
        trainings = 1 + b // (64 // slots)
        return trainings * self.ports + self.header_symbols + b * slots + np.arange(slots)

    def preamble(self):
        tones = self.k[(self.k % 4 == 0) & (abs(self.k) >= 8)]
        n = np.arange(self.symbol_start(0))
        out = np.zeros((self.num_tx, len(n)), complex)
        for j, k in enumerate(tones):
            turns = j * j / (2 * len(tones)) + k * n / self.fft_len
            out[j % self.num_tx] += np.exp(2j * np.pi * turns) / math.sqrt(len(tones))
        return out

    def frame(self, header, codewords):
        """header: 9 bytes. codewords: (blocks, data carriers, slots, antennas)."""
        blocks, _, slots, code_tx = codewords.shape
        payload = self.block_symbols(blocks, slots).ravel()
        n = np.arange(payload[-1] + 1)[:, None]

        m = n * self.used + self.carriers
        cells = qam(sequence()[np.stack([2 * m, 2 * m + 1], -1) % PERIOD], 4)[..., 0]
        coded = fec_encode(header, "1/2")
        bits = fill_grid(coded, self.header_symbols, len(self.data), 2, 0)
        cells[self.ports + n[: self.header_symbols], self.data] = qam(bits, 4)[..., 0]
        cells[payload[:, None], self.data] = 0

        antenna = (n + self.carriers) % self.ports % self.num_tx
        grid = np.array([cells * (antenna == a) for a in range(self.num_tx)])
        by_symbol = codewords.transpose(3, 0, 2, 1).reshape(code_tx, len(payload), -1)
        grid[:code_tx, payload[:, None], self.data] = by_symbol

        t = np.arange(-self.cp_len, self.fft_len)
        waves = np.exp(2j * np.pi * np.outer(self.k, t) / self.fft_len)
        symbols = (grid @ waves).reshape(self.num_tx, -1) / math.sqrt(self.used)
        return np.concatenate([self.preamble(), symbols], 1)

    def cross_faded(self, frame, rolloff):
        rise = np.sin(np.pi * np.arange(1, rolloff) / (2 * rolloff)) ** 2
        ends = range(self.symbol_start(0), frame.shape[1] + 1, self.fft_len + self.cp_len)
        out = np.zeros((len(frame), frame.shape[1] + len(rise)), complex)
        for start, end in zip([0, *ends], ends):
            t = np.arange(start, end + len(rise))
            window = np.concatenate([rise, np.ones(end - start - len(rise)), 1 - rise])
            out[:, t] += window * frame[:, np.where(t < end, t, t - self.fft_len)]
        return out


def frame(packet, weights, qam_order=4, fec="1/2", sequence=0, layout=None, lies=()):
    """One frame, (antennas, samples). lies replaces header fields, under a good check."""
    layout = layout or Layout(weights.shape[2])
    version = 1 if fec in FEC_RATES[1] else 2
    truth = dict(
        version=version,
        num_tx=layout.num_tx,
        code_id=code_id(weights),
        length=len(packet),
        qam_order=qam_order,
        fec=FEC_RATES[version].index(fec),
        sequence=sequence,
    )
    check = zlib.crc32(header_fields(**truth) + packet)
    payload = packet + struct.pack("<I", check)
    if version == 1:
        coded = fec_encode(payload, fec)
        least, planes = len(coded), 1
    else:
        ldpc = ldpc_model.Code(len(payload), fec)
        coded = ldpc.encode(payload)
        least, planes = ldpc.least_bits, int(math.log2(qam_order)) // 2
    width = len(weights) // 2 * int(math.log2(qam_order))
    blocks = math.ceil(least / (len(layout.data) * width))
    grid = fill_grid(coded, blocks, len(layout.data), width, 16 * sequence, planes)
    s = qam(grid, qam_order)
    x = np.stack([s.real, s.imag], -1).reshape(blocks, len(layout.data), -1)

    fields = header_fields(**{**truth, **dict(lies)})
    header = fields + struct.pack(">H", crc16(fields))
    return layout.frame(header, np.tensordot(x, weights, 1))
