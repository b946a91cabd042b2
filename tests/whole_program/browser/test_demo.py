"""`sunward demo`, as a newcomer tries it."""

import csv
import os
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

MARKUP = '<img src="/planted" onerror="alert(1)"><b>bold</b>'


@pytest.fixture(scope="module")
def demo_url(browser, tmp_path_factory):
    env = {name: value for name, value in os.environ.items() if name != "SUNWARD_TOKEN"}
    env["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("demo"))
    command = [sys.executable, "-m", "api", "demo", "--port", "0", "--speed", "30"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as demo:
        try:
            yield demo.stdout.readline().split()[-1]
        finally:
            demo.terminate()


def test_the_demo_tracks_trips_on_a_dead_pump_and_resets_once_it_is_mended(visit, demo_url):
    screen = visit(demo_url)
    page, flow = screen.page, screen.reading("Coolant flow")
    screen.reaches("Tracking")
    expect(flow).to_have_text(re.compile(r"3\d\.\d L/min Within limitmin 21\d\.\d s"))
    screen.shows("#pointing", re.compile(r"Pointing error, measured0\.0\d\d°"))
    for shape in ("#sun-path", "#keep-out", "#sun", "#dish"):
        expect(page.locator(shape)).to_be_visible()
    assert dish_is_in_the_cone(page)
    screen.shows("#receiver-words", re.compile(r"The image is on the cells, [01]\.\d mm from"))
    image, cells = (page.locator(shape).bounding_box() for shape in ("#image", "#cells"))
    assert image["x"] + image["width"] / 2 == pytest.approx(cells["x"] + cells["width"] / 2, abs=2)

    screen.shows("#energy", re.compile(r"Heat today(?!0\.00)\d+\.\d\d kWh"))
    screen.shows("#energy-days", re.compile(r"\d{4}-\d\d-\d\d.* kWh.* kWh.* %"))

    screen.press("Stop the pump")
    screen.reaches("Tripped")
    screen.shows("#reason", "Coolant flow is")
    screen.shows("#light", "Safely off the sun")
    assert not dish_is_in_the_cone(page)
    screen.shows("#receiver-words", re.compile(r"lands [3-9]\d cm from the cells, and is still"))
    expect(flow).to_contain_text("Too low")
    screen.shows("#events", "Trip flow-low")

    screen.press("Reset", "Reset refused. The cause still stands.")
    screen.reaches("Tripped")
    screen.press("Mend the pump")
    screen.shows("#trips", "Ready to reset")
    screen.press("Reset", "Reset accepted. Cleared: flow-low.")
    screen.reaches("Tracking")

    page.locator("#charts").scroll_into_view_if_needed()
    charts = page.locator(".chart")
    expect(charts.nth(1)).to_have_accessible_name(re.compile(r"Flow: from 0\.00 L/min to 3\d"))
    for chart, lines in zip(charts.all(), (3, 2, 1, 2), strict=True):
        expect(chart.locator(".scatterlayer .trace:has(.js-line)")).to_have_count(lines)
    expect(page.locator("#trip-key")).to_be_visible()
    with page.expect_download() as saved:
        screen.press("Export CSV")
    rows = csv.DictReader(saved.value.path().read_text().splitlines())
    assert {"", "flow-low"} <= {row["trips"] for row in rows}


def dish_is_in_the_cone(page):
    return page.evaluate(
        """async () => {
          const dish = document.getElementById("dish");
          // On a busy machine, contact may be lost for a moment.
          while (dish.getAttribute("visibility") === "hidden") {
            await new Promise((resume) => setTimeout(resume, 50));
          }
          const { e, f } = dish.transform.baseVal[0].matrix;
          return document.getElementById("keep-out").isPointInFill(new DOMPoint(e, f));
        }"""
    )


def test_the_keyboard_reaches_off_sun_first_and_then_every_control(visit, demo_url):
    screen = visit(demo_url)
    page = screen.page
    screen.reaches("Tracking")
    expect(screen.button("Stop the pump")).to_be_visible()
    page.keyboard.press("Tab")
    expect(screen.button("Off sun")).to_be_focused()
    page.keyboard.press("Enter")
    screen.reaches("Off sun")
    page.keyboard.press("Escape")
    expect(screen.button("Dismiss")).to_be_hidden()

    for name in ("Stop the pump", "More faults", "Track"):
        page.keyboard.press("Tab")
        expect(screen.button(name)).to_be_focused()
    page.keyboard.press("Space")
    screen.reaches("Tracking")
    page.keyboard.press("Escape")

    controls = page.locator("main :is(button, input, select, .scroller):visible:not(:disabled)")
    for control in controls.all()[3:]:
        page.keyboard.press("Tab")
        assert control.evaluate(
            "node => node === document.activeElement"
            " && getComputedStyle(node).outlineStyle === 'solid'"
        )


def test_a_phone_never_scrolls_sideways_and_always_shows_off_sun(visit, demo_url):
    screen = visit(demo_url, 320, 568, has_touch=True, is_mobile=True)
    page = screen.page
    screen.reaches("Tracking")
    screen.button("More faults").tap()
    page.locator(".chart").first.scroll_into_view_if_needed()
    screen.shows("#history-note", "Up to")
    for panel in page.locator(".panel:visible").all():
        panel.evaluate("node => node.scrollIntoView()")
        assert panel.evaluate("node => node.scrollWidth <= node.clientWidth")
        expect(screen.button("Off sun")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    heights = "nodes => nodes.map(node => node.offsetHeight)"
    assert min(page.locator("button:visible").evaluate_all(heights)) >= 44
    # Fails if anything covers it.
    screen.button("Off sun").tap(trial=True)


def test_reset_asks_for_rough_angles_when_the_position_is_unknown(visit, demo_url):
    screen = visit(demo_url)
    screen.reaches("Tracking")
    page, azimuth = screen.page, screen.page.get_by_label("Rough azimuth")
    expect(azimuth).to_be_hidden()
    status = page.request.get(f"{demo_url}/api/v1/status").json()
    cause = {"name": "position-unknown", "message": "Lost.", "time_utc": status["time_utc"]}
    status |= {"state": "fault", "why_not_tracking": "Lost.", "dish": None}
    status |= {"trips": [cause["name"]], "causes": [cause]}
    page.route("**/status", lambda route: route.fulfill(json=status))
    screen.shows("#light", "Angle to the sun not known")
    azimuth.fill("-20")
    with page.expect_request("**/reset") as sent:
        screen.press("Reset", "Reset accepted.")
    # The empty elevation does not mean zero.
    assert sent.value.post_data_json == {"azimuth_deg": -20}


def test_the_servers_text_stays_text(visit, demo_url):
    screen = visit(demo_url)
    screen.reaches("Tracking")
    page = screen.page
    status = page.request.get(f"{demo_url}/api/v1/status").json()
    cause = {"name": MARKUP, "message": MARKUP, "time_utc": status["time_utc"], "latched": True}
    status |= {"why_not_tracking": MARKUP, "trips": [MARKUP], "causes": [cause]}
    status["plant"]["profile"] = status["pointing"]["calibration"] = MARKUP
    event = {"id": 1, "time_utc": status["time_utc"], "kind": "note", "message": MARKUP}

    page.route("**/events?*", lambda route: route.fulfill(json={"events": [event]}))
    page.route("**/status", lambda route: route.fulfill(json=status))
    page.route("**/park", lambda route: route.fulfill(status=409, json={"detail": MARKUP}))
    screen.press("Park")
    for place in ("#reason", "#trips", "#plant", "#calibration", "#events", "#answer"):
        screen.shows(place, MARKUP)
    assert page.locator("img[src='/planted']").count() == 0
