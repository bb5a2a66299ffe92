"""The console as the installed service runs it, with a token and the right to manage its device, on loopback."""

import asyncio
import threading

from aiohttp import web

from blinkpilot.console.access import Access
from blinkpilot.console.app import make_app
from blinkpilot.console.context import Context
from tests.fakes.waiting import wait_until

TOKEN = "a-token-for-the-tests-0123"


class Console:
    """In a thread, so that a test can shorten its waits."""

    def __init__(self, site):
        self.site, self.context = site, Context(site.config)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever)

    def __enter__(self):
        self._thread.start()
        self._runner = self._run(self._start())
        self.site.port = self._runner.addresses[0][1]
        return self

    def __exit__(self, *_):
        self._run(self._runner.cleanup())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def request(self, method, path, body=None):
        return self.site.request(method, f"/api/{path}", body, {"Authorization": f"Bearer {TOKEN}"})

    def ask(self, method, path, body=None):
        response = self.request(method, path, body)
        assert response.status < 300, response.body
        return response.json

    def set_state(self, state):
        self.daemon.status["state"] = state
        wait_until(lambda: self.context.chair.status and self.context.chair.status.state == state)

    async def _start(self):
        runner = web.AppRunner(make_app(self.context, Access("0.0.0.0", TOKEN)), shutdown_timeout=0.2)
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        return runner

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(90)
