"""The records of an XML file, one at a time.

Each is cut from the text and parsed alone. So memory holds one record, a malformed one loses no other,
files joined end to end can be read, and the parser never sees a DTD or an entity's definition.
"""

import re
from collections.abc import Callable, Iterable, Iterator

from corpus.errors import InputError
from corpus.limits import LONGEST_RECORD, TOO_LONG, check_parts
from corpus.markup import Element, tag_of
from corpus.paper import Paper, Rejection

_LONGEST_TAG = 4096
_PREFIX = re.compile(r"""xmlns:([A-Za-z][\w.-]{0,40})\s*=""", re.A)
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w{1,40};)")
_PLACE = re.compile(r",? line \d+(?:, column \d+)?")


def xml_papers(
    chunks: Iterable[str], name: str, tags: str, container: str, paper: Callable[[Element], Paper]
) -> Iterator[Paper | Rejection]:
    """What `paper` makes of each element whose name matches `tags`. A `container` left open is a cut file."""
    prefixes = {"mml", "xlink"}
    wrapper = re.compile(rf"<(/?)(?:{container})(?:\s[^<>]*)?(?<!/)>")
    unclosed = False
    line = 1
    count = 0
    for text, is_record in _pieces(chunks, tags):
        if is_record:
            count += 1
            try:
                yield paper(_parse(text, prefixes))
            except InputError as error:
                # Many such files are one long line, so the line alone would not find the record.
                place = line + getattr(error.__cause__, "lineno", 1) - 1
                yield Rejection(name, f"record {count}, line {place}", str(error))
            # A record that is cut short has been reported, and is the same fault.
            unclosed = unclosed and bool(re.search(rf"(?:(?:{tags})\s*|/)>\Z", text[-80:]))
        else:
            prefixes.update(_PREFIX.findall(text)[: max(0, 100 - len(prefixes))])
            for found in wrapper.finditer(text):
                unclosed = not found[1]
        line += text.count("\n") or text.count("\r")
    if unclosed:
        yield Rejection(name, f"line {line}", "the file is cut short here, so records may be missing")


def _pieces(chunks: Iterable[str], tags: str) -> Iterator[tuple[str, bool]]:
    """The whole text in order: records, and what lies between them."""
    edge = re.compile(rf"<!--|-->|<(/?)(?:\w{{1,40}}:)?(?:{tags})(?:\s[^<>]{{0,{_LONGEST_TAG}}})?/?>")
    held: list[str] = []
    size = 0
    inside = commented = False
    for chunk in _whole_tags(chunks):
        done = 0
        for found in edge.finditer(chunk):
            if found[1] is None:
                commented = found[0] == "<!--"
            elif not commented and (inside or not found[1]):
                cut = found.end() if found[1] else found.start()
                yield "".join([*held, chunk[done:cut]]), inside
                held, size, done, inside = [], 0, cut, not found[1]
                if found[0].endswith("/>"):
                    yield found[0], True
                    done, inside = found.end(), False
        if not inside:
            yield chunk[done:], False
            continue
        held.append(chunk[done:])
        size += len(held[-1])
        if size > LONGEST_RECORD:
            raise InputError(TOO_LONG)
    if held:
        yield "".join(held), True


def _whole_tags(chunks: Iterable[str]) -> Iterator[str]:
    """The same text, in chunks that do not end within a tag."""
    rest = ""
    for chunk in chunks:
        text = rest + chunk
        cut = text.rfind("<", max(0, len(text) - _LONGEST_TAG))
        cut = len(text.rstrip("-")) if cut < 0 else cut
        yield text[:cut]
        rest = text[cut:][-_LONGEST_TAG:]
    yield rest


def _parse(text: str, prefixes: set[str]) -> Element:
    from lxml import etree

    check_parts(text, "<=&")
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True
    )
    # Reference managers write control characters and bare ampersands, neither of which hides the meaning.
    text = _CONTROL.sub(" ", text)
    if "<![CDATA[" not in text:
        text = _BARE_AMPERSAND.sub("&amp;", text)
    spaces = "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in prefixes - {"xml", "xmlns"})
    # With a DTD named, though never loaded, `&ndash;` is a node and not an error.
    document = f'<!DOCTYPE file SYSTEM "unread"><file{spaces}>{text}</file>'
    try:
        record = etree.fromstring(document.encode("utf-8", "replace"), parser)[0]
    except etree.XMLSyntaxError as error:
        cause = _PLACE.sub("", error.msg or "").replace(" and file", ", which is never closed").strip()
        raise InputError(f"not well-formed XML: {cause}") from error
    for element in record.iter("{*}*"):
        element.tag = tag_of(element)
    return record
