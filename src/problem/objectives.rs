//! Checks with objectives.

use super::assertions::Assertions;
use super::bisection::Bisection;
use super::incumbent::Incumbent;
use super::optimum::Reached;
use super::script_model::ScriptModel;
use crate::abstraction::{Abstraction, Evaluator, tabulated};
use crate::algebra::{Poly, Real, Var, value_at};
use crate::budget::work::{Effort, Work, units};
use crate::budget::{Limited, Stop};
use crate::engine::{self, Best, OptimisationProblem, Optimum, Priority, Target};
use crate::formula::{Definition, Formula, Lambdas, NodeKind, Side, Signs, Term, TermStore, guarded};
use crate::search::{Theories, constrained};
use crate::smtlib::{Assumption, Gap, Objective, Script};
use crate::techniques::Context;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The work for finding out whether the optima are the same without the models that divide by zero.
const COMPARING: Work = units(500_000);

/// What the earlier checks of the same assertions and assumptions have given of the Pareto front.
#[derive(Clone, Default)]
pub struct ParetoFront(Arc<Mutex<Enumeration>>);

#[derive(Default)]
struct Enumeration {
    points: Vec<Vec<Real>>,
    has_ended: bool,
}

impl ParetoFront {
    fn lock(&self) -> MutexGuard<'_, Enumeration> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the last check was `unsat` only because every point had been given.
    pub fn has_ended(&self) -> bool {
        self.lock().has_ended
    }
}

/// A check with objectives, without axioms or terms of other theories.
pub struct Optimisation {
    pub incumbent: Incumbent,
    objectives: Vec<Objective>,
    assertions: Formula,
    /// For each objective the polynomial to maximise, and the equation that ties it to the user's term.
    targets: Vec<Target>,
    /// The problem in which a term may have any value outside its domain.
    problem: OptimisationProblem,
    store: TermStore,
    /// The variables of the assertions and the objectives, with all that those depend on.
    vars: Vec<Var>,
    front: ParetoFront,
    /// The recursive functions. They are proved to end, and neither the assertions nor the objectives apply them.
    recursive: Lambdas,
}

fn are_equal(a: &Optimum, b: &Optimum, context: &Context) -> bool {
    match (a, b) {
        (Optimum::Attained(a), Optimum::Attained(b)) | (Optimum::Approached(a), Optimum::Approached(b)) => {
            a.compare(b, &context.budget).is_ok_and(|order| order.is_eq())
        }
        _ => matches!((a, b), (Optimum::Unbounded, Optimum::Unbounded) | (Optimum::Bottomless, Optimum::Bottomless)),
    }
}

/// What an optimum among some of the models says of the optimum among all.
fn as_lower_bound(optimum: &Optimum) -> Optimum {
    match optimum {
        Optimum::Attained(low) | Optimum::Approached(low) | Optimum::Between(Some(low), _) => {
            Optimum::Between(Some(low.clone()), None)
        }
        _ => Optimum::Between(None, None),
    }
}

/// The assertions with the constraints of their terms, and each target with those of its own and the earlier ones.
fn with_constraints(store: &TermStore, assertions: &Formula, targets: &[Target]) -> Limited<(Formula, Vec<Target>)> {
    let mut so_far = assertions.clone();
    let mut with_own = |target: &Target| {
        so_far = so_far.and(&target.formula);
        Ok(Target { poly: target.poly.clone(), formula: constrained(store, &so_far, |_| false)? })
    };
    Ok((constrained(store, assertions, |_| false)?, targets.iter().map(&mut with_own).collect::<Limited<_>>()?))
}

impl Optimisation {
    /// `None` if the script has no objective, or has an axiom or a term of another theory.
    pub fn of_script(
        script: &mut Script,
        assumptions: &[Assumption],
        priority: Priority,
        front: &ParetoFront,
        context: &Context,
    ) -> Option<Optimisation> {
        let places: Vec<usize> = (0..script.entries.len()).filter(|&at| script.entries[at].is_objective()).collect();
        let commands: Vec<_> = places.iter().map(|&at| script.entries[at].source.clone()).collect();
        let Assertions { formulas, gap, .. } = Assertions::of(script, assumptions, &places, context);
        let objectives =
            script.objectives(&commands, &context.budget).filter(|all| !all.is_empty() && gap != Gap::Unread)?;
        let store = &mut script.env.store;
        let (definitions, formulas): (Vec<Formula>, Vec<Formula>) = formulas.into_iter().partition(|formula| {
            let NodeKind::Bool(var, true) = formula.kind() else { return false };
            matches!(store.definition(*var), Some(Definition::Recursive(_)))
        });
        let optimisation = Optimisation::new(store, Formula::all(formulas), objectives, priority, front)?;
        // A definition that ends has a solution in every model of the other assertions.
        let closure = store.closure(definitions.iter().flat_map(Formula::vars).collect());
        let mut definitions = Abstraction::new(store, &closure, &definitions, true);
        let all_end = definitions.recursion_ends(context).ok()?;
        all_end.then(|| Optimisation { recursive: definitions.recursive_functions(), ..optimisation })
    }

