//! The user's choice of what a plot shows: values for some constants, and ranges for the axes.

use super::frame::Range;
use crate::Error;
use crate::algebra::{Poly, Rat, Var};
use crate::formula::{Sort, Substitution};
use crate::smtlib::{Declared, MAX_DIGITS, Script};
use std::sync::Arc;

/// What [`plot`](crate::plot) shows. By default that is all constants, over ranges that show every boundary.
#[derive(Clone, Debug, Default)]
pub struct View {
    values: Vec<(String, String)>,
    ranges: Vec<(String, Range)>,
}

impl View {
    /// Holds a constant at a value such as `2`, `-0.5`, `1/3` or `true`.
    pub fn at(mut self, name: &str, value: &str) -> View {
        self.values.push((name.into(), value.into()));
        self
    }

    /// Sets the range of a constant's axis.
    pub fn range(mut self, name: &str, low: f64, high: f64) -> View {
        self.ranges.push((name.into(), Range { low, high }));
        self
    }

    /// The given values as the caption shows them, such as `r = 2`.
    pub(super) fn equations(&self) -> Vec<String> {
        self.values.iter().map(|(name, value)| format!("{name} = {value}")).collect()
    }

    /// The given values, as a substitution for the constants of the script.
    pub(super) fn substitution(&self, script: &Script) -> Result<Substitution, Error> {
        let mut values = Substitution::default();
        for (name, text) in &self.values {
            let var = constant(script, name)?;
            let bad = |wanted: &str| Error::Option(format!("the value of {name} must be {wanted}, not {text:.40}"));
            let is_repeated = if var.is_bool() {
                values.bools.insert(var, text.parse::<bool>().map_err(|_| bad("true or false"))?.into()).is_some()
            } else {
                let value = fraction(text).ok_or_else(|| bad("a number such as 2, -0.5 or 1/3"))?;
                if *script.env.store.sort(var) == Sort::Int && !value.is_integer() {
                    return Err(bad("a whole number"));
                }
                values.reals.insert(var, Poly::constant(value)).is_some()
            };
            if is_repeated {
                return Err(Error::Option(format!("{name} has two values")));
            }
        }
        Ok(values)
    }

    /// The axes: the real constants without a value, in the order of their declarations. If there are more than two,
    /// those that do not occur in the formula are left out.
    pub(super) fn axes(
        &self,
        script: &Script,
        values: &Substitution,
        occurring: &[Var],
    ) -> Result<Vec<(Var, Option<Range>)>, Error> {
        let name = |var: Var| script.env.store.symbols.name(var);
        if let Some(&var) = occurring.iter().find(|var| var.is_bool()) {
            return Err(Error::Option(format!("{0} is a Bool, and needs a value: --at {0}=true", name(var))));
        }
        let mut vars: Vec<Var> =
            script.constants().filter(|var| !var.is_bool() && !values.reals.contains_key(var)).collect();
        if vars.len() > 2 && !occurring.is_empty() {
            vars.retain(|var| occurring.contains(var));
        }
        if let [_, _, third, ..] = vars[..] {
            let names: Vec<Arc<str>> = vars.iter().take(10).map(|&var| name(var)).collect();
            return Err(Error::Option(format!(
                "a plot has at most two axes, and {} constants are free ({}); give the others values, as in --at {}=1",
                vars.len(),
                names.join(", "),
                name(third)
            )));
        }
        if vars.is_empty() {
            return Err(Error::Option("no real constant is left for an axis".into()));
        }
        let mut axes: Vec<(Var, Option<Range>)> = vars.into_iter().map(|var| (var, None)).collect();
        for (own, range) in &self.ranges {
            let var = constant(script, own)?;
            let axis = axes
                .iter_mut()
                .find(|axis| axis.0 == var)
                .ok_or_else(|| Error::Option(format!("{own} is not an axis")))?;
            if !(range.extent().is_finite() && range.extent() > 0.0) {
                return Err(Error::Option(format!("the range of {own} must go from a number to a greater one")));
            }
            axis.1 = Some(*range);
        }
        Ok(axes)
    }
}

fn fraction(text: &str) -> Option<Rat> {
    let (top, bottom) = Some(text.split_once('/').unwrap_or((text, "1"))).filter(|_| text.len() <= MAX_DIGITS)?;
    let divisor = Rat::parse_decimal(bottom.trim()).filter(|divisor| !divisor.is_zero())?;
    Some(&Rat::parse_decimal(top.trim())? / &divisor)
}

fn constant(script: &Script, name: &str) -> Result<Var, Error> {
    let found = script.declared().find_map(|(own, declared)| match declared {
        Declared::Constant(var, Sort::Real | Sort::Int | Sort::Bool) if **own == *name.trim_matches('|') => Some(var),
        _ => None,
    });
    found.ok_or_else(|| Error::Option(format!("{name} is not a real, integer or Boolean constant of the script")))
}
