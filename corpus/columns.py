"""Which column of a spreadsheet holds which field of a paper."""

import re
from collections.abc import Iterator, Mapping, Sequence

from corpus.citations import cited_paper, noted, pmid_of_accession
from corpus.dates import join_date
from corpus.errors import InputError
from corpus.fields import ALIASES, column_name, tidy
from corpus.paper import Paper, Passage, Rejection
from corpus.release import Row, is_metadata, make_row
from corpus.sheets import Header, Rows

_MORE = {
    "title": "document_title paper_title study_title item_title primary_title original_title",
    "abstract": "abstract_note abstract_text abstracts summary original_abstract",
    "body": "body body_text",
    "date": "date_of_publication pub_date date_published published",
    "year": "year published_year publication_year pub_year year_of_publication",
    "month": "published_month month",
    "authors": "author_names author_s author_full_names",
    "journal": "journal_book publication_title journal_name journal_title",
    "url": "url1",
    "doi": "doi_link",
    "pmid": "medline_pmid pubmed",
    "pmcid": "pmc_id",
    "types": "document_type publication_type item_type",
}
HEADERS = {
    field: (*(name for name in ALIASES.get(field, ()) if "year" not in name), *_MORE.get(field, "").split())
    for field in ALIASES | _MORE
}
"""The headers under which each field is found, best first, as `column_name` spells them."""
FIELDS = tuple(field for field in HEADERS if field not in ("cord_uid", "sha"))
"""Those that a user can map a column to."""

# Web of Science's tab-delimited export is headed by its tags.
_TAGS = {
    "title": "ti",
    "abstract": "ab",
    "authors": "au",
    "journal": "so",
    "year": "py",
    "date": "pd",
    "doi": "di",
    "pmid": "pm",
    "types": "dt",
}
_KNOWN = {name for names in HEADERS.values() for name in names}
_TEXT = ("title", "abstract", "body")
_LOCAL_ID = re.compile(r"#?\d+(?:\.0)?|[^\W\d][^\d]*(?:19|20)\d\d\D*")
_EMBASE_SOURCE = re.compile(r"(.{1,300}?) \(\d{4}\).*Date of Publication: (.+)")
_PUBMED_CITATION = re.compile(r"\. (\d{4}(?: [A-Z][a-z]{2}(?: \d\d?)?)?)[;:.]")
_WORDS_IN_PROSE = 100


def checked_mapping(columns: Mapping[str, str]) -> dict[str, str]:
    """Raises InputError for a field that papers do not have."""
    for field, header in columns.items():
        if column_name(field) not in FIELDS:
            raise InputError(f"--column {field}={header}: the field must be one of {', '.join(FIELDS)}")
        if not column_name(header):
            raise InputError(f"--column {field}={header}: name a column, as in --column title=Name")
    return {column_name(field): header for field, header in columns.items()}


def header_score(mapping: Mapping[str, str], names: list[str]) -> int:
    """How many of a row's cells are known headers; 0 unless one of them holds text."""
    mapped = {column_name(header) for header in mapping.values()}.intersection(names)
    if mapped:
        return len(_KNOWN.intersection(names) | mapped)
    if _is_tagged(names):
        return len(_TAGS)
    if len(names) < 2 or not any(name in names for field in _TEXT for name in HEADERS[field]):
        return 0  # A lone "Abstract" is more likely a heading in plain text.
    known = len(_KNOWN.intersection(names))
    # So is "We screened the title, abstract, and keywords of each".
    prose = known < 3 and any(name.startswith(("and_", "or_")) or name.count("_") > 12 for name in names)
    return 0 if prose else known


def unknown_header(
    labels: Sequence[str], problem: str = "no column is known to hold a title or an abstract"
) -> InputError:
    named = [label.strip()[:60] for label in labels if label.strip()]
    listed = ", ".join(map(repr, named[:60])) + (" and more" if len(named) > 60 else "")
    return InputError(
        f"{problem}; the columns are {listed}. "
        "Say which is which, as in --column title=NAME --column abstract=NAME"
    )


