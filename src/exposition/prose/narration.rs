//! Writes the claim, and then the facts of the deduction in order, with a nested argument for each case.

use super::claim::{Claim, Recogniser, opposite};
use super::deduction::{FactId, Reason};
use super::document::{Block, Phrase, counted, listed, phrase};
use super::page::{Page, is_inline, signs_of_variables};
use super::plan::{Plan, Treatment};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::exposition::refutation::Refutation;
use crate::formula::{Formula, Signs, Sort};
use crate::notation::{Syntax, SyntaxKind};
use crate::proof::Rule;
use rustc_hash::FxHashSet;

/// The most characters in a proof, which are about four pages.
const MAX_LENGTH: usize = 12_000;

/// What the argument needs to know of the claim.
#[derive(Default)]
pub struct Opening {
    pub claim: Vec<Block>,
    /// The negated goal, as a formula of the proof.
    denial: Option<Formula>,
    /// The names of the variables that the claim introduces.
    names: Vec<String>,
}

/// "Let a and b be real numbers", with the other sorts of variables, or nothing if there is no variable.
fn declarations(vars: &[(String, Sort)]) -> Phrase {
    let kinds = [
        (Sort::Real, "a real number", "real numbers"),
        (Sort::Int, "an integer", "integers"),
        (Sort::Bool, "a truth value", "truth values"),
    ];
    let kind = |(sort, one, many): (Sort, &str, &str)| {
        let names: Vec<Syntax> = vars.iter().filter(|own| own.1 == sort).map(|own| Syntax::name(&own.0)).collect();
        let noun = if names.len() == 1 { one } else { many };
        (!names.is_empty()).then(|| phrase("@ be @", [listed(names), noun.into()]))
    };
    listed(kinds.into_iter().filter_map(kind)).within("Let @")
}

/// The name and its signs, if the formula compares a name with zero.
fn as_sign(formula: &Syntax) -> Option<(Syntax, Signs)> {
    let SyntaxKind::Chain(left, links) = &formula.kind else { return None };
    let [(signs, right)] = &links[..] else { return None };
    let is_zero = matches!(&right.kind, SyntaxKind::Number(value) if value.is_zero());
    (is_zero && matches!(left.kind, SyntaxKind::Name(_))).then(|| ((**left).clone(), *signs))
}

