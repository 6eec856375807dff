//! Writes the facts of the deduction in order, with a nested argument for each case.

use super::deduction::{FactId, Reason};
use super::document::{Block, counted, listed, phrase};
use super::opening::Opening;
use super::page::Page;
use super::plan::{Plan, Treatment};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::notation::Syntax;
use crate::proof::Rule;
use rustc_hash::FxHashSet;

/// The most characters in a proof, which are about three pages.
const MAX_LENGTH: usize = 8000;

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
    /// Tells the whole proof, directly if that is possible.
    pub fn tell(&mut self) -> Limited<()> {
        match self.opening.denial.as_ref().and_then(|denial| self.plan.denials(denial)) {
            Some(denials) => self.page.denials = denials,
            None => self.page.suppose(self.opening),
        }
        self.argue(self.plan.deduction.end, "", 0)
    }

    /// Whether a fact only restates a linear inequality as the sign of a new variable, as `b >= a` becomes `u >= 0`
    /// for `u = b - a`, and the reader has all that it depends on.
    fn is_new_sign(&self, id: FactId) -> bool {
        let plan = self.plan;
        let var = plan.shown[id].as_atom().and_then(|atom| atom.poly.as_var());
        let is_open = |own: FactId| !self.known.contains(&own);
        let is_evident = |own: FactId| match plan.treatments[own] {
            _ if !is_open(own) => true,
            Treatment::Silent | Treatment::Absorbed => true,
            Treatment::Told | Treatment::Case => own == id,
        };
        var.is_some_and(|var| self.page.names.definitions.contains_key(&var))
            && matches!(plan.rule(id), Some(Rule::Substitution(_)))
            && plan.treatments[id] == Treatment::Told
            && is_open(id)
            && !self.page.denials.contains(&plan.shown[id])
            && plan.fact(id).premises.iter().chain([&plan.chain(id).0]).all(|&own| plan.shown[own].degree() <= 1)
            && plan.deduction.closure(&[id], is_open).into_iter().all(is_evident)
    }

    /// Defines the new variables whose signs are on the agenda and can be told now.
    fn define_variables(&mut self, agenda: &[FactId]) {
        let signs: Vec<FactId> = agenda.iter().copied().filter(|&id| self.is_new_sign(id)).collect();
        if !signs.is_empty() {
            let cited = self.page.cite_all(signs.iter().map(|&id| self.plan.shown[id].clone()));
            self.page.say(phrase("Then @.", [cited]));
            self.known.extend(signs);
        }
    }

    /// Whether the fact only chooses the variables that the claim has already introduced.
    fn is_in_claim(&self, id: FactId) -> bool {
        let Some(Rule::Witness(_, values)) = self.plan.rule(id) else { return false };
        !self.plan.is_contradiction(id)
            && values.iter().all(|own| own.1.as_var().is_some_and(|var| self.opening.witnesses.contains(&var)))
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
            self.page.names.clone(),
            self.known.clone(),
        );
        let title = match (number, inline) {
            (Some(number), Some(parts)) => phrase("Case @: @.", [number.into(), listed(parts)]),
            (None, Some(parts)) => phrase("Suppose that @.", [listed(parts)]),
            (number, None) => {
                self.page.state("Suppose that".into(), supposed);
                number.map_or("We exclude one case.".into(), |number| format!("Case {number}.").into())
            }
        };
        self.page.latest = None;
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
        (self.page.names, self.known) = (outer.2, outer.3);
        self.page.blocks.push(Block::Case(title, argument));
        self.page.latest = None;
        Ok(())
    }

    /// Tells the way to a contradiction. `prefix` starts the numbers of its cases. It is `TooLarge` if the proof gets
    /// too long to read.
    fn argue(&mut self, end: FactId, prefix: &str, depth: usize) -> Limited<()> {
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
            if plan.treatments[id] == Treatment::Told && matches!(plan.rule(id), Some(Rule::Substitution(_))) {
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
