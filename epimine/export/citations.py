"""The pooled studies' papers as RIS and BibTeX."""

import re
import unicodedata
from collections import Counter
from urllib.parse import quote

from epimine.export.parameter_set import ParameterSet

_TEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_"}
    # BibTeX counts a brace even after a backslash, so braces are spelled out.
    | {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "\\": r"\textbackslash{}", "@": r"{\char64}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}", ">": r"\textgreater{}"}
)


def one_line(text: str) -> str:
    """A line break or control character would let text leave its field or its comment."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def ris(parameters: ParameterSet) -> str:
    lines = []
    for paper in parameters.sources():
        fields = [
            ("TY", "JOUR"),
            ("ID", paper.id),
            ("TI", paper.name),
            *(("AU", author) for author in paper.authors),
            ("PY", paper.date[:4]),
            ("DA", paper.date.replace("-", "/")),
            ("JO", paper.journal),
            ("DO", paper.doi),
            ("UR", paper.link),
            *(("N1", label) for label in parameters.labels),
        ]
        lines += [*(f"{tag}  - {one_line(text)}" for tag, text in fields if text), "ER  - ", ""]
    return "".join(f"{line}\r\n" for line in lines)


def bibtex(parameters: ParameterSet) -> str:
    entries = [f"% {label}\n" for label in parameters.labels]
    used: Counter[str] = Counter()
    for paper in parameters.sources():
        first = unicodedata.normalize("NFKD", paper.authors[0].split(",")[0] if paper.authors else "")
        stem = (re.sub("[^a-z]", "", first.lower())[:20] or "paper") + paper.date[:4]
        used[stem] += 1
        fields = {
            "title": f"{{{_tex(paper.name)}}}",
            "author": " and ".join(map(_author, paper.authors)),
            "journal": _tex(paper.journal),
            "year": paper.date[:4],
            "doi": _verbatim(paper.doi),
            "url": "" if paper.doi else _verbatim(paper.link),
        }
        body = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
        key = stem if used[stem] == 1 else f"{stem}-{used[stem]}"
        entries.append(f"@{'article' if paper.journal else 'misc'}{{{key},\n{body}}}\n")
    return "\n".join(entries)


def _tex(text: str) -> str:
    return one_line(text).translate(_TEX)


def _author(name: str) -> str:
    """Braces keep a group's name from being split at its "and" or its commas."""
    return f"{{{_tex(name)}}}" if " and " in one_line(name).lower() or name.count(",") > 1 else _tex(name)


def _verbatim(address: str) -> str:
    return quote(address, safe="/:?=&%()+,;")
