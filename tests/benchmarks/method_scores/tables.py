"""The benchmark's Markdown: the one table of scores, then the details."""

from blinkpilot_trainer.scoring.scores import score

_SCORES = ("Data and split", "Method", "Right", "Accuracy", "Kappa", "Paper's claim", "Plain reference")


class Tables:
    def __init__(self):
        self._scores, self._details = [], []

    def add_score(self, task, method, data, verdicts, claim="", reference=""):
        scores = score(data, verdicts)
        self._scores.append(
            (task, method, f"{scores.right} of {scores.n}", scores.accuracy, scores.kappa, claim, reference)
        )
        return scores

    def add_detail(self, title, header, rows):
        self._details.append(f"{title}\n\n{_markdown(header, rows)}")

    def __str__(self):
        return "\n\n".join(([_markdown(_SCORES, self._scores)] if self._scores else []) + self._details)


def _markdown(header, rows):
    cells = [[f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *cells))
