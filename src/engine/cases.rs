//! Case splitting: `rest ∧ (a ∨ b)` becomes the goals `rest ∧ a` and `rest ∧ b`. Each is rewritten again, so an
//! equation in a case removes a variable, and a case can have a symmetry that the whole lacks.

use super::subgoal::{Answer, Recursion, Subgoal};
use super::tuning::{MAX_CASES, MAX_DISJUNCTIONS, MAX_SPLITS};
use crate::budget::Limited;
use crate::budget::work::Work;
use crate::formula::{Formula, Mode, Signs};
use crate::scheduler::{Context, Portfolio, Preemptible, Slices, Task};

struct Cases {
    whole: Formula,
    /// The conjunct of `whole` that is split.
    disjunction: Formula,
    recursion: Recursion,
    /// The cases that are not yet refuted. They are made in the first turn.
    open: Option<Portfolio<Preemptible<Answer>>>,
}

/// The disjunction to split. The best has an equation in each case, and few cases.
fn chosen_disjunction(formula: &Formula) -> Option<Formula> {
    let is_equation = |part: &Formula| part.as_atom().is_some_and(|atom| atom.signs == Signs::EQ);
    let conjuncts = formula.conjuncts();
    let options = conjuncts.iter().map(|part| (part, part.operands(Mode::Any))).filter(|(_, cases)| cases.len() > 1);
    let options: Vec<_> = options.collect();
    let pays = conjuncts.len() == 1 || (formula.degree() > 1 && options.len() <= MAX_DISJUNCTIONS);
    let cost = |cases: &[Formula]| (!cases.iter().all(|case| case.conjuncts().iter().any(is_equation)), cases.len());
    let best =
        options.iter().filter(|(_, cases)| pays && cases.len() <= MAX_CASES).min_by_key(|(_, cases)| cost(cases));
    best.map(|&(disjunction, _)| disjunction.clone())
}

/// The task that splits a formula, if it has a disjunction that is worth that.
pub fn split(formula: &Formula, recursion: Recursion) -> Option<Subgoal> {
    let disjunction = chosen_disjunction(formula).filter(|_| recursion.splits < MAX_SPLITS)?;
    if formula.terms() * disjunction.operands(Mode::Any).len() > recursion.room {
        return None;
    }
    Some(Box::new(Cases { whole: formula.clone(), disjunction, recursion, open: None }))
}

impl Task<Answer> for Cases {
    fn is_nested(&self) -> bool {
        true
    }

    /// The open cases divide the slice among them.
    fn run(&mut self, context: &Context) -> Limited<Answer> {
        let Cases { whole, disjunction, recursion, open } = self;
        let open = open.get_or_insert_with(|| {
            let rest = Formula::all(whole.conjuncts().into_iter().filter(|part| part != disjunction));
            let cases = disjunction.operands(Mode::Any);
            let goal = |case| Preemptible::new(recursion.subgoal(rest.and(case), cases.len(), context));
            Portfolio::parallel(cases.iter().map(goal))
        });
        let slices = Slices::Each(context.slice / open.len().max(1) as Work);
        let context = Context { threads_to_fill: 1, ..context.clone() };
        match open.run_round(slices, Answer::is_sat, &context).pop() {
            Some((_, answer)) if answer.is_sat() || open.has_all_results() => Ok(answer),
            _ => Err(open.stop()),
        }
    }
}
