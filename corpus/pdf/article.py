"""A PDF's bytes as a paper."""

from collections import defaultdict
from dataclasses import replace

from corpus.errors import InputError
from corpus.fields import identified, make_paper
from corpus.headings import INLINE_ABSTRACT, is_references
from corpus.hyphens import Hyphens
from corpus.paper import Paper
from corpus.pdf import front
from corpus.pdf.blocks import blocks_of, measure_body
from corpus.pdf.columns import lines_of
from corpus.pdf.flow import Flow
from corpus.pdf.glyphs import Page, Pdf, open_pdf
from corpus.pdf.margins import rows_of, without_line_numbers, without_running_text

_OCR = "run text recognition (OCR) on it, then add it again"


def read_pdf(content: bytes) -> Paper:
    """Raises InputError, naming the cause, for a PDF that gives no text."""
    pdf = open_pdf(content)
    pages = without_running_text(without_line_numbers(pdf.pages))
    lines = [line for page in pages for line in lines_of(page) if line.text]
    if not lines:
        raise InputError(_why_empty(pdf))
    body, hyphens = measure_body(lines), Hyphens([line.text for line in lines])
    blocks = blocks_of(lines, body)
    title = front.find_title(blocks, body, pdf.metadata.get("Title", ""), hyphens)
    rest = blocks if title is None else blocks[title + 1 :]
    flow = Flow(body, hyphens)
    flow.read(rest if title is None else blocks[:title] + rest)
    abstract = "\n".join(map(flow.text, flow.abstract)).replace(":\n", ": ")
    label = INLINE_ABSTRACT.match(abstract)
    first = _first_page(pdf.pages[0])
    paper = make_paper(
        {
            "title": "" if title is None else flow.text(blocks[title]),
            "abstract": abstract[label.end() if label else 0 :],
            "doi": front.find_doi(pdf.metadata.get("Subject", "")) or front.find_doi(first),
            "date": front.find_date(first, " ".join(line.text for line in lines)),
        },
        body=list(flow.passages()),
        authors=[] if title is None else front.find_authors(rest),
    )
    if not (paper.abstract or paper.body):
        raise InputError(_why_empty(pdf))
    tangled = [f"page {page}: text set like a table was left out" for page in flow.tangled_pages()]
    return identified(replace(paper, notes=(*paper.notes, *_unread(pdf), *tangled)))


def _first_page(page: Page) -> str:
    """Its text with the margins, where the DOI often is, but without any works that it cites."""
    rows = []
    for row in rows_of(page.runs):
        if any(is_references(run.text) for run in row):
            break
        rows.append(" ".join(run.text for run in row))
    return "\n".join(rows)


def _unread(pdf: Pdf) -> list[str]:
    pages = defaultdict(list)
    for number, cause in pdf.unread.items():
        pages[cause].append(str(number))
    return [
        f"page{'s' * (len(numbers) > 1)} {', '.join(numbers)} could not be read: {cause}"
        for cause, numbers in pages.items()
    ]


def _why_empty(pdf: Pdf) -> str:
    causes = sorted(set(pdf.unread.values()))
    if any("scan" in cause for cause in causes):
        return f"the PDF is a scan, with pictures of pages but no text; {_OCR}"
    if causes and not pdf.pages:
        return f"no page of the PDF could be read ({'; '.join(causes)}); get another copy, or {_OCR}"
    return f"the PDF has no running text; if it is a scan, {_OCR}"
