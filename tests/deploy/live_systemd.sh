# shellcheck shell=bash
# Runs in the guest of test_live_systemd.py. Each `note` is a fact for that file to judge.
note() { echo "NOTE $1=${*:2}"; }
pins() { cat "/sys/module/header/parameters/$1"; }
show() { systemctl show --value -p "$1" "${2:-blinkpilot}"; }
await() { for _ in {1..600}; do eval "$1" && return; sleep 0.5; done; echo "never: $1"; return 1; }
is_driving() { [[ $(pins pulse_ns) == 1750000,* && $(pins levels | cut -d, -f20) == 1 ]]; }
drive() { touch /run/blinkpilot/drive && await is_driving; }
note_pins() { note "$1_levels" "$(pins levels)"; note "$1_pulse_ns" "$(pins pulse_ns)"; }

install_as_the_installer_does() {
    for group in gpio dialout bluetooth audio blinkpilot; do groupadd --system --force $group; done
    useradd --system --gid blinkpilot --home-dir /var/lib/blinkpilot blinkpilot
    systemd-tmpfiles --create /src/systemd/tmpfiles.conf
    cp systemd/blinkpilot.service systemd/blinkpilot-console.service /etc/systemd/system
    cp deploy/99-blinkpilot.rules /etc/udev/rules.d && udevadm control --reload
    mkdir -p /opt/blinkpilot/current/bin /etc/systemd/system/blinkpilot.service.d
    { echo '#!/opt/venv/bin/python' && cat tests/fakes/guest_pi.py; } >/opt/blinkpilot/current/bin/blinkpilot
    chmod +x /opt/blinkpilot/current/bin/blinkpilot
    # Only the patience changes, for an emulated processor.
    printf '[Service]\nTimeoutSec=300\nWatchdogSec=10\n' >/etc/systemd/system/blinkpilot.service.d/slow.conf
    systemctl daemon-reload
}

become_a_pi() {
    insmod /opt/header/header.ko && udevadm settle
    python -c 'from tests.fakes.pi import FakePi; FakePi("/opt").route_pwm(12, 13)'
    rm -r /opt/pi/dev /opt/pi/sys/class/pwm/pwmchip1/pwm?
    ln -s /dev /opt/pi/dev
    ln -s /sys/class/pwm/pwmchip0/{export,pwm0,pwm1} /opt/pi/sys/class/pwm/pwmchip1
    mkdir -p /opt/pi/etc && ln -s /etc/blinkpilot /opt/pi/etc/blinkpilot
}

both_units_start() {
    systemctl start blinkpilot blinkpilot-console
    await "python -c 'import socket; socket.create_connection((\"127.0.0.1\", 8750))' 2>/dev/null"
    note units "$(show ActiveState) $(show ActiveState blinkpilot-console)"
    note user "$(ps -o user:20= -p "$(show MainPID)")"
    note idle_writes "$(pins writes)" && sleep 12 && note later_writes "$(pins writes)"
    note restarts_while_well "$(show NRestarts) $(show NRestarts blinkpilot-console)"
}

a_hung_loop_is_killed() {
    drive && touch /run/blinkpilot/hang && sleep 2 && rm /run/blinkpilot/drive
    note_pins hung
    await '[[ $(show SubState) != running ]]' && rm /run/blinkpilot/hang
    await '[[ $(show SubState) != stop* ]]'
    note_pins killed # seconds before the next daemon can have loaded
    await '[[ $(show SubState) == running ]]'
    note restarts "$(show NRestarts)"
    note state "$(python -c 'from pathlib import Path; from blinkpilot.control.client import Client
print(Client(Path("/var/lib/blinkpilot"), 60).status().state)')"
}

speech_is_tried_as_the_service() {
    check='from blinkpilot.device.speech_check import check_speech as check; print(*next(check("plughw:CARD=Dummy", True))[:3])'
    modprobe snd_dummy && udevadm settle
    note speech "$(python -c "$check")"
    chgrp root /dev/snd/*
    note speech_for_root_alone "$(python -c "$check")"
}

a_new_bluetooth_adapter_is_unblocked() {
    modprobe hci_vhci && exec 7<>/dev/vhci && printf '\xff\x00' >&7
    await 'compgen -G "/sys/class/rfkill/*/soft" >/dev/null' && udevadm settle
    note "$1" "$(cat /sys/class/rfkill/*/soft)"
    exec 7>&-
    await '! compgen -G "/sys/class/rfkill/*/soft" >/dev/null'
}

the_shutdown_button_stops_it_in_motion() {
    # This script must outlive the shutdown that it starts: another unit holds that up, after the daemon has gone.
    mkdir -p /run/systemd/system/test.service.d
    printf '[Unit]\nDefaultDependencies=no\n' >/run/systemd/system/test.service.d/stay.conf && systemctl daemon-reload
    systemd-run -q -p Before=blinkpilot.service -p TimeoutStopSec=600 -p 'ExecStop=/bin/sleep 600' sleep infinity
    drive
    modprobe uinput && python -m tests.fakes.power_key &
    await '[[ $(cat /sys/fs/cgroup/system.slice/blinkpilot.service/cgroup.procs 2>/dev/null) == "" ]]'
    note_pins shut_down
    note shutdown "$(systemctl is-system-running) $(show Result)"
}

note network "$(ls /sys/class/net)"
modprobe rfkill default_state=0 # as Raspberry Pi OS does
systemctl mask --now systemd-rfkill.socket systemd-rfkill.service # it would remember the first adapter's block
a_new_bluetooth_adapter_is_unblocked blocked_without_our_rule
install_as_the_installer_does
a_new_bluetooth_adapter_is_unblocked blocked_with_our_rule
become_a_pi
both_units_start
a_hung_loop_is_killed
speech_is_tried_as_the_service
the_shutdown_button_stops_it_in_motion
