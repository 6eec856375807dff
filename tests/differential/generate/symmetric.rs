//! Planted symmetries: formulas over the invariants of a group, which one further atom sometimes breaks.

use super::Generator;
use crate::term::{Term, apply, ratio, whole};

pub(super) fn dot(a: &[Term], b: &[Term]) -> Term {
    apply("+", a.iter().zip(b).map(|(a, b)| apply("*", [a.clone(), b.clone()])))
}

impl Generator {
    /// Leaves the symmetry alone, breaks it, or confines it to one disjunct.
    fn disturbed(&mut self, mut conjuncts: Vec<Term>, vars: &[Term]) -> Vec<Term> {
        let degree = self.pick(&[1, 1, 2]);
        let term = self.related(vars, degree);
        let breaker = self.atom(term);
        match self.rng.u8(..10) {
            0 | 1 => conjuncts.push(breaker),
            2 => {
                let inner = apply("and", conjuncts.split_off(conjuncts.len() / 2));
                conjuncts.push(apply("or", [inner, breaker]));
            }
            _ => {}
        }
        conjuncts
    }

    fn over(&mut self, invariants: &[Term], degree: usize) -> Vec<Term> {
        let leaf = |g: &mut Generator| {
            let term = g.related(invariants, degree);
            g.atom(term)
        };
        let conjuncts = match self.chance(40) {
            true => self.squeezed(invariants, 1),
            false => self.several(1, 2, |g| g.formula(1, &leaf)),
        };
        self.pool.clear();
        [conjuncts, self.pins(invariants, 35)].concat()
    }

    /// Every polynomial is homogeneous for one vector of weights.
    pub(super) fn scaled(&mut self) -> Vec<Term> {
        let vars = self.variables(&[2, 2, 3, 3, 4]);
        let mut monomials = vec![(vec![], 0)];
        for var in &vars {
            let weight = self.pick(&[1, 1, 1, 1, 2, 2, 3, -1, 0]);
            for (mut factors, mut total) in monomials.clone() {
                while factors.len() < if vars.len() > 3 { 2 } else { 3 } {
                    factors.push(var.clone());
                    total += weight;
                    monomials.push((factors.clone(), total));
                }
            }
        }
        let leaf = |g: &mut Generator| {
            let total = g.pick(&monomials[1..]).1;
            let product = |factors: &[Term]| apply("*", [factors, &[whole(1)]].concat());
            let alike: Vec<Term> = monomials.iter().filter(|m| m.1 == total).map(|m| product(&m.0)).collect();
            let (sum, last) = (g.polynomial(&alike, 1), g.pick(&alike));
            let (excess, unit) = (g.value(&sum), g.value(&last));
            let vanishes = unit != ratio(0, 1) && g.chance(50);
            g.sign(if vanishes { sum.minus(last.times(excess / unit)) } else { sum })
        };
        let mut conjuncts = self.several(2, 4, |g| if g.chance(25) { g.formula(1, &leaf) } else { leaf(g) });
        conjuncts.extend(self.some(&vars, 30).into_iter().map(|var| self.sign(var)));
        self.disturbed(conjuncts, &vars)
    }

    pub(super) fn translated(&mut self) -> Vec<Term> {
        let vars = self.variables(&[2, 3, 3, 4]);
        let difference = |pair: &[Term]| pair[0].clone().minus(pair[1].clone().times(self.number()));
        let invariants: Vec<Term> = vars.windows(2).map(difference).collect();
        let degree = self.pick(&[1, 2, 2]);
        let conjuncts = self.over(&invariants, if vars.len() > 3 { 1 } else { degree });
        self.disturbed(conjuncts, &vars)
    }

    /// One or two points in the plane or in space, sometimes about another centre, and sometimes with a scalar.
    pub(super) fn rotated(&mut self) -> Vec<Term> {
        let (dimension, points) = self.pick(&[(2, 1), (2, 1), (2, 2), (2, 2), (2, 2), (3, 1), (3, 1), (3, 2)]);
        let count = dimension * points + usize::from(points == 1 && self.chance(60));
        let vars = self.variables(&[count]);
        let centre: Vec<Term> = (0..dimension).map(|_| Term::Number(self.number())).collect();
        let is_shifted = self.chance(25);
        let offset = |(var, centre): (&Term, &Term)| match is_shifted {
            true => var.clone().minus(centre.clone()),
            false => var.clone(),
        };
        let offsets: Vec<Term> = vars.iter().zip(centre.iter().cycle()).take(dimension * points).map(offset).collect();
        let (a, b) = offsets.split_at(dimension);
        let mut invariants = [&[dot(a, a)], &vars[offsets.len()..]].concat();
        if points == 2 {
            invariants.extend([dot(a, b), dot(b, b)]);
        }
        // The cross product tells a rotation from a reflection.
        if let ([a0, a1], [b0, b1]) = (a, b) {
            invariants.push(apply("*", [a0.clone(), b1.clone()]).minus(apply("*", [a1.clone(), b0.clone()])));
        }
        let conjuncts = match points {
            1 => self.over(&invariants, 2),
            _ => {
                let chosen = self.several(2, 3, |g| g.pick(&invariants));
                self.pins(&chosen, 100)
            }
        };
        self.disturbed(conjuncts, &vars)
    }

    /// Some variables change sign together. An odd polynomial keeps that only in an equation or a disequation.
    pub(super) fn flipped(&mut self) -> Vec<Term> {
        let vars = self.variables(&[2, 2, 3]);
        let (odd, even) = vars.split_at(self.rng.usize(1..=vars.len()));
        let products = self.several(2, 3, |g| apply("*", [g.pick(odd), g.pick(odd)]));
        let invariants = [&products, even].concat();
        let mut conjuncts = self.over(&invariants, 1);
        if self.chance(50) {
            let cubic = apply("*", [self.pick(odd), self.pick(&invariants)]);
            conjuncts.push(apply(self.pick(&["=", "=", "distinct", "<"]), [cubic, self.polynomial(odd, 1)]));
        }
        self.disturbed(conjuncts, &vars)
    }

    /// Formulas with their images under a swap, a cycle, or both. A cycle alone does not allow sorting.
    pub(super) fn swapped(&mut self) -> Vec<Term> {
        let (vars, names) = (self.variables(&[2, 3, 3]), self.vars.clone());
        let orders: &[[usize; 3]] = match self.rng.u8(..4) {
            0 if vars.len() == 3 => &[[1, 2, 0], [2, 0, 1]],
            1 if vars.len() == 3 => &[[1, 2, 0], [2, 0, 1], [1, 0, 2], [0, 2, 1], [2, 1, 0]],
            _ => &[[1, 0, 2]],
        };
        let mut conjuncts = vec![];
        for _ in 0..self.rng.usize(1..=if orders.len() > 2 { 1 } else { 3 }) {
            let term = self.related(&vars, 2);
            let atom = self.atom(term);
            let image = |order: &[usize; 3]| {
                atom.replaced(&|name| vars[order[names.iter().take_while(|other| **other != name).count()]].clone())
            };
            let orbit: Vec<Term> = orders.iter().map(image).chain([atom.clone()]).collect();
            conjuncts.push(apply(self.pick(&["and", "or"]), orbit));
        }
        conjuncts.extend(self.pins(&[apply("+", vars.clone()), apply("*", vars.clone())], 60));
        conjuncts.extend(self.chance(30).then(|| apply("distinct", vars.clone())));
        self.disturbed(conjuncts, &vars)
    }
}
