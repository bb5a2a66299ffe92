"""A Debian machine under QEMU, with a real kernel and a live systemd, and with no network device.

    guest = Guest(packages=["network-manager", "wpasupplicant"], modules=["mac80211_hwsim radios=2"])
    assert "wlan1" in guest.run("nmcli device")

Its disk is built once from Debian's packages and cached, and every `run` starts from that same disk. Inside, a copy of
this checkout is at /src, and `python` and `blinkpilot` run it with the libraries of the Python that runs the tests.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "blinkpilot-tests"
_REPOSITORY = Path(__file__).parents[2]
_COPIED = ("pyproject.toml", "edge", "trainer", "deploy", "systemd", "tests")
_SUITES = {(3, 11): "bookworm", (3, 13): "trixie"}  # the guest's Python must be able to load our compiled libraries
_BASE = "systemd,systemd-sysv,udev,dbus,kmod,procps,python3,python3-venv,libgomp1,linux-image-amd64,initramfs-tools"
_MOUNT = "mount -t 9p -o trans=virtio,version=9p2000.L,msize=524288"
_UNIT = f"""[Unit]
After=multi-user.target
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
Type=oneshot
ExecStart=/bin/sh -c 'mkdir -p /exchange && {_MOUNT} exchange /exchange && sh /exchange/start'
[Install]
WantedBy=graphical.target
"""
_START = """cd /src
PYTHONPATH=/src bash -eo pipefail /exchange/script </dev/null >/exchange/output 2>&1
echo $? >/exchange/status
journalctl --no-pager >/exchange/journal
"""
_LAUNCHER = "#!/opt/venv/bin/python\nimport sys\nfrom blinkpilot.cli import main\nsys.exit(main())\n"


def debian_mirror():
    """This machine's own, as a list. With none found, debootstrap uses its default."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"]
    return subprocess.run(query, capture_output=True, text=True).stdout.split()[:1]


class Guest:
    """`modules` are modprobe's arguments. `prepare` is shell, run once inside the disk after `packages` are in."""

    def __init__(self, packages=(), modules=(), prepare=""):
        if os.geteuid() != 0 or not all(map(shutil.which, ("debootstrap", "qemu-system-x86_64", "mke2fs"))):
            pytest.skip("needs root, debootstrap and qemu-system-x86")
        if sys.version_info[:2] not in _SUITES or os.uname().machine != "x86_64":
            pytest.skip("needs Python 3.11 or 3.13 on x86-64")
        self._modules = modules
        self._disk = _disk(_SUITES[sys.version_info[:2]], sorted(packages), prepare)
        self.journal = ""  # of the last run

    def run(self, script, files=None, timeout_s=1200):
        """Boots, runs `script` in bash as root, and returns all that it printed. A command that fails is a failure.

        `files` maps paths in the guest to their text or bytes.
        """
        with tempfile.TemporaryDirectory() as name:
            exchange = Path(name)
            _lay_out(exchange / "root", files or {})
            (exchange / "start").write_text(_start_script(self._modules))
            (exchange / "script").write_text(script)
            try:
                subprocess.run(_qemu(self._disk, exchange), stdin=subprocess.DEVNULL, check=True, timeout=timeout_s)
            except subprocess.TimeoutExpired:
                (exchange / "status").write_text(f"still running after {timeout_s} s")
            output, status, self.journal, console = (
                (exchange / part).read_text(errors="replace") if (exchange / part).exists() else ""
                for part in ("output", "status", "journal", "console")
            )
        assert status.strip() == "0", f"{(self.journal or console)[-6000:]}\n{output}\nexit status: {status}"
        return output


def _libraries():
    return [Path(path) for path in dict.fromkeys(sys.path) if path.endswith("-packages") and Path(path).is_dir()]


def _start_script(modules):
    lines = ["tar -C /exchange/root -c . | tar -C / -x --keep-directory-symlink --no-overwrite-dir"]
    paths = ["/src/edge", "/src/trainer"]
    for number in range(len(_libraries())):
        paths.append(f"/opt/lib{number}")
        lines.append(f"mkdir {paths[-1]} && {_MOUNT},ro,cache=loose lib{number} {paths[-1]}")
    lines.append(f"printf '%s\\n' {' '.join(paths)} >$(echo /opt/venv/lib/*/site-packages)/paths.pth")
    lines += [f"modprobe {module}" for module in modules]
    return "\n".join(["set -e", *lines, "set +e", _START])


def _lay_out(root, files):
    (root / "src").mkdir(parents=True)
    subprocess.run(["cp", "-r", *_COPIED, root / "src"], cwd=_REPOSITORY, check=True)
    # Compiled here, because an emulated processor takes many times as long. -I ignores PYTHONPYCACHEPREFIX.
    subprocess.run([sys.executable, "-I", "-m", "compileall", "-q", "-s", root, "-p", "/", root / "src/edge"])
    for path, content in files.items():
        _write(root, path, content)


