"""Alerts wait for their address, and never flood it."""

from pathlib import Path

import pytest

from api.notify.alerts.outbox import LETTERS_MAX, RETRY_MAX_S, Outbox, as_one
from api.notify.alerts.record import Alert, Record, decode

SAMPLE = Path(__file__).with_name("alerts-v1.json").read_bytes()
URGENT = Alert("failure", "urgent", "Come.")


def note(number):
    return Alert("warning", f"note {number}", "So it is.")


def deliver(outbox, now_s, place=0):
    if letters := outbox.due(place, now_s):
        outbox.delivered(place, letters, now_s)
    return [letter.alert for letter in letters]


def test_a_file_of_version_1_is_read_and_owes_only_the_address_that_missed_it():
    record = decode(SAMPLE)
    outbox = Outbox(record, 2)
    assert (record.summary_date, list(record.told)) == ("2027-02-28", ["flow-low"])
    assert deliver(outbox, 0) == []
    assert [alert.title for alert in deliver(outbox, 0, 1)] == ["flow-low needs a person"]
    assert record.letters == []


def test_nothing_stays_owed_to_an_address_that_was_removed():
    record = decode(SAMPLE)
    Outbox(record, 1)
    assert record.letters == []


@pytest.mark.parametrize(
    "data",
    [b"", b"\xff\0", b"[]", SAMPLE.replace(b"failure", b"odd"), SAMPLE.replace(b": 1,", b": 2,")],
)
def test_a_file_that_cannot_be_used_is_refused(data):
    with pytest.raises(ValueError, match=r"\w"):
        decode(data)


def test_a_day_without_network_loses_nothing_and_is_tried_ever_less_often():
    outbox, tries_s = Outbox(Record(), 1), []
    outbox.add(URGENT)
    for now_s in range(0, 86_400, 2):
        if outbox.due(0, now_s):
            tries_s.append(now_s)
            outbox.failed(0, now_s)
    assert tries_s[:4] == [0, 2, 6, 14]
    assert tries_s[-1] - tries_s[-2] == RETRY_MAX_S
    assert outbox.failing(0)
    assert deliver(outbox, 86_400 + RETRY_MAX_S) == [URGENT]
    assert not outbox.failing(0)


def test_a_flood_is_gathered_and_does_not_hold_up_an_urgent_alert():
    outbox, messages = Outbox(Record(), 1), []
    for now_s in range(2 * 3600):
        if now_s < 1200 and now_s % 30 == 0:
            outbox.add(note(now_s // 30))
        if now_s == 1000:
            outbox.add(URGENT)
        if alerts := deliver(outbox, now_s):
            messages.append(alerts)
            assert (URGENT in alerts) == (now_s == 1000)
    assert len(messages) <= 11
    assert [a for alerts in messages for a in alerts if a != URGENT] == list(map(note, range(40)))


def test_a_full_outbox_keeps_what_is_urgent_and_sends_that_first():
    record = Record()
    outbox = Outbox(record, 1)
    for alert in (URGENT, *map(note, range(LETTERS_MAX)), URGENT):
        outbox.add(alert)
    assert len(record.letters) == LETTERS_MAX
    message = as_one(outbox.due(0, 0))
    assert (message.level, message.title) == ("failure", "urgent, and 9 more")
    assert (message.text.count("Come."), message.text.count("note 2\n")) == (2, 1)
