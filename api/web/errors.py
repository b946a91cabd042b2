"""The error that stops HTTP from starting."""


class WebError(ValueError):
    """The message is one line, fit to show to the operator."""