    /// `None` if there is an axiom or a term of another theory.
    pub fn new(
        store: &mut TermStore,
        assertions: Formula,
        objectives: Vec<Objective>,
        priority: Priority,
        front: &ParetoFront,
    ) -> Option<Optimisation> {
        let mut targets = vec![];
        for Objective { term, is_minimum, .. } in &objectives {
            // A defined variable gets its constraint only if it occurs in a formula, so such a term is named.
            let (poly, formula) = match term {
                Term::Poly(poly) if store.behind(|| poly.vars()).is_empty() => (poly.clone(), true.into()),
                _ => {
                    let name = Poly::var(store.constant("objective", &store.number_sort(term)));
                    (name.clone(), store.compare(&Term::Poly(name), term, Signs::EQ).ok()?)
                }
            };
            targets.push(Target { poly: if *is_minimum { -&poly } else { poly }, formula });
        }
        let of_targets = targets.iter().flat_map(|target| [target.poly.vars(), target.formula.vars()]).flatten();
        let vars = store.closure(assertions.vars().into_iter().chain(of_targets).collect());
        let is_known = |&var: &Var| match store.definition(var) {
            Some(Definition::Apply(symbol, _)) => symbol.is_free() || symbol.is_undefined_remainder(),
            Some(definition) => !definition.is_axiom(),
            None => store.sort(var).has_values(),
        };
        let (formula, constrained_targets) =
            with_constraints(store, &assertions, &targets).ok().filter(|_| vars.iter().all(is_known))?;
        let priority =
            if priority == Priority::Pareto && objectives.len() == 1 { Priority::Lexicographic } else { priority };
        if priority == Priority::Pareto && vars.iter().any(|&var| store.is_transcendental(var)) {
            return None;
        }
        let problem = OptimisationProblem {
            formula,
            targets: constrained_targets,
            theories: Arc::new(Theories::of_integers(store, &vars)),
            priority,
            front: front.lock().points.clone(),
        };
        let (store, incumbent, front) = (store.restricted(&vars), Incumbent::default(), front.clone());
        Some(Optimisation {
            incumbent,
            objectives,
            assertions,
            targets,
            problem,
            store,
            vars,
            front,
            recursive: Lambdas::default(),
        })
    }

    /// The assertions and the objectives' equations, with the constraints of their terms.
    pub fn formula(&self) -> &Formula {
        self.problem.targets.last().map_or(&self.problem.formula, |target| &target.formula)
    }

    /// The constraint of a transcendental term does not determine its value, so `problem` is then only a relaxation.
    fn is_transcendental(&self) -> bool {
        self.vars.iter().any(|&var| self.store.is_transcendental(var))
    }

    pub fn is_linear(&self) -> bool {
        let has_linear_targets = self.targets.iter().all(|target| target.poly.degree() <= 1);
        self.formula().degree() <= 1 && has_linear_targets && !self.is_transcendental()
    }

    fn script_model(&self, best: &Best, context: &Context) -> Limited<ScriptModel> {
        // The model has no values for the terms of a target that has not had its turn, so those terms come last.
        let formulas = [&self.assertions].into_iter().chain(self.targets.iter().map(|target| &target.formula));
        let mut lists: Vec<Vec<Var>> = formulas.map(|formula| self.store.closure(formula.vars())).collect();
        lists.push(self.vars.clone());
        let store = &mut self.store.clone();
        let mut interpretation = tabulated(store, &lists, best.model.clone(), context)?;
        // To check a quantified assertion would cost as much as to find the model, at each improvement.
        let checked = Formula::all(self.assertions.conjuncts().into_iter().filter(|part| !part.is_quantified()));
        if Evaluator::new(store, &mut interpretation, context).truth(&checked)? == Some(false) {
            return Err(Stop::Incomplete);
        }
        interpretation.recursive.clone_from(&self.recursive);
        let mut model = ScriptModel::whole(interpretation);
        let pairs = self.objectives.iter().zip(best.optima.iter().cloned());
        model.optima = pairs.map(|(own, optimum)| Reached::of(own, optimum)).collect();
        let pairs = model.optima.iter_mut().zip(&self.targets).filter(|_| self.problem.priority != Priority::Box);
        for (reached, target) in pairs.skip_while(|own| matches!(own.0.optimum, Optimum::Attained(_))) {
            if let Optimum::Attained(limit) = &reached.optimum {
                let value = value_at(&target.poly, &best.model.reals, &context.budget)?;
                reached.is_limit = value.compare(limit, &context.budget)?.is_ne();
            }
        }
        Ok(model)
    }

