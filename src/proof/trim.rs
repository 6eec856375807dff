//! Goes through a proof from its first contradiction backwards, and keeps the steps that it needs, each propagation
//! with the steps that it uses.

use super::literals::{Link, Literals};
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

/// What a propagation uses: a clause, or the value that a variable has for good.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Premise {
    Clause(usize),
    Unit(usize),
}

#[derive(Default)]
struct Trimmer {
    literals: Literals,
    propagator: Propagator,
    /// By clause: where it is from, and the literals that it has made true for good.
    origins: Vec<(Origin, Vec<Lit>)>,
    /// The first clause that is false.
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

    fn add_links(&mut self) {
        for link in std::mem::take(&mut self.literals.links) {
            match link {
                Link::Connective(clause) => self.add(clause, Origin::Connective),
                Link::Trichotomy(clause) => self.add(clause, Origin::Trichotomy),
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
        // Nothing may be said of a new variable before the step that chooses it.
        if matches!(step.rule, Rule::Propagation(_)) {
            self.add_links();
        }
        self.add(clause, Origin::Step(at));
        self.add_links();
    }

    /// Needs a variable's lasting value, and all that it rests on.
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

    /// The premises of a conflict under the negation of a clause. So many literals of the trail are true for good.
    fn analyse(&mut self, conflict: usize, denied: &[Lit], lasting: usize) -> Vec<Premise> {
        let mut seen: FxHashSet<usize> = denied.iter().map(|lit| lit.var()).collect();
        let mut found = vec![(usize::MAX, Premise::Clause(conflict))];
        let mut open = vec![conflict];
        while let Some(clause) = open.pop() {
            self.propagator.need(clause);
            for at in 0..self.propagator.clauses[clause].len() {
                let var = self.propagator.clauses[clause][at].var();
                match self.propagator.causes[var] {
                    _ if !seen.insert(var) => {}
                    (place, Some(reason)) if place >= lasting => {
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

    /// The premises by which a clause follows from those before it. It is `Incomplete` if it does not.
    fn derive(&mut self, id: usize) -> Limited<Vec<Premise>> {
        let clause = self.propagator.clauses[id].clone();
        if let Some(known) = clause.iter().find(|&&lit| self.propagator.is_true(lit)) {
            self.need_unit(known.var());
            return Ok(vec![Premise::Unit(known.var())]);
        }
        let lasting = self.propagator.trail.len();
        for &lit in &clause {
            if !self.propagator.is_true(!lit) {
                self.propagator.assign(!lit, None);
            }
        }
        let conflict = self.propagator.propagate().ok_or(Stop::Incomplete)?;
        let premises = self.analyse(conflict, &clause, lasting);
        self.propagator.undo(lasting);
        Ok(premises)
    }

    /// The needed steps, and last the empty clause by these premises.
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

/// Makes a case split of two propagations of a trimmed proof, if the first only serves to give the second one literal.
pub fn with_cases(steps: Vec<Step>) -> Vec<Step> {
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

/// The steps that the first contradiction needs, ending in the empty clause. It is `Incomplete` if there is none, or a
/// needed propagation does not hold.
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
    Ok(trimmer.needed(steps.into_iter().map(Some).collect(), &last))
}
