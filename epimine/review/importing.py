"""Bring in a team's curated values. Each becomes a decision in the importer's name."""

import io
import re
import warnings
from dataclasses import dataclass, field, replace

from corpus.fields import column_name, identified
from corpus.paper import Paper, Rejection
from corpus.sheets import Header, Rows, read_sheet
from corpus.storage import pack
from epimine.errors import InputError
from epimine.identity import identifiers
from epimine.library import Library
from epimine.merging import admit
from epimine.review import sheet
from epimine.review.deciding import Act
from extractor.analysis import analyse
from extractor.anchoring import same_reading
from extractor.catalogue import Catalogue
from extractor.decisions import CONTENT, in_force, version
from extractor.estimate import Estimate, Mention
from store import estimates, merges, papers, review
from store.records import StoredEstimate


@dataclass(slots=True)
class ImportReport:
    imported: int = 0
    known: int = 0
    """Rows that this curator had imported before."""
    conflicts: int = 0
    """Imported values on which another curator has decided otherwise."""
    papers: int = 0
    """Sources that the library lacked, and now has by their details alone."""
    rejections: list[Rejection] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)


def import_values(
    library: Library, content: bytes, name: str, curator: str, disease: str | None = None
) -> ImportReport:
    """From the bytes of a CSV or XLSX file. `disease` is for rows that name none."""
    if library.settings.demo:
        raise InputError("The demo library takes no other values. Name another library with --library.")
    try:
        found = read_sheet(content, sheet.header_score)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    if found is None:
        raise InputError(f"{name}: no header with the columns parameter and value was found.")
    header, rows = found
    columns = sheet.standard(header.columns)
    if twice := sorted(column for column in sheet.KNOWN if columns.count(column) > 1):
        raise InputError(f"{name}, line {header.line}: two columns mean {twice[0]}; remove one.")
    report = ImportReport(
        ignored_columns=[column for column in columns if column and column not in sheet.KNOWN]
    )
    named = _named_cells(content, header, rows)
    doubtful = _perhaps_percentages(named, library.catalogue)
    with library.database.write() as connection:
        act = Act(connection, curator)
        disease = disease.lower() if disease else next(iter(review.diseases(connection)), None)
        for line, cells in named:
            try:
                if isinstance(cells, str):
                    raise InputError(cells)
                row = sheet.read_row(cells, act.catalogue)
                if line in doubtful and row.estimate.denominator is None:
                    raise InputError(doubtful[line])
                _take(act, row, disease, f"{name}, line {line}", report)
            except InputError as error:
                report.rejections.append(Rejection(name, f"line {line}", str(error)))
    return report


def _named_cells(content: bytes, header: Header, rows: Rows) -> list[tuple[int, str | dict[str, str]]]:
    """Each row's cells by column, with any percent sign that the file holds outside their text."""
    columns = sheet.standard(header.columns)
    named = [
        (line, row if isinstance(row, str) else dict(zip(columns, row, strict=True))) for line, row in rows
    ]
    labels = dict(zip(columns, header.labels, strict=False))
    in_percent = any("%" in labels.get(name, "") for name in sheet.MEASURED)
    shown = {} if header.delimiter else _shown_as_percent(content, header)
    for line, cells in named:
        if isinstance(cells, dict):
            cells.update({columns[at]: text for at, text in shown.get(line, {}).items()})
            if in_percent:
                cells.setdefault("unit", "%")
    return named