impl Page<'_> {
    /// Writes the claim, and the first sentence of the proof.
    pub fn open(&mut self, refutation: &Refutation) -> Opening {
        let Some(Claim { variables, hypotheses, goal }) = Claim::of(refutation, &self.names) else {
            self.say("The assertions of the script do not all hold.".into());
            let claim = std::mem::take(&mut self.blocks);
            self.say("Suppose that they do.".into());
            return Opening { claim, ..Opening::default() };
        };
        let recogniser = Recogniser::new(refutation, &self.names);
        for (poly, _, sides) in hypotheses.iter().chain(&goal).filter_map(|own| recogniser.relation(own)) {
            if poly.as_var().is_none() {
                self.names.written.insert(poly, sides);
            }
        }
        let meaning = |formula: &Syntax| recogniser.relation(formula).map(|(poly, signs, _)| poly.is(signs));
        let asserted: Vec<&Formula> = refutation
            .premises
            .steps
            .iter()
            .filter(|own| matches!(own.rule, Rule::Assertion))
            .flat_map(|own| &own.clause)
            .collect();
        let store = self.names.store;
        let mut constants = store.closure(asserted.iter().flat_map(|own| own.vars()).collect());
        constants.retain(|var| refutation.premises.constants.contains(var));
        let mut vars: Vec<(String, Sort)> =
            constants.iter().map(|&var| (self.names.given[&var].clone(), store.sort(var).clone())).collect();
        vars.retain(|known| variables.iter().all(|own| *own.name != known.0));
        vars.extend(variables.iter().map(|own| (own.name.to_string(), own.sort.clone())));

        let signs: Vec<(Syntax, Signs)> = hypotheses.iter().filter_map(as_sign).collect();
        let (short, long): (Vec<_>, Vec<_>) =
            hypotheses.into_iter().filter(|own| as_sign(own).is_none()).partition(is_inline);
        let short = signs_of_variables(&signs).into_iter().chain(short.into_iter().map(Phrase::from));
        let conditions = listed(short.chain((!long.is_empty()).then(Phrase::default)));
        let declared = declarations(&vars);
        let start = match (&goal, declared.is_empty()) {
            (Some(_), false) => phrase("@@", [declared, conditions.within(" with @")]),
            (Some(_), true) if !long.is_empty() => phrase("Assume that @", [conditions]),
            (Some(_), true) => conditions.within("Assume that @"),
            (None, _) => phrase("@It is impossible that @", [declared.within("@. "), conditions]),
        };
        if long.is_empty() {
            self.say(start.within("@."));
        } else {
            self.say(start);
        }
        for hypothesis in long {
            let formula = meaning(&hypothesis);
            self.display(hypothesis, formula.as_ref());
        }
        let Some(goal) = goal else {
            let claim = std::mem::take(&mut self.blocks);
            self.say("Suppose that these conditions hold.".into());
            return Opening { claim, ..Opening::default() };
        };
        self.say(if self.length == 0 { "We have" } else { "Then" }.into());
        self.display(goal.clone(), None);
        let claim = std::mem::take(&mut self.blocks);
        // A relation can also fail because one of its terms is undefined. Its opposite is not asserted then.
        let is_asserted = |denial: &Formula| asserted.iter().any(|own| own.conjuncts().contains(denial));
        match opposite(&goal)
            .and_then(|own| meaning(&own))
            .filter(|own| !variables.is_empty() && self.names.store.is_empty() || is_asserted(own))
        {
            Some(denial) => self.state("Suppose on the contrary that".into(), &denial),
            None => self.say("Suppose that the claim is false.".into()),
        }
        let names = variables.iter().map(|own| own.name.to_string()).collect();
        Opening { claim, denial: asserted.last().map(|&own| own.clone()), names }
    }
}

pub struct Narration<'a, 'p> {
    pub page: &'p mut Page<'a>,
    pub plan: &'p Plan<'p>,
    pub opening: &'p Opening,
    /// The arguments of cases that are nested more deeply than this are left out.
    pub max_depth: usize,
    /// The facts that the reader has in the current case.
    pub known: FxHashSet<FactId>,
    pub budget: &'a Budget,
}

impl Narration<'_, '_> {
    /// The variable, if a fact gives the sign of a variable that the proof defines, by that definition.
    fn sign_of_new_variable(&self, id: FactId) -> Option<Var> {
        let var =
            self.plan.shown[id].as_atom()?.poly.as_var().filter(|var| self.page.names.definitions.contains_key(var))?;
        let is_linear = self.plan.changes[id].is_some() && self.plan.shown[self.plan.chain(id).0].degree() == 1;
        (is_linear && self.plan.treatments[id] == Treatment::Told && !self.page.names.given.contains_key(&var))
            .then_some(var)
    }

    /// Defines the new variables that have signs, as far as those follow from the facts before the first on the agenda.
    fn define_variables(&mut self, agenda: &[FactId]) {
        let is_due = |&id: &FactId| self.sign_of_new_variable(id).is_some() && self.plan.chain(id).0 < agenda[0];
        let signs: Vec<FactId> = agenda.iter().copied().filter(is_due).collect();
        if !signs.is_empty() {
            let cited = self.page.cite_all(signs.iter().map(|&id| self.plan.shown[id].clone()));
            self.page.say(phrase("Then @.", [cited]));
            self.known.extend(signs);
        }
    }

