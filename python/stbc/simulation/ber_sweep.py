# SPDX-License-Identifier: GPL-3.0-or-later
"""`ber`: every combination of codes, constellations, fading, detectors and SNR."""

from __future__ import annotations

from typing import Any, Dict, List, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from .._util.files import PathLike
from ..codes.constellations import Constellation, constellation_of
from ..stbc_python import code
from .ber_setup import BerSetup, Fading, ber_result
from .experiment import Experiment
from .given_channels import ChannelsLike, given_channels
from .points import Packed, Point
from .results import Results
from .sweep import (
    CodeLike,
    Outputs,
    Several,
    combinations,
    distinct_names,
    floats,
    listed,
    loaded_codes,
    named_apart,
    points_along,
    run_sweep,
    whole,
)

DEFAULT_ERRORS = 1000  # gives the codeword error rate to 6%, at 95% confidence
DEFAULT_CODEWORDS = 10_000_000


def ber(
    codes: Several[CodeLike],
    qam_order: Any,
    num_rx: int,
    snr_db: Several[float],
    *,
    detectors: Several[str] = "ml",
    pilot_slots: Several[int] = 0,
    codewords: Optional[int] = None,
    errors: Optional[int] = None,
    seed: int = 0,
    max_nodes: int = 2**20,
    paper_search: bool = False,
    workers: Optional[int] = None,
    scheduler: Optional[str] = None,
    checkpoint: Optional[PathLike] = None,
    csv: Optional[PathLike] = None,
    plot: Optional[PathLike] = None,
    progress: bool = True,
    k_factor: Several[float] = 0,
    line_of_sight: Optional[ArrayLike] = None,
    tx_correlation: Several[float] = 0,
    rx_correlation: Several[float] = 0,
    channels: Optional[ChannelsLike] = None,
    axis: str = "snr",
    panels: Union[str, Sequence[str], None] = None,
) -> Results:
    """Simulate error rates without FEC, with a new flat channel for each codeword.

    Returns a result for each code, constellation, fading, detector, number of pilot slots
    and SNR, in that order. The counts do not depend on workers, files or interruptions.

    codes: code objects, names or files.
    qam_order: constellations: orders of square QAM, names such as "bpsk" and "8psk", a
        digital.constellation, or complex points.
    snr_db: per receive antenna. With axis="ebn0", the values are Eb/N0 instead.
    detectors: "ml", "mmse" or "zf".
    pilot_slots: 0 gives the detector the true channel; Nt or more give it the
        least-squares estimate from so many pilot slots.
    codewords, errors: a point stops at whichever it reaches first; errors are wrong
        codewords. With neither, they are 10,000,000 and 1000.
    max_nodes, paper_search: as for `detector`.
    k_factor: the ratio of line-of-sight to scattered power, not in dB. 0 is Rayleigh
        fading, and inf is no fading.
    line_of_sight: its matrix, (Nt, Nr); None for gains of 1.
    tx_correlation, rx_correlation: r, where antennas i and j correlate by r^|i - j|.
    channels: matrices (n, Nt, Nr), or a .npy or .mat file of them, in place of the
        fading. They are used in turn, and as given.
    workers: threads; one for each core unless given.
    scheduler: the address of a Dask scheduler, whose workers run the simulation.
    checkpoint: a file that holds the counts so far. A later call resumes from it, also
        to go on to more codewords or errors.
    csv, plot: files to write.
    panels: the fields that the plot shows, from "ber", "cer" and "mean_nodes".
    progress: show a bar, if standard error is a terminal.

    Ctrl-C writes the files, and raises `simulation.Interrupted` with the results so far.
    """
    arguments = dict(locals())
    settings = {name: arguments[name] for name in ber_points.__kwdefaults__}
    given = listed(codes, "codes")
    outputs = Outputs(ber_result, checkpoint, csv, plot, panels, axis)
    outputs.check([*given, channels])
    points = ber_points(loaded_codes(given), qam_order, num_rx, snr_db, **settings)
    experiment = Experiment(points, checkpoint)
    return run_sweep(experiment, outputs, workers, scheduler, progress)


def ber_points(
    codes: Sequence[code],
    qam_order: Any,
    num_rx: int,
    snr_db: Several[float],
    *,
    detectors: Several[str] = "ml",
    pilot_slots: Several[int] = 0,
    codewords: Optional[int] = None,
    errors: Optional[int] = None,
    seed: int = 0,
    max_nodes: int = 2**20,
    paper_search: bool = False,
    k_factor: Several[float] = 0,
    line_of_sight: Optional[ArrayLike] = None,
    tx_correlation: Several[float] = 0,
    rx_correlation: Several[float] = 0,
    channels: Optional[ChannelsLike] = None,
    axis: str = "snr",
) -> List[Point]:
    """The points that `ber` simulates for these arguments."""
    if codewords is None and errors is None:
        codewords, errors = DEFAULT_CODEWORDS, DEFAULT_ERRORS
    shared: Dict[str, Any] = {
        "num_rx": whole(num_rx, "the number of receive antennas", 1, 8),
        "snr_db": 0.0,
        "seed": whole(seed, "the seed", 0, 2**64 - 1),
        "max_nodes": whole(max_nodes, "max_nodes", 0),
        "paper_search": bool(paper_search),
    }
    given = given_channels(channels, codes, shared["num_rx"])
    direct = None if line_of_sight is None else Packed.of("", line_of_sight)
    k_factors = floats(k_factor, "k_factor")
    fadings = [
        # Beside Rician curves, a Rayleigh one just does without the line of sight.
        Fading(k, direct if k or not any(k_factors) else None, at_tx, at_rx, given)
        for k, at_tx, at_rx in combinations(
            k_factors,
            floats(tx_correlation, "tx_correlation"),
            floats(rx_correlation, "rx_correlation"),
        )
    ]
    methods = [str(method).lower() for method in listed(detectors, "detectors")]
    pilots = [
        whole(n, "pilot_slots", 0, 2**20) for n in listed(pilot_slots, "pilot_slots")
    ]
    curves = [
        (name, BerSetup(weights, points, method=m, pilot_slots=p, fading=f, **shared))
        for (name, weights), points, f, m, p in combinations(
            named_apart(codes), _constellations(qam_order), fadings, methods, pilots
        )
    ]
    return points_along(curves, snr_db, axis, codewords, errors)


def _constellations(given: Any) -> List[Constellation]:
    """Complex numbers are the points of one. Those of one name are numbered."""
    values = [given] if isinstance(given, Constellation) else listed(given, "qam_order")
    if any(isinstance(value, (complex, np.complexfloating)) for value in values):
        values = [values]
    found = list(dict.fromkeys(map(constellation_of, values)))
    names = distinct_names([(each.name, 0) for each in found])
    return [each._replace(name=name) for each, name in zip(found, names)]
