//! The facts within one step, each with its proof, and unit propagation on them.
//!
//! The proof of a step is a term of type `False`: a `let` for each new fact, and then the contradiction. A method fails
//! with `Incomplete` where the facts do not give what it needs, so no term is written that Coq would refuse.

use super::development::{Claim, Denial, Development, TRUE};
use super::spelling::{nested, signs_name};
use crate::budget::{Limited, Stop};
use crate::formula::Signs;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

pub struct Hypotheses {
    /// For each node, the signs that it can still have, and the name of the proof.
    known: BTreeMap<usize, (Signs, Rc<str>)>,
    bindings: String,
    /// The number of names that are in scope.
    bound: usize,
    contradiction: Option<String>,
}

impl Hypotheses {
    pub fn new() -> Hypotheses {
        let known = [(TRUE.node, (TRUE.signs, "I".into()))].into();
        Hypotheses { known, bindings: String::new(), bound: 0, contradiction: None }
    }

    /// The same facts, for a subterm of the proof.
    pub fn branch(&self) -> Hypotheses {
        Hypotheses { known: self.known.clone(), bound: self.bound, ..Hypotheses::new() }
    }

    pub fn fresh(&mut self) -> String {
        self.bound += 1;
        format!("h{}", self.bound)
    }

    /// Names a proof. Coq infers the statement if it is `_`.
    pub fn bind(&mut self, statement: &str, proof: &str) -> String {
        let name = self.fresh();
        _ = write!(self.bindings, "\n  let {name} : {statement} := {proof} in");
        name
    }

    pub fn all(&self) -> Vec<Claim> {
        self.known.iter().map(|(&node, own)| Claim { node, signs: own.0 }).collect()
    }

    pub fn signs(&self, node: usize) -> Signs {
        self.known.get(&node).map_or(Signs::ANY, |own| own.0)
    }

    pub fn holds(&self, claim: Claim) -> bool {
        self.signs(claim.node).implies(claim.signs)
    }

    pub fn is_contradictory(&self) -> bool {
        self.contradiction.is_some()
    }

    pub fn contradict(&mut self, proof: String) {
        self.contradiction.get_or_insert(proof);
    }

    /// The proof of `False`.
    pub fn refutation(self) -> Limited<String> {
        let contradiction = self.contradiction.ok_or(Stop::Incomplete)?;
        let space = if self.bindings.is_empty() { " " } else { "\n  " };
        Ok(format!("{}{space}{contradiction}", self.bindings))
    }

    /// The proof of some statement, which `proof` gives unless the facts are contradictory.
    pub fn concluded(self, proof: impl FnOnce(&Hypotheses) -> Limited<String>) -> Limited<String> {
        let last =
            self.contradiction.as_ref().map_or_else(|| proof(&self), |own| Ok(format!("False_ind _ ({own})")))?;
        Ok(format!("{} {last}", self.bindings))
    }
}

