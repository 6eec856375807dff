//! The theory solver for linear arithmetic of Dutertre and de Moura, in which each atom is a bound on a linear form.
//!
//! An atom is `form ≤ c` or `form < c`, and its negation is the opposite bound. Binary clauses such as
//! `form ≤ 1 → form ≤ 2` link the neighbouring atoms of a form, so unit propagation derives the implications between
//! them. An equation is a conjunction of two atoms. Each nonlinear monomial is treated as a variable of its own.

use super::gates::Gates;
use super::ground::Arithmetic;
use super::proof_log::{Justification, ProofLog};
use super::sat::{CheckResult, Lit, Policy, Sat, Theory};
use super::values::Values;
use crate::algebra::{Bound, BoundId, Delta, Farkas, Fraction, Int, IntegerLemma, Mono, Poly, Rat, Side, Tableau, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Prim, Signs};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// The most terms in a form that takes part in bound propagation. A longer form seldom implies a bound, and its
/// explanations are long.
const MAX_PROPAGATED: usize = 8;
/// The memory of a term of a form, and of a bound with its clauses.
const BYTES_PER_TERM: usize = 200;
const BYTES_PER_BOUND: usize = 175;

#[derive(Default)]
pub struct Bounds {
    tableau: Tableau,
    /// The number of terms in all forms.
    terms: usize,
    /// The variables that are integers. A bound on a form in their products is rounded: `2x < 3` is the atom `x ≤ 1`,
    /// whose negation is `x ≥ 2`.
    pub(super) integers: Arc<FxHashSet<Var>>,
    /// The number of times that a model has been checked for fractional integers.
    integer_rounds: u64,
    /// For each variable of the tableau that is an unknown, its monomial.
    monomials: FxHashMap<u32, Mono>,
    unknowns: FxHashMap<Mono, u32>,
    forms: FxHashMap<Vec<(u32, Fraction)>, u32>,
    /// For each variable of the tableau, the bounds `variable ≤ c` of its atoms, ordered by `c`.
    atoms: Vec<SmallVec<[BoundId; 4]>>,
    /// For each variable of the tableau, the forms with bound propagation whose definitions contain or define it.
    rows: Vec<SmallVec<[u32; 4]>>,
    /// For each literal, the bound that it asserts.
    asserted: Vec<Option<BoundId>>,
    /// For each bound, the literal that asserts it.
    literals: Vec<Lit>,
    /// For each active bound of the tableau, the position of its literal on the trail.
    positions: Vec<usize>,
    /// The number of literals of the trail that have been passed to the tableau.
    processed: usize,
    /// The queue of forms for bound propagation, and for each variable whether it is in that queue.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
}

impl Bounds {
    fn add_variable(&mut self, definition: Vec<(u32, Fraction)>) -> u32 {
        self.terms += definition.len();
        let variable = self.tableau.add_variable(definition);
        self.atoms.push(SmallVec::new());
        self.rows.push(SmallVec::new());
        self.is_touched.push(false);
        let terms = self.tableau.definition(variable);
        if (1..=MAX_PROPAGATED).contains(&terms.len()) {
            terms
                .iter()
                .map(|term| term.0)
                .chain([variable])
                .for_each(|member| self.rows[member as usize].push(variable));
        }
        variable
    }

    fn unknown(&mut self, mono: &Mono) -> u32 {
        self.unknowns.get(mono).copied().unwrap_or_else(|| {
            let unknown = self.add_variable(vec![]);
            self.unknowns.insert(mono.clone(), unknown);
            self.monomials.insert(unknown, mono.clone());
            if mono.vars().all(|var| self.integers.contains(&var)) {
                self.tableau.make_integer(unknown);
            }
            unknown
        })
    }

    /// Returns `(variable, scale)` such that `poly = scale · variable + constant`. The polynomial must have integer
    /// coefficients and must not be constant.
    fn form(&mut self, poly: &Poly) -> (u32, Int) {
        work::charge(Cost::Link, 4 * poly.terms().len());
        let terms = || poly.terms().iter().filter(|term| !term.0.is_one());
        let gcd = terms().fold(Int::ZERO, |gcd, term| gcd.gcd(term.1.num()));
        let scale = if terms().next().is_some_and(|term| term.1.sign() < 0) { -&gcd } else { gcd };
        let form: Vec<(u32, Fraction)> =
            terms().map(|(mono, coefficient)| (self.unknown(mono), (coefficient.num() / &scale).into())).collect();
        let variable = match (&form[..], self.forms.get(&form)) {
            (&[(unknown, _)], _) | (_, Some(&unknown)) => unknown,
            _ => {
                let variable = self.add_variable(form.clone());
                self.forms.insert(form, variable);
                variable
            }
        };
        (variable, scale)
    }

    /// An upper bound on a variable, which is rounded down if the variable is an integer.
    fn rounded_down(&self, variable: u32, limit: Delta) -> Delta {
        if self.tableau.is_integer(variable) { Delta { standard: limit.floor().into(), ..Delta::ZERO } } else { limit }
    }

