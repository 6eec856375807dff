//! Refutes formulas with error variables, such as the negation of a bound on a rounding error.
//!
//! The search decides atoms by their [error forms](ErrorForm). It substitutes the variables that equations define, such
//! as quotients, so that the exact parts of two computations cancel. Then it splits on the atoms of disjunctions, and
//! last it bisects the ranges of the inputs. Each step may weaken the formula, so the search never finds a model.

use super::error_form::{ErrorForm, Estimate, Region};
use super::relative::with_error_variables;
use super::{MAX_ERROR_WIDTH, declared_ranges, middle};
use crate::algebra::{Interval, Poly, Var};
use crate::budget::{Limited, Stop, unless_given_up};
use crate::formula::{Atom, Formula, NodeKind, Prim, Signs};
use crate::techniques::{Context, Decider, Decision, Search, Setup, Task};
use rustc_hash::FxHashMap;

/// The search gives up after this many steps, or when one box has been bisected this often for each input.
const MAX_STEPS: usize = 5000;
const MAX_BISECTIONS: usize = 10;
/// The most atoms in the formula, and the most terms in a polynomial after a substitution.
const MAX_ATOMS: u64 = 400;
const MAX_TERMS: usize = 20_000;
/// The highest degree of the formula. Beyond it the ends of the intervals get very long.
const MAX_DEGREE: u32 = 64;
/// The slices that the search asks for once it has found error variables, since other searches do badly on them.
const SLICES: u64 = 4;

/// A formula without quantifiers and Boolean variables, which is to be refuted on a region.
#[derive(Clone)]
struct ErrorCase {
    formula: Formula,
    region: Region,
    bisections: usize,
}

struct ErrorSearch {
    /// The formula, until the first turn.
    input: Option<Formula>,
    decider: Decider,
    errors: Vec<Var>,
    /// The other variables that have a declared range.
    inputs: Vec<Var>,
    /// The ranges of the error variables are the same in all cases, so the cases share the forms.
    forms: FxHashMap<Prim, ErrorForm>,
    /// Invariant: if the formula has a model, so has one of these cases.
    open: Vec<ErrorCase>,
    steps: usize,
}

/// The atom with `var` replaced by `-rest / factor`, where `factor` has the given sign, which is not zero. The
/// polynomial is multiplied by `factorᵈ`, where `d` is its degree in `var`.
fn substituted(atom: &Atom, var: Var, [rest, factor]: [&Poly; 2], sign: i32) -> Limited<Formula> {
    let mut coefficients = atom.poly.coefficients_in(var);
    let (mut sum, mut scale, mut signs) =
        (coefficients.pop().unwrap_or_else(Poly::zero), Poly::constant(1), atom.signs);
    for coefficient in coefficients.iter().rev() {
        scale = scale.checked_mul(factor)?;
        signs = signs.times(sign);
        sum = &coefficient.checked_mul(&scale)? - &sum.checked_mul(rest)?;
        if sum.size() > MAX_TERMS {
            return Err(Stop::Incomplete);
        }
    }
    Ok(Formula::sign(sum, signs))
}

impl ErrorSearch {
    fn new(formula: &Formula, decider: Decider) -> ErrorSearch {
        let (input, forms) = (Some(formula.clone()), FxHashMap::default());
        ErrorSearch { input, decider, errors: vec![], inputs: vec![], forms, open: vec![], steps: 0 }
    }

    fn first_case(&mut self, formula: &Formula, context: &Context) -> Limited<ErrorCase> {
        let ground = Formula::all(formula.conjuncts().into_iter().filter(|part| !part.is_quantified()));
        let formula = with_error_variables(&ground, &context.budget)?;
        let (bounds, bounded) = declared_ranges(&formula, &context.budget)?;
        let is_error = |var: &Var| {
            let range = bounds.range(*var);
            range.width() <= MAX_ERROR_WIDTH && range.has_sign(1) && range.has_sign(-1)
        };
        (self.errors, self.inputs) = bounded.iter().copied().partition(is_error);
        let is_range = |part: &Formula| matches!(part.vars()[..], [var] if bounded.contains(&var));
        let rest = Formula::all(formula.conjuncts().into_iter().filter(|part| !is_range(part)));
        if !self.errors.iter().any(|&var| rest.has(var)) {
            return Err(Stop::Incomplete);
        }
        // Formulas are in negation normal form, so replacing a literal by `true` weakens them.
        let formula = rest.map_leaves(u64::MAX, &context.budget, &mut |leaf| {
            Ok(if matches!(leaf.kind(), NodeKind::Bool(..)) { true.into() } else { leaf.clone() })
        })?;
        Ok(ErrorCase { formula, region: Region { bounds, ..Region::default() }, bisections: 0 })
    }

