import re

from blinkpilot.headsets import advice
from blinkpilot.session import faults

FOR_MAKERS = re.compile(r"`|sudo|bluetoothctl|systemctl|doctor|source\.|\[|--|TP9|Fp1|/")


def test_no_advice_needs_a_shell_or_a_setting():
    troubles = [each for each in vars(faults).values() if isinstance(each, faults.Trouble)]
    troubles += [faults.bad_signal(flaw, ["TP9", "Fp1"]) for flaw in ("flat", "railed", "loose", "noisy")]
    troubles += [faults.output_failure("x"), faults.exception(ValueError())]
    texts = [text for name, text in vars(advice).items() if name.isupper() and isinstance(text, str)]
    assert len(texts) > 15
    assert [text for text in texts + [" ".join(each) for each in troubles] if FOR_MAKERS.search(text)] == []


def test_a_maker_gets_the_command_too():
    assert "sudo rfkill unblock" in advice.with_hint(advice.BLUETOOTH_OFF)
    assert advice.with_hint("Other advice.") == "Other advice."
