"""A real server and a real browser."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

# An assertion waits for its outcome as long as an action does, so a busy machine fails no test.
expect.set_options(timeout=30_000)


@contextmanager
def serving(folder, command="serve"):
    """Yields the server's address."""
    arguments = [sys.executable, "-m", "epimine", "--library", str(folder), command, "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        finally:
            server.terminate()


@contextmanager
def chromium():
    names = (os.environ.get("EPIMINE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "needs Chromium on PATH, or in EPIMINE_CHROMIUM"
        )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@contextmanager
def watched(browser, root):
    """A page whose `faults` must be empty at the end. A test that expects a refusal clears them."""
    context = browser.new_context(base_url=root, viewport={"width": 1280, "height": 900})
    page = context.new_page()
    page.faults = faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    context.route(
        lambda url: not url.startswith(f"{root}/"),
        lambda route: (faults.append(f"left the server: {route.request.url}"), route.abort()),
    )
    try:
        yield page
    finally:
        context.close()
    assert not faults
