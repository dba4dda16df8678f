# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the figures of docs/link.md. Run it through scripts/in-build."""

import argparse
import sys
from pathlib import Path
from time import sleep
from timeit import timeit

from gnuradio import blocks, gr, stbc

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python" / "support"))
import at_the_edge  # noqa: E402
import impairments  # noqa: E402
import link_runs as link  # noqa: E402
import link_trials as trials  # noqa: E402
from link_edge import wifi_like  # noqa: E402


def delivery(_):
    """Packets of 1000 that arrive at 25 dB with every impairment, and with faults."""
    cases = [
        (f"{code}, {order}-QAM", code, order, {}) for code, order in trials.HARD_MODES
    ]
    cases += [(name, "fgd_rate1", 4, fault) for name, fault in trials.FAULTS.items()]
    for seed, (name, code, order, fault) in enumerate(cases):
        count = trials.delivered_on_hard_channel(code, order, 50, 20, seed, **fault)
        print(f"{name:22} {count:5} of 1000", flush=True)


def lengths(_):
    """Every length from 1 to 8000 bytes on a still channel, back to back."""
    for first in range(1, 8001, 500):
        packets = link.random_packets(range(first, first + 500), first)
        reception = link.send_over(packets, "fgd_rate1", 16, snr_db=30, seed=first)
        count = link.count_delivered(packets, reception)
        print(f"{first:4} to {first + 499:4} bytes: {count} of 500", flush=True)


def silence(_):
    """What 100 million samples without a frame give."""
    for kind in ("noise", "tone", "tone in noise"):
        stats = trials.stats_without_signal(kind, 100_000_000)
        print(f"{kind:14} {stats.packets} packets, {stats.frames_seen} frames seen")
    seen = sum(link.receive(wifi_like(2500, n)).stats.frames_seen for n in range(20))
    print(f"{'Wi-Fi training':14} {seen} frames seen")


def informed(args):
    """The SNR for 10% loss, beside a receiver that is given the truth."""
    for code, start_db in (("fgd_rate1", 2), ("fgd_rate2", 7)):
        ours, best = trials.snr_beside_informed(code, args.packets, start_db)
        print(f"{code}: {ours:.2f} dB, informed {best:.2f} dB, gap {ours - best:.2f} dB")


def transmitter(_):
    """Samples per second of ofdm_tx, beside the stock receiver."""
    stock, packets = at_the_edge.stock_speed()(), link.random_packets([1000] * 1000)
    for code, order in (("fgd_rate1", 16), ("fgd_rate2", 4)):
        graph, tx = gr.top_block(), stbc.ofdm_tx(stbc.code(code), order)
        graph.connect(link.packet_source(packets), tx)
        for port in range(4):
            graph.connect((tx, port), blocks.null_sink(gr.sizeof_gr_complex))
        speed = len(packets) * tx.burst_length(1000) / timeit(graph.run, number=1) / 1e6
        print(f"{code}, {order}-QAM: {speed:.1f} MS/s, {speed / stock:.1f} times stock")


def stop(_):
    """Seconds from stop() to the end of wait(), on frames that are slow to decode."""
    packets = link.random_packets([8000] * 20)
    for order, fec, options in (
        (64, "none", {}),
        (64, "1/2", {"iterations": 1}),
        (256, "none", {"max_nodes": 0}),
        (256, "3/4", {}),
    ):
        sent = link.transmit(packets, "fgd_rate2", order, fec)
        samples = link.still_channel(sent, snr_db=12)
        for threads in (1, 2, 16):
            graph, rx = gr.top_block(), stbc.ofdm_rx(2, threads=threads, **options)
            link.play(graph, samples, rx)
            graph.start()
            sleep(0.3)
            seconds = timeit(graph.stop, number=1) + timeit(graph.wait, number=1)
            lost = rx.stats().frames_abandoned
            mode = f"{order}-QAM, FEC {fec}, {options}, threads={threads}"
            print(f"{mode:52} {seconds:.2f} s, {lost} abandoned", flush=True)


# Each with the packets that it sends for each point, if that can be chosen.
MEASUREMENTS = {
    at_the_edge.edge: 1000,
    at_the_edge.beside: 1000,
    at_the_edge.curves: 1000,
    at_the_edge.hopeless: 200,
    at_the_edge.modes: 100,
    at_the_edge.decoder: None,
    impairments.impairments: 50,
    impairments.antennas: 200,
    informed: 1000,
    **dict.fromkeys((delivery, lengths, silence, transmitter, stop)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="MEASUREMENT")
    for measure, packets in MEASUREMENTS.items():
        name, text = measure.__name__, measure.__doc__.replace("%", "%%")
        command = commands.add_parser(name, help=text.splitlines()[0])
        command.set_defaults(measure=measure)
        if packets:
            command.add_argument("--packets", type=int, default=packets)
        if name == "beside":
            command.add_argument("checkout")
            command.add_argument("--fec", nargs="+", default=["1/2", "ldpc-1/2"])
        if name == "modes":
            command.add_argument(
                "--beside",
                metavar="CHECKOUT",
                help="compare with this built checkout, not with one pass of exact ML",
            )
            limits = stbc.link_limits
            command.add_argument("--codes", nargs="+", default=stbc.code_names())
            command.add_argument("--qam", nargs="+", type=int, default=limits.qam_orders)
            command.add_argument("--fec", nargs="+", default=limits.fec_names)
        if name == "impairments":
            command.add_argument(
                "--rows", nargs="+", default=[""], help="those with any of these words"
            )
        if name == "curves":
            command.add_argument("output", help="the picture to write")
    args = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.err)  # lost frames are expected
    args.measure(args)


if __name__ == "__main__":
    main()
