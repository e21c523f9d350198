"""Other people's data, which lies beside the checkout and is never committed."""

import os
import tarfile
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("EPIMINE_SHARED", Path(__file__).parents[2] / "shared"))


def shared(relative):
    """The path of a shared file; skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}, which is not part of the project")
    return path


def paper_files(*archives):
    """The path and the bytes of each file in these archives of papers."""
    for name in archives:
        with tarfile.open(shared(f"data/papers/{name}.tar.gz")) as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                yield Path(member.name), archive.extractfile(member).read()
