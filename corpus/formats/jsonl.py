"""JSON: our own JSON Lines, the same records as one document, and the files of CORD-19 parses."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import orjson

from corpus.errors import InputError
from corpus.fields import ALIASES, column_name, identified, make_paper, tidy
from corpus.limits import check_parts
from corpus.paper import Paper, Passage, Rejection, Table
from corpus.parses import Parse, is_parse, parse_key, read_parse
from corpus.sources import Source
from corpus.tables import check_tables, lift_tables

PRIORITY = 70

_RECORD_LINE = re.compile(r'(?:^|[\r\n])\{\s*"[^\r\n]*\}[ \t,]*(?:[\r\n]|$)')
_DOCUMENT = re.compile(r'\s*(?:\[\s*\{|\{[ \t]*[\r\n]\s*"|\{[^\r\n]*[,\[{][\r\n]+[ \t]+["{])')
_START = re.compile(r"\s*(?:\[\s*)?\{\s*[\"'}]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_KINDS = {dict: "an object", list: "a list", str: "a string", bool: "true or false", type(None): "null"}


def recognises(source: Source) -> bool:
    opening = source.opening
    return bool(_START.match(opening) or parse_key(source.name) or _RECORD_LINE.search(opening))


def read(source: Source) -> Iterator[Paper | Parse | Rejection]:
    if parse_key(source.name) or _DOCUMENT.match(source.opening):
        yield from _document(source.text(), source.name)
    else:
        for number, line in enumerate(source.lines(), 1):
            yield from _line(line, source.name, number)


def _document(text: str, file: str) -> Iterator[Paper | Parse | Rejection]:
    if not text.strip():
        raise InputError("the file is empty")
    try:
        value = _loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" or len(_RECORD_LINE.findall(text)) > 1:
            yield from _sequence(text, file)
        else:
            yield Rejection(file, f"line {error.lineno}", _invalid(error))
        return
    if isinstance(value, list):
        yield from (_record(item, file, f"record {number}") for number, item in enumerate(value, 1))
    else:
        yield _record(value, file, "whole file")


def _sequence(text: str, file: str) -> Iterator[Paper | Parse | Rejection]:
    """Records one after another, each starting at the margin, as `jq` prints them."""
    check_parts(text, "\n")
    number = 1
    for chunk in re.split(r"(?m)^(?=[{\[])", text):
        yield from _line(chunk, file, number)
        number += chunk.count("\n")


def _line(line: str, file: str, number: int) -> Iterator[Paper | Parse | Rejection]:
    if line := line.strip().strip("\0").removesuffix(","):
        try:
            yield _record(_loads(line), file, f"line {number}")
        except json.JSONDecodeError as error:
            yield Rejection(file, f"line {number}", _invalid(error))
        except InputError as error:
            yield Rejection(file, f"line {number}", str(error))


def _invalid(error: json.JSONDecodeError) -> str:
    return f"not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"


def _loads(text: str) -> Any:
    check_parts(text, ",[{")
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    # orjson refuses NaN, raw control characters and half a surrogate pair, none of which hides the meaning.
    try:
        value = json.loads(text, strict=False, parse_constant=lambda _: None)
        return json.loads(_SURROGATE.sub("\ufffd", json.dumps(value, ensure_ascii=False)))
    except json.JSONDecodeError:
        raise
    except (RecursionError, ValueError) as error:
        raise json.JSONDecodeError("too deeply nested, or a number too long", text, 0) from error


def _record(value: Any, file: str, position: str) -> Paper | Parse | Rejection:
    try:
        if not isinstance(value, dict):
            raise InputError(f"a record must be an object, not {_kind(value)}")
        if is_parse(value):
            return read_parse(value, file, position)
        return _paper(_by_name(value))
    except InputError as error:
        return Rejection(file, position, str(error))
    except RecursionError:
        return Rejection(file, position, "the record is too deeply nested")


def _by_name(record: Mapping[str, Any]) -> dict[str, Any]:
    # A key spelled exactly as ours wins over an unknown one that only resembles it, such as `_id`.
    return {column_name(key): value for key, value in record.items() if key[:1].isalpha()} | dict(record)


def _paper(record: Mapping[str, Any]) -> Paper:
    fields = {
        name: _scalar(record[name])
        for field, names in ALIASES.items()
        for name in names
        if name in record and field not in ("title", "abstract")
    }
    for name in ("types", "related"):
        if isinstance(record.get(name), list):
            fields[name] = ";".join(map(_scalar, record[name]))
    if record.get("retracted") is True:
        fields["retracted"] = "true"
    tables: list[Table] = []
    fields["title"] = " ".join(passage.text for passage in _passages(record.get("title"), "title"))
    abstract = _without_tables(_passages(record.get("abstract"), "abstract"), tables)
    fields["abstract"] = "\n".join(passage.text for passage in abstract)
    body = _passages(record.get("body"), "body")
    if not body and isinstance(record.get("text"), str) and not abstract:
        body = _passages(record["text"], "text")
    body = _without_tables(body, tables)
    authors = record.get("authors")
    names = [name for name in map(_author, authors) if name] if isinstance(authors, list) else []
    paper = identified(make_paper(fields, body=body, tables=tables, authors=names))
    return replace(paper, digest=True) if record.get("digest") in (True, "true") else paper


def _scalar(value: Any) -> str:
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None or isinstance(value, bool | dict | list) else str(value)


def _passages(value: Any, key: str, section: str = "") -> list[Passage]:
    if value is None:
        return []
    if isinstance(value, str):
        return [Passage(section, text)] if (text := tidy(value)) else []
    if isinstance(value, list):
        return [passage for item in value for passage in _passages(item, key, section)]
    if not isinstance(value, dict):
        raise InputError(f"{key!r} must hold text, not {_kind(value)}")
    named = _by_name(value)
    if "text" in named:
        return _passages(named["text"], key, tidy(_scalar(named.get("section"))))
    if named.keys() - {"section"}:
        raise InputError(f"a paragraph of {key!r} has no 'text' key")
    return []


def _without_tables(passages: list[Passage], tables: list[Table]) -> list[Passage]:
    """The passages, with the tables that were written in them moved to `tables`."""
    kept = []
    for passage in passages:
        text, found = lift_tables(passage.text)
        tables += found
        if found:
            check_tables(tables)
        if text:
            kept.append(Passage(passage.section, text))
    return kept


def _author(author: Any) -> str:
    if not isinstance(author, dict):
        return tidy(_scalar(author))
    parts = (author.get("family") or author.get("last"), author.get("given") or author.get("first"))
    return tidy(_scalar(author.get("name")) or ", ".join(filter(None, map(_scalar, parts))))


def _kind(value: Any) -> str:
    return _KINDS.get(type(value), "a number")
