import pytest

from corpus.errors import InputError
from corpus.paper import Passage
from tests.corpus.builders import read_content

PAPER = """Delays of a fever
doi: 10.1234/abc

Abstract
Methods
We timed the fever, in adults and children.

2. Results

Incubation
The incubation period in the whole cohort had a range of 2–
14 days, and the mean in the 1,200 adults was close to
5.2 days.

References
1. Another paper found 9.9 days.
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_wrapped_text_with_headings(tmp_path, encoding, ending):
    (paper,), _ = read_content(tmp_path, PAPER.replace("\n", ending).encode(encoding))
    assert (paper.title, paper.doi) == ("Delays of a fever", "10.1234/abc")
    assert paper.abstract == "Methods: We timed the fever, in adults and children."
    (passage,) = paper.body
    assert passage.section == "2. Results: Incubation"
    assert passage.text.endswith(
        "range of 2–14 days, and the mean in the 1,200 adults was close to 5.2 days."
    )


def test_markdown(tmp_path):
    (paper,), _ = read_content(tmp_path, "# Fever\n\n## Methods\n### Wave 2\nWe traced all the contacts.\n")
    assert (paper.title, paper.body) == (
        "Fever",
        (Passage("Methods: Wave 2", "We traced all the contacts."),),
    )


@pytest.mark.parametrize(
    "content",
    [
        "The mean incubation period was 5.2 days.",
        "R0 was 2.5 (95% CI 2.1-2.9).",
        "The serial interval was 4.0 days (95% CI 3.5-4.4)",
    ],
)
def test_one_pasted_sentence_is_text_and_no_title(tmp_path, content):
    (paper,), _ = read_content(tmp_path, content)
    assert (paper.title, paper.body) == ("", (Passage("", content),))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,summary text\nFever,It took five days.\n", "column"),
        ('1;"Fever";"It took five days."\n2;"Cough";"It took six days."\n', "column"),
        ("{title: 'Fever', abstract: 'It took five days.'", "JSON"),
        ("<notes><note>It took five days in all.</note>", "XML"),
        (bytes(range(256)) * 4, "binary"),
        (b"\x89PNG\r\n\x1a\n" + bytes(50), "picture"),
        ('"""Fit the model to the data."""\nimport numpy\ndef fit(x):\n    return x\n', "source code"),
        ("# Fit the model to the data.\nr0 <- 2.5\nplot(r0)\n", "source code"),
        ("2020-05-26\n---CHANGES---\nWe added more papers.\n2020-05-19\nNo major changes.\n", "changelog"),
        ("10.1234/a\n10.1234/b\n", "no sentences"),
    ],
)
def test_other_files_are_named_and_not_swallowed(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_content(tmp_path, content)
