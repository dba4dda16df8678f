# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a list that converts to a table or a figure."""

import textwrap
from dataclasses import astuple, fields
from typing import Any, Iterable, List, Optional, Sequence, Union

import numpy as np

from .._util.terminal import printable
from .._util.text_table import aligned, markdown
from .result import AXES, Result, checked_axis, notes_on


class Results(List[Any]):
    """A list of the results of `ber`, or of `per`. It prints as the command's table."""

    def __init__(self, results: Iterable[Result] = (), axis: str = "snr") -> None:
        super().__init__(results)
        self.axis = checked_axis(axis)

    def __add__(self, other: List[Any]) -> "Results":
        return Results([*self, *other], self.axis)

    def table(self) -> "np.recarray[Any, Any]":
        """A NumPy record array with a column for each field, as in the CSV."""
        names, columns = field_names(self), zip(*map(astuple, self))
        arrays = [np.array(column) for column in columns]
        kinds = [(name, array.dtype) for name, array in zip(names, arrays)]
        return np.rec.fromarrays(arrays, dtype=kinds)

    def figure(
        self,
        quantities: Union[str, Sequence[str], None] = None,
        axis: Optional[str] = None,
        axes: Any = None,
    ) -> Any:
        """The curves as a Matplotlib figure, which also shows in a notebook.

        quantities: a field, or several, to have a panel each; the error rate if none.
        axis: "snr" or "ebn0"; that of the sweep if none.
        axes: your own Matplotlib axes to draw in, one for each quantity.
        """
        from .figures import figure_of  # Matplotlib takes half a second to load.

        field_names(self)
        chosen = self[0].USUAL_PANELS[0] if quantities is None else quantities
        return figure_of(self, chosen, checked_axis(axis or self.axis), axes)

    def __str__(self) -> str:
        if not self:
            return "no results"
        notes = (textwrap.fill(note, 100) for note in notes_on(self))
        return "\n".join([aligned(self._rows()), *notes])

    def _repr_markdown_(self) -> Optional[str]:
        return "\n\n".join([markdown(self._rows()), *notes_on(self)]) if self else None

    def _rows(self) -> List[List[str]]:
        field_names(self)
        places = [AXES[axis] for axis in dict.fromkeys([self.axis, "snr"])]
        cells = [
            {
                **result.settings(),
                **{text: f"{getattr(result, name):g}" for name, text, _ in places},
                **result.readings(),
            }
            for result in self
        ]
        usual = self[0].USUAL_CELLS
        headings = [k for k in cells[0] if any(c[k] != usual.get(k, "") for c in cells)]
        return [headings, *([printable(row[key]) for key in headings] for row in cells)]


def field_names(results: Sequence[Any]) -> List[str]:
    """Raises ValueError unless there are results, and all of one kind."""
    if not results:
        raise ValueError("there are no results")
    if len({type(result) for result in results}) > 1:
        raise ValueError("the results of ber and of per cannot share a table or a figure")
    return [field.name for field in fields(results[0])]
