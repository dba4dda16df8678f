# SPDX-License-Identifier: GPL-3.0-or-later
"""The link where it is about to fail. Tests run this small, benchmarks at full size."""

import link_runs as link
import numpy as np
from gnuradio import analog, gr, stbc
from gnuradio.stbc.simulation.link_run import UNIT_PACKETS, unit_signal
from gnuradio.stbc.simulation.per_sweep import per_points
from scipy import signal

#: Five Rayleigh paths a sample apart, each 3 dB weaker than the last.
FIVE_PATHS = {
    "path_delays": np.arange(5) / link.SAMP_RATE,
    "path_powers_db": -3.0 * np.arange(5),
}


class Frames:
    """Packets of 1000 bytes as `per` sends them, to two antennas or more."""

    def __init__(self, code, qam_order, count, channel=FIVE_PATHS, **options):
        self.code = stbc.code(code)
        options = {"samp_rate": link.SAMP_RATE, **channel, **options}
        num_rx = max(2, self.code.min_rx())
        self.link = per_points([self.code], qam_order, num_rx, 200, **options)[0].setup
        units = [unit_signal(self.link, unit) for unit in range(count // UNIT_PACKETS)]
        self.burst = self.link.frame_len() + self.link.gap()
        length = UNIT_PACKETS * self.burst
        self.clean = np.concatenate([unit.samples[:, :length] for unit in units], 1)
        self.packets = [packet for unit in units for packet in unit.packets]
        self.noise = link.noise(self.clean.shape, 0)

    def at(self, snr_db):
        return self.clean + self.noise * np.float32(10 ** (-snr_db / 20))

    def loss(self, samples, **options):
        """The share that is lost, after a check that nothing else arrives."""
        arrived = link.data_of(link.receive(samples, **options))
        assert set(arrived) <= set(self.packets)
        return 1 - len(arrived) / len(self.packets)


class Rays:
    """The packets of some Frames along paths that each have one Doppler shift."""

    def __init__(self, frames, delays=(0, 2)):
        """The delays are in samples. A path has Rayleigh gains, new for each packet."""
        setup, count = frames.link, len(frames.packets)
        sent = link.transmit(
            frames.packets, frames.code, setup.qam_order, setup.fec, padding=setup.gap())
        bursts = sent.reshape(len(sent), count, frames.burst).swapaxes(0, 1)
        self.paths = []
        for seed, delay in enumerate(delays):
            gains = link.noise((count, setup.num_rx, len(sent)), 0, 100 + seed)
            heard = (gains @ bursts).swapaxes(0, 1).reshape(setup.num_rx, -1)
            self.paths.append(np.roll(heard, delay, 1))
        self.noise = frames.noise

    def at(self, snr_db, shifts, powers_db=0):
        """The shifts are in carriers."""
        powers = 10 ** (np.broadcast_to(powers_db, len(shifts)) / 10)
        sizes = np.sqrt(powers / powers.sum()).astype(np.float32)
        rays = zip(self.paths, shifts, sizes)
        clean = sum(turned(size * path, shift / 64) for path, shift, size in rays)
        return clean + self.noise * np.float32(10 ** (-snr_db / 20))


def turned(samples, cycles_per_sample):
    count, row = samples.shape[-1], 1024  # an outer product is far quicker than exp()
    coarse, fine = (
        np.exp(2j * np.pi * cycles_per_sample * steps).astype(np.complex64)
        for steps in (np.arange(0, count, row), np.arange(row))
    )
    return samples * np.outer(coarse, fine).ravel()[:count]


def with_gain_steps(frames, samples, step_db):
    """The gain steps at a random sample of each payload, and back after the frame."""
    payload, end = 720, frames.link.frame_len()
    starts = np.random.default_rng(1).integers(payload, end, (len(frames.packets), 1))
    after = (np.arange(frames.burst) >= starts).ravel()
    return samples * np.where(after, 10 ** (step_db / 20), 1).astype(np.float32)


def with_gain_ramps(frames, samples, change_db):
    """The gain moves evenly in dB over each frame, and goes back before the next."""
    share = np.arange(frames.burst) / frames.link.frame_len()
    gains = 10 ** (change_db * np.minimum(share, 1) / 20)
    return samples * np.tile(gains.astype(np.float32), len(frames.packets))


def with_gaps(frames, snr_db, gap):
    """The frames with so many more samples of noise before each."""
    bursts = frames.clean.reshape(len(frames.clean), -1, frames.burst)
    clean = np.pad(bursts, ((0, 0), (0, 0), (gap, 0))).reshape(len(bursts), -1)
    return clean + link.noise(clean.shape, snr_db)


def with_tone(samples, level_db, frequency):
    """The frequency is in cycles a sample, and the level is over the signal's."""
    tone = turned(np.ones(samples.shape[1], np.complex64), frequency)
    return samples + np.float32(10 ** (level_db / 20)) * np.complex64([[1], [1j]]) * tone


def with_band_noise(samples, level_db, frequency, width=0.06):
    """Each antenna gets noise of its own, so that no null can take it out."""
    taps = signal.firwin(129, width).astype(np.float32)
    white = link.noise(samples.shape, -level_db, seed=1)
    narrow = signal.oaconvolve(white, taps[None] / np.linalg.norm(taps), "same")
    return samples + turned(narrow, frequency)


def with_jammer(samples, level_db):
    """White noise from one direction."""
    jammer = link.noise(samples.shape[1:], -level_db, seed=1)
    return samples + np.complex64([[1], [1j]]) * jammer


def behind_agc(samples, rates=(0.1, 0.01)):
    """The rates of attack and decay are the block's own. GRC's are 100 times less."""

    def one_antenna(stream):
        graph, agc = gr.top_block(), analog.agc3_cc(*rates)
        graph.connect(link.array_source(stream), agc)
        return link.record(graph, agc, 1)[0]

    return np.array([one_antenna(stream) for stream in samples])


def wifi_like(count, seed=0):
    """Bursts with IEEE 802.11a's short training, and then OFDM symbols of random QPSK."""
    rng = np.random.default_rng(seed)
    short = np.zeros(64, complex)
    tones = [-24, -20, -16, -12, -8, -4, 4, 8, 12, 16, 20, 24]
    short[tones] = np.array([1, -1, 1, -1, -1, 1, -1, -1, 1, 1, 1, 1]) * (1 + 1j)
    training = np.tile(np.fft.ifft(short)[:16], 10) * 64 / np.sqrt(24)
    cells = np.zeros((count, 20, 64), np.complex64)
    used = np.r_[-26:0, 1:27]
    cells[..., used] = 1j ** rng.integers(0, 4, (count, 20, 52))
    symbols = np.fft.ifft(cells) * 64 / np.sqrt(52)
    payloads = np.concatenate([symbols[..., -16:], symbols], 2).reshape(count, -1)
    bursts = np.hstack([np.tile(training, (count, 1)), payloads, np.zeros((count, 240))])
    offsets = rng.uniform(-2, 2, (count, 1)) / 64
    bursts *= np.exp(2j * np.pi * offsets * np.arange(bursts.shape[1]))
    heard = (link.noise((2, count, 1), 0, seed) * bursts).reshape(2, -1)
    return (heard + link.noise(heard.shape, 25, seed + 1)).astype(np.complex64)
