"""Remakes the console's pictures, from simulated signal: `python -m tests.edge.console.screenshots`.

Given a folder, it also writes every view there at both sizes, for looking over after a change.
"""

import io
import sys
import tempfile
from functools import partial
from pathlib import Path

from PIL import Image

from blinkpilot.simulation.wearer import Goal
from tests.fakes import phone
from tests.fakes.console import DESKTOP, PHONE, chromium, write_simulated
from tests.fakes.first_day import installation, shorten_the_search
from tests.fakes.phone import follow, go, tap, views_of
from tests.fakes.waiting import DEADLINE_S

IMAGES = Path(__file__).parents[3] / "docs" / "images"
SHEETS = {
    "console-first-day": ("steps", "fit", "practice"),
    "console-wearer": ("prompt", "offer", "call"),
    "console-desktop": ("live-wide",),
}
_GAP = 16


def scenes(site, page):
    """Sets each scene up, and yields its name."""
    goals = site.headset.wearer.goals
    see = partial(phone.see, page)

    shorten_the_search(page)
    page.goto(site.url)
    see("Start here")
    yield "new"
    follow(page, "Start here")
    tap(page, "Search")
    see("Muse-1A2B")
    yield "pair"
    site.headset.loose.add(0)
    tap(page, "Pair")
    see("is now the headset in use")
    site.wait_for_signal()
    see("Connected")
    go(page, "setup")
    see("Done today")
    yield "steps"
    go(page, "setup/fit")
    see("Adjust the left ear")
    see("can still call")
    yield "fit"
    site.headset.loose.clear()
    see("The headset fits")

    write_simulated(site.recordings / "Tuesday.edf", ("blink2", "blink3", "blink1") * 10, idle_s=60)
    go(page, "setup/calibrate")
    yield "calibrate"
    site.carry_out("calibrate", recording="Tuesday.edf")
    see("What to do")
    yield "calibrated"

    go(page, "setup/practise")
    site.begin("practice", "practice")
    with site.headset.watching_practice(site):
        goals.append(Goal("forward", 5))
        see("target 2")
        see("to choose")
        yield "practice"
        goals.clear()
    tap(page, "End now")
    see("Score")
    yield "score"

    go(page, "setup/stop")
    see("Not checked")
    yield "stops"
    site.carry_out("stops")
    see("Details")
    yield "stops-checked"

    go(page, "wearer")
    goals.extend([Goal("forward", 3)] * 2)
    for name, text in [
        ("prompt", "\nto arm"),
        ("offer", "Forward\n\nBlink"),
        ("moving", "Moving forward"),
    ]:
        see(text)
        yield name
    go(page, "status")
    tap(page, "Park")
    see("The wearer needs help")
    goals.clear()
    yield "call"
    tap(page, "I am on my way")
    tap(page, "Release")


def photograph(folder):
    """{name: image}"""
    pictures = {}

    def take(name):
        pictures[name] = Image.open(io.BytesIO(page.screenshot(path=folder and Path(folder, f"{name}.png"))))

    with tempfile.TemporaryDirectory() as scratch, installation(scratch) as site, chromium() as browser:
        page = browser.new_page(viewport=PHONE, has_touch=True, is_mobile=True)
        page.set_default_timeout(1000 * DEADLINE_S)
        for name in scenes(site, page):
            take(name)
        for size, suffix in ((PHONE, ""), (DESKTOP, "-wide")):
            page.set_viewport_size(size)
            for view in views_of(page) if folder else ["live"]:
                go(page, view)
                page.wait_for_timeout(1500)
                take(f"{view}{suffix}" if suffix else f"view-{view}")
    return pictures


def side_by_side(images):
    width, height = images[0].size
    sheet = Image.new("RGB", (len(images) * (width + _GAP) + _GAP, height + 2 * _GAP), "#c9d3d3")
    for number, image in enumerate(images):
        sheet.paste(image, (_GAP + number * (width + _GAP), _GAP))
    return sheet


def main(folder=None):
    pictures = photograph(folder)
    for name, shown in SHEETS.items():
        side_by_side([pictures[scene] for scene in shown]).save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
