//! The assertions of one check, with holes.

use super::congruence::{MAX_QUOTIENT_PAIRS, all_pairs};
use super::definitions::define;
use super::evaluate::known;
use crate::algebra::Var;
use crate::budget::{Budget, Limited, deeper};
use crate::engine;
use crate::formula::{Formula, Mode, Model, NodeKind};
use crate::smtlib::{Definition, Helpers, Lambdas, Replacement, Side, Value};
use crate::techniques::Context;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most pairs of function values that get their lemma of congruence before a model violates it. Clause learning
/// takes many more in its stride than the methods for products do.
const LINEAR_PAIRS: usize = 3000;
const NONLINEAR_PAIRS: usize = 12;

/// For each universal formula that is denied, a counterexample with constants of its own.
#[derive(Clone, Default)]
pub struct Skolems(FxHashMap<Var, Formula>);

impl Skolems {
    /// The formula with a counterexample for each quantified hole that it denies. It is satisfiable if the formula is,
    /// and implies it.
    pub fn apply(&mut self, helpers: &mut Helpers, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let axioms = formula.vars().into_iter().filter(|&var| is_axiom(helpers, var));
        formula.map_leaves(axioms.fold(0, |mask, var| mask | var.mask()), budget, &mut |leaf| {
            let &NodeKind::Bool(var, false) = leaf.kind() else { return Ok(leaf.clone()) };
            if let Some(known) = self.0.get(&var) {
                return Ok(known.clone());
            }
            let Some(Definition::Forall(vars, body)) = helpers.definition(var).cloned() else {
                return Ok(leaf.clone());
            };
            let mut constants = vec![];
            for var in vars {
                let sort = helpers.sort(var).clone();
                constants.push((var, Value::of(helpers.constant(&helpers.symbols.name(var), &sort))));
            }
            let denial =
                Replacement::new(helpers, &Lambdas::default(), budget).with(constants).formula(&body.negated())?;
            let denial = deeper(|| self.apply(helpers, &denial, budget))?;
            self.0.insert(var, denial.clone());
            Ok(denial)
        })
    }
}

pub fn is_axiom(helpers: &Helpers, var: Var) -> bool {
    matches!(helpers.definition(var), Some(Definition::Forall(..)))
}

/// The formula without quantified holes, if the forms on its two sides can be shown to agree.
pub fn exact_form(helpers: &mut Helpers, formula: &Formula, context: &Context) -> Limited<Option<Formula>> {
    let weaker = helpers.bounded(formula, &|_| true, Side::Weaker, &context.budget)?;
    let stronger = helpers.bounded(formula, &|_| true, Side::Stronger, &context.budget)?;
    if weaker == stronger {
        return Ok(Some(weaker));
    }
    let between = weaker.and(&stronger.negated());
    let sentence = Formula::bind(Mode::Any, between.vars(), between);
    let agree = known(engine::holds(&sentence, &Model::default(), context))? == Some(false);
    Ok(agree.then_some(if weaker.size() < stronger.size() { weaker } else { stronger }))
}

#[derive(Clone)]
pub struct Picture {
    pub helpers: Helpers,
    /// The conjuncts of the hypotheses, and then from `goal` on those of the last assertion.
    pub parts: Vec<Formula>,
    pub goal: usize,
    /// Whether no assertion is missing.
    pub is_complete: bool,
    pub has_holes: bool,
    /// The functions that axioms define. Neither they nor those axioms are in the parts.
    pub definitions: Lambdas,
    pub(super) skolems: Skolems,
    /// The lemma for each axiom and list of values.
    pub(super) instances: FxHashMap<(Var, Vec<Option<Value>>), Formula>,
    /// The parts that are known to hold in every interpretation.
    pub(super) valid: FxHashSet<Formula>,
}

