"""Kept apart, so that catching it imports no simulator."""


class RigError(ValueError):
    """The rig cannot be built as asked. The message is one line, and says what to change."""
