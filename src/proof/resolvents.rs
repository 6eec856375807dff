//! Proves MCSAT explanations by polynomial identities, for atoms that have no solution in one variable.
//!
//! It covers conflicts between atoms of degree at most two in that variable, and between a linear equation and an atom
//! of any degree. The remaining atoms must give the signs of the leading coefficients, discriminants and resultants, or
//! of their factors. For example, `4a(ax² + bx + c) - (2ax + b)² + (b² - 4ac) = 0` refutes `ax² + bx + c ≤ 0` where
//! `a > 0` and `b² - 4ac < 0`.
//!
//! If no single identity suffices, the proof splits on the signs of the derivatives of the quadratics and of their
//! pairwise pseudo-remainders.

use super::{Expression, Rule, Step};
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Prim, Signs};

/// The most polynomials on whose signs a proof splits.
const MAX_SPLITS: usize = 5;

/// The polynomial of an atom as a polynomial in the variable, without the leading terms that are known to vanish.
struct Reductum {
    /// The coefficients, by ascending degree.
    coefficients: Vec<Poly>,
    /// An expression that expands to the reductum, and whose signs are those that the atom allows.
    whole: Expression,
}

struct Resolver<'a> {
    var: Var,
    atoms: Vec<Atom>,
    budget: &'a Budget,
    steps: Vec<Step>,
}

impl Reductum {
    fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    fn leading(&self) -> &Poly {
        &self.coefficients[self.degree()]
    }

    fn poly(&self, var: Var) -> Poly {
        let raised = (0..).zip(&self.coefficients).map(|(k, own)| own.times_term(&Mono::power(var, k), &Rat::ONE));
        raised.fold(Poly::zero(), |sum, term| &sum + &term)
    }

    /// The pseudo-remainder `lc(other) · self - lc(self) · other` of two quadratics, which has degree at most one.
    fn remainder(&self, other: &Reductum, var: Var) -> Limited<Poly> {
        debug_assert!(self.degree() == 2 && other.degree() == 2);
        Ok(&self.poly(var).checked_mul(other.leading())? - &other.poly(var).checked_mul(self.leading())?)
    }

    /// For a linear polynomial `line = ax + b`, the coefficients `cₖ` with `a^degree · self = Σ cₖ · lineᵏ`.
    fn around(&self, line: &Reductum, var: Var) -> Limited<Vec<Poly>> {
        debug_assert_eq!(line.degree(), 1);
        let shifted = &Poly::var(var) - &line.coefficients[0];
        let mut sum = Poly::zero();
        for (at, coefficient) in (0..).zip(self.coefficients.iter().rev()) {
            sum = &sum.checked_mul(&shifted)? + &coefficient.checked_mul(&line.leading().checked_pow(at)?)?;
        }
        Ok(sum.coefficients_in(var))
    }
}

