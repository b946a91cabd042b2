"""The loop's side, with the test as the web process and time as an argument."""

import asyncio
import socket
import time
from types import SimpleNamespace

import pytest

from api.web.channel import BUFFER_MAX_BYTES, READ_BYTES, Channel, encode
from api.web.relay import (
    COMMANDS_PER_CALL,
    EVENTS_PER_REPORT,
    HOLD_MAX_S,
    UNREAD_MAX_S,
    WATCHED_S,
    Relay,
)
from api.web.remote import RemoteController
from tests.api.web.fakes import FakeController
from tests.api.web.support import until
from tracker.messages.commands import Command


@pytest.fixture
def relay_and_peer():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        yield Relay(Channel(ours), FakeController(), 0.0), theirs


def request(name, expires_mono_s=None):
    return encode({"id": 1, "command": Command(name), "expires_mono_s": expires_mono_s})


def sent_to(peer):
    channel = Channel(peer.dup())
    return [message for _ in range(100) if (message := channel.receive())]


def reports_in_the_second_from(start_s, relay, peer):
    for tick in range(4096):
        relay.step(start_s + tick / 4096)
    return len(sent_to(peer))


def test_it_reports_ten_times_a_second_only_while_it_is_watched(relay_and_peer):
    relay, peer = relay_and_peer
    assert reports_in_the_second_from(0, relay, peer) == 2
    peer.sendall(encode({"watched": True}))
    assert reports_in_the_second_from(1, relay, peer) == 10
    assert reports_in_the_second_from(1 + WATCHED_S, relay, peer) == 2


def test_an_event_is_reported_in_the_next_tick_though_nobody_watches(relay_and_peer):
    relay, peer = relay_and_peer
    relay.step(0.0)
    relay.controller.note("a trip")
    relay.step(0.1)
    assert [len(report["events"]) for report in sent_to(peer)] == [0, 1]


def test_a_client_that_asks_for_the_status_is_a_watcher(relay_and_peer):
    relay, peer = relay_and_peer

    async def reports_after_asking():
        far = RemoteController(*await asyncio.open_connection(sock=peer.dup()))
        listening = asyncio.create_task(far.listen())
        relay.step(start_s := time.monotonic() + 60)
        await until(lambda: far.alive)
        far.status()
        listening.cancel()
        return reports_in_the_second_from(start_s + 0.1, relay, peer)

    assert asyncio.run(reports_after_asking()) == 10


def test_the_reply_follows_a_status_that_shows_the_command(relay_and_peer):
    relay, peer = relay_and_peer
    peer.sendall(request("stow"))
    relay.step(0.0)
    relay.controller.tick()
    relay.step(0.001)
    *_, report, reply = sent_to(peer)
    assert report["status"]["state"] == "stow"
    assert reply["outcome"] == {"accepted": True, "message": "Done."}


def test_a_burst_of_commands_is_spread_over_ticks(relay_and_peer):
    relay, peer = relay_and_peer
    peer.sendall(request("park") * 100)
    relay.step(0.0)
    assert len(relay.controller.commands) == COMMANDS_PER_CALL
    for _ in range(100):
        relay.step(0.0)
    assert len(relay.controller.commands) == 100


@pytest.mark.parametrize(("now_mono_s", "count"), [(1.9, 1), (2.0, 1), (2.1, 0)])
def test_a_command_lapses(relay_and_peer, now_mono_s, count):
    relay, peer = relay_and_peer
    peer.sendall(request("track", expires_mono_s=2.0))
    relay.step(now_mono_s)
    assert len(relay.controller.commands) == count


def test_a_backlog_of_events_goes_in_batches_and_once(relay_and_peer):
    relay, peer = relay_and_peer
    for _ in range(EVENTS_PER_REPORT + 1):
        relay.controller.note("hello")
    for second in range(3):
        relay.step(second)
    assert [len(report["events"]) for report in sent_to(peer)] == [EVENTS_PER_REPORT, 1, 0]


def test_a_peer_that_stops_reading_costs_one_report_and_is_dropped(relay_and_peer):
    relay, _ = relay_and_peer
    now_s = 0
    while not relay.channel.unsent_bytes:
        now_s += 1
        relay.step(now_s)
    backlog_bytes = relay.channel.unsent_bytes
    relay.step(now_s + UNREAD_MAX_S)
    assert relay.channel.unsent_bytes == backlog_bytes
    relay.step(now_s + UNREAD_MAX_S + 1)
    assert relay.channel.closed


def test_a_dead_peer_closes_the_channel(relay_and_peer):
    relay, peer = relay_and_peer
    peer.close()
    relay.step(0.0)
    assert relay.channel.closed


def test_garbage_closes_the_channel(relay_and_peer):
    relay, peer = relay_and_peer
    peer.sendall(b"\xff{\n")
    relay.step(0.0)
    assert relay.channel.closed


def test_an_endless_line_closes_the_channel(relay_and_peer):
    relay, peer = relay_and_peer
    for _ in range(BUFFER_MAX_BYTES // READ_BYTES + 1):
        peer.sendall(b" " * READ_BYTES)
        relay.step(0.0)
    assert relay.channel.closed


@pytest.mark.parametrize(("stored", "shown_s"), [(True, 0.1), (False, HOLD_MAX_S)])
def test_news_waits_for_the_disk_but_not_for_long_and_commands_do_not(stored, shown_s):
    keeper = SimpleNamespace(problem="", event_offset=0, secure=lambda: False)
    ours, peer = socket.socketpair()
    with ours, peer:
        relay = Relay(Channel(ours), FakeController(), 0.0, keeper)
        relay.controller.note("a trip")
        relay.step(0.0)
        peer.sendall(request("off-sun"))
        relay.step(shown_s - 0.01)
        assert relay.controller.wish == "off-sun"
        assert sent_to(peer) == []
        keeper.secure = lambda: stored
        relay.step(shown_s)
        assert sent_to(peer)[0]["events"][0]["message"] == "a trip"
