"""Tell the running text from what interrupts it, and follow each paragraph across columns and pages."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from corpus import headings
from corpus.headings import Outline, ends_sentence
from corpus.hyphens import Hyphens
from corpus.paper import Passage
from corpus.pdf.blocks import CAPTION, Block, Body
from corpus.pdf.columns import Line
from corpus.pdf.glyphs import Style

_WORD = re.compile(r"\b[^\W\d_]{3,}")
_SMALL_WORD = re.compile(r"\b(?:the|of|in|to|is|was|were|are|we|with|for|that|by|from)\b")
_IMPRINT = re.compile(
    r"(?:©|Copyright|Citation:|Editor:|Received:? |Funding:|Competing [Ii]nterests:|Author affiliations?:"
    r"|\W*(?:Address for c|C)orrespond(?:ence|ing author)|\W*E-?mail|DOI:|doi:|Open Access This)"
)
_CITED_WORK = re.compile(r"\[?\d{1,3}[.\]]? .*(?:\b(?:19|20)\d\d[;)]|et al\.)")
_FORMULA = re.compile(r"[=+−∫∑∏\ufffd]|^[\[(](?!\w{1,3}\))")
_RUN_IN = Style("", 0, bold=True, italic=False)
_LABELLED = re.compile(r"(?:Background|Objectives?|Aims?|Methods?|Results|Findings|Conclusions?):")


@dataclass
class Flow:
    """The paper so far. Captions and notes are kept apart, so that they cut no sentence in two."""

    body: Body
    hyphens: Hyphens
    abstract: list[Block] = field(default_factory=list)
    paragraphs: list[tuple[str, Block]] = field(default_factory=list)
    asides: list[tuple[str, Block]] = field(default_factory=list)
    _outline: Outline = field(default_factory=Outline)
    _part: str = "front"
    """One of front, abstract, text, credits and references."""
    _own_style: Style | None = None
    """Of the first paragraph under the heading: an abstract or the methods can be in smaller type."""
    _open: Block | None = None
    _labels: list[str] = field(default_factory=list)
    """The headings so far within the abstract."""
    _tangled: Counter[int] = field(default_factory=Counter)
    _depths: dict[Style, float] = field(default_factory=dict)

    def read(self, blocks: Sequence[Block]) -> None:
        for index, block in enumerate(blocks):
            text = self.text(block)
            if (caption := CAPTION.match(text)) and not self._runs_on(block):
                first = replace(block[0], text=block[0].text[caption.end() :].lstrip(" .:|–—"))
                rest = [line for line in block[1:] if not _IMPRINT.match(line.text)]
                self.asides.append((f"{caption[1]} {caption[2]}", [first, *rest]))
            elif self._is_heading(block, text, blocks[index + 1 : index + 4]):
                self._enter(text, block[0], block[0].style)
            elif self._part == "text" and self._has_run_in_heading(block):
                line = block[0]
                self._enter(line.lead.rstrip(".: "), line, _RUN_IN)
                first = replace(line, text=line.text.removeprefix(line.lead).lstrip())
                if self._part == "text":
                    self._add([first, *block[1:]])
            elif self._part not in ("references", "credits"):
                self._place(block, text)

    def text(self, block: Sequence[Line]) -> str:
        return self.hyphens.join(line.text for line in block)

    def passages(self) -> Iterator[Passage]:
        for section, lines in self.paragraphs + self.asides:
            pages = [(page, self.text(list(own))) for page, own in groupby(lines, key=lambda line: line.page)]
            taken = 0
            for (page, whole), (_, following) in zip(pages, [*pages[1:], (0, "")], strict=True):
                text, taken = whole[taken:].strip(), 0
                if following and not (ending := self.hyphens.ending(text, following)).endswith(" "):
                    # A word or a range that the page cuts stays whole, on the page where it began.
                    rest = following.partition(" ")[0]
                    text, taken = ending + rest, len(rest)
                if text:
                    yield Passage(section, text, page)

    def tangled_pages(self) -> list[int]:
        """Pages where many lines of prose were taken for a table's rows, and left out."""
        return [page for page, lines in self._tangled.items() if lines >= 5]

    def _runs_on(self, block: Block) -> bool:
        """Whether "Table 2." ends the open sentence rather than starts a caption."""
        last = self._open[-1] if self._open else None
        leads = last is not None and last.text.endswith((" in", " see", "(see", " and"))
        return leads and block[0].style == self.body.style

    @property
    def _mid_sentence(self) -> bool:
        return self._open is not None and not ends_sentence(self._open[-1].text)

    def _has_run_in_heading(self, block: Block) -> bool:
        line = block[0]
        if not line.lead or line.tabular or self._mid_sentence or headings.KEYWORDS.match(line.text):
            return False
        # Body type that ends a sentence before a symbol in italics is no heading.
        if line.style.font != self.body.style.font:
            return False
        return self.body.matches(line.style)

    def _is_heading(self, block: Block, text: str, following: Sequence[Block]) -> bool:
        line = block[0]
        if line.tabular or len(block) > 3 or len(text) > 160 or text[0].islower() or not _WORD.search(text):
            return False
        if line.style.size < 0.75 * self.body.style.size or _FORMULA.search(text):
            return False
        larger = line.style.size > 1.06 * self.body.style.size
        if headings.is_standard(text):
            # A table has columns called "Reference" or "Results", and a sentence can end in such a word.
            in_table = not larger and sum(after[0].tabular for after in following) > 1
            return not in_table and not (text.endswith(".") and line.style == self.body.style)
        numbered = headings.numbered_depth(text)
        marked = line.style.font != self.body.style.font and all(line.uniform for line in block)
        if self._part == "references":
            return self._depths.get(line.style) == 1 and (marked or larger)
        if self._part == "front" and not numbered:
            return False
        if not (larger or marked or (numbered > 1 and len(block) == 1)) or text[-1] in ".,;":
            return False
        if line.style.size < 0.88 * self.body.style.size or headings.KEYWORDS.match(text):
            return False
        if line.style in self._depths and not self._mid_sentence and (larger or numbered):
            return True
        for after in following[:2]:
            if self.body.matches(after[0].style) and self._is_prose(after, self.text(after)):
                return not after[0].text[0].islower() and not CAPTION.match(after[0].text)
            if after[0].tabular or len(after) > 2 or after[0].style.size < 0.88 * self.body.style.size:
                break
        return False

    def _enter(self, heading: str, line: Line, style: Style) -> None:
        self._open = self._own_style = None
        if headings.is_abstract(heading) and not self.abstract and not self._outline.section:
            self._part = "abstract"
            return
        structured = self._part == "abstract" and (self._labels or not self.abstract)
        if structured and headings.continues_abstract(heading, self._labels):
            self._labels.append(heading)
            self.abstract.append([replace(line, text=heading.rstrip(":.") + ":")])
            return
        if headings.is_references(heading):
            self._part = "references"
        else:
            self._part = "credits" if headings.is_credits(heading) else "text"
        depth: float = headings.numbered_depth(heading)
        if not depth and headings.is_standard(heading):
            depth = 1
        # Headings in one style are of one rank, and styles first appear from the outermost inwards.
        depth = depth or self._depths.get(style) or max(self._depths.values(), default=0) + 1
        self._depths.setdefault(style, depth)
        self._outline.enter(heading, depth)

    def _is_prose(self, block: Block, text: str) -> bool:
        if block[0].tabular:
            return False
        wide = max(line.right - line.left for line in block) > 0.7 * self.body.width
        return (wide and len(_WORD.findall(text)) > 1) or (
            len(_WORD.findall(text)) > 1 and (ends_sentence(text) or text.endswith(":"))
        )

    def _place(self, block: Block, text: str) -> None:
        style = block[0].style
        if headings.KEYWORDS.match(text) or _IMPRINT.match(text):
            if self._part == "abstract" and headings.KEYWORDS.match(text):
                self._part, self._open, self._own_style = "text", None, None
            return
        sentences = len(text) > 60 and len(_SMALL_WORD.findall(text)) > len(text) / 60
        if sentences and block[0].tabular and self.body.matches(style):
            self._tangled[block[0].page] += 1
        if self._part == "front":
            if headings.INLINE_ABSTRACT.match(text) or _LABELLED.match(text):
                self._part = "abstract"
            elif not (sentences and (ends_sentence(text) or len(block) > 3)):
                return
            elif self.body.matches(style) and not style.bold:
                self._part = "text"
            elif len(text) > 300:
                self._part = "abstract"
            else:
                return
        if self._own_style is None and sentences and self._open is None:
            self._own_style = style
        own = self._own_style is not None and style[:2] == self._own_style[:2]
        if (
            self._part == "abstract"
            and self.abstract
            and self._own_style
            and not own
            and not _LABELLED.match(text)
        ):
            if not (self.body.matches(style) and sentences and len(block) > 2):
                return
            self._part, self._open, self._own_style = "text", None, style
        if (own or self.body.matches(style) or self._part == "abstract") and self._belongs(block, text):
            self._add(block)
        elif sentences and ends_sentence(text) and not block[0].tabular and not _CITED_WORK.match(text):
            self._aside(block)

    def _belongs(self, block: Block, text: str) -> bool:
        """Prose, or a scrap that finishes the open sentence. A formula or a table's cell is neither."""
        if not (self._open and self._mid_sentence):
            return self._is_prose(block, text)
        line, fonts = block[0], (self.body.style.font, self._open[-1].style.font)
        if line.tabular or not (text[0].islower() or any(line.style.font in fonts for line in block)):
            return False
        if self._is_prose(block, text):
            return True
        return line.style.font == self.body.style.font and (
            ends_sentence(text) or len(_WORD.findall(text)) > 3
        )

    def _add(self, block: Block) -> None:
        if self._open:
            last, first = self._open[-1], block[0].text[:1]
            # A short line with no stop led into a list or a formula.
            cut = self._mid_sentence and (
                last.right - last.left > 0.4 * self.body.width or not first.isupper()
            )
            if first.islower() or (cut and not last.text.endswith(":")):
                self._open += block
                return
        self._open = list(block)
        if self._part == "abstract":
            self.abstract.append(self._open)
        else:
            self.paragraphs.append((self._outline.section, self._open))

    def _aside(self, block: Block) -> None:
        section, above = self.asides[-1] if self.asides else ("", [])
        near = above and above[-1].page == block[0].page and 0 < block[0].baseline - above[-1].baseline < 30
        self.asides.append((section if near else "Notes", block))