impl Resolver<'_> {
    /// The polynomial as an expression: whole if the atoms constrain its sign, and otherwise factored, since they may
    /// constrain the signs of its factors.
    fn known(&self, poly: &Poly) -> Expression {
        let whole = Expression::from(poly.clone());
        if poly.is_constant() || whole.signs(&self.atoms) != Signs::ANY {
            return whole;
        }
        Expression::factored(poly, &Prim::new(poly.clone()).0.factors(self.budget))
    }

    fn reducta(&self) -> Vec<Reductum> {
        let reductum = |atom: &Atom| {
            let mut coefficients = atom.poly.coefficients_in(self.var);
            let mut whole = Expression::from(&atom.poly);
            while let [_, .., leading] = &coefficients[..]
                && let zero = self.known(leading)
                && zero.signs(&self.atoms) == Signs::EQ
            {
                coefficients.pop();
                whole = whole.minus(zero.times(Poly::term(Mono::power(self.var, coefficients.len() as u32), Rat::ONE)));
            }
            Reductum { coefficients, whole }
        };
        self.atoms.iter().filter(|atom| atom.poly.has(self.var)).map(reductum).collect()
    }

    /// Candidate identities for one atom, each of which expands to zero. For a quadratic this completes the square.
    fn of_one(&self, reductum: &Reductum) -> Limited<Vec<Expression>> {
        Ok(match &reductum.coefficients[..] {
            [constant] => vec![reductum.whole.clone().minus(self.known(constant))],
            [c, b, a] => {
                let four = Rat::from(4);
                let discriminant = &b.checked_mul(b)? - &a.checked_mul(c)?.scaled(&four);
                let square = Expression::from(reductum.poly(self.var).derivative(self.var)).power(2);
                vec![
                    self.known(&a.scaled(&four))
                        .times(reductum.whole.clone())
                        .minus(square)
                        .plus(self.known(&discriminant)),
                ]
            }
            _ => vec![],
        })
    }

    /// Candidate identities for a linear atom and another atom: the Taylor expansion of the other polynomial at the
    /// root of the linear one, and for a quadratic also the expansion of its value at that root around the variable.
    fn of_line(&self, line: &Reductum, reductum: &Reductum) -> Limited<Vec<Expression>> {
        let is_equation = line.whole.signs(&self.atoms) == Signs::EQ;
        if reductum.degree() == 0 || reductum.degree() > 2 && !is_equation {
            return Ok(vec![]);
        }
        let slope = self.known(line.leading());
        let scaled = slope.clone().power(reductum.degree() as u32).times(reductum.whole.clone());
        let coefficients = reductum.around(line, self.var)?;
        let term = |(k, coefficient): (u32, &Poly)| {
            let factor = if is_equation && k > 0 { coefficient.clone().into() } else { self.known(coefficient) };
            factor.times(line.whole.clone().power(k))
        };
        let mut found = vec![scaled.clone().minus(Expression::Sum((0..).zip(&coefficients).map(term).collect()))];
        if reductum.degree() == 2 {
            let first = slope.times(reductum.poly(self.var).derivative(self.var)).times(line.whole.clone());
            let second = self.known(reductum.leading()).times(line.whole.clone().power(2));
            let at_root = self.known(coefficients.first().unwrap_or(&Poly::zero()));
            found.push(scaled.minus(first).plus(second).minus(at_root));
        }
        Ok(found)
    }

    fn of_two(&self, first: &Reductum, second: &Reductum) -> Limited<Vec<Expression>> {
        match (first.degree(), second.degree()) {
            (1, _) => self.of_line(first, second),
            (2, 2) => {
                let [a, b] = [(first, second), (second, first)]
                    .map(|(own, other)| own.whole.clone().times(self.known(other.leading())));
                Ok(vec![a.minus(b).minus(self.known(&first.remainder(second, self.var)?))])
            }
            _ => Ok(vec![]),
        }
    }

    /// Finds an expression that expands to zero although the atoms imply that it is not zero.
    fn identity(&self) -> Limited<Option<Expression>> {
        let reducta = self.reducta();
        for (i, first) in reducta.iter().enumerate() {
            for (j, second) in reducta.iter().enumerate() {
                self.budget.check()?;
                let zeros = if i == j { self.of_one(first)? } else { self.of_two(first, second)? };
                if let Some(zero) = zeros.into_iter().find(|zero| !zero.signs(&self.atoms).contains(0)) {
                    return Ok(Some(zero));
                }
            }
        }
        Ok(None)
    }

    /// Adds steps that refute the atoms, splitting on the signs of `splits` as needed. Returns whether it succeeded.
    fn refute(&mut self, splits: &[Prim]) -> Limited<bool> {
        let hypotheses: Vec<Formula> = self.atoms.iter().cloned().map(Formula::from).collect();
        if Formula::all(hypotheses.iter().cloned()) == false.into() {
            return Ok(true);
        }
        if let Some(identity) = self.identity()? {
            self.steps.push(Step::against(hypotheses, Rule::Identity(identity)));
            return Ok(true);
        }
        let Some((poly, others)) = splits.split_first() else { return Ok(false) };
        for signs in [Signs::LT, Signs::EQ, Signs::GT] {
            self.atoms.push(Atom { poly: poly.clone(), signs });
            if !self.refute(others)? {
                return Ok(false);
            }
            self.atoms.pop();
        }
        self.steps.push(Step::against(hypotheses, Rule::Propagation(vec![])));
        Ok(true)
    }
}

/// Tries to refute the conjunction of the atoms by eliminating `var`. The clause of each returned step is valid, and
/// the last clause negates the atoms. There are no steps if the atoms on one polynomial already contradict each other.
/// The method is incomplete, so `None` does not mean that the atoms have a solution.
pub fn by_resolvents(atoms: &[Atom], var: Var, budget: &Budget) -> Limited<Option<Vec<Step>>> {
    let mut resolver = Resolver { var, atoms: atoms.to_vec(), budget, steps: vec![] };
    let quadratics: Vec<Reductum> = resolver.reducta().into_iter().filter(|reductum| reductum.degree() == 2).collect();
    let mut lines: Vec<Poly> = quadratics.iter().map(|reductum| reductum.poly(var).derivative(var)).collect();
    for (at, first) in quadratics.iter().enumerate() {
        for second in &quadratics[..at] {
            lines.push(first.remainder(second, var)?);
        }
    }
    let splits =
        lines.into_iter().filter(|line| line.degree_in(var) > 0).take(MAX_SPLITS).map(|line| Prim::new(line).0);
    Ok(resolver.refute(&splits.collect::<Vec<_>>())?.then_some(resolver.steps))
}
