"""The report as one page that needs no network."""

from collections.abc import Sequence
from html import escape

import numpy as np
from plotly import graph_objects as go
from plotly.offline import get_plotlyjs

from api.reports.accuracy import figures
from api.reports.accuracy.figures import Accuracy
from tracker.messages.status import iso_utc

# For each group in a scatter plot. The table and the distribution use every sample.
POINTS_MAX = 3000
COLOURS = {
    "low_wind": "#0072b2",
    "high_wind": "#d55e00",
    "unknown_wind": "#777777",
    "unknown_dni": "#cc79a7",
}
# Listed, because the default set has a button that uploads the data.
TOOLBAR = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]]}
ERROR = "Pointing error (°)"
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .8rem; border-bottom: 1px solid #ccc; text-align: right }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
"""


def page(site: str, found: Sequence[Accuracy]) -> str:
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{figures.TITLE}</title><style>{STYLE}</style>"
        f"<script>{get_plotlyjs()}</script></head><body><h1>{figures.TITLE}</h1>"
        f"<p>Site {escape(site)}. {figures.CAVEAT}</p>{''.join(map(_section, found))}</body></html>"
    )


def _section(accuracy: Accuracy) -> str:
    head = "".join(f"<th>{name}</th>" for name in figures.COLUMNS)
    rows = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in accuracy.rows()
    )
    plots = "".join(
        plot.to_html(full_html=False, include_plotlyjs=False, config=TOOLBAR)
        for plot in _plots(accuracy)
        if plot.data
    )
    return (
        f"<h2>{escape(figures.ORIGINS[accuracy.source])}</h2><p>{escape(accuracy.scope)}</p>"
        f"<table><tr>{head}</tr>{rows}</table>{plots}"
    )


def _plots(accuracy: Accuracy) -> list[go.Figure]:
    spread = _figure("Distribution", ERROR, "Samples within it (%)")
    spread.add_hline(95, line_dash="dot", line_width=1)
    by_time = _figure("Over time", "Time (UTC)", ERROR)
    by_wind = _figure("Against wind", "Wind (m/s)", ERROR)
    by_wind.add_vline(figures.WIND_SPLIT_M_S, line_dash="dot", line_width=1)
    percents = np.linspace(0, 100, 401)
    for name, colour in COLOURS.items():
        if not (group := accuracy.groups[name]):
            continue
        label = figures.LABELS[name]
        within_deg = np.percentile([sample.error_deg for sample in group], percents)
        spread.add_scatter(x=within_deg, y=percents, name=label, mode="lines", line_color=colour)
        shown = group[:: len(group) // POINTS_MAX + 1]
        dots = {
            "y": [sample.error_deg for sample in shown],
            "name": label if len(shown) == len(group) else f"{label} ({len(shown)} shown)",
            "mode": "markers",
            "marker": {"color": colour, "size": 4, "opacity": 0.6},
        }
        by_time.add_scatter(x=[iso_utc(sample.utc_s)[:19] for sample in shown], **dots)
        if name != "unknown_wind":
            by_wind.add_scatter(x=[sample.wind_m_s for sample in shown], **dots)
    return [spread, by_time, by_wind]


def _figure(title: str, x_title: str, y_title: str) -> go.Figure:
    return go.Figure().update_layout(
        template="plotly_white",
        title=title,
        xaxis_title=x_title,
        yaxis={"title": y_title, "rangemode": "tozero"},
        height=380,
        showlegend=True,
        legend={"orientation": "h", "y": -0.25},
        margin={"l": 60, "r": 10, "t": 60, "b": 40},
    )
