"""The demo: the starter studies, in a library of their own."""

from pathlib import Path

from corpus.starter import starter_path
from epimine.adding import add
from epimine.library import Library
from epimine.progress import Progress, quiet
from epimine.settings import change_settings


def open_demo(parent: Path, progress: Progress = quiet) -> Library:
    """Build the demo library in `parent`/demo, unless it is there already."""
    library = Library(parent / "demo", create=True)
    if not library.settings.demo:
        add(library, [starter_path()], progress=progress)
        with library.database.write() as connection:
            change_settings(connection, {"demo": True})
    return library
