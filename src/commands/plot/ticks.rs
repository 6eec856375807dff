//! The marked values of an axis, and their labels.

use super::frame::{Range, Scale};

/// The most labels on an axis.
const MAX_LABELS: usize = 9;
/// A logarithmic axis of fewer decades also has labels at 2 and 5 times a power of ten.
const FEW_DECADES: f64 = 2.5;
/// If that gives fewer labels than this, the axis gets the labels of a linear one.
const MIN_LABELS: usize = 3;
/// The powers of ten that are written out, if the axis has no others.
const PLAIN_POWERS: std::ops::RangeInclusive<i32> = -3..=4;
/// A tick is in the range if it misses it by less than this fraction, which rounding may have caused.
const SLACK: f64 = 1e-9;

pub struct Tick {
    pub value: f64,
    /// It is empty for a line of the grid that has no label.
    pub label: String,
    /// The label is followed by this exponent, if it is not empty.
    pub exponent: String,
}

impl Tick {
    /// The length of the label in characters.
    pub fn letters(&self) -> usize {
        self.label.chars().count() + self.exponent.chars().count()
    }
}

/// A number to the decimal place of `step`.
pub fn label(value: f64, step: f64) -> String {
    let place = step.log10().floor() as i32;
    let text = match value.abs().log10().floor() as i32 {
        _ if value.abs() < step / 2.0 => "0".into(),
        size if (-4..7).contains(&size) => format!("{value:.0$}", (-place).max(0) as usize),
        size => format!("{value:.0$e}", (size - place).max(0) as usize),
    };
    text.replace('-', "\u{2212}")
}

/// Round values at equal distances, so far apart that their labels fit into `room` characters.
fn linear(range: Range, room: usize) -> Vec<Tick> {
    let power = 10f64.powf(((range.high - range.low) / MAX_LABELS as f64).log10().floor());
    let with_step = |factor: f64| -> Vec<Tick> {
        let step = factor * power;
        let counts = (range.low / step).ceil() as i64..=(range.high / step).floor() as i64;
        let tick = |value: f64| Tick { value, label: label(value, step * 1.001), exponent: String::new() };
        counts.map(|count| tick(count as f64 * step)).collect()
    };
    let fits = |ticks: &Vec<Tick>| {
        ticks.len() <= MAX_LABELS && ticks.iter().map(|own| own.letters() + 2).sum::<usize>() <= room
    };
    [1.0, 2.0, 5.0, 10.0, 20.0, 50.0].into_iter().map(with_step).find(fits).unwrap_or_default()
}

/// Labels at powers of ten. If every power has a label, its multiples by 2 to 9 have lines.
fn logarithmic(range: Range) -> Vec<Tick> {
    let [first, last] = [range.low, range.high].map(|end| (end.log10() + SLACK).floor() as i32);
    let is_sparse_enough = |stride: &i32| range.extent() / f64::from(*stride) <= MAX_LABELS as f64 + SLACK;
    let stride = [1, 2, 3, 5, 10, 20, 50].into_iter().find(is_sparse_enough).unwrap_or(100);
    let is_plain = PLAIN_POWERS.contains(&first) && PLAIN_POWERS.contains(&last);
    let tick = |power: i32, digit: u8| {
        let unit = 10f64.powi(power);
        let (value, exponent) = (f64::from(digit) * unit, power.to_string().replace('-', "\u{2212}"));
        let has_label = digit == 1 || matches!(digit, 2 | 5) && range.extent() < FEW_DECADES;
        let (label, exponent) = match digit {
            _ if !has_label => Default::default(),
            _ if is_plain => (label(value, unit * 1.001), String::new()),
            1 => ("10".into(), exponent),
            _ => (format!("{digit}\u{d7}10"), exponent),
        };
        Tick { value, label, exponent }
    };
    let powers = (first..=last).filter(|power| power % stride == 0);
    let ticks = powers.flat_map(|power| (1..=if stride == 1 { 9 } else { 1 }).map(move |digit| tick(power, digit)));
    ticks.filter(|tick| (-SLACK..=1.0 + SLACK).contains(&range.share(tick.value))).collect()
}

/// The ticks of an axis along which `room` characters fit.
pub fn ticks(range: Range, room: usize) -> Vec<Tick> {
    let has_labels = |ticks: &Vec<Tick>| ticks.iter().filter(|tick| tick.letters() > 0).count() >= MIN_LABELS;
    let decades = (range.scale == Scale::Logarithmic).then(|| logarithmic(range));
    decades.filter(has_labels).unwrap_or_else(|| linear(range, room))
}
