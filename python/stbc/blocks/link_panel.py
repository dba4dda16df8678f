# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt widget of link_display: a row of readings over four plots."""

from typing import Any, Callable, Dict, NamedTuple, Optional

import numpy as np
from PyQt5 import QtCore, QtWidgets  # before pyqtgraph, which then uses the same Qt

import pyqtgraph as pg

from .frame_window import TROUBLING_LOSS, Summary, decibels

REFRESH_MS = 150  # smooth to the eye, and a small share of one core
# Often enough to catch bursts that fill 2% of the time, and out of step with round rates.
LISTEN_MS = 17
WINDOW_SIZE = QtCore.QSize(1240, 780)  # fits a projector of 1280 x 800
UNKNOWN = "\N{EN DASH}"
# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999999"]
ALARM = "#c00000"


class LinkView(NamedTuple):
    summary: Summary
    samp_rate: float
    mode: str  #: of the latest frame
    symbols: np.ndarray
    spectra: np.ndarray  #: [look][bin], from the lowest frequency
    channel: np.ndarray  #: of the latest frame, [carrier][tx][rx]


def readings_of(view: LinkView) -> Dict[str, str]:
    """Each reading's text, with no more digits than a second of frames can tell."""

    def text(value: Optional[float], form: str) -> str:
        # Adding zero turns -0.0 into 0.0.
        return UNKNOWN if value is None else form.format(round(value, 1) + 0.0)

    summary, reading = view.summary, view.summary.reading
    return {
        "Throughput": pg.siFormat(summary.bits_per_sample * view.samp_rate, 3, "bit/s"),
        "Packet loss": f"{100 * summary.loss:.1f} %" if reading else "no frames",
        "SNR": text(reading.snr_db if reading else None, "{:.1f} dB"),
        "Decoder passes": text(summary.passes, "{:.1f}"),
        "Carrier offset": text(
            reading.freq_offset / 1e3 if reading else None, "{:+.1f} kHz"),
    }


