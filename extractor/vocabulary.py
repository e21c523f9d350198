"""TF-IDF over word stems. Every spelling of a stem shares a column, shown by its commonest spelling."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import repeat

import numpy as np
from nltk.stem.porter import PorterStemmer
from numpy.typing import NDArray
from scipy import sparse
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, TfidfTransformer

from extractor.words import WordCounts, split_words

MOST_TERMS = 5000


@dataclass(frozen=True, slots=True)
class Vocabulary:
    labels: list[str]
    """The word that stands for each column."""
    columns: dict[str, int]
    idf: NDArray[np.float32]

    def weigh(self, counts: sparse.csr_matrix) -> sparse.csr_matrix:
        """Rows of unit length, with damped term frequencies so that long papers do not dominate."""
        if not self.labels:
            return counts
        transformer = TfidfTransformer(sublinear_tf=True)
        transformer.idf_ = self.idf
        return transformer.transform(counts)


def paper_frequencies(papers: Iterable[WordCounts]) -> dict[str, int]:
    """How many papers use each word. Numbers and single letters are not words."""
    frequencies: Counter[str] = Counter()
    for paper in papers:
        frequencies.update(paper.words.split())
    return {
        word: papers_with
        for word, papers_with in frequencies.items()
        if 1 < len(word) < 40 and word[0].isalpha() and word.isalnum()
    }


def fit_vocabulary(
    papers: Sequence[WordCounts], frequencies: dict[str, int], stop_words: Iterable[str]
) -> tuple[Vocabulary, sparse.csr_matrix]:
    """The vocabulary of the commonest stems, and the papers' term counts in it."""
    scientific = files("extractor").joinpath("stop_words.txt").read_text(encoding="utf-8")
    stopped = ENGLISH_STOP_WORDS | set(split_words(" ".join([scientific, *stop_words])))
    least = 1 if len(papers) < 30 else 2
    words = [
        word
        for word, papers_with in frequencies.items()
        if papers_with >= least and word not in stopped and (len(word) > 2 or word[1].isdigit())
    ]
    words.sort(key=lambda word: (-frequencies[word], word))
    stemmer = PorterStemmer()
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    for word in words[: 3 * MOST_TERMS]:
        spellings[stemmer.stem(word)].append(word)
    groups = list(spellings.values())[:MOST_TERMS]
    columns = {word: column for column, group in enumerate(groups) for word in group}
    counts = count_terms(papers, columns, len(groups))
    idf = TfidfTransformer().fit(counts).idf_ if groups else np.zeros(0)
    return Vocabulary([group[0] for group in groups], columns, idf.astype(np.float32)), counts


def count_terms(papers: Sequence[WordCounts], columns: dict[str, int], width: int) -> sparse.csr_matrix:
    indices, values, ends = [], [], [0]
    for paper in papers:
        found = np.fromiter(map(columns.get, paper.words.split(), repeat(-1)), np.int32)
        known = found >= 0
        indices.append(found[known])
        values.append(np.frombuffer(paper.counts, np.uint32)[known])
        ends.append(ends[-1] + len(indices[-1]))
    matrix = sparse.csr_matrix(
        (np.concatenate(values).astype(np.float32), np.concatenate(indices), ends), (len(papers), width)
    )
    matrix.sum_duplicates()
    return matrix
