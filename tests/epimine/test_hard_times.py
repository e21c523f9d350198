"""A full disk, and a cluster that loses a worker."""

import json
import resource
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from epimine import browsing
from epimine.adding import add
from epimine.library import Library
from tests import samples


def test_a_full_disk_is_named_and_leaves_a_library_that_opens(library, tmp_path):
    file = samples.write(tmp_path / "many.jsonl", [samples.incubation(n, 5.0) for n in range(100, 900)])
    command = [sys.executable, "-m", "epimine", "--library", library.folder, "add", file, "--workers", "1"]

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, 1_500_000))

    ran = subprocess.run(command, capture_output=True, text=True, preexec_fn=small_disk)
    assert ran.returncode == 1 and "space" in ran.stderr and "Traceback" not in ran.stderr
    with Library(library.folder) as reopened:
        assert reopened.database.is_sound() and 36 <= browsing.count_papers(reopened) < 836
        add(reopened, [file], workers=1)
        assert browsing.count_papers(reopened) == 836


@contextmanager
def dask(*arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("waited a minute in vain")


def contents(library):
    papers = browsing.list_papers(library, None, 10_000, 0)[1]
    clusters = [(cluster.terms, cluster.topics.keywords) for cluster in browsing.list_clusters(library)[1]]
    return [browsing.read_paper(library, paper.id) for paper in papers[::20]], papers, clusters


def test_a_cluster_that_loses_a_worker_gives_the_local_result(empty_library, tmp_path):
    file = samples.write(tmp_path / "p.jsonl", [samples.incubation(n, 4 + n % 30 / 10) for n in range(1400)])
    note = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", note))
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        worker = ("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        doomed = stack.enter_context(dask(*worker))
        remote = stack.enter_context(Library(tmp_path / "remote", create=True))
        command = [
            sys.executable,
            "-m",
            "epimine",
            "--library",
            remote.folder,
            "add",
            file,
            "--scheduler",
            address,
        ]
        adding = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        # The only worker dies with batches in hand, so its successor must redo them.
        wait_for(lambda: browsing.count_papers(remote))
        doomed.kill()
        assert browsing.count_papers(remote) < 1400
        stack.enter_context(dask(*worker))
        assert adding.wait() == 0
        add(empty_library, [file], workers=1)
        assert contents(remote) == contents(empty_library)
