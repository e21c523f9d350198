"""The characters of a PDF with their places, gathered into runs. The only module that talks to PDFium."""

import ctypes
import math
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

from corpus.errors import InputError

MOST_PAGES = 2000
MOST_PAGE_CHARACTERS = 100_000
MOST_CHARACTERS = 2_000_000

_PDFIUM = threading.Lock()  # PDFium is not thread-safe, even across documents.
_BOLD = re.compile(r"bold|black|heavy|demi|medi|\.BI?\b|CMBX|SFBX|[a-z][OT]B$", re.I)
_ITALIC = re.compile(r"ital|obli|\.B?I\b|-It$|CMTI|[a-z][OT]I$", re.I)
_FONT_NOISE = re.compile(r"^[A-Z]{6}\+|^[A-Z][a-z]{5}(?=Adv)|\+\w\w$")
# PDFium marks a hyphen at a line's end with 2, and Word leaves the Symbol font in the private-use area.
_CHARACTERS = {2: "-", 0xFFFE: "-", 0xAD: "-", 0x2010: "-", 0x2011: "-"}
_CHARACTERS |= dict(enumerate(["ff", "fi", "fl", "ffi", "ffl"], 0xFB00))
_CHARACTERS |= {0xF000 + code: chr(code) for code in b" %()+,./0123456789:;<=>[]"}
_CHARACTERS |= {
    0xF000 + code: sign
    for code, sign in zip(b"-abcdglmqrst\xa3\xb0\xb1\xb3\xb4\xb7\xbb", "−αβχδγλμθρστ≤°±≥×•≈", strict=True)
}
# Some publishers' mathematical fonts give the wrong letters for their signs: "R0 ¼ 2:5" for "R0 = 2.5".
_MISCODED = {
    "AdvP4C4E74": str.maketrans("¼þðÞ½<", "=+()[R"),
    "AdvP4C4E51": str.maketrans(":;=", ".,/"),
    "AdvP40798": str.maketrans("z~{", "+=−"),
    "AdvP4980C": str.maketrans("ƒvw", "≤<>"),
}
_SIGNS_AS_DIGITS = re.compile(r"AdvP4C4E46|AdvP586B|Math(?:ematical)?Pi")


class Style(NamedTuple):
    font: str
    size: float
    bold: bool
    italic: bool


class Glyph(NamedTuple):
    """In points from the page's top left, with the page turned so that most of its text is upright."""

    text: str
    left: float
    right: float
    baseline: float
    style: Style
    spaced: bool
    """A space comes before it."""


@dataclass(frozen=True, slots=True)
class Run:
    """Glyphs along one baseline with no wide gap: a line of a column, a table's cell or a line number."""

    glyphs: tuple[Glyph, ...]
    text: str
    left: float
    right: float
    baseline: float
    style: Style

    @classmethod
    def of(cls, glyphs: list[Glyph]) -> "Run":
        styles = Counter(glyph.style for glyph in glyphs)
        largest = max(style.size for style in styles)
        # In a short run the citation marks can outnumber the letters.
        style = max(styles, key=lambda style: styles[style] * (4 if style.size > 0.85 * largest else 1))
        baseline = next(glyph.baseline for glyph in glyphs if glyph.style == style)
        text = "".join([" " * glyph.spaced + glyph.text for glyph in glyphs]).strip()
        return cls(tuple(glyphs), text, glyphs[0].left, max(glyph.right for glyph in glyphs), baseline, style)

    @property
    def is_prose(self) -> bool:
        return len(self.text) >= 25 and self.text.count(" ") >= 3


@dataclass(frozen=True, slots=True)
class Page:
    number: int
    height: float
    runs: tuple[Run, ...]


@dataclass(frozen=True, slots=True)
class Pdf:
    pages: tuple[Page, ...]
    metadata: dict[str, str]
    unread: dict[int, str]
    """Why each page that gave no text did not."""


def open_pdf(content: bytes) -> Pdf:
    """Raises InputError for a file that is locked, damaged throughout or past the limits."""
    import pypdfium2 as pdfium

    with _PDFIUM:
        try:
            document = pdfium.PdfDocument(content)
        except pdfium.PdfiumError as error:
            if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
                raise InputError("the PDF is locked with a password; save a copy without one") from error
            raise InputError("the PDF is damaged or cut short; download it again") from error
        with closing(document):
            if len(document) > MOST_PAGES:
                raise InputError(f"the PDF has more than {MOST_PAGES:,} pages; split it into papers")
            pages, unread, characters = [], {}, 0
            for number in range(1, len(document) + 1):
                try:
                    with closing(document[number - 1]) as page:
                        pages.append(_page(page, number))
                except pdfium.PdfiumError:
                    unread[number] = "damaged"
                except InputError as error:
                    unread[number] = str(error)
                else:
                    characters += sum(len(run.glyphs) for run in pages[-1].runs)
                if characters > MOST_CHARACTERS:
                    raise InputError(f"the PDF has more than {MOST_CHARACTERS:,} characters; split it")
            try:
                metadata = document.get_metadata_dict()
            except UnicodeError:
                metadata = {}
            return Pdf(tuple(pages), metadata, unread)


