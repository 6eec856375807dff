//! Writes the claim, and the supposition with which an indirect proof starts.

use super::claim::WrittenClaim;
use super::document::{Block, Phrase, listed, phrase};
use super::names::{is_zero, witnesses};
use super::page::{Page, adjective, is_inline, signs_of_variables};
use super::recogniser::Recogniser;
use crate::algebra::Var;
use crate::exposition::refutation::Refutation;
use crate::formula::{Formula, Signs, Sort};
use crate::notation::{Binding, Syntax, SyntaxKind, name_for};
use crate::proof::Rule;

/// What the argument needs to know of the claim.
#[derive(Default)]
pub struct Opening {
    pub claim: Vec<Block>,
    /// The formula of the proof that says that the goal is false. There is none if the claim has no goal.
    pub denial: Option<Formula>,
    /// The witnesses of the proof that stand for variables which the claim introduces.
    pub witnesses: Vec<Var>,
}

/// The name and its signs, if the formula compares a name with zero.
fn as_sign(formula: &Syntax) -> Option<(Syntax, Signs)> {
    let SyntaxKind::Chain(left, links) = &formula.kind else { return None };
    let [(signs, right)] = &links[..] else { return None };
    (is_zero(right) && matches!(left.kind, SyntaxKind::Name(_))).then(|| ((**left).clone(), *signs))
}

/// "Let a and b be positive real numbers", with the other sorts of variables, or nothing if there is no variable. The
/// signs that have become adjectives are removed from `signs`.
fn declarations(vars: &[Binding], signs: &mut Vec<(Syntax, Signs)>) -> Phrase {
    let kind = |(sort, noun): (Sort, &str)| {
        let names: Vec<Syntax> =
            vars.iter().filter(|own| own.sort == sort).map(|own| Syntax::name(&own.name)).collect();
        names.first()?;
        let is_same = |a: &Syntax, b: &Syntax| a.to_string() == b.to_string();
        let all_have =
            |wanted: &Signs| names.iter().all(|name| signs.iter().any(|own| own.1 == *wanted && is_same(&own.0, name)));
        let common = [Signs::GT, Signs::GE].into_iter().find(all_have);
        signs.retain(|own| Some(own.1) != common || !names.iter().any(|name| is_same(&own.0, name)));
        let noun = common.map_or(noun.into(), |signs| format!("{} {noun}", adjective(signs)));
        let article = if noun.starts_with('i') { "an" } else { "a" };
        let noun = if names.len() == 1 { format!("{article} {noun}") } else { format!("{noun}s") };
        Some(phrase("@ be @", [listed(names), noun.into()]))
    };
    let kinds = [(Sort::Real, "real number"), (Sort::Int, "integer"), (Sort::Bool, "truth value")];
    listed(kinds.into_iter().filter_map(kind)).within("Let @")
}

/// The witnesses with these names that the proof chooses for the quantifiers of `denial`, the negated goal. A witness
/// for a hypothesis may have the same name, but it is another variable.
fn goal_witnesses(refutation: &Refutation, denial: Option<&Formula>, mut names: Vec<String>) -> Vec<Var> {
    let mut consequences = denial.map(Formula::conjuncts).unwrap_or_default();
    let mut found = vec![];
    for step in refutation.steps.iter().filter(|step| matches!(step.rule, Rule::Witness(..))) {
        let (used, instance): (Vec<_>, Vec<_>) =
            step.clause.iter().partition(|own| consequences.contains(&own.negated()));
        if used.is_empty() {
            continue;
        }
        consequences.extend(instance.into_iter().flat_map(Formula::conjuncts));
        for var in witnesses(step) {
            let name = name_for(&refutation.premises.store.symbols.name(var));
            if let Some(at) = names.iter().position(|own| *own == name) {
                names.swap_remove(at);
                found.push(var);
            }
        }
    }
    found
}

