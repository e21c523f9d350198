"""The errors that the use cases raise for their callers to show."""

from corpus.errors import InputError, StorageError

__all__ = ["InputError", "NotFoundError", "StorageError"]


class NotFoundError(InputError):
    """The library holds nothing under that name or id."""
