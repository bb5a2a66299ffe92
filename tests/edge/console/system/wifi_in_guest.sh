# Three simulated radios: the device's, a router's and a phone's, the last two each in a network namespace.
# shellcheck shell=bash
home="Zoë's \$(home)"
token=$(cat /var/lib/blinkpilot/console-token)

until_so() { for _ in $(seq 120); do "$@" >/dev/null 2>&1 && return; sleep 2; done; echo "never: $*"; return 1; }
phone() { ip netns exec phone "$@"; }
ask() { phone curl -sS --fail-with-body -m 200 -H "Authorization: Bearer $token" -X "$1" "http://$at:8750/api/$2" ${3:+-d "$3"} && echo; }
says() { ask GET "$1" | grep -F "$2"; }
device_is_on() { [[ $(nmcli -g GENERAL.STATE,GENERAL.CONNECTION device show wlan0 | paste -sd ' ') == "100 "*" $1" ]]; }
stored() { find /etc/NetworkManager/system-connections -type f | wc -l; }
is_stored() { (($(stored) == 1)); }
hex() { printf %s "$1" | od -An -v -tx1 | tr -d ' \n'; }

router_on() {
    printf 'network={\nssid=%s\nmode=2\nfrequency=2412\nkey_mgmt=WPA-PSK\nproto=RSN\npairwise=CCMP\npsk="%s"\n}\n' \
        "$(hex "$home")" 'right; password' >/tmp/router.conf
    ip netns exec router wpa_supplicant -B -P /tmp/router.pid -i wlan1 -c /tmp/router.conf
}

phone_joins() {
    if [[ -e /tmp/phone.pid ]]; then kill "$(cat /tmp/phone.pid)" && until_so test ! -e /tmp/phone.pid; fi
    printf 'ctrl_interface=/tmp/phone\nnetwork={\nssid=%s\npsk="%s"\n}\n' "$(hex "$1")" "$2" >/tmp/phone.conf
    phone wpa_supplicant -B -P /tmp/phone.pid -i wlan2 -c /tmp/phone.conf
    until_so sh -c 'ip netns exec phone wpa_cli -p /tmp/phone status | grep COMPLETED'
    phone ip address flush wlan2
    phone busybox udhcpc -qnf -t 30 -i wlan2 -s /tmp/lease
}

# shellcheck disable=SC2016
printf '#!/bin/sh\n[ "$1" != bound ] || ip address add "$ip/24" dev "$interface"\n' >/tmp/lease && chmod +x /tmp/lease
for place in router:1 phone:2; do
    ip netns add "${place%:*}" && iw phy "phy${place#*:}" set netns name "${place%:*}"
done
ip -n router address add 192.168.77.1/24 dev wlan1
router_on
ip netns exec router dnsmasq --port=0 --no-ping --dhcp-range=192.168.77.10,192.168.77.50 --dhcp-leasefile=/tmp/leases
read -r name password < <(python -c "from blinkpilot.console.system.card import Hotspot
print(*vars(Hotspot.of('$token')).values())")

iw reg set GB
systemctl start blinkpilot-console
until_so device_is_on "$name"
phone_joins "$name" "$password"
at=10.42.0.1
until_so says wifi '"mode":"hotspot"'
echo "hotspot: $(phone wpa_cli -p /tmp/phone status | grep -E '^(freq|key_mgmt|pairwise_cipher)=' | paste -sd ' ')"
says wifi "$home"
echo "without the token: $(phone curl -s -o /dev/null -w '%{http_code}' http://$at:8750/api/wifi)"

ask POST wifi/join "{\"name\": \"$home\", \"password\": \"wrong password\"}"
SECONDS=0
until_so says wifi 'Check the password'
echo "fell back in $SECONDS s, with $(stored) stored"

until_so says wifi '"changing":false'
ask POST wifi/join "{\"name\": \"$home\", \"password\": \"right; password\"}"
until_so device_is_on "$home"
echo "before a phone came, $(stored) stored"
phone_joins "$home" 'right; password'
at=$(nmcli -g IP4.ADDRESS device show wlan0 | cut -d/ -f1)
until_so says wifi '"mode":"home"'
until_so is_stored
echo "after a phone came, $(stored) stored: $(grep -h ^psk= /etc/NetworkManager/system-connections/*)"
ask POST wifi/search '{}'

kill "$(cat /tmp/router.pid)"
SECONDS=0
until_so device_is_on "$name"
echo "away from home, the hotspot came in $SECONDS s"
phone_joins "$name" "$password"
at=10.42.0.1

until_so ask GET clock
ask PUT clock '{"unix_s": 2000000000, "zone": "Europe/Oslo"}'
echo "clock: $(date +%Y-%m) $(timedatectl show -p Timezone -p NTP | paste -sd ' ')"
ask PUT clock '{"unix_s": 2000000000, "zone": "Nowhere/Known"}'

# What the console does after ten idle minutes.
router_on
runuser -u blinkpilot -- python -c "import asyncio
from blinkpilot.console.system.radio import wifi_radio
async def leave():
    async with wifi_radio() as radio:
        await radio.leave()
asyncio.run(leave())"
until_so device_is_on "$home"
echo "home again"

for question in CanPowerOff CanReboot; do
    echo "$question $(runuser -u blinkpilot -- busctl call org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager $question)"
done
echo "granted: $(runuser -u blinkpilot -- nmcli -t general permissions | grep :yes | sed 's/.*Manager\.//; s/:yes//' | sort | paste -sd ' ')"