def papers_in(
    header: Header, rows: Rows, file: str, mapping: Mapping[str, str], row: str = "line"
) -> Iterator[Paper | Row | Rejection]:
    """One record for each row. `row` is the word that places a row in the file."""
    chosen = _choose(header, mapping)
    cord19 = is_metadata(header.columns)
    for number, cells in rows:
        position = f"{row} {number}"
        if isinstance(cells, str):
            yield Rejection(file, position, cells)
            continue
        record = dict(zip(header.columns, cells, strict=False))
        fields = {
            field: next((value for name in names if (value := tidy(record.get(name, "")))), "")
            for field, names in chosen.items()
        }
        fields["date"] = _date(fields)
        # Row numbers and citation keys repeat from file to file, on different papers.
        if "id" not in mapping and _LOCAL_ID.fullmatch(fields["id"][:100]):
            fields["id"] = ""
        try:
            if cord19:
                yield make_row(record | fields, file, position)
                continue
            paper = _paper(fields, record)
        except InputError as error:
            yield Rejection(file, position, str(error))
            continue
        if not (chosen["abstract"] or chosen["body"]) and (label := _unread_prose(header, cells, chosen)):
            paper = noted(
                paper,
                f"the column {label!r} was not read; if it is the abstract, add --column abstract={label!r}",
            )
        yield paper


def _is_tagged(names: Sequence[str]) -> bool:
    return {"pt", "au", "ti"}.issubset(names)


def _choose(header: Header, mapping: Mapping[str, str]) -> dict[str, list[str]]:
    present = header.columns
    taken = {column_name(name) for name in mapping.values()}
    chosen = {
        field: [name for name in names if name in present and name not in taken]
        for field, names in HEADERS.items()
    }
    if _is_tagged(present):
        chosen |= {field: [tag] for field, tag in _TAGS.items()}
    for field, label in mapping.items():
        if column_name(label) in present:
            chosen[field] = [column_name(label)]
        elif not chosen[field]:  # One mapping may serve a folder in which other files need none.
            raise unknown_header(header.labels, f"no column is named {label!r}")
    if not any(chosen[field] for field in _TEXT):
        raise unknown_header(header.labels)
    for name in (names[0] for names in chosen.values() if names):
        if present.count(name) > 1:
            raise InputError(f"line {header.line}: two columns are named {name!r}; rename one")
    return chosen


def _date(fields: Mapping[str, str]) -> str:
    year, date = fields["year"], fields["date"]
    # A date with no year of its own, such as "JUN 19", needs the year's column.
    if date and (not year or re.search(r"\d{4}", date)):
        return date
    return join_date(year, date or fields["month"].removesuffix(".0"))


def _paper(fields: dict[str, str], record: Mapping[str, str]) -> Paper:
    """With what each vendor keeps in a column of its own."""
    if column_name(fields["title"][:20]) in ("total", "sum") and not (fields["abstract"] or fields["doi"]):
        raise InputError("a row of totals, not a paper")
    if embase := _EMBASE_SOURCE.match(record.get("source", "")[:1000]):
        fields["journal"] = fields["journal"] or embase[1]
        fields["date"] = fields["date"] or embase[2]
    if "first_author" in record and (cited := _PUBMED_CITATION.search(record.get("citation", ""))):
        fields["date"] = join_date(fields["date"], cited[1])
    if "covidence" in record and not fields["pmid"]:
        numbers = (record.get(name, "") for name in ("accession_number", "ref"))
        fields["pmid"] = next(filter(None, (pmid_of_accession(n, "", fields["date"]) for n in numbers)), "")
    if "item_type" in record:  # Zotero writes "journalArticle".
        fields["types"] = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", fields["types"])
    return cited_paper(
        fields,
        links=[link for link in (fields["url"], record.get("open_url_link", "")) if link],
        notes=re.sub(r" (?=(?:PMID|PMCID|DOI):)", "\n", record.get("extra", "")),
        body=[Passage("", text) for line in fields["body"].splitlines() if (text := line.strip())],
    )


def _unread_prose(header: Header, cells: Sequence[str], chosen: Mapping[str, Sequence[str]]) -> str:
    used = {name for names in chosen.values() for name in names}
    for name, label, cell in zip(header.columns, header.labels, cells, strict=False):
        if name not in used and cell.count(" ") >= _WORDS_IN_PROSE > cell.count(";") * 10:
            return label
    return ""