impl Development<'_> {
    /// Adds a fact. `proof` is a name, or else a term in brackets.
    pub fn add(&self, facts: &mut Hypotheses, claim: Claim, proof: &str) {
        if facts.is_contradictory() || facts.holds(claim) {
            return;
        }
        let signs = facts.signs(claim.node) & claim.signs;
        let proof = match facts.known.get(&claim.node) {
            Some((_, old)) if !self.is_atom(claim) && claim.signs == Signs::GT => {
                return facts.contradict(format!("{old} {proof}"));
            }
            Some((_, old)) if !self.is_atom(claim) => return facts.contradict(format!("({proof} : ~ _) {old}")),
            Some((_, old)) if signs == Signs::NONE => return facts.contradict(format!("never (meet {old} {proof})")),
            Some((_, old)) if signs != claim.signs => format!("(meet {old} {proof})"),
            _ => proof.into(),
        };
        let name =
            if proof.starts_with('(') { facts.bind(&self.text(Claim { signs, ..claim }), &proof) } else { proof };
        facts.known.insert(claim.node, (signs, name.into()));
    }

    /// Adds a claim as a hypothesis, and returns the name that the caller must bind.
    pub fn assume(&self, facts: &mut Hypotheses, claim: Claim) -> String {
        let name = facts.fresh();
        self.add(facts, claim, &name);
        name
    }

    /// The proof of a claim that is a fact, or whose conjuncts are.
    pub fn proof(&self, facts: &Hypotheses, claim: Claim) -> Limited<String> {
        match facts.known.get(&claim.node) {
            Some((signs, name)) if *signs == claim.signs => Ok(name.to_string()),
            Some((_, name)) if facts.holds(claim) => Ok(format!("(weaken {} {name} eq_refl)", signs_name(claim.signs))),
            None if claim.signs == Signs::ANY => Ok(format!("(any {})", self.name(claim.node))),
            _ => self.joint_proof(facts, &self.conjuncts(claim).ok_or(Stop::Incomplete)?),
        }
    }

    /// The proof of the conjunction of the claims, of which there is at least one.
    pub fn joint_proof(&self, facts: &Hypotheses, claims: &[Claim]) -> Limited<String> {
        Ok(nested("conj", &claims.iter().map(|&claim| self.proof(facts, claim)).collect::<Limited<Vec<_>>>()?))
    }

    /// From the proof of a conjunction, adds the parts that `is_wanted` accepts.
    pub fn add_parts(&self, facts: &mut Hypotheses, parts: &[Claim], proof: &str, is_wanted: &dyn Fn(Claim) -> bool) {
        let mut rest = proof.to_string();
        let is_new = |facts: &Hypotheses, part: Claim| is_wanted(part) && !facts.holds(part);
        let Some(last) = parts.iter().rposition(|&part| is_new(facts, part)) else { return };
        for (at, &part) in parts[..=last].iter().enumerate() {
            if at + 1 == parts.len() {
                self.add(facts, part, &rest);
            } else if is_new(facts, part) {
                if rest.starts_with('(') && at < last {
                    rest = facts.bind("_", &rest);
                }
                self.add(facts, part, &format!("(proj1 {rest})"));
            }
            rest = format!("(proj2 {rest})");
        }
    }

    /// Adds the parts of each conjunction among the facts, as far as `is_wanted` accepts them.
    pub fn split_conjunctions(&self, facts: &mut Hypotheses, is_wanted: &dyn Fn(Claim) -> bool) -> Limited<()> {
        for fact in facts.all() {
            if let Some(parts) = self.conjuncts(fact) {
                let proof = self.proof(facts, fact)?;
                self.add_parts(facts, &parts, &proof, is_wanted);
            }
        }
        Ok(())
    }

    /// Adds the negation of a claim. `refute` must lead the facts and that claim to a contradiction.
    pub fn deny(
        &mut self,
        facts: &mut Hypotheses,
        claim: Claim,
        refute: impl FnOnce(&mut Self, &mut Hypotheses) -> Limited<()>,
    ) -> Limited<()> {
        if facts.is_contradictory() || facts.holds(!claim) {
            return Ok(());
        }
        let mut case = facts.branch();
        let name = self.assume(&mut case, claim);
        refute(self, &mut case)?;
        let function = format!("(fun {name} : {} =>{})", self.text(claim), case.refutation()?);
        self.check(&facts.bindings)?;
        let proof = match claim.signs {
            _ if self.is_atom(claim) => format!("(denied {function})"),
            Signs::GT => function,
            _ => format!("(classically {function})"),
        };
        self.add(facts, !claim, &proof);
        Ok(())
    }

    /// Unit propagation. If all hypotheses that are not yet facts are on one node, their conjunction is denied.
    /// `contradiction` gives a proof of `False` where all are facts.
    fn propagate_with(
        &mut self,
        facts: &mut Hypotheses,
        hypotheses: &[Claim],
        contradiction: impl FnOnce(&Self, &Hypotheses) -> Limited<String>,
    ) -> Limited<()> {
        let conclude = |this: &mut Self, facts: &mut Hypotheses| {
            if !facts.is_contradictory() {
                facts.contradict(contradiction(this, facts)?);
            }
            Ok(())
        };
        let open: Vec<Claim> = hypotheses.iter().copied().filter(|&claim| !facts.holds(claim)).collect();
        match open.first() {
            None => conclude(self, facts),
            Some(first) if open.iter().all(|claim| claim.node == first.node) => {
                let signs = open.iter().fold(Signs::ANY, |signs, claim| signs & claim.signs);
                self.deny(facts, Claim { signs, ..*first }, conclude)
            }
            Some(_) => Ok(()),
        }
    }

    pub fn propagate(&mut self, facts: &mut Hypotheses, denial: &Denial) -> Limited<()> {
        self.propagate_with(facts, &denial.hypotheses, |this, facts| {
            let arguments = denial.hypotheses.iter().map(|&claim| this.proof(facts, claim));
            Ok([Ok(denial.proof.clone())].into_iter().chain(arguments).collect::<Limited<Vec<_>>>()?.join(" "))
        })
    }

    /// Uses that a conjunction holds exactly if all its parts do, until nothing more follows.
    pub fn connect(&mut self, facts: &mut Hypotheses) -> Limited<()> {
        let mut before = vec![];
        while !facts.is_contradictory() && before != facts.all() {
            self.check("")?;
            before = facts.all();
            let denied: Vec<_> = before.iter().filter_map(|&fact| Some((fact, self.conjuncts(!fact)?))).collect();
            let parts = denied.iter().flat_map(|(_, parts)| parts.iter());
            let wanted: FxHashSet<usize> = parts.chain(&before).map(|claim| claim.node).collect();
            self.split_conjunctions(facts, &|part| wanted.contains(&part.node))?;
            for (fact, parts) in denied {
                self.propagate_with(facts, &parts, |this, facts| {
                    Ok(format!("{} {}", this.proof(facts, fact)?, this.joint_proof(facts, &parts)?))
                })?;
            }
        }
        Ok(())
    }

    /// Proves as a lemma that the hypotheses do not all hold. `refute` must lead them to a contradiction.
    pub fn denial(
        &mut self,
        hypotheses: Vec<Claim>,
        refute: impl FnOnce(&mut Self, &mut Hypotheses) -> Limited<()>,
    ) -> Limited<Denial> {
        let mut facts = Hypotheses::new();
        let binder = |&claim: &Claim| format!("({} : {}) ", self.assume(&mut facts, claim), self.text(claim));
        let binders: String = hypotheses.iter().map(binder).collect();
        refute(self, &mut facts)?;
        let proof = self.lemma("step_", binders + ": False", &format!("exact ({})", facts.refutation()?));
        Ok(Denial { hypotheses, proof })
    }
}