class LinkPanel(QtWidgets.QWidget):
    """While it is visible, draws what `look` returns, and calls `listen` in between."""

    def __init__(self, look: Callable[[], LinkView], listen: Callable[[], None]) -> None:
        if QtWidgets.QApplication.instance() is None:
            raise RuntimeError("link_display needs a QApplication. In GRC, set the "
                               "Options block's Generate Options to QT GUI")
        super().__init__()
        self._look = look
        self._readings: Dict[str, QtWidgets.QLabel] = {}
        self._row = QtWidgets.QHBoxLayout()
        self._constellation = _plot("Equalised symbols", "In-phase", "Quadrature")
        self._spectrum = _plot("Spectrum", "Frequency from the centre (MHz)", "dB")
        self._channel = _plot("Channel over the carriers", "Used carrier", "Gain (dB)")
        self._pairs = _plot("Antenna pairs", "Transmit antenna", "Gain (dB)")

        self._constellation.setAspectLocked()
        self._constellation.setRange(xRange=(-1.7, 1.7), yRange=(-1.7, 1.7), padding=0)
        self._points = pg.ScatterPlotItem(size=4, pen=None, brush=COLOURS[0] + "90")
        self._constellation.addItem(self._points)
        self._spectrum.addLegend().setOffset((-1, -1))
        self._peak = self._spectrum.plot(pen=COLOURS[1], name="peak")
        self._mean = self._spectrum.plot(pen=COLOURS[0], name="mean")
        self._shape = (0, 0)  # the antennas that the curves and bars were made for

        lower, right = QtWidgets.QHBoxLayout(), QtWidgets.QVBoxLayout()
        lower.addWidget(self._spectrum, stretch=4)
        lower.addWidget(self._pairs, stretch=3)
        right.addWidget(self._channel, stretch=1)
        right.addLayout(lower, stretch=1)
        plots = QtWidgets.QHBoxLayout()
        plots.addWidget(self._constellation, stretch=5)
        plots.addLayout(right, stretch=7)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addLayout(self._row)
        layout.addLayout(plots, stretch=1)
        self._timer, self._listener = QtCore.QTimer(self), QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._listener.timeout.connect(listen)

    def readings(self) -> Dict[str, str]:
        """The row of readings, as it is printed."""
        return {name: label.text() for name, label in self._readings.items()}

    def showEvent(self, event: Any) -> None:
        # GRC's window scrolls, and so does not grow to its contents by itself.
        if not event.spontaneous():
            room = QtWidgets.QApplication.desktop().availableGeometry(self).size()
            window = self.window()
            window.resize(window.size().expandedTo(WINDOW_SIZE.boundedTo(room)))
        self._timer.start(REFRESH_MS)
        self._listener.start(LISTEN_MS)

    def hideEvent(self, event: Any) -> None:
        self._timer.stop()
        self._listener.stop()

    def refresh(self) -> None:
        view = self._look()
        for name, text in readings_of(view).items():
            (self._readings.get(name) or self._add_reading(name)).setText(text)
        alarm = view.summary.loss >= TROUBLING_LOSS
        self._readings["Packet loss"].setStyleSheet(f"color: {ALARM}" if alarm else "")
        self._constellation.setTitle(view.mode or "Equalised symbols")
        self._points.setData(view.symbols.real, view.symbols.imag)
        self._draw_spectrum(view)
        self._draw_antennas(view)

    def _add_reading(self, name: str) -> QtWidgets.QLabel:
        box, label = QtWidgets.QGroupBox(name), QtWidgets.QLabel()
        font = label.font()
        font.setPointSize(22)  # legible from the back of a lecture room
        label.setFont(font)
        label.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        QtWidgets.QVBoxLayout(box).addWidget(label)
        self._row.addWidget(box, stretch=1)
        self._readings[name] = label
        return label

    def _draw_spectrum(self, view: LinkView) -> None:
        edge = view.samp_rate / 2e6
        frequencies = np.linspace(-edge, edge, view.spectra.shape[1], endpoint=False)
        # The peak shows bursts that are too rare to lift the mean.
        peak = decibels(view.spectra.max(axis=0))
        self._peak.setData(frequencies, peak)
        self._mean.setData(frequencies, decibels(view.spectra.mean(axis=0)))
        _follow(self._spectrum, peak.max(), below=45)

    def _draw_antennas(self, view: LinkView) -> None:
        num_rx, reading = view.channel.shape[2], view.summary.reading
        power = reading.power if reading else np.zeros(0)
        power = power[:len(power) // num_rx * num_rx].reshape(-1, num_rx)
        if power.shape != self._shape:
            self._lay_out_antennas(*power.shape)
        if view.mode:  # The packets of ofdm_packet_decoder bring no channel to draw.
            self._channel.setVisible(bool(view.channel.size))
        if not power.size:
            return
        floor = _follow(self._pairs, decibels(power.max()), below=20)
        for bars, gains in zip(self._bars, decibels(power.T)):
            bars.setOpts(y0=floor, height=np.maximum(gains - floor, 0))

        gains = abs(view.channel) ** 2
        for tx, curve in enumerate(self._curves):
            curve.setData(decibels(gains[:, tx, 0]) if tx < gains.shape[1] else [])
        self._all_pairs.setData(decibels(gains.mean(axis=(1, 2))) if gains.size else [])
        _follow(self._channel, decibels(power.max()), below=25)

    def _lay_out_antennas(self, num_tx: int, num_rx: int) -> None:
        self._shape = num_tx, num_rx
        self._channel.clear()
        self._pairs.clear()
        if not num_tx:
            return
        self._curves = [
            self._channel.plot(pen=pg.mkPen(_colour(tx), width=2), name=f"tx{tx} to rx0")
            for tx in range(num_tx)]
        self._all_pairs = self._channel.plot(pen=pg.mkPen("k", width=4), name="all pairs")
        width = 0.8 / num_rx
        self._bars = [
            pg.BarGraphItem(x=np.arange(num_tx) + width * (rx + 0.5) - 0.4, height=0,
                            width=width, brush=_colour(4 + rx), pen="w", name=f"rx{rx}")
            for rx in range(num_rx)]
        for bars in self._bars:
            self._pairs.addItem(bars)
        self._pairs.getAxis("bottom").setTicks([[(tx, str(tx)) for tx in range(num_tx)]])
        self._pairs.setXRange(-0.5, num_tx - 0.5, padding=0)


def _colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def _plot(title: str, x_label: str, y_label: str) -> Any:
    plot = pg.PlotWidget(background="w", title=title)
    plot.getPlotItem().titleLabel.opts.update(color="k", size="13pt")
    plot.setTitle(title)
    for side, label in (("bottom", x_label), ("left", y_label)):
        axis = plot.getAxis(side)
        axis.setTextPen("k")
        axis.setLabel(label)
        axis.enableAutoSIPrefix(False)
    plot.showGrid(x=True, y=True, alpha=0.2)
    plot.addLegend(offset=(-1, 1), labelTextColor="k", colCount=5)
    plot.setMouseEnabled(False, False)
    plot.setMenuEnabled(False)
    plot.hideButtons()
    plot.setMinimumSize(220, 180)
    return plot


def _follow(plot: Any, level_db: Any, below: float) -> float:
    """Keeps a level near the top of a plot, and returns the plot's floor.

    The axis moves in steps, and only when it must, so that fading moves the curves.
    """
    floor, top = plot.viewRange()[1]
    if not 5 <= top - level_db <= 20 or top - floor < below:
        top = 5 * np.round(level_db / 5) + 10
        floor = top - 10 - below
        plot.setYRange(floor, top, padding=0)
    return float(floor)
