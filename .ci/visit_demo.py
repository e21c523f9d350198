"""Start an installed `epimine demo` in an empty folder, and fetch every page with the files that it names."""

import json
import re
import subprocess
import sys
import tempfile
import urllib.request

opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(address: str) -> str:
    with opener.open(address, timeout=60) as response:
        return response.read().decode()


def visit(root: str) -> None:
    navigation = re.search(r'<nav aria-label="Main">.*?</nav>', fetch(root), re.DOTALL)
    assert navigation, "the front page has no navigation"
    for path in re.findall(r'href="(/[^"]*)"', navigation[0]):
        page = fetch(root + path)
        assert "model-written digests" in page, f"{path} lacks the demo's label"
        for file in re.findall(r'"(/static/[^"]+)"', page):
            fetch(root + file)
    fetch(f"{root}/static/plotly.min.js")
    found = json.loads(fetch(f"{root}/api/v1/search?detailed=incubation+period"))
    assert found["values"]["total"] >= 5, "the starter studies gave too few incubation periods"


with (
    tempfile.TemporaryDirectory() as folder,
    subprocess.Popen(
        [sys.argv[1], "demo", "--port", "0"], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as demo,
):
    try:
        printed = re.search(r"http://127\.0\.0\.1:\d+", demo.stdout.readline())
        assert printed, "the demo printed no address"
        visit(printed[0])
    finally:
        demo.terminate()
