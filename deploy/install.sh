#!/bin/bash
# Installs or upgrades Blinkpilot on 64-bit Raspberry Pi OS, from the checkout that holds this file.
set -euo pipefail
umask 022
export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
export ORT_DISABLE_TELEMETRY=1 # or onnxruntime reports to its maker

checkout=$(cd "$(dirname "$(readlink -f "$0")")/.." && pwd)
prefix=/opt/blinkpilot
config=/etc/blinkpilot/config.toml
mqtt_password=/etc/blinkpilot/mqtt-password
boot_config=/boot/firmware/config.txt
daemon=blinkpilot.service
unit_folder=/etc/systemd/system
python=/usr/bin/python3 # the system's own: other builds often lack Bluetooth sockets
profile='' headset='' country='' needs_restart=''

step() { printf '\n== %s\n' "$*"; }
fail() { printf 'install.sh: %s\n' "$*" >&2 && exit 1; }
profiles() { basename -s .toml "$checkout"/deploy/examples/*.toml | paste -sd ' '; }
has_systemd() { [[ -d /run/systemd/system ]]; }
as_service() { (cd / && runuser -u blinkpilot -- "$@"); }
setup() { "$release/bin/python" -m blinkpilot.device.setup "$@"; }

usage() {
    cat <<EOF
usage: sudo deploy/install.sh [--profile NAME] [--source SOURCE] [--country CODE]

  --profile NAME   the first configuration (default: wheelchair): $(profiles)
  --source SOURCE  the headset, such as thinkgear:AA:BB:CC:DD:EE:FF (default: pair one in the console)
  --country CODE   the Wi-Fi country, such as GB, if none was set when the card was written

Run it again to upgrade. Settings, models and recordings are kept.
EOF
}

read_arguments() {
    while (($#)); do
        case $1 in
        --profile=* | --source=* | --country=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
        --profile) profile=${2-} ;;
        --source) headset=${2-} ;;
        --country) country=${2-} && country=${country^^} ;;
        -h | --help) usage && exit ;;
        *) fail "unknown argument '$1'. See --help." ;;
        esac
        [[ ${2-} ]] || fail "$1 needs a value. See --help."
        shift 2
    done
    [[ $profile != */* && -f $checkout/deploy/examples/${profile:-wheelchair}.toml ]] ||
        fail "there is no profile '$profile'. Choose from: $(profiles)"
    [[ $country =~ ^([A-Z]{2})?$ ]] || fail "--country takes two letters, such as GB or US."
}

check_machine() {
    ((EUID == 0)) || fail "it needs root. Run it with sudo."
    command -v apt-get >/dev/null || fail "this is not Raspberry Pi OS or Debian. Install with pip instead."
    # dpkg, not uname: the 32-bit Raspberry Pi OS runs on a 64-bit kernel.
    [[ $(dpkg --print-architecture) =~ ^(arm64|amd64)$ ]] ||
        fail "this system is 32-bit, and onnxruntime is not. Write the 64-bit Raspberry Pi OS to the card."
    mkdir -p $prefix/releases
    exec 9<$prefix
    flock -n 9 || fail "another install is under way."
}

install_packages() {
    step "System packages"
    local missing=() package lgpio=''
    # python3-lgpio is in Raspberry Pi OS alone. PyPI has no build of it for Python 3.13.
    if [[ -e /etc/rpi-issue ]]; then lgpio=python3-lgpio; fi
    # The compiler is for RPi.GPIO, whose own Debian package cannot stand beside the rpi-lgpio of Raspberry Pi OS.
    for package in python3-venv python3-dev gcc libc6-dev libgomp1 bluez rfkill espeak-ng avahi-daemon \
        dnsmasq-base polkitd iw $lgpio; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq -o DPkg::Lock::Timeout=300 --no-install-recommends \
            "${missing[@]}" 9<&- || fail "apt could not install ${missing[*]}. Check the network, and run this again."
    fi
    $python -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "it needs Python 3.11 or later. Write a current Raspberry Pi OS to the card."
}

