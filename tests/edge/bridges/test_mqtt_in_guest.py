"""The bridge's real unit under a live systemd, between the real daemon and Debian's own Mosquitto service."""

import re

import pytest

from tests.fakes.guest import Guest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3600)]

PASSWORD = "c0rrect-h0rse"
PREPARE = """
useradd --system --user-group blinkpilot
mkdir -p /opt/blinkpilot /etc/blinkpilot
ln -s /opt/venv /opt/blinkpilot/current
"""
FILES = {
    "/etc/blinkpilot/config.toml": 'source.address = "thinkgear:/dev/absent"\n',
    "/etc/mosquitto/conf.d/test.conf": "listener 1883 127.0.0.1\n",
    # An emulated processor on a busy machine is slower than a Pi ever is.
    "/etc/systemd/system/blinkpilot-mqtt.service.d/patience.conf": "[Service]\nWatchdogSec=60\nTimeoutStartSec=600\n",
}
SCRIPT = f"""
note() {{ echo "NOTE $1=${{*:2}}"; }}
show() {{ systemctl show --value -p "$1" blinkpilot-mqtt; }}
login='-h 127.0.0.1 -u chair -P {PASSWORD}'
await() {{ until [[ $(mosquitto_sub $login -t "blinkpilot/chair/$1" -C 1 -W 5) == *$2* ]]; do sleep 1; done; }}

mosquitto_passwd -b -c /etc/mosquitto/users chair {PASSWORD} && chown mosquitto /etc/mosquitto/users
echo 'password_file /etc/mosquitto/users' >>/etc/mosquitto/conf.d/test.conf
systemctl restart mosquitto
install -m644 /src/systemd/blinkpilot-mqtt.service /etc/systemd/system
install -m600 /dev/null /etc/blinkpilot/mqtt-password
systemd-tmpfiles --create /src/systemd/tmpfiles.conf
systemctl daemon-reload

systemctl start blinkpilot-mqtt && sleep 10
note unset $(show ActiveState) $(show NRestarts)

printf '[mqtt]\\nbroker = "127.0.0.1"\\nusername = "chair"\\n' >>/etc/blinkpilot/config.toml
echo {PASSWORD} >/etc/blinkpilot/mqtt-password
systemd-run --uid blinkpilot -p UMask=0007 -E STATE_DIRECTORY=/var/lib/blinkpilot -E GPIOZERO_PIN_FACTORY=mock \\
    blinkpilot run --config /etc/blinkpilot/config.toml
systemctl start blinkpilot-mqtt
await availability online
mosquitto_pub $login -t blinkpilot/chair/command -m park
await status '"parked":true'
until [[ -e /var/lib/blinkpilot/parked ]]; do sleep 1; done

pid=$(show MainPID)
as_bridge="nsenter -t $pid -m -S $(stat -c %u /proc/$pid) -G $(id -g blinkpilot)"
note unpark $($as_bridge rm /var/lib/blinkpilot/parked 2>&1)
note history $($as_bridge cat /var/lib/blinkpilot/history/000001.jsonl | grep -c '"start"')
secrets='/etc/blinkpilot/mqtt-password /run/credentials/blinkpilot-mqtt.service/password'
note others $(runuser -u blinkpilot -- cat $secrets 2>&1 | grep -c 'Permission denied')

kill -STOP $pid
await availability offline
await availability online
note restarts $(show NRestarts)
"""


def test_the_unit_waits_for_a_broker_keeps_its_password_cannot_release_and_recovers_from_a_stall():
    guest = Guest(["mosquitto", "mosquitto-clients"], prepare=PREPARE)
    seen = dict(re.findall(r"(?m)^NOTE (\w+)=(.*)", guest.run(SCRIPT, FILES, 1500)))
    assert (seen["unset"], seen["history"], seen["others"], seen["restarts"]) == ("inactive 0", "1", "2", "1")
    assert "Read-only file system" in seen["unpark"]
    assert PASSWORD not in guest.journal
    assert "Traceback" not in guest.journal
