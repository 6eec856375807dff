//! The lazy SMT loop. A linear search, which treats each monomial as an unknown, proposes an implicant of the formula,
//! called a *branch*. The prover refutes the branch, and the search learns a clause that blocks it.

use super::certificate::steps_of;
use super::proof::{Refutation, SHORTCUTS, Trail};
use super::system::System;
use super::tuning::*;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula};
use crate::proof::Step;
use crate::search::{DenseSimplex, Ground};
use crate::techniques::{Context, Decision, Evidence, Task};

/// Starts the search for a refutation of one implicant.
pub type NewProver = Box<dyn Fn(System) -> Box<dyn Task<Refutation>> + Send>;

/// An implicant that is being refuted. `chosen` has its atoms other than the top-level conjuncts, which are common to
/// all branches. `spent` is the work on the branch so far.
struct Branch {
    chosen: Vec<Atom>,
    prover: Box<dyn Task<Refutation>>,
    spent: Work,
}

pub struct Branches {
    formula: Formula,
    new_prover: NewProver,
    is_presimplified: bool,
    /// The search that proposes branches. A conjunction of atoms is its own only branch, and needs none.
    search: Option<Ground<DenseSimplex>>,
    branch: Option<Branch>,
    /// If a certificate is wanted, the steps that derive `formula` from the input and refute each finished branch.
    steps: Option<Vec<Step>>,
}

/// Replaces each atom by its truth value if the `known` atoms and the signs of the variables in `system` decide it.
/// Where those hold, each subformula implies its replacement, and a step says so.
fn with_decided_atoms(
    formula: &Formula,
    known: &[Atom],
    system: &System,
    steps: &mut Option<Vec<Step>>,
) -> Limited<Formula> {
    let image = match formula.as_atom() {
        None => formula.map_children(|part| with_decided_atoms(part, known, system, steps))?,
        Some(atom) => {
            let same = known.iter().filter(|own| own.poly == atom.poly);
            match same.fold(system.termwise_signs(&atom.poly), |signs, own| signs & own.signs) {
                signs if signs.implies(atom.signs) => true.into(),
                signs if signs.implies(!atom.signs) => false.into(),
                _ => formula.clone(),
            }
        }
    };
    if let Some(steps) = steps.as_mut().filter(|_| image != *formula) {
        steps.push(Step::by_propagation(vec![formula.negated(), image.clone()]));
    }
    Ok(image)
}

/// An equivalent formula, in which nested atoms are replaced by their truth values where the top-level atoms decide
/// them. For example, `y > 0` removes the case `y = 0` of a division by `y`.
fn presimplified(formula: &Formula, steps: &mut Option<Vec<Step>>, budget: &Budget) -> Limited<Formula> {
    let mut formula = formula.clone();
    loop {
        budget.check()?;
        let (atoms, others): (Vec<_>, Vec<_>) = formula.conjuncts().into_iter().partition(|p| p.as_atom().is_some());
        if others.is_empty() {
            return Ok(formula);
        }
        let known: Vec<Atom> = atoms.iter().filter_map(Formula::as_atom).cloned().collect();
        let system = System::signs_from(&known, Trail::new(steps.is_some()), budget)?;
        let others = Formula::all(others);
        if let Some(steps) = steps {
            steps.extend(system.lemmas());
            steps.extend(others.polys().iter().filter_map(|poly| system.showing(poly)));
        }
        let rest = with_decided_atoms(&others, &known, &system, steps)?;
        formula = Formula::all(atoms).and(&rest);
        steps.iter_mut().for_each(|steps| steps.push(Step::by_propagation(vec![formula.clone()])));
        if rest == others {
            return Ok(formula);
        }
    }
}

impl Branches {
    pub fn new(formula: &Formula, new_prover: NewProver) -> Branches {
        let formula = formula.clone();
        Branches { formula, new_prover, is_presimplified: false, search: None, branch: None, steps: None }
    }

    pub fn certifying(formula: &Formula, new_prover: NewProver) -> Branches {
        Branches { steps: Some(vec![]), ..Branches::new(formula, new_prover) }
    }

    fn prover(&self, common: &[Atom], chosen: &[Atom], context: &Context) -> Limited<Box<dyn Task<Refutation>>> {
        let mut trail = Trail::new(self.steps.is_some());
        trail.is_for_reader = !context.uses(SHORTCUTS);
        System::of(&[common, chosen].concat(), trail, &context.budget).map(&self.new_prover)
    }

