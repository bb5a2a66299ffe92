"""Debian roots for the slow tests. Downloads come from this machine's own mirrors, and are cached."""

import os
import shutil
import subprocess

import pytest

from tests.fakes.guest import CACHE, debian_mirror


@pytest.fixture(scope="session")
def debootstrap():
    """`debootstrap(name, suite, *options)` gives a cached root, which must not be changed."""
    if os.geteuid() != 0 or not shutil.which("debootstrap"):
        pytest.skip("needs root and debootstrap")

    def bootstrap(name, suite, *options):
        root, draft = CACHE / name, CACHE / f"{name}.part"
        if not root.exists():
            shutil.rmtree(draft, ignore_errors=True)
            command = ["debootstrap", "--variant=minbase", *options, suite, draft, *debian_mirror()]
            subprocess.run(["unshare", "--mount", *command], check=True)
            draft.rename(root)
        return root

    return bootstrap
