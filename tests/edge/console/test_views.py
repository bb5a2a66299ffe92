"""What every view must do, and the wearer's own."""

import ast
import re
from pathlib import Path

from playwright.sync_api import expect

import blinkpilot
from tests.fakes.console import PHONE
from tests.fakes.phone import MARKUP, AlteredFeed, check_accessible, go, tap, views_of

STEPS = [f"setup/{step}" for step in ("pair", "calibrate", "daily")]  # with Practice, these hold every step
ON_ITS_SIDE = {"width": PHONE["height"], "height": PHONE["width"]}
SHELL = re.compile(r"\b(sudo|bluetoothctl|systemctl|ssh)\b|`blinkpilot")
SIZE_PX = "element => parseFloat(getComputedStyle(element).fontSize)"
WORDS_FIT = """screen => {
    const [outer, inner] = [screen, screen.querySelector(".words")].map((each) => each.getBoundingClientRect());
    return inner.top >= outer.top && inner.bottom <= outer.bottom && screen.scrollWidth <= screen.clientWidth;
}"""


def test_every_view_is_accessible_and_keeps_a_call_stop_and_park_in_sight(page, site):
    feed = AlteredFeed(page)
    feed.state["call"] = {"alarm": None, "age_s": 0}
    page.goto(f"{site.url}#more")
    for address in (*views_of(page), *STEPS):
        go(page, address)
        expect(page.get_by_text("The wearer needs help")).to_be_in_viewport(ratio=1)
        expect(page.get_by_role("button", name="Park", exact=True)).to_be_in_viewport(ratio=1)
        page.wait_for_function("() => !document.querySelector('main').innerText.includes('…')", polling=100)
        check_accessible(page)
        assert not SHELL.search(page.inner_text("body")), address


def test_the_wearers_screen_is_large_either_way_up_and_kept_awake(page, site):
    feed, phrase = AlteredFeed(page), f"{MARKUP} please open the window, because it is very warm in here"
    page.add_init_script("delete Navigator.prototype.wakeLock")  # as over plain http
    page.goto(f"{site.url}#wearer")
    screen, large = page.locator(".screen"), page.locator(".large")
    prompt = {"state": "moving", "prompt": "Blink once", "purpose": "check", "gesture_wanted": "blink1"}
    for chair, words, least_px in [
        (prompt, "Blink onceto keep going", 80),
        ({"state": "armed", "offer": "forward"}, "ForwardBlink three times to choose", 70),
        ({"ready": False, "held": False, "failure": {}}, "Out of orderBlink three times for help", 40),
        ({"state": "armed", "offer": phrase, "menu": [phrase]}, phrase, 24),
    ]:
        feed.chair = {"ready": True, **chair}
        expect(screen).to_contain_text(words)
        for size in (ON_ITS_SIDE, PHONE):
            page.set_viewport_size(size)
            assert large.evaluate(SIZE_PX) >= least_px
            assert screen.evaluate(WORDS_FIT)
            expect(page.get_by_role("button", name="STOP")).to_be_in_viewport(ratio=1)
    assert page.locator("main img").count() == 0

    page.set_viewport_size(ON_ITS_SIDE)
    feed.state["call"] = {"alarm": None, "age_s": 0}
    feed.chair = prompt | {"notices": [{"reason": "the battery is low", "advice": "Charge it. " * 20}]}
    expect(screen).to_contain_text("Blink once")
    assert large.evaluate(SIZE_PX) >= 60
    feed.state.clear()
    expect(page.get_by_text("A carer is on the way.")).to_be_visible()

    page.wait_for_function("() => document.querySelector('video').currentTime > 0")
    expect(page.locator("video")).to_be_in_viewport(ratio=1)
    go(page, "status")
    expect(page.locator("video")).to_have_count(0)


def test_notices_and_faults_are_put_in_a_carers_words(page, site):
    feed = AlteredFeed(page)
    feed.chair = {
        "notices": [{"topic": "channel", "reason": "poor signal at the right ear", "advice": "Seat it again."}],
        "fault": {"reason": "no link", "advice": "Switch it on. Or run `blinkpilot doctor`.", "age_s": 0},
        **{"drives": False, "held": False, "ready": True, "dry_run": False},
    }
    page.goto(f"{site.url}#more")
    expect(page.locator("#warnings")).to_contain_text("Poor signal at the right ear")
    tap(page, "OK")
    expect(page.locator("#warnings")).to_be_empty()
    go(page, "status")
    expect(page.get_by_text("Poor signal at the right ear")).to_be_visible()
    expect(page.get_by_text("Switch it on. If the trouble goes on, ask whoever installed")).to_be_visible()
    assert not re.search("chair|move|motor", page.inner_text("body"))  # it is a switch box

    feed.chair |= {"connected": False, "fault_is_the_headsets": False, "failure": {"reason": "no port", "advice": ""}}
    expect(page.get_by_text("It has lost control of a motor or a switch.")).to_be_in_viewport()
    expect(page.get_by_text("It reconnects by itself.")).to_be_visible()

    sources = Path(blinkpilot.__file__).parent.rglob("*.py")
    nodes = (node for path in sources if SHELL.search(text := path.read_text()) for node in ast.walk(ast.parse(text)))
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    needing_a_shell = [text for text in texts if SHELL.search(text) and " " in text]
    assert len(needing_a_shell) > 20
    shown = page.evaluate("async texts => texts.map((await import('/page/words.js')).forCarer)", needing_a_shell)
    assert not [text for text in shown if SHELL.search(text)]
