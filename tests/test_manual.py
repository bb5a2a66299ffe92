"""The manual's commands and links are checked against the product."""

import re
import shlex
from pathlib import Path

import pytest

from blinkpilot import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


def test_every_example_command_is_accepted():
    examples = [line for page in PAGES for line in re.findall(r"(?m)^ *blinkpilot ([^[\n]*)$", page.read_text())]
    assert len(examples) > 20
    for example in examples:
        arguments = shlex.split(example, comments=True)
        try:
            cli._parser(arguments[0]).parse_args(arguments)
        except SystemExit:
            pytest.fail(f"blinkpilot {example}")