impl Page<'_> {
    /// The constants that occur in the assertions or in the written claim, and then the variables of the goal.
    fn variables(&self, refutation: &Refutation, asserted: &[&Formula], claim: &WrittenClaim) -> Vec<Binding> {
        let of_goal = &claim.variables;
        let store = self.names.store;
        let mut constants = store.closure(asserted.iter().flat_map(|own| own.vars()).collect());
        constants.retain(|var| refutation.premises.constants.contains(var));
        let is_written =
            |var: &Var| claim.hypotheses.iter().chain(&claim.goal).any(|own| own.mentions(&self.names.given[var]));
        constants.extend(refutation.premises.constants.iter().copied().filter(is_written));
        constants.sort_unstable();
        constants.dedup();
        let binding = |var| Binding { name: self.names.given[&var].as_str().into(), sort: store.sort(var).clone() };
        let free = constants.into_iter().map(binding).filter(|known| of_goal.iter().all(|own| own.name != known.name));
        free.chain(of_goal.iter().cloned()).collect()
    }

    /// Declares the variables and states the hypotheses, each of which comes with its atom if it is one.
    fn assume(&mut self, vars: &[Binding], hypotheses: Vec<(Syntax, Option<Formula>)>, has_goal: bool) {
        let mut signs: Vec<(Syntax, Signs)> = hypotheses.iter().filter_map(|own| as_sign(&own.0)).collect();
        // Without a goal, the signs are among the conditions that cannot all hold.
        let declared = if has_goal { declarations(vars, &mut signs) } else { declarations(vars, &mut vec![]) };
        let others = hypotheses.into_iter().filter(|own| as_sign(&own.0).is_none());
        let (short, long): (Vec<_>, Vec<_>) = others.partition(|own| is_inline(&own.0));
        let short = signs_of_variables(&signs).into_iter().chain(short.into_iter().map(|own| own.0.into()));
        // An empty last item makes the list end in "and", which the displays continue.
        let conditions = listed(short.chain((!long.is_empty()).then(|| "".into())));
        let start = match (has_goal, declared.is_empty()) {
            (true, false) => phrase("@@", [declared, conditions.within(" with @")]),
            (true, true) => conditions.within("Assume that @"),
            (false, _) => phrase("@It is impossible that @", [declared.within("@. "), conditions]),
        };
        self.say(if long.is_empty() { start.within("@.") } else { start });
        long.into_iter().for_each(|(hypothesis, atom)| self.display(hypothesis, atom.as_ref()));
    }

    /// Writes the claim, and leaves the page empty for the proof.
    pub fn open(&mut self, refutation: &Refutation) -> Opening {
        let Some(claim) = WrittenClaim::of(refutation, &self.names) else {
            self.names.name_witnesses(refutation.steps, &[], &[]);
            self.say("The assertions of the script do not all hold.".into());
            return Opening { claim: self.turn(), ..Opening::default() };
        };
        let assertions = refutation.premises.steps.iter().filter(|own| matches!(own.rule, Rule::Assertion));
        let asserted: Vec<&Formula> = assertions.flat_map(|own| &own.clause).collect();
        let declared = self.variables(refutation, &asserted, &claim);
        let WrittenClaim { variables, unambiguous, hypotheses, goal } = claim;
        let witnesses = goal_witnesses(refutation, asserted.last().copied(), unambiguous);
        self.names.name_witnesses(refutation.steps, &witnesses, &variables);
        let mut recogniser = Recogniser::new(refutation, &mut self.names);
        let hypotheses = hypotheses.into_iter().map(|own| (own.clone(), recogniser.relation(&own))).collect();
        self.goal = goal.as_ref().and_then(|goal| recogniser.relation(goal));
        self.assume(&declared, hypotheses, goal.is_some());
        let Some(goal) = goal else { return Opening { claim: self.turn(), ..Opening::default() } };
        self.say(if self.blocks.is_empty() { "We have" } else { "Then" }.into());
        self.display(goal, None);
        // A relation can also fail because one of its terms is undefined. Its opposite is not asserted then.
        let is_asserted = |denial: &Formula| {
            asserted.iter().any(|own| own.conjuncts().contains(denial))
                || !variables.is_empty() && self.names.store.is_empty()
        };
        let opposite = self.goal.as_ref().map(Formula::negated).filter(is_asserted);
        let denial = opposite.or_else(|| asserted.last().map(|&own| own.clone()));
        Opening { claim: self.turn(), denial, witnesses }
    }

    /// Writes the first sentence of an indirect proof.
    pub fn suppose(&mut self, opening: &Opening) {
        match &opening.denial {
            Some(denial) if self.goal == Some(denial.negated()) => {
                self.state("Suppose on the contrary that".into(), denial)
            }
            Some(_) => self.say("Suppose that the claim is false.".into()),
            None => self.say("Suppose that all conditions hold.".into()),
        }
    }
}
