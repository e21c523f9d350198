"""When two records are one paper, and what that paper then says."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace

from corpus.paper import Paper


def identifiers(paper: Paper) -> list[str]:
    """Names under which the paper may already be known, the surest first.

    A record's own id counts only together with its title or text: two files may both number from 1.
    """
    named = [
        f"{name}:{value}" for name in ("cord_uid", "doi", "pmid", "pmcid") if (value := getattr(paper, name))
    ]
    if paper.sha:
        named.append(f"sha:{paper.sha}")
    words = paper.title or paper.abstract or " ".join(passage.text for passage in paper.body)
    plain = re.sub(r"\W+", "", words.lower())
    return [*named, f"id:{paper.id}:{hashlib.sha1(plain.encode(), usedforsecurity=False).hexdigest()[:16]}"]


def combine(records: Sequence[Paper]) -> Paper:
    """One paper from its records, oldest first: the richest text, and the newest of each detail.

    The body comes whole from one record, because two views of a text would count each value twice.
    """
    newest_first = records[::-1]
    real = [record for record in newest_first if not record.digest] or newest_first
    richest = max(real, key=lambda record: sum(len(passage.text) for passage in record.body))
    details = {
        name: next((value for record in (richest, *newest_first) if (value := getattr(record, name))), empty)
        for name, empty in (("title", ""), ("authors", ()), ("journal", ""), ("url", ""), ("doi", ""))
    }
    return replace(
        richest,
        id=records[0].id,
        abstract=max((record.abstract for record in real), key=len),
        date=max((record.date for record in newest_first), key=len),
        **details,  # type: ignore[arg-type]
    )


def same_text(one: Paper, other: Paper) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in ("title", "abstract", "body", "tables"))