impl Picture {
    /// `closure` is that of the variables of the assertions.
    pub fn new(helpers: &Helpers, closure: &[Var], assertions: &[Formula], is_complete: bool) -> Picture {
        let mut picture = Picture {
            helpers: helpers.restricted(closure),
            parts: vec![],
            goal: 0,
            is_complete,
            has_holes: closure.iter().any(|&var| helpers.is_hole(var)),
            definitions: Lambdas::default(),
            skolems: Skolems::default(),
            instances: FxHashMap::default(),
            valid: FxHashSet::default(),
        };
        if let Some((goal, hypotheses)) = assertions.split_last() {
            picture.set_parts(&Formula::all(hypotheses.iter().cloned()), goal);
        }
        picture
    }

    fn set_parts(&mut self, hypotheses: &Formula, goal: &Formula) {
        self.parts = hypotheses.conjuncts();
        self.goal = self.parts.len();
        self.parts.extend(goal.conjuncts());
    }

    /// Names what is said to exist, and may expand the functions that axioms define. If it fails, nothing has changed.
    pub fn open(&mut self, expands: bool, budget: &Budget) -> Limited<()> {
        let mut definitions = Lambdas::default();
        let mut sides = [vec![], vec![]];
        for (at, part) in self.parts.iter().enumerate() {
            if !(expands && define(&self.helpers, part, &mut definitions, budget)?) {
                sides[usize::from(at >= self.goal)].push(part.clone());
            }
        }
        let [mut hypotheses, mut goal] = sides.map(Formula::all);
        if !definitions.is_empty() {
            let mut expansion = Replacement::new(&mut self.helpers, &definitions, budget);
            hypotheses = expansion.formula(&hypotheses)?;
            goal = expansion.formula(&goal)?;
        }
        let hypotheses = self.skolems.apply(&mut self.helpers, &hypotheses, budget)?;
        let goal = self.skolems.apply(&mut self.helpers, &goal, budget)?;
        self.set_parts(&hypotheses, &goal);
        self.definitions = definitions;
        Ok(())
    }

    /// The variables of the formulas and those behind them, outside quantified holes. They ascend.
    pub fn ground(&self, formulas: &[Formula]) -> Vec<Var> {
        let mut stack = Formula::all(formulas.iter().cloned()).vars();
        let mut found = FxHashSet::default();
        while let Some(var) = stack.pop() {
            if found.insert(var) && !is_axiom(&self.helpers, var) {
                stack.extend(self.helpers.definition(var).iter().flat_map(|definition| definition.vars()));
            }
        }
        let mut found: Vec<Var> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Whether a part is a hypothesis about no constant and no function, which is valid as a rule.
    pub fn is_unrelated(&self, at: usize) -> bool {
        let part = &self.parts[at];
        let is_closed = |var| match self.helpers.definition(var) {
            Some(definition) => !matches!(definition, Definition::Apply(..)),
            None => !self.helpers.binders(var).is_empty(),
        };
        let is_quantified = part.is_quantified() || matches!(part.kind(), NodeKind::Bool(..));
        self.has_holes
            && at < self.goal
            && is_quantified
            && self.helpers.closure(part.vars()).into_iter().all(is_closed)
    }

    /// The formula of real arithmetic for some parts and lemmas, and its [`Picture::ground`] variables.
    pub fn formula(&mut self, parts: &[Formula], budget: &Budget) -> Limited<(Formula, Vec<Var>)> {
        let mut all = parts.to_vec();
        let mut constrained = FxHashSet::default();
        // A counterexample in the condition of an ite brings helpers of its own.
        let vars = loop {
            let vars = self.ground(&all);
            let mut has_more = false;
            for &var in vars.iter().filter(|&&var| constrained.insert(var)) {
                let Some(constraint) = self.helpers.constraint(var).cloned() else { continue };
                let opened = self.skolems.apply(&mut self.helpers, &constraint, budget)?;
                has_more |= opened != constraint;
                all.push(opened);
            }
            if !has_more {
                break vars;
            }
        };
        let most = match all.iter().any(|part| part.degree() > 1) {
            _ if !self.has_holes => MAX_QUOTIENT_PAIRS,
            true => NONLINEAR_PAIRS,
            false => LINEAR_PAIRS,
        };
        all.extend(all_pairs(&self.helpers, &vars, most).unwrap_or_default());
        let formula = Formula::all(all);
        Ok((if self.has_holes { self.helpers.rounded(&formula, budget)? } else { formula }, vars))
    }
}
