//! Regions that meet in one point, or miss each other by one strict inequality or a tiny gap.

use super::Generator;
use crate::term::{Term, apply, ratio, whole};

impl Generator {
    /// Says that a term that vanishes at the point is not negative, or a little more or less than that.
    fn not_negative(&mut self, term: Term) -> Term {
        let (relation, bound) = match self.rng.u8(..20) {
            0..14 => (">=", ratio(0, 1)),
            14..17 => (">", ratio(0, 1)),
            17 => ("=", ratio(0, 1)),
            18 => (">=", self.gap()),
            _ => (">", -self.gap()),
        };
        apply(relation, [term, Term::Number(bound)])
    }

    /// Some polynomials in the terms are not negative, and a combination of them and of squares is not positive.
    pub(super) fn squeezed(&mut self, terms: &[Term], degree: usize) -> Vec<Term> {
        let vanishing = |g: &mut Generator, degree| {
            let polynomial = g.related(terms, degree);
            g.centred(polynomial)
        };
        let premises = self.several(1, 3, |g| vanishing(g, degree));
        let mut summands: Vec<Term> = premises.iter().map(|premise| premise.clone().times(self.positive())).collect();
        match self.rng.u8(..4) {
            0 | 1 if degree > 1 => summands.push(apply("*", [self.pick(terms), vanishing(self, 1)]).squared()),
            2 if degree > 1 => summands.push(apply("*", [self.pick(&premises), self.pick(&premises)])),
            _ => {}
        }
        if degree > 1 && self.chance(40) {
            summands.push(vanishing(self, 1).squared());
        }
        let closing = apply("-", [apply("+", summands)]);
        premises.into_iter().chain([closing]).map(|term| self.not_negative(term)).collect()
    }

    /// A ball with the point on its boundary, and a half-space or another ball that touches it there.
    fn tangent(&mut self, vars: &[Term]) -> Vec<Term> {
        let offsets: Vec<Term> = vars.iter().map(|var| self.centred(var.clone())).collect();
        let normal = apply("+", offsets.iter().map(|offset| offset.clone().times(self.number())));
        let distance = apply("+", offsets.into_iter().map(Term::squared));
        let bend = ratio(self.pick(&[0, 0, 1, 2, -1]), 2);
        let outside = apply("-", [apply("+", [normal.clone(), distance.clone().times(bend)])]);
        vec![self.not_negative(normal.minus(distance)), self.not_negative(outside)]
    }

    /// An irrational root, and a bound from its continued fraction.
    fn irrational(&mut self, vars: &[Term]) -> Vec<Term> {
        let (term, square) = (self.related(vars, 1), ratio(self.pick(&[2, 3, 5]), 1));
        let steps = self.rng.usize(1..if self.is_extreme { 60 } else { 8 });
        let near = (0..steps).fold(ratio(1, 1), |near, _| (&near + &square) / (near + ratio(1, 1)));
        vec![
            apply(self.pick(&["=", "=", "<=", ">="]), [term.clone().squared(), Term::Number(square)]),
            apply(self.pick(&["<", ">="]), [term.clone(), Term::Number(near)]),
            apply(">", [term, whole(0)]),
        ]
    }

    /// A curve with a pole at the point, where a leading coefficient vanishes.
    fn asymptote(&mut self, vars: &[Term]) -> Vec<Term> {
        let (across, along) = (self.centred(vars[0].clone()), vars[vars.len() - 1].clone());
        let product = apply("*", [across.clone(), self.pick(&[along.clone(), along.clone().squared()])]);
        let curve = apply(self.pick(&["<", "<=", ">", ">=", "="]), [product, Term::Number(self.number())]);
        [vec![curve], self.pins(&[across, along], 60)].concat()
    }

    pub(super) fn touching(&mut self) -> Vec<Term> {
        let vars = self.variables(&[1, 2, 2, 2, 3]);
        let mut conjuncts = match self.rng.u8(..10) {
            0 | 1 => self.squeezed(&vars, 1),
            2..5 => self.squeezed(&vars, 2),
            5 | 6 => self.tangent(&vars),
            7 => self.irrational(&vars),
            _ => self.asymptote(&vars),
        };
        let others = self.several(0, 2, |g| g.related(&vars, 2));
        conjuncts.extend(self.pins(&others, 70));
        conjuncts
    }

    /// A box with the point at a corner, and polynomials that have their boundary there.
    pub(super) fn boxed(&mut self) -> Vec<Term> {
        let (vars, mut conjuncts) = (self.variables(&[1, 2, 2, 3]), vec![]);
        for var in &vars {
            let inwards = self.centred(var.clone()).times(ratio(self.pick(&[1, -1]), 1));
            let width = Term::Number(self.positive());
            conjuncts.extend(self.chance(80).then(|| apply(self.pick(&["<", "<="]), [inwards.clone(), width])));
            conjuncts.push(self.not_negative(inwards));
        }
        let polynomials = self.several(1, 2, |g| g.polynomial(&vars, 3));
        [conjuncts, self.pins(&polynomials, 100)].concat()
    }
}
