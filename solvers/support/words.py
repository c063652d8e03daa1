"""Small helpers for computed sentences."""

from collections.abc import Sequence


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str], most: int | None = None) -> str:
    if most is not None and len(names) > most:
        names = [*names[:most], "others"]
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]
