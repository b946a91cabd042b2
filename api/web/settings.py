"""Settings for the HTTP API."""

import re
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Any

from pydantic import Field, field_validator

from safety.section import Section


def parse_address(host: str) -> IPv4Address | IPv6Address | None:
    """Return the IP address that `host` spells, or None for a name. Never asks DNS."""
    try:
        return ip_address("127.0.0.1" if host == "localhost" else host)
    except ValueError:
        return None


def local_url(host: str, port: int) -> str:
    """Where this machine reaches a server that listens here. "Every address" cannot be opened."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class HttpSettings(Section):
    """Port 0 takes any free port. `allowed_hosts` adds names that clients may call us by.

    `allowed_origins` lets other sites' pages in. `token_for_reading` is for use behind a proxy.
    """

    host: str = "127.0.0.1"
    """The IP address on which the API listens, or `"localhost"`. Keep the default, unless other
    computers must reach it directly. `"0.0.0.0"` means every IPv4 address."""
    port: int = Field(default=8080, ge=0, le=65535)
    """The port of the API and the dashboard. Change it if another program uses it. With 0, any free
    port is taken."""
    allowed_hosts: list[str] = Field(default_factory=list)
    """Further names by which clients may call the controller, such as `["dish.local"]`. Add the
    name in your browser's address, without a port or a wildcard."""
    allowed_origins: list[str] = Field(default_factory=list)
    """Other web sites whose pages may use the API, such as `["https://panel.example:3000"]`. Add a
    site only if you trust it. It still needs the token."""
    token_for_reading: bool = False
    """Whether reading needs the token on the loopback address too. Set it to true behind a
    proxy."""

    @property
    def loopback_only(self) -> bool:
        address = parse_address(self.host)
        return address is not None and address.is_loopback

    @field_validator("host")
    @classmethod
    def _host_is_an_address(cls, host: str) -> str:
        # With a name, DNS would decide whether we are exposed to the network.
        if parse_address(host) is None:
            raise ValueError('must be an IP address, such as "127.0.0.1", or "localhost"')
        return host

    @field_validator("allowed_hosts")
    @classmethod
    def _hosts_are_bare(cls, hosts: list[str]) -> list[str]:
        for host in hosts:
            if parse_address(host) is None and not re.fullmatch(r"[A-Za-z0-9._-]+", host):
                raise ValueError(
                    f'{host!r} must be a name such as "dish.local", with no scheme, port or *'
                )
        return [host.lower() for host in hosts]

    @field_validator("allowed_origins")
    @classmethod
    def _origins_are_exact(cls, origins: list[str]) -> list[str]:
        for origin in origins:
            if not re.fullmatch(
                r"https?://([a-z0-9._-]+|\[[0-9a-f:]+\])(:\d{1,5})?", origin.lower()
            ):
                raise ValueError(
                    f'{origin!r} must be such as "https://panel.example:3000", with no path or *'
                )
        # A browser leaves out the scheme's own port.
        return [re.sub(r"^(http:.*):80$|^(https:.*):443$", r"\1\2", o.lower()) for o in origins]


@dataclass(frozen=True)
class Setup:
    """All that the web process is told at its start. Only a demo may show its token."""

    settings: HttpSettings
    token: str = field(repr=False)
    history_file: str | None = None
    demo: bool = False
    show_token: bool = False
    energy_file: str | None = None
    receiver: dict[str, Any] | None = None
