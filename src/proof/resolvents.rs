//! Identities for atoms that leave a variable no value, where they are lines and parabolas in it, or one is a linear
//! equation. The other atoms give the signs of slopes, discriminants and resultants, or of their factors.
//!
//! Where no one identity does, the cases are the signs of the parabolas' slopes and of their remainders.

use super::{Expression, Rule, Step};
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, Prim, Signs};

/// The most polynomials whose signs make cases.
const MAX_SPLITS: usize = 5;

/// The polynomial of an atom without its leading terms that are known to be zero.
struct Curve {
    /// The constant first.
    coefficients: Vec<Poly>,
    /// Equal to their sum, with the signs of the atom.
    whole: Expression,
}

struct Resolver<'a> {
    var: Var,
    atoms: Vec<Atom>,
    budget: &'a Budget,
    steps: Vec<Step>,
}

impl Curve {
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

    /// What is left of two parabolas once their squares cancel.
    fn remainder(&self, other: &Curve, var: Var) -> Limited<Poly> {
        Ok(&self.poly(var).checked_mul(other.leading())? - &other.poly(var).checked_mul(self.leading())?)
    }

    /// The coefficients of `slope^degree · self` in the powers of a line.
    fn around(&self, line: &Curve, var: Var) -> Limited<Vec<Poly>> {
        let shifted = &Poly::var(var) - &line.coefficients[0];
        let mut sum = Poly::zero();
        for (at, coefficient) in (0..).zip(self.coefficients.iter().rev()) {
            sum = &sum.checked_mul(&shifted)? + &coefficient.checked_mul(&line.leading().checked_pow(at)?)?;
        }
        Ok(sum.coefficients_in(var))
    }
}

impl Resolver<'_> {
    /// A polynomial in the form in which the atoms tell the most of its sign.
    fn known(&self, poly: &Poly) -> Expression {
        let whole = Expression::from(poly.clone());
        if poly.is_constant() || whole.signs(&self.atoms) != Signs::ANY {
            return whole;
        }
        Expression::factored(poly, &Prim::new(poly.clone()).0.factors(self.budget))
    }

    fn curves(&self) -> Vec<Curve> {
        let curve = |atom: &Atom| {
            let mut coefficients = atom.poly.coefficients_in(self.var);
            let mut whole = Expression::from(&atom.poly);
            while let [_, .., leading] = &coefficients[..]
                && let zero = self.known(leading)
                && zero.signs(&self.atoms) == Signs::EQ
            {
                coefficients.pop();
                whole = whole.minus(zero.times(Poly::term(Mono::power(self.var, coefficients.len() as u32), Rat::ONE)));
            }
            Curve { coefficients, whole }
        };
        self.atoms.iter().filter(|atom| atom.poly.has(self.var)).map(curve).collect()
    }

    /// Expressions that are zero, for one curve.
    fn of_one(&self, curve: &Curve) -> Limited<Vec<Expression>> {
        Ok(match &curve.coefficients[..] {
            [constant] => vec![curve.whole.clone().minus(self.known(constant))],
            [c, b, a] => {
                let four = Rat::from(4);
                let discriminant = &b.checked_mul(b)? - &a.checked_mul(c)?.scaled(&four);
                let square = Expression::from(curve.poly(self.var).derivative(self.var)).power(2);
                vec![
                    self.known(&a.scaled(&four))
                        .times(curve.whole.clone())
                        .minus(square)
                        .plus(self.known(&discriminant)),
                ]
            }
            _ => vec![],
        })
    }

    /// Taylor's formula for a curve, from the root of a line and towards it.
    fn of_line(&self, line: &Curve, curve: &Curve) -> Limited<Vec<Expression>> {
        let is_equation = line.whole.signs(&self.atoms) == Signs::EQ;
        if curve.degree() == 0 || curve.degree() > 2 && !is_equation {
            return Ok(vec![]);
        }
        let slope = self.known(line.leading());
        let scaled = slope.clone().power(curve.degree() as u32).times(curve.whole.clone());
        let coefficients = curve.around(line, self.var)?;
        let term = |(k, coefficient): (u32, &Poly)| {
            let factor = if is_equation && k > 0 { coefficient.clone().into() } else { self.known(coefficient) };
            factor.times(line.whole.clone().power(k))
        };
        let mut found = vec![scaled.clone().minus(Expression::Sum((0..).zip(&coefficients).map(term).collect()))];
        if curve.degree() == 2 {
            let first = slope.times(curve.poly(self.var).derivative(self.var)).times(line.whole.clone());
            let second = self.known(curve.leading()).times(line.whole.clone().power(2));
            let at_root = self.known(coefficients.first().unwrap_or(&Poly::zero()));
            found.push(scaled.minus(first).plus(second).minus(at_root));
        }
        Ok(found)
    }

    fn of_two(&self, first: &Curve, second: &Curve) -> Limited<Vec<Expression>> {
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

    fn identity(&self) -> Limited<Option<Expression>> {
        let curves = self.curves();
        for (i, first) in curves.iter().enumerate() {
            for (j, second) in curves.iter().enumerate() {
                self.budget.check()?;
                let zeros = if i == j { self.of_one(first)? } else { self.of_two(first, second)? };
                if let Some(zero) = zeros.into_iter().find(|zero| !zero.signs(&self.atoms).contains(0)) {
                    return Ok(Some(zero));
                }
            }
        }
        Ok(None)
    }

    /// Adds the steps against the atoms, with the signs of `splits` as further cases. Returns whether it could.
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

/// Steps of which the last is against the atoms.
pub fn by_resolvents(atoms: &[Atom], var: Var, budget: &Budget) -> Limited<Option<Vec<Step>>> {
    let mut resolver = Resolver { var, atoms: atoms.to_vec(), budget, steps: vec![] };
    let parabolas: Vec<Curve> = resolver.curves().into_iter().filter(|curve| curve.degree() == 2).collect();
    let mut lines: Vec<Poly> = parabolas.iter().map(|curve| curve.poly(var).derivative(var)).collect();
    for (at, first) in parabolas.iter().enumerate() {
        for second in &parabolas[..at] {
            lines.push(first.remainder(second, var)?);
        }
    }
    let splits =
        lines.into_iter().filter(|line| line.degree_in(var) > 0).take(MAX_SPLITS).map(|line| Prim::new(line).0);
    Ok(resolver.refute(&splits.collect::<Vec<_>>())?.then_some(resolver.steps))
}
