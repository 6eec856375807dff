//! The refinement lemmas of incremental linearisation: signs, monotonicity and tangent planes of products.
//!
//! Each lemma is an instance of `sign(p·q) = sign(p)·sign(q)`. For example, `p = x - a` and `q = y - b` give the
//! tangent plane of `x·y` at `(a, b)`, and `p = x` and `q = y - z` give monotonicity.

use super::values::Values;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Bounds, Formula, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

/// A value with more bits is rounded before it is used in a lemma or a candidate model.
const SHORT: usize = 24;
/// The most bits of an exact value, which is used if the lemmas for rounded values do not exclude the point.
const LONG: usize = 200;
/// The most terms in an atom that is multiplied by a variable.
const MAX_MULTIPLIED: usize = 24;
/// A round looks for no further lemmas when it has so many. They make the linear programs larger, and take memory.
const ENOUGH_LEMMAS: usize = 4000;
/// The most rounds of interval propagation that yield lemmas. Each round makes the linear programs larger.
const BOX_PASSES: usize = 3;

/// Clauses that hold by the rule for the sign of the product of two polynomials.
pub struct Lemma {
    pub formula: Formula,
    pub factors: [Poly; 2],
}

#[derive(Default)]
pub struct Lemmas {
    /// For each monomial, the variables whose product with it occurs in the formula.
    multipliers: FxHashMap<Mono, FxHashSet<Var>>,
}

fn term(mono: &Mono) -> Poly {
    Poly::term(mono.clone(), Rat::ONE)
}

/// The value itself if it is short, and otherwise the simplest rational within 0.1% of it.
pub fn shortened(value: Rat) -> Rat {
    if value.bits() <= SHORT {
        return value;
    }
    let margin = &value.abs() * &Rat::ratio(1, 1000);
    Rat::simplest_between(Some(&(&value - &margin)), Some(&(&value + &margin)))
}

/// Two factors of a monomial of degree two or more.
fn halves(mono: &Mono) -> (Mono, Mono) {
    let first = match mono.powers() {
        [(var, exponent)] => Mono::power(*var, exponent / 2),
        powers => Mono::power(powers[0].0, powers[0].1),
    };
    let rest = mono.over(&first).unwrap_or_default();
    (first, rest)
}

/// The sign lemma for `p·q`, if the point violates it. The polynomials have integer coefficients. The premises are weak
/// inequalities if that still excludes the point.
pub fn wrong_sign(p: &Poly, q: &Poly, point: &Values) -> Option<Lemma> {
    let product = p * q;
    let [a, b, found] = [p, q, &product].map(|poly| point.of(poly).sign());
    let is = |poly: &Poly, signs| Formula::sign(poly.clone(), signs);
    let formula = match (a, b) {
        _ if a * b == found => return None,
        (0, _) => is(p, Signs::NE).or(&is(&product, Signs::EQ)),
        (_, 0) => is(q, Signs::NE).or(&is(&product, Signs::EQ)),
        _ => {
            let weak = if found == 0 { Signs::NONE } else { Signs::EQ };
            let [a, b, right] = [a, b, a * b].map(|sign| Signs::of(sign) | weak);
            Formula::any([is(p, !a), is(q, !b), is(&product, right)])
        }
    };
    Some(Lemma { formula, factors: [p.clone(), q.clone()] })
}

impl Lemmas {
    /// Takes note of the products in a formula.
    pub fn add_products(&mut self, formula: &Formula, budget: &Budget) -> Limited<()> {
        for (mono, _) in formula.polys().iter().flat_map(|poly| poly.terms()).filter(|term| term.0.degree() > 1) {
            for var in mono.vars().take(MAX_MULTIPLIED) {
                budget.check()?;
                self.multipliers.entry(mono.over(&Mono::power(var, 1)).unwrap_or_default()).or_default().insert(var);
            }
        }
        Ok(())
    }

