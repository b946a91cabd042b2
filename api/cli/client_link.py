"""Find a running controller and talk to it. No message here may quote the token."""

import http.client
import json
import os
import re
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from api.config.tables import Config
from api.errors import InputError
from api.web.errors import WebError
from api.web.settings import HttpSettings, local_url, parse_address
from api.web.token import TOKEN_VARIABLE, demo_token_folder, read_token
from tracker.settings.file import from_file, state_dir

# Longer than the server waits for the loop, so that its own account gets through.
WAIT_S = 8.0
ANSWER_MAX_BYTES = 1_000_000


class NoContactError(Exception):
    """No controller answered. The message is for the user."""


class RefusedError(Exception):
    """The controller said no, for this reason."""


class Link:
    """`http.client` uses no proxy and follows no redirect, so the token goes to `url` alone."""

    def __init__(self, url: str | None, config: Path | None) -> None:
        settings = from_file(Config, config) if config else None
        if url is None:
            listening = settings.http if settings else HttpSettings()
            if not listening.port:
                raise InputError(f"{config} does not fix the port (http.port = 0); give --url.")
            url = local_url(listening.host, listening.port)
        self._scheme, self._host, self._port, self._prefix = _parts(url)
        self.url = url

        address = parse_address(self._host)
        folder = demo_token_folder() if address and address.is_loopback else None
        if settings and config:
            folder = state_dir(settings, config)
        self._token, self._if_unauthorised = _find_token(folder)

    def ask(self, route: str, body: dict[str, float] | None = None) -> dict[str, Any]:
        """A GET, or with a body a POST."""
        code, data = self._exchange(route, body)
        try:
            answer = json.loads(data)
        except ValueError:
            answer = None
        key = "detail" if code != 200 else "state" if body is None else "accepted"
        if not (isinstance(answer, dict) and key in answer) or code == 404:
            raise NoContactError(f"What answers at {self.url} is not Sunward (HTTP {code}).")
        if code == 200:
            return answer
        detail = printable(answer["detail"])
        if code == 401:
            raise InputError(f"{self.url} {self._if_unauthorised}")
        if code in (409, 429):
            raise RefusedError(detail)
        raise InputError(detail) if code < 500 else NoContactError(detail)

    def _exchange(self, route: str, body: dict[str, float] | None) -> tuple[int, bytes]:
        kind = (
            http.client.HTTPSConnection if self._scheme == "https" else http.client.HTTPConnection
        )
        headers = {"Content-Type": "application/json"}
        if self._token:
            headers["Authorization"] = f"Bearer {self._token}"
        method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
        with closing(kind(self._host, self._port, timeout=WAIT_S)) as connection:
            try:
                connection.connect()
            except ConnectionRefusedError:
                raise NoContactError(
                    f"Nothing is listening at {self.url}. "
                    "Start `sunward run` or `sunward demo`, or give --config or --url."
                ) from None
            except (OSError, UnicodeError) as error:
                raise NoContactError(f"{self.url} cannot be reached: {error}.") from None
            try:
                connection.request(method, f"{self._prefix}/api/v1/{route}", text, headers)
                response = connection.getresponse()
                return response.status, response.read(ANSWER_MAX_BYTES)
            except (OSError, http.client.HTTPException):
                fate = " The command may still be carried out; check the status." if text else ""
                raise NoContactError(f"{self.url} gave no answer.{fate}") from None


def printable(text: object) -> str:
    """What a server sends must not steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in str(text))


def _parts(url: str) -> tuple[str, str, int, str]:
    """The scheme, host, port and path."""
    # Not quoted: it may hold a password.
    problem = InputError("--url must be such as http://127.0.0.1:8080 or https://dish.local.")
    if not re.fullmatch(r"[!-~]+", url) or re.search("[@?#]", url):
        raise problem
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        port = parts.port
    except ValueError:
        raise problem from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise problem
    if port is None:
        port = 443 if parts.scheme == "https" else 80
    return parts.scheme, parts.hostname, port, parts.path.rstrip("/")


def _find_token(folder: Path | None) -> tuple[str | None, str]:
    """The token, and what to say if it does not do. Reading may well work without one."""
    try:
        token = read_token(folder)
    except WebError as error:
        return None, f"needs the token. {error}"
    advice = (
        f"Set {TOKEN_VARIABLE} to the controller's, or give its --config. For the demo, leave out "
        "--config."
    )
    if token is None:
        looked = f", and there is none in {folder}" if folder else ""
        return None, f"needs the token{looked}. {advice}"
    source = TOKEN_VARIABLE if TOKEN_VARIABLE in os.environ else f"{folder}/token"
    return token, f"refuses the token in {source}. {advice}"
