"""PDF. The layout work is in `corpus.pdf`."""

import re
from collections.abc import Iterator

from corpus.paper import Paper
from corpus.sources import Source

PRIORITY = 5

# A download can leave a few lines before the header.
_HEADER = re.compile(rb"(?:\A|[\r\n])(?:\xef\xbb\xbf)?\s*%PDF-\d")


def recognises(source: Source) -> bool:
    return bool(_HEADER.search(source.head, 0, 1024))


def read(source: Source) -> Iterator[Paper]:
    from corpus.pdf.article import read_pdf

    yield read_pdf(source.content())