    /// The problem in which an atom is false where one of its terms is undefined.
    fn within_domains(&self, context: &Context) -> Limited<OptimisationProblem> {
        let guard =
            |formula: &Formula| guarded(formula, &|var| self.store.is_defined(var), Side::Stronger, &context.budget);
        let target = |own: &Target| guard(&own.formula).map(|formula| Target { formula, poly: own.poly.clone() });
        let targets = self.targets.iter().map(target).collect::<Limited<Vec<_>>>()?;
        let (formula, targets) = with_constraints(&self.store, &guard(&self.assertions)?, &targets)?;
        Ok(OptimisationProblem { formula, targets, ..self.problem.clone() })
    }

    fn keep(&self, best: &Best, context: &Context) {
        self.script_model(best, context).into_iter().for_each(|model| self.incumbent.replace(model));
    }

    /// The optima, if they depend on values outside the domains only as far as SMT-LIB lets a model choose those.
    fn best(&self, context: &Context) -> Limited<Option<Best>> {
        let whole = Formula::all(self.targets.iter().map(|own| own.formula.clone())).and(&self.assertions);
        let mut partial = whole.vars();
        partial.retain(|&var| self.store.is_defined(var).as_const() != Some(true));
        let is_specified = !self.vars.iter().any(|&var| self.store.may_be_unspecified(var));
        let keep = |best: &Best| self.keep(best, context);
        let is_well_defined =
            |own: &Context| Ok(engine::is_well_defined(&self.store, &whole, &true.into(), &partial, own));
        if partial.is_empty() || context.booked(is_well_defined)? {
            let guarded = (!is_specified).then(|| self.within_domains(context)).transpose()?;
            return engine::optimise(guarded.as_ref().unwrap_or(&self.problem), &keep, context);
        }
        // A model of the assertions may be outside the domain of a target, and then does not extend to that target. So
        // all targets join the problem at the start.
        let mut inside = self.within_domains(context)?;
        inside.formula = Formula::all(inside.targets.iter().map(|own| own.formula.clone())).and(&inside.formula);
        let agree = |a: &Best, b: &Best| a.optima.iter().zip(&b.optima).all(|(a, b)| are_equal(a, b, context));
        if is_specified {
            let Some(best) = engine::optimise(&self.problem, &keep, context)? else { return Ok(None) };
            let brief =
                Context { effort: Effort::new(COMPARING.min(context.effort.left())), explain: None, ..context.clone() };
            return Ok(Some(match engine::optimise(&inside, &|_| {}, &brief) {
                Ok(Some(own)) if agree(&own, &best) => own,
                other => {
                    let verb = if other.is_ok() { "shapes" } else { "may shape" };
                    context.warn(&format!("a division by zero {verb} the optimum: SMT-LIB lets it have any value"));
                    best
                }
            }));
        }
        let keep_as_bounds =
            |best: &Best| keep(&Best { optima: best.optima.iter().map(as_lower_bound).collect(), ..best.clone() });
        let within = engine::optimise(&inside, &keep_as_bounds, context)?;
        match (within, engine::optimise(&self.problem, &|_| {}, &Context { explain: None, ..context.clone() })?) {
            (_, None) => Ok(None),
            (Some(within), Some(anywhere)) if agree(&within, &anywhere) => Ok(Some(within)),
            _ => {
                context
                    .warn("the optimum depends on a term outside its domain, where solvers differ; assert the domain");
                Err(Stop::Incomplete)
            }
        }
    }

    /// The best model, or `None` if there is no model. Under Pareto priority, each call gives a new point of the front,
    /// and `None` after the last.
    pub fn run(&self, context: &Context) -> Limited<Option<ScriptModel>> {
        if self.is_transcendental() {
            let search = Bisection::new(&self.store, &self.objectives, self.problem.priority, &self.incumbent);
            return search.run(&self.assertions, context);
        }
        let best = self.best(context)?;
        self.front.lock().has_ended = false;
        if self.problem.priority == Priority::Pareto {
            let mut front = self.front.lock();
            match &best {
                Some(best) => front.points.push(best.attained().ok_or(Stop::Incomplete)?),
                None => *front = Enumeration { has_ended: !front.points.is_empty(), points: vec![] },
            }
        }
        best.map(|best| self.script_model(&best, context)).transpose()
    }
}
