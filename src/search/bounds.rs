//! Linear arithmetic as a theory in which each atom is a bound on a shared linear form.
//!
//! An atom is `form ≤ c` or `form < c`, and its negation is the opposite bound. Clauses chain the atoms of one form by
//! their constants, so unit propagation alone knows how they relate. An equation is two atoms. Each monomial is an
//! unknown of its own.

use super::gates::Gates;
use super::ground::{Arithmetic, Ground};
use super::journal::{Journal, Reason};
use super::sat::{Finding, Lit, Pace, Sat, Theory};
use super::values::Values;
use crate::algebra::{Bound, BoundId, Delta, Farkas, Fraction, Int, Mono, Poly, Rat, Side, Tableau};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Prim, Signs};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The longest form whose bounds are propagated. A longer one seldom gives a bound, and gives a long reason.
const MAX_PROPAGATED: usize = 8;

#[derive(Default)]
pub struct Bounds {
    tableau: Tableau,
    unknowns: FxHashMap<Mono, u32>,
    forms: FxHashMap<Vec<(u32, Fraction)>, u32>,
    /// By variable of the tableau: its atoms by their upper bound, and the short forms that it is or occurs in.
    atoms: Vec<BTreeMap<Delta, Lit>>,
    rows: Vec<Vec<u32>>,
    /// By literal, the bound that it asserts. By bound, its literal.
    asserted: Vec<Option<BoundId>>,
    literals: Vec<Lit>,
    /// For each bound that the tableau holds, the place of its literal on the trail.
    places: Vec<usize>,
    /// So many literals of the trail are taken in.
    seen: usize,
    /// The short forms with a variable whose bound is new, and by variable whether it is among them.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
}

impl Bounds {
    fn add_variable(&mut self, definition: Vec<(u32, Fraction)>) -> u32 {
        let variable = self.tableau.add_variable(definition);
        self.atoms.push(BTreeMap::new());
        self.rows.push(vec![]);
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
            unknown
        })
    }

    /// A variable, and the number `scale`, such that the polynomial less its constant is `scale` times the variable.
    /// The polynomial has integer coefficients, and is not constant.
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

    /// The literal of `variable ≤ limit`.
    fn atom(&mut self, variable: u32, limit: Delta, sat: &mut Sat) -> Lit {
        let atoms = &mut self.atoms[variable as usize];
        if let Some(&lit) = atoms.get(&limit) {
            return lit;
        }
        let lit = sat.fresh();
        let stronger = atoms.range(..&limit).next_back().map(|(_, &stronger)| [!stronger, lit]);
        let weaker = atoms.range(&limit..).next().map(|(_, &weaker)| [!lit, weaker]);
        for link in stronger.into_iter().chain(weaker) {
            sat.add_because(&link, || Reason::Farkas(vec![Fraction::ONE; 2]));
        }
        atoms.insert(limit.clone(), lit);
        let beyond = Delta { small: limit.small.plus(&Fraction::ONE), ..limit.clone() };
        self.asserted.resize(2 * lit.var() + 2, None);
        for (lit, side, value) in [(lit, Side::Upper, limit), (!lit, Side::Lower, beyond)] {
            self.asserted[lit.index()] = Some(self.tableau.add_bound(Bound { variable, side, value }));
            self.literals.push(lit);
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
            sat.journal.define(lit, || poly.is(Signs::of(side)));
            lit
        })
    }

    fn conflict(&self, farkas: Farkas, journal: &mut Journal) -> Finding {
        let clause: Vec<Lit> = farkas.iter().map(|(id, _)| !self.literals[*id as usize]).collect();
        journal.note(|| (clause.clone(), Reason::Farkas(farkas.into_iter().map(|term| term.1).collect())));
        Finding::Conflict(clause)
    }

    /// The strongest literal that follows from a bound on a variable.
    fn consequence(&self, variable: u32, side: Side, value: &Delta) -> Option<Lit> {
        let atoms = &self.atoms[variable as usize];
        match side {
            Side::Upper => atoms.range(value..).next().map(|(_, &lit)| lit),
            Side::Lower => atoms.range(..value).next_back().map(|(_, &lit)| !lit),
        }
    }

    /// A form's definition is a sum of terms that is zero. If all terms but one are bounded on a side, that one is
    /// bounded on the other. The reason of each conclusion has the sizes of the coefficients as Farkas multipliers.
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
            let implied = self.consequence(*variable, side.opposite().times(factor.sign()), &value);
            if let Some(lit) = implied.filter(|&lit| sat.trail.is_open(lit) && !sat.is_retired(lit.var())) {
                let because = || others().map(|(id, _)| !self.literals[id as usize]);
                sat.journal.note(|| {
                    let multipliers = others().map(|term| term.1).chain([factor]).map(Fraction::abs);
                    (because().chain([lit]).collect(), Reason::Farkas(multipliers.collect()))
                });
                sat.trail.imply(lit, because());
            }
        }
    }

    /// After a model is found, the values of the unknowns.
    pub fn point(&self) -> Values {
        let epsilon = self.tableau.epsilon();
        let reals = self.unknowns.iter().map(|(mono, &unknown)| (mono.clone(), self.tableau.value(unknown, &epsilon)));
        Values { reals: reals.collect(), ..Values::default() }
    }
}

impl Ground<Bounds> {
    /// A point in a linear formula, if there is one. After a stop it can go on.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Values>> {
        Ok(self.solve(budget)?.then(|| Values { bools: self.bools(), ..self.theory.point() }))
    }
}

impl Arithmetic for Bounds {
    const PACE: Pace = Pace::LINEAR;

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
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<Finding> {
        while let Some(lit) = sat.trail.literals.get(self.seen) {
            if let Some(&Some(id)) = self.asserted.get(lit.index()) {
                match self.tableau.activate(id) {
                    Err(farkas) => return Ok(self.conflict(farkas, &mut sat.journal)),
                    Ok(false) => {}
                    Ok(true) => {
                        self.places.push(self.seen);
                        for &form in &self.rows[self.tableau.bound(id).variable as usize] {
                            if !std::mem::replace(&mut self.is_touched[form as usize], true) {
                                self.touched.push(form);
                            }
                        }
                    }
                }
            }
            self.seen += 1;
        }
        while let Some(form) = self.touched.pop() {
            self.is_touched[form as usize] = false;
            [Side::Lower, Side::Upper].into_iter().for_each(|side| self.propagate(form, side, sat));
        }
        if self.seen < sat.trail.literals.len() {
            return Ok(Finding::Consistent);
        }
        Ok(self
            .tableau
            .check(budget)?
            .map_or_else(|farkas| self.conflict(farkas, &mut sat.journal), |()| Finding::Consistent))
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        self.places.truncate(self.places.partition_point(|&place| place < length));
        self.tableau.pop_to(self.places.len());
        debug_assert_eq!(self.tableau.height(), self.places.len());
    }

    /// An atom is decided as it is at the present values, which then need no pivot.
    fn advice(&self, var: usize) -> Option<bool> {
        let id = (*self.asserted.get(Lit::new(var, true).index())?)?;
        Some(self.tableau.satisfies(id))
    }
}
