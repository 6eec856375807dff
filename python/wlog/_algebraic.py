"""Real algebraic numbers, each given by its minimal polynomial and an isolating interval."""

from collections.abc import Sequence
from fractions import Fraction
from math import isinf, isnan
from numbers import Rational
from typing import Union

Number = Union["Algebraic", Fraction, int, float]


class Algebraic:
    """An irrational number: the only root of its minimal polynomial in an open interval. Models contain these.

    It compares exactly with another `Algebraic`, an integer, a fraction or a float.
    `float()` gives the nearest float.
    """

    __slots__ = ("_coefficients", "_high", "_low")

    def __init__(self, coefficients: Sequence[int], low: Fraction, high: Fraction) -> None:
        self._coefficients = tuple(coefficients)
        self._low = Fraction(low)
        self._high = Fraction(high)
        if len(self._coefficients) < 3 or low >= high or self._sign_at(self._low) * self._sign_at(self._high) >= 0:
            raise ValueError("this needs a polynomial of degree 2 or more that changes sign from low to high")

    @property
    def coefficients(self) -> tuple[int, ...]:
        """The minimal polynomial, from the constant term up. It is primitive, with a positive last coefficient."""
        return self._coefficients

    def interval(self, width: Fraction | float | None = None) -> tuple[Fraction, Fraction]:
        """An isolating interval: bounds around this root and no other, which are at most `width` apart."""
        if width is not None and not width > 0:
            raise ValueError(f"the width must be positive, not {width!r}")
        low, high = self._low, self._high
        while width is not None and high - low > width:
            low, high = self._bisect(low, high)
        return low, high

    def _sign_at(self, point: Fraction) -> int:
        # This is Horner's rule for q^degree * f(p/q), which is an integer with the sign of f(p/q).
        value = 0
        scale = 1
        for coefficient in reversed(self._coefficients):
            value = value * point.numerator + coefficient * scale
            scale *= point.denominator
        return (value > 0) - (value < 0)

    def _is_above(self, point: Fraction) -> bool:
        """Whether this number is greater than the point. In the interval, the sign changes only at the root."""
        if self._low < point < self._high:
            return self._sign_at(point) == self._sign_at(self._low)
        return point <= self._low

    def _bisect(self, low: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
        middle = (low + high) / 2
        return (middle, high) if self._is_above(middle) else (low, middle)

    def _order(self, other: object) -> float | None:
        """A number with the sign of `self - other`, or NaN if `other` is NaN, or None if it is no number."""
        if isinstance(other, Algebraic):
            if self == other:
                return 0
            low, high = other.interval()
            while self._is_above(low) and not self._is_above(high):
                low, high = other._bisect(low, high)
            return 1 if self._is_above(high) else -1
        if isinstance(other, float) and (isinf(other) or isnan(other)):
            return -other
        if isinstance(other, Rational | float):
            return 1 if self._is_above(Fraction(other)) else -1
        return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Algebraic):
            return NotImplemented
        is_inside = self._is_above(other._low) and not self._is_above(other._high)
        return self._coefficients == other._coefficients and is_inside

    def __hash__(self) -> int:
        return hash(self._coefficients)

    def __lt__(self, other: Number) -> bool:
        order = self._order(other)
        return NotImplemented if order is None else order < 0

    def __le__(self, other: Number) -> bool:
        order = self._order(other)
        return NotImplemented if order is None else order <= 0

    def __gt__(self, other: Number) -> bool:
        order = self._order(other)
        return NotImplemented if order is None else order > 0

    def __ge__(self, other: Number) -> bool:
        order = self._order(other)
        return NotImplemented if order is None else order >= 0

    def __float__(self) -> float:
        # An irrational is never halfway between two floats, so in the end both bounds round alike.
        low, high = self.interval(1)
        while float(low) != float(high):
            low, high = self._bisect(low, high)
        return float(low)

    def __repr__(self) -> str:
        return f"Algebraic({self._coefficients!r}, {self._low!r}, {self._high!r})"
