//! The fallback where instantiation fails. Each outermost quantified subformula is replaced by the result of quantifier
//! elimination, and the implication between the two becomes an obligation.

use super::tuning::MAX_OBLIGATION;
use crate::budget::{Limited, Stop, deeper};
use crate::engine::simplify;
use crate::formula::{Formula, NodeKind};
use crate::proof::{Rule, Step};
use crate::techniques::Context;
use rustc_hash::FxHashMap;

struct Eliminator<'a> {
    done: FxHashMap<Formula, Formula>,
    steps: &'a mut Vec<Step>,
    context: &'a Context,
}

impl Eliminator<'_> {
    fn image(&mut self, formula: &Formula) -> Limited<Formula> {
        if let Some(known) = if formula.is_quantified() { self.done.get(formula) } else { Some(formula) } {
            return Ok(known.clone());
        }
        let (image, rule) = match formula.kind() {
            NodeKind::Join(..) => {
                (formula.map_children(|part| deeper(|| self.image(part)))?, Rule::Propagation(vec![]))
            }
            _ => (simplify(formula, self.context), Rule::Obligation),
        };
        if image.is_quantified() || matches!(rule, Rule::Obligation) && formula.size() + image.size() > MAX_OBLIGATION {
            return Err(Stop::Incomplete);
        }
        self.steps.push(Step { clause: vec![formula.negated(), image.clone()], rule });
        self.done.insert(formula.clone(), image.clone());
        Ok(image)
    }
}

/// An equivalent formula without quantifiers. Adds the steps that lead to it.
pub fn eliminated(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Formula> {
    Eliminator { done: FxHashMap::default(), steps, context }.image(formula)
}
