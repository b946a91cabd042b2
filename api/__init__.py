"""Every way in: the command line and HTTP."""

__all__ = ["main"]


def main() -> None:
    """The `sunward` command."""
    # Imported here, so that the web process does not load the command line.
    from api.cli.app import app

    app(prog_name="sunward")
