"""A real Mosquitto on loopback, a client that listens as Home Assistant would, and the bridge in its own process."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion

from tests.fakes.waiting import wait_until

HOST = "127.0.0.1"
MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
USER, PASSWORD = "chair", "pässword with #, = and 'quotes'"
_HURRIED = """
import sys
from blinkpilot.bridges.mqtt import connection, orders, service, summons
from blinkpilot.cli import main
service.RETRY_S = 0.1
{}
sys.exit(main())
"""


def _free_ports(count):
    listeners = [socket.create_server((HOST, 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


@contextlib.contextmanager
def paused(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


class Broker:
    """The chair logs in at `port`, over TLS if there is a `certificate` (trustme's). It keeps nothing across starts."""

    def __init__(self, folder, certificate=None, acl=None):
        if not MOSQUITTO:
            pytest.skip("needs mosquitto")
        self.port, self._open_port = _free_ports(2)
        self._folder, self.certificate, self._acl = folder, certificate, acl
        self.process, self._homes = None, []
        subprocess.run(["mosquitto_passwd", "-b", "-c", folder / "users", USER, PASSWORD], check=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        """Returns a Home that is listening."""
        folder = self._folder
        lines = ["per_listener_settings true", "user root", "set_tcp_nodelay true"]
        lines += [f"listener {self.port} {HOST}", f"password_file {folder / 'users'}"]
        if self.certificate:
            self.certificate.private_key_and_cert_chain_pem.write_to_path(folder / "broker.pem")
            lines += [f"certfile {folder / 'broker.pem'}", f"keyfile {folder / 'broker.pem'}"]
        if self._acl:
            (folder / "acl").write_text(f"user {USER}\n{self._acl}\n")
            lines.append(f"acl_file {folder / 'acl'}")
        lines += [f"listener {self._open_port} {HOST}", "allow_anonymous true"]
        (folder / "mosquitto.conf").write_text("\n".join([*lines, ""]))
        with (folder / "mosquitto.log").open("w") as log:
            self.process = subprocess.Popen([MOSQUITTO, "-c", folder / "mosquitto.conf"], stderr=log)
        wait_until(lambda: " running" in self.log() or self.process.poll())
        assert self.process.poll() is None, self.log()
        return self.home()

    def home(self):
        self._homes.append(home := Home(self._open_port))
        return home

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
        while self._homes:
            self._homes.pop().close()

    def log(self):
        return (self._folder / "mosquitto.log").read_text()

    def settings(self, more=""):
        return f'[mqtt]\nbroker = "{HOST}"\nport = {self.port}\nusername = "{USER}"\n{more}\n'


class Home:
    def __init__(self, port, base="blinkpilot/chair"):
        self.messages, self.base, subscribed = [], base, []
        self._client = client = Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5, reconnect_on_failure=False)
        client.on_message = lambda _client, _data, message: self.messages.append(message)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect(HOST, port)
        client.subscribe("#", qos=1)
        client.loop_start()
        wait_until(lambda: subscribed)

    def heard(self, topic):
        """Every payload so far on this topic of the chair's, as JSON where it is that."""
        payloads = [message.payload for message in self.messages if message.topic == f"{self.base}/{topic}"]
        return [json.loads(payload) if payload.startswith(b"{") else payload.decode() for payload in payloads]

    def wait_for(self, topic, text=None, **fields):
        """Waits until the latest payload is this text, or has these fields, and returns it."""

        def matches(payload):
            return payload == text if text else fields.items() <= payload.items()

        wait_until(lambda: any(map(matches, self.heard(topic)[-1:])))
        return next(filter(matches, reversed(self.heard(topic))))

    def command(self, payload, retain=False):
        self._client.publish(f"{self.base}/command", payload, qos=1, retain=retain).wait_for_publish(60)

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()


class Bridge:
    """`blinkpilot mqtt`, quick to try again. `prelude` is Python that can shorten its other waits."""

    def __init__(self, config, password=PASSWORD, prelude=""):
        self._log, secret = config.with_name("bridge.log"), config.with_name("password")
        secret.touch(0o600)
        secret.write_text(f"{password}\n", encoding="utf-8")
        command = [sys.executable, "-c", _HURRIED.format(prelude), "mqtt", "--config", config]
        with self._log.open("w") as log:
            self.process = subprocess.Popen([*command, "--password-file", secret], stdout=log, stderr=log)
        self._password = password

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        assert "Traceback" not in self.log(), self.log()
        assert self._password not in self.log()

    def log(self):
        return self._log.read_text()

    def wait_to_say(self, text):
        wait_until(lambda: text in self.log() or self.process.poll() is not None)
        assert text in self.log(), self.log()
