//! Finds the signs of terms on one box, with the claims from which the checker gets the same signs.
//!
//! The methods are those of the [`SignProver`](crate::techniques::enclosures::derivatives::SignProver) that need no
//! limit: a term is simplified, enclosed by Taylor forms, and else compared with its value at a border.

use super::normal::{Fixed, Head, Normal, Normaliser};
use super::products::{self, Powers, powers_of};
use super::region::{CheckedBox, Evaluator, TaylorForm};
use crate::algebra::{DyadicInterval, Enclosure, FloatInterval, Mono, Poly, Rat, Var};
use crate::analysis::signs_of;
use crate::budget::{Budget, Limited, deeper, unless_given_up};
use crate::formula::{Elementary, Signs};
use crate::proof::{Claim, SignMethod};
use crate::techniques::enclosures::derivatives::{is_one_sided, strict};
use crate::techniques::enclosures::tuning::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A claim, after the claims that it uses.
pub struct Derivation(Claim, Premises);
pub type Premises = Vec<Rc<Derivation>>;

/// The signs of a term at the points of the box where it is defined. The checker finds them after the premises.
#[derive(Clone)]
pub struct Proved(pub Signs, pub Premises);

pub struct ClaimFinder<'a, 'b> {
    terms: &'a mut Normaliser<'b>,
    region: &'a CheckedBox,
    budget: &'a Budget,
    on_box: Evaluator<FloatInterval>,
    known: FxHashMap<Poly, Proved>,
    /// How many more times the mean value theorem may be applied to a term that is not linear.
    order: usize,
    /// Whether the current term stems from a derivative. Taylor forms of a high order are not worth their cost then.
    is_derivative: bool,
}

/// The claims of the derivations, each once and after those that it uses.
pub fn in_order(premises: &Premises) -> Vec<Claim> {
    fn add(premises: &Premises, seen: &mut FxHashSet<*const Derivation>, claims: &mut Vec<Claim>) {
        for derivation in premises {
            if seen.insert(Rc::as_ptr(derivation)) {
                deeper(|| add(&derivation.1, seen, claims));
                claims.push(derivation.0.clone());
            }
        }
    }
    let mut claims = vec![];
    add(premises, &mut FxHashSet::default(), &mut claims);
    claims
}

impl Proved {
    fn nothing() -> Proved {
        Proved(Signs::ANY, vec![])
    }

    fn by(term: &Poly, method: SignMethod, signs: Signs, premises: Premises) -> Proved {
        Proved(signs, vec![Rc::new(Derivation(Claim { term: term.clone(), method }, premises))])
    }

    /// Adds another result on the same term, if it says more.
    fn narrow(&mut self, other: Proved) {
        if other.0.implies(self.0) && other.0 != self.0 {
            *self = other;
        } else if !self.0.implies(other.0) {
            *self = Proved(self.0 & other.0, [&self.1[..], &other.1].concat());
        }
    }

    fn is_final(&self) -> bool {
        self.0.members().count() <= 1
    }
}

impl<'a, 'b> ClaimFinder<'a, 'b> {
    pub fn new(terms: &'a mut Normaliser<'b>, region: &'a CheckedBox, order: usize, budget: &'a Budget) -> Self {
        let (on_box, known) = (region.on_box(), FxHashMap::default());
        ClaimFinder { terms, region, budget, on_box, known, order, is_derivative: false }
    }

    fn normal(&mut self, term: &Poly) -> Limited<Rc<Normal>> {
        self.terms.normal(term, &Fixed::new(), self.budget)
    }

    /// Proves that each condition holds, and has only signs that are `allowed`.
    pub fn conditions(&mut self, conditions: &[(Poly, Signs)], allowed: Signs) -> Limited<Option<Premises>> {
        let mut premises = vec![];
        for (poly, signs) in conditions {
            let Some(own) = self.within(poly, *signs & allowed)? else { return Ok(None) };
            premises.extend(own);
        }
        Ok(Some(premises))
    }

