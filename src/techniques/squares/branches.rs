//! From formulas to conjunctions: a search with monomials as unknowns proposes a branch, and learns that it is refuted.

use super::certificate::steps_of;
use super::proof::{Refutation, Trail};
use super::prover::Prover;
use super::system::System;
use super::tuning::*;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};
use crate::proof::{Step, conjoined};
use crate::search::{Bounds, Cdcl, Found, Ground, Values};
use crate::techniques::{Context, Decision, Evidence, Task};
use crate::work::{self, Work};

/// The atoms that a branch has beside those of every branch, and the work on it so far.
struct Branch {
    chosen: Vec<Atom>,
    prover: Prover,
    spent: Work,
}

pub struct Branches {
    formula: Formula,
    is_settled: bool,
    cdcl: Option<Cdcl>,
    branch: Option<Branch>,
    log: Option<Log>,
}

/// What a certificate needs.
struct Log {
    input: Formula,
    steps: Vec<Step>,
    /// Clauses of the steps that, with the input, have no point where each monomial is an unknown.
    lemmas: Vec<Vec<Formula>>,
    /// The search that shows that.
    search: Option<Ground<Bounds>>,
}

impl Log {
    fn add_lemmas(&mut self, lemmas: Vec<Step>) {
        self.lemmas.extend(lemmas.iter().map(|lemma| lemma.clause.clone()));
        self.steps.extend(lemmas);
    }

    fn add_branch(&mut self, atoms: &[Atom], refutation: &Refutation, context: &Context) -> Limited<()> {
        let branch = Formula::all(atoms.iter().cloned().map(Formula::from));
        self.steps.extend(steps_of(refutation, &branch, &context.with(context.budget.renewed(Work::MAX)))?);
        self.lemmas.push(vec![branch.negated()]);
        Ok(())
    }
}

/// The formula without the cases that the signs of its variables settle, such as a positive divisor being zero.
fn settled(formula: &Formula, log: &mut Option<Log>, budget: &Budget) -> Limited<Formula> {
    let mut formula = formula.clone();
    loop {
        let (atoms, others): (Vec<_>, Vec<_>) = formula.conjuncts().into_iter().partition(|p| p.as_atom().is_some());
        if others.is_empty() {
            return Ok(formula);
        }
        let known: Vec<Atom> = atoms.iter().filter_map(Formula::as_atom).cloned().collect();
        let system = System::signs_from(&known, Trail::new(log.is_some()), budget)?;
        if let Some(log) = log {
            log.add_lemmas(system.lemmas());
            log.add_lemmas(others.iter().flat_map(Formula::polys).filter_map(|own| system.showing(&own)).collect());
        }
        let others = Formula::all(others);
        let rest = others.map_leaves(u64::MAX, budget, &mut |leaf| {
            let Some(atom) = leaf.as_atom() else { return Ok(leaf.clone()) };
            let same = known.iter().filter(|own| own.poly == atom.poly);
            Ok(match same.fold(system.evident(&atom.poly), |signs, own| signs & own.signs) {
                signs if signs.implies(atom.signs) => true.into(),
                signs if signs.implies(!atom.signs) => false.into(),
                _ => leaf.clone(),
            })
        })?;
        formula = Formula::all(atoms).and(&rest);
        if rest == others {
            return Ok(formula);
        }
    }
}

fn prover(common: &[Atom], chosen: &[Atom], is_certified: bool, context: &Context) -> Limited<Prover> {
    Ok(Prover::new(System::of(&[common, chosen].concat(), Trail::new(is_certified), &context.budget)?, 0))
}

impl Branches {
    pub fn new(formula: &Formula) -> Branches {
        Branches { formula: formula.clone(), is_settled: false, cdcl: None, branch: None, log: None }
    }

    pub fn certifying(formula: &Formula) -> Branches {
        let log = Log { input: formula.clone(), steps: vec![], lemmas: vec![], search: None };
        Branches { log: Some(log), ..Branches::new(formula) }
    }

    /// Leaves out each chosen atom without which the branch is refuted about as quickly.
    fn shrink(&self, common: &[Atom], branch: &mut Branch, refutation: &mut Refutation, context: &Context) {
        for at in (0..branch.chosen.len()).rev() {
            let fewer = [&branch.chosen[..at], &branch.chosen[at + 1..]].concat();
            let brief = &context.with(context.budget.with_work_share(2).with_work(CORE_WORK + branch.spent));
            if let Ok(shorter) = prover(common, &fewer, self.log.is_some(), brief).and_then(|mut own| own.run(brief)) {
                branch.chosen = fewer;
                *refutation = shorter;
            }
        }
    }

    /// The atoms of a branch that is not yet refuted, beside the common ones.
    fn next(&mut self, common: &[Atom], context: &Context) -> Limited<Option<Vec<Atom>>> {
        let cdcl = match &mut self.cdcl {
            Some(cdcl) => cdcl,
            empty => empty.insert(Cdcl::over(&self.formula, context.seed, &context.budget)?),
        };
        let Found::Point(values) = cdcl.find(&Values::default(), &[], &context.budget)? else { return Ok(None) };
        let written: Vec<&Atom> = self.formula.atoms().collect();
        // The face has only one side of each disequation.
        let widened = |atom: &Atom| match written.contains(&atom) {
            true => atom.clone(),
            false => Atom { signs: Signs::NE, ..atom.clone() },
        };
        let face = cdcl.face(&self.formula, &values);
        Ok(Some(face.iter().filter_map(Formula::as_atom).map(widened).filter(|atom| !common.contains(atom)).collect()))
    }

    fn refute(&mut self, common: &[Atom], chosen: Vec<Atom>, context: &Context) -> Limited<(Branch, Refutation)> {
        let mut branch = match self.branch.take() {
            Some(branch) => branch,
            None => Branch { prover: prover(common, &chosen, self.log.is_some(), context)?, chosen, spent: 0 },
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
        if !self.is_settled {
            self.formula = settled(&self.formula, &mut self.log, &context.budget)?;
            self.is_settled = true;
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
            if let Some(log) = &mut self.log {
                log.add_branch(&[&common[..], &branch.chosen].concat(), &refutation, context)?;
            }
            let Some(cdcl) = &mut self.cdcl else { return Ok(Decision::Unsat) };
            let lemma = Formula::any(branch.chosen.iter().map(|atom| atom.negated().into()));
            // The lemma must not be lost to the end of the slice.
            cdcl.assert(&lemma, &context.budget.renewed(Work::MAX))?;
        }
    }
}

impl Task<Evidence> for Branches {
    fn slices(&self) -> u64 {
        Task::<Decision>::slices(self)
    }

    fn run(&mut self, context: &Context) -> Limited<Evidence> {
        if self.log.as_ref().is_some_and(|log| log.search.is_none()) {
            Task::<Decision>::run(self, context)?;
        }
        let Log { input, steps, lemmas, search } = self.log.as_mut().ok_or(Stop::Incomplete)?;
        let search = search.get_or_insert_with(|| {
            let formula = conjoined([vec![input.clone()]].into_iter().chain(lemmas.drain(..)).collect(), steps);
            Ground::new(Bounds::default(), &formula, context.seed).proving()
        });
        if search.solve(&context.budget)? {
            return Err(Stop::Incomplete);
        }
        steps.extend(search.steps());
        Ok(Evidence::Refutation(std::mem::take(steps)))
    }
}
