#!/bin/bash
# Removes what install.sh put in place. Settings, models and recordings go only with --purge.
set -euo pipefail
export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin

fail() { printf 'uninstall.sh: %s\n' "$*" >&2 && exit 1; }

[[ $* == '' || $* == --purge ]] || fail "usage: sudo /opt/blinkpilot/uninstall.sh [--purge]"
((EUID == 0)) || fail "it needs root. Run it with sudo."

for file in /etc/systemd/system/blinkpilot*.service; do
    [[ -e $file ]] || continue
    if [[ -d /run/systemd/system ]]; then systemctl stop "${file##*/}"; fi # which leaves the outputs safe
    systemctl --quiet disable "${file##*/}"
    rm -rf "$file" "$file.d"
done
if [[ -d /run/systemd/system ]]; then systemctl daemon-reload; fi

rm -f /usr/local/bin/blinkpilot /etc/udev/rules.d/99-blinkpilot.rules /etc/tmpfiles.d/blinkpilot.conf
rm -f /etc/polkit-1/rules.d/50-blinkpilot.rules
rm -rf /opt/blinkpilot /run/blinkpilot /var/cache/blinkpilot
if grep -sqx '# end blinkpilot' /boot/firmware/config.txt; then
    sed -i '/^# begin blinkpilot$/,/^# end blinkpilot$/d' /boot/firmware/config.txt
fi

if [[ $* == --purge ]]; then
    rm -rf /etc/blinkpilot /var/lib/blinkpilot
    if id blinkpilot &>/dev/null; then userdel blinkpilot; fi
    if getent group blinkpilot >/dev/null; then groupdel blinkpilot; fi
    echo "Blinkpilot is removed, with its settings, models and recordings."
else
    echo "Blinkpilot is removed. /etc/blinkpilot and /var/lib/blinkpilot are kept; --purge removes them."
fi