def _write(root, path, content, mode=0o644):
    target = root / path.lstrip("/")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content if isinstance(content, bytes) else content.encode())
    target.chmod(mode)


def _qemu(disk, exchange):
    command = ["qemu-system-x86_64", *_accelerator(disk), "-m", "2048", "-nic", "none", "-display", "none"]
    command += ["-no-reboot", "-serial", f"file:{exchange / 'console'}", "-device", "virtio-rng-pci"]
    command += ["-kernel", disk / "vmlinuz", "-initrd", disk / "initrd.img"]
    command += ["-append", "root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off"]
    command += ["-drive", f"file={disk / 'root.ext4'},format=raw,if=virtio,snapshot=on"]
    command += ["-virtfs", f"local,path={exchange},mount_tag=exchange,security_model=none"]
    for number, path in enumerate(_libraries()):
        command += ["-virtfs", f"local,path={path},mount_tag=lib{number},security_model=none,readonly=on"]
    return command


@cache
def _accelerator(disk):
    """KVM only if a kernel really starts under it: inside another virtual machine it can open, and then crawl."""
    kvm = ["-accel", "kvm", "-cpu", "host"]
    probe = ["qemu-system-x86_64", *kvm, "-nic", "none", "-display", "none", "-no-reboot", "-serial", "stdio"]
    probe += ["-kernel", disk / "vmlinuz", "-append", "console=ttyS0 panic=-1"]  # with no disk, it panics and ends
    try:
        said = subprocess.run(probe, stdin=subprocess.DEVNULL, capture_output=True, timeout=10).stdout
    except subprocess.TimeoutExpired:
        said = b""
    return kvm if b"Unable to mount root" in said else ["-accel", "tcg", "-cpu", "Nehalem"]


def _disk(suite, packages, prepare):
    def build(folder):
        root = folder / "root"
        subprocess.run(
            ["cp", "-a", _cached(f"guest-{suite}", _BASE, lambda to: _bootstrap(suite, to)), root], check=True
        )
        _write(root, "/etc/systemd/system/test.service", _UNIT)
        _write(root, "/opt/venv/bin/blinkpilot", _LAUNCHER, 0o755)
        _write(root, "/usr/local/bin/python", '#!/bin/sh\nexec /opt/venv/bin/python "$@"\n', 0o755)
        if packages:
            _inside(root, f"apt-get update -qq; apt-get install -qq --no-install-recommends {' '.join(packages)}")
        _inside(root, "python3 -m venv --without-pip /opt/venv; ln -s /opt/venv/bin/blinkpilot /usr/local/bin")
        _inside(root, f"systemctl enable test.service; apt-get clean\n{prepare}")
        (root / "usr/sbin/policy-rc.d").unlink()
        (root / "etc/resolv.conf").write_text("")
        for name in ("vmlinuz", "initrd.img"):
            shutil.copy(max(root.glob(f"boot/{name}-*")), folder / name)
        subprocess.run(["mke2fs", "-q", "-t", "ext4", "-d", root, folder / "root.ext4", "4G"], check=True)
        shutil.rmtree(root)

    return _cached(f"disk-{suite}", repr((_BASE, _UNIT, _LAUNCHER, packages, prepare)), build)


def _bootstrap(suite, root):
    subprocess.run(
        ["unshare", "--mount", "debootstrap", "--variant=minbase", suite, root, *debian_mirror()], check=True
    )
    apt = subprocess.run(["apt-config", "dump"], capture_output=True, text=True).stdout.splitlines()
    _write(root, "/etc/apt/apt.conf.d/99proxy", "\n".join(line for line in apt if "::proxy" in line.lower()))
    _write(root, "/etc/hosts", Path("/etc/hosts").read_text())
    _write(root, "/etc/hostname", "chair\n")
    _write(root, "/etc/dpkg/dpkg.cfg.d/quick", "force-unsafe-io\n")
    _write(root, "/usr/sbin/policy-rc.d", "#!/bin/sh\nexit 101\n", 0o755)  # packages start no service here
    _write(root, "/etc/initramfs-tools/conf.d/small", "MODULES=list\nCOMPRESS=gzip\n")
    _write(root, "/usr/share/initramfs-tools/modules.d/disk", "virtio_pci\nvirtio_blk\next4\ncrc32c_generic\n")
    _inside(root, f"apt-get update -qq; apt-get install -qq --no-install-recommends {_BASE.replace(',', ' ')}")
    _inside(root, "apt-get clean")


def _inside(root, script):
    enter = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc", f"--root={root}"]
    env = {key: value for key, value in os.environ.items() if key.lower().endswith("_proxy")}
    env |= {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run([*enter, "bash", "-ec", script], env=env, stdin=subprocess.DEVNULL, check=True)


def _cached(name, recipe, build):
    """The folder that `build` fills, made once for each `recipe`, however many test runs ask at a time."""
    CACHE.mkdir(parents=True, exist_ok=True)
    folder = CACHE / f"{name}-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            draft = folder.with_suffix(".part")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            build(draft)
            draft.rename(folder)
    return folder
