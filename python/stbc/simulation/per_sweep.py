# SPDX-License-Identifier: GPL-3.0-or-later
"""`per`: every combination of codes, QAM orders, FEC rates, iterations and SNR."""

from __future__ import annotations

import numbers
import warnings
from concurrent.futures import wait
from dataclasses import replace
from typing import Any, Callable, Dict, List, Optional, Sequence, Union

import numpy as np

from .._util.files import PathLike, describe_error
from ..codes.constellations import square_order
from ..stbc_python import code, link_limits, ofdm_rx
from .accumulator import Accumulator
from .channels import CHANNEL_DETAILS
from .experiment import Experiment, progress_bar
from .given_channels import ChannelsLike, Taps, given_channels
from .link_run import Link, Options, receiver_speed
from .per_setup import PerSetup, per_result
from .points import MAX_TRIALS, Packed, Point
from .results import Results
from .sweep import (
    CodeLike,
    Outputs,
    Several,
    combinations,
    listed,
    loaded_codes,
    named_apart,
    points_along,
    run_sweep,
    whole,
)

DEFAULT_ERRORS = 100  # gives the packet error rate to 20%, at 95% confidence
DEFAULT_PACKETS = 2000

_CHANNEL_OPTIONS = ("profile", "k_factor", "line_of_sight", *CHANNEL_DETAILS)


def per(
    codes: Several[CodeLike],
    qam_order: Several[Union[int, str]],
    num_rx: int,
    snr_db: Several[float],
    *,
    packets: Optional[int] = None,
    errors: Optional[int] = None,
    channels: Optional[ChannelsLike] = None,
    axis: str = "snr",
    speed: bool = True,
    workers: Optional[int] = None,
    scheduler: Optional[str] = None,
    checkpoint: Optional[PathLike] = None,
    csv: Optional[PathLike] = None,
    plot: Optional[PathLike] = None,
    panels: Union[str, Sequence[str], None] = None,
    progress: bool = True,
    **link: Any,
) -> Results:
    """Simulate the packet error rate of ofdm_tx, mimo_channel and ofdm_rx.

    Returns a result for each code, QAM order, FEC rate, number of iterations and SNR, in
    that order. The counts do not depend on workers, files or interruptions.

    packets, errors: a point stops at whichever it reaches first. With neither, they are
        2000 and 100.
    channels: impulse responses (n, taps, Nt, Nr) or matrices (n, Nt, Nr), or a .npy or
        .mat file of them, in place of the fading. Each packet meets the next one.
    speed: at the end, time the receiver alone at each point, on this computer.
    panels: what the plot shows, from "per", "goodput", "mean_passes" and "rx_speed".
    link: these settings of the link, and the options of mimo_channel:
        fec="1/2": any of link_limits.fec_names, or several.
        packet_bytes=1000, fft_len=64, cp_len=fft_len / 4, samp_rate=12.5e6, seed=0.
        iterations, max_nodes, threads: as for ofdm_rx; iterations may be several.
        profile, doppler, path_delays and so on: as for mimo_channel, but the profile is
            "epa" unless paths are given, and the fading is drawn anew for each packet
            unless block_len is given.

    The other arguments, and Ctrl-C, are as for `ber`.
    """
    given = listed(codes, "codes")
    outputs = Outputs(per_result, checkpoint, csv, plot, panels, axis)
    outputs.check([*given, channels])
    link.update(packets=packets, errors=errors, channels=channels, axis=axis)
    points = per_points(loaded_codes(given), qam_order, num_rx, snr_db, **link)
    experiment = (TimedExperiment if speed else Experiment)(points, checkpoint)
    return run_sweep(experiment, outputs, workers, scheduler, progress)


