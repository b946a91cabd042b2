"""Charts as one HTML file that needs no network."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from plotly import graph_objects as go
from plotly.offline import get_plotlyjs

from api.errors import InputError

Curves = Mapping[str, Sequence[float]]

# Told apart with any colour vision.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000")
# Listed, because the default set has a button that uploads the data.
BUTTONS = [["toImage", "zoom2d", "pan2d", "resetScale2d"]]
STYLE = "font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem"


def lines(x_title: str, x: Sequence[float], y_title: str, curves: Curves) -> go.Figure:
    figure = _figure(y_title, [go.Scatter(x=x, y=y, name=name) for name, y in curves.items()])
    return figure.update_xaxes(title=x_title)


def bars(names: Sequence[str], y_title: str, curves: Curves) -> go.Figure:
    figure = _figure(y_title, [go.Bar(x=names, y=y, name=name) for name, y in curves.items()])
    figure.update_layout(barmode="relative").update_yaxes(rangemode="tozero")
    return figure.update_xaxes(type="category")


def heat_map(
    x: Sequence[float], y: Sequence[float], title: str, rows: Sequence[Sequence[float]]
) -> go.Figure:
    colours = go.Heatmap(x=x, y=y, z=rows, zmin=0, colorscale="Inferno", colorbar_title=title)
    figure = _figure("", [colours]).update_xaxes(range=[x[0], x[-1]], constrain="domain")
    figure.update_yaxes(range=[y[0], y[-1]])
    return figure.update_layout(height=520, showlegend=False, hovermode="closest")


def mark_rectangle(figure: go.Figure, width: float, height: float, name: str) -> None:
    """About the origin."""
    corners = {"x0": -width / 2, "x1": width / 2, "y0": -height / 2, "y1": height / 2}
    label = {"text": name, "textposition": "top left", "font_color": COLOURS[2]}
    figure.add_shape(type="rect", line_color=COLOURS[2], label=label, **corners)


def mark_point(figure: go.Figure, x: float, y: float, name: str) -> None:
    figure.add_scatter(x=[x], y=[y], name=name, mode="markers", marker={"size": 12})


def mark_limit(figure: go.Figure, y: float, name: str) -> None:
    figure.add_hline(y=y, line_dash="dash", annotation_text=name)


def write_page(path: Path, title: str, notes: Sequence[str], figures: Sequence[go.Figure]) -> None:
    config = {"displaylogo": False, "modeBarButtons": BUTTONS}
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>{escape(title)}</title><script>{get_plotlyjs()}</script>",
        f'<body style="{STYLE}"><h2>{escape(title)}</h2>',
        *(f"<p>{escape(note)}</p>" for note in notes),
        *(each.to_html(config=config, include_plotlyjs=False, full_html=False) for each in figures),
        "</body></html>",
    ]
    try:
        # A file's name need not be valid text.
        path.write_text("\n".join(parts), encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"--plot {path} cannot be written: {error.strerror}") from None


def _figure(y_title: str, traces: Sequence[go.Scatter | go.Bar | go.Heatmap]) -> go.Figure:
    return go.Figure(traces).update_layout(
        template="plotly_white",
        colorway=COLOURS,
        height=340,
        margin={"t": 40, "b": 50, "r": 10},
        yaxis_title=y_title,
        showlegend=True,
        legend={"orientation": "h", "y": 1.14},
        hovermode="x unified",
    )
