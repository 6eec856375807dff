//! Proof trimming, as in drat-trim. A forward pass adds the clauses until unit propagation finds a conflict. A backward
//! pass then checks only the propagation steps that the conflict depends on, and records their premises.
//!
//! A literal is at the *root level* if the clauses imply it by unit propagation without any assumption.

use super::literals::{Axiom, Literals};
use super::propagation::{Lit, Propagator};
use super::{Rule, Step};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Step(usize),
    Connective,
    /// The checker needs no step for it.
    Trichotomy,
}

/// What a propagation uses: a clause, or the root-level assignment of a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Premise {
    Clause(usize),
    Unit(usize),
}

#[derive(Default)]
struct Trimmer {
    literals: Literals,
    propagator: Propagator,
    /// For each clause, its origin and the root-level literals that adding it has propagated.
    origins: Vec<(Origin, Vec<Lit>)>,
    /// The conflict clause that ended the forward pass.
    conflict: Option<usize>,
    /// The premises of each needed propagation and unit, in the order in which they propagate.
    premises: FxHashMap<Premise, Vec<Premise>>,
}

impl Trimmer {
    fn add(&mut self, mut clause: Vec<Lit>, origin: Origin) {
        clause.sort_unstable();
        clause.dedup();
        if self.conflict.is_none() && !clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            let before = self.propagator.trail.len();
            self.conflict = self.propagator.add(clause);
            self.origins.push((origin, self.propagator.trail[before..].to_vec()));
        }
    }

    fn add_axioms(&mut self) {
        for axiom in std::mem::take(&mut self.literals.axioms) {
            match axiom {
                Axiom::Connective(clause) => self.add(clause, Origin::Connective),
                Axiom::Trichotomy(clause) => self.add(clause, Origin::Trichotomy),
            }
        }
    }

    fn add_step(&mut self, step: &Step, at: usize) {
        if step.clause.iter().any(|literal| literal.as_const() == Some(true)) {
            return;
        }
        let literals = step.clause.iter().filter(|literal| literal.as_const().is_none());
        let clause = literals.map(|literal| self.literals.literal(literal)).collect();
        self.propagator.reserve(self.literals.variables());
        // A step that introduces a variable must be the first to mention it. So the axioms of new literals follow the
        // step, unless it is a propagation, which may need them.
        if matches!(step.rule, Rule::Propagation(_)) {
            self.add_axioms();
        }
        self.add(clause, Origin::Step(at));
        self.add_axioms();
    }

    /// Marks the root-level assignment of a variable as needed, with all clauses and assignments that imply it.
    fn need_unit(&mut self, var: usize) {
        let mut open = vec![var];
        while let Some(var) = open.pop() {
            if let (false, Some(reason)) =
                (self.premises.contains_key(&Premise::Unit(var)), self.propagator.causes[var].1)
            {
                self.propagator.need(reason);
                let others = || self.propagator.clauses[reason].iter().map(|lit| lit.var()).filter(|&own| own != var);
                open.extend(others());
                let premises = others().map(Premise::Unit).chain([Premise::Clause(reason)]).collect();
                self.premises.insert(Premise::Unit(var), premises);
            }
        }
    }

    /// Conflict analysis: returns the premises of a conflict in the order of the trail, and marks them as needed. The
    /// negation of the clause `negated` is assumed, and the first `root_length` literals of the trail are at the root
    /// level.
    fn analyse(&mut self, conflict: usize, negated: &[Lit], root_length: usize) -> Vec<Premise> {
        debug_assert!(self.propagator.clauses[conflict].iter().all(|&lit| self.propagator.is_true(!lit)));
        let mut seen: FxHashSet<usize> = negated.iter().map(|lit| lit.var()).collect();
        let mut found = vec![(usize::MAX, Premise::Clause(conflict))];
        let mut open = vec![conflict];
        while let Some(clause) = open.pop() {
            self.propagator.need(clause);
            for at in 0..self.propagator.clauses[clause].len() {
                let var = self.propagator.clauses[clause][at].var();
                match self.propagator.causes[var] {
                    _ if !seen.insert(var) => {}
                    (place, Some(reason)) if place >= root_length => {
                        found.push((place, Premise::Clause(reason)));
                        open.push(reason);
                    }
                    (place, _) => {
                        self.need_unit(var);
                        found.push((place, Premise::Unit(var)));
                    }
                }
            }
        }
        found.sort_unstable_by_key(|premise| premise.0);
        found.into_iter().map(|premise| premise.1).collect()
    }

    /// The RUP check: returns the premises by which a clause follows from the clauses before it, or `Incomplete` if
    /// unit propagation does not derive it.
    fn derive(&mut self, id: usize) -> Limited<Vec<Premise>> {
        debug_assert_eq!(self.propagator.end, id);
        let clause = self.propagator.clauses[id].clone();
        if let Some(known) = clause.iter().find(|&&lit| self.propagator.is_true(lit)) {
            self.need_unit(known.var());
            return Ok(vec![Premise::Unit(known.var())]);
        }
        let root_length = self.propagator.trail.len();
        for &lit in &clause {
            if !self.propagator.is_true(!lit) {
                self.propagator.assign(!lit, None);
            }
        }
        let conflict = self.propagator.propagate().ok_or(Stop::Incomplete)?;
        let premises = self.analyse(conflict, &clause, root_length);
        self.propagator.undo(root_length);
        Ok(premises)
    }

    /// Assembles the trimmed proof: the needed steps and units, and then the empty clause with the premises `last`.
    fn needed(&self, mut steps: Vec<Option<Step>>, last: &[Premise]) -> Vec<Step> {
        let mut kept: Vec<Step> = vec![];
        let mut places: FxHashMap<Premise, usize> = FxHashMap::default();
        let by = |premises: &[Premise], places: &FxHashMap<Premise, usize>| {
            Rule::Propagation(premises.iter().filter_map(|premise| places.get(premise).copied()).collect())
        };
        for (id, (origin, units)) in self.origins.iter().enumerate() {
            let step = match *origin {
                _ if !self.propagator.is_needed[id] => None,
                Origin::Step(at) => steps[at].take(),
                Origin::Connective => {
                    let clause = self.propagator.clauses[id].iter().map(|&lit| self.literals.formula(lit)).collect();
                    Some(Step { clause, rule: Rule::Connective })
                }
                Origin::Trichotomy => None,
            };
            if let Some(Step { clause, rule }) = step {
                let rule = self.premises.get(&Premise::Clause(id)).map_or(rule, |premises| by(premises, &places));
                places.insert(Premise::Clause(id), kept.len());
                kept.push(Step { clause, rule });
            }
            for &lit in units {
                let unit = Premise::Unit(lit.var());
                let place = match self.premises.get(&unit).map(Vec::as_slice) {
                    None => continue,
                    Some([only]) => places[only],
                    Some(premises) => {
                        kept.push(Step { clause: vec![self.literals.formula(lit)], rule: by(premises, &places) });
                        kept.len() - 1
                    }
                };
                places.insert(unit, place);
            }
        }
        if kept.last().is_none_or(|step| !step.clause.is_empty()) {
            kept.push(Step { clause: vec![], rule: by(last, &places) });
        }
        kept
    }
}

