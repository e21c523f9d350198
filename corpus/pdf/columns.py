"""A page's lines in reading order: down each column, between the lines that span the columns."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, takewhile

from corpus.markup import text_of
from corpus.pdf.glyphs import Glyph, Page, Run, Style
from corpus.pdf.margins import rows_of

_SPANNING = -1
_MOST_STARTS = 12
_LIST_MARK = re.compile(r"\(?(?:\d+(?:\.\d+)*|[a-z]|[ivxIVX]+)[.)]?|\W")
# Only 10 takes a power in running text. On any other number, raised digits cite.
_NOT_A_BASE = re.compile(r"\d$(?<!\b10)|[.,]10$")
_NOT_XML = re.compile("[\x00-\x1f\uffff]")


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    page: int
    column: int
    left: float
    right: float
    baseline: float
    style: Style
    """Of most of its characters."""
    uniform: bool
    """Nearly all of it is in that style, as a heading is."""
    tabular: bool
    """It has gaps that no justified line has."""
    lead: str
    """A heading that opens it, where a sentence in other type follows on the same line."""


def lines_of(page: Page) -> list[Line]:
    runs = _with_drop_caps(page.runs)
    edges = _column_edges(runs)
    columns: dict[int, list[Run]] = defaultdict(list)
    spanning = [run for run in runs if bisect(edges, run.left) != bisect(edges, run.right - 2)]
    spanning = [run for run in spanning if not _overflows(run, runs)]
    for run in runs:
        beside = any(
            abs(run.baseline - wide.baseline) < 0.45 * wide.style.size
            and max(run.left - wide.right, wide.left - run.right) < 3 * wide.style.size
            and (run.style.size == wide.style.size or not run.is_prose)
            for wide in spanning
        )
        columns[_SPANNING if beside else bisect(edges, run.left)].append(run)
    lines = [_line(row, page.number, column) for column in columns for row in rows_of(columns[column])]
    cuts = sorted(line.baseline for line in lines if line.column == _SPANNING)
    return sorted(lines, key=lambda line: (bisect(cuts, line.baseline), line.column, line.baseline))


def _column_edges(runs: Sequence[Run]) -> list[float]:
    """Where each column but the first begins: lines start there, and others end before it."""
    prose = [run for run in runs if run.is_prose]
    edges: list[float] = []
    for start, _ in Counter(round(run.left) for run in prose).most_common(_MOST_STARTS):
        own = [run for run in prose if abs(run.left - start) <= 1.5]
        before = [run for run in runs if run.right < start - 3 and len(run.text) > 12]
        if len(own) < 2 or len(before) < 2 or any(abs(start - edge) < 80 for edge in edges):
            continue
        # A hanging number or an unindented line can begin a little to the left.
        edge = min(range(start - 20, start - 1), key=lambda x: sum(run.left < x < run.right for run in runs))
        crossing = [run for run in prose if run.left < edge < run.right]
        among = sum(any(abs(run.baseline - at.baseline) < 15 for at in own) for run in crossing)
        # The edge of a table's column cuts through lines that have another column beside them.
        cut = sum(any(_side_by_side(run, other) for other in prose) for run in crossing)
        if among < len(own) and cut < max(min(len(own), 4), len(own) / 3):
            edges.append(edge + 1)
    return sorted(edges)


def _overflows(wide: Run, runs: Sequence[Run]) -> bool:
    """A formula or an address too long for its column runs into a line of the next, and spans nothing."""
    return any(
        abs(run.baseline - wide.baseline) < 0.7 * wide.style.size
        and wide.left + 80 < run.left < wide.right + wide.style.size
        and run.is_prose
        for run in runs
    )


def _side_by_side(one: Run, other: Run) -> bool:
    return abs(one.baseline - other.baseline) < 7 and (one.right < other.left or other.right < one.left)


def _with_drop_caps(runs: Sequence[Run]) -> list[Run]:
    """A paragraph's outsize first letter goes back on the first of the lines beside it."""
    result = list(runs)
    for cap in (run for run in runs if len(run.text) == 1 and run.text.isupper() and run.style.size > 18):
        beside = [
            run
            for run in result
            if -3 < run.left - cap.right < run.style.size < cap.style.size / 2
            and -3 < cap.baseline - run.baseline < 0.8 * cap.style.size
        ]
        if beside:
            first = min(beside, key=lambda run: run.baseline)
            letter = Glyph(cap.text, cap.left, first.left, first.baseline, first.style, spaced=False)
            mended = Run.of([letter, first.glyphs[0]._replace(spaced=False), *first.glyphs[1:]])
            result = [
                mended if run is first else replace(run, left=cap.left) if run in beside else run
                for run in result
                if run is not cap
            ]
    return result


