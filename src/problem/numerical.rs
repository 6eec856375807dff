//! The searches with enclosures, which run beside the exact methods of a check.
//!
//! They are the main method for transcendental functions. They also run on a system of polynomial equations, whose exact
//! solutions may have too high a degree to be computed. A model with a value that is only enclosed is kept back for a
//! while, since an exact model is of more use.

use crate::abstraction::{Abstraction, Completion, GroundProblem, Stage, complete_enclosed};
use crate::algebra::{Interval, Poly, Var};
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop, unless_given_up};
use crate::engine::{self, NumericalSearch, find_model};
use crate::formula::{Definition, Enclosed, Formula, Interpretation, Model, Signs};
use crate::scheduler::{Context, Portfolio, Slices};
use crate::search::{Theories, constrained};
use crate::techniques::enclosures::{Query, Solution};
use std::sync::Arc;

/// A polynomial problem gets these searches if it has at least so many nonlinear equations among its conjuncts.
const LEAST_EQUATIONS: usize = 2;
/// The work for finding the exact solution in the box of an enclosed one.
const EXACT_SOLUTION: Work = units(30_000);
/// The bits of the ends of that box.
const BOX_BITS: usize = 24;

pub enum NumericalResult {
    Unsat,
    Sat(Box<Interpretation>),
}

pub struct Numerical {
    abstraction: Abstraction,
    pub is_transcendental: bool,
    /// The searches, and the variables of their formula, once they have started.
    started: Option<(Portfolio<NumericalSearch>, Vec<Var>)>,
}

/// Whether a formula of real arithmetic is a system of equations that these searches suit.
pub fn is_system(formula: &Formula) -> bool {
    let is_equation =
        |part: &&Formula| part.as_atom().is_some_and(|atom| atom.signs == Signs::EQ && atom.poly.degree() > 1);
    formula.degree() > 1
        && !formula.is_quantified()
        && formula.conjuncts().iter().filter(is_equation).count() >= LEAST_EQUATIONS
}

/// The formula that says that a variable lies in a range.
fn is_within(var: Var, range: &Interval) -> Formula {
    let ends = [(&range.low, Signs::GE), (&range.high, Signs::LE)];
    Formula::all(ends.into_iter().filter_map(|(end, signs)| {
        Some(Formula::sign(&Poly::var(var) - &Poly::constant(end.as_ref()?.value.clone()), signs))
    }))
}

impl Numerical {
    pub fn new(abstraction: Abstraction, is_transcendental: bool) -> Numerical {
        Numerical { abstraction, is_transcendental, started: None }
    }

    fn start(&mut self, context: &Context) -> Limited<(Portfolio<NumericalSearch>, Vec<Var>)> {
        let mut abstraction = self.abstraction.clone();
        if abstraction.has_foreign_terms {
            abstraction.open(true, &context.budget)?;
        }
        let parts = abstraction.stage(Stage::Ground, &context.budget)?;
        let vars = abstraction.ground(&parts);
        let query = Arc::new(Query { store: abstraction.store.clone(), formula: Formula::all(parts) });
        self.abstraction = abstraction;
        Ok((Portfolio::sequential(engine::numerical_searches(&query, self.is_transcendental, context)), vars))
    }

    /// The exact solution of algebraic equations in the box of an enclosed one, if it is found soon.
    fn exact_solution(&self, Solution { model, enclosed }: &Solution, context: &Context) -> Limited<Option<Model>> {
        let store = &self.abstraction.store;
        let equations = Formula::all(enclosed.zeros.iter().map(|poly| poly.is(Signs::EQ)));
        let vars = store.closure(equations.vars());
        if vars.iter().any(|&var| store.is_transcendental(var)) || !enclosed.ranges.keys().all(|var| vars.contains(var))
        {
            return Ok(None);
        }
        let place = |&var: &Var| match enclosed.ranges.get(&var) {
            Some(range) => is_within(var, &range.shortened(BOX_BITS)),
            None if matches!(store.definition(var), None | Some(Definition::Apply(..))) => model.isolate(var),
            None => true.into(),
        };
        let formula = constrained(store, &equations, |_| false)?.and(&Formula::all(vars.iter().map(place)));
        let integers = Arc::new(Theories::of_integers(store, &vars));
        let found = find_model(formula, &integers, &context.with(context.budget.renewed(EXACT_SOLUTION)));
        Ok(found.ok().flatten().map(|found| {
            let mut whole = model.clone();
            whole.absorb(found);
            whole
        }))
    }

    /// The model of the script that a solution leads to.
    fn completed(
        &mut self,
        solution: Solution,
        vars: &[Var],
        context: &Context,
    ) -> Limited<Option<Box<Interpretation>>> {
        let exact = if solution.enclosed.ranges.is_empty() { None } else { self.exact_solution(&solution, context)? };
        // No part counts as solved, so each is evaluated again.
        let problem =
            GroundProblem { parts: vec![], formula: true.into(), vars: vars.to_vec(), theories: Default::default() };
        let candidates =
            exact.map(|model| (model, Enclosed::default())).into_iter().chain([(solution.model, solution.enclosed)]);
        for (model, enclosed) in candidates {
            if let Completion::Model(found) =
                complete_enclosed(&mut self.abstraction, &problem, &model, enclosed, context)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Works within the budget. It can be resumed after `Interrupted`, and after a model.
    pub fn run(&mut self, context: &Context) -> Limited<NumericalResult> {
        let (mut searches, vars) = match self.started.take() {
            Some(started) => started,
            None => self.start(context)?,
        };
        let result = loop {
            let (search, solution) = match searches.run_to_result(Slices::Divided, context) {
                Ok((search, Some(solution))) => (search, solution),
                Ok((_, None)) => break Ok(NumericalResult::Unsat),
                Err(stop) => break Err(stop),
            };
            searches.push(search);
            // A search does not find a solution twice, so the check may outlast the slice.
            let finishing = context.with(context.budget.renewed(context.effort.left()).for_finishing());
            match unless_given_up(self.completed(solution, &vars, &finishing)) {
                Ok(Some(Some(model))) => break Ok(NumericalResult::Sat(model)),
                Ok(_) => {}
                Err(_) => break Err(Stop::Interrupted),
            }
        };
        self.started = Some((searches, vars));
        result
    }
}
