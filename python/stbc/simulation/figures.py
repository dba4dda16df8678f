# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a Matplotlib figure. No window opens, and pyplot's state is left alone."""

import io
import textwrap
import warnings
from typing import Any, Dict, List, Sequence, Tuple, Union

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from .._util.terminal import printable
from .result import AXES, Result, checked_quantities, notes_on

_MOST_IN_PANEL_LEGEND = 4
_MARKERS = "osD^vPX"
# These are drawn on a linear axis, in these units. All others span decades.
_LINEAR_UNITS = {"goodput": 1e6, "mean_passes": 1, "rx_speed": 1e6}
# Names come from files, and a $ in one is no mathematics.
_PLAIN = {"parse_math": False, "usetex": False}

Curve = List[Result]


class ResultFigure(Figure):
    """A figure that shows in a notebook without pyplot, and saves as publishers ask."""

    def savefig(self, *args: Any, **options: Any) -> None:
        # Matplotlib's usual Type 3 fonts fail the checks of IEEE and others.
        fonts = {"pdf.fonttype": 42, "ps.fonttype": 42}
        with matplotlib.rc_context(fonts), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def figure_of(
    results: Sequence[Result], quantities: Union[str, Sequence[str]], axis: str, axes: Any
) -> Any:
    """A panel for each quantity, with 95% intervals on the error rates.

    A point without errors has no place on a logarithmic axis, and is left out.
    """
    chosen = checked_quantities(type(results[0]), quantities)
    title, curves = _labelled_curves(results)
    if axes is None:
        panels, legend = _new_panels(len(chosen), list(curves))
        _add_captions(panels[0].figure, title, notes_on(results), len(chosen))
    else:
        panels = list(np.ravel(axes))
        if len(panels) != len(chosen):
            raise ValueError(f"give one of your axes for each quantity of {chosen}")
        legend = panels[0]
    lines = [
        _draw_panel(panel, quantity, axis, curves)
        for panel, quantity in zip(panels, chosen)
    ]
    _add_legend(legend, lines[0], list(curves))
    return panels[0].figure


def _new_panels(count: int, labels: Sequence[str]) -> Tuple[List[Any], Any]:
    """Also returns the legend's axes. A long legend gets a row of its own."""
    columns = list(map(str, range(count)))
    rows, heights = [columns], [4.8]
    if len(labels) > _MOST_IN_PANEL_LEGEND:
        rows.append(["legend"] * count)
        heights.append(0.3 + 0.2 * len(labels))
    figure = ResultFigure((2 + 4.2 * count, sum(heights)), dpi=110, layout="constrained")
    made = figure.subplot_mosaic(rows, gridspec_kw={"height_ratios": heights})
    if "legend" in made:
        made["legend"].set_axis_off()
    return [made[column] for column in columns], made.get("legend", made["0"])


def _add_captions(figure: Any, title: str, notes: Sequence[str], num_panels: int) -> None:
    figure.suptitle(textwrap.fill(title, 70 * num_panels), fontsize="medium", **_PLAIN)
    if notes:
        text = textwrap.fill(" ".join(notes), 95 * num_panels)
        figure.supxlabel(text, fontsize="x-small", **_PLAIN)


def _labelled_curves(results: Sequence[Result]) -> Tuple[str, Dict[str, Curve]]:
    """What all curves share goes into the title, and the rest into their labels."""
    traits = [list(map(printable, result.traits().values())) for result in results]
    differs = [len(set(column)) > 1 for column in zip(*traits)]
    differs[0] = True
    curves: Dict[str, Curve] = {}
    for result, texts in zip(results, traits):
        label = ", ".join(text for text, own in zip(texts, differs) if own and text)
        curves.setdefault(label, []).append(result)
    shared = [text for text, own in zip(traits[0], differs) if text and not own]
    return ", ".join(shared), curves


def _draw_panel(
    axes: Any, quantity: str, axis: str, curves: Dict[str, Curve]
) -> List[Any]:
    """Returns a line for each curve."""
    place, _, x_label = AXES[axis]
    unit, lines = _LINEAR_UNITS.get(quantity), []
    for label, curve in curves.items():
        shown = [each for each in curve if unit or getattr(each, quantity)]
        shown.sort(key=lambda each: getattr(each, place))
        x, y = ([getattr(each, name) for each in shown] for name in (place, quantity))
        number = len(axes.lines)
        style = {"color": f"C{number % 10}", "marker": _MARKERS[number % len(_MARKERS)]}
        values = np.divide(y, unit or 1)
        lines += axes.plot(x, values, label=label, markersize=4, linewidth=1.2, **style)
        if hasattr(curve[0], quantity + "_low"):
            low = [getattr(each, quantity + "_low") for each in shown]
            high = [getattr(each, quantity + "_high") for each in shown]
            axes.vlines(x, low, high, color=style["color"], linewidth=0.8)
        axes.set(xlabel=x_label, ylabel=curve[0].QUANTITIES[quantity])
    axes.xaxis.set_major_locator(ticker.MaxNLocator(steps=[1, 2, 4, 5, 10]))
    if unit:
        axes.update_datalim([(0, 0)], updatex=False)
    elif any(len(line.get_xdata()) for line in lines):
        axes.set_yscale("log")
    axes.grid(alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    return lines


def _add_legend(axes: Any, lines: Sequence[Any], labels: Sequence[str]) -> None:
    if axes.axison:  # A user's own axes may have lines already.
        earlier = [each for each in axes.lines if each not in lines]
        earlier = [each for each in earlier if not each.get_label().startswith("_")]
        labels = [each.get_label() for each in earlier] + list(labels)
        lines = earlier + list(lines)
    place = "best" if axes.axison else "upper center"
    # Matplotlib would drop a label that starts with an underscore.
    legend = axes.legend(lines, ["curve"] * len(labels), fontsize="small", loc=place)
    legend.set_in_layout(False)
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=textwrap.fill(label, 60) if axes.axison else label, **_PLAIN)
