import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.support.number_text import AmbiguousNumber, exact, read_number, readable, rounded_down


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 0.13925 ", 0.13925), ("1e+3", 1000), ("1e 3", 1000), ("1E-3", 0.001), ("0,5", 0.5), ("0,125", 0.125),
        ("1,25", 1.25), ("−0,25", -0.25), ("– 2", -2), ("1e−6", 1e-6), ("+.5", 0.5), ("2.", 2), ("\u00a02", 2),
        ("2×10^-3", 0.002), ("2.6 x 10^6", 2.6e6), ("10^9", 1e9), ("6.1×10⁻⁴", 6.1e-4), ("-10^2", -100),
        ("1,5e-3", 0.0015),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["", "abc", "nan", "inf", "1 2", "1_0", "1,2,3", "1.000,5", "0x10", "٣", "2^3", "1e"])
def test_other_text_is_refused(text):
    with pytest.raises(ValueError, match="number"):
        read_number(text)


def test_a_thousands_comma_is_not_guessed():
    with pytest.raises(AmbiguousNumber, match=r"1250 or 1\.250"):
        read_number("1,250")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_exact_text_reads_back_and_is_safe_in_a_link(value):
    assert read_number(exact(value)) == value
    assert "+" not in exact(value)


@given(st.floats(1e-300, 1e300))
def test_readable_text_reads_back_to_three_digits(value):
    assert read_number(readable(value)) == pytest.approx(value, rel=5e-3, abs=0)
    assert value * 0.99 <= rounded_down(value) <= value
