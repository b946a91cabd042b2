"""Kept apart, so that catching it imports no driver."""


class HardwareError(ValueError):
    """The hardware cannot be opened. The message is one line, and says what to fix."""
