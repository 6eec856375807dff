//! Expresses the sign of `p + q·√d` without the square root, as virtual substitution does.

use super::{Formula, Signs};
use crate::algebra::Poly;
use crate::budget::Limited;

impl Formula {
    /// The formula that says that the sign of `p + q·√d` is one of `signs`. The caller guarantees that `d ≥ 0`, and
    /// that `norm` has the sign of `p² - q²·d`. For an equation or a disequation, only the zeros of `norm` and the sign
    /// of `p·q` matter.
    pub fn surd(p: Poly, q: Poly, norm: Poly, signs: Signs) -> Limited<Formula> {
        debug_assert!(signs != Signs::NONE && signs != Signs::ANY);
        let weak = if signs.contains(0) { signs } else { !signs };
        let holds = if weak == Signs::EQ {
            Formula::sign(norm, Signs::EQ).and(&Formula::sign(p.checked_mul(&q)?, Signs::LE))
        } else {
            let by_p = Formula::sign(p, weak).and(&Formula::sign(norm.clone(), Signs::GE));
            by_p.or(&Formula::sign(q, weak).and(&Formula::sign(norm, Signs::LE)))
        };
        Ok(if weak == signs { holds } else { holds.negated() })
    }
}
