"""Numbers in sentences."""


def counted(count: int, noun: str) -> str:
    """Such as "1 fold" or "5 folds"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
