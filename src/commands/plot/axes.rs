//! Chooses the constants for the axes, which all sets of a plot share by name.

use super::frame::{Axis, Range, Scale};
use super::view::{View, unknown_constant};
use crate::Error;

/// The most names that a message lists.
const MAX_LISTED: usize = 10;

/// A real constant of one of the sets, to which the view gives no value.
pub struct FreeConstant {
    pub name: String,
    /// Whether the set depends on it, as far as its formula shows.
    pub occurs: bool,
}

/// The names of the free constants, each once. If there are more than two, those that occur in no set are left out.
fn default_names(free: &[FreeConstant]) -> Result<Vec<&str>, Error> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut names: Vec<&str> = free.iter().map(|own| &*own.name).filter(|name| seen.insert(*name)).collect();
    let occurring: rustc_hash::FxHashSet<&str> = free.iter().filter(|own| own.occurs).map(|own| &*own.name).collect();
    if names.len() > 2 && !occurring.is_empty() {
        names.retain(|name| occurring.contains(name));
    }
    match names[..] {
        [] => Err(Error::Option("no real constant is left for an axis".into())),
        [_, _, third, ..] => Err(Error::Option(format!(
            "a plot has at most two axes, and {} constants are free ({}); give the others values, as in --at {third}=1",
            names.len(),
            names[..names.len().min(MAX_LISTED)].join(", "),
        ))),
        _ => Ok(names),
    }
}

fn chosen_names<'a>(chosen: &'a [String], free: &[FreeConstant]) -> Result<Vec<&'a str>, Error> {
    if chosen.len() > 2 || chosen.get(1) == chosen.first() {
        return Err(Error::Option("the axes must be one constant, or two different constants".into()));
    }
    if let Some(name) = chosen.iter().find(|name| !free.iter().any(|own| own.name == **name)) {
        return Err(Error::Option(format!("{name} cannot be an axis: it is not a real constant without a value")));
    }
    if let Some(FreeConstant { name, .. }) = free.iter().find(|own| own.occurs && !chosen.contains(&own.name)) {
        return Err(Error::Option(format!("{name} is not an axis, and needs a value, as in --at {name}=1")));
    }
    Ok(chosen.iter().map(String::as_str).collect())
}

/// The axes, the horizontal one first. `is_declared` tells whether any set has a constant of that name.
pub fn choose(view: &View, free: &[FreeConstant], is_declared: impl Fn(&str) -> bool) -> Result<Vec<Axis>, Error> {
    let names = if view.axes.is_empty() { default_names(free)? } else { chosen_names(&view.axes, free)? };
    let place = |name: &str| match names.iter().position(|own| *own == name) {
        Some(at) => Ok(at),
        None if is_declared(name) => Err(Error::Option(format!("{name} is not an axis"))),
        None => Err(unknown_constant(name)),
    };
    let mut axes: Vec<Axis> =
        names.iter().map(|name| Axis { name: name.to_string(), scale: Scale::Linear, given: None }).collect();
    for name in &view.logarithmic {
        axes[place(name)?].scale = Scale::Logarithmic;
    }
    for &(ref name, [low, high]) in &view.ranges {
        let axis = &mut axes[place(name)?];
        if !((high - low).is_finite() && high > low) {
            return Err(Error::Option(format!("the range of {name} must go from a number to a greater one")));
        }
        if axis.scale == Scale::Logarithmic && low <= 0.0 {
            return Err(Error::Option(format!(
                "the axis of {name} is logarithmic, so its range must be positive, but it starts at {low}"
            )));
        }
        axis.given = Some(Range { low, high, scale: axis.scale });
    }
    Ok(axes)
}
