"""Plotly figures as plain data. `static/js/plots.js` adds the shared look and draws them.

A point whose `customdata` is an address is a link.
"""

import html
import textwrap
from typing import Any

Figure = dict[str, Any]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#d55e00",
    "#56b4e9",
    "#7a8590",
)


def label(text: str, width: int = 50) -> str:
    """Plotly reads tags and links in its labels, so a paper's text is escaped first."""
    lines = textwrap.wrap(text, width, max_lines=3, placeholder="…") if len(text) > width else [text]
    return "<br>".join(html.escape(line, quote=False).replace("%{", "%\u200b{") for line in lines)


def axis(title: str, unit: str = "none", **more: Any) -> dict[str, Any]:
    if unit == "fraction":
        more["tickformat"] = ".3~%"
    elif unit != "none":
        title = f"{title} ({unit})"
    return {"title": {"text": label(title)}, **more}