    fn has_errors(&self, poly: &Prim) -> bool {
        poly.vars().iter().any(|var| self.errors.contains(var))
    }

    fn form(&mut self, poly: &Prim, region: &Region) -> &ErrorForm {
        self.forms.entry(poly.clone()).or_insert_with(|| ErrorForm::new(poly, &self.errors, &region.bounds))
    }

    /// Adds the atoms among the conjuncts to the facts, and drops the atoms that the region decides.
    fn simplify(&mut self, case: &mut ErrorCase, context: &Context) -> Limited<()> {
        let conjuncts = case.formula.conjuncts();
        let region = &mut case.region;
        for part in &conjuncts {
            let Some(atom) = part.as_atom() else { continue };
            let signs = region.facts.entry(atom.poly.clone()).or_insert(Signs::ANY);
            *signs = *signs & atom.signs;
            let is_range = atom.poly.vars().len() == 1 && !self.has_errors(&atom.poly);
            if *signs == Signs::NONE || is_range && !region.bounds.contract(part, &context.budget)? {
                case.formula = false.into();
                return Ok(());
            }
        }
        let mut parts = vec![];
        for part in &conjuncts {
            // A conjunct is not dropped for being a fact, since a later substitution must apply to it.
            let is_fact = part.as_atom().is_some();
            let simpler = part.map_leaves(u64::MAX, &context.budget, &mut |leaf| {
                let Some(atom) = leaf.as_atom() else { return Ok(leaf.clone()) };
                context.budget.check()?;
                let decides = |signs: Signs| signs.implies(atom.signs) || signs.implies(!atom.signs);
                let mut signs = region.facts.get(&atom.poly).copied().filter(|_| !is_fact).unwrap_or(Signs::ANY);
                if !decides(signs) {
                    signs = signs & self.form(&atom.poly, region).signs(region);
                }
                let is_false = signs.implies(!atom.signs);
                Ok(if is_false || !is_fact && decides(signs) { (!is_false).into() } else { leaf.clone() })
            })?;
            if simpler.as_const() == Some(false) {
                case.formula = simpler;
                return Ok(());
            }
            parts.push(simpler);
        }
        case.formula = Formula::all(parts);
        Ok(())
    }

    /// The formula without a variable that an equation defines on the region, if there is such a variable.
    fn eliminate(&self, case: &ErrorCase, context: &Context) -> Limited<Option<Formula>> {
        let conjuncts = case.formula.conjuncts();
        for equation in conjuncts.iter().filter_map(Formula::as_atom).filter(|atom| atom.signs == Signs::EQ) {
            let is_free = |var: &&Var| !self.errors.contains(var) && !self.inputs.contains(var);
            for &var in equation.poly.vars().iter().rev().filter(is_free) {
                context.budget.check()?;
                let [rest, factor] = &equation.poly.coefficients_in(var)[..] else { continue };
                let signs = ErrorForm::new(factor, &self.errors, &case.region.bounds).signs(&case.region);
                let Some(sign) = [1, -1].into_iter().find(|&sign| signs == Signs::of(sign)) else { continue };
                let image = |atom: &Atom| substituted(atom, var, [rest, factor], sign);
                return case.formula.map_atoms_with(var, &context.budget, image).map(Some);
            }
        }
        Ok(None)
    }

    /// Whether the linear bounds of the atoms of a conjunction contradict each other. This proves bounds in terms of
    /// intermediate results, such as `ε·(|a + b| + |a + b + c|)`.
    fn is_refuted_linearly(&mut self, case: &ErrorCase, context: &Context) -> Limited<bool> {
        let mut linear = vec![];
        for atom in case.formula.conjuncts().iter().filter_map(Formula::as_atom) {
            for side in [1, -1].into_iter().filter(|&side| !atom.signs.contains(-side)) {
                let bound = self.form(&atom.poly, &case.region).bound(&case.region, side, Estimate::Relative);
                let signs = atom.signs | Signs::of(side);
                linear.extend(bound.filter(|bound| bound.degree() <= 1).map(|bound| Formula::sign(bound, signs)));
            }
        }
        let decision = unless_given_up((self.decider)(&Formula::all(linear), context))?;
        Ok(matches!(decision, Some(Decision::Unsat)))
    }

