"""A cell as a number, with the unit of its last printed digit."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from solvers.model.parameters import Choice, InputError, quoted

DECIMAL = Choice("data.decimal", "Decimal mark", {"auto": "As the table shows", "point": "Point", "comma": "Comma"})
CLOCK = Choice("data.clock", "Times such as 1:30", {"auto": "As the header says", "m:s": "Minutes", "h:m": "Hours"})
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－⁻", "-")
    | dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺", "0123456789+", strict=True))
    | dict.fromkeys("\u200b\ufeff\u200e\u200f")
    | dict.fromkeys("\xa0\u202f\u2009", " ")
)
_PLAIN = re.compile(r"[+-]?(?=\.?\d)\d{0,40}(?:\.(\d{0,40}))?(?:[eE]([+-]?\d{1,3}))?", re.ASCII)
_POWER = re.compile(r"(?<=[\d.,]) ?(?:[×x*·] ?10 ?(?:\^|\*\*)? ?[({]?([+-]?\d+)[)}]?|[eEdD] ?([+-]?\d+))$")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,. '’])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_COMMA = re.compile(r"[+-]?\d*,\d+(?:e[+-]?\d+)?", re.ASCII)
_ELAPSED = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d{1,6}))?", re.ASCII)
_SECONDS = {"min": 60, "mins": 60, "minutes": 60, "h": 3600, "hr": 3600, "hours": 3600, "d": 86400, "days": 86400}
NO_NUMBER = math.nan, math.nan


class Question(InputError):
    """Input with two readings. `answers` gives, for each button's label, the value of the key that settles it."""

    def __init__(self, key: str, message: str, answers: Mapping[str, str] | None = None) -> None:
        super().__init__(key, message)
        self.answers = dict(answers or {})


def _tidied(cell: str) -> str:
    text = re.sub(r"(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])", "^", cell[:80]).translate(_SIGNS).strip()
    text = re.sub(r"^([+-]?)10\^", r"\g<1>1×10^", re.sub(r"^([+-]) ", r"\1", text))
    return _POWER.sub(lambda power: f"e{power[1] or power[2]}", text)


def is_numeric(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):
        return True
    text = _tidied(cell.partition("±")[0]).removesuffix("%").strip()
    return any(form.fullmatch(text) for form in (_PLAIN, _COMMA, _GROUPED, _ELAPSED))


def has_decimal_commas(cells: Iterable[str], told: str, notes: list[str]) -> bool:
    """What the table's own numbers show, unless we are told."""
    if told != "auto":
        return told == "comma"
    commas, points, doubtful = 0, 0, ""
    for cell in (cell for cell in cells if "," in cell or "." in cell):
        text = cell if _PLAIN.fullmatch(cell) else _tidied(cell).removesuffix("%").strip()
        if grouped := _GROUPED.fullmatch(text):
            marks = re.findall("[.,]", text)
            if len(marks) == 1 and grouped[1] in ".,":
                doubtful = doubtful or text * (marks == [","])
                continue
            is_comma = (marks[-1] == ",") != (marks[-1] == grouped[1])
            commas, points = commas + is_comma, points + (not is_comma)
        else:
            commas, points = commas + bool(_COMMA.fullmatch(text)), points + bool(_PLAIN.fullmatch(text))
    if doubtful and bool(commas) == bool(points):
        whole, part = doubtful.replace(",", ""), doubtful.replace(",", ".")
        words = f"Is {quoted(doubtful)} {whole} or {part}? The rest of the table does not settle it."
        raise Question(DECIMAL.key, f"{words} Set {DECIMAL.key} to point or comma.", {whole: "point", part: "comma"})
    if commas and points:
        notes.append("The table has both decimal commas and decimal points. Each is read as a decimal mark.")
    return commas > 0 and not points


class Reader(NamedTuple):
    """Of one column."""

    has_commas: bool
    clock: str
    header: str
    notes: list[str]

    def _note(self, words: str) -> None:
        if words not in self.notes:
            self.notes.append(words)

    def _elapsed(self, found: re.Match[str]) -> tuple[float, float]:
        words, clock = self.header.lower(), self.clock
        if found[3] is None and clock == "auto":
            clock = "h:m" if "h:m" in words else "m:s" if "m:s" in words or "min:s" in words or found[4] else ""
            if not clock:
                question = f"Is {quoted(found[0])} minutes and seconds, or hours and minutes?"
                answers = {"Minutes and seconds": "m:s", "Hours and minutes": "h:m"}
                raise Question(CLOCK.key, f"{question} Set {CLOCK.key} to m:s or h:m.", answers)
        last = 60 if found[3] is None and clock == "h:m" else 1
        whole = sum(int(part) * 60**power for power, part in enumerate(reversed([*filter(None, found.groups()[:3])])))
        name = next((word for word in re.findall(r"[a-z:]+", words) if word in _SECONDS), "")
        unit = _SECONDS.get(name, 1)
        self._note(f"Elapsed times such as 0:01:30 are read in {name or 'seconds'}.")
        return (whole + float(f"0.{found[4] or 0}")) * last / unit, last / unit / 10 ** len(found[4] or "")

    def number(self, cell: str) -> tuple[float, float]:
        found = None if self.has_commas and "." in cell else _PLAIN.fullmatch(cell)
        if not found:
            text = _tidied(cell)
            if elapsed := _ELAPSED.fullmatch(text):
                return self._elapsed(elapsed)
            if text.endswith("%") and text.count("%") == 1:
                value, unit = self.number(text[:-1].strip())
                if value == value:
                    self._note("Percentages are read as fractions, so 50% is 0.5.")
                return value / 100, unit / 100
            grouped = _GROUPED.fullmatch(text)
            if grouped and (grouped[1] != ".,"[self.has_commas] or len(re.findall("[.,]", text)) > 1):
                text = text.replace(grouped[1], "")
                if grouped[1] in ".,":
                    self._note(f"In numbers such as 1{grouped[1]}250, the mark is read as that of thousands.")
            if not (found := _PLAIN.fullmatch(cell := text.replace(",", "."))):
                return NO_NUMBER
        value = float(cell) + 0.0
        power = int(found[2] or 0) - len(found[1] or "")
        return (value, 10.0 ** min(power, 300)) if abs(value) <= 1e150 else NO_NUMBER
