//! Linear integer arithmetic on the tableau: what to do when the simplex gives an integer variable a fractional value.
//!
//! The methods are the GCD test, equations solved over the integers, Gomory's cuts, and branching. Each only proposes a
//! clause. The search adds the clause and goes on, so branch and bound is a part of clause learning.

use super::{BasisStatus, BoundId, Delta, Side, Tableau};
use crate::algebra::linear::diophantine::{Derived, Diophantine};
use crate::algebra::{Fraction, Int, Mono, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};

/// The costlier methods take turns with plain branching, each once in so many rounds.
const EQUATION_PERIOD: u64 = 4;
const CUT_PERIOD: u64 = 4;
const VERTEX_PERIOD: u64 = 16;
/// The most cuts of one round. Each makes the tableau larger.
const MAX_CUTS: usize = 2;
/// The most bits of a coefficient in a cut or a branch. Longer ones slow down every later pivot.
const MAX_CUT_BITS: usize = 96;

/// A clause that holds for integers, and that the present values violate. In its polynomials, `Var::real(i)` is the
/// unknown with the number `i`.
pub enum IntegerLemma {
    /// The active bounds imply `conclusion ≥ 0`. In a conflict the conclusion is −1.
    Cut { premises: Vec<BoundId>, conclusion: Poly },
    /// `form ≤ floor` or `form ≥ floor + 1`.
    Branch { form: Poly, floor: Int },
}

impl Delta {
    fn is_integer(&self) -> bool {
        self.small.is_zero() && self.standard.rat().is_integer()
    }

    /// The greatest integer that is not above the value.
    pub fn floor(&self) -> Int {
        let standard = self.standard.rat();
        if standard.is_integer() && self.small.sign() < 0 { standard.num() - &Int::ONE } else { standard.floor() }
    }
}

fn fractional_part(value: &Rat) -> Rat {
    value - &Rat::from(value.floor())
}

fn conflict(premises: Vec<BoundId>) -> IntegerLemma {
    IntegerLemma::Cut { premises, conclusion: Poly::constant(-1) }
}

impl Tableau {
    /// Declares that an unknown takes only integer values. It must not be in a form yet.
    pub fn make_integer(&mut self, unknown: u32) {
        debug_assert!(self.definition(unknown).is_empty() && unknown as usize + 1 == self.variables.len());
        self.variables[unknown as usize].is_integer = true;
    }

    /// Whether a variable takes only integer values. Its bounds must then be integers.
    #[inline]
    pub fn is_integer(&self, variable: u32) -> bool {
        self.variable(variable).is_integer
    }

    /// A variable as a form in the unknowns.
    fn form(&self, variable: u32) -> Poly {
        let term = |(unknown, factor): &(u32, Fraction)| {
            (Mono::power(Var::real(*unknown as usize), 1), factor.rat().into_owned())
        };
        match self.definition(variable) {
            [] => Poly::var(Var::real(variable as usize)),
            terms => Poly::from_terms(terms.iter().map(term)),
        }
    }

    fn value_of_form(&self, form: &Poly) -> Delta {
        let mut sum = Delta::ZERO;
        for (mono, factor) in form.terms() {
            mono.vars().for_each(|var| sum.add_product(&factor.clone().into(), &self.variables[var.index()].value));
        }
        sum
    }

    /// The two bounds of a variable, if they are equal.
    fn fixing_bounds(&self, variable: u32) -> Option<[BoundId; 2]> {
        let [Some(lower), Some(upper)] = self.variable(variable).bounds else { return None };
        (self.bound(lower).value == self.bound(upper).value).then_some([lower, upper])
    }

    /// A bound on which the value of a variable lies.
    fn tight_bound(&self, variable: u32) -> Option<BoundId> {
        let own = self.variable(variable);
        own.bounds.into_iter().flatten().find(|&id| self.bound(id).value == own.value)
    }

    /// The polynomial that is not negative where a bound holds, and zero where it is tight.
    fn slack(&self, id: BoundId) -> Poly {
        let bound = self.bound(id);
        let excess = &self.form(bound.variable) - &Poly::constant(bound.value.standard.rat().into_owned());
        if bound.side == Side::Lower { excess } else { -&excess }
    }

