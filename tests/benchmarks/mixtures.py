"""All 50 published mixtures on the spliced MindWave gestures: python -m tests.benchmarks.mixtures"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from blinkpilot.features.statistics import SPECTRUM
from blinkpilot.files import open_recording
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.recipes.mixtures import MIXTURES, with_mixture
from blinkpilot_trainer.steps.fitting import cross_validate
from tests.benchmarks.harness import data_folder

# Test windows right out of 800, for mixtures 1 to 50: table 11 of the long version of Ruşanu's paper.
PAPER = """
778 775 661 749 583 545 546 603 463 668 597 520 552 540 416 763 770 759 768 618 668 661 683 761 680
663 669 763 717 776 703 636 668 610 768 773 766 706 683 694 664 612 754 761 765 762 664 633 619 647
"""
COLUMNS = {
    "Paper's network, folds": ("blink-stats-published", "stratified"),
    "Paper's network, unseen person": ("blink-stats-published", "person"),
    "`blink-stats`, unseen person": ("blink-stats", "person"),
}


def letters(signals):
    return "".join(name[len(SPECTRUM)].upper() if name.startswith(SPECTRUM) else name[0] for name in signals)


def main():
    paths = sorted(data_folder().glob("gestures/mindwave-spliced/*.edf"))
    widest = load_recipe("blink-stats")
    data = build_dataset(widest, [open_recording(path) for path in paths]).tabulated(widest)
    columns = [(load_recipe(name), split_of(data, kind)) for name, kind in COLUMNS.values()]
    print(f"| Mixture | Signals | Statistics | Paper | {' | '.join(COLUMNS)} |\n{'|---' * 7}|")
    for (number, (signals, statistics)), right in zip(MIXTURES.items(), PAPER.split(), strict=True):
        verdicts = (cross_validate(with_mixture(recipe, number), data, split)[0] for recipe, split in columns)
        shares = " | ".join(
            f"{100 * each:.1f}" for each in (int(right) / 800, *(np.mean(v == data.label) for v in verdicts))
        )
        print(f"| {number} | {letters(signals)} | {len(statistics)} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