def per_points(
    codes: Sequence[code],
    qam_order: Several[Union[int, str]],
    num_rx: int,
    snr_db: Several[float],
    *,
    fec: Several[str] = "1/2",
    packet_bytes: int = 1000,
    fft_len: int = 64,
    cp_len: Optional[int] = None,
    samp_rate: float = 12.5e6,
    seed: int = 0,
    iterations: Optional[Several[int]] = None,
    max_nodes: Optional[int] = None,
    threads: Optional[int] = None,
    packets: Optional[int] = None,
    errors: Optional[int] = None,
    channels: Optional[ChannelsLike] = None,
    axis: str = "snr",
    **channel: Any,
) -> List[Point]:
    """The points that `per` simulates for these arguments. Each one's setup is a Link."""
    if packets is None and errors is None:
        packets, errors = DEFAULT_PACKETS, DEFAULT_ERRORS
    num_rx = whole(num_rx, "the number of receive antennas", 1, link_limits.max_rx)
    fft_len = whole(fft_len, "fft_len", 1, 2**20)
    cp_len = fft_len // 4 if cp_len is None else whole(cp_len, "cp_len", 0, 2**20)
    delays = channel.get("path_delays")
    taps = Taps(cp_len, np.ravel([] if delays is None else delays) * float(samp_rate))
    given = given_channels(channels, codes, num_rx, taps)
    shared: Dict[str, Any] = {
        "num_rx": num_rx,
        "snr_db": 0.0,
        "packet_bytes": whole(
            packet_bytes, "packet_bytes", 1, link_limits.max_packet_bytes
        ),
        "fft_len": fft_len,
        "cp_len": cp_len,
        "samp_rate": float(samp_rate),
        "seed": whole(seed, "the seed", 0, 2**64 - 1),
        "channel": _channel_options(channel, given),
    }
    refusal = "the link carries only square QAM"
    orders = [square_order(each, refusal) for each in listed(qam_order, "qam_order")]
    rates = [str(each).lower() for each in listed(fec, "fec")]
    most_passes = ofdm_rx.default_iterations if iterations is None else iterations
    receivers = [
        _receiver_options(iterations=each, max_nodes=max_nodes, threads=threads)
        for each in listed(most_passes, "iterations")
    ]
    curves = [
        (name, PerSetup(weights, order, rate, receiver=receiver, **shared))
        for (name, weights), order, rate, receiver in combinations(
            named_apart(codes), orders, rates, receivers
        )
    ]
    return points_along(curves, snr_db, axis, packets, errors)


class TimedExperiment(Experiment):
    """Times the receiver once the counting is done, when no worker competes with it."""

    def __init__(self, points: Sequence[Point], path: Optional[PathLike]) -> None:
        super().__init__(points, path)
        self._links = [point.setup for point in points if isinstance(point.setup, Link)]
        self._speeds: Dict[Any, float] = {}

    def _finish(self, progress: bool, interrupted: Callable[[], bool]) -> bool:
        wait([future for future in self._running if future.running()])
        with progress_bar(progress, self._links, "timing the receiver") as bar:
            for link in bar:
                if interrupted():
                    return False
                try:
                    self._speeds[link] = receiver_speed(link)
                except (OSError, RuntimeError, MemoryError) as error:
                    warnings.warn(f"cannot time the receiver: {describe_error(error)}")
                    break
        return True

    def _result(self, total: Accumulator) -> Any:
        result = super()._result(total)
        speed = self._speeds.get(total.point.setup, result.rx_speed)
        return replace(result, rx_speed=speed)


def _receiver_options(**options: Optional[int]) -> Options:
    return tuple(
        (name, whole(value, name, 0, MAX_TRIALS if name == "max_nodes" else 2**32 - 1))
        for name, value in options.items()
        if value is not None
    )


def _channel_options(given: Dict[str, Any], channels: Optional[Packed]) -> Options:
    """One form for equal settings, so that they share their counts in a checkpoint."""
    options: Dict[str, Any] = {}
    for name, value in given.items():
        if name not in _CHANNEL_OPTIONS:
            raise TypeError(
                f"per() has no argument '{name}'; "
                f"those of the channel are channels, {', '.join(_CHANNEL_OPTIONS)}"
            )
        if value is None:
            continue
        if name == "profile":
            options[name] = str(value).lower()
        elif name == "block_len":
            options[name] = whole(value, name, 0)
        elif name == "line_of_sight":
            options[name] = Packed.of("", value)
        elif name.endswith(("delays", "powers_db", "gains")):
            kind = complex if name.endswith("gains") and np.iscomplexobj(value) else float
            if np.size(value):
                options[name] = tuple(np.asarray(value, kind).ravel().tolist())
        elif not isinstance(value, numbers.Real):
            raise ValueError(f"{name} must be one number, not {value!r}")
        elif value != 0:
            options[name] = float(value)
    if channels is not None:
        if "block_len" in options:
            raise ValueError("each packet meets the next of the channels: no block_len")
        options["channels"] = channels
    has_paths = channels is not None or "path_delays" in options
    options.setdefault("profile", "flat" if has_paths else "epa")
    return tuple(sorted(options.items()))