    /// The variables whose product with the polynomial has no nonlinear monomial that is new to the abstraction.
    fn multipliers<'a>(&'a self, poly: &'a Poly) -> impl Iterator<Item = Var> + 'a {
        work::charge(Cost::Monomial, poly.size());
        let sets =
            move || poly.terms().iter().filter(|term| !term.0.is_one()).map(|term| self.multipliers.get(&term.0));
        let fewest = sets().min_by_key(|set| set.map(FxHashSet::len)).flatten();
        let candidates = fewest.filter(|_| poly.size() <= MAX_MULTIPLIED).into_iter().flatten().copied();
        candidates.filter(move |var| sets().all(|set| set.is_some_and(|set| set.contains(var))))
    }

    /// Returns valid lemmas that are false at `point`, a model of the abstraction that satisfies `cube`.
    ///
    /// Sign lemmas come first, for monomials and for the products of atoms with variables. Monotonicity and tangent
    /// planes make the linear programs larger, so they are generated only if no sign lemma is violated.
    pub fn violated_at(&self, cube: &[Formula], point: &Values, budget: &Budget) -> Limited<Vec<Lemma>> {
        let atoms = || cube.iter().filter_map(Formula::as_atom);
        let mut open: Vec<Mono> = atoms().flat_map(|atom| atom.poly.terms()).map(|term| term.0.clone()).collect();
        let mut seen = FxHashSet::default();
        let mut products = vec![];
        let mut lemmas = vec![];
        while let Some(mono) = open.pop().filter(|_| lemmas.len() < ENOUGH_LEMMAS) {
            budget.check()?;
            if mono.degree() > 1 && seen.insert(mono.clone()) {
                let (left, right) = halves(&mono);
                lemmas.extend(wrong_sign(&term(&left), &term(&right), point));
                products.push((term(&left), term(&right)));
                open.extend([left, right]);
            }
        }
        for atom in atoms() {
            budget.check()?;
            if lemmas.len() >= ENOUGH_LEMMAS {
                break;
            }
            lemmas
                .extend(self.multipliers(&atom.poly).filter_map(|var| wrong_sign(&Poly::var(var), &atom.poly, point)));
        }
        if !lemmas.is_empty() {
            return Ok(lemmas);
        }
        let mut partners: FxHashMap<&Poly, &Poly> = FxHashMap::default();
        for (left, right) in &products {
            budget.check()?;
            if lemmas.len() >= ENOUGH_LEMMAS {
                break;
            }
            lemmas.extend(partners.insert(left, right).and_then(|other| wrong_sign(left, &(right - other), point)));
            lemmas.extend(tangents(left, right, shortened, point));
        }
        if lemmas.is_empty() {
            let is_short = |factor: &Poly| point.of(factor).bits() <= LONG;
            let short = products.iter().filter(|(left, right)| is_short(left) && is_short(right));
            lemmas.extend(short.filter_map(|(left, right)| tangents(left, right, |value| value, point)));
        }
        Ok(lemmas)
    }
}

/// All cases of `sign(p·q) = sign(p)·sign(q)`, for two polynomials with integer coefficients.
fn planes([p, q]: [Poly; 2]) -> Lemma {
    let product = &p * &q;
    let is = |poly: &Poly, signs| Formula::sign(poly.clone(), signs);
    let zero = [&p, &q].map(|factor| is(factor, Signs::NE).or(&is(&product, Signs::EQ)));
    let pairs = [Signs::LT, Signs::GT].into_iter().flat_map(|a| [(a, Signs::LT), (a, Signs::GT)]);
    let planes = pairs.map(|(a, b)| Formula::any([is(&p, !a), is(&q, !b), is(&product, a * b)]));
    Lemma { formula: Formula::all(planes.chain(zero)), factors: [p, q] }
}

/// The primitive part of `factor - value`.
fn minus(factor: &Poly, value: Rat) -> Poly {
    (factor - &Poly::constant(value)).primitive().0
}

/// The tangent planes of a product where its factors have their rounded values, if they cut off the point.
fn tangents(left: &Poly, right: &Poly, round: fn(Rat) -> Rat, point: &Values) -> Option<Lemma> {
    let [p, q] = &[left, right].map(|factor| minus(factor, round(point.of(factor))));
    wrong_sign(p, q, point).map(|lemma| planes(lemma.factors))
}

