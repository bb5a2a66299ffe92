"""How late the wearer's screen shows a prompt or an offer, beside a feed that is sent five times a second."""

import statistics
import tempfile
import time

from blinkpilot.control.client import Client
from blinkpilot.events import Offer, Prompt
from tests.fakes.console import PHONE, Site, chromium

COUNT = 30
POLLED_S = 0.2
# The time of the frame that follows each change of the large words.
WATCH = """() => {
    window.shown = [];
    const screen = document.querySelector(".screen");
    const note = () => ["prompt", "offer"].includes(screen.dataset.look)
        && requestAnimationFrame(() => shown.push(Date.now() / 1000));
    new MutationObserver(note).observe(screen, {childList: true});
}"""


def announced_s(site):
    """When a program on the control socket hears each one, which is when the buzzer starts."""
    times_s = []
    with Client(site.data, 90) as client:
        for message in client.watch():
            if isinstance(message, Prompt | Offer):
                times_s.append(time.time())
            if len(times_s) == COUNT:
                break
    return times_s


def main():
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site, chromium() as browser:
        page = browser.new_page(viewport=PHONE)
        page.goto(f"{site.start('sim:drive').url}#wearer")
        page.wait_for_selector(".screen")
        page.evaluate(WATCH)
        heard_s = announced_s(site)
        page.wait_for_timeout(1000)
        shown_s = page.evaluate("shown")
    delays_s = [min((each - at_s for each in shown_s), key=abs) for at_s in heard_s]
    median_s = statistics.median(delays_s)
    print(f"{COUNT} prompts and offers: a median of {1000 * median_s:.0f} ms, at worst {1000 * max(delays_s):.0f} ms")
    print(f"{median_s / (POLLED_S / 2):.2f} times the mean wait, computed, for a feed sent every {POLLED_S} s")


if __name__ == "__main__":
    main()
