"""`blinkpilot mqtt` in a process of its own, between a daemon that says what we tell it and a real Mosquitto."""

import json
import socket
import time
from datetime import UTC, datetime

import pytest
import trustme

from blinkpilot.bridges.mqtt.connection import KEEPALIVE_S
from blinkpilot.bridges.mqtt.service import STALE_S
from blinkpilot.events import Action, Alarm, Call, Fault, Gesture, Say
from blinkpilot.history import log
from blinkpilot.session.faults import STOP_REQUEST
from tests.fakes.home import HOST, Bridge, Broker, paused
from tests.fakes.live_chair import LiveChair
from tests.fakes.talking_daemon import TalkingDaemon
from tests.fakes.waiting import wait_until

OFF = {"on": False}


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as broker:
        yield broker


@pytest.fixture
def daemon(tmp_path):
    with TalkingDaemon(tmp_path, battery_percent=80.4) as daemon:
        yield daemon


@pytest.fixture
def bridge(tmp_path):
    def start(broker, more="", **options):
        (tmp_path / "config.toml").write_text(f'data_dir = "."\n{broker.settings(more)}')
        return Bridge(tmp_path / "config.toml", **options)

    return start


def gesture(name):
    return Gesture(2.0, name, 0.987, 1.0, 1.5)


def pass_through(daemon, home, *events):
    """Says these and then a phrase, until that arrives: a loaded machine can make anything stale."""
    before = len(home.heard("say"))
    for _ in range(30):
        daemon.say(*events, Say(2.0, "Yes"))
        deadline_s = time.monotonic() + STALE_S + 1
        wait_until(lambda: len(home.heard("say")) > before or time.monotonic() > deadline_s)  # noqa: B023
        if len(home.heard("say")) > before:
            return
    pytest.fail("nothing gets through")


def orders(daemon):
    return [order for request in daemon.requests if (order := json.loads(request)["do"]) != "watch"]


def test_what_the_wearer_does_goes_out_and_only_what_lasts_is_retained(broker, daemon, bridge):
    home = broker.start()
    with bridge(broker) as running:
        home.wait_for("availability", "online")
        home.wait_for("status", state="locked", ready=True, parked=False, battery_percent=80)
        pass_through(daemon, home, *map(gesture, ("blink1", "blink2", "jaw/#")), Action(2.0, "lamp", True))
        assert home.heard("gesture/blink2")[0] == {"event_type": "gesture", "name": "blink2", "confidence": 0.99}
        assert home.heard("action/lamp")[0] == {"event_type": "on", "switch": "lamp"}
        assert home.heard("gesture/blink1") == []
        entity, event = [message for message in home.messages if "jaw" in message.topic][:2]
        assert (json.loads(entity.payload)["state_topic"], json.loads(event.payload)["name"]) == (event.topic, "jaw/#")

        daemon.status |= {"ready": False, "parked": True}
        home.wait_for("status", ready=False, parked=True)
        pass_through(daemon, home, Fault(0.5, "no contact"), gesture("blink3"))
        assert home.heard("gesture/blink3") == []

        running.process.terminate()
        assert running.process.wait(60) == 0
    home.wait_for("availability", "offline")
    (later := broker.home()).command("")
    wait_until(lambda: later.heard("command"))
    kept = {message.topic for message in later.messages if message.retain and message.topic.startswith(home.base)}
    assert kept == {f"{home.base}/{topic}" for topic in ("availability", "status", "call", "alarm")}


def test_only_a_stop_or_a_park_that_is_sent_now_comes_in(broker, daemon, bridge):
    home = broker.start()
    home.command("park", retain=True)
    with bridge(broker) as running:
        home.wait_for("availability", "online")
        for payload in ("release", "read_park", "arm", "forward", "hold", '{"do":"release"}', b"\xff", "x" * 10**5):
            home.command(payload)
        home.command(" STOP\n")
        wait_until(lambda: orders(daemon))
        assert orders(daemon) == ["stop"]
        home.command("park")
        wait_until(lambda: orders(daemon) == ["stop", "park"])
        assert running.log().count("Only `stop` and `park`") == 1


@pytest.mark.slow
def test_a_bridge_that_wakes_from_a_long_stall_obeys_nothing_that_waited_for_it(broker, daemon, bridge):
    home = broker.start()
    with bridge(broker) as running:
        home.wait_for("availability", "online")
        with paused(running.process):
            home.command("park")
            time.sleep(KEEPALIVE_S + 1)
        wait_until(lambda: running.log().count("connected to") == 2)
        home.command("stop")
        wait_until(lambda: orders(daemon))
        assert orders(daemon) == ["stop"]


def test_a_park_waits_for_a_daemon_that_is_restarting_but_not_for_long(broker, bridge, tmp_path):
    home = broker.start()
    with bridge(broker, prelude="orders.PATIENCE_S = 1.5") as running:
        home.wait_for("availability", "offline")
        home.command("park")
        running.wait_to_say("park was asked for, but no daemon answers")
        with TalkingDaemon(tmp_path) as daemon:
            home.wait_for("availability", "online")
            assert orders(daemon) == []
        home.wait_for("availability", "offline")
        home.command("park")
        with TalkingDaemon(tmp_path) as daemon:
            wait_until(lambda: orders(daemon) == ["park"])


