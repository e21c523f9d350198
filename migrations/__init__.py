"""Alembic revisions, applied when a library is opened."""