def _shown_as_percent(content: bytes, header: Header) -> dict[int, dict[int, str]]:
    """By line and column. A workbook holds a cell typed as 3.4% as 0.034, whatever the row's unit says."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles that it cannot keep.
        for page in load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False):
            page.reset_dimensions()
            rows = page.iter_rows(min_row=header.line)
            if [column_name(str(cell.value or "")) for cell in next(rows, ())] != header.columns:
                continue
            return {
                line: {
                    at: f"{100 * cell.value:.12g}%"
                    for at, cell in enumerate(row[: len(header.columns)])
                    if isinstance(cell.value, int | float)
                    and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)  # A quoted sign scales nothing.
                }
                for line, row in enumerate(rows, header.line + 1)
            }
    return {}


def _perhaps_percentages(
    rows: list[tuple[int, str | dict[str, str]]], catalogue: Catalogue
) -> dict[int, str]:
    """By line, why it is in doubt. Where one share is written 3.4, another's 0.9 is hardly 90%."""
    bare = {line: sheet.bare_shares(cells, catalogue) for line, cells in rows if not isinstance(cells, str)}
    above_one = [line for line, shares in bare.items() if max(shares, default=0) > 1]
    return {
        line: f"value: {shares[0]:g} may be a percentage, like the share in line {above_one[0]}; "
        "write the % sign, or add a column `unit` that says % or fraction"
        for line, shares in bare.items()
        if shares and above_one
    }


def _take(act: Act, row: sheet.Row, disease: str | None, place: str, report: ImportReport) -> None:
    connection = act.connection
    paper = _find(act, row.paper)
    estimate = row.estimate
    disease = estimate.disease or (paper and papers.disease_of(connection, paper)) or disease
    if not disease:
        raise InputError("disease: missing; add that column, or name the disease for the whole file")
    estimate = replace(estimate, disease=disease)
    if paper is None:
        paper = _create(act, row.paper, disease)
        report.papers += 1
    stored = _target(act, paper, estimate, row.quote)
    if stored.machine:  # The sheet's blanks are no reason to forget what the sentence says.
        given = {name: value for name in CONTENT if (value := getattr(estimate, name)) is not None}
        same_bounds = (estimate.lower, estimate.upper) == (stored.machine.lower, stored.machine.upper)
        if same_bounds and (estimate.interval, estimate.spread) == ("range", None):
            del given["interval"]  # The sheet does not say what kind they are.
        elif estimate.lower is not None:
            given |= {"interval_level": estimate.interval_level, "spread": estimate.spread}
        estimate = replace(stored.machine, flags=(), **given)
    own = [d for d in in_force(act.log(stored.key)) if d.curator.casefold() == act.curator.casefold()]
    if any(d.action == "import" and version(d.estimate) == version(estimate) for d in own):
        report.known += 1
        return
    report.conflicts += act.record(stored, "import", estimate, place).status == "conflict"
    report.imported += 1


def _find(act: Act, source: Paper) -> int | None:
    if source.id and (found := papers.paper_by_key(act.connection, source.id)):
        return found[0]
    for paper in merges.papers_named(act.connection, identifiers(source)):
        return paper
    return papers.find_by_title(act.connection, source.title, source.doi) if source.title else None


def _create(act: Act, source: Paper, disease: str) -> int:
    if not (source.title or source.doi or source.pmid or source.pmcid):
        raise InputError(f"paper: the library has none with the id {source.id!r}; give its doi or title")
    record = identified(
        replace(source, title=source.title or source.doi or source.pmcid or f"PMID {source.pmid}")
    )
    return admit(act.connection, record, pack(record), analyse(record, act.catalogue, disease), disease)


def _target(act: Act, paper: int, estimate: Estimate, quote: str) -> StoredEstimate:
    """The estimate that the row restates, so that it does not count twice; or else a new one."""
    for stored in estimates.estimates_of_paper(act.connection, paper):
        other = stored.estimate
        groups = (other.subgroup, estimate.subgroup), (other.place, estimate.place)
        apart = stored.machine is None and any(one != another for one, another in groups)
        if same_reading(other, estimate) and stored.source != "gone" and not apart:
            return stored
    key = estimates.estimate_key(merges.checksums_of(act.connection, paper)[0], version(estimate))
    for position, (text, *_) in enumerate(papers.sentences_of(act.connection, paper)):
        if len(quote) >= 20 and (found := re.search(re.escape(quote), text)):
            placed = replace(estimate, mentions=(Mention(position, *found.span()),))
            return StoredEstimate(0, key, paper, "unreviewed", "text", text, placed, None)
    return StoredEstimate(0, key, paper, "unreviewed", "import", quote, estimate, None)
