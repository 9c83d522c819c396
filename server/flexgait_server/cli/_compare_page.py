"""A comparison of observers as text, and as one HTML file that needs no network."""

import math
from html import escape
from itertools import groupby
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup
from plotly.io import to_html
from rich.table import Column

from flexgait.analysis.comparison import Comparison
from flexgait.analysis.curves import TILT_ERROR, Signal
from flexgait.estimation import OBSERVERS
from flexgait_server.cli._terminal import print_table
from flexgait_server.kit.resources import WEB

_COLOURS = ("#0a8a7a", "#6a2c91", "#c2477f", "#7a7a00", "#16242c", "#ad2a2a", "#5ccbc4", "#8a949b")
_SHOWN_AS = {"rad": ("°", math.degrees(1)), "m": ("mm", 1000.0)}
_ROW_PX, _GAP_PX, _LEGEND_PX = 290, 105, 80
_GAP = 0.06  # between the plots of a row, as a share of the width
_X_AXIS = {"title": {"text": "Time, s", "standoff": 4}, "zeroline": False}
_Y_AXIS = {"zerolinecolor": "#dde3e7", "ticklabelstandoff": 4}
_BY_ITS_CORNER = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}


def print_scores(comparison: Comparison) -> None:
    print(_caption(comparison))
    if table := _score_table(comparison):
        (first, *others), *rows = table
        columns = [Column(title.replace(", ", "\n"), justify="right", no_wrap=True) for title in others]
        print_table([Column(first, overflow="fold"), *columns], rows, pad_edge=False, padding=(0, 0, 0, 1))
    for note in _notes(comparison):
        print(f"Warning: {note}")


def _caption(comparison: Comparison) -> str:
    scores = next((outcome.scores for outcome in comparison.outcomes if outcome.scores), None)
    if scores is None:
        return "The log has no motion capture to score against. The plots show how the observers differ."
    return f"Root-mean-square errors against motion capture, after the first {scores.from_s:g} s."


def _notes(comparison: Comparison) -> list[str]:
    return list(dict.fromkeys(note for outcome in comparison.outcomes for note in outcome.notes))


def _score_table(comparison: Comparison) -> list[list[str]]:
    """A heading and a row for each outcome, with the columns that the log can score. Empty if none."""
    titles = ["Tilt, mrad", *(f"{point} {axis}, mm" for point in ("Toe", "CoM") for axis in "xyz")]
    errors = np.full((len(comparison.outcomes), len(titles)), np.nan)
    for row, outcome in zip(errors, comparison.outcomes, strict=True):
        if scores := outcome.scores:
            points = ([math.nan] * 3 if each is None else each for each in (scores.toe_rmse, scores.com_rmse))
            row[:] = np.concatenate([[scores.mean_tilt_rmse], *points])
    known = np.flatnonzero(np.isfinite(errors).any(axis=0))
    rows = [
        [outcome.label, *("-" if math.isnan(error) else f"{1000 * error:.2f}" for error in row[known])]
        for outcome, row in zip(comparison.outcomes, errors, strict=True)
    ]
    return [["Observer", *(titles[index] for index in known)], *rows] if len(known) else []


def page(comparison: Comparison, title: str) -> str:
    config = {"displaylogo": False, "showSendToCloud": False, "responsive": True}
    plots = to_html(_figure(comparison), config, include_plotlyjs=True, full_html=False, validate=False)
    observers = [outcome.trial.observer for outcome in comparison.outcomes if outcome.trial]
    templates = Environment(loader=FileSystemLoader(WEB), autoescape=True)
    return templates.get_template("review/compare/compare-file.html").render(
        title=title,
        caption=_caption(comparison),
        table=_score_table(comparison),
        notes=_notes(comparison),
        observers={name: OBSERVERS[name].summary for name in observers},
        plots=Markup(plots),
    )


def _shown_as(signal: Signal) -> tuple[str, float]:
    """The unit and its factor. The tilt's error takes that of the table."""
    return ("mrad", 1000.0) if signal.name == TILT_ERROR else _SHOWN_AS[signal.unit]


def _figure(comparison: Comparison) -> dict[str, Any]:
    """A row of plots for each group of signals. All share their time axis and their legend."""
    groups = [list(signals) for _, signals in groupby(comparison.signals, lambda signal: signal.group)]
    height = _ROW_PX * max(len(groups), 1)
    layout: dict[str, Any] = {
        "height": height + _LEGEND_PX,
        "margin": {"l": 60, "r": 10, "t": _LEGEND_PX / 2, "b": _LEGEND_PX / 2},
        "font": {"family": "system-ui, sans-serif", "color": "#53646f"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        "annotations": [],
    }
    traces, plot = [], 0
    for row, signals in enumerate(groups):
        top = 1 - (row * _ROW_PX + _GAP_PX / 2) / height
        bottom = 1 - ((row + 1) * _ROW_PX - _GAP_PX / 2) / height
        for column, signal in enumerate(signals):
            plot += 1
            number, (unit, scale) = str(plot) if plot > 1 else "", _shown_as(signal)
            left, width = column * (1 + _GAP) / len(signals), (1 + _GAP) / len(signals) - _GAP
            x, y = f"x{number}", f"y{number}"
            across = {"domain": [left, min(left + width, 1)], "matches": "x" if number else None, "anchor": y}
            layout[f"xaxis{number}"] = across | _X_AXIS
            layout[f"yaxis{number}"] = {"domain": [bottom, top], "anchor": x} | _Y_AXIS
            heading = f"<b>{escape(signal.group, False)}</b><br>" if column == 0 else ""
            title = {"text": f"{heading}{signal.title}, {unit}", "align": "left", "showarrow": False}
            layout["annotations"].append({"x": left, "y": top} | _BY_ITS_CORNER | title)
            traces += [line | {"xaxis": x, "yaxis": y} for line in _lines(comparison, signal.name, scale)]
    for trace in {trace["legendgroup"]: trace for trace in traces}.values():
        trace["showlegend"] = True
    return {"data": traces, "layout": layout}


def _lines(comparison: Comparison, signal: str, scale: float) -> list[dict[str, Any]]:
    """The first outcome is drawn last, on top of the others."""
    return [
        {
            "x": curve["time"].round(4).tolist(),
            "y": (scale * curve[signal]).round(3).tolist(),
            "name": outcome.label,
            "mode": "lines",
            "line": {"color": _COLOURS[index % len(_COLOURS)], "width": 1.2},
            "legendgroup": str(index),
            "legendrank": index,
            "showlegend": False,
        }
        for index, outcome in reversed(list(enumerate(comparison.outcomes)))
        for curve in outcome.curves
        if signal in curve
    ]