    /// Whether the fact only chooses the variables that the claim has already introduced.
    fn is_in_claim(&self, id: FactId) -> bool {
        let Some(Rule::Witness(_, values)) = self.plan.rule(id) else { return false };
        let name = |own: &(Var, crate::algebra::Poly)| self.page.names.given.get(&own.1.as_var()?);
        !self.plan.is_contradiction(id)
            && values.iter().all(|own| name(own).is_some_and(|name| self.opening.names.contains(name)))
    }

    /// Tells a refuted supposition. `number` is that of the case, if the cases are numbered.
    fn case(&mut self, id: FactId, number: Option<&str>, depth: usize) -> Limited<()> {
        let Reason::Refuted { supposition, end } = self.plan.fact(id).reason else { return Err(Stop::Incomplete) };
        let supposed = &self.plan.shown[supposition];
        let parts = if supposed.size() <= 8 { supposed.conjuncts() } else { vec![supposed.clone()] };
        self.page.introduce(&supposed.vars());
        let inline: Option<Vec<Syntax>> = parts.iter().map(|part| self.page.inline(part)).collect();
        let outer = (
            std::mem::take(&mut self.page.blocks),
            self.page.numbered.len(),
            self.page.names.given.clone(),
            self.known.clone(),
        );
        let title = match (number, inline) {
            (Some(number), Some(parts)) => phrase("Case @: @.", [number.into(), listed(parts)]),
            (None, Some(parts)) => phrase("Suppose that @.", [listed(parts)]),
            (number, None) => {
                self.page.state("Suppose that".into(), supposed);
                number.map_or("A case to exclude.".into(), |number| format!("Case {number}.").into())
            }
        };
        self.page.length += "Case 1: a < b.".len();
        if depth < self.max_depth {
            deeper(|| self.argue(end, &number.map_or(String::new(), |own| format!("{own}.")), depth + 1))?;
        } else {
            self.page.omissions += 1;
            let steps = self.plan.deduction.inside(id).into_iter().map(|own| self.plan.treatments[own]);
            let cases = steps.filter(|own| *own == Treatment::Case).count();
            let further = if cases == 0 {
                String::new()
            } else {
                format!(", after {}", counted(cases, "further case", "further cases"))
            };
            self.page.say(format!("This leads to a contradiction{further}.").into());
        }
        let argument = std::mem::replace(&mut self.page.blocks, outer.0);
        self.page.numbered.truncate(outer.1);
        (self.page.names.given, self.known) = (outer.2, outer.3);
        self.page.blocks.push(Block::Case(title, argument));
        Ok(())
    }

    /// Tells the way to a contradiction. `prefix` starts the numbers of its cases. It is `TooLarge` if the proof gets
    /// too long to read.
    pub fn argue(&mut self, end: FactId, prefix: &str, depth: usize) -> Limited<()> {
        let plan = self.plan;
        let is_known = |id| self.known.contains(&id);
        let cases = plan.exhausted(end, &is_known);
        let agenda = plan.agenda(cases.as_deref().unwrap_or(&[end]), &is_known);
        let mut count = 0;
        for (at, &id) in agenda.iter().enumerate() {
            self.budget.check()?;
            if self.page.length > MAX_LENGTH {
                return Err(Stop::TooLarge);
            }
            if plan.treatments[id] == Treatment::Told && plan.changes[id].is_some() {
                self.define_variables(&agenda[at..]);
            }
            match plan.treatments[id] {
                _ if self.known.contains(&id) || self.is_in_claim(id) => {}
                Treatment::Silent | Treatment::Absorbed => {}
                Treatment::Told => self.page.tell(id, plan, self.opening.denial.as_ref(), self.budget)?,
                Treatment::Case if cases.as_ref().is_some_and(|cases| cases.contains(&id)) => {
                    count += 1;
                    self.case(id, Some(&format!("{prefix}{count}")), depth)?;
                }
                Treatment::Case => {
                    self.case(id, None, depth)?;
                    self.page.state("So".into(), &plan.shown[id]);
                }
            }
            self.known.insert(id);
        }
        if cases.is_some() {
            self.page.say("These cases cover all possibilities.".into());
        }
        Ok(())
    }
}
