"""Debian roots for the slow tests. Downloads come from this machine's own mirrors, and are cached."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def cache():
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "blinkpilot-tests"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@pytest.fixture(scope="session")
def debootstrap(cache):
    """`debootstrap(name, suite, *options)` gives a cached root, which must not be changed."""
    if os.geteuid() != 0 or not shutil.which("debootstrap"):
        pytest.skip("needs root and debootstrap")

    def bootstrap(name, suite, *options):
        root, draft = cache / name, cache / f"{name}.part"
        if not root.exists():
            shutil.rmtree(draft, ignore_errors=True)
            command = ["debootstrap", "--variant=minbase", *options, suite, draft, *_mirror()]
            subprocess.run(["unshare", "--mount", *command], check=True)
            draft.rename(root)
        return root

    return bootstrap


def _mirror():
    """With none found, debootstrap uses its default."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"]
    return subprocess.run(query, capture_output=True, text=True).stdout.split()[:1]