    /// The bounds of a variable's atoms that are below a value, and the others.
    fn atoms_around(&self, variable: u32, value: &Delta) -> (&[BoundId], &[BoundId]) {
        let atoms = &self.atoms[variable as usize];
        atoms.split_at(atoms.partition_point(|&id| self.tableau.bound(id).value < *value))
    }

    /// The literal of `variable ≤ limit`.
    fn atom(&mut self, variable: u32, limit: Delta, sat: &mut Sat) -> Lit {
        let limit = self.rounded_down(variable, limit);
        let (below, others) = self.atoms_around(variable, &limit);
        if let Some(&id) = others.first().filter(|&&id| self.tableau.bound(id).value == limit) {
            return self.literal_of(id);
        }
        let (lit, place) = (sat.fresh(), below.len());
        let stronger = below.last().map(|&id| [!self.literal_of(id), lit]);
        let weaker = others.first().map(|&id| [!lit, self.literal_of(id)]);
        for link in stronger.into_iter().chain(weaker) {
            sat.add_because(&link, || Justification::Farkas(vec![Fraction::ONE; 2]));
        }
        let beyond = match self.tableau.is_integer(variable) {
            true => Delta { standard: limit.standard.plus(&Fraction::ONE), ..Delta::ZERO },
            false => Delta { small: limit.small.plus(&Fraction::ONE), ..limit.clone() },
        };
        self.asserted.resize(2 * lit.var() + 2, None);
        for (lit, side, value) in [(lit, Side::Upper, limit), (!lit, Side::Lower, beyond)] {
            let id = self.tableau.add_bound(Bound { variable, side, value });
            self.asserted[lit.index()] = Some(id);
            self.literals.push(lit);
            if side == Side::Upper {
                self.atoms[variable as usize].insert(place, id);
            }
        }
        lit
    }

    /// For each of `sides`, the literal of `side · poly > 0`.
    fn strictly<const N: usize>(&mut self, poly: &Prim, sides: [i32; N], sat: &mut Sat) -> [Lit; N] {
        let (variable, scale) = self.form(poly);
        let root = Fraction::from(-&(&poly.constant_term() / &Rat::from(scale.clone())));
        sides.map(|side| {
            let lit = match side * scale.sign() {
                1 => !self.atom(variable, Delta { standard: root.clone(), small: Fraction::ZERO }, sat),
                _ => self.atom(variable, Delta { standard: root.clone(), small: Fraction::MINUS_ONE }, sat),
            };
            sat.proof_log.define(lit, || poly.is(Signs::of(side)));
            lit
        })
    }

    fn conflict(&self, farkas: Farkas, proof_log: &mut ProofLog) -> CheckResult {
        let clause: Vec<Lit> = farkas.iter().map(|(id, _)| !self.literals[*id as usize]).collect();
        proof_log.record(|| (clause.clone(), Justification::Farkas(farkas.into_iter().map(|term| term.1).collect())));
        CheckResult::Conflict(clause)
    }

    /// The strongest literal that follows from a bound on a variable.
    fn consequence(&self, variable: u32, side: Side, value: Delta) -> Option<Lit> {
        match side {
            Side::Upper => {
                let (_, weaker) = self.atoms_around(variable, &self.rounded_down(variable, value));
                weaker.first().map(|&id| self.literal_of(id))
            }
            Side::Lower => self.atoms_around(variable, &value).0.last().map(|&id| !self.literal_of(id)),
        }
    }

    /// Bound propagation on the row `Σ aᵢ·xᵢ - form = 0`. If all terms but one are bounded on `side`, the remaining
    /// term is bounded on the opposite side. The Farkas multipliers of the explanation are the `|aᵢ|`.
    fn propagate(&self, form: u32, side: Side, sat: &mut Sat) {
        let own = (form, Fraction::MINUS_ONE);
        let terms = || self.tableau.definition(form).iter().chain([&own]);
        let limit = |(variable, factor): &(u32, Fraction)| self.tableau.active(*variable, side.times(factor.sign()));
        work::charge(Cost::Entry, 1);
        let mut unbounded = terms().filter(|term| limit(term).is_none());
        let (lone, None) = (unbounded.next(), unbounded.next()) else { return };
        for (variable, factor) in terms().filter(|term| lone.is_none_or(|lone| lone.0 == term.0)) {
            if self.atoms[*variable as usize].is_empty() {
                continue;
            }
            work::charge(Cost::Entry, 4 + self.tableau.definition(form).len());
            let others = || terms().filter(|term| term.0 != *variable).filter_map(|term| Some((limit(term)?, &term.1)));
            let mut sum = Delta::ZERO;
            others().for_each(|(id, factor)| sum.add_product(factor, &self.tableau.bound(id).value));
            let value = sum.times(&factor.recip().negated());
            // Only the sign of the infinitesimal part has a meaning.
            let value = Delta { small: Int::from(value.small.sign()).into(), ..value };
            let implied = self.consequence(*variable, side.opposite().times(factor.sign()), value);
            if let Some(lit) = implied.filter(|&lit| sat.trail.is_unassigned(lit) && !sat.is_retired(lit.var())) {
                let because = || others().map(|(id, _)| !self.literals[id as usize]);
                sat.proof_log.record(|| {
                    let multipliers = others().map(|term| term.1).chain([factor]).map(Fraction::abs);
                    (because().chain([lit]).collect(), Justification::Farkas(multipliers.collect()))
                });
                sat.trail.imply(lit, because());
            }
        }
    }

