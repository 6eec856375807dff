//! Proofs for the lemmas on cells that a refutation needs.

use super::race::runners;
use crate::algebra::Var;
use crate::budget::Limited;
use crate::formula::{Atom, Formula};
use crate::proof::{Rule, Step, by_resolvents, by_table, trimmed};
use crate::techniques::{Context, Evidence};
use crate::work::Work;

/// By a table of signs or by resolvents. The last step is against the atoms, or some of them.
fn directly(atoms: &[Atom], var: Var, context: &Context) -> Limited<Option<Vec<Step>>> {
    match by_table(atoms, var, &context.budget)? {
        Some(step) => Ok(Some(vec![step])),
        None => by_resolvents(atoms, var, &context.budget),
    }
}

/// By a certifier that leaves no obligations, within a slice.
fn by_search(hypotheses: &[Formula], slice: Work, context: &Context) -> Option<Vec<Step>> {
    let formula = Formula::all(hypotheses.iter().cloned());
    let mut runners = runners(&formula, &[], context);
    runners.retain(|runner| !runner.leaves_obligations());
    runners.into_iter().find_map(|mut runner| {
        let Ok(Evidence::Refutation(found)) = runner.run(slice, context) else { return None };
        let assumption = Step { clause: vec![formula.clone()], rule: Rule::Assertion };
        let needed = trimmed([assumption].into_iter().chain(found).collect(), &context.budget).ok()?;
        let own = needed.into_iter().filter(|step| !matches!(step.rule, Rule::Assertion | Rule::Connective));
        Some(own.map(|step| step.under(std::slice::from_ref(&formula))).collect())
    })
}

/// The proof with as many of its obligations proved as can be. It is no longer trimmed. Searches stop at the first that
/// a slice is too short for, since that one keeps the proof conditional anyway.
pub fn discharged(proof: Vec<Step>, slice: Work, context: &Context) -> Vec<Step> {
    let mut may_search = true;
    let mut steps = vec![];
    for step in proof {
        let Rule::Cell(var) = step.rule else {
            steps.push(step);
            continue;
        };
        let hypotheses: Vec<Formula> = step.clause.iter().map(Formula::negated).collect();
        let atoms: Vec<Atom> = hypotheses.iter().filter_map(Formula::as_atom).cloned().collect();
        let found = directly(&atoms, var, context).ok().flatten().or_else(|| {
            let found = may_search.then(|| by_search(&hypotheses, slice, context)).flatten();
            may_search = found.is_some();
            found
        });
        match found {
            Some(lemmas) => steps.extend(lemmas.into_iter().chain([Step::by_propagation(step.clause)])),
            None => steps.push(step),
        }
    }
    steps
}
