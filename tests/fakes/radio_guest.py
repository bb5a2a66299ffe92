"""The guest with simulated radios and a simulated USB port, laid out as the installer would leave a Pi."""

from tests.fakes.guest import Guest

_PACKAGES = "network-manager wpasupplicant dnsmasq-base polkitd iw iproute2 wireless-regdb curl busybox"
_PACKAGES += " systemd-timesyncd tzdata bluez bluez-test-tools"
_PREPARE = """
useradd --system --user-group blinkpilot
mkdir -p /opt/blinkpilot /etc/blinkpilot
ln -s /opt/venv /opt/blinkpilot/current
"""
INSTALL = """
install -m644 /src/systemd/*.service /etc/systemd/system
install -m644 /src/deploy/polkit.rules /etc/polkit-1/rules.d/50-blinkpilot.rules
install -m644 /src/deploy/99-blinkpilot.rules /etc/udev/rules.d
systemd-tmpfiles --create /src/systemd/tmpfiles.conf
udevadm control --reload
systemctl daemon-reload
"""


def radio_guest(*modules):
    return Guest(_PACKAGES.split(), modules, _PREPARE)
