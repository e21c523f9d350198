"""Lines gathered into blocks, and the measures of the body text against which a block is judged."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from corpus.headings import ends_sentence, is_references, is_standard
from corpus.pdf.columns import Line
from corpus.pdf.glyphs import Style

CAPTION = re.compile(
    r"(?:(?:Supplementary|Appendix) )?(Fig(?:ure|\.)?|FIG(?:URE|\.)?|Table|TABLE|Box) ?([A-Z]?\d+|[IVX]+\b)"
    r"(?=\s*$|\s*[.:|–—](?!\d)|\s+[A-Z(])"
)
Block = list[Line]


@dataclass(frozen=True, slots=True)
class Body:
    """How the running text is set."""

    style: Style
    leading: float
    width: float

    def matches(self, style: Style) -> bool:
        return abs(style.size - self.style.size) <= 0.045 * self.style.size


def measure_body(lines: Sequence[Line]) -> Body:
    # In a short paper the references can outweigh the text.
    end = next((at for at, line in enumerate(lines) if at > 20 and is_references(line.text)), len(lines))
    prose = [line for line in lines[:end] if not line.tabular and len(line.text) > 30] or lines
    weights: Counter[Style] = Counter()
    for line in prose:
        weights[line.style] += len(line.text)
    style = weights.most_common(1)[0][0]
    own = [line for line in prose if line.style == style]
    steps = [below.baseline - above.baseline for above, below in pairwise(own)]
    leading = median([step for step in steps if 0 < step < 3.5 * style.size] or [1.2 * style.size])
    return Body(style, leading, median(line.right - line.left for line in own))


def blocks_of(lines: Sequence[Line], body: Body) -> list[Block]:
    """A block is a heading, a caption, a table's row, or as much of a paragraph as one column holds."""
    blocks: list[Block] = []
    for line in lines:
        if blocks and _continues(blocks[-1], line, body):
            blocks[-1].append(line)
        else:
            blocks.append([line])
    return blocks


def _continues(block: Block, line: Line, body: Body) -> bool:
    last, size = block[-1], line.style.size
    step = line.baseline - last.baseline
    leading = max(body.leading * size / body.style.size, 1.2 * size)
    if line.page != last.page or not 0 < step < (1.3 if body.matches(line.style) else 1.45) * leading:
        return False
    if line.left > last.right or line.right < last.left or line.tabular or last.tabular:
        return False
    if abs(size - last.style.size) > 0.045 * size:
        return False
    if len(block) == 1 and CAPTION.match(last.text):
        return True
    ended = ends_sentence(last.text)
    if (len(block) == 1 and is_standard(last.text)) or (ended and is_standard(line.text)):
        return False
    short = last.right < max(line.right, *(above.right for above in block[-3:])) - 3 * size
    if line.style.font != last.style.font and not CAPTION.match(block[0].text):
        after_heading = len(block) <= 3 and last.uniform and block[0].style.font != body.style.font
        if (ended and line.uniform) or (after_heading and (short or not line.text[:1].islower())):
            return False
    indented = 0.6 * size < line.left - last.left and (len(block) > 1 or short)
    return not (ended and (short or indented or CAPTION.match(line.text)))
