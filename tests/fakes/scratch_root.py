"""A copy of a Debian root that passes for Raspberry Pi OS. Commands run in namespaces that end with them."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

_REPOSITORY = Path(__file__).parents[2]
_SHIPPED = ("pyproject.toml", "README.md", "LICENSE", "edge", "trainer", "deploy", "systemd")
BOOT_CONFIG = "dtoverlay=vc4-kms-v3d\n\n[cm5]\ndtoverlay=dwc2,dr_mode=host\n"


class ScratchRoot:
    def __init__(self, pristine, folder):
        self.folder = folder
        subprocess.run(["cp", "-a", pristine, folder], check=True)
        for name in ("resolv.conf", "hosts"):
            self.write(f"/etc/{name}", Path("/etc", name).read_text())
        self.write("/usr/sbin/policy-rc.d", "#!/bin/sh\nexit 101\n", 0o755)  # packages start no service
        self.write("/boot/firmware/config.txt", BOOT_CONFIG)
        apt = subprocess.run(["apt-config", "dump"], capture_output=True, text=True).stdout.splitlines()
        self.write("/etc/apt/apt.conf.d/99proxy", "\n".join(line for line in apt if "::proxy" in line.lower()))
        self._env = {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "LANG": "C.UTF-8", "SUDO_USER": "carer"}
        self._env |= {key: value for key, value in os.environ.items() if key.lower().endswith("_proxy")}
        self._env |= self._pip_settings() | {"ORT_DISABLE_TELEMETRY": "1"}
        self.run("useradd --create-home carer")
        self.path("/home/carer/blinkpilot").mkdir()
        subprocess.run(["cp", "-r", *_SHIPPED, self.path("/home/carer/blinkpilot")], cwd=_REPOSITORY, check=True)

    def _pip_settings(self):
        listed = subprocess.run([sys.executable, "-m", "pip", "config", "list"], capture_output=True, text=True).stdout
        pairs = (line.split("=", 1) for line in sorted(listed.splitlines(), reverse=True))  # the environment's last
        settings = {key.rpartition(".")[2]: ast.literal_eval(value) for key, value in pairs}
        env = {
            f"PIP_{key.upper().replace('-', '_')}": settings[key]
            for key in ("index-url", "trusted-host", "proxy")
            if key in settings
        }
        if "cert" in settings:
            shutil.copy(settings["cert"], self.path("/etc/pip-certificates.pem"))
            env["PIP_CERT"] = "/etc/pip-certificates.pem"
        return env

    def path(self, inside):
        return self.folder / inside.lstrip("/")

    def write(self, inside, text, mode=0o644):
        self.path(inside).parent.mkdir(parents=True, exist_ok=True)
        self.path(inside).write_text(text)
        self.path(inside).chmod(mode)

    def run(self, script, status=0):
        """Runs a line of shell inside, checks its exit status, and returns all that it printed."""
        enter = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "--ipc", "--uts", f"--root={self.folder}"]
        done = subprocess.run(
            [*enter, "bash", "-c", f"mount -t proc proc /proc && {script}"],
            env=self._env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == status, done.stdout
        return done.stdout
