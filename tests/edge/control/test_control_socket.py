import os
import socket
import typing

import pytest

from blinkpilot.choices import change_choices
from blinkpilot.control import protocol
from blinkpilot.control.client import Client, NoDaemon, connect_socket
from blinkpilot.control.protocol import Reply, Request, Samples, Status
from blinkpilot.control.server import Server
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Fault, Gesture, Ready, State
from blinkpilot.models.bundle import STARTER_PATH
from tests.fakes.hum_model import save_hum_bundle
from tests.fakes.live_chair import LiveChair
from tests.fakes.waiting import wait_until


@pytest.fixture(scope="module")
def chair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a-folder-so-deep-that-its-socket-has-too-long-an-address-for-the-kernel")
    with LiveChair(folder) as chair:
        chair.plug().watch().wear().wait_for(Ready)
        yield chair


def test_no_request_arms_or_drives(chair):
    requests = typing.get_args(typing.get_type_hints(Request)["do"])
    assert set(requests) == {
        "status",
        "watch",
        "samples",
        "stop",
        "hold",
        "attend",
        "release",
        "cue",
        "reload",
        "park",
        "read_park",
    }
    with connect_socket(chair.data_path, 60) as connection, connection.makefile("rb") as replies:
        for line in (b'{"do": "arm"}', b'{"do": "status", "state": "armed"}', b"\xff\x00", b"[" * 900, b""):
            connection.sendall(line + b"\n")
            assert "not a request" in protocol.decode(replies.readline()).error
        connection.sendall(protocol.encode(Request("status", id=7)))
        reply = protocol.decode(replies.readline())
    assert (reply.id, reply.status.state, reply.status.channels) == (7, "locked", ("Fp1",))


def test_a_cued_triple_is_recognised_and_begins_nothing_while_held(chair):
    mark = len(chair.events)
    with chair.client() as client:
        with pytest.raises(BlinkpilotError, match="needs the chair to be held"):
            client.cue("blink3")
        assert not client.hold().ready
        client.cue("blink3")
        wait_until(lambda: client.hold() and any(isinstance(event, Gesture) for event in chair.events[mark:]))
        assert not client.release().held
    chair.wait_for(Ready, mark)
    assert not [event for event in chair.events[mark:] if isinstance(event, State)]


def test_a_hold_outlives_its_client_and_then_lapses(chair):
    with chair.client() as client:
        client.hold()
    with chair.client() as client:
        assert client.release().held
        wait_until(lambda: not client.status().held)


def test_a_watcher_gets_status_and_samples_on_the_events_clock(chair):
    with chair.client() as client:
        messages = client.watch(samples=True)
        status = next(messages)
        samples = next(message for message in messages if isinstance(message, Samples))
        assert samples.t == pytest.approx(status.t + len(samples.chunk().samples) / 512)
        assert next(message for message in messages if isinstance(message, Status)).connected


def test_a_reload_takes_up_the_choices_and_keeps_the_old_model_if_the_new_one_is_refused(chair, tmp_path):
    mark = len(chair.events)
    with chair.client() as client:
        change_choices(chair.data_path, model=STARTER_PATH, scan_s=2.5, sensitivity=0.25)
        status = client.reload()
        assert (status.model, status.scan_s, status.sensitivity) == (str(STARTER_PATH), 2.5, 0.25)
        assert chair.wait_for(Fault, mark, reason="the model or its settings changed")
        change_choices(chair.data_path, model=save_hum_bundle(tmp_path / "c3", channel="C3"))
        with pytest.raises(BlinkpilotError, match="needs channel C3"):
            client.reload()
        assert client.status().model == str(STARTER_PATH)
        change_choices(chair.data_path, model=STARTER_PATH)
        assert client.reload().model == str(STARTER_PATH)
        wait_until(lambda: client.status().ready)


def test_a_status_that_cannot_be_encoded_does_not_end_the_socket(tmp_path):
    with LiveChair(tmp_path, "", "--dry-run", "--model", odd_path(tmp_path)) as odd:
        for _ in range(2):
            with odd.client() as client, pytest.raises(BlinkpilotError, match="cannot give its status"):
                client.stop()


def odd_path(folder):
    return save_hum_bundle(folder / os.fsdecode(b"caf\xe9"))


def test_a_stalled_watcher_is_dropped_and_an_endless_line_is_cut_off(tmp_path):
    server = Server(tmp_path)
    with connect_socket(tmp_path) as stalled, connect_socket(tmp_path, 60) as rambling:
        stalled.sendall(protocol.encode(Request("samples")))
        wait_until(lambda: server.requests)
        peer, request = server.requests.popleft()
        server.answer(peer, request, Reply())
        for _ in range(50):
            server.publish(Samples(0, 1, bytes(40_000)))
        server.flush()
        wait_until(lambda: peer.gone)
        rambling.sendall(b"x" * 2000, socket.MSG_NOSIGNAL)
        assert rambling.recv(9) == b""
    server.close()
    with pytest.raises(NoDaemon, match="Start `blinkpilot run`"):
        Client(tmp_path)
