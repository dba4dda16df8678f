# SPDX-License-Identifier: GPL-3.0-or-later
"""The iterative receiver's gain and speed, by default on five Rayleigh paths."""

import functools
import itertools
from timeit import timeit

import link_runs as link
import numpy as np
from gnuradio import blocks, digital, fec, gr, stbc
from link_edge import FIVE_PATHS, Frames
from link_trials import snr_for_loss
from receivers import Recording, other_build, receive, stock_receive

# Each with where to start looking for 10% loss, when iterating and with one pass of ML.
MODES = [
    ("fgd_rate1", 4, 1, 2),
    ("fgd_rate1", 16, 6, 8),
    ("fgd_rate3_2", 4, 2, 5),
    ("fgd_rate3_2", 16, 8, 12),
    ("fgd_rate2", 4, 4, 7),
    ("fgd_rate2", 16, 9.5, 15),
]
TABLE = [
    *((code, order, rate) for code, order, *_ in MODES for rate in ("1/2", "ldpc-1/2")),
    ("fgd_rate1", 64, "ldpc-2/3"),
    ("fgd_rate2", 4, "3/4"),
    ("fgd_rate2", 4, "ldpc-3/4"),
    ("fgd_rate2", 16, "3/4"),
    ("fgd_rate2", 16, "ldpc-3/4"),
    ("fgd_rate2", 64, "3/4"),
]
DEFAULT_MSPS = 12.5
CHANNELS = {
    "five paths": FIVE_PATHS,
    "flat, correlated": {"profile": "flat", "tx_correlation": 0.7, "rx_correlation": 0.7},
}
TURNS = 7


def yardstick(args):
    """The receiver to compare with: another checkout's, or one pass of exact ML."""
    if args.beside:
        return other_build(args.beside)
    return functools.partial(receive, iterations=1)