    /// The cases that replace a case. There are none if it is refuted.
    fn step(&mut self, mut case: ErrorCase, context: &Context) -> Limited<Vec<ErrorCase>> {
        let before = case.formula.clone();
        self.simplify(&mut case, context)?;
        if let Some(value) = case.formula.as_const() {
            return if value { Err(Stop::Incomplete) } else { Ok(vec![]) };
        }
        if let Some(formula) = self.eliminate(&case, context)? {
            return Ok(vec![ErrorCase { formula, ..case }]);
        }
        if case.formula.size() < before.size() {
            return Ok(vec![case]);
        }
        let conjuncts = case.formula.conjuncts();
        let atoms = conjuncts.iter().filter(|part| part.as_atom().is_none()).flat_map(Formula::atoms);
        if let Some(atom) = atoms.min_by_key(|atom| (atom.signs == Signs::EQ, atom.poly.size())) {
            let with = |atom: Atom| ErrorCase { formula: case.formula.and(&atom.into()), ..case.clone() };
            return Ok(vec![with(atom.clone()), with(atom.negated())]);
        }
        if case.bisections == 0 && self.is_refuted_linearly(&case, context)? {
            return Ok(vec![]);
        }
        let is_open = |var: &Var| case.formula.has(*var) && case.region.bounds.range(*var).width() > 0.0;
        let inputs: Vec<Var> = self.inputs.iter().copied().filter(is_open).collect();
        if case.bisections >= MAX_BISECTIONS * inputs.len() {
            return Err(Stop::Incomplete);
        }
        let var = inputs[case.bisections % inputs.len()];
        let cut = middle(&case.region.bounds.range(var));
        let halves = [Interval::below(cut.clone(), false), Interval::above(cut, false)].map(|half| {
            let mut part = ErrorCase { bisections: case.bisections + 1, ..case.clone() };
            part.region.bounds.narrow(var, &half).then_some(part)
        });
        Ok(halves.into_iter().flatten().collect())
    }
}

impl Task<Decision> for ErrorSearch {
    fn slices(&self) -> u64 {
        if self.errors.is_empty() { 1 } else { SLICES }
    }

    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if let Some(formula) = self.input.clone() {
            self.open = vec![self.first_case(&formula, context)?];
            self.input = None;
        }
        while let Some(case) = self.open.last() {
            if self.steps >= MAX_STEPS {
                return Err(Stop::Incomplete);
            }
            let cases = self.step(case.clone(), context)?;
            self.steps += 1;
            self.open.pop();
            self.open.extend(cases);
        }
        Ok(Decision::Unsat)
    }
}

/// The search by error forms. It gives up in its first turn if the formula has no error variable.
pub fn error_forms(&Setup { formula, decider, .. }: &Setup) -> Vec<Search> {
    let applies = (2..=MAX_DEGREE).contains(&formula.degree()) && formula.size() <= MAX_ATOMS;
    applies.then(|| Box::new(ErrorSearch::new(formula, decider)) as Search).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Rat;
    use crate::algebra::testing::random_poly;
    use crate::budget::{Budget, work};

    /// The variable 0 is an input, 1 and 2 are errors, and 3 is a quotient. The planted point has extreme errors, and
    /// the last atom compares a polynomial with its value there, or with a value far beyond.
    #[test]
    fn a_formula_with_a_planted_model_is_never_refuted() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut refuted = 0;
        for _ in 0..150 {
            let limits = [Rat::from(2), Rat::ratio(1, 1024), Rat::ratio(1, 1024)];
            let mut point = limits.clone().map(|limit| &limit * &Rat::from(rng.i64(-1..=1))).to_vec();
            point.push(Rat::ratio(rng.i64(-4..=4), 2));
            let shifted = |poly: Poly| &poly - &poly.specialize(|var| Some(&point[var.index()])).unwrap();
            let mut parts = vec![];
            for (at, limit) in limits.iter().enumerate() {
                let sides = [1, -1].map(|side| Poly::var(Var::real(at)).scaled(&Rat::from(side)));
                parts.extend(sides.map(|side| Formula::sign(&side - &Poly::constant(limit.clone()), Signs::LE)));
            }
            let divisor = &random_poly(&mut rng, 3, 2, 1) + &Poly::constant(rng.i64(-30..=30));
            let definition = &(&divisor * &Poly::var(Var::real(3))) - &random_poly(&mut rng, 3, 3, 2);
            parts.push(Formula::sign(shifted(definition), Signs::EQ));
            let is_planted = rng.bool();
            let goal = &shifted(random_poly(&mut rng, 4, 4, 2)) - &Poly::constant(if is_planted { 0 } else { 100_000 });
            parts.push(Formula::sign(goal, Signs::GE));
            let context = Context::default().with(Budget::unlimited().with_work(work::units(5000)));
            let decider: Decider = |formula, _| {
                Ok(if formula.as_const() == Some(false) { Decision::Unsat } else { Decision::Sat(Default::default()) })
            };
            let formula = Formula::all(parts);
            let is_refuted = ErrorSearch::new(&formula, decider).run(&context).is_ok();
            assert!(!(is_refuted && is_planted), "{formula:?} holds at {point:?}");
            refuted += usize::from(is_refuted);
        }
        assert!(refuted > 10, "{refuted}");
    }
}
