//! Every lemma is evaluated at points where the terms have their true values, by the standard library's floats.

use super::*;
use crate::algebra::Rat;
use crate::analysis::testing::RandomTerms;
use Elementary::{Asin, Atan, Cos, Exp, Log, Pi, Sin};

/// A sum has a known sign if its size exceeds this part of the sizes of its summands.
const TOLERANCE: f64 = 1e-7;

struct TruePoint<'a> {
    terms: &'a RandomTerms,
    point: [f64; 2],
    /// The value of a function outside its domain. No lemma may depend on it.
    unspecified: f64,
}

impl TruePoint<'_> {
    fn var(&self, var: Var) -> f64 {
        let Some(Definition::Call(Function::Elementary(function), arguments)) = self.terms.store.definition(var) else {
            return self.point[usize::from(var == self.terms.vars[1])];
        };
        let x: f64 = arguments.iter().flat_map(|argument| self.summands(argument)).sum();
        match function {
            Pi => std::f64::consts::PI,
            Exp => x.exp(),
            Log if x > 0.0 => x.ln(),
            Sin => x.sin(),
            Cos => x.cos(),
            Atan => x.atan(),
            Asin if x.abs() <= 1.0 => x.asin(),
            Log | Asin => self.unspecified,
        }
    }

    fn summands(&self, poly: &Poly) -> Vec<f64> {
        let power = |&(var, exponent): &(Var, u32)| self.var(var).powi(exponent as i32);
        poly.terms().iter().map(|(mono, c)| c.to_f64() * mono.powers().iter().map(power).product::<f64>()).collect()
    }

    fn truth(&self, formula: &Formula) -> Option<bool> {
        formula.evaluate(|leaf| {
            let atom = leaf.as_atom()?;
            let summands = self.summands(&atom.poly);
            let (sum, size) = (summands.iter().sum::<f64>(), summands.iter().map(|own| own.abs()).sum::<f64>());
            (sum.abs() > TOLERANCE * (1.0 + size)).then(|| atom.signs.contains(sum.signum() as i32))
        })
    }
}

/// Applications of related functions, to arguments that share their monomials.
fn random_calls(terms: &mut RandomTerms) -> Vec<Call> {
    let families: [&[Elementary]; 4] = [&[Exp, Log], &[Sin, Cos], &[Atan], &[Sin, Cos, Atan, Asin]];
    let family = families[terms.rng.usize(..families.len())];
    let (mut calls, mut summands) = (vec![], terms.vars.map(Poly::var).to_vec());
    if terms.rng.bool() {
        calls.push(Call { function: Pi, argument: Poly::zero(), value: terms.store.pi().unwrap() });
        summands.push(calls[0].value.clone());
    }
    summands.push(Poly::constant(1));
    for _ in 0..4 {
        let mut argument = Poly::zero();
        for _ in 0..terms.rng.usize(1..3) {
            argument = argument.add_scaled(&terms.ratio(), &summands[terms.rng.usize(..summands.len())]);
        }
        let function = family[terms.rng.usize(..family.len())];
        let value = terms.store.elementary(function, &argument).unwrap();
        if value.as_var().is_some() && calls.iter().all(|call| call.value != value) {
            summands.extend(matches!(function, Atan | Asin | Log).then(|| value.clone()));
            calls.push(Call { function, argument, value });
        }
    }
    calls
}

/// The formulas that the store itself has for each term.
fn graphs(calls: &[Call], store: &mut TermStore, _: &Model, _: &Budget) -> Limited<Vec<Formula>> {
    let graph = |call: &Call| {
        let (var, arguments) = (call.value.as_var().unwrap(), std::slice::from_ref(&call.argument));
        Ok(implies(store.domain(var), Function::Elementary(call.function).graph(var, arguments)?))
    };
    calls.iter().map(graph).collect()
}

#[test]
fn every_lemma_holds_at_true_points() {
    let sources = SOURCES.iter().flat_map(|group| group.iter().copied()).chain([graphs as Source]);
    for (number, source) in sources.enumerate() {
        let mut evaluated = 0;
        for seed in 0..120 {
            let mut terms = RandomTerms::new(seed);
            let calls = random_calls(&mut terms);
            // The values are arbitrary, as those in a model of the abstraction are.
            let mut model = Model::default();
            for var in calls.iter().filter_map(|call| call.value.as_var()).chain(terms.vars) {
                model.reals.insert(var, Rat::ratio(terms.rng.i64(-20..30), 13).into());
            }
            let lemmas = unless_given_up(source(&calls, &mut terms.store, &model, &Budget::unlimited())).unwrap();
            for lemma in lemmas.iter().flatten().filter(|lemma| lemma.as_const() != Some(true)) {
                for scale in [0.1, 0.4, 1.0, 1.0, 3.0] {
                    let (point, unspecified) = (terms.point().map(|own| scale * own), terms.point()[0]);
                    let truth = TruePoint { terms: &terms, point, unspecified }.truth(lemma);
                    assert_ne!(truth, Some(false), "source {number}, seed {seed}, at {point:?}: {lemma:?}");
                }
                evaluated += 1;
            }
        }
        assert!(evaluated > 20, "source {number} has only {evaluated} lemmas");
    }
}
