"""A real console and a real dry daemon in processes of their own, on loopback, and a Chromium to visit them."""

import contextlib
import http.client
import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import sync_playwright

from blinkpilot.control.client import Client
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.simulation.recordings import simulated_recording
from tests.fakes.waiting import DEADLINE_S, wait_until

CHROMIUM = shutil.which("chromium-headless-shell") or shutil.which("chromium")  # the first costs less
PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1200, "height": 780}


def recording_path(name):
    return f"/api/recordings/{quote(name, safe='')}"


def write_simulated(path, labels=("blink1", "blink2", "blink3", "blink0"), **options):
    return write_edf(path, simulated_recording(labels, **options), overwrite=True)


class Site:
    """A data folder with its configuration. Leaving the `with` block ends whatever was started in it."""

    def __init__(self, folder, settings=""):
        self.folder, self.data = Path(folder), Path(folder) / "data"
        self.config = self.folder / "config.toml"
        self.config.write_text(f'data_dir = "data"\n{settings}\n[recorder]\nmax_mb = 0\n')
        self.recordings, self.models = self.data / "recordings", self.data / "models"
        self.daemon = self.console = self.port = None
        self._processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.kill()
            process.wait()

    def command(self, name, *arguments):
        return [sys.executable, "-m", "blinkpilot", name, "--config", str(self.config), *arguments]

    def start_daemon(self, source="sim:"):
        self.daemon = self._start("daemon", self.command("run", "--dry-run", "--json", "--source", source))

    def start_console(self, *arguments):
        self.console = self._start("console", self.command("console", "--port", "0", *arguments))

        def address():
            assert self.console.poll() is None, self.log("console")
            return re.search(r"console is at http://\S+:(\d+)/", self.log("console"))

        self.port = int(wait_until(address)[1])

    def start(self, source="sim:"):
        self.start_daemon(source)
        self.start_console()
        self.wait_for_signal()
        return self

    def wait_for_signal(self):
        wait_until(lambda: (self.state()["chair"] or {}).get("connected"))

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def events(self):
        """All that the daemon has decided."""
        return [json.loads(line) for line in self.log("daemon").splitlines() if re.fullmatch(r"\{.*\}", line)]

    def status(self):
        """From the daemon itself, not through the console."""
        with Client(self.data, DEADLINE_S) as client:
            return client.status()

    def arm_the_practice_chair(self):
        """Cues the simulated wearer to begin, again if need be. It answers the prompts by itself."""
        due_s = 0

        def armed(activity):
            nonlocal due_s
            if activity["detail"]["state"] == "locked" and time.monotonic() > due_s:
                with Client(self.data, DEADLINE_S) as client:
                    client.cue("blink0")  # a natural blink just before it would spoil the triple
                    time.sleep(1.3)
                    client.cue("blink3")
                due_s = time.monotonic() + 2.5
            return activity["detail"]["state"] == "armed"

        self.wait_for_activity(armed)

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def request(self, method, path, body=None, headers=None):
        """The path is sent as it is given. The response gains `.body`, and `.json` if it is that."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, DEADLINE_S)) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
            response = connection.getresponse()
            response.body = response.read()
        response.json = json.loads(response.body) if "json" in response.getheader("Content-Type", "") else None
        return response

    def ask(self, method, path, body=None):
        response = self.request(method, path, body)
        assert response.status < 300, response.body
        return response.json

    def state(self):
        return self.ask("GET", "/api/state")

    def begin(self, kind, step, **order):
        """Starts an activity, and waits for it to reach `step`."""
        self.ask("POST", "/api/activity", {"kind": kind, **order})
        return self.wait_for_activity(lambda activity: activity["step"] == step)

    def wait_for_activity(self, condition):
        def check():
            activity = self.state()["activity"]
            assert activity["running"], activity
            return condition(activity) and activity

        return wait_until(check)

    def outcome(self):
        return wait_until(lambda: self.state()["activity"]["outcome"])

    def carry_out(self, kind, **order):
        self.ask("POST", "/api/activity", {"kind": kind, **order})
        return self.outcome()

    def _start(self, name, command, env=None):
        with (self.folder / f"{name}.log").open("w") as log:
            self._processes.append(subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=env))
        return self._processes[-1]


@contextlib.contextmanager
def chromium():
    """The installed one, able to reach nothing but loopback."""
    arguments = [
        "--disable-background-networking",
        "--disable-gpu",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=arguments)
        yield browser
        browser.close()
