"""The kernel's Bluetooth sockets are replaced by socket pairs; everything above them is real."""

import errno
import os
import socket
from types import SimpleNamespace

import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import UV_PER_COUNT, encode_raw
from blinkpilot.headsets.transports import rfcomm
from blinkpilot.sources import opening
from blinkpilot.sources.link import Down, Link, Up
from tests.fakes.listening import QUICK, samples_of, stream, wait_for

MINDWAVE = SourceSettings(address="thinkgear:aa:bb:cc:dd:ee:ff")


class PairedSocket(socket.socket):
    """Connecting fails with `error`, or else brings three samples."""

    def __init__(self, error):
        ours, self.headset = socket.socketpair()
        super().__init__(fileno=ours.detach())
        self.error, self.bound_to, self.connects = error, None, []

    def bind(self, address):
        self.bound_to = address

    def connect(self, address):
        self.connects.append(address)
        if self.error:
            raise self.error
        self.headset.sendall(encode_raw([1, 2, 3]))


@pytest.fixture
def kernel(monkeypatch):
    def new_socket(family, kind, protocol):
        assert (family, kind, protocol) in [(31, socket.SOCK_STREAM, 3), (31, socket.SOCK_RAW, 1)]
        fake.made.append(PairedSocket(fake.errors.pop(0) if fake.errors else None))
        return fake.made[-1]

    fake = SimpleNamespace(AF_BLUETOOTH=31, SOCK_STREAM=socket.SOCK_STREAM, SOCK_RAW=socket.SOCK_RAW)
    fake.socket, fake.made, fake.errors = new_socket, [], []
    monkeypatch.setattr(rfcomm, "socket", fake)
    yield fake
    for made in fake.made:
        made.headset.close()
    assert all(made.fileno() == -1 for made in fake.made)


def _error(number):
    return OSError(number, os.strerror(number))


def test_each_attempt_has_a_new_socket_and_the_first_error_is_the_one_reported(kernel):
    kernel.errors += [_error(errno.EHOSTDOWN)] * 3
    with Link(MINDWAVE, patience=QUICK) as link:
        assert wait_for(link, Down).reason == "cannot connect to AA:BB:CC:DD:EE:FF: Host is down"
        assert isinstance(wait_for(link, Up | Down), Up)
    assert [made.connects for made in kernel.made[:4]] == [[("AA:BB:CC:DD:EE:FF", 1)]] * 4


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (_error(errno.ECONNREFUSED), "PIN 0000"),
        (_error(errno.EBADE), "PIN 0000"),
        (_error(errno.EACCES), "PIN 0000"),
        (_error(errno.EHOSTDOWN), "Switch the headset on"),
        (TimeoutError("timed out"), "Switch the headset on"),
        (_error(errno.EHOSTUNREACH), "Switch Bluetooth on"),
        (_error(errno.EBUSY), "Another program"),
        (_error(errno.EAFNOSUPPORT), "kernel"),
        (_error(errno.EIO), "off and on"),
    ],
)
def test_each_error_is_explained(kernel, error, advice):
    kernel.errors.append(error)
    with pytest.raises(LinkError, match=advice):
        opening.connect(MINDWAVE)


def test_silence_on_an_open_socket_ends_in_a_new_connection(kernel):
    with Link(MINDWAVE, patience=QUICK) as link:
        assert (samples_of(stream(link, len)[1])[:, 0] / UV_PER_COUNT).tolist() == [1, 2, 3]
        assert "has sent no samples" in wait_for(link, Down).reason
        wait_for(link, Up)
    assert len(kernel.made) >= 2


def test_a_closed_or_timed_out_link_is_a_loss_but_a_quiet_moment_is_not(kernel, monkeypatch):
    connection = opening.connect(MINDWAVE)
    assert [len(connection.read()), len(connection.read())] == [1, 0]
    kernel.made[0].headset.close()
    with pytest.raises(LinkError, match="the headset closed it"):
        connection.read()
    monkeypatch.setattr(PairedSocket, "recv", lambda *_: (_ for _ in ()).throw(_error(errno.ETIMEDOUT)))
    with pytest.raises(LinkError, match="timed out"):
        connection.read()
    connection.close()


def test_the_adapter_and_the_channel_can_be_chosen(kernel, monkeypatch):
    def device_info(_, request, argument):
        assert (request, argument[:2]) == (0x800448D3, b"\x01\x00")
        return argument[:2] + b"hci1\0\0\0\0" + bytes.fromhex("03020127EBB8") + argument[16:]

    monkeypatch.setattr(rfcomm, "fcntl", SimpleNamespace(ioctl=device_info))
    opening.connect(SourceSettings(address=MINDWAVE.address, adapter="hci1", rfcomm_channel=5)).close()
    assert (kernel.made[0].bound_to, kernel.made[0].connects) == (("B8:EB:27:01:02:03", 0), [("AA:BB:CC:DD:EE:FF", 5)])


def test_a_python_without_bluetooth_sockets_is_refused_at_the_start_with_the_fix(kernel):
    del kernel.AF_BLUETOOTH
    with pytest.raises(BlinkpilotError, match="/usr/bin/python3"):
        opening.expected_info(MINDWAVE)
    with Link(MINDWAVE) as link, pytest.raises(BlinkpilotError, match="built without Bluetooth sockets"):
        wait_for(link, Down)
