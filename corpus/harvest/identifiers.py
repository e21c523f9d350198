"""Lists of DOIs, PMIDs and PMCIDs, as people type them or save them."""

import re
from urllib.parse import unquote

from corpus.decoding import decode
from corpus.errors import InputError
from corpus.fields import ALIASES
from corpus.sheets import read_sheet

_FORMS = {
    "doi": r"(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|doi:)?(10\.\d{4,9}(?:\.\d+)*/\S+)",
    "pmcid": r"(?:pmcid:|https?://\S+/)?pmc(\d{1,9})/?",
    "pmid": r"(?:pmid:?|(?:https?://)?pubmed\.ncbi\.nlm\.nih\.gov/)?0*([1-9]\d{0,8})(?:\.0)?/?",
}
_LABEL = re.compile(r"\b(doi|pmid|pmcid)(?:\s*:\s*|\s+)", re.I)
# A DOI may hold commas and semicolons, so they part only what another identifier follows.
_BETWEEN = re.compile(r"[,;]*\s[\s,;]*|[,;]+(?=10\.\d{4}|\d{5}|\"|doi|pm|http)", re.I)
_MISSING = frozenset({"", "na", "n/a", "nan", "none", "null", "-"})


def names_in_text(text: str, place: str) -> list[str]:
    """Such as `pmid:123`, each once. Raises InputError at the first line that holds anything else."""
    names: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        if line.lstrip().startswith("#"):
            continue
        where = f"{place}, line {number}"
        words = [word.strip("\"',;") for word in _BETWEEN.split(_LABEL.sub(r"\1:", line))]
        found = {word: _name(word, where) for word in words if word}
        # Beside anything else, a short number is more likely a year or a row number than a PMID.
        if len(found) > 1 and (short := next((w for w in found if re.fullmatch(r"\d{1,4}\.?", w)), None)):
            raise InputError(f"{where}: if {short} is a PMID, put it on a line of its own")
        names += found.values()
    return list(dict.fromkeys(names))


def names_in_file(content: bytes, name: str) -> list[str]:
    """A plain list, or a spreadsheet with a DOI, PMID or PMCID column, of which each row gives one."""
    kinds = {alias: kind for kind in _FORMS for alias in ALIASES[kind]}
    sheet = read_sheet(content, lambda columns: sum(column in kinds for column in columns))
    if sheet is None:
        if content.startswith(b"PK\x03\x04"):
            raise InputError(f"{name}: no sheet has a column headed DOI, PMID or PMCID")
        return names_in_text(decode(content).rstrip("\x1a"), name)
    header, rows = sheet
    names = []
    for line, cells in rows:
        if isinstance(cells, str):
            raise InputError(f"{name}, line {line}: {cells}")
        if cells and cells[0].strip(" :").lower() in ("total", "sum"):
            continue  # A spreadsheet's sum of the PMIDs would pass for one.
        given = {
            kinds[column]: cell.strip()
            for column, cell in zip(header.columns, cells, strict=False)
            if column in kinds and cell.strip().lower() not in _MISSING
        }
        if kind := next((kind for kind in ("pmid", "doi", "pmcid") if kind in given), None):
            word = f"PMC{given[kind]}" if kind == "pmcid" and given[kind].isdigit() else given[kind]
            names.append(_name(_LABEL.sub(r"\1:", word), f"{name}, line {line}"))
        elif any(map(str.strip, cells)):
            raise InputError(f"{name}, line {line}: the row has no DOI, PMID or PMCID")
    return list(dict.fromkeys(names))


def _name(word: str, where: str) -> str:
    plain = (unquote(word) if "doi.org" in word.lower() else word).lower().rstrip(".")
    for kind, form in _FORMS.items():
        if found := re.fullmatch(form, plain):
            return f"{kind}:{'PMC' if kind == 'pmcid' else ''}{found[1]}"
    raise InputError(f"{where}: {word[:60]!r} is not a DOI, PMID or PMCID")
