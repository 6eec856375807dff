//! The signs that a reader can see, given some atoms.

use crate::algebra::{Mono, Poly, Rat, Var};
use crate::formula::{Atom, Formula, Prim, Signs};
use crate::proof::{Expression, Mean};

/// The value of an expression where all variables are zero, or `None` for an inequality of the means that is malformed.
fn constant_term(expression: &Expression) -> Option<Rat> {
    match expression {
        Expression::Poly(poly) => Some(poly.constant_term()),
        Expression::Sum(parts) => parts.iter().try_fold(Rat::ZERO, |sum, own| Some(&sum + &constant_term(own)?)),
        Expression::Product(parts) => parts.iter().try_fold(Rat::ONE, |all, own| Some(&all * &constant_term(own)?)),
        Expression::Power(base, exponent) => Some(constant_term(base)?.pow(*exponent)),
        Expression::Gram(basis, lower) => {
            let roots: Vec<_> =
                basis.iter().map(Poly::constant_term).enumerate().filter(|own| !own.1.is_zero()).collect();
            let pairs = roots.iter().flat_map(|first| roots.iter().map(move |second| (first, second)));
            Some(pairs.fold(Rat::ZERO, |sum, ((i, x), (j, y))| &sum + &(&lower[*i.max(j)][*i.min(j)] * &(x * y))))
        }
        Expression::Mean(mean) => Some(mean_poly(mean)?.constant_term()),
    }
}

/// The polynomial that an inequality of the means shows to be nonnegative.
pub fn mean_poly(Mean { bases, middle, terms }: &Mean) -> Option<Poly> {
    let product = |weight: &Rat, exponents: &[u32]| {
        let mut powers = bases.iter().zip(exponents);
        powers
            .try_fold(Poly::constant(weight.clone()), |all, (base, own)| all.checked_mul(&base.checked_pow(*own)?))
            .ok()
    };
    let total = terms.iter().fold(Rat::ZERO, |sum, term| &sum + &term.0);
    let average = |at: usize| {
        let sum = terms.iter().fold(Rat::ZERO, |sum, (weight, own)| &sum + &(weight * &i64::from(own[at]).into()));
        u32::try_from((&sum / &total).num().small()?).ok()
    };
    let exponents: Vec<u32> = (0..bases.len()).map(average).collect::<Option<_>>()?;
    terms.iter().try_fold(product(middle, &exponents)?, |sum, (weight, own)| Some(&sum + &product(weight, own)?))
}

/// A minimal subset of the items that `suffices`, in which earlier items are preferred. It is `None` if all of them
/// together do not suffice.
pub fn minimal<T: Clone>(mut items: Vec<T>, suffices: impl Fn(&[T]) -> bool) -> Option<Vec<T>> {
    suffices(&items).then_some(())?;
    for at in (0..items.len()).rev() {
        let item = items.remove(at);
        if !suffices(&items) {
            items.insert(at, item);
        }
    }
    Some(items)
}

/// The atoms under which the signs of an identity are read.
pub struct KnownSigns(pub Vec<Atom>);

impl KnownSigns {
    /// The atoms among these formulas.
    pub fn of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> KnownSigns {
        KnownSigns(formulas.into_iter().filter_map(Formula::as_atom).cloned().collect())
    }

    /// The signs that the atoms on this very polynomial allow.
    pub fn stated(&self, poly: &Poly) -> Signs {
        if poly.is_constant() {
            return Signs::ANY;
        }
        let (poly, sign) = Prim::new(poly.clone());
        self.0.iter().filter(|atom| atom.poly == poly).fold(Signs::ANY, |all, atom| all & atom.signs).times(sign)
    }

    pub fn of_mono(&self, mono: &Mono) -> Signs {
        let of_var = |var: Var| self.stated(&Poly::var(var));
        mono.powers().iter().fold(Signs::GT, |signs, &(var, exponent)| signs * of_var(var).pow(exponent))
    }

    /// The signs that follow from those of the terms.
    pub fn termwise(&self, poly: &Poly) -> Signs {
        poly.terms().iter().fold(Signs::EQ, |signs, (mono, own)| signs + self.of_mono(mono).times(own.sign()))
    }

    fn of_expression(&self, expression: &Expression) -> Signs {
        match expression {
            Expression::Poly(poly) => self.stated(poly) & self.termwise(poly),
            Expression::Sum(parts) => parts.iter().fold(Signs::EQ, |signs, own| signs + self.of_expression(own)),
            Expression::Product(parts) => parts.iter().fold(Signs::GT, |signs, own| signs * self.of_expression(own)),
            Expression::Power(base, exponent) => self.of_expression(base).pow(*exponent),
            Expression::Gram(..) => Signs::GE,
            Expression::Mean(mean) => mean_poly(mean).map_or(Signs::ANY, |poly| self.of_mean(&poly)),
        }
    }

    /// The signs of a polynomial to which the inequality of the means applies if its outer terms are not negative. Its
    /// one middle term is never known to be nonnegative, since the inequality would not be needed then.
    pub fn of_mean(&self, poly: &Poly) -> Signs {
        let open = poly.terms().iter().filter(|(mono, own)| !self.of_mono(mono).times(own.sign()).implies(Signs::GE));
        if open.count() <= 1 { Signs::GE } else { Signs::ANY }
    }

    /// Whether the signs of the parts of an expression, which expands to a number, exclude that number.
    pub fn contradict(&self, expression: &Expression) -> bool {
        constant_term(expression).is_some_and(|value| !self.of_expression(expression).contains(value.sign()))
    }
}
