"""The clients of one run. Its queries share them, and so share each service's rate limit."""

from contextlib import ExitStack

from corpus.harvest.biorxiv import Rxiv
from corpus.harvest.europepmc import EuropePMC
from corpus.harvest.pubmed import PubMed
from corpus.harvest.search import SOURCES, Source
from corpus.harvest.service import Clock

Client = EuropePMC | PubMed | Rxiv


class Clients(ExitStack):
    def __init__(self) -> None:
        super().__init__()
        self.clock = Clock()
        self._open: dict[Source, Client] = {}

    def of(self, source: Source) -> Client:
        if source not in self._open:
            if source == "europepmc":
                self._open[source] = EuropePMC(self.clock)
            elif source == "pubmed":
                self._open[source] = PubMed(self.clock)
            else:
                self._open[source] = Rxiv(SOURCES[source], self.clock)
            self.callback(self._open[source].service.close)
        return self._open[source]

    def catalogue(self, source: Source) -> EuropePMC | PubMed:
        """Who answers for single records of that source. Europe PMC tracks the preprint servers."""
        client = self.of("pubmed" if source == "pubmed" else "europepmc")
        assert not isinstance(client, Rxiv)
        return client