fn cites_only_earlier_steps(steps: &[Step]) -> bool {
    steps.iter().enumerate().all(|(at, step)| match &step.rule {
        Rule::Propagation(premises) => premises.iter().all(|&premise| premise < at),
        _ => true,
    })
}

/// Shortens a trimmed proof. Where a propagation derives `C ∨ l`, and its only use is in the next propagation, which
/// derives `C`, the two become one [`Rule::Cases`] step that splits on `l`.
pub fn with_cases(steps: Vec<Step>) -> Vec<Step> {
    debug_assert!(cites_only_earlier_steps(&steps));
    let mut uses = vec![0; steps.len()];
    for step in &steps {
        if let Rule::Propagation(premises) = &step.rule {
            premises.iter().for_each(|&premise| uses[premise] += 1);
        }
    }
    let mut merged: Vec<Step> = vec![];
    let mut places = vec![];
    for (at, Step { clause, mut rule }) in steps.into_iter().enumerate() {
        if let Rule::Propagation(premises) = &mut rule {
            let is_sole_use = at > 0 && uses[at - 1] == 1 && premises.contains(&(at - 1));
            premises.iter_mut().for_each(|premise| *premise = places[*premise]);
            if let Some(Step { clause: longer, rule: Rule::Propagation(first) }) = merged.last().filter(|_| is_sole_use)
                && longer.len() == clause.len() + 1
                && let [extra] = longer.iter().filter(|literal| !clause.contains(literal)).collect::<Vec<_>>()[..]
            {
                premises.retain(|&premise| premise != merged.len() - 1);
                rule = Rule::Cases(extra.negated(), [first.clone(), std::mem::take(premises)]);
                merged.pop();
            }
        }
        places.push(merged.len());
        merged.push(Step { clause, rule });
    }
    merged
}

/// Trims a proof to the steps that its first conflict needs.
///
/// The premises that the given propagations list are ignored, and steps with other rules are trusted. In the result the
/// last clause is empty, the kept steps are in their old order, and each propagation lists earlier steps from which it
/// follows. Steps for Tseitin clauses and for units are added where they are needed.
///
/// The result is `Incomplete` if the clauses give no conflict, or a needed propagation does not hold.
pub fn trimmed(steps: Vec<Step>, budget: &Budget) -> Limited<Vec<Step>> {
    let mut trimmer = Trimmer::default();
    for (at, step) in steps.iter().enumerate() {
        budget.check()?;
        if trimmer.conflict.is_none() {
            trimmer.add_step(step, at);
        }
    }
    let conflict = trimmer.conflict.ok_or(Stop::Incomplete)?;
    let last = trimmer.analyse(conflict, &[], usize::MAX);
    for id in (0..trimmer.origins.len()).rev() {
        trimmer.propagator.undo(trimmer.propagator.trail.len() - trimmer.origins[id].1.len());
        trimmer.propagator.end = id;
        if let (Origin::Step(at), true) = (trimmer.origins[id].0, trimmer.propagator.is_needed[id])
            && matches!(steps[at].rule, Rule::Propagation(_))
        {
            budget.check()?;
            let premises = trimmer.derive(id)?;
            trimmer.premises.insert(Premise::Clause(id), premises);
        }
    }
    let proof = trimmer.needed(steps.into_iter().map(Some).collect(), &last);
    debug_assert!(proof.last().is_some_and(|step| step.clause.is_empty()) && cites_only_earlier_steps(&proof));
    Ok(proof)
}