    /// Proves that a term in normal form has only the wanted signs.
    pub fn within(&mut self, term: &Poly, wanted: Signs) -> Limited<Option<Premises>> {
        let (primitive, sign) = term.clone().primitive();
        if !term.is_constant() && self.enclosed(&primitive).times(sign).implies(wanted) {
            return Ok(Some(vec![]));
        }
        self.signs(term).map(|Proved(signs, premises)| signs.implies(wanted).then_some(premises))
    }

    fn enclosed(&mut self, primitive: &Poly) -> Signs {
        signs_of(&self.on_box.enclosure(primitive, self.terms))
    }

    fn signs(&mut self, term: &Poly) -> Limited<Proved> {
        if let Some(value) = term.as_constant() {
            return Ok(Proved(Signs::of(value.sign()), vec![]));
        }
        self.budget.check()?;
        let (term, sign) = term.clone().primitive();
        if !self.known.contains_key(&term) {
            let mut proved = Proved(self.enclosed(&term), vec![]);
            // A derivative can lead back to the same term, as for the sine.
            self.known.insert(term.clone(), proved.clone());
            if !proved.is_final() {
                unless_given_up(deeper(|| self.analyse(&term, &mut proved)))?;
                self.known.insert(term.clone(), proved);
            }
        }
        let Proved(signs, premises) = &self.known[&term];
        Ok(Proved(signs.times(sign), premises.clone()))
    }

    /// Narrows the signs of a primitive term by one method after another.
    fn analyse(&mut self, term: &Poly, proved: &mut Proved) -> Limited<()> {
        let normal = self.normal(term)?;
        let Some(mut defined) = self.conditions(&normal.conditions, Signs::ANY)? else { return Ok(()) };
        if let Some(var) = term.as_var() {
            if let Some(Proved(signs, premises)) = self.of_function(var)? {
                defined.extend(premises);
                proved.narrow(Proved::by(term, SignMethod::Function, signs, defined));
                return Ok(());
            }
        } else if let Some(powers) = self.simpler_product(term, &normal.inputs)? {
            proved.narrow(self.by_products(term, vec![powers], &defined)?);
            return Ok(());
        } else if is_one_sided(proved.0) {
            let summands = term.terms().iter().map(|(mono, own)| powers_of(mono, Poly::constant(own.clone())));
            proved.narrow(self.by_products(term, summands.collect(), &defined)?);
        }
        if !proved.is_final() && self.order > 0 {
            proved.narrow(self.by_squaring(term, &defined)?);
        }
        if proved.is_final() {
            return Ok(());
        }
        let Some(smooth) = self.conditions(&normal.conditions, Signs::NE)? else { return Ok(()) };
        let is_linear = term.degree() == 1 && term.vars().iter().all(|&var| self.is_affine(var));
        if let Some((signs, order)) = self.by_taylor_form(term, &normal.inputs, is_linear)? {
            proved.narrow(Proved::by(term, SignMethod::Taylor(order), signs, smooth.clone()));
        }
        for &input in &normal.inputs {
            if !is_one_sided(proved.0) && self.order > 0 {
                proved.narrow(self.by_isolating_a_function(term, input, &defined)?);
            }
            if !proved.is_final() && (self.order > 0 || is_linear) {
                proved.narrow(self.by_slope(term, input)?);
            }
        }
        Ok(())
    }

    /// Whether the variable is an input or a constant.
    fn is_affine(&mut self, var: Var) -> bool {
        self.terms.head(var).is_none() || self.normal(&Poly::var(var)).is_ok_and(|own| own.inputs.is_empty())
    }

    /// The signs of an application that follow from those of its argument.
    fn of_function(&mut self, var: Var) -> Limited<Option<Proved>> {
        Ok(Some(match self.terms.application(var) {
            Some((Head::Elementary(Elementary::Exp), _)) => Proved(Signs::GT, vec![]),
            Some((Head::Elementary(Elementary::Log), argument)) => self.signs(&(&argument - &Poly::constant(1)))?,
            Some((Head::Elementary(Elementary::Sin | Elementary::Cos), _)) | None => return Ok(None),
            Some((_, argument)) => self.signs(&argument)?,
        }))
    }

