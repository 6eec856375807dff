//! MCSAT's lemmas on cells have no rule in a certificate. Each is an obligation unless it is proved here.

use super::certifiers::certifiers;
use crate::algebra::Var;
use crate::budget::{Limited, Stop};
use crate::formula::{Atom, Formula};
use crate::proof::{Rule, Step, by_resolvents, by_table, trimmed};
use crate::scheduler::{Context, Portfolio, Slices};
use crate::techniques::Evidence;
use rustc_hash::FxHashSet;

/// A refutation with lemmas on cells.
pub struct ConditionalProof {
    /// The steps of the refutation. Proving a lemma can add steps that are not needed, so they must be trimmed again.
    pub steps: Vec<Step>,
    /// The lemmas for which there is neither a table of signs nor a proof by resolvents.
    need_search: FxHashSet<Vec<Formula>>,
}

/// Refutes the atoms by a table of signs or by resolvents. The last step refutes all or some of the atoms.
fn directly(atoms: &[Atom], var: Var, context: &Context) -> Limited<Option<Vec<Step>>> {
    match by_table(atoms, var, &context.budget)? {
        Some(step) => Ok(Some(vec![step])),
        None => by_resolvents(atoms, var, &context.budget),
    }
}

/// Refutes the hypotheses with the certifiers that leave no obligations. Each of them gets one slice.
fn by_search(hypotheses: &[Formula], context: &Context) -> Limited<Vec<Step>> {
    let formula = Formula::all(hypotheses.iter().cloned());
    let mut portfolio = Portfolio::sequential(certifiers(&formula, |row| !row.leaves_obligations, context));
    let is_refutation = |evidence: &Evidence| matches!(evidence, Evidence::Refutation(_));
    let Some((_, Evidence::Refutation(found))) =
        portfolio.run_round(Slices::Each(context.slice), is_refutation, context).pop()
    else {
        return Err(portfolio.stop());
    };
    let assumption = Step { clause: vec![formula.clone()], rule: Rule::Assertion };
    let needed = trimmed([assumption].into_iter().chain(found).collect(), &context.budget)?;
    let own = needed.into_iter().filter(|step| !matches!(step.rule, Rule::Assertion | Rule::Connective));
    Ok(own.map(|step| step.under(std::slice::from_ref(&formula))).collect())
}

impl ConditionalProof {
    pub fn new(steps: Vec<Step>) -> ConditionalProof {
        ConditionalProof { steps, need_search: FxHashSet::default() }
    }

    /// The number of lemmas that are yet to be proved.
    pub fn obligations(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step.rule, Rule::Cell(_))).count()
    }

    /// Proves as many lemmas as it can. It is `Interrupted` if a larger slice may prove more.
    ///
    /// The searches stop at the first lemma that they cannot prove, since that one keeps the proof conditional anyway.
    pub fn discharge(&mut self, context: &Context) -> Limited<()> {
        let mut searches = Ok(());
        for step in std::mem::take(&mut self.steps) {
            let Rule::Cell(var) = step.rule else {
                self.steps.push(step);
                continue;
            };
            let hypotheses: Vec<Formula> = step.clause.iter().map(Formula::negated).collect();
            let mut found = None;
            if !self.need_search.contains(&step.clause) {
                let atoms: Vec<Atom> = hypotheses.iter().filter_map(Formula::as_atom).cloned().collect();
                found = directly(&atoms, var, context).ok().flatten();
                self.need_search.extend(found.is_none().then(|| step.clause.clone()));
            }
            if found.is_none() && searches.is_ok() {
                found = by_search(&hypotheses, context).inspect_err(|&stop| searches = Err(stop)).ok();
            }
            match found {
                Some(lemmas) => self.steps.extend(lemmas.into_iter().chain([Step::by_propagation(step.clause)])),
                None => self.steps.push(step),
            }
        }
        if searches == Err(Stop::Interrupted) { searches } else { Ok(()) }
    }
}
