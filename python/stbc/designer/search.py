# SPDX-License-Identifier: GPL-3.0-or-later
"""A design from end to end: find the SNR to aim at, search, and check by simulation."""

from __future__ import annotations

import itertools
import signal
from dataclasses import replace
from typing import Any, List, Optional, Union

from .._util.signals import HeldSignals
from ..codes.code_report import code_report
from ..codes.constellations import square_order
from ..simulation.experiment import BAR_FORMAT, progress_bar
from ..simulation.sweep import CodeLike, Several, floats, listed, loaded_codes, whole
from ..simulation.workers import MAX_WORKERS, thread_count
from ..stbc_python import _check_design, _design_code
from ..stbc_python import code as code_type
from .needed_snr import LEAST_BER, MOST_BER, Simulator, Target
from .report import Saving, design_report

DEFAULT_BER = 1e-3
DEFAULT_ERRORS = 5000  # give the SNR saved to about 0.05 dB, with two receive antennas

# The union bound counts a deep fade many times over, so it ranks codes best somewhat
# above the SNR of interest. From 0 to 4 dB, fgd_rate2 comes out the same to 0.03 dB.
_BOUND_OFFSET_DB = 2

# The search's own limits, which it would only tell after the targets were simulated.
_MAX_TARGETS, _MAX_BOUND_SNR_DB = 16, 70


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended `design`. `code` is the best so far, and `report` describes it."""

    def __init__(self, report: design_report) -> None:
        super().__init__()
        self.report = report
        self.code = report.code


def design(
    code: CodeLike,
    qam_order: Several[Union[int, str]] = 4,
    num_rx: Optional[int] = None,
    snr_db: Optional[Several[float]] = None,
    *,
    progress: bool = True,
    **settings: Any,
) -> code_type:
    """A code with fewer bit errors and no larger worst case, or else `code` unchanged.

    The arguments are those of `designer.design_and_report`, which returns the figures
    too. Here they are printed, unless `progress` is False.
    """
    report = design_and_report(
        code, qam_order, num_rx, snr_db, progress=progress, **settings
    )
    if progress:
        print(report)
    return report.code


def design_and_report(
    code: CodeLike,
    qam_order: Several[Union[int, str]] = 4,
    num_rx: Optional[int] = None,
    snr_db: Optional[Several[float]] = None,
    *,
    ber: Optional[float] = None,
    seed: int = 0,
    effort: float = 1,
    max_papr_db: Optional[float] = None,
    errors: int = DEFAULT_ERRORS,
    workers: Optional[int] = None,
    progress: bool = True,
) -> design_report:
    """Search for better weights, and simulate both codes on other random numbers.

    code: a code object, a name or a file.
    qam_order: one square QAM, or several that have equal weight.
    num_rx: 2 unless given, or more if the code needs more.
    snr_db: the SNR to optimise for: one for each QAM, or several for a single QAM.
    ber: without snr_db, optimise where the original code has this BER; 1e-3 by default.
    effort: the time of the search grows in proportion.
    max_papr_db: a limit on `peak_to_average`, for each QAM.
    errors: the wrong codewords in each point of the final simulation.
    workers: threads; one for each core unless given. The result does not depend on it.
    progress: show bars, if standard error is a terminal.

    Ctrl-C ends the search, whose best code is still checked; another ends the check.
    Either raises `designer.Interrupted`, which holds the code and the report.
    """
    (start,) = loaded_codes([code])
    refusal = "a code can be designed for square QAM only"
    orders = [square_order(each, refusal) for each in listed(qam_order, "qam_order")]
    num_rx = max(2, start.min_rx()) if num_rx is None else whole(num_rx, "num_rx", 1, 8)
    seed, errors = whole(seed, "the seed", 0, 2**64 - 1), whole(errors, "errors", 100)
    asked = None if workers is None else whole(workers, "workers", 1, MAX_WORKERS)
    threads = thread_count(asked)
    _check_design(start, effort, max_papr_db)

    simulator = Simulator(num_rx, seed, threads, progress)
    targets = _targets(simulator, start, orders, snr_db, ber)
    points = [(each.qam, num_rx, each.snr_db + _BOUND_OFFSET_DB) for each in targets]
    bar = progress_bar(progress, desc="searching", total=1, bar_format=BAR_FORMAT)
    with bar, HeldSignals() as signals:

        def go_on(done: float) -> bool:
            bar.update(done - bar.n)
            return not signals.came()

        found = _design_code(start, points, seed, effort, max_papr_db, threads, go_on)
    report = design_report(start, found, targets, max_papr_db, interrupted=signals.came())
    try:
        # After SIGTERM or SIGHUP, the process may not be given the time.
        if signals.number in (None, signal.SIGINT):
            _check(report, replace(simulator, seed=seed ^ 1), errors)
    except KeyboardInterrupt:
        report.interrupted = True
    if report.interrupted:
        raise Interrupted(report)
    return report


def _targets(
    simulator: Simulator,
    start: code_type,
    orders: List[int],
    snr_db: Optional[Several[float]],
    ber: Optional[float],
) -> List[Target]:
    snrs = [] if snr_db is None else floats(snr_db, "snr_db")
    if (count := max(len(orders), len(snrs))) > _MAX_TARGETS:
        raise ValueError(
            f"{count} pairs of QAM and SNR are more than the limit of {_MAX_TARGETS}"
        )
    if not snrs:
        rate = DEFAULT_BER if ber is None else ber
        if not LEAST_BER <= rate <= MOST_BER:
            raise ValueError(f"ber is {rate}; it must be from {LEAST_BER} to {MOST_BER}")
        return [simulator.target_at_ber(start, qam, rate) for qam in orders]
    if ber is not None:
        raise ValueError("give an SNR or a BER to design for, not both")
    if len(orders) not in (1, len(snrs)):
        raise ValueError(
            f"give an SNR for each of the {len(orders)} constellations, not {len(snrs)}"
        )
    if max(snrs) > (most := _MAX_BOUND_SNR_DB - _BOUND_OFFSET_DB):
        raise ValueError(f"the SNR is {max(snrs):g} dB; the limit is {most}")
    pairs = list(zip(itertools.cycle(orders), snrs))
    for qam, snr in pairs:
        simulator.refuse_far_above(start, qam, snr)
    return [simulator.target_at_snr(start, qam, snr) for qam, snr in pairs]


def _check(report: design_report, simulator: Simulator, errors: int) -> None:
    both = (report.original, report.candidate)
    if report.candidate is not report.original:
        report.savings = [
            Saving(target, *(simulator.needed_snr(each, target, errors) for each in both))
            for target in report.targets
        ]
    for qam in dict.fromkeys(target.qam for target in report.targets):
        for each in both if report.improved else both[:1]:
            report.facts.append(code_report(each, qam))
