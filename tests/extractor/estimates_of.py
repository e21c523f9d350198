"""Shorthand for running the extractor on a few sentences of our own."""

from corpus.paper import Paper, Passage
from extractor.catalogue import load_catalogue
from extractor.estimates import extract
from extractor.prepare import prepare


def estimates_of(text="", *, title="A study", section="Results", extra="", disease=None, **paper):
    paper.setdefault("body", (Passage(section, text),) if text else ())
    return extract(prepare(Paper("x", title, **paper)), load_catalogue(extra), disease)


def only(text, **options):
    (estimate,) = estimates_of(text, **options)
    return estimate


def values_of(text, **options):
    """Parameter and value of each estimate; a range stands as its two ends."""
    return [
        (e.parameter, (e.lower, e.upper) if e.value is None else e.value)
        for e in estimates_of(text, **options)
    ]
