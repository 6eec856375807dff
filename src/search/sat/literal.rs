//! A SAT variable with a sign.

/// Twice the variable, plus one if it is negated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Lit(pub(super) u32);

impl Lit {
    #[inline]
    pub fn new(var: usize, is_positive: bool) -> Lit {
        Lit(2 * var as u32 + u32::from(!is_positive))
    }

    #[inline]
    pub fn var(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// This literal if `is_kept`, and otherwise its negation.
    #[inline]
    pub fn signed(self, is_kept: bool) -> Lit {
        if is_kept { self } else { !self }
    }

    /// The index of the literal in a table of all literals.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
