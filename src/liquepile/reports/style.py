"""The look that all figures share, and how they are written out.

Figures are plain `Figure` objects, so that a user's pyplot state and back end are never touched.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

INK, MUTED, WATER = "#1f2933", "#616e7c", "#2680c2"
# Okabe and Ito's palette, which readers with colour blindness can tell apart.
SAFE, UNSAFE = "#0072b2", "#d55e00"
MODEL_COLOURS = {"free_field": INK, "static": "#0072b2", "winkler": "#d55e00", "continuum": "#009e73"}
ENCLOSED, PALE = "#cc79a7", "#9aa5b1"
SOIL_COLOURS = {"sand": "#f9efd0", "clay": "#dfe8dc", "gravel": "#e4e2e6"}
# Layers may have Japanese names, which matplotlib's own font cannot show.
_JAPANESE_FONTS = ("Yu Gothic", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic", "IPAGothic")


@contextmanager
def house_style() -> Iterator[None]:
    """Apply the shared style while a figure is drawn or written. Also works as a decorator."""
    installed = {font.name for font in fontManager.ttflist}
    with matplotlib.rc_context(
        {
            "font.size": 9.5,
            "font.family": ["sans-serif", *(name for name in _JAPANESE_FONTS if name in installed)],
            "text.color": INK,
            "text.parse_math": False,  # a layer's name may hold dollar signs
            "axes.edgecolor": MUTED,
            "axes.labelcolor": INK,
            "axes.linewidth": 0.7,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10.5,
            "axes.titleweight": "bold",
            "axes.titlelocation": "left",
            "xtick.color": MUTED,
            "ytick.color": MUTED,
            "lines.linewidth": 1.7,
            "legend.frameon": False,
            "figure.constrained_layout.use": True,
            "savefig.dpi": 160,
            "svg.fonttype": "none",  # the browser has fonts for every script
            "svg.hashsalt": "liquepile",
        }
    ):
        yield


@house_style()
def inline_svg(figure: Figure) -> str:
    """The figure as an `<svg>` element."""
    buffer = io.StringIO()
    with warnings.catch_warnings():  # the browser draws the text
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    text = buffer.getvalue()
    return text[text.index("<svg") :]


@house_style()
def save_image(figure: Figure, path: Path) -> None:
    """Write the figure in the format that the file's extension names."""
    figure.savefig(path)
