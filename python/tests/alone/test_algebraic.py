"""Irrational values."""

import math
from fractions import Fraction

import pytest

import wlog


def root(square: int, sign: int = 1) -> wlog.Algebraic:
    value = wlog.solve(f"(declare-const x Real) (assert (= (* x x) {square})) (assert (> (* {sign} x) 0))").model["x"]
    assert isinstance(value, wlog.Algebraic)
    return value


def test_a_root_has_its_minimal_polynomial() -> None:
    model = wlog.solve("(declare-const x Real) (assert (= (* x x x x) 4)) (assert (< x 0))").model
    assert model["x"].coefficients == (-2, 0, 1)
    assert model["x"] == root(2, -1)


@pytest.mark.parametrize("square", [2, 3, 99, 10**15 + 1])
def test_its_float_is_the_nearest(square: int) -> None:
    assert (float(root(square)), float(root(square, -1))) == (math.sqrt(square), -math.sqrt(square))


def test_its_interval_is_as_narrow_as_asked() -> None:
    width = Fraction(1, 10**50)
    low, high = root(2).interval(width)
    assert low**2 < 2 < high**2
    assert high - low <= width


def test_order_is_exact() -> None:
    big = 10**40
    ascending = [-math.inf, root(2, -1), 0, Fraction(7, 5), root(2), math.sqrt(2), root(big - 1), 10**20, root(big + 1)]
    for i, a in enumerate(ascending):
        for j, b in enumerate(ascending):
            assert (a < b, a <= b, a == b, a != b, a >= b, a > b) == (i < j, i <= j, i == j, i != j, i >= j, i > j)
    assert not (root(2) <= math.nan or root(2) >= math.nan)  # noqa: PLW0177


def test_equality_does_not_depend_on_the_interval() -> None:
    wide = wlog.Algebraic((-2, 0, 1), Fraction(1), Fraction(100))
    assert len({root(2), wide, root(2, -1)}) == 2


def test_what_has_no_meaning_is_refused() -> None:
    with pytest.raises(ValueError, match="changes sign"):
        wlog.Algebraic((-2, 0, 1), Fraction(2), Fraction(3))
    with pytest.raises(ValueError, match="positive"):
        root(2).interval(0)
    with pytest.raises(TypeError):
        _ = root(2) < "3"
