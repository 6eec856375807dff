//! Quantifiers: around any conjuncts, over polynomials with parameters, and in linear alternations.

use super::Generator;
use super::terms::RELATIONS;
use crate::term::{Name, Term, apply, bind, ratio, whole};

const ORDER: &[&str] = &["<", "<=", ">", ">="];

impl Generator {
    /// Says that the conjuncts have a solution in the block, or that they have none.
    fn closed(&mut self, block: &[Name], mut conjuncts: Vec<Term>) -> Term {
        match self.rng.u8(..10) {
            0..3 => bind("exists", block, apply("and", conjuncts)),
            3..6 => bind("exists", block, apply("and", conjuncts)).negated(),
            6 => apply("=", [self.literal(), bind("exists", block, apply("and", conjuncts))]),
            _ => {
                let conclusion = apply("and", conjuncts.pop()).negated();
                bind("forall", block, apply("=>", [apply("and", conjuncts), conclusion]))
            }
        }
    }

    /// Binds some of the variables, in one block or two. A bound name may also occur free.
    pub(super) fn quantified(&mut self, mut conjuncts: Vec<Term>) -> Vec<Term> {
        let mut names = self.vars.clone();
        if self.chance(50) {
            self.rng.shuffle(&mut names);
        }
        let (bound, free) = names.split_at(self.rng.usize(1..=names.len()));
        let mut outside: Vec<Term> =
            conjuncts.extract_if(.., |part| !part.free().iter().any(|name| bound.contains(name))).collect();
        if conjuncts.len() > 2 && self.chance(10) {
            outside.extend(conjuncts.pop());
        }
        let (outer, inner) = bound.split_at(if self.chance(35) { self.rng.usize(..bound.len()) } else { 0 });
        let inner = [inner, if self.chance(10) { &["p"] } else { &[] }].concat();
        let mut formula = self.closed(&inner, conjuncts);
        if !outer.is_empty() {
            formula = bind(self.pick(&["exists", "forall", "forall"]), outer, formula);
        }
        let free: Vec<Term> = free.iter().map(|name| Term::Var(name)).collect();
        [vec![formula], outside, self.pins(&free, 30)].concat()
    }

    /// A polynomial of this degree in one variable. Coefficients with a parameter can vanish, the leading one too.
    fn univariate(&mut self, var: &Term, degree: usize, parameters: &[Term]) -> Term {
        let mut summands = vec![];
        for power in (0..=degree).rev() {
            if power == degree || self.chance(if power == 0 { 85 } else { 55 }) {
                let parameter = self.pick(parameters);
                let coefficient = match self.rng.u8(..10) {
                    0..3 => parameter,
                    3 => self.centred(parameter),
                    4 | 5 if power == degree && degree <= 2 => self.centred(parameter),
                    _ => Term::Number(self.number()),
                };
                summands.push(apply("*", [vec![coefficient], vec![var.clone(); power]].concat()));
            }
        }
        apply("+", summands)
    }

    /// A quadratic inequality that is linear at the point, and has its boundary there.
    fn degenerate(&mut self, var: &Term, parameters: &[Term]) -> Term {
        let parameter = self.pick(parameters);
        let square = apply("*", [self.centred(parameter), var.clone(), var.clone()]);
        let sum = apply("+", [square, var.clone().times(self.number())]);
        apply(self.pick(ORDER), [self.centred(sum), whole(0)])
    }

    /// Cuts off one end of the line, so that the value at infinity does not settle the block.
    fn limit(&mut self, var: &Term, parameters: &[Term]) -> Term {
        match self.rng.u8(..3) {
            0 => self.degenerate(var, parameters),
            1 => apply(self.pick(ORDER), [var.clone(), self.pick(parameters)]),
            _ => apply(self.pick(ORDER), [var.clone(), Term::Number(self.number())]),
        }
    }

    /// One bound variable, or two, in the shapes that virtual substitution, disequations and root counting take.
    pub(super) fn block(&mut self) -> Vec<Term> {
        let vars = self.variables(&[2, 2, 3]);
        let (var, parameters) = (&vars[0], &vars[1..]);
        let atom = |g: &mut Generator, degrees: &[usize], relations: &[&'static str]| {
            let degree = g.pick(degrees);
            let polynomial = g.univariate(var, degree, parameters);
            let bound = if g.chance(40) { g.value(&polynomial) } else { ratio(0, 1) };
            apply(g.pick(relations), [polynomial, Term::Number(bound)])
        };
        let (first, rest) = match self.rng.u8(..13) {
            0..2 => (atom(self, &[2], ORDER), self.several(1, 2, |g| atom(g, &[1, 1, 2], ORDER))),
            10.. => (self.degenerate(var, parameters), self.several(1, 2, |g| g.limit(var, parameters))),
            2 | 3 => (self.formula(1, &|g| atom(g, &[1, 2], RELATIONS)), vec![atom(self, &[1, 2], RELATIONS)]),
            4 => (atom(self, &[1, 2, 2], &["="]), self.several(1, 2, |g| atom(g, &[1, 2, 3], RELATIONS))),
            5 | 6 => (
                atom(self, &[2, 3, 4], &["=", "=", "distinct", ">"]),
                self.several(1, 2, |g| atom(g, &[1, 2, 3], &["distinct"])),
            ),
            7 | 8 => (atom(self, &[3, 3, 4], &["="]), self.several(0, 1, |g| atom(g, &[1, 1, 2], RELATIONS))),
            _ => (atom(self, &[3, 4], ORDER), self.several(0, 1, |g| atom(g, &[1], ORDER))),
        };
        let bound = if vars.len() == 3 && self.chance(25) { 2 } else { 1 };
        let block = self.vars[..bound].to_vec();
        [vec![self.closed(&block, [vec![first], rest].concat())], self.pins(&vars[bound..], 35)].concat()
    }

    /// Linear atoms under up to three alternating blocks, with further atoms between the blocks.
    pub(super) fn alternation(&mut self) -> Vec<Term> {
        let (vars, mut names) = (self.variables(&[2, 3, 3, 4, 4]), self.vars.clone());
        let leaf = |g: &mut Generator| {
            let term = g.related(&vars, 1);
            if g.chance(6) { g.literal() } else { g.atom(term) }
        };
        let parts = if self.chance(30) { self.squeezed(&vars, 1) } else { self.several(2, 3, |g| g.formula(2, &leaf)) };
        let mut formula = apply(self.pick(&["and", "and", "or"]), parts);
        let mut quantifiers = self.pick(&[["exists", "forall"], ["exists", "forall"], ["forall", "exists"]]);
        for _ in 0..self.rng.usize(1..=3) {
            let block = names.split_off(names.len().saturating_sub(self.pick(&[1, 1, 2])));
            formula = bind(quantifiers[0], &block, formula);
            quantifiers.reverse();
            if names.is_empty() {
                break;
            }
            if self.chance(40) {
                let term = self.polynomial(&vars[..names.len()], 1);
                formula = apply(self.pick(&["and", "or"]), [self.atom(term), formula]);
            }
        }
        vec![formula]
    }
}