    /// Minimises the conflict. It drops each chosen atom without which the branch is refuted about as quickly.
    fn shrink(&self, common: &[Atom], branch: &mut Branch, refutation: &mut Refutation, context: &Context) {
        for at in (0..branch.chosen.len()).rev() {
            let fewer = [&branch.chosen[..at], &branch.chosen[at + 1..]].concat();
            let brief = &context.with(context.budget.with_work_share(2).with_work(CORE_WORK + branch.spent));
            if let Ok(shorter) = self.prover(common, &fewer, brief).and_then(|mut own| own.run(brief)) {
                branch.chosen = fewer;
                *refutation = shorter;
            }
        }
    }

    /// The chosen atoms of the next branch, or `None` if the learned clauses block every branch.
    fn next(&mut self, common: &[Atom], context: &Context) -> Limited<Option<Vec<Atom>>> {
        let search = self.search.get_or_insert_with(|| {
            let search = Ground::dense(&self.formula, context.seed);
            if self.steps.is_some() { search.proving() } else { search }
        });
        let Some(point) = search.find(&context.budget)? else { return Ok(None) };
        let implicant = search.implicant_at(&self.formula, &point)?;
        Ok(Some(implicant.iter().filter_map(Formula::as_atom).filter(|atom| !common.contains(atom)).cloned().collect()))
    }

    fn refute(&mut self, common: &[Atom], chosen: Vec<Atom>, context: &Context) -> Limited<(Branch, Refutation)> {
        let mut branch = match self.branch.take() {
            Some(branch) => branch,
            None => Branch { prover: self.prover(common, &chosen, context)?, chosen, spent: 0 },
        };
        let start = work::spent();
        let result = branch.prover.run(context);
        branch.spent += work::spent() - start;
        match result {
            Ok(refutation) => Ok((branch, refutation)),
            Err(stop) => {
                self.branch = Some(branch);
                Err(stop)
            }
        }
    }
}

impl Task<Decision> for Branches {
    fn slices(&self) -> u64 {
        self.branch.as_ref().map_or(1, |branch| branch.prover.slices())
    }

    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if !self.is_presimplified {
            self.formula = presimplified(&self.formula, &mut self.steps, &context.budget)?;
            self.is_presimplified = true;
        }
        let conjuncts = self.formula.conjuncts();
        let common: Vec<Atom> = conjuncts.iter().filter_map(Formula::as_atom).cloned().collect();
        loop {
            let chosen = match self.branch.is_some() || common.len() == conjuncts.len() {
                true => Some(vec![]),
                false => self.next(&common, context)?,
            };
            let Some(chosen) = chosen else { return Ok(Decision::Unsat) };
            let (mut branch, mut refutation) = self.refute(&common, chosen, context)?;
            context.explain(|| {
                let case = Formula::all(branch.chosen.iter().cloned().map(Formula::from));
                let place =
                    if branch.chosen.is_empty() { "".into() } else { format!(", where {}", context.show(&case)) };
                format!("squares{place}: {}", refutation.show(context))
            });
            self.shrink(&common, &mut branch, &mut refutation, context);
            let lemma = Formula::any(branch.chosen.iter().map(|atom| atom.negated().into()));
            if let Some(steps) = &mut self.steps {
                let atoms = Formula::all(common.iter().chain(&branch.chosen).cloned().map(Formula::from));
                // The end of the slice must not lose a refutation that has been found.
                steps.extend(steps_of(&refutation, &atoms, &context.with(context.budget.renewed(Work::MAX)))?);
                steps.push(Step::by_propagation(vec![lemma.clone()]));
            }
            let Some(search) = &mut self.search else { return Ok(Decision::Unsat) };
            search.require(&lemma);
        }
    }
}

impl Task<Evidence> for Branches {
    fn slices(&self) -> u64 {
        Task::<Decision>::slices(self)
    }

    fn run(&mut self, context: &Context) -> Limited<Evidence> {
        Task::<Decision>::run(self, context)?;
        let mut steps = self.steps.take().ok_or(Stop::Incomplete)?;
        steps.extend(self.search.iter_mut().flat_map(Ground::steps));
        Ok(Evidence::Refutation(steps))
    }
}
