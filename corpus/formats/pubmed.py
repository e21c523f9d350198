"""PubMed XML, from efetch or the baseline files."""

import re
from collections.abc import Iterable, Iterator

from corpus.citations import cited_paper, related_by_update
from corpus.dates import first_published
from corpus.decoding import decode
from corpus.markup import Element, text_of
from corpus.paper import Paper, Rejection
from corpus.sources import Source
from corpus.xml_records import xml_papers

PRIORITY = 34

_START = re.compile(r"<Pubmed(?:Book)?Article(?:Set)?[\s/>]")
# The names of these two types have changed over the years; their MeSH ids have not.
_TYPES = {"D016441": "retracted publication", "D016440": "retraction notice"}
_RETRACTED = ("RetractionIn", "RetractedandRepublishedIn")


def recognises(source: Source) -> bool:
    return source.opening.lstrip().startswith("<") and bool(_START.search(source.opening))


def read(source: Source) -> Iterator[Paper | Rejection]:
    return _papers(source.chunks(), source.name)


def papers_from(content: bytes, name: str) -> Iterator[Paper | Rejection]:
    """The papers in a reply that is already in memory."""
    text = decode(content)
    if _START.search(text):
        yield from _papers([text], name)
    else:
        yield Rejection(name, "whole file", "not PubMed XML")


def _papers(chunks: Iterable[str], name: str) -> Iterator[Paper | Rejection]:
    return xml_papers(chunks, name, "PubmedArticle|PubmedBookArticle", "PubmedArticleSet", _paper)


def _paper(record: Element) -> Paper:
    def found(*paths: str) -> list[Element]:
        return [element for path in paths for element in record.findall(path)]

    def text(*paths: str) -> str:
        return next(filter(None, map(text_of, found(*paths))), "")

    def own(path: str) -> list[Element]:
        return found(f"MedlineCitation/Article/{path}", f"BookDocument/{path}")

    types = [
        _TYPES.get(kind.get("UI")) or text_of(kind)
        for kind in own("PublicationTypeList/PublicationType") + own("PublicationType")
    ]
    links = found("MedlineCitation/CommentsCorrectionsList/CommentsCorrections")
    related = [
        related_by_update(
            types, text_of(link.find("RefSource")), text_of(link.find("PMID")), later=kind == "UpdateIn"
        )
        for link in links
        if (kind := link.get("RefType")) in ("UpdateIn", "UpdateOf")
    ]
    dates = own("Journal/JournalIssue/PubDate") + own("ArticleDate") + own("Book/PubDate")
    titles = own("ArticleTitle") + own("VernacularTitle") + own("Book/BookTitle")
    parts = own("Abstract/AbstractText") or found("*/OtherAbstract[@Language='eng']/AbstractText")
    # The path is exact because each reference has an ArticleIdList of its own.
    ids = "*/ArticleIdList/ArticleId[@IdType='{}']"
    fields = {
        "title": next(filter(None, map(text_of, titles)), ""),
        "abstract": "\n".join(filter(None, map(_labelled, parts))),
        "date": first_published(" ".join(map(text_of, date)) for date in dates),
        "journal": text("*/Article/Journal/Title", "*/MedlineJournalInfo/MedlineTA"),
        "doi": text(ids.format("doi"), "*/Article/ELocationID[@EIdType='doi']"),
        "pmid": text("*/PMID"),
        "pmcid": text(ids.format("pmc")),
        "types": ";".join(types),
        "retracted": "true" if any(link.get("RefType") in _RETRACTED for link in links) else "",
        "related": ";".join(related),
    }
    return cited_paper(fields, authors=map(_author, own("AuthorList/Author")))


def _labelled(part: Element) -> str:
    label, text = part.get("Label", ""), text_of(part)
    return f"{label}: {text}" if text and label not in ("", "UNLABELLED") else text


def _author(author: Element) -> str:
    given = text_of(author.find("ForeName")) or text_of(author.find("Initials"))
    name = ", ".join(filter(None, [text_of(author.find("LastName")), given]))
    return name or text_of(author.find("CollectiveName"))
