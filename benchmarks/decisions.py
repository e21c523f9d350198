"""Eight curators decide at once, with and without an `add` running: `python -m benchmarks.decisions`."""

import http.client
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.measure import PREPRINTS, add
from benchmarks.synthetic import real_papers, write_copies


@dataclass(frozen=True)
class Reply:
    status: int
    seconds: float


def make_decisions(root: str, clients: int, decisions: int, pause: float = 0) -> list[Reply]:
    """Each client has its own name and connection, and waits `pause` seconds between its decisions."""
    host = root.removeprefix("http://")
    with closing(http.client.HTTPConnection(host)) as connection:
        connection.request("GET", "/api/v1/review?status=any&limit=200")
        keys = [card["stored"]["key"] for card in json.load(connection.getresponse())["cards"]]

    def curate(client: int) -> list[Reply]:
        replies = []
        time.sleep(pause * client / clients)
        with closing(http.client.HTTPConnection(host)) as connection:
            for number in range(client, decisions, clients):
                body = {
                    "keys": [keys[number % len(keys)]],
                    "action": "confirm",
                    "curator": f"client {client}",
                }
                start = time.perf_counter()
                connection.request(
                    "POST",
                    "/api/v1/decisions",
                    json.dumps(body).encode(),
                    {"Content-Type": "application/json"},
                )
                response = connection.getresponse()
                response.read()
                replies.append(Reply(response.status, time.perf_counter() - start))
                time.sleep(pause)
        return replies

    with ThreadPoolExecutor(clients) as pool:
        return [reply for replies in pool.map(curate, range(clients)) for reply in replies]


def report(name: str, replies: list[Reply]) -> None:
    median, slow = np.percentile([1000 * reply.seconds for reply in replies], [50, 95])
    failed = sum(reply.status != 200 for reply in replies)
    print(
        f"{name:<48} median {median:4.0f} ms, p95 {slow:4.0f} ms, {failed} of {len(replies)} failed",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        library = Path(name, "library")
        add(library, PREPRINTS)
        more = write_copies(real_papers(PREPRINTS), Path(name, "synthetic.jsonl"), 10_000)
        command = [sys.executable, "-m", "epimine", "--library", str(library)]
        with subprocess.Popen(
            [*command, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                root = re.search(r"http://[\d.:]+", server.stdout.readline())[0]
                report("one client", make_decisions(root, 1, 1000))
                report("eight clients, no pause", make_decisions(root, 8, 1000))
                with subprocess.Popen([*command, "add", more], stderr=subprocess.DEVNULL) as adding:
                    time.sleep(3)
                    report("during an add: eight clients, 0.2 s pauses", make_decisions(root, 8, 1000, 0.2))
                    report("during an add: eight clients, no pause", make_decisions(root, 8, 1000))
                    print("The add was", "still running." if adding.poll() is None else "over too soon.")
                    adding.terminate()
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
