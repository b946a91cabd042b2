"""The error of the command line's own checks."""


class InputError(ValueError):
    """The user can put this right. Each line of the message names a cause."""
