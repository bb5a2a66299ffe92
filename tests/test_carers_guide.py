"""The carer's guide is checked against the product."""

from pathlib import Path

from blinkpilot.outputs import signs

GUIDE = (Path(__file__).parents[1] / "docs" / "carer.md").read_text()
NOTES = {"'": "click", ".": "short", "-": "medium", "=": "long"}


def test_it_spells_out_each_tone():
    described_in_words = (signs.ARMED, signs.CALL, signs.ALARM)
    named = [sign for sign in vars(signs).values() if isinstance(sign, signs.Sign) and sign not in described_in_words]
    assert len(named) > 10
    for sign in (*named, signs.other_prompt("natural")):
        assert f"| {', '.join(map(NOTES.get, sign.rhythm))} |" in GUIDE, sign.words
    for item, sign in signs.OFFERS.items():
        assert f"| {item.capitalize()} | {', '.join(map(NOTES.get, sign.rhythm))} |" in GUIDE


def test_it_has_no_code():
    assert "`" not in GUIDE
