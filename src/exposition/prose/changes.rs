//! The sentence for a chain of substitutions and divisions.

use super::deduction::FactId;
use super::document::{Phrase, listed, phrase};
use super::names::Names;
use super::page::Page;
use super::plan::{Change, Plan};
use super::signs::KnownSigns;
use crate::algebra::{Poly, Quotients, Var};
use crate::budget::Limited;
use crate::formula::{Atom, Formula, Signs};
use crate::notation::Syntax;

/// What a chain of changes does as a whole. Its values are composed, so that a variable which the next change replaces
/// again is never mentioned.
struct Composition {
    /// Each variable with the numerator and the denominator of its value.
    values: Vec<(Var, Poly, Poly)>,
    /// The polynomial that equals 1, and by whose powers the terms have been brought to one degree.
    unit: Poly,
    denominators: Vec<Atom>,
    divisor: Poly,
    divisor_signs: Signs,
}

impl Composition {
    /// `known` has the premises of the step, and `source` is the formula with which the chain starts.
    fn substitute(&mut self, solution: &Quotients, known: &KnownSigns, source: &Formula, names: &Names) -> Limited<()> {
        let denominator = names.shown(&solution.denominator)?;
        let atom = Formula::sign(denominator.clone(), known.stated(&denominator) & Signs::NE).as_atom().cloned();
        self.denominators.extend(atom.filter(|atom| !self.denominators.contains(atom)));
        for (&var, numerator) in solution.vars.iter().zip(&solution.numerators) {
            let numerator = names.shown(numerator)?;
            let value = denominator.as_constant().map(|constant| numerator.scaled(&constant.recip()));
            match (names.shown(&Poly::var(var))?.as_var(), value) {
                (None, Some(value)) if !value.is_constant() => self.unit = value,
                (None, _) => {}
                (Some(var), None) if names.quotient(var).is_some() => {}
                (Some(var), None) => self.values.push((var, numerator, denominator.clone())),
                (Some(var), Some(value)) => {
                    let earlier = self.values.iter_mut().flat_map(|own| [&mut own.1, &mut own.2]);
                    for poly in earlier.chain([&mut self.divisor, &mut self.unit]) {
                        *poly = poly.substitute(|own| (own == var).then_some(&value))?;
                    }
                    let is_seen = names.store.closure(source.vars()).contains(&var) || source.has(var);
                    let is_new = self.values.iter().all(|own| own.0 != var);
                    self.values.extend((is_seen && is_new).then(|| (var, value, Poly::constant(1))));
                }
            }
        }
        Ok(())
    }

    fn vars(&self) -> Vec<Var> {
        let values = self.values.iter().flat_map(|own| [own.1.vars(), own.2.vars(), vec![own.0]].concat());
        let denominators = self.denominators.iter().flat_map(|atom| atom.poly.vars()).copied();
        values.chain(denominators).chain(self.divisor.vars()).chain(self.unit.vars()).collect()
    }

    /// The phrases that follow "After".
    fn actions(&self, names: &Names) -> Vec<Phrase> {
        let equation = |(var, numerator, denominator): &(Var, Poly, Poly)| {
            let value = Syntax::quotient(names.poly(numerator), names.poly(denominator));
            Syntax::relation(names.var(*var), Signs::EQ, value)
        };
        let positive = |atom: &Atom| {
            names.difference(&if atom.signs == Signs::LT { -atom.poly.poly() } else { atom.poly.poly().clone() })
        };
        let is_signed = self.denominators.iter().all(|atom| atom.signs != Signs::NE);
        let adjective = if is_signed { "positive" } else { "nonzero" };
        let noun = if self.denominators.len() == 1 { "denominator" } else { "denominators" };
        let relation = |poly: &Poly, signs, number| match poly.is_constant() {
            true => Phrase::default(),
            false => Syntax::relation(names.poly(poly), signs, Syntax::number(number)).into(),
        };
        let division = if self.divisor_signs == Signs::GT { "dividing by @" } else { "dropping the factor @" };
        let actions = [
            listed(self.values.iter().map(equation)).within("substituting @"),
            listed(self.denominators.iter().map(positive)).within(&format!("clearing the {adjective} {noun} @")),
            relation(&self.unit, Signs::EQ, 1).within("homogenising with @"),
            relation(&self.divisor, self.divisor_signs, 0).within(division),
        ];
        actions.into_iter().filter(|own| !own.is_empty()).collect()
    }
}

impl Page<'_> {
    /// Tells a chain of changes in one sentence.
    pub fn by_changes(&mut self, id: FactId, plan: &Plan) -> Limited<()> {
        let (source, changes) = plan.chain(id);
        let [source, result] = [source, id].map(|own| &plan.shown[own]);
        let one = || Poly::constant(1);
        let mut whole =
            Composition { values: vec![], unit: one(), denominators: vec![], divisor: one(), divisor_signs: Signs::GT };
        for (own, change) in changes {
            match change {
                Change::Nothing => {}
                Change::Division(monomial, signs) => {
                    whole.divisor = whole.divisor.checked_mul(&self.names.shown(monomial)?)?;
                    whole.divisor_signs = whole.divisor_signs * signs;
                }
                Change::Substitution(solution) => {
                    let known = KnownSigns::of(plan.fact(own).premises.iter().map(|&own| &plan.shown[own]));
                    whole.substitute(solution, &known, source, &self.names)?;
                }
            }
        }
        // A variable that was eliminated comes back if the equation for it homogenises the formula.
        whole.values.retain(|own| whole.unit.is_constant() || whole.unit.degree_in(own.0) == 0);
        whole.denominators.sort_by_key(|atom| (atom.poly.degree(), atom.poly.vars().to_vec()));
        if source == result {
            return Ok(());
        }
        let is_goal = self.denials.contains(result);
        let [source, result] = [source, result].map(|own| if is_goal { own.negated() } else { own.clone() });
        self.introduce(&[whole.vars(), result.vars()].concat());
        let mentioned = self.mention(&source);
        let mut actions = whole.actions(&self.names);
        let Some(last) = actions.pop() else {
            self.state(phrase("Written in another form, @ is", [mentioned]), &result);
            return Ok(());
        };
        let others = Phrase(actions.into_iter().flat_map(|own| phrase("@, ", [own]).0).collect());
        self.state(phrase("After @@, @ becomes", [others.within("@and "), last, mentioned]), &result);
        Ok(())
    }
}
