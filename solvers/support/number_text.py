"""Numbers as people type them, and as we show them."""

import math
import re
from decimal import ROUND_FLOOR, Decimal

_LONGEST = 60
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-") | dict.fromkeys("\u200b\ufeff\u200e\u200f"))
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_RAISE = str.maketrans("0123456789-", _SUPERSCRIPTS)
_LOWER = str.maketrans(_SUPERSCRIPTS + "⁺", "0123456789-+")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_POWER_OF_TEN = re.compile(
    rf"(?:(?P<digits>.+?) ?[×x*·] ?|(?P<sign>[+-]?))10(?:(?:\^|\*\*)\(?(?P<power>[+-]?\d+)\)?"
    rf"|(?P<raised>[{_SUPERSCRIPTS}⁺]+))"
)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class AmbiguousNumber(ValueError):
    """Text that is one number in one country and another number in the next."""


def read_number(text: str) -> float:
    """Read ``0.5``, ``0,5``, ``−2``, ``1e+3`` or ``2×10^-3``. Anything else is a ValueError."""
    if len(text.strip()) > _LONGEST:
        raise ValueError("too long to be a number")
    clean = " ".join(text.translate(_MINUS_SIGNS).lower().split())
    # A query string turns the plus of 1e+3 into a space.
    clean = re.sub(r"(?<=[\d.,]) ?e ?([+-]?) ?(?=\d)", r"e\1", clean)
    clean = re.sub(r"^([+-]) ", r"\1", clean)
    if _THOUSANDS.fullmatch(clean):
        raise AmbiguousNumber(f"could mean {clean.replace(',', '')} or {clean.replace(',', '.')}")
    if power := _POWER_OF_TEN.fullmatch(clean):
        exponent = power["power"] or power["raised"].translate(_LOWER)
        clean = f"{power['digits'] or power['sign'] + '1'}e{exponent}"
    clean = clean.replace(",", ".")
    if not _PLAIN.fullmatch(clean):
        raise ValueError("not a number")
    return float(clean) + 0.0


def exact(value: float) -> str:
    """The shortest text that reads back as the same double, with no plus sign to trouble a link."""
    value = float(value) + 0.0
    if value.is_integer() and abs(value) < 1e6:
        return str(int(value))
    text = repr(value)
    if abs(value) >= 1e6 and math.isfinite(value):
        text = f"{Decimal(text).normalize():e}"
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text) if "e" in text else text


def superscript(power: int) -> str:
    return str(power).translate(_RAISE)


def significant(value: float, digits: int) -> str:
    """As `readable`, with its trailing zeros: ``4.00×10⁻⁵``."""
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if value == 0 or -3 <= int(power) < min(digits, 6):
        return f"{value:.{max(digits - 1 - int(power), 0) * bool(value)}f}".replace("-", "−")
    return (
        f"{mantissa.replace('-', '−')}×10{superscript(int(power))}"
        if not 0 < int(power) < 5
        else readable(value, digits)
    )


def readable(value: float, digits: int = 3) -> str:
    """A rounded number for a sentence: ``0.0027``, ``6.1×10⁻⁴``."""
    if not math.isfinite(value):
        return "not finite"
    rounded = float(f"{value:.{digits - 1}e}")
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e5:
        return exact(rounded).replace("-", "−")
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    lead = {"1": "", "-1": "−"}.get(mantissa, mantissa.replace("-", "−") + "×")
    return f"{lead}10{superscript(int(power))}"


def rounded_down(value: float, digits: int = 3) -> float:
    """Round towards minus infinity, so that "holds up to ..." stays true."""
    number = Decimal(repr(float(value)))
    return float(number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1), ROUND_FLOOR))


def round_above(value: float) -> float:
    """The smallest 1, 2 or 5 times a power of ten that is at least the positive value."""
    power = math.floor(math.log10(value))
    return next(step for step in (float(f"{m}e{power}") for m in (1, 2, 5, 10)) if step >= value)


def latex_number(value: float, digits: int = 7) -> str:
    if not math.isfinite(value):
        return r"\mathrm{overflow}"
    mantissa, _, power = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(power)}}}" if power else mantissa
