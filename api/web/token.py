"""Find the API token, or make one. No message here may quote it."""

import os
import re
import secrets
import shlex
import tempfile
from pathlib import Path

from api.web.errors import WebError

TOKEN_VARIABLE = "SUNWARD_TOKEN"


def demo_token_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "sunward-demo"


def load_token(state_dir: Path) -> str:
    """Return `SUNWARD_TOKEN`, or else the one in `state_dir/token`, made if it is missing."""
    if token := read_token(state_dir):
        return token
    path = state_dir / "token"
    try:
        return _create(path)
    except OSError as error:
        raise _unusable(path, error) from error


def read_token(state_dir: Path | None) -> str | None:
    """As `load_token`, but None if there is none."""
    if TOKEN_VARIABLE in os.environ:
        return _usable(os.environ[TOKEN_VARIABLE], TOKEN_VARIABLE, "Set another, or unset it.")
    if state_dir is None:
        return None
    path = state_dir / "token"
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        shared = path.stat().st_mode & 0o077
    except FileNotFoundError:
        return None
    except OSError as error:
        raise _unusable(path, error) from error
    if shared:
        raise WebError(
            f"The token file {path} is open to other users. Run: chmod 600 {shlex.quote(str(path))}"
        )
    return _usable(text, f"The token file {path}", "Delete it to get a new one.")


def _unusable(path: Path, error: OSError) -> WebError:
    return WebError(
        f"Cannot use the token file {path}: {error.strerror}. Fix that, or set {TOKEN_VARIABLE}."
    )


def _usable(text: str, source: str, remedy: str) -> str:
    token = text.strip()
    if not token:
        raise WebError(f"{source} is empty. {remedy}")
    if not re.fullmatch(r"[!-~]{1,512}", token):
        raise WebError(
            f"{source} must hold at most 512 printable ASCII characters and no spaces. {remedy}"
        )
    return token


def _create(path: Path) -> str:
    token = secrets.token_urlsafe(32)
    path.parent.mkdir(parents=True, exist_ok=True)
    # The draft is owner-only from birth, and a power cut cannot leave half a token in place.
    with tempfile.NamedTemporaryFile("w", dir=path.parent, prefix=".token-") as draft:
        draft.write(token + "\n")
        draft.flush()
        os.fsync(draft.fileno())
        os.link(draft.name, path)
    return token
