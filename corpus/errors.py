"""The errors that are shown to the user, in every package that can import this one."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause, and is shown to the user."""


class StorageError(InputError):
    """The library's file cannot be read or written."""
