"""The usual way to do this job, with each library at its defaults.

It borrows our reader and our date and keyword filter, so that it works on the same papers. It does less than
`epimine add`: no cleaning, no elbow, no search for the topic count, and no extraction.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from langdetect import DetectorFactory, LangDetectException, detect
from nltk.tokenize.punkt import PunktSentenceTokenizer
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA, LatentDirichletAllocation
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from whoosh import fields, index

from corpus.paper import Paper
from corpus.profiles import exclusion, load_profile
from corpus.readers import read_papers

CLUSTERS, TOPICS, FEATURES = 14, 8, 5000


def is_english(text: str) -> bool:
    try:
        return detect(text[:1000]) == "en"
    except LangDetectException:
        return False


def main(archive: Path) -> None:
    DetectorFactory.seed = 0
    profile = replace(load_profile("covid-19"), languages=())
    papers = []
    for paper in read_papers([archive]):
        if isinstance(paper, Paper):
            paragraphs = [paper.title, paper.abstract, *(passage.text for passage in paper.body)]
            if is_english(" ".join(paragraphs)) and not exclusion(paper, profile):
                papers.append((paper.id, paragraphs))

    punkt, sentences = PunktSentenceTokenizer(), 0
    with tempfile.TemporaryDirectory() as folder:
        schema = fields.Schema(paper=fields.ID(stored=True), text=fields.TEXT(stored=True))
        with index.create_in(folder, schema).writer() as writer:
            for key, paragraphs in papers:
                for sentence in (found for paragraph in paragraphs for found in punkt.tokenize(paragraph)):
                    writer.add_document(paper=key, text=sentence)
                    sentences += 1

    texts = [" ".join(paragraphs) for _, paragraphs in papers]
    tfidf = TfidfVectorizer(stop_words="english", max_features=FEATURES).fit_transform(texts)
    points = PCA(0.9, random_state=0).fit_transform(tfidf.toarray())
    labels = KMeans(CLUSTERS, random_state=0).fit_predict(points)
    for cluster in range(CLUSTERS):
        members = [text for text, label in zip(texts, labels, strict=True) if label == cluster]
        counts = CountVectorizer(stop_words="english", max_features=FEATURES).fit_transform(members)
        LatentDirichletAllocation(TOPICS, random_state=0).fit(counts)
    print(f"{len(papers)} papers, {sentences} sentences, {points.shape[1]} components")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