    fn simpler_product(&mut self, term: &Poly, inputs: &BTreeSet<Var>) -> Limited<Option<Powers>> {
        let mut found = products::simplified(term, self.terms, self.budget)?;
        if found.is_none() && (self.order > 0 || inputs.is_empty()) {
            found = products::without_least_exponential(term, &mut self.region.at_sample(inputs), self.terms)?;
        }
        Ok(if found.is_none() && self.order > 0 { products::factors(term, self.budget) } else { found })
    }

    /// Given: the term is the sum of the products, and `defined` shows that it is defined.
    fn by_products(&mut self, term: &Poly, products: Vec<Powers>, defined: &Premises) -> Limited<Proved> {
        let (mut sum, mut premises) = (Signs::EQ, defined.clone());
        for powers in &products {
            let mut product = Signs::GT;
            for (base, exponent) in powers {
                let conditions = &self.normal(base)?.conditions;
                let Some(defined) = self.conditions(conditions, Signs::ANY)? else { return Ok(Proved::nothing()) };
                let Proved(signs, own) = self.signs(base)?;
                product = product * signs.pow(*exponent);
                premises.extend(defined.into_iter().chain(own));
            }
            sum = sum + product;
        }
        Ok(Proved::by(term, SignMethod::Products(products), sum, premises))
    }

    /// The signs of `a + b·r`, for a square root `r` that comes near 0 or is unbounded, from those of `a² − b²·r²`.
    fn by_squaring(&mut self, term: &Poly, defined: &Premises) -> Limited<Proved> {
        let has_inverse = term.vars().into_iter().any(|var| self.is_inverse(var));
        for var in term.vars().into_iter().rev().filter(|_| !has_inverse) {
            let Some((Head::Root(2), radicand)) = self.terms.application(var) else { continue };
            let range = self.on_box.enclosure(&radicand, self.terms);
            let [a, b] = &term.coefficients_in(var)[..] else { continue };
            if range.low > 0.0 && range.is_bounded() {
                continue;
            }
            let summands = |b: Poly| vec![vec![(a.clone(), 1)], vec![(b, 1), (Poly::var(var), 1)]];
            let sum = self.by_products(term, summands(b.clone()), defined)?;
            let conjugate = a - &b.checked_mul(&Poly::var(var))?;
            let of_conjugate = self.by_products(&conjugate, summands(-b), defined)?;
            if is_one_sided(sum.0) || strict(of_conjugate.0).is_none() {
                return Ok(sum);
            }
            let (primitive, sign) = conjugate.clone().primitive();
            self.known.insert(primitive, Proved(of_conjugate.0.times(sign), of_conjugate.1));
            let norm = &a.checked_pow(2)? - &b.checked_pow(2)?.checked_mul(&radicand)?;
            let powers = vec![(norm, 1), (self.terms.reciprocal(&conjugate)?, 1)];
            return self.by_products(term, vec![powers], defined);
        }
        Ok(Proved::nothing())
    }

    /// A strict sign of a smooth term, with the order of the Taylor form that shows it.
    fn by_taylor_form(
        &mut self,
        term: &Poly,
        inputs: &BTreeSet<Var>,
        is_linear: bool,
    ) -> Limited<Option<(Signs, usize)>> {
        let Some(mut form) = TaylorForm::<FloatInterval>::new(self.region, inputs, self.terms) else { return Ok(None) };
        let orders = match inputs.len() {
            0 => &[0][..],
            _ if is_linear => &[],
            1 if !self.is_derivative => &CERTIFIED_ORDERS,
            _ => &CERTIFIED_ORDERS[..2],
        };
        let value = form.at_centre(term, self.terms);
        if value.width() * PRECISE_RATIO < value.magnitude() || inputs.len() > 1 {
            return self.by_orders(term, form, orders);
        }
        let precise = TaylorForm::<DyadicInterval>::new(self.region, inputs, self.terms);
        precise.map_or(Ok(None), |form| self.by_orders(term, form, orders))
    }