def _page(page: Any, number: int) -> Page:
    from pypdfium2 import raw

    with closing(page.get_textpage()) as text:
        if text.count_chars() > MOST_PAGE_CHARACTERS:
            raise InputError(f"more than {MOST_PAGE_CHARACTERS:,} characters")
        turned: dict[int, list[Glyph]] = {}
        for turn, glyph in _glyphs(text, page.get_bbox()):
            turned.setdefault(turn, []).append(glyph)
    if not turned:
        pictured = any(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
        raise InputError("a scan or picture with no text" if pictured else "no text")
    turn = max(turned, key=lambda turn: len(turned[turn]))
    glyphs = turned[turn]
    if sum(glyph.text == "\ufffd" for glyph in glyphs) > 0.3 * len(glyphs):
        raise InputError("fonts that do not say which letters they draw")
    left, bottom, right, top = page.get_bbox()
    return Page(number, right - left if turn % 2 else top - bottom, tuple(_runs(glyphs)))


def _glyphs(text: Any, bounds: tuple[float, float, float, float]) -> Iterator[tuple[int, Glyph]]:
    """Each glyph with its quarter turns. Slanting text is a watermark or an axis label, and is left out."""
    from pypdfium2 import raw

    west, south, east, north = bounds
    handle, box, x, y = text.raw, raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    styles: dict[bytes, tuple[Style, int | None]] = {}
    spaced = False
    for index in range(text.count_chars()):
        character = _character(raw.FPDFText_GetUnicode(handle, index))
        if character.isspace():
            spaced = spaced or character not in "\r\n"
            continue
        owner = bytes(raw.FPDFText_GetTextObject(handle, index))
        if owner not in styles:
            styles[owner] = _style(handle, index)
        style, turn = styles[owner]
        if turn is None or not character or not raw.FPDFText_GetLooseCharBox(handle, index, box):
            continue
        if style.font in _MISCODED:
            character = character.translate(_MISCODED[style.font])
        elif character.isdecimal() and _SIGNS_AS_DIGITS.search(style.font):
            character = "\ufffd"
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        left, right, baseline = (
            (box.left - west, box.right - west, north - y.value),
            (box.bottom - south, box.top - south, x.value - west),
            (east - box.right, east - box.left, y.value - south),
            (north - box.top, north - box.bottom, east - x.value),
        )[turn]
        if math.isfinite(left + right + baseline):
            yield turn, Glyph(character, left, right, baseline, style, spaced)
        spaced = False


def _character(code: int) -> str:
    if code in _CHARACTERS:
        return _CHARACTERS[code]
    if 0xDC00 <= code <= 0xDFFF:  # The second half of a pair, whose first half left a mark.
        return ""
    # A sign with no known meaning leaves a mark, since dropping it could join two numbers.
    unknown = (code < 32 and code not in (9, 10, 13)) or 0xD800 <= code <= 0xF8FF or code > 0x10FFFF
    return "\ufffd" if unknown else chr(code)


def _style(handle: Any, index: int) -> tuple[Style, int | None]:
    from pypdfium2 import raw

    name, matrix = ctypes.create_string_buffer(256), raw.FS_MATRIX()
    raw.FPDFText_GetFontInfo(handle, index, name, len(name), None)
    raw.FPDFText_GetMatrix(handle, index, matrix)
    font = _FONT_NOISE.sub("", name.value.decode("latin-1"))
    stretch = abs(matrix.a * matrix.d - matrix.b * matrix.c) / (math.hypot(matrix.a, matrix.b) or 1)
    size = round(abs(raw.FPDFText_GetFontSize(handle, index)) * stretch, 1)
    style = Style(font, size, bool(_BOLD.search(font)), bool(_ITALIC.search(font)))
    turns = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
    return style, round(turns) % 4 if 0 < size < math.inf and abs(turns - round(turns)) < 0.06 else None


def _runs(glyphs: list[Glyph]) -> Iterator[Run]:
    run = [glyphs[0]]
    anchor, digits = glyphs[0], glyphs[0].text.isdecimal()
    for glyph in glyphs[1:]:
        size = max(glyph.style.size, anchor.style.size)
        gap = glyph.left - run[-1].right
        level = abs(glyph.baseline - anchor.baseline) < 0.55 * size
        drop_cap = size > 2.2 * min(glyph.style.size, anchor.style.size)
        # A line number can stand closer to its line than a column does to the next.
        if drop_cap or not level or not -1.5 * size < gap < (0.45 if digits else 0.9) * size:
            yield Run.of(run)
            run, anchor, digits = [], glyph, True
        elif glyph.style.size >= anchor.style.size:
            anchor = glyph
        digits = digits and glyph.text.isdecimal()
        run.append(glyph)
    yield Run.of(run)