    /// The lemmas against the fractional integers of the model that was just found.
    pub(super) fn integer_lemmas(&mut self, budget: &Budget) -> Limited<Vec<IntegerLemma>> {
        if self.integers.is_empty() {
            return Ok(vec![]);
        }
        let round = self.integer_rounds;
        let lemmas = self.tableau.integer_lemmas(round, &mut fastrand::Rng::with_seed(round), budget)?;
        self.integer_rounds += 1;
        Ok(lemmas)
    }

    /// A linear polynomial of the tableau, with the monomial of each unknown in its place.
    pub(super) fn in_monomials(&self, poly: &Poly) -> Poly {
        let monomial =
            |mono: &Mono| mono.as_var().map_or_else(Mono::one, |var| self.monomials[&(var.index() as u32)].clone());
        Poly::from_terms(poly.terms().iter().map(|(mono, factor)| (monomial(mono), factor.clone())))
    }

    pub(super) fn literal_of(&self, bound: BoundId) -> Lit {
        self.literals[bound as usize]
    }

    /// The values of the monomials in the model that was just found.
    pub fn point(&self) -> Values {
        let epsilon = self.tableau.epsilon();
        let reals = self.unknowns.iter().map(|(mono, &unknown)| (mono.clone(), self.tableau.value(unknown, &epsilon)));
        Values { reals: reals.collect(), ..Values::default() }
    }
}

impl Arithmetic for Bounds {
    const POLICY: Policy = Policy::LINEAR;
    const SPLITS_EQUATIONS: bool = true;
    const TAKES_CLAUSES_MID_SEARCH: bool = true;

    /// No form or bound is ever removed.
    fn footprint(&self) -> usize {
        BYTES_PER_TERM * self.terms + BYTES_PER_BOUND * self.literals.len()
    }

    fn literal(&mut self, Atom { poly, signs }: &Atom, gates: &mut Gates, sat: &mut Sat) -> Lit {
        let mut strictly = |side| self.strictly(poly, [side], sat)[0];
        match *signs {
            Signs::LT => strictly(-1),
            Signs::GT => strictly(1),
            Signs::LE => !strictly(1),
            Signs::GE => !strictly(-1),
            _ => {
                let sides = self.strictly(poly, [-1, 1], sat);
                gates.conjunction(sides.map(|side| !side).to_vec(), sat).signed(*signs == Signs::EQ)
            }
        }
    }
}

impl Theory for Bounds {
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<CheckResult> {
        while let Some(lit) = sat.trail.literals.get(self.processed) {
            if let Some(&Some(id)) = self.asserted.get(lit.index()) {
                match self.tableau.activate(id) {
                    Err(farkas) => return Ok(self.conflict(farkas, &mut sat.proof_log)),
                    Ok(false) => {}
                    Ok(true) => {
                        self.positions.push(self.processed);
                        for &form in &self.rows[self.tableau.bound(id).variable as usize] {
                            if !std::mem::replace(&mut self.is_touched[form as usize], true) {
                                self.touched.push(form);
                            }
                        }
                    }
                }
            }
            self.processed += 1;
        }
        while let Some(form) = self.touched.pop() {
            self.is_touched[form as usize] = false;
            [Side::Lower, Side::Upper].into_iter().for_each(|side| self.propagate(form, side, sat));
        }
        if self.processed < sat.trail.literals.len() {
            return Ok(CheckResult::Consistent);
        }
        Ok(self
            .tableau
            .check(budget)?
            .map_or_else(|farkas| self.conflict(farkas, &mut sat.proof_log), |()| CheckResult::Consistent))
    }

    fn backtrack(&mut self, length: usize) {
        self.processed = self.processed.min(length);
        self.positions.truncate(self.positions.partition_point(|&place| place < length));
        self.tableau.pop_to(self.positions.len());
        debug_assert_eq!(self.tableau.height(), self.positions.len());
    }

    /// An atom gets the truth value that it has in the current assignment of the tableau, which then needs no pivot.
    fn preferred_phase(&self, var: usize) -> Option<bool> {
        let id = (*self.asserted.get(Lit::new(var, true).index())?)?;
        Some(self.tableau.satisfies(id))
    }
}