/// The pairs `[x - a, y - b]` for each product `x·y` in the formula, where `a` and `b` are 0 or bounds of the factors.
fn corners(formula: &Formula, bounds: &Bounds) -> Vec<[Poly; 2]> {
    let shifted = |mono: &Mono| {
        let range = bounds.values(&term(mono));
        let ends = [range.low, range.high].into_iter().flatten().map(|end| end.value).chain([Rat::ZERO]);
        ends.map(|end| minus(&term(mono), end)).collect::<Vec<_>>()
    };
    let mut open: Vec<Mono> = formula.atoms().flat_map(|atom| atom.poly.terms()).map(|term| term.0.clone()).collect();
    let mut seen = FxHashSet::default();
    let mut found = vec![];
    while let Some(mono) = open.pop() {
        if mono.degree() > 1 && seen.insert(mono.clone()) {
            let (left, right) = halves(&mono);
            for p in shifted(&left) {
                found.extend(shifted(&right).into_iter().map(|q| [p.clone(), q]));
            }
            open.extend([left, right]);
        }
    }
    found
}

/// If interval propagation refutes the formula, returns the McCormick envelopes of the products on the boxes that it
/// passes through. They let the linear abstraction replay that refutation.
pub fn mccormick_lemmas(formula: &Formula, budget: &Budget) -> Limited<Vec<Lemma>> {
    if Bounds::default().contract(formula, budget)? {
        return Ok(vec![]);
    }
    let conjuncts = formula.conjuncts();
    let mut bounds = Bounds::default();
    let mut found = vec![];
    for conjunct in conjuncts.iter().cycle().take(BOX_PASSES * conjuncts.len()) {
        found.extend(corners(conjunct, &bounds));
        if !bounds.contract(conjunct, budget)? {
            break;
        }
        found.extend(corners(conjunct, &bounds));
    }
    let mut seen = FxHashSet::default();
    found.retain(|factors| seen.insert(factors.clone()));
    found.into_iter().map(|factors| budget.check().map(|()| planes(factors))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lemmas_hold_everywhere_and_cut_off_their_point() {
        let (mut rng, budget, mut count) = (fastrand::Rng::with_seed(5), Budget::unlimited(), 0);
        let vars = [0, 1, 2].map(Var::real);
        let number = |rng: &mut fastrand::Rng| Rat::ratio(rng.i64(-4..=4), 2);
        let true_point = |rng: &mut fastrand::Rng| Values {
            reals: vars.iter().map(|&var| (Mono::power(var, 1), number(rng))).collect(),
            ..Values::default()
        };
        for _ in 0..300 {
            let mut product = |length| {
                let start = Poly::constant(rng.i64(1..4) * (2 * rng.i64(0..2) - 1));
                (0..length).fold(start, |product, _| &product * &Poly::var(vars[rng.usize(..3)]))
            };
            let cube = [1, 2, 3].map(|degree| Formula::sign(&product(degree) + &product(degree - 1), Signs::GE));
            let (formula, mut point) = (Formula::all(cube.clone()), true_point(&mut rng));
            let monos = formula.polys().into_iter().flat_map(|poly| poly.terms().to_vec()).map(|term| term.0);
            point.reals.extend(monos.filter(|mono| mono.degree() > 1).map(|mono| (mono, number(&mut rng))));
            let mut lemmas = Lemmas::default();
            lemmas.add_products(&formula, &budget).unwrap();
            for Lemma { formula: lemma, .. } in lemmas.violated_at(&cube, &point, &budget).unwrap() {
                assert_eq!(lemma.evaluate(|node| node.as_atom().map(|_| point.holds(node))), Some(false));
                assert!((0..30).all(|_| true_point(&mut rng).model().satisfies(&lemma, &budget) == Ok(true)));
                count += 1;
            }
        }
        assert!(count > 300, "{count}");
    }
}
