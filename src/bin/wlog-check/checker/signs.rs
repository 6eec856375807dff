//! Sets of signs, and what sums and products make of them.

use num_bigint::{BigInt, Sign};
use std::ops::{BitAnd, BitOr, Not};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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

    /// The relations of SMT-LIB, each with the signs that it allows for `left - right`.
    pub const RELATIONS: [(&str, Signs); 6] = [
        ("<", Signs::LT),
        ("=", Signs::EQ),
        ("<=", Signs::LE),
        (">", Signs::GT),
        ("distinct", Signs::NE),
        (">=", Signs::GE),
    ];

    pub fn of(number: &BigInt) -> Signs {
        match number.sign() {
            Sign::Minus => Signs::LT,
            Sign::NoSign => Signs::EQ,
            Sign::Plus => Signs::GT,
        }
    }

    pub fn meets(self, other: Signs) -> bool {
        self & other != Signs::NONE
    }

    pub fn implies(self, other: Signs) -> bool {
        !self.meets(!other)
    }

    /// The union of the results of an operation on all pairs of a sign in `self` and a sign in `other`.
    fn combined(self, other: Signs, operation: impl Fn(Signs, Signs) -> Signs) -> Signs {
        let members = |signs: Signs| [Signs::LT, Signs::EQ, Signs::GT].into_iter().filter(move |&one| signs.meets(one));
        let pairs = members(self).flat_map(|a| members(other).map(move |b| (a, b)));
        pairs.fold(Signs::NONE, |all, (a, b)| all | operation(a, b))
    }

    pub fn plus(self, other: Signs) -> Signs {
        self.combined(other, |a, b| match (a, b) {
            (Signs::EQ, sign) | (sign, Signs::EQ) => sign,
            _ if a == b => a,
            _ => Signs::ANY,
        })
    }

    pub fn times(self, other: Signs) -> Signs {
        self.combined(other, |a, b| match (a, b) {
            (Signs::EQ, _) | (_, Signs::EQ) => Signs::EQ,
            _ if a == b => Signs::GT,
            _ => Signs::LT,
        })
    }

    pub fn power(self, exponent: u32) -> Signs {
        match exponent {
            0 => Signs::GT,
            _ if exponent % 2 == 1 => self,
            _ => self.times(self) & Signs::GE,
        }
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

/// The complement.
impl Not for Signs {
    type Output = Signs;
    fn not(self) -> Signs {
        Signs(self.0 ^ Signs::ANY.0)
    }
}
