"""The starter studies of the demo library: real papers and values, in model-written digests."""

from pathlib import Path


def starter_path() -> Path:
    """A JSON Lines file in our own format. docs/demo.md says where its values come from."""
    return Path(__file__).parent / "data" / "starter.jsonl"
