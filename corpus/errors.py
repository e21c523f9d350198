"""The error that bad input raises, in every package that can import this one."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause, and is shown to the user."""