    fn by_orders<E: Enclosure>(
        &mut self,
        term: &Poly,
        mut form: TaylorForm<E>,
        orders: &[usize],
    ) -> Limited<Option<(Signs, usize)>> {
        for &order in orders {
            let Some(range) = unless_given_up(form.range(term, [0, order], self.terms, self.budget))? else { break };
            if !range.may_have_sign(0) {
                return Ok(Some((signs_of(&range), order)));
            }
        }
        Ok(None)
    }

    /// Whether the derivative of the function is algebraic in its argument.
    fn is_inverse(&self, var: Var) -> bool {
        matches!(self.terms.head(var), Some((Head::Elementary(Elementary::Log | Elementary::Atan), _)))
    }

    /// The signs of `a·Lᵏ + b` for an inverse function `L`, as those of `a` times those of `Lᵏ + b/a`.
    fn by_isolating_a_function(&mut self, term: &Poly, input: Var, defined: &Premises) -> Limited<Proved> {
        for (var, degree) in term.degrees().into_iter().rev() {
            if !self.is_inverse(var) || !self.normal(&Poly::var(var))?.inputs.contains(&input) {
                continue;
            }
            let (power, leading) = (Mono::power(var, degree), term.coefficients_in(var).pop().unwrap_or_default());
            if !self.normal(&leading)?.inputs.contains(&input) || strict(self.signs(&leading)?.0).is_none() {
                break;
            }
            let rest =
                (term - &leading.times_term(&power, &Rat::ONE)).checked_mul(&self.terms.reciprocal(&leading)?)?;
            let isolated = &Poly::term(power, Rat::ONE) + &rest;
            let primitive = isolated.clone().primitive().0;
            let proved = self.by_slope(&primitive, input)?;
            self.known.insert(primitive, proved);
            return self.by_products(term, vec![vec![(leading, 1), (isolated, 1)]], defined);
        }
        Ok(Proved::nothing())
    }

    /// The signs of the term's value at a border, where it is defined.
    fn at_border(&mut self, term: &Poly, input: Var, is_upper: bool) -> Limited<Proved> {
        let Some(border) = self.region.border(input, is_upper) else { return Ok(Proved::nothing()) };
        let value = self.terms.normal(term, &Fixed::from([(input, border.point.clone())]), self.budget)?;
        let Some(defined) = self.conditions(&value.conditions, Signs::ANY)? else { return Ok(Proved::nothing()) };
        self.signs(&value.poly).map(|Proved(signs, premises)| Proved(signs, [defined, premises].concat()))
    }

    /// The signs of a term that is monotonic in one input, from its values at the borders.
    fn by_slope(&mut self, term: &Poly, input: Var) -> Limited<Proved> {
        let mut proved = Proved::nothing();
        let conditions = &self.normal(term)?.conditions;
        let Some(smooth) = self.conditions(conditions, Signs::NE)? else { return Ok(proved) };
        let ends = [self.at_border(term, input, false)?, self.at_border(term, input, true)?];
        if !ends.iter().any(|end| is_one_sided(end.0))
            || ends[0].0 * ends[1].0 == Signs::LT
            || term.size() > MAX_SYMBOLIC_TERMS
        {
            return Ok(proved);
        }
        let derivative = self.terms.derivative(term, input, self.budget)?;
        let before = (self.order, std::mem::replace(&mut self.is_derivative, true));
        let is_regular = ends.iter().all(|end| strict(end.0).is_some());
        self.order = if is_regular { self.order.min(REGULAR_DERIVATIVES + 1) } else { self.order }.saturating_sub(1);
        let slope = self.signs(&derivative);
        (self.order, self.is_derivative) = before;
        let slope = slope?;
        for (end, is_upper) in ends.into_iter().zip([false, true]) {
            let Some(border) = self.region.border(input, is_upper) else { continue };
            let run = if border.is_open { Signs::GT } else { Signs::GE }.times(if is_upper { -1 } else { 1 });
            let premises = [&smooth[..], &end.1, &slope.1].concat();
            proved.narrow(Proved::by(term, SignMethod::Slope { input, is_upper }, end.0 + slope.0 * run, premises));
        }
        Ok(proved)
    }
}