add_user() {
    local group
    for group in gpio dialout bluetooth audio blinkpilot; do groupadd --system --force $group; done
    id blinkpilot &>/dev/null ||
        useradd --system --gid blinkpilot --home-dir /var/lib/blinkpilot --shell /usr/sbin/nologin blinkpilot
    if [[ ${SUDO_USER:-root} != root ]]; then usermod --append --groups blinkpilot,gpio,dialout "$SUDO_USER"; fi
    install -Dm644 "$checkout/systemd/tmpfiles.conf" /etc/tmpfiles.d/blinkpilot.conf
    systemd-tmpfiles --create /etc/tmpfiles.d/blinkpilot.conf
}

# A release is named after its contents, so installing the same one twice builds nothing.
release_name() {
    cd "$checkout"
    {
        $python --version
        find pyproject.toml edge trainer -type f -not -path '*/__pycache__/*' -print0 | LC_ALL=C sort -z | xargs -0 sha256sum
    } | sha256sum | cut -c1-12
}

# Wheels only, as a Pi Zero cannot compile these; /var/tmp, as /tmp may be a small share of its memory.
pip_install() { TMPDIR=/var/tmp "$release/bin/pip" install --quiet --no-cache-dir --only-binary :all: "$@"; }

build_release() {
    step "Blinkpilot and its libraries (some minutes, the first time)"
    [[ ! -e $release/complete ]] || return 0
    rm -rf "$release"
    $python -m venv "$release"
    pip_install "${checkout}[console,keyboard,mqtt,train]" ||
        fail "pip failed, and the running release is untouched. Check the network and the free space (1 GB)."
    link_system_lgpio || pip_install 'lgpio>=0.2.2' || echo "There is no lgpio for this Python, so a Pi 5 has no pins."
    pip_install --no-binary RPi.GPIO 'RPi.GPIO>=0.7.1' || echo "RPi.GPIO did not build. Only lgpio can drive the pins."
    "$release/bin/python" -c 'import blinkpilot, skl2onnx' ||
        echo "Calibrating will not work here: today's scikit-learn and skl2onnx disagree. Driving is not affected."
    sync -f "$release" && touch "$release/complete"
}

# Only these two files: the rest of the system's Python packages would shadow or outdate our own.
link_system_lgpio() {
    local files=(/usr/lib/python3/dist-packages/{lgpio.py,_lgpio*.so})
    [[ -e ${files[0]} && -e ${files[1]} ]] && ln -sft "$release"/lib/python3*/site-packages "${files[@]}"
}

write_config() {
    step "Settings in $config"
    if [[ -e $config ]]; then
        echo "Kept as they are.${profile:+ --profile is ignored.}${headset:+ --source is ignored.} Edit the file to change them."
        return
    fi
    mkdir -p "$(dirname $config)"
    setup write "$checkout/deploy/examples/${profile:-wheelchair}.toml" $config "$headset"
}

# Settings that cannot be read are left for check_release to report.
reads_lsl() { [[ $(setup kind $config 2>/dev/null) == lsl ]]; }

# LSL's libraries are large, so only those who use it get them.
add_lsl_libraries() {
    [[ ! -e $release/with-lsl ]] || return 0
    pip_install "${checkout}[lsl]" || fail "pip could not install LSL's libraries. Check the network."
    touch "$release/with-lsl"
}

check_release() {
    as_service "$release/bin/python" -m blinkpilot.device.setup check $config ||
        fail "the new release cannot run these settings and models, so nothing was switched."
}

prepare_system() {
    step "Services, device rules and boot settings"
    install -Dm644 "$checkout/deploy/99-blinkpilot.rules" /etc/udev/rules.d/99-blinkpilot.rules
    install -Dm644 "$checkout/deploy/polkit.rules" /etc/polkit-1/rules.d/50-blinkpilot.rules
    install -m755 "$checkout/deploy/uninstall.sh" $prefix/uninstall.sh
    # Root's alone: systemd hands it to the MQTT bridge, and to no other service.
    (umask 077 && touch $mqtt_password) && chown root: $mqtt_password && chmod 600 $mqtt_password
    local drop_in=$unit_folder/$daemon.d/lsl.conf
    if reads_lsl; then install -Dm644 "$checkout/deploy/lsl.conf" $drop_in; else rm -f $drop_in; fi
    if [[ -e $boot_config ]]; then write_boot_settings; fi
    if has_systemd; then
        udevadm control --reload && udevadm trigger --action=add --subsystem-match={gpio,pwm,usb-serial}
        rfkill unblock bluetooth || true # Raspberry Pi OS Lite can start with it blocked
    fi
}

