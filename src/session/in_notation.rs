//! `solve` for a text in mathematical notation: the verdict, the optima and the model, in that notation.

use super::findings::{Assigned, Findings, Found};
use crate::algebra::Real;
use crate::budget::{Budget, Limited};
use crate::engine::Optimum;
use crate::notation::{Notation, Syntax, name_for, quoted};
use crate::problem::{CHECKING, Reached};
use crate::smtlib::{decimal_text, enclosure_text};
use crate::{Assignment, Error, OptimalValue, Options, Summary, Verdict};
use std::io::Write;

pub fn solve_notation(notation: &Notation, options: &Options, out: &mut dyn Write) -> Result<Summary, Error> {
    let document = &notation.document;
    // The solvers either have no objectives, or do not prove the optimum of a nonlinear one.
    let options = &if document.goals.is_empty() { options.clone() } else { options.without_solver() };
    let found = Findings::of(&document.source.name, &notation.aligned_script(), &options.stating(&[notation], false))?;
    let budget = &Budget::unlimited().at_most(CHECKING);
    let verdict = found.verdict();
    let mut lines = vec![verdict.to_string()];
    let optima = found.optima.iter().map(|reached| optimal_value(reached, budget)).collect();
    let mut summary = Summary { optima, ..found.summary };
    for (goal, reached) in document.goals.iter().zip(&found.optima) {
        let line = optimum_line(&goal.term, reached, budget);
        lines.push(line.unwrap_or_else(|_| format!("the optimum of {} is too long to write", goal.term)));
    }
    if let Some(model) = found.model.as_ref() {
        match written_model(model, budget) {
            Ok(values) => {
                lines.extend((!values.is_empty()).then(|| model_line(&values)));
                summary.values = Some(values);
            }
            Err(_) => options.warn("the model is too long to write"),
        }
    }
    if found.model.is_none() && verdict == Verdict::Sat {
        options.warn("the values of the model are not known exactly");
    }
    let text = lines.join("\n") + "\n";
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| Error::Output(error.kind()))?;
    Ok(summary)
}

pub fn written_model(model: &[Assigned], budget: &Budget) -> Limited<Vec<Assignment>> {
    let written = |Assigned { symbol, value, .. }: &Assigned| {
        let (value, decimal) = match value {
            Found::Truth(truth) => (truth.to_string(), None),
            Found::Number(number) => (Syntax::of_real(number, budget)?.to_string(), decimal_text(number, budget)?),
            Found::Enclosed(range) => (enclosure_text(range)?, None),
        };
        Ok(Assignment { name: name_for(symbol), value, decimal })
    };
    model.iter().map(written).collect()
}

/// A line such as `x = 1, y = sqrt(2)  # y ≈ 1.4142135623`, which reads back as a formula if the values are exact.
pub fn model_line(values: &[Assignment]) -> String {
    let exact: Vec<String> = values.iter().map(|own| format!("{} = {}", quoted(&own.name), own.value)).collect();
    let decimals = values.iter().filter_map(|own| Some(format!("{} ≈ {}", quoted(&own.name), own.decimal.as_ref()?)));
    let decimals: Vec<String> = decimals.collect();
    exact.join(", ") + if decimals.is_empty() { "" } else { "  # " } + &decimals.join(", ")
}

/// A bound that is too long to write is replaced by an infinite one.
fn optimal_value(reached: &Reached, budget: &Budget) -> OptimalValue {
    let [worst, best] = if reached.is_minimum { ["oo", "-oo"] } else { ["-oo", "oo"] };
    let bound = |value: Option<&Real>, infinite: &str| {
        let signed = value.map(|value| if reached.is_minimum { value.neg() } else { value.clone() });
        signed.and_then(|value| Syntax::of_real(&value, budget).ok()).map_or(infinite.into(), |own| own.to_string())
    };
    let between = |found, proved| [bound(found, worst), bound(proved, best)];
    let (mut bounds, is_attained) = match (&reached.optimum, reached.enclosure().map(|own| enclosure_text(&own))) {
        (_, Some(Ok(decimal))) => ([decimal.clone(), decimal], None),
        (Optimum::Attained(value), _) => (between(Some(value), Some(value)), (!reached.is_limit).then_some(true)),
        (Optimum::Approached(value), _) => (between(Some(value), Some(value)), Some(false)),
        (Optimum::Unbounded, _) => ([best, best].map(String::from), Some(false)),
        (Optimum::Bottomless, _) => ([worst, worst].map(String::from), Some(false)),
        (Optimum::Between(found, proved), _) => (between(found.as_ref(), proved.as_ref()), None),
    };
    bounds.rotate_left(reached.is_minimum.into());
    let [low, high] = bounds;
    OptimalValue { low, high, is_attained }
}

fn optimum_line(term: &Syntax, reached: &Reached, budget: &Budget) -> Limited<String> {
    let [optimum, limit, side, other_side] = match reached.is_minimum {
        true => ["minimum", "infimum", "below", "above"],
        false => ["maximum", "supremum", "above", "below"],
    };
    if let Some(range) = reached.enclosure() {
        return Ok(format!("{limit} of {term}: {}", enclosure_text(&range)?));
    }
    let signed = |value: &Real| if reached.is_minimum { value.neg() } else { value.clone() };
    let exact = |value: &Real| Syntax::of_real(&signed(value), budget);
    let comment =
        |value: &Real| Ok(decimal_text(&signed(value), budget)?.map_or(String::new(), |text| format!("  # {text}")));
    Ok(match &reached.optimum {
        Optimum::Attained(value) if reached.is_limit => {
            format!("limit of {term} near the earlier optimum: {}{}", exact(value)?, comment(value)?)
        }
        Optimum::Attained(value) => format!("{optimum} of {term}: {}{}", exact(value)?, comment(value)?),
        Optimum::Approached(value) => format!("{limit} of {term}: {}, not attained{}", exact(value)?, comment(value)?),
        Optimum::Unbounded => format!("{term} is unbounded {side}"),
        Optimum::Bottomless => format!("{term} is unbounded {other_side} near the earlier optimum"),
        Optimum::Between(found, proved) => {
            let [low, high] = if reached.is_minimum { [proved, found] } else { [found, proved] };
            let bounds = [("at least", low), ("at most", high)].into_iter();
            let bounds =
                bounds.filter_map(|(words, bound)| Some(exact(bound.as_ref()?).map(|own| format!(", {words} {own}"))));
            format!("{limit} of {term}: unknown{}", bounds.collect::<Limited<String>>()?)
        }
    })
}