def _line(row: Sequence[Run], page: int, column: int) -> Line:
    glyphs = [glyph for run in row for glyph in run.glyphs]
    whole = row[0] if len(row) == 1 else Run.of(glyphs)
    cells = row[1:] if _LIST_MARK.fullmatch(row[0].text) else row
    gaps = [(after.left - before.right) / whole.style.size for before, after in pairwise(cells)]
    # Justification stretches every space alike.
    stretched = gaps and max(gaps) < min(4, 1.3 * min(gaps)) and not any(" " in run.text for run in cells)
    letters = [glyph.style.font == whole.style.font for glyph in glyphs if glyph.text.isalpha()]
    lead = _lead(glyphs)
    return Line(
        text=_text(glyphs, whole),
        page=page,
        column=column,
        left=row[0].left,
        right=whole.right,
        baseline=whole.baseline,
        style=Run.of(glyphs[len(lead) :]).style if lead else whole.style,
        uniform=sum(letters) >= 0.85 * len(letters),
        tabular=max(gaps, default=0) > 1.8 and not stretched,
        lead=_text(lead, whole) if lead else "",
    )


def _lead(glyphs: Sequence[Glyph]) -> list[Glyph]:
    first = glyphs[0]
    lead = list(takewhile(lambda glyph: glyph.style.font == first.style.font, glyphs))
    rest = glyphs[len(lead) :]
    if len(lead) < 4 or not (rest and first.text.isupper() and rest[0].text.isupper()):
        return []
    # In a sentence that merely starts with a name in italics, the type changes back.
    stopped = lead[-1].text == "." and all(glyph.style.font != first.style.font for glyph in rest)
    return lead if first.style.bold or stopped else []


def _text(glyphs: Sequence[Glyph], line: Run) -> str:
    """Raised and lowered marks are written as they are from JATS."""
    pieces = [
        (tag, "".join(text for _, text in group))
        for tag, group in groupby(_levels(glyphs, line), key=lambda piece: piece[0])
    ]
    if len(pieces) == 1:
        return pieces[0][1].strip()
    from lxml import etree

    root, before = etree.Element("p"), ""
    for tag, text in pieces:
        if not tag and len(root):
            root[-1].tail = text
        elif not tag:
            root.text = text
        elif tag == "sup" and text[0].isdecimal() and _NOT_A_BASE.search(before):
            etree.SubElement(root, "xref", {"ref-type": "fn"}).text = text
        else:
            etree.SubElement(root, tag).text = text
        before = before[-10:] + text
    return text_of(root)


def _levels(glyphs: Sequence[Glyph], line: Run) -> Iterator[tuple[str, str]]:
    size, last, last_tag = line.style.size, glyphs[0], ""
    for glyph in glyphs:
        rise = (line.baseline - glyph.baseline) / size
        small = glyph.style.size < 0.9 * size
        tag = "sup" if rise > (0.15 if small else 0.3) else "sub" if small and rise < -0.05 else ""
        gap = (glyph.left - last.right) / size
        if gap > 0.2 or (glyph.spaced and (gap > 0.12 or not tag)):
            yield tag if tag == last_tag else "", " "
        yield tag, _NOT_XML.sub("\ufffd", glyph.text)
        last, last_tag = glyph, tag
