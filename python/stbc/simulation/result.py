# SPDX-License-Identifier: GPL-3.0-or-later
"""One row of results, as tables and figures see it."""

from typing import Any, ClassVar, Dict, List, Sequence, Tuple, Union

from ..codes.code_report import note_on

#: What the values of a sweep can mean: the field, its heading and its label on a plot.
AXES = {
    "snr": ("snr_db", "SNR dB", "SNR per receive antenna (dB)"),
    "ebn0": ("ebn0_db", "Eb/N0 dB", "$E_b/N_0$ per receive antenna (dB)"),
}


class Result:
    """What tables and plots need of a row of `ber` or of `per`, which is a dataclass."""

    code: str
    snr_db: float

    QUANTITIES: ClassVar[Dict[str, str]]  #: the fields that can be drawn, with labels
    USUAL_PANELS: ClassVar[Tuple[str, ...]]
    #: A table leaves out a column that is empty throughout, or has only this text.
    USUAL_CELLS: ClassVar[Dict[str, str]] = {}

    def traits(self) -> Dict[str, str]:
        """What the points of one curve share, in words for a label, by heading."""
        raise NotImplementedError

    def settings(self) -> Dict[str, str]:
        """The same, in the shorter words of a table."""
        raise NotImplementedError

    def readings(self) -> Dict[str, str]:
        """What was measured, by heading."""
        raise NotImplementedError


def checked_axis(axis: str) -> str:
    if axis not in AXES:
        raise ValueError(f"the axis is {axis!r}; it must be {' or '.join(AXES)}")
    return axis


def checked_quantities(kind: Any, quantities: Union[str, Sequence[str]]) -> List[str]:
    chosen = [quantities] if isinstance(quantities, str) else list(quantities)
    if not chosen or not set(chosen) <= set(kind.QUANTITIES):
        raise ValueError(f"quantities must be among {list(kind.QUANTITIES)}: {chosen}")
    return list(dict.fromkeys(chosen))


def notes_on(results: Sequence[Result]) -> List[str]:
    return list(dict.fromkeys(filter(None, (note_on(result.code) for result in results))))


def interval_text(low: float, high: float) -> str:
    return f"{low:.2e} to {high:.2e}"
