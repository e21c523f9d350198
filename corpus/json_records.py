"""The records of a JSON document, one at a time, however they are nested and however large the file."""

import re
from collections.abc import Iterable, Iterator

from corpus.errors import InputError
from corpus.limits import LONGEST_RECORD, TOO_LONG

_TOKEN = re.compile(r'[{}]|"(?:[^"\\]++|\\.)*+(?:("\s*:)|"|\\?\Z)', re.S)
_DEEPEST = 100


def objects_with(key: str, chunks: Iterable[str]) -> Iterator[str]:
    """The text of each object that has this key. Raises InputError if the file ends inside an object."""
    text, done = "", 0
    starts: list[int | None] = []  # Of the open objects; None for one that only holds records.
    depth = 0  # Of the open record, once its key has been seen.
    for chunk in chunks:
        text += chunk
        for token in _TOKEN.finditer(text, done):
            if token[0] == "{":
                starts.append(token.start())
                if len(starts) > _DEEPEST:
                    raise InputError("the JSON is too deeply nested")
            elif token[0] == "}":
                start = starts.pop() if starts else None
                if depth > len(starts):
                    depth = 0
                    yield text[start : token.end()]
            elif token[1] and not depth and starts and token[0].startswith(f'"{key}"'):
                depth = len(starts)
                starts[:-1] = [None] * (depth - 1)
            elif not token[1] and len(text) - token.end() < 100 and not text[token.end() :].strip():
                break  # The string, or the colon after it, may go on in the next chunk.
            done = token.end()
        keep = next((start for start in starts if start is not None), done)
        text, done = text[keep:], done - keep
        starts = [None if start is None else start - keep for start in starts]
        if len(text) > LONGEST_RECORD:
            raise InputError(TOO_LONG)
    if starts:
        raise InputError("the JSON is cut short, so records may be missing")
