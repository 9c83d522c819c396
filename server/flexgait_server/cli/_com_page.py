"""A study as one HTML page that needs no network."""

from html import escape
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from flexgait.analysis.gait_lab.study import ComStudy
from flexgait.logs.base.files import replacing
from flexgait_server.cli._com_summary import STEP_HEADINGS, findings, step_rows

_METHODS = {  # column: name, colour, dash
    "com_kinematic": ("Markers only", "#6b7280", "dot"),
    "com_kalman": ("Kalman filter", "#e69f00", "solid"),
    "com_online": ("Online filter", "#009e73", "solid"),
    "com": ("Offline filter", "#0b5cad", "solid"),
}
_FORCES = {"z": (1, "#7c3aed", "solid"), "x": (2, "#374151", "solid"), "y": (2, "#374151", "dash")}
_CYCLOID = (
    "The curve of a point at r from the hub of a rolling wheel of radius R, with the hub at the height z0. "
    "The residual is the path's mean distance from that curve; beside it stands that from a level line."
)
_SEGMENTS = (
    "Each has this share of the body's <b>mass</b>, at <b>com</b> of the way from the mean of some markers "
    "to that of others. A mapping file can change them."
)
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2937 }
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #d1d5db; text-align: right }
.words th, .words td { text-align: left }
.note { border-left: 4px solid #e69f00; background: #fffbeb; padding: .3rem .8rem; margin: .4rem 0 }
"""


def write_page(study: ComStudy, title: str, path: Path) -> None:
    config = {"displaylogo": False}
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>',
        f"<style>{_STYLE}</style><h1>Centre of mass: {escape(title)}</h1>",
        f"<p>{'<br>'.join(map(escape, findings(study)))}</p>",
        *(f'<p class="note">{escape(note)}</p>' for note in study.notes),
        _traces(study).to_html(full_html=False, config=config),
    ]
    if study.steps:
        parts += [
            f"<h2>Cycloid of each step</h2><p>{_CYCLOID}</p>",
            _cycloids(study).to_html(full_html=False, include_plotlyjs=False, config=config),
            _table(STEP_HEADINGS, step_rows(study), "numbers"),
        ]
    segments = [
        [name, ", ".join(each.start), ", ".join(each.end), f"{each.mass:.4f}", f"{each.com:.3f}"]
        for name, each in study.segments.items()
    ]
    parts += [
        f"<h2>Segments</h2><p>{_SEGMENTS}</p>",
        _table(("segment", "from", "to", "mass", "com"), segments, "words"),
    ]
    with replacing(path) as draft:
        draft.write_text("\n".join([*parts, "</html>"]), "utf-8")


def _table(headings: tuple[str, ...], rows: list[list[str]], kind: str) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<table class="{kind}"><tr>{head}</tr>{body}</table>'


def _traces(study: ComStudy) -> go.Figure:
    table = study.table
    seen = np.flatnonzero(np.isfinite(table["com.x"]))
    table = table.rows(slice(seen[0], seen[-1] + 1))
    titles = ("Position", "Difference from the markers' value")
    figure = make_subplots(4, 2, shared_xaxes="all", subplot_titles=titles, vertical_spacing=0.04)
    for row, axis in enumerate("xyz", start=1):
        for method, (name, colour, dash) in _METHODS.items():
            values = table[f"{method}.{axis}"]
            for column, y in enumerate((values, 1e3 * (values - table[f"com_kinematic.{axis}"])), start=1):
                line = {"color": colour, "dash": dash, "width": 1.6}
                trace = go.Scatter(x=table["time"], y=y, name=name, legendgroup=name, line=line, mode="lines")
                figure.add_trace(trace.update(showlegend=row == column == 1), row, column)
        label = "z (up)" if axis == "z" else axis
        figure.update_yaxes(title_text=f"{label}, m", row=row, col=1)
        figure.update_yaxes(title_text=f"{label}, mm", row=row, col=2)
    for axis, (column, colour, dash) in _FORCES.items():
        line = {"color": colour, "dash": dash, "width": 1.4}
        trace = go.Scatter(x=table["time"], y=table[f"ground_force.{axis}"], name=f"Force {axis}", line=line)
        figure.add_trace(trace.update(mode="lines"), 4, column)
    figure.update_yaxes(title_text="Vertical force, N", row=4, col=1)
    figure.update_yaxes(title_text="Horizontal force, N", row=4, col=2)
    figure.update_xaxes(title_text="Time, s", row=4)
    legend = {"orientation": "h", "y": 1.09}
    return figure.update_layout(template="plotly_white", height=820, legend=legend, margin={"t": 80, "r": 10})


def _cycloids(study: ComStudy) -> go.Figure:
    figure, start = go.Figure(), 0.0
    for index, step in enumerate(study.steps):
        x = start + np.array(step.forward_m)
        shared = {"x": x, "showlegend": index == 0}
        marker, line = {"color": "#0b5cad", "size": 4}, {"color": "#d55e00", "width": 1.6}
        figure.add_scatter(y=step.height_m, name="Centre of mass", mode="markers", marker=marker, **shared)
        figure.add_scatter(y=step.fitted_height_m, name="Cycloid", mode="lines", line=line, **shared)
        start = x[-1]
    figure.update_xaxes(title_text="Distance walked, m").update_yaxes(title_text="Height, m")
    legend = {"orientation": "h", "y": 1.15}
    return figure.update_layout(template="plotly_white", height=340, legend=legend, margin={"t": 30, "r": 10})