def test_after_the_broker_was_away_a_call_arrives_with_its_age_and_no_gesture_does(broker, daemon, bridge):
    with bridge(broker) as running:
        running.wait_to_say("cannot be reached (Connection refused)")
        broker.start().wait_for("availability", "online")
        broker.stop()
        running.wait_to_say("the connection has ended")
        daemon.say(gesture("blink2"), Action(2.0, "lamp", True), Say(2.0, "No"), Call(2.0))
        made = datetime.now(UTC)
        time.sleep(1)  # to give it an age
        with paused(running.process):  # so that the home is listening first
            home = broker.start()
        call = home.wait_for("call", on=True)
        assert call["age_s"] >= 1
        assert abs((datetime.fromisoformat(call["at"]) - made).total_seconds()) < 5
        pass_through(daemon, home)
        assert home.heard("gesture/blink2") == home.heard("action/lamp") == []
        assert {"event_type": "say", "text": "No"} not in home.heard("say")
        assert any(message.topic.endswith("/call/config") for message in home.messages)

        broker.stop()  # and it forgets the call, which still stands
        home = broker.start()
        home.wait_for("call", on=True)
        assert OFF not in home.heard("call")


@pytest.mark.parametrize("stalled", ["broker", "bridge"])
def test_after_a_stall_a_call_arrives_and_no_gesture_does(broker, daemon, bridge, stalled):
    home = broker.start()
    with bridge(broker) as running:
        home.wait_for("availability", "online")
        pass_through(daemon, home)  # so the bridge is waiting for no answer
        with paused((broker if stalled == "broker" else running).process):
            daemon.say(gesture("blink2"))
            time.sleep(STALE_S + 0.2)
            daemon.say(Call(2.0))
        home.wait_for("call", on=True)
        pass_through(daemon, home, gesture("blink3"))
        assert home.heard("gesture/blink2") == []


def test_each_call_shows_anew_and_ends_by_itself_even_one_made_while_the_bridge_was_dead(
    broker, daemon, bridge, tmp_path
):
    home = broker.start()
    log.append(tmp_path, [log.now("call"), log.Entry("alarm", "an earlier boot", 1e9, 0.0)])
    with bridge(broker):
        home.wait_for("call", on=True, reason="")
        assert home.heard("alarm") == [OFF]
        before = len(home.heard("call"))
        daemon.say(Call(2.0), Alarm(2.0, "asleep for 2 s"))
        home.wait_for("alarm", on=True, reason="asleep for 2 s")
        assert [call["on"] for call in home.heard("call")[before:]] == [False, True]
    home.wait_for("availability", "offline")
    with bridge(broker, prelude="summons.SHOWN_S = 0.2"):
        home.wait_for("availability", "online")
        before = len(home.heard("call"))
        daemon.say(Call(3.0))
        wait_until(lambda: [call["on"] for call in home.heard("call")[before:]] == [False, True, False])


def test_a_wrong_password_is_named_once_and_never_shown(broker, daemon, bridge):
    home = broker.start()
    with bridge(broker, password="n0t the one") as running:
        running.wait_to_say("Check mqtt.username and the password")
        wait_until(lambda: broker.log().count("not authorised") >= 3)
        assert (len(running.log().splitlines()), home.messages) == (1, [])


def test_a_port_where_a_web_page_is_served_is_named_as_the_mistake(broker, daemon, bridge):
    page = b"HTTP/1.1 400 Bad Request\r\n" + b"Content-Type: text/plain\r\n" * 10
    with socket.create_server((HOST, broker.port)) as server, bridge(broker) as running:
        server.settimeout(60)
        for _ in range(2):
            with server.accept()[0] as visitor:
                visitor.recv(4096)
                visitor.sendall(page)
        running.wait_to_say("Check mqtt.port and mqtt.tls")


def test_a_broker_that_forbids_discovery_still_gets_the_rest(tmp_path, daemon, bridge):
    with Broker(tmp_path, acl="topic blinkpilot/#") as broker, bridge(broker) as running:
        broker.start().wait_for("availability", "online")
        assert "refuses the topic homeassistant/" in running.log()


def test_tls_takes_only_a_current_certificate_from_our_authority_with_the_brokers_name(tmp_path, daemon, bridge):
    ours = trustme.CA()
    ours.cert_pem.write_to_path(tmp_path / "ca.pem")
    bad = {
        "unable to get local issuer": trustme.CA().issue_cert(HOST),
        "mismatch": ours.issue_cert("another.invalid"),
        "expired": ours.issue_cert(HOST, not_after=datetime(2020, 1, 1)),
        "Check mqtt.broker, mqtt.port and mqtt.tls": None,
    }
    with Broker(tmp_path) as broker, bridge(broker, 'tls = true\nca_file = "ca.pem"') as running:
        running.wait_to_say("Connection refused")
        for complaint, broker.certificate in bad.items():
            home, tried = broker.start(), "New connection"
            wait_until(lambda: broker.log().count(tried) >= 3)  # noqa: B023
            running.wait_to_say(complaint)
            assert (home.messages, "u'chair'" in broker.log()) == ([], False)
            broker.stop()
        broker.certificate = ours.issue_cert(HOST)
        home = broker.start()
        home.wait_for("availability", "online")
        home.command("stop")
        wait_until(lambda: orders(daemon) == ["stop"])


def test_the_real_daemon_is_stopped_and_parked_from_the_home(broker, tmp_path):
    home = broker.start()
    with LiveChair(tmp_path, broker.settings()) as chair, Bridge(chair.config):
        chair.watch()
        home.wait_for("availability", "online")
        home.command("stop")
        chair.wait_for(Fault, reason=STOP_REQUEST.reason)
        home.command("park")
        home.wait_for("status", parked=True)
        wait_until((chair.data_path / "parked").exists)
