import re
from pathlib import Path

TESTS = Path(__file__).parents[2]


def test_every_test_that_the_safety_page_names_exists():
    cited, file = re.findall(r"`(test_\w+\.py)?::(\w+)`", (TESTS.parent / "docs/safety.md").read_text()), None
    assert len(cited) > 50
    missing = []
    for named, name in cited:
        file = named or file
        if not any(re.search(rf"^(def|class) {name}\(", path.read_text(), re.M) for path in TESTS.rglob(file)):
            missing.append(f"{file}::{name}")
    assert missing == []
