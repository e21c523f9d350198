"""Remove what surrounds the text: line numbers, running headers and footers, page numbers and stamps."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from corpus.pdf.glyphs import Page, Run

_MARGIN = 0.14
_OUTER_ROWS = 6
_MOST_STRIPS = 30
_PAGE_NUMBER = re.compile(r"(?:page\s*)?[-–]?\s*\d{1,4}\s*(?:(?:of|/)\s*\d+|[-–])?", re.I)
_STAMP = re.compile(
    r"(?:med|bio)Rxiv preprint|copyright holder for this|certified by peer review|in perpetuity"
    r"|made available under a|No reuse allowed|^Downloaded from|copy available at",
    re.I,
)


def rows_of(runs: Iterable[Run]) -> list[list[Run]]:
    """Runs that share a baseline, from top to bottom and from left to right."""
    rows: list[list[Run]] = []
    for run in sorted(runs, key=lambda run: run.baseline):
        anchor = max(rows[-1], key=lambda run: run.style.size) if rows else run
        if rows and run.baseline - anchor.baseline < 0.5 * max(run.style.size, anchor.style.size):
            rows[-1].append(run)
        else:
            rows.append([run])
    return [sorted(row, key=lambda run: run.left) for row in rows]


def without_line_numbers(pages: Sequence[Page]) -> list[Page]:
    """Line numbers count up in even steps, in a strip that the prose keeps out of."""
    prose = [run for page in pages for run in page.runs if run.is_prose]
    figures = [
        run
        for page in pages
        for run in sorted(page.runs, key=lambda run: run.baseline)
        if run.text.isdecimal() and len(run.text) <= 5
    ]
    numbers: set[int] = set()
    for middle, _ in Counter(round((run.left + run.right) / 2) for run in figures).most_common(_MOST_STRIPS):
        # Numbers with fewer digits sit a little to one side.
        strip = [run for run in figures if abs((run.left + run.right) / 2 - middle) < 7]
        steps = [int(below.text) - int(above.text) for above, below in pairwise(strip)]
        counts = max(steps.count(1), steps.count(5)) >= max(3, len(steps) / 2)
        if counts and sum(run.left < middle < run.right for run in prose) < 0.2 * len(prose):
            numbers.update(map(id, strip))
    return [_without(page, numbers) for page in pages]


def without_running_text(pages: Sequence[Page]) -> list[Page]:
    """A header or footer has the same words at the same height on several pages."""
    outer = [_outer_rows(page) for page in pages]
    places: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for index, edges in enumerate(outer):
        for row in edges[0] + edges[1]:
            places[_words(row)].append((index, row[0].baseline))
    kept = []
    for page, edges in zip(pages, outer, strict=True):
        running: set[int] = set()
        for edge in edges:
            outermost = True
            for row in edge:
                text, words = " ".join(run.text for run in row), _words(row)
                repeats = {index for index, height in places[words] if abs(height - row[0].baseline) < 3}
                repeated = len(words) > 2 and len(repeats) >= (2 if outermost else max(3, len(pages) / 3))
                if repeated or _STAMP.search(text) or (outermost and _PAGE_NUMBER.fullmatch(text)):
                    running.update(map(id, row))
                else:
                    outermost = False
        kept.append(_without(page, running))
    return kept


def _outer_rows(page: Page) -> tuple[list[list[Run]], list[list[Run]]]:
    """The rows in the top and the bottom margin, each from the edge inwards."""
    top = rows_of(run for run in page.runs if run.baseline < _MARGIN * page.height)
    bottom = rows_of(run for run in page.runs if run.baseline > (1 - _MARGIN) * page.height)
    return top[:_OUTER_ROWS], bottom[::-1][:_OUTER_ROWS]


def _words(row: Sequence[Run]) -> str:
    return "".join(sorted(re.sub(r"[\W\d]", "", run.text) for run in row))


def _without(page: Page, unwanted: set[int]) -> Page:
    return replace(page, runs=tuple(run for run in page.runs if id(run) not in unwanted))