prepare_wifi() {
    if [[ $country ]]; then
        raspi-config nonint do_wifi_country "$country" || echo "The Wi-Fi country could not be set to $country."
    fi
    # It is not installed from here, as it could take over the link that this session is on.
    command -v nmcli >/dev/null || echo "The device's own Wi-Fi needs NetworkManager, which is not installed."
    if [[ $(iw reg get 2>/dev/null) == *$'global\ncountry 00'* ]]; then
        echo "The device's own Wi-Fi cannot start until it has a country. Run this again with, say, --country GB."
    fi
}

# Our lines follow the wiring. The file is replaced whole, as a Pi with half of one does not start.
write_boot_settings() {
    local ours='/^# begin blinkpilot$/,/^# end blinkpilot$/' lines
    lines=$(setup boot $config)
    lines=$(printf '%s\n' '# begin blinkpilot' '[all]' "$lines" '# end blinkpilot')
    [[ $(sed -n "${ours}p" $boot_config) != "$lines" ]] || return 0
    { awk "$ours {next} {print}" $boot_config && echo "$lines"; } >$boot_config.new
    sync $boot_config.new && mv $boot_config.new $boot_config && sync -f $boot_config
    needs_restart=yes
}

units_in() { basename -a "$1"/blinkpilot*.service; }

# A unit is enabled when it first appears. One that its owner has disabled stays so.
switch_to() {
    local unit
    ln -sfn "$1" $prefix/current.new && mv -T $prefix/current.new $prefix/current
    ln -sfn $prefix/current/bin/blinkpilot /usr/local/bin/blinkpilot
    for unit in $(units_in "$1"); do
        if [[ -e $unit_folder/$unit ]]; then
            install -m644 -t $unit_folder "$1/$unit"
        else
            install -m644 -t $unit_folder "$1/$unit" && systemctl --quiet enable "$unit"
        fi
    done
    for unit in $(units_in $unit_folder); do
        [[ -e $1/$unit ]] || remove_unit "$unit"
    done
    if has_systemd; then systemctl daemon-reload; fi
}

remove_unit() {
    if has_systemd; then systemctl stop "$1"; fi
    systemctl --quiet disable "$1"
    rm "$unit_folder/$1"
}

start_release() {
    local old was_running=''
    old=$(readlink $prefix/current || true)
    rm -f "$release"/*.service
    install -m644 -t "$release" "$checkout"/systemd/*.service
    if has_systemd && systemctl is-active --quiet $daemon; then was_running=yes; fi
    switch_to "$release"
    if has_systemd && ! restart_units; then
        [[ $was_running && $old != "$release" ]] ||
            { echo "The service has not started. Run: blinkpilot doctor" && return; }
        switch_to "$old"
        restart_units || true
        fail "the new release did not start, so the one before is back. See: journalctl -u blinkpilot"
    fi
    find $prefix/releases -mindepth 1 -maxdepth 1 -not -path "$release" -exec rm -rf {} +
}

# Fails only for the daemon or the console: a chair does not need its bridges.
restart_units() {
    local unit status=0
    for unit in $(units_in $unit_folder); do
        systemctl is-enabled --quiet "$unit" || systemctl is-active --quiet "$unit" || continue
        systemctl restart "$unit" || [[ $unit != @($daemon|blinkpilot-console.service) ]] || status=1
    done
    return $status
}

finish() {
    step "The console: scan this with a phone on the same network"
    as_service /usr/local/bin/blinkpilot console --config $config --host 0.0.0.0 --pair || true
    echo "Then open More, Device, Show the card, and print it: away from this network it is the only way in."
    step "Installed"
    if [[ $needs_restart ]]; then echo "Restart the Pi now, as its boot settings have changed: sudo reboot"; fi
    echo "Then, with the motors' power off, check it: blinkpilot doctor"
}

read_arguments "$@"
check_machine
install_packages
add_user
release=$prefix/releases/$(release_name)
build_release
write_config
if reads_lsl; then add_lsl_libraries; fi
check_release
prepare_system
prepare_wifi
start_release
finish