    /// The GCD test: in the row of an integer variable, the fixed variables must sum to a multiple of the greatest
    /// common divisor of the other coefficients.
    fn gcd_test(&self, basic: u32) -> Option<IntegerLemma> {
        let mut premises = vec![];
        let mut fixed = Rat::ZERO;
        // The basic variable has the coefficient 1, so the divisor is one over the common denominator.
        let mut denominator = Int::ONE;
        for entry in self.matrix.row(basic) {
            let factor = entry.value.rat();
            match self.fixing_bounds(entry.column) {
                _ if factor.is_integer() && self.is_integer(entry.column) => {}
                Some(bounds) => {
                    fixed = &fixed + &(&*factor * &*self.bound(bounds[0]).value.standard.rat());
                    premises.extend(bounds);
                }
                None if self.is_integer(entry.column) => denominator = denominator.lcm(factor.den()),
                None => return None,
            }
        }
        (!(&fixed * &Rat::from(denominator)).is_integer()).then(|| conflict(premises))
    }

    /// Gomory's mixed-integer cut from the row of an integer variable. It needs the nonbasic variables at their bounds.
    fn gomory_cut(&self, basic: u32) -> Option<IntegerLemma> {
        let down = Some(fractional_part(&self.variable(basic).value.standard.rat())).filter(|part| !part.is_zero())?;
        let up = &Rat::ONE - &down;
        let mut premises = vec![];
        let mut conclusion = Poly::constant(-1);
        for entry in self.matrix.row(basic) {
            let is_integer = self.is_integer(entry.column);
            if is_integer && entry.value.rat().is_integer() && self.variable(entry.column).value.is_integer() {
                continue;
            }
            let id = self.tight_bound(entry.column)?;
            // The row is `basic + Σ factor·slack = value`.
            let factor = if self.bound(id).side == Side::Lower { entry.value.negated() } else { entry.value.clone() };
            let weight = match factor.rat().into_owned() {
                factor if is_integer => {
                    let part = fractional_part(&factor);
                    (&part / &down).min(&(&Rat::ONE - &part) / &up)
                }
                factor if factor.sign() > 0 => &factor / &down,
                factor => &-&factor / &up,
            };
            conclusion = conclusion.add_scaled(&weight, &self.slack(id));
            premises.push(id);
        }
        let conclusion = conclusion.scaled(&Some(conclusion.content().abs()).filter(|own| !own.is_zero())?.recip());
        (conclusion.bits() <= MAX_CUT_BITS).then_some(IntegerLemma::Cut { premises, conclusion })
    }

    fn branch_on(&self, form: Poly) -> Option<IntegerLemma> {
        let value = self.value_of_form(&form);
        (!value.is_integer() && form.bits() <= MAX_CUT_BITS)
            .then(|| IntegerLemma::Branch { floor: value.floor(), form })
    }

    /// The bound that remains when the equations allow a variable only one residue class. For example, `x = 3y + 1`
    /// and `x ≥ 2` give `x ≥ 4`. The variable may be a real that the equations tie to integers. The bound is returned
    /// only if the present value violates it.
    fn tightened(&self, id: BoundId, system: &Diophantine, budget: &Budget) -> Limited<Option<Derived>> {
        let slack = self.slack(id);
        let Derived { poly, origins } = system.reduced(slack.clone(), budget)?;
        // The variables beyond those of the tableau are the parameters of the system, which are integers.
        let is_real = |var: &Var| self.variables.get(var.index()).is_some_and(|own| !own.is_integer);
        if poly.is_constant() || poly.vars().iter().any(is_real) {
            return Ok(None);
        }
        let modulus = poly.without_constant().content().abs();
        let least = &fractional_part(&(&poly.constant_term() / &modulus)) * &modulus;
        let is_strict = !self.bound(id).value.small.is_zero();
        let poly = &slack - &Poly::constant(if is_strict && least.is_zero() { modulus } else { least });
        let value = &*self.value_of_form(&poly).standard.rat() + &poly.constant_term();
        Ok((value.sign() < 0).then_some(Derived { poly, origins }))
    }

