"""The first stage's choice of clusters."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from epimine.library import Library
from epimine.search.language import Parsed
from epimine.search.results import ChosenCluster
from extractor.cluster_model import Cluster, Space
from extractor.words import split_words
from store.clusters import load_clusters, load_space
from store.database import Connection
from store.index import Phrase

_PLACES = ("highest", "second highest")


def choose_clusters(
    library: Library, connection: Connection, general: Parsed, matching: NDArray[np.int64]
) -> list[ChosenCluster]:
    """The two with the highest summed TF-IDF, and any with a matching topic keyword.

    `matching` holds the cluster of each paper that matches the query. It decides for rare words and stop
    words, which have no TF-IDF.
    """
    space, clusters = library.database.cached(connection, "clusters", _load)
    if space is None:
        return []
    words = general.words or [
        word for one in general.phrases if isinstance(one, Phrase) for word in split_words(one.text)
    ]
    columns = sorted({space.columns[word] for word in words if word in space.columns})
    labels = [space.labels[column] for column in columns]
    if columns:
        scores = [float(cluster.weights[columns].sum()) for cluster in clusters]
        measure = f"summed TF-IDF for {', '.join(labels)} ({{:.1f}})"
    else:
        scores = [int((matching == cluster.number).sum()) for cluster in clusters]
        measure = "number of matching papers ({})"
    reasons: defaultdict[int, list[str]] = defaultdict(list)
    for place, row in zip(_PLACES, np.argsort(np.negative(scores), kind="stable").tolist(), strict=False):
        if scores[row] > 0:
            reasons[row].append(f"{place} {measure.format(scores[row])}")
    for row, cluster in enumerate(clusters):
        if found := [label for label in labels if any(label in topic for topic in cluster.topics.keywords)]:
            reasons[row].append(f"topic keyword {', '.join(found)}")
    return [
        ChosenCluster(clusters[row].number, clusters[row].name, clusters[row].size, why)
        for row, why in reasons.items()
    ]


def _load(connection: Connection) -> tuple[Space | None, list[Cluster]]:
    return load_space(connection), load_clusters(connection)
