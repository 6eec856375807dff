//! The solved form of a polynomial formula without quantifiers, from its cylindrical decomposition.

use super::builder::FormBuilder;
use super::cases::cases;
use super::description::Describer;
use super::form::Solved;
use super::tree::{Fibre, Lifter};
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Limited, Stop};
use crate::cad::Decomposition;
use crate::cad::order::brown;
use crate::formula::{Formula, Signs, TermStore};
use crate::scheduler::Context;

/// Conditions on the parameters, each with the form that holds under it. Their disjunction is the solved form.
pub type SolvedCases = Vec<(Formula, Solved)>;

/// A formula and an assumption over real variables, both without quantifiers.
pub struct CellProblem<'a> {
    pub formula: &'a Formula,
    pub known: &'a Formula,
    /// The variables that get bounds, in order. All others are parameters.
    pub unknowns: &'a [Var],
    /// Changes the labels above each cell of the parameters, before they are described.
    pub relabel: &'a dyn Fn(&mut Fibre),
    pub store: &'a TermStore,
}

/// The cases, or the polynomials that the decomposition needs first.
type Attempt = Result<SolvedCases, Vec<Poly>>;

/// `a = 0 and b = 0` for a formula such as `a^2 + b^2 <= 0`, and any other formula as it is.
fn zeros_of_squares(formula: Formula) -> Formula {
    let is_square = |(mono, factor): &(Mono, Rat)| factor.sign() > 0 && matches!(mono.powers(), [(_, n)] if n % 2 == 0);
    match formula.as_atom() {
        Some(atom) if matches!(atom.signs, Signs::LE | Signs::EQ) && atom.poly.terms().iter().all(is_square) => {
            Formula::all(atom.poly.vars().iter().map(|&var| Formula::sign(Poly::var(var), Signs::EQ)))
        }
        _ => formula,
    }
}

impl CellProblem<'_> {
    /// The decomposition with the parameters first, in the order of Brown's heuristic.
    fn decomposition<'b>(&self, context: &'b Context) -> Limited<Decomposition<'b>> {
        let polys = [self.formula.polys(), self.known.polys()].concat();
        let all = Formula::all(polys.iter().map(|poly| poly.is(Signs::NE)));
        let weights = brown(&polys);
        let mut order: Vec<Var> = all.vars().into_iter().filter(|var| !self.unknowns.contains(var)).collect();
        order.sort_by_key(|var| std::cmp::Reverse(weights.get(var)));
        order.extend(self.unknowns);
        Decomposition::over(&all, order, &context.budget)
    }

    /// The first `conditioned` variables get polynomial conditions, and the others get bounds.
    fn attempt(&self, decomposition: &Decomposition, conditioned: usize, context: &Context) -> Limited<Attempt> {
        let (formula, known, budget) = (self.formula, self.known, &context.budget);
        let mut tree = Lifter { decomposition, formula, known, full_levels: conditioned, budget }.tree()?;
        tree.relabel(decomposition.free - self.unknowns.len(), self.relabel);
        let mut describer = Describer { decomposition, missing: vec![], budget };
        let cases = match conditioned {
            0 => vec![(true.into(), describer.describe(&tree, 0)?)],
            _ => cases(&tree, conditioned, &mut describer, context.seed)?,
        };
        if !describer.missing.is_empty() {
            return Ok(Err(describer.missing));
        }
        let builder = FormBuilder { decomposition, store: self.store, budget };
        let is_on_parameters = |part: &Formula| self.unknowns.iter().all(|&var| !part.has(var));
        let given = Formula::all(known.conjuncts().into_iter().filter(is_on_parameters));
        let built = cases.into_iter().map(|(condition, description)| {
            let condition = Formula::all(condition.conjuncts().into_iter().map(zeros_of_squares));
            builder.case(&condition.and(&given), &description, conditioned).map(|form| (condition, form))
        });
        built.collect::<Limited<_>>().map(Ok)
    }

    /// Repeats [`CellProblem::attempt`], and adds the polynomials that it asks for.
    fn refined(
        &self,
        decomposition: &mut Decomposition,
        conditioned: usize,
        context: &Context,
    ) -> Limited<SolvedCases> {
        for _ in 0..MAX_REFINEMENTS {
            match self.attempt(decomposition, conditioned, context)? {
                Ok(cases) => return Ok(cases),
                Err(missing) => decomposition.refine(missing)?,
            }
        }
        Err(Stop::Incomplete)
    }

    /// One parameter gets bounds. Several get polynomial conditions, unless the polynomials that would tell their
    /// cells apart cost too much. Then they get bounds too, which need no such polynomials.
    pub fn solve(&self, context: &Context) -> Limited<SolvedCases> {
        let mut decomposition = self.decomposition(context)?;
        let parameters = decomposition.free - self.unknowns.len();
        if parameters > 1 {
            let separated = |missing: Vec<Poly>| {
                let context = &context.with(context.budget.with_work_share(2).with_work(SEPARATING));
                let mut finer = self.decomposition(context)?;
                finer.refine(missing)?;
                self.refined(&mut finer, parameters, context)
            };
            if let Ok(cases) = self.attempt(&decomposition, parameters, context).and_then(|own| own.or_else(separated))
            {
                return Ok(cases);
            }
        }
        self.refined(&mut decomposition, 0, context)
    }
}
