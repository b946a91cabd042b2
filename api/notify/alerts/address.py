"""One Apprise address. Nothing that leaves this file quotes it."""

import logging

import apprise

from api.notify.alerts.record import Alert

# Apprise also limits each connection and each read, but a server can answer a byte at a time.
SEND_MAX_S = 60.0


class Address:
    """`place` counts from 0. `problem` says why it can never be used, or is ""."""

    def __init__(self, place: int, url: str, site_name: str) -> None:
        # These quote addresses, and the answers of servers, which may quote them too.
        for library in ("apprise", "urllib3"):
            logging.getLogger(library).propagate = False
        self.key = f"alerts.urls[{place + 1}]"
        self.problem = ""
        self._site_name = site_name
        self._apprise = apprise.Apprise(asset=apprise.AppriseAsset(app_id="Sunward"))
        try:
            service = apprise.Apprise.instantiate(url, self._apprise.asset)
        except Exception:  # One bad address must not silence the others.
            service = None
        if service is None:
            self.problem = (
                f"Apprise cannot use {self.key}. Compare it with the form that Apprise's manual "
                "gives for the service. For a webhook, write json:// or jsons:// in place of "
                "http:// or https://."
            )
            return
        # A service that refuses a long message would refuse it at every try.
        if service.overflow_mode == apprise.OverflowMode.UPSTREAM:
            service.overflow_mode = apprise.OverflowMode.SPLIT
        self._apprise.add(service)

    def send(self, alert: Alert) -> bool:
        """Waits for the network. Return whether the service took it."""
        try:
            result = self._apprise.notify(
                alert.text,
                f"{self._site_name}: {alert.title}",
                alert.level,
                # So that a service that reads HTML gets it escaped.
                body_format=apprise.NotifyFormat.TEXT,
                timeout=SEND_MAX_S,
            )
        except Exception:  # Its text may quote the address.
            return False
        return bool(result)

    @property
    def failure(self) -> str:
        """Why a send has failed, as far as can be said."""
        return self.problem or f"{self.key} did not take a message. Check it, and the network."
