//! Sets of signs, with their arithmetic. The eight subsets of `{-, 0, +}` are the relational operators of White-Box:
//! false, `<`, `=`, `≤`, `>`, `≠`, `≥` and true.
//!
//! `a + b` and `a * b` are the signs that a sum or a product can have when its operands have signs in `a` and `b`. `-a`
//! mirrors the set, and `!a` is its complement.

use crate::algebra::{End, Interval, Rat};
use std::fmt;
use std::ops::{Add, BitAnd, BitOr, Mul, Neg, Not};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signs(u8);

impl Signs {
    pub const NONE: Signs = Signs(0);
    pub const LT: Signs = Signs(1);
    pub const EQ: Signs = Signs(2);
    pub const LE: Signs = Signs(3);
    pub const GT: Signs = Signs(4);
    pub const NE: Signs = Signs(5);
    pub const GE: Signs = Signs(6);
    pub const ANY: Signs = Signs(7);

    /// The set that has only the sign of this number.
    pub const fn of(sign: i32) -> Signs {
        Signs(1 << (sign.signum() + 1))
    }

    pub const fn contains(self, sign: i32) -> bool {
        self.0 & Signs::of(sign).0 != 0
    }

    /// Whether this set is a subset of the other. The White-Box paper calls such an operator "stronger".
    pub fn implies(self, other: Signs) -> bool {
        self.0 & !other.0 == 0
    }

    /// The truth value of "the sign is among `wanted`", if it is the same for all of these signs.
    pub fn decides(self, wanted: Signs) -> Option<bool> {
        (self != Signs::NONE && (self.implies(wanted) || self.implies(!wanted))).then(|| self.implies(wanted))
    }

    /// The members, as -1, 0 and 1.
    pub fn members(self) -> impl Iterator<Item = i32> + Clone {
        (-1..=1).filter(move |&sign| self.contains(sign))
    }

    /// Splits the set into convex sets: `≠` gives `<` and `>`, the empty set gives nothing, and any other set gives
    /// itself.
    pub fn convex_pieces(self) -> impl Iterator<Item = Signs> {
        let pieces = if self == Signs::NE { [Signs::LT, Signs::GT] } else { [self, Signs::NONE] };
        pieces.into_iter().filter(|&piece| piece != Signs::NONE)
    }

    /// The smallest interval that contains all numbers with these signs. The set must not be empty.
    pub fn interval(self) -> Interval {
        let end = |side| (!self.contains(side)).then(|| End { value: Rat::ZERO, open: !self.contains(0) });
        Interval { low: end(-1), high: end(1) }
    }

    /// The signs of the members of an interval.
    pub fn within(interval: &Interval) -> Signs {
        let members = (-1..=1).filter(|&sign| !interval.is_empty() && interval.has_sign(sign));
        members.fold(Signs::NONE, |signs, sign| signs | Signs::of(sign))
    }

    /// The signs after multiplication by a nonzero number that has the given sign.
    pub fn times(self, sign: i32) -> Signs {
        if sign < 0 { -self } else { self }
    }

    /// The signs of a power of a number that has one of these signs.
    pub fn pow(self, exponent: u32) -> Signs {
        match exponent {
            0 => Signs::GT,
            _ if exponent % 2 == 1 => self,
            _ => (self | -self) & Signs::GE,
        }
    }

    /// The relation to zero in infix notation.
    pub fn symbol(self) -> &'static str {
        ["false", "<", "=", "<=", ">", "!=", ">=", "true"][usize::from(self.0)]
    }

    /// Computes the addition table and the multiplication table.
    const fn tables() -> [[[Signs; 8]; 8]; 2] {
        let mut tables = [[[Signs::NONE; 8]; 8]; 2];
        let mut case = 0;
        while case < 64 * 9 {
            let left = case / 72;
            let right = case / 9 % 8;
            let a = (case / 3 % 3) as i32 - 1;
            let b = (case % 3) as i32 - 1;
            if Signs(left as u8).contains(a) && Signs(right as u8).contains(b) {
                tables[0][left][right].0 |= if a * b < 0 { Signs::ANY.0 } else { Signs::of(a + b).0 };
                tables[1][left][right].0 |= Signs::of(a * b).0;
            }
            case += 1;
        }
        tables
    }
}

static TABLES: [[[Signs; 8]; 8]; 2] = Signs::tables();

impl Add for Signs {
    type Output = Signs;
    fn add(self, other: Signs) -> Signs {
        TABLES[0][usize::from(self.0)][usize::from(other.0)]
    }
}

impl Mul for Signs {
    type Output = Signs;
    fn mul(self, other: Signs) -> Signs {
        TABLES[1][usize::from(self.0)][usize::from(other.0)]
    }
}

impl Neg for Signs {
    type Output = Signs;
    fn neg(self) -> Signs {
        Signs(self.0 & 2 | self.0 >> 2 | (self.0 & 1) << 2)
    }
}

/// The complement.
impl Not for Signs {
    type Output = Signs;
    fn not(self) -> Signs {
        Signs(self.0 ^ 7)
    }
}

impl BitAnd for Signs {
    type Output = Signs;
    fn bitand(self, other: Signs) -> Signs {
        Signs(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Signs;
    fn bitor(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }
}

impl fmt::Debug for Signs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(signs: Signs) -> impl Iterator<Item = i32> {
        (-2..=2).filter(move |&n| signs.contains(n))
    }

    fn seen(values: impl Iterator<Item = i32>) -> Signs {
        values.fold(Signs::NONE, |signs, n| signs | Signs::of(n))
    }

    #[test]
    fn every_table_entry_is_what_sample_values_give() {
        for a in (0..8).map(Signs) {
            assert_eq!(-a, seen(samples(a).map(|x| -x)));
            assert_eq!(!a, seen((-2..=2).filter(|&x| !a.contains(x))));
            for exponent in 1..5 {
                assert_eq!(a.pow(exponent), seen(samples(a).map(|x| x.pow(exponent))));
            }
            assert_eq!(a.pow(0), Signs::GT);
            for b in (0..8).map(Signs) {
                assert_eq!(a + b, seen(samples(a).flat_map(|x| samples(b).map(move |y| x + y))));
                assert_eq!(a * b, seen(samples(a).flat_map(|x| samples(b).map(move |y| x * y))));
                assert_eq!(a.implies(b), samples(a).all(|x| b.contains(x)));
            }
        }
    }
}
