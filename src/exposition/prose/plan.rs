//! Decides which facts of a deduction a reader is told, and which of them are told together.

use super::deduction::{Deduction, Fact, FactId, Reason};
use super::names::Names;
use super::signs::KnownSigns;
use crate::algebra::{Mono, Poly, Quotients, Rat, Var};
use crate::budget::{Limited, deeper};
use crate::formula::{Definition, Formula, Mode, NodeKind, Prim, Signs};
use crate::proof::{Expression, Rule, Step};
use rustc_hash::FxHashSet;
use std::cell::Cell;

/// A linear consequence of at most this many facts is left to the reader.
pub const EVIDENT_PREMISES: usize = 3;

/// How a fact comes from one earlier fact that says the same in another form.
#[derive(Clone)]
pub enum Change<'a> {
    /// Both are written alike.
    Nothing,
    Substitution(&'a Quotients),
    /// The removal of a monomial factor with these signs, none of which is negative.
    Division(&'a Poly, Signs),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    /// It is bookkeeping or evident, and is only cited where it is used.
    Silent,
    /// Its only use is in a further change, and both changes are told in one sentence.
    Absorbed,
    Told,
    /// It is a refuted supposition, which is told as a case.
    Case,
}

pub struct Plan<'a> {
    pub steps: &'a [Step],
    pub deduction: &'a Deduction,
    /// For each fact that the contradiction needs: its formula in the variables that appear, its treatment, and the
    /// fact of which it is a change.
    pub shown: Vec<Formula>,
    pub treatments: Vec<Treatment>,
    pub changes: Vec<Option<(FactId, Change<'a>)>>,
    /// The clauses that define terms, as disjunctions.
    pub meanings: FxHashSet<Formula>,
}

/// The polynomial, if the identity is `p - p`, which compares the sign of `p` with the signs of its terms.
pub fn termwise(rule: &Rule) -> Option<&Poly> {
    let Rule::Identity(Expression::Sum(parts)) = rule else { return None };
    let [Expression::Poly(first), Expression::Poly(second)] = &parts[..] else { return None };
    (*first == -second && !first.is_constant()).then_some(first)
}

/// `greater - less` and `less`, if the identity derives `greater² > less²` from `greater > less ≥ 0`. It starts with
/// the product of `(greater - less) + less + less` and `greater - less`.
fn squaring(rule: &Rule) -> Option<(&Poly, &Poly)> {
    use Expression::{Poly, Product, Sum};
    let Rule::Identity(expression) = rule else { return None };
    let mut first = expression;
    while let Sum(parts) = first {
        first = parts.first()?;
    }
    let Product(factors) = first else { return None };
    let [Sum(outer), Poly(difference)] = &factors[..] else { return None };
    let [Sum(inner), Poly(less)] = &outer[..] else { return None };
    matches!(&inner[..], [Poly(a), Poly(b)] if a == difference && b == less).then_some((difference, less))
}

pub fn is_about(formula: &Formula, poly: &Poly) -> bool {
    !poly.is_constant() && formula.as_atom().is_some_and(|atom| atom.poly == Prim::new(poly.clone()).0)
}

impl<'a> Plan<'a> {
    pub fn new(steps: &'a [Step], deduction: &'a Deduction, names: &Names) -> Limited<Plan<'a>> {
        let count = deduction.facts.len();
        let meanings = steps.iter().filter(|step| matches!(step.rule, Rule::Meaning(_)));
        let mut plan = Plan {
            steps,
            deduction,
            shown: vec![true.into(); count],
            treatments: vec![Treatment::Silent; count],
            changes: vec![None; count],
            meanings: meanings.map(|step| Formula::any(step.clause.iter().cloned())).collect(),
        };
        let mut uses = vec![0; count];
        uses[deduction.end] = 1;
        for (id, fact) in deduction.facts.iter().enumerate().rev() {
            match fact.reason {
                _ if uses[id] == 0 => {}
                Reason::Refuted { supposition, end } => [supposition, end].into_iter().for_each(|own| uses[own] += 1),
                _ => fact.premises.iter().for_each(|&own| uses[own] += 1),
            }
        }
        // The facts that say what a quotient or a root is, in whatever variables. They are evident where the term is
        // written out, and so is the sign of the term that follows from them. The same goes for the forms of `1 > 0`.
        let mut defining = FxHashSet::from_iter([Formula::from(true)]);
        for id in (0..count).filter(|&id| uses[id] > 0) {
            plan.shown[id] = names.shown_formula(&deduction.facts[id].formula)?;
            plan.changes[id] = plan.change(id);
            let source = plan.changes[id].as_ref().map(|change| change.0);
            if plan.is_defining(id, names) || source.is_some_and(|source| defining.contains(&plan.shown[source])) {
                defining.insert(plan.shown[id].clone());
                continue;
            }
            let var = plan.shown[id].as_atom().and_then(|atom| atom.poly.as_var());
            let is_from_definition = |poly: &Poly| {
                plan.fact(id)
                    .premises
                    .iter()
                    .any(|own| defining.contains(&plan.shown[*own]) && is_about(&plan.fact(*own).formula, poly))
            };
            if var.is_some_and(|var| names.is_algebraic(var))
                && plan.rule(id).and_then(termwise).is_some_and(is_from_definition)
            {
                continue;
            }
            plan.treatments[id] = plan.treatment(id);
            if let Some(source) = source.filter(|&own| uses[own] == 1 && plan.changes[own].is_some()) {
                plan.treatments[source] = Treatment::Absorbed;
            }
        }
        Ok(plan)
    }

    pub fn fact(&self, id: FactId) -> &'a Fact {
        &self.deduction.facts[id]
    }

    pub fn rule(&self, id: FactId) -> Option<&'a Rule> {
        if let Reason::Step(step) = self.fact(id).reason { Some(&self.steps[step].rule) } else { None }
    }

    pub fn is_contradiction(&self, id: FactId) -> bool {
        self.fact(id).formula.as_const().is_some()
    }

    /// `greater - less` and `less`, if the fact is the square of a premise `greater > less` or `greater ≥ less`. The
    /// same identity can also be used to refute that premise, or to give the sign of `less`, and is no squaring then.
    pub fn squaring(&self, id: FactId) -> Option<(&'a Poly, &'a Poly)> {
        let rule = self.rule(id)?;
        let (difference, less) = squaring(rule)?;
        let Rule::Identity(Expression::Sum(parts)) = rule else { return None };
        let Fact { formula, premises, .. } = self.fact(id);
        let known = KnownSigns::of(premises.iter().map(|&own| &self.fact(own).formula));
        let is_square = matches!(parts.last(), Some(Expression::Poly(square)) if is_about(formula, square));
        (is_square && known.stated(difference).implies(Signs::GE)).then_some((difference, less))
    }

    /// Whether a fact is `d*(n/d) = n`, `sqrt(p)^2 = p` or `sqrt(p) >= 0`.
    pub fn is_defining(&self, id: FactId, names: &Names) -> bool {
        let Some(atom) = self.shown[id].as_atom() else { return false };
        let defines = |var: Var| match names.store.definition(var) {
            Some(Definition::Call(function, arguments)) if names.is_algebraic(var) => {
                function.graph(var, arguments).is_ok_and(|graph| graph.conjuncts().contains(&self.shown[id]))
            }
            _ => false,
        };
        atom.poly.vars().iter().copied().any(defines)
    }

    fn change(&self, id: FactId) -> Option<(FactId, Change<'a>)> {
        let Fact { formula, premises, .. } = self.fact(id);
        let rule = self.rule(id).filter(|_| !self.is_contradiction(id))?;
        if let Some(&same) = premises.iter().find(|&&own| self.shown[own] == self.shown[id]) {
            return Some((same, Change::Nothing));
        }
        let only = |accepts: &dyn Fn(&Formula) -> bool| {
            let found: Vec<FactId> = premises.iter().copied().filter(|&own| accepts(&self.fact(own).formula)).collect();
            if let [only] = found[..] { Some(only) } else { None }
        };
        match rule {
            Rule::Substitution(values) => {
                let has_any = |formula: &Formula| values.vars.iter().any(|&var| formula.has(var));
                let equation = |(&var, value)| &values.denominator.times_term(&Mono::power(var, 1), &Rat::ONE) - value;
                let equations: Vec<Poly> = values.vars.iter().zip(&values.numerators).map(equation).collect();
                let source = only(&|own| has_any(own) && !equations.iter().any(|equation| is_about(own, equation)))?;
                let is_forward = !has_any(formula) && !is_about(formula, &values.denominator);
                is_forward.then_some((source, Change::Substitution(values)))
            }
            Rule::Identity(Expression::Sum(parts)) => {
                let [Expression::Product(factors), Expression::Poly(whole)] = &parts[..] else { return None };
                let [Expression::Poly(divisor), Expression::Poly(rest)] = &factors[..] else { return None };
                let source = only(&|own| is_about(own, whole))?;
                let known = KnownSigns::of(premises.iter().map(|&own| &self.fact(own).formula));
                let signs = known.termwise(divisor);
                (divisor.size() == 1 && signs.implies(Signs::GE) && is_about(formula, rest))
                    .then_some((source, Change::Division(divisor, signs)))
            }
            _ => None,
        }
    }

    /// If a fact follows from a disjunction whose other operands are false, the fact that states the disjunction.
    pub fn disjunction(&self, id: FactId) -> Option<FactId> {
        let Fact { formula, premises, .. } = self.fact(id);
        let is_it = |own: &Formula| matches!(own.kind(), NodeKind::Join(Mode::Any, _)) && own.size() > formula.size();
        let largest = premises.iter().copied().max_by_key(|&own| self.fact(own).formula.size())?;
        (premises.len() > 1 && is_it(&self.fact(largest).formula)).then_some(largest)
    }

    /// Whether the rule of a fact is one that `accepts`, or the fact is refuted by such rules alone.
    pub fn has_only(&self, id: FactId, accepts: &dyn Fn(&Step) -> bool) -> bool {
        match self.fact(id).reason {
            Reason::Step(step) => accepts(&self.steps[step]),
            Reason::Supposed => true,
            Reason::Evident => false,
            Reason::Refuted { .. } => {
                self.deduction.inside(id).into_iter().all(|own| deeper(|| self.has_only(own, accepts)))
            }
        }
    }

    /// The variable, if a supposition is refuted by the cases in its definition and by linear arithmetic alone.
    pub fn piecewise_term(&self, id: FactId) -> Option<Var> {
        let term = Cell::new(None);
        let is_evident = |step: &Step| match step.rule {
            Rule::Assertion | Rule::Connective => true,
            Rule::Meaning(var) => term.replace(Some(var)).is_none_or(|known| known == var),
            Rule::Identity(_) | Rule::Farkas(_) => step.clause.iter().all(|own| own.degree() <= 1),
            _ => false,
        };
        let Fact { formula, reason, premises, .. } = self.fact(id);
        let is_small = formula.as_atom().is_some() && premises.len() <= EVIDENT_PREMISES;
        (matches!(reason, Reason::Refuted { .. }) && is_small && self.has_only(id, &is_evident)).then(|| term.get())?
    }

    fn treatment(&self, id: FactId) -> Treatment {
        let formula = &self.shown[id];
        let is_bookkeeping = |step: &Step| matches!(step.rule, Rule::Assertion | Rule::Connective | Rule::Meaning(_));
        let is_told = match (self.fact(id).reason, self.rule(id)) {
            (Reason::Refuted { .. }, _) if self.piecewise_term(id).is_some() => true,
            (Reason::Refuted { .. }, _) if !self.has_only(id, &is_bookkeeping) => return Treatment::Case,
            (Reason::Refuted { .. }, _) => formula.size() == 1,
            (_, None) => false,
            _ if self.is_contradiction(id) => true,
            (_, Some(Rule::Symmetry(_) | Rule::Cell(_) | Rule::Obligation)) => true,
            _ if formula.as_const().is_some() => false,
            (_, Some(Rule::Assertion | Rule::Definition(..))) => false,
            (_, Some(Rule::Connective)) => self.disjunction(id).is_some(),
            (_, Some(Rule::Table(..))) => {
                self.fact(id).premises.iter().chain([&id]).any(|&own| self.shown[own].degree() > 1)
            }
            (_, Some(_)) => true,
        };
        if is_told { Treatment::Told } else { Treatment::Silent }
    }

    /// The first fact of a chain of changes, and the changes from it to this fact.
    pub fn chain(&self, mut id: FactId) -> (FactId, Vec<(FactId, Change<'a>)>) {
        let mut changes = vec![];
        while let Some((source, change)) = &self.changes[id] {
            changes.push((id, change.clone()));
            id = *source;
            if self.treatments[id] != Treatment::Absorbed {
                break;
            }
        }
        changes.reverse();
        (id, changes)
    }

    /// If a contradiction says only that some cases cover all orders of the variables, the facts that refute those
    /// cases. Facts for which `is_known` holds may be used.
    pub fn exhausted(&self, end: FactId, is_known: &dyn Fn(FactId) -> bool) -> Option<Vec<FactId>> {
        let is_order =
            |own: &Formula| own.as_atom().is_some_and(|atom| atom.poly.degree() == 1 && atom.poly.size() <= 2);
        let is_evident = |step: &Step| match step.rule {
            Rule::Assertion | Rule::Connective => true,
            Rule::Identity(_) | Rule::Farkas(_) => step.clause.iter().all(is_order),
            _ => false,
        };
        let enters = |id| !is_known(id) && self.has_only(id, &is_evident);
        let mut rest = self.deduction.closure(&[end], enters);
        rest.retain(|&id| !is_known(id) && !enters(id));
        let cases = rest.iter().filter(|&&id| self.treatments[id] == Treatment::Case).count();
        let symmetries = rest.iter().filter(|&&id| matches!(self.rule(id), Some(Rule::Symmetry(_)))).count();
        (cases > 1 && cases + symmetries == rest.len()).then_some(rest)
    }

    /// The facts to tell on the way to these, in order. A fact that only one case needs is left to that case, unless it
    /// introduces variables.
    pub fn agenda(&self, goals: &[FactId], is_known: &dyn Fn(FactId) -> bool) -> Vec<FactId> {
        let is_case = |id: FactId| self.treatments[id] == Treatment::Case;
        let mut all = self.deduction.closure(goals, |id| !is_known(id) && !is_case(id));
        let (mut seen, mut shared) = (FxHashSet::default(), vec![]);
        for &case in all.iter().filter(|&&id| is_case(id) && !is_known(id)) {
            let introduces = |id| matches!(self.rule(id), Some(Rule::Symmetry(_) | Rule::Witness(..)));
            let needed = self.deduction.closure(&self.fact(case).premises, |id| !is_known(id));
            shared.extend(needed.into_iter().filter(|&id| !seen.insert(id) || introduces(id)));
        }
        all.extend(self.deduction.closure(&shared, |id| !is_known(id)));
        all.sort_unstable();
        all.dedup();
        all.retain(|&id| !is_known(id));
        all
    }
}