def arrivals(receiver, samples, burst, **options):
    """Which frames arrive, and the speeds."""
    recording = Recording(samples)
    result = receiver(recording.paths, **{"threads": 0, **options})
    arrived = np.zeros(samples.shape[1] // burst, bool)
    arrived[np.round(np.divide(result["starts"], burst)).astype(int)] = True
    return arrived, result


def loss_of(receiver, frames):
    return lambda snr: 1 - arrivals(receiver, frames.at(snr), frames.burst)[0].mean()


def stock_speed():
    """Gives a function that times digital.ofdm_rx on clean QPSK."""
    packets = link.random_packets([500] * 100)
    graph = gr.top_block()
    tx = digital.ofdm_tx(packet_length_tag_key="packet_len", bps_payload=2)
    graph.connect(link.packet_source(packets), tx)
    sent = link.record(graph, tx, 1)
    recording = Recording(np.tile(link.still_channel(sent / sent.std(), 1, 25), 3))

    def speed():
        result = stock_receive(recording.paths)
        assert result["bytes"] > 0.9 * 3 * 500 * len(packets)
        return result["speed"]

    return speed


def edge_of(receiver, frames):
    """The SNR for 10% loss, sought from a little over what capacity needs."""
    bits = 8000 / frames.link.frame_len() * 80 / 48
    return snr_for_loss(loss_of(receiver, frames), round(3.3 * bits) - 2)


def edge(args):
    """The table of modes: the bit rate, the SNR for 10% loss, and the speed there."""
    stock = stock_speed()
    print(f"{stbc.instruction_sets()[0]}; speeds are medians of {TURNS} turns")
    print("| code | QAM | FEC | Mbit/s | SNR, dB | MS/s | times stock |")
    for code, order, rate in TABLE:
        frames = Frames(code, order, args.packets, fec=rate)
        snr = edge_of(receive, frames)
        recording = Recording(frames.at(snr))
        turns = [
            (receive(recording.paths, threads=0)["speed"], stock()) for _ in range(TURNS)
        ]
        speed, usual = np.median(turns, axis=0)
        print(
            f"| `{code}` | {order} | `{rate}` |"
            f" {8000 * DEFAULT_MSPS / frames.link.frame_len():.1f} |"
            f" {snr:.1f} | {speed:.0f} | {speed / usual:.1f} |",
            flush=True,
        )


def beside(args):
    """Our edge and our speed there, against another built checkout's, in turns.

    The other always gets the convolutional code, and with that both get the same samples.
    """
    other = other_build(args.checkout)
    print("mode                          dB   other  times as fast: 1 thread, all")
    for code, order, *_ in MODES:
        usual = Frames(code, order, args.packets)
        their_snr = edge_of(other, usual)
        theirs = Recording(usual.at(their_snr))
        for rate in args.fec:
            frames = Frames(code, order, args.packets, fec=rate)
            snr = edge_of(receive, frames)
            ours = theirs if rate == "1/2" else Recording(frames.at(snr))
            ratios = [
                np.median(
                    [
                        receive(ours.paths, threads=threads)["speed"]
                        / other(theirs.paths, threads=threads)["speed"]
                        for _ in range(2 * TURNS + 1)
                    ]
                )
                for threads in (1, 0)
            ]
            print(
                f"{code:12}{order:3} {rate:9} {snr:6.2f} {their_snr:6.2f}"
                f" {ratios[0]:6.2f} {ratios[1]:6.2f}",
                flush=True,
            )


def hopeless(args):
    """The time for frames that cannot be decoded, over that for frames at the edge."""
    for code, order, start_db, _ in [*MODES, ("fgd_rate2", 256, 21, None)]:
        frames = Frames(code, order, args.packets)
        at = snr_for_loss(loss_of(receive, frames), start_db)
        snrs = [at, at - 1.5, at - 3, min(0, at - 4.5)]
        recordings = [Recording(frames.at(snr)) for snr in snrs]
        turns = [[receive(each.paths) for each in recordings] for _ in range(TURNS)]
        speeds = np.array([[run["cpu_speed"] for run in turn] for turn in turns])
        times = np.median(speeds[:, :1] / speeds, axis=0)
        cells = [
            f"{snr:5.1f} dB {1 - len(run['starts']) / args.packets:4.0%} lost {time:.2f}"
            for snr, run, time in zip(snrs, turns[0], times)
        ][1:]
        print(f"{code:12}{order:3}-QAM ", " | ".join(cells), flush=True)


def rival_losses(frames, other, snr):
    """Our losses at an SNR, and the other's if it gets any frame that we lose."""
    samples = frames.at(snr)
    arrived, _ = arrivals(receive, samples, frames.burst)
    lost = (~arrived).sum()
    if not 0 < lost <= 0.2 * len(arrived):
        return lost, None
    ours_lost = samples[:, np.repeat(~arrived, frames.burst)]
    if not arrivals(other, ours_lost, frames.burst)[0].any():
        return lost, None
    return lost, (~arrivals(other, samples, frames.burst)[0]).sum()


def takes(receiver, code):
    frames = Frames(code, 4, 50)
    return arrivals(receiver, frames.at(30), frames.burst)[0].any()


def modes(args):
    """Every code, QAM and FEC rate: our losses from 20% down, and the speed at 30 dB.

    "3" is three frames lost, which the other receiver loses too. "3/5" is three against
    its five, and "!" marks where it loses fewer.
    """
    other = yardstick(args)
    codes = [code for code in args.codes if takes(other, code)]
    if unknown := sorted(set(args.codes) - set(codes)):
        print("The other receiver does not know", *unknown)
    for code, order, rate in itertools.product(codes, args.qam, args.fec):
        for name, channel in CHANNELS.items():
            frames = Frames(code, order, args.packets, channel, fec=rate)
            bits = 8000 / frames.link.frame_len() * 80 / 48
            snr, lost, cells = round(1.3 * bits) + 2 + 8 * (rate == "none"), None, []
            while lost != 0 and snr < 60:
                lost, theirs = rival_losses(frames, other, snr)
                if lost <= 0.2 * args.packets:
                    versus = "" if theirs is None else f"/{theirs}"
                    versus += "!" if theirs is not None and theirs < lost else ""
                    cells.append(f"{snr}dB:{lost}{versus}")
                snr += 4 if lost > 0.7 * args.packets else 2
            if channel is FIVE_PATHS:
                ours, theirs = (
                    arrivals(each, frames.at(30), frames.burst, threads=1)[1]["cpu_speed"]
                    for each in (receive, other)
                )
                cells.append(f"speed x{ours / theirs:.2f}")
            print(f"{code:22}{order:4} {rate:5}{name:17}", *cells, flush=True)


def outage(code, order, snrs, count=2000):
    """The chance that the channel's capacity is below the rate that the frame carries."""
    powers = 10 ** (FIVE_PATHS["path_powers_db"] / 10)
    taps = link.noise((count, 4, 2, 5), 0) * np.sqrt(powers / powers.sum())
    h = np.moveaxis(np.fft.fft(taps, 64)[..., np.r_[-26:0, 1:27]], 3, 1)
    gains = np.linalg.eigvalsh(h.conj().swapaxes(2, 3) @ h) / 4 * 64 / 52
    rate = code.num_symbols() / code.num_slots() * np.log2(order) / 2
    return [
        np.mean(np.log2(1 + 10 ** (snr / 10) * gains).sum(2).mean(1) < rate)
        for snr in snrs
    ]


def curves(args):
    """Draws loss and speed against SNR, beside one pass of exact ML and the outage."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 6.4), dpi=100, layout="constrained")
    (losses, speeds) = figure.subplots(2, 2, sharex="col", sharey="row")
    for n, (name, order, start_db, other_start_db) in enumerate(MODES):
        frames, column = Frames(name, order, args.packets), n % 2
        style = {"color": f"C{n // 2}", "markersize": 4}
        for iterations, first, line in (
            (stbc.ofdm_rx.default_iterations, start_db - 2, "o-"),
            (1, other_start_db - 1, "x--"),
        ):
            snrs = first + np.r_[0:5, 8] if iterations > 1 else first + np.r_[0:3, 4]
            recordings = [Recording(frames.at(snr)) for snr in snrs]
            turns = [
                [receive(r.paths, threads=0, iterations=iterations) for r in recordings]
                for _ in range(3)
            ]
            loss = [1 - len(run["starts"]) / args.packets or np.nan for run in turns[0]]
            label = name if iterations > 1 else None
            losses[column].semilogy(snrs, loss, line, label=label, **style)
            speed = np.max([[run["speed"] for run in turn] for turn in turns], axis=0)
            speeds[column].semilogy(snrs, speed, line, **style)
        snrs = np.arange(start_db - 6, start_db + 1, 0.25)
        chances = [chance or np.nan for chance in outage(frames.code, order, snrs)]
        losses[column].semilogy(snrs, chances, ":", **style)
    for line, label in (("o-", "iterative"), ("x--", "one pass of ML"), (":", "outage")):
        losses[0].plot([], [], "k" + line, markersize=4, label=label)
    figure.legend(*losses[0].get_legend_handles_labels(), loc="center right")
    figure.get_layout_engine().set(rect=(0, 0, 0.83, 1))
    for column, title in enumerate(("QPSK", "16-QAM")):
        losses[column].set(title=title, ylim=(5e-3, 1.2))
        speeds[column].set(xlabel="SNR per receive antenna (dB)")
    losses[0].set(ylabel="Packet loss")
    speeds[0].set(ylabel="Speed (MS/s)")
    ticks = [0.5, 1, 2, 5, 10, 20, 50]
    speeds[0].set_yticks(ticks, map(str, ticks))
    for axes in figure.axes:
        axes.grid(which="both", alpha=0.3)
    figure.savefig(args.output)


def decoder(_):
    """The time for a data bit in our BCJR decoder and in gr-fec's Viterbi decoder."""
    size, count = 1004, 500
    ours = stbc.fec_decoder(size)
    llrs = (2 * link.noise((ours.coded_bits(),), 0).real - 2).astype(np.float32)
    graph = gr.top_block()
    stock = fec.decoder(
        fec.cc_decoder.make(8 * size, 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED), 1, 1
    )
    soft = np.clip(128 + 16 * llrs, 0, 255).astype(np.uint8).tolist()
    source = blocks.vector_source_b(soft, True)
    graph.connect(source, stock, blocks.head(1, 8 * size * count), blocks.null_sink(1))
    times = timeit(lambda: ours.decode(llrs), number=count), timeit(graph.run, number=1)
    ours_ns, stock_ns = np.divide(times, 8e-9 * size * count)
    print(f"ns for a data bit: ours {ours_ns:.1f}, gr-fec {stock_ns:.1f}")