    /// Solves the active equations over the integers. That gives a conflict, tighter bounds, or a parameter of the
    /// solutions to branch on. With `at_vertex` the tight inequalities count as equations too, and the proof that they
    /// have no integer solution is a form to branch on (Dillig, Dillig and Aiken, "Cuts from proofs").
    fn by_equations(&self, at_vertex: bool, budget: &Budget) -> Limited<Vec<IntegerLemma>> {
        let variables = 0..self.variables.len() as u32;
        let is_integer = |var: Var| self.variables[var.index()].is_integer;
        let mut system = Diophantine::new(self.variables.len(), &is_integer);
        let mut equations: Vec<[BoundId; 2]> = variables.clone().filter_map(|own| self.fixing_bounds(own)).collect();
        equations.sort_by_key(|bounds| self.definition(self.bound(bounds[0]).variable).len());
        let premises = |derived: &Derived| derived.origins.iter().flat_map(|&at| equations[at]).collect::<Vec<_>>();
        for (number, bounds) in equations.iter().enumerate() {
            if let Err(proof) = system.add(self.slack(bounds[0]), number, budget)? {
                return Ok(vec![conflict(premises(&proof))]);
            }
        }
        let unfixed = variables.filter(|&own| self.fixing_bounds(own).is_none());
        let mut lemmas = vec![];
        for variable in unfixed.clone() {
            for id in self.variable(variable).bounds.into_iter().flatten() {
                lemmas.extend(self.tightened(id, &system, budget)?.map(|tighter| IntegerLemma::Cut {
                    premises: [premises(&tighter), vec![id]].concat(),
                    conclusion: tighter.poly,
                }));
            }
        }
        let is_nonbasic = |&own: &u32| at_vertex && self.variable(own).status == BasisStatus::Nonbasic;
        for id in unfixed.filter(is_nonbasic).filter_map(|own| self.tight_bound(own)) {
            if let Err(proof) = system.add(self.slack(id), equations.len(), budget)? {
                lemmas.extend(self.branch_on(proof.poly.without_constant()));
                break;
            }
        }
        if lemmas.is_empty() {
            lemmas.extend(system.free_parameters().find_map(|form| self.branch_on(form.clone())));
        }
        Ok(lemmas)
    }

    /// The unknown to branch on. One with a small range comes first, since branching on it soon ends. Random choices
    /// among the others keep the search from following one unbounded direction for ever.
    fn branching_unknown(&self, fractional: &[u32], rng: &mut fastrand::Rng) -> u32 {
        let range = |&unknown: &u32| {
            let [Some(lower), Some(upper)] = self.variable(unknown).bounds else { return None };
            Some((self.bound(upper).value.minus(&self.bound(lower).value), unknown))
        };
        let narrowest = fractional.iter().filter_map(range).min().map(|(_, unknown)| unknown);
        narrowest.filter(|_| rng.bool()).unwrap_or_else(|| fractional[rng.usize(..fractional.len())])
    }

    /// Given: the last check has succeeded. `round` is the number of earlier calls.
    ///
    /// Result: lemmas that cut off the present values. There are none exactly if all integer unknowns are integers.
    pub fn integer_lemmas(&self, round: u64, rng: &mut fastrand::Rng, budget: &Budget) -> Limited<Vec<IntegerLemma>> {
        work::charge(Cost::Entry, self.variables.len());
        let is_fractional = |&own: &u32| {
            self.is_integer(own) && self.definition(own).is_empty() && !self.variable(own).value.is_integer()
        };
        let fractional: Vec<u32> = (0..self.variables.len() as u32).filter(is_fractional).collect();
        if fractional.is_empty() {
            return Ok(vec![]);
        }
        let mut rows = fractional.clone();
        rows.retain(|&own| self.variable(own).status == BasisStatus::Basic);
        rows.sort_by_key(|&own| self.matrix.row(own).len());
        let mut lemmas: Vec<IntegerLemma> = rows.iter().find_map(|&row| self.gcd_test(row)).into_iter().collect();
        if lemmas.is_empty() && round % EQUATION_PERIOD == 1 {
            lemmas = self.by_equations(round % VERTEX_PERIOD == 1 + EQUATION_PERIOD, budget)?;
        }
        if lemmas.is_empty() && round % CUT_PERIOD == CUT_PERIOD - 1 {
            lemmas.extend(rows.iter().filter_map(|&row| self.gomory_cut(row)).take(MAX_CUTS));
        }
        if lemmas.is_empty() {
            lemmas.extend(self.branch_on(self.form(self.branching_unknown(&fractional, rng))));
        }
        debug_assert!(!lemmas.is_empty());
        Ok(lemmas)
    }
}
