"""python-dbusmock's NetworkManager, with what its template lacks: volatile profiles, hotspots and wrong passwords.

It runs under the system's Python. `routers` maps each name in reach to {"password", "address", "flags"}.
"""

import dbus
import dbusmock
from dbusmock.templates import networkmanager as stock
from dbusmock.templates.networkmanager import *  # noqa: F403 (dbusmock takes a template's methods from its names)

_IP4, _IP4_PATH = "org.freedesktop.NetworkManager.IP4Config", f"{stock.MANAGER_OBJ}/IP4Config/1"
_WIFI, _SECURITY = "802-11-wireless", "802-11-wireless-security"


class Air:
    def __init__(self, mock, parameters):
        self.mock, self.routers, self.bands = mock, parameters["routers"], parameters.get("bands", ["a", "bg"])
        self.path = mock.AddWiFiDevice("wlan0", "wlan0", stock.DeviceState.DISCONNECTED)
        self.device = dbusmock.get_object(self.path)
        self.device.AddProperty(stock.DEVICE_IFACE, "Ip4Config", dbus.ObjectPath(_IP4_PATH))
        self.device.AddProperty(stock.WIRELESS_DEVICE_IFACE, "LastScan", dbus.Int64(1))
        self.device.Set(stock.WIRELESS_DEVICE_IFACE, "WirelessCapabilities", dbus.UInt32(0x7FF))
        scanned = f"self.Set('{stock.WIRELESS_DEVICE_IFACE}', 'LastScan', dbus.Int64(time.monotonic_ns()))"
        self.device.AddMethod(stock.WIRELESS_DEVICE_IFACE, "RequestScan", "a{sv}", "", scanned)
        mock.AddObject(_IP4_PATH, _IP4, {"AddressData": dbus.Array([], signature="a{sv}")}, [])
        for number, (name, router) in enumerate(self.routers.items()):
            flags = router.get("flags", 0x100)
            mock.AddAccessPoint(self.path, f"ap{number}", name, "02:00:00:00:00:01", 2, 2437, 54, 90 - number, flags)
        self.current, self.count = None, 0

    def add(self, _manager, settings, _device, _point, options):
        self.count += 1
        path = f"{stock.SETTINGS_OBJ}/{self.count}"
        methods = [
            ("GetSettings", "", "a{sa{sv}}", "ret = self.settings"),
            (
                "Update2",
                "a{sa{sv}}ua{sv}",
                "a{sv}",
                f"ret = self.Set('{stock.CSETTINGS_IFACE}', 'Unsaved', False) or {{}}",
            ),
            ("Delete", "", "", "self.air.delete(self.path)"),
        ]
        self.mock.AddObject(path, stock.CSETTINGS_IFACE, {"Unsaved": options.get("persist") == "volatile"}, methods)
        settings["connection"]["uuid"] = str(self.count)
        dbusmock.get_object(path).settings, dbusmock.get_object(path).air = settings, self
        self._profiles().append(dbus.ObjectPath(path))
        return path, self.activate(None, path, None, None), {}

    def activate(self, _manager, path, _device, _point):
        self._drop()
        if not (address := self._address(dbusmock.get_object(path).settings)):
            self._delete_if_volatile(path)
            return f"{stock.MANAGER_OBJ}/ActiveConnection/gone"
        self.current = path, stock.activate_connection(self.mock, path, self.path, "/")
        data = dbus.Array([dbus.Dictionary({"address": address}, signature="sv")], signature="a{sv}")
        dbusmock.get_object(_IP4_PATH).Set(_IP4, "AddressData", data)
        return self.current[1]

    def deactivate(self, _manager, _active):
        """And then it joins a stored network that is in reach."""
        self._drop()
        for path in self._profiles():
            if not self.current:
                self.activate(None, path, None, None)

    def delete(self, path):
        self._profiles().remove(path)
        if self.current and self.current[0] == path:
            self.mock.RemoveActiveConnection(self.path, self.current[1])
            self.current = None
        self.mock.RemoveObject(path)

    def move(self, _manager, at_home):
        self.away = not at_home
        if self.away:
            self._drop()

    def _address(self, settings):
        wifi = settings[_WIFI]
        if wifi["mode"] == "ap":
            return wifi["band"] in self.bands and settings["ipv4"]["address-data"][0]["address"]
        router = None if getattr(self, "away", False) else self.routers.get(bytes(wifi["ssid"]).decode())
        return router and router["password"] == settings.get(_SECURITY, {}).get("psk") and router["address"]

    def _drop(self):
        if self.current:
            (path, active), self.current = self.current, None
            self.mock.RemoveActiveConnection(self.path, active)
            self._delete_if_volatile(path)

    def _delete_if_volatile(self, path):
        if dbusmock.get_object(path).Get(stock.CSETTINGS_IFACE, "Unsaved"):
            self.delete(path)

    def _profiles(self):
        return dbusmock.get_object(stock.SETTINGS_OBJ).props[stock.SETTINGS_IFACE]["Connections"]


def load(mock, parameters):
    stock.load(mock, parameters)
    air, manager = Air(mock, parameters), dbusmock.get_object(stock.MANAGER_OBJ)
    manager.activate_connection, manager.deactivate_connection = air.activate, air.deactivate
    manager.add, manager.move = air.add, air.move
    manager.AddMethod("", "AddAndActivateConnection2", "a{sa{sv}}ooa{sv}", "ooa{sv}", "ret = self.add(self, *args)")
    manager.AddMethod("", "Move", "b", "", "self.move(self, *args)")
