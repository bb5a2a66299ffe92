from pathlib import Path

import pytest

from tests.fakes.managed_console import TOKEN
from tests.fakes.radio_guest import INSTALL, radio_guest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3600)]

KEEP_TOKEN = f"echo {TOKEN} >/var/lib/blinkpilot/console-token; chown blinkpilot /var/lib/blinkpilot/console-token\n"


def test_a_phone_reaches_the_installed_console_through_a_real_networkmanager():
    script = INSTALL + KEEP_TOKEN + Path(__file__).with_name("wifi_in_guest.sh").read_text()
    guest = radio_guest("mac80211_hwsim radios=3")
    output = guest.run(script, {"/etc/blinkpilot/config.toml": "[recorder]\nmax_mb = 0\n"}, timeout_s=2400)
    print(output)
    for expected in (
        "pairwise_cipher=CCMP key_mgmt=WPA2-PSK",
        "without the token: 401",
        " s, with 0 stored",
        "before a phone came, 0 stored",
        "after a phone came, 1 stored: psk=right; password",
        "clock: 2033-05 Timezone=Europe/Oslo NTP=yes",
        "home again",
        'CanPowerOff s "yes"',
        'CanReboot s "challenge"',
        "granted: network-control settings.modify.system wifi.scan wifi.share.protected\n",
    ):
        assert expected in output
    assert "Traceback" not in guest.journal
