//! The user's choice of what a plot shows: values for some constants, the axes, and a title.

use crate::Error;
use crate::algebra::{Poly, Rat, Var};
use crate::formula::{Sort, Substitution};
use crate::notation::name_for;
use crate::smtlib::{Declared, MAX_DIGITS, Script};

/// What [`plot`](crate::plot) shows. By default that is all constants, on linear axes whose ranges show every boundary.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub(super) values: Vec<(String, String)>,
    pub(super) ranges: Vec<(String, [f64; 2])>,
    pub(super) axes: Vec<String>,
    pub(super) logarithmic: Vec<String>,
    pub(super) title: Option<String>,
}

impl View {
    /// Holds a constant at a value such as `2`, `-0.5`, `1/3` or `true`.
    pub fn at(mut self, name: &str, value: &str) -> View {
        self.values.push((unquoted(name), value.into()));
        self
    }

    /// Sets the range of a constant's axis.
    pub fn range(mut self, name: &str, low: f64, high: f64) -> View {
        self.ranges.push((unquoted(name), [low, high]));
        self
    }

    /// Gives a constant the next axis: the horizontal one on the first call, and the vertical one on the second.
    pub fn axis(mut self, name: &str) -> View {
        self.axes.push(unquoted(name));
        self
    }

    /// Makes a constant's axis logarithmic, so that it shows only positive values.
    pub fn logarithmic(mut self, name: &str) -> View {
        self.logarithmic.push(unquoted(name));
        self
    }

    /// Puts a title above the plot.
    pub fn title(self, title: &str) -> View {
        View { title: Some(title.into()).filter(|_| !title.trim().is_empty()), ..self }
    }

    /// The given values as the caption shows them, such as `at r = 2`.
    pub(super) fn caption(&self) -> Option<String> {
        let equations: Vec<String> = self.values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        (!equations.is_empty()).then(|| format!("at {}", equations.join(", ")))
    }

    /// The given values of those constants that the script has, as a substitution.
    pub(super) fn substitution(&self, script: &Script) -> Result<Substitution, Error> {
        let mut values = Substitution::default();
        for (name, text) in &self.values {
            let Some(var) = constant(script, name) else { continue };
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
}

/// A name without the bars of SMT-LIB or the backquotes of mathematical notation.
fn unquoted(name: &str) -> String {
    let within = |quote: char| name.strip_prefix(quote)?.strip_suffix(quote);
    within('`').map(|inner| inner.replace("``", "`")).unwrap_or_else(|| within('|').unwrap_or(name).into())
}

fn fraction(text: &str) -> Option<Rat> {
    let (top, bottom) = Some(text.split_once('/').unwrap_or((text, "1"))).filter(|_| text.len() <= MAX_DIGITS)?;
    let divisor = Rat::parse_decimal(bottom.trim()).filter(|divisor| !divisor.is_zero())?;
    Some(&Rat::parse_decimal(top.trim())? / &divisor)
}

/// The real, integer or Boolean constant of that name.
pub fn constant(script: &Script, name: &str) -> Option<Var> {
    script.declared().find_map(|(own, declared)| match declared {
        Declared::Constant(var, Sort::Real | Sort::Int | Sort::Bool) if name_for(own) == name => Some(var),
        _ => None,
    })
}

pub fn unknown_constant(name: &str) -> Error {
    Error::Option(format!("{name} is not a real, integer or Boolean constant of the script"))
}
