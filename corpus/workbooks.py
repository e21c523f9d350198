"""The cells of an XLSX workbook as text, within limits: a workbook is a zip, and can be a bomb."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from corpus.errors import InputError
from corpus.limits import GIB, HIGHEST_RATIO, LARGEST_DOCUMENT, MIB, TOO_DENSE

Grid = Iterator[tuple[int, list[str]]]
"""The rows that hold something, each with its number."""

_MOST_ROWS = 2**20  # Excel's own limit.
_MOST_CELLS = 50_000_000
_SMALL_PART = 4 * MIB
_ROWS_AT_ONCE = 100


def sheets_of(content: bytes) -> Iterator[tuple[str, Grid]]:
    """Each sheet's name and rows. Raises InputError for a workbook that is damaged or past a limit."""
    from openpyxl import load_workbook

    with _reading():
        _check_parts(content)
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        yield sheet.title, _grid(sheet)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles that it cannot keep.
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in many layers: zip, XML and openpyxl's own.
        raise InputError(f"not a workbook that can be read ({error or type(error).__name__})") from error


def _check_parts(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise InputError("not a workbook that can be read (its packing is not one that Excel uses)")
    unpacked = sum(part.file_size for part in parts)
    if unpacked > max(_SMALL_PART, HIGHEST_RATIO * len(content)) or any(
        part.file_size > max(_SMALL_PART, HIGHEST_RATIO * part.compress_size) for part in parts
    ):
        raise InputError(f"the workbook {TOO_DENSE}; save it as CSV")
    # Sheets are streamed, but their shared text is held whole.
    held = sum(part.file_size for part in parts if not part.filename.startswith("xl/worksheets/"))
    if held > LARGEST_DOCUMENT or unpacked > GIB:
        raise InputError(
            f"the workbook unpacks to more than the limit of 1 GiB, "
            f"or {LARGEST_DOCUMENT // MIB} MiB of text; save it as CSV"
        )


def _grid(sheet: Any) -> Grid:
    sheet.reset_dimensions()  # Some programs record the wrong size.
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    cells = 0
    while True:
        with _reading():
            batch = list(islice(rows, _ROWS_AT_ONCE))
        if not batch:
            return
        for number, row in batch:
            cells += len(row)
            if number > _MOST_ROWS or cells > _MOST_CELLS:
                raise InputError(
                    f"a sheet has more than the limit of {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells"
                )
            if row.count(None) < len(row):
                texts = ["" if value is None else _text(value) for value in row]
                if any(map(str.strip, texts)):
                    yield number, texts


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    # Excel writes a carriage return in a cell as this escape.
    return str(value).replace("_x000D_", "")
