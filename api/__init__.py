"""Every way in: the command line and HTTP."""

__all__: list[str] = []
