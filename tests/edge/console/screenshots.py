"""Remakes the console's pictures, from simulated signal: `python -m tests.edge.console.screenshots`.

Given a folder, it writes every view there at both sizes instead, for looking over after a change.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.fakes.console import DEADLINE_S, DESKTOP, PHONE, Site, chromium, wait_until, write_simulated

IMAGES = Path(__file__).parents[3] / "docs" / "images"
SHEETS = {
    "console-phone-1": (PHONE, ("status", "recording", "label")),
    "console-phone-2": (PHONE, ("models", "practice", "game")),
    "console-desktop": (DESKTOP, ("live",)),
}
_GAP = 16


def scenes(site, page):
    """Sets each scene up, and yields its name."""

    def go(view, text):
        page.goto(f"{site.url}#{view}")
        page.get_by_text(text).first.wait_for()

    go("status", "Only the wearer can unlock it")
    yield "status"
    go("record", "Tuesday morning")
    yield "record"
    site.begin("record", "cues", name="Cued", labels=["blink3", "blink2"], every_s=3)
    site.wait_for_activity(lambda activity: activity["detail"]["number"] == 3)
    yield "recording"
    go("live", "Peak")
    page.wait_for_timeout(1500)
    yield "live"
    site.ask("DELETE", "/api/activity")
    go("label/Tuesday morning.edf", "Peak")
    for key in ("ArrowRight",) * 4 + ("2",):
        page.keyboard.press(key)
    yield "label"
    go("models", "Starter model")
    site.carry_out("calibrate", recording="Tuesday morning.edf")
    yield "calibrated"
    page.get_by_role("button", name="Close").click()
    yield "models"
    go("practice", "Start practice")
    site.begin("practice", "practice")
    site.arm_the_practice_chair()
    site.wait_for_activity(lambda activity: activity["detail"]["offer"])
    yield "practice"
    site.ask("DELETE", "/api/activity")
    go("game", "Start teaching")
    yield "game-menu"
    site.begin("teach", "game")
    page.wait_for_timeout(3000)
    yield "game"
    go("status", "Headset")
    page.keyboard.press("Escape")
    yield "stopped"
    site.daemon.kill()
    wait_until(lambda: not site.state()["chair"])
    yield "lost"


def photograph():
    """{(scene, width): image}"""
    pictures = {}
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site, chromium() as browser:
        site.start()
        write_simulated(site.recordings / "Tuesday morning.edf", ("blink2", "blink3", "blink1") * 10, idle_s=60)
        page = browser.new_page(viewport=PHONE, has_touch=True, is_mobile=True)
        page.set_default_timeout(1000 * DEADLINE_S)
        for name in scenes(site, page):
            for size in (PHONE, DESKTOP):
                page.set_viewport_size(size)
                page.wait_for_timeout(300)
                pictures[name, size["width"]] = Image.open(io.BytesIO(page.screenshot()))
    return pictures


def side_by_side(images):
    width, height = images[0].size
    sheet = Image.new("RGB", (len(images) * (width + _GAP) + _GAP, height + 2 * _GAP), "#c9d3d3")
    for number, image in enumerate(images):
        sheet.paste(image, (_GAP + number * (width + _GAP), _GAP))
    return sheet


def main(folder=None):
    pictures = photograph()
    if folder:
        for (name, width), image in pictures.items():
            image.save(Path(folder, f"{name}-{width}.png"))
        return
    for name, (size, shown) in SHEETS.items():
        sheet = side_by_side([pictures[scene, size["width"]] for scene in shown])
        sheet.save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
