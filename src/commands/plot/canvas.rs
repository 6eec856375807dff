//! Writes the plot area as SVG: the axes, and the shapes of each set.

use super::frame::{Position, Range, Scale};
use super::shapes::{Block, GRID, Scene, Stroke};
use super::ticks::{Tick, label, ticks};
use std::fmt::Write;

/// In pixels: the side of the plot area, the distance between lines of text, and about the width of a character.
pub const SIDE: f64 = 520.0;
pub const ROW: f64 = 18.0;
pub const LETTER: f64 = 7.5;
/// If there is only one axis, each set has a number line of its own. These are the distances of the first line from
/// the top of the area, of the lines from each other, and of the last from the bottom.
const ABOVE_LINES: f64 = 54.0;
const BETWEEN_LINES: f64 = 54.0;
const BELOW_LINES: f64 = 36.0;
/// A shape of fewer pixels is drawn with a thicker line.
const SPECK: f64 = 3.0;
/// The height of the cells on a line.
const BAND: f64 = 8.0;
/// The label of a point on a line resolves about this fraction of the axis.
const LABEL_PRECISION: f64 = 2e-4;

/// For each set, the colour of its areas and the darker colour of its boundaries.
pub const COLOURS: [[&str; 2]; 10] = [
    ["#4a90d9", "#174a8b"],
    ["#f5921e", "#c25700"],
    ["#2fb380", "#00704a"],
    ["#d65fa6", "#9c1f6b"],
    ["#e0cc1a", "#857400"],
    ["#8a6be0", "#5230b0"],
    ["#2cc4d9", "#008494"],
    ["#e8504a", "#b01712"],
    ["#a6764f", "#66401f"],
    ["#808080", "#303030"],
];

/// The colours are attributes of a group, and not part of the style sheet, because a web page that holds several plots
/// applies each style sheet to all of them.
pub fn colour_attributes([area, boundary]: [&str; 2]) -> String {
    format!(r#"fill="{area}" color="{boundary}""#)
}

pub fn escaped(text: &str) -> String {
    let text: String =
        text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub fn membership(is_included: bool) -> &'static str {
    if is_included { "included" } else { "excluded" }
}

pub fn ticks_of(range: Range) -> Vec<Tick> {
    ticks(range, (SIDE / LETTER) as usize)
}

/// The height of the plot area in pixels.
pub fn area_height(axes: usize, sets: usize) -> f64 {
    if axes == 1 { ABOVE_LINES + BETWEEN_LINES * (sets - 1) as f64 + BELOW_LINES } else { SIDE }
}

/// A document that is being written, and the place of its plot area.
pub struct Canvas<'a> {
    pub ranges: &'a [Range],
    pub text: String,
    pub left: f64,
    pub top: f64,
    pub height: f64,
}

impl Canvas<'_> {
    fn is_line(&self) -> bool {
        self.ranges.len() == 1
    }

    fn across(&self, value: f64) -> f64 {
        self.left + SIDE * self.ranges[0].share(value)
    }

    fn up(&self, value: f64) -> f64 {
        self.top + self.height * (1.0 - self.ranges[1].share(value))
    }

    /// The height of the number line of the set with this index.
    fn line(&self, set: usize) -> f64 {
        self.top + ABOVE_LINES + BETWEEN_LINES * set as f64
    }

    fn pixel(&self, set: usize, [x, y]: Position) -> Position {
        [self.across(x), if self.is_line() { self.line(set) } else { self.up(y) }]
    }

    pub fn path(&mut self, class: &str, pieces: impl IntoIterator<Item = Vec<Position>>) {
        let piece =
            |pixels: Vec<Position>| pixels.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ");
        let data: String = pieces.into_iter().map(|pixels| format!("M{}", piece(pixels))).collect();
        if !data.is_empty() {
            _ = writeln!(self.text, r#"<path class="{class}" d="{data}"/>"#);
        }
    }

    fn write_markup(&mut self, class: &str, [x, y]: Position, markup: &str) {
        _ = writeln!(self.text, r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{markup}</text>"#);
    }

    pub fn write(&mut self, class: &str, pixel: Position, words: &str) {
        self.write_markup(class, pixel, &escaped(words));
    }

    pub fn dot(&mut self, [x, y]: Position, is_included: bool) {
        _ = writeln!(self.text, r#"<circle class="{}" cx="{x:.2}" cy="{y:.2}" r="4.5"/>"#, membership(is_included));
    }

    /// Draws the tick's line of the grid, and writes its label with this class at this place.
    fn tick(&mut self, tick: &Tick, line: [Position; 2], class: &str, place: Position) {
        let Tick { value, label, exponent } = tick;
        let weight = match () {
            _ if label.is_empty() => "minor",
            _ if *value == 0.0 => "zero",
            _ => "grid",
        };
        self.path(weight, [line.into()]);
        if !exponent.is_empty() {
            self.write_markup(class, place, &format!(r#"{label}<tspan dy="-6" font-size="10">{exponent}</tspan>"#));
        } else if !label.is_empty() {
            self.write(class, place, label);
        }
    }

    pub fn axes(&mut self, names: &[String], sets: usize) {
        let [left, right, top, bottom] = [self.left, self.left + SIDE, self.top, self.top + self.height];
        for tick in ticks_of(self.ranges[0]) {
            let x = self.across(tick.value);
            self.tick(&tick, [[x, top], [x, bottom]], "across", [x, bottom + ROW]);
        }
        self.write("name", [left + SIDE / 2.0, bottom + 2.2 * ROW], &names[0]);
        if self.is_line() {
            let lines: Vec<_> = (0..sets).map(|set| vec![[left, self.line(set)], [right, self.line(set)]]).collect();
            self.path("zero", lines);
        } else {
            for tick in ticks_of(self.ranges[1]) {
                let y = self.up(tick.value);
                self.tick(&tick, [[left, y], [right, y]], "before", [left - 8.0, y + 4.0]);
            }
            _ = writeln!(self.text, r#"<g transform="translate(24 {}) rotate(-90)">"#, top + SIDE / 2.0);
            self.write("name", [0.0; 2], &names[1]);
            self.text += "</g>\n";
        }
        let rectangle = format!(r#"x="{left}" y="{top}" width="{SIDE}" height="{}""#, self.height);
        let clip = format!(r#"<clipPath id="{}"><rect {rectangle}/></clipPath>"#, self.clip_id());
        _ = writeln!(self.text, r#"<rect class="frame" {rectangle}/>{clip}"#);
    }

    /// Plots on one web page share their ids, so only plots with the same area get the same id.
    fn clip_id(&self) -> String {
        format!("view-{}-{}-{}", self.left, self.top, self.height)
    }

    /// Whether a piece of the boundary is too small to be seen, and touches no larger piece.
    fn is_speck(&self, set: usize, scene: &Scene, stroke: &Stroke) -> bool {
        let is_small = |own: &Stroke| {
            let [x, y] = self.pixel(set, own.path[0]);
            own.path.iter().map(|&position| self.pixel(set, position)).all(|[u, v]| (u - x).hypot(v - y) < SPECK)
        };
        let touches = |other: &&Stroke| stroke.path.iter().any(|position| other.path.contains(position));
        is_small(stroke) && scene.strokes.iter().filter(touches).all(is_small)
    }

    /// The path data count cells, which keeps them short.
    fn blocks(&mut self, set: usize, class: &str, blocks: &[Block]) {
        let step = SIDE / GRID as f64;
        let (bottom, up) =
            if self.is_line() { (self.line(set) + BAND / 2.0, BAND) } else { (self.top + self.height, step) };
        let place = format!(r#"transform="matrix({step} 0 0 -{up} {} {bottom})""#, self.left);
        let piece = |Block { x, y, width, height }: &Block| format!("M{x} {y}h{width}v{height}h-{width}z");
        let data: String = blocks.iter().map(piece).collect();
        if !data.is_empty() {
            _ = writeln!(self.text, r#"<path class="{class}" {place} d="{data}"/>"#);
        }
    }

    /// Draws the dots that are in view. On a number line each gets its value, if there is room in one of two rows.
    fn dots(&mut self, set: usize, scene: &Scene) {
        let ranges = self.ranges;
        let is_in_view =
            |position: Position| ranges.iter().zip(position).all(|(own, x)| (own.low..=own.high).contains(&x));
        let mut taken = [f64::NEG_INFINITY; 2];
        for dot in scene.dots.iter().filter(|dot| is_in_view(dot.position)) {
            let [x, y] = self.pixel(set, dot.position);
            self.dot([x, y], dot.is_included);
            let (value, extent) = (dot.position[0], ranges[0].extent());
            let size = if ranges[0].scale == Scale::Linear { extent } else { value * extent.min(1.0) };
            let label = label(value, size * LABEL_PRECISION);
            let (digits, exponent) = label.split_at(label.find('e').unwrap_or(label.len()));
            let digits = if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits };
            let label = format!("{digits}{exponent}");
            let half = LETTER * (label.chars().count() + 1) as f64 / 2.0;
            if let Some(row) = taken.iter().position(|&end| end < x - half).filter(|_| self.is_line()) {
                taken[row] = x + half;
                self.write("value", [x, y - 14.0 - ROW * row as f64], &label);
            }
        }
    }

    /// Draws a part of the set with this index, as a group with the class `set-1`, `set-2` and so on.
    fn group(&mut self, set: usize, is_clipped: bool, draw: impl FnOnce(&mut Self)) {
        let clip = if is_clipped { format!(r#" clip-path="url(#{})""#, self.clip_id()) } else { String::new() };
        _ = writeln!(self.text, r#"<g class="set-{}" {}{clip}>"#, set + 1, colour_attributes(COLOURS[set]));
        draw(self);
        self.text += "</g>\n";
    }

    fn pixels(&self, set: usize, path: &[Position]) -> Vec<Position> {
        path.iter().map(|&position| self.pixel(set, position)).collect()
    }

    fn areas(&mut self, set: usize, scene: &Scene) {
        // One path for all areas leaves no seams between them.
        self.path("area", scene.areas.iter().map(|area| self.pixels(set, area)).collect::<Vec<_>>());
        scene.blocks.iter().for_each(|blocks| self.blocks(set, "area", &blocks.inside));
    }

    fn boundaries(&mut self, set: usize, scene: &Scene) {
        scene.blocks.iter().for_each(|blocks| self.blocks(set, "undecided", &blocks.undecided));
        for stroke in &scene.strokes {
            let weight = match () {
                _ if self.is_line() => " interval",
                _ if self.is_speck(set, scene, stroke) => " speck",
                _ => "",
            };
            self.path(&format!("{}{weight}", membership(stroke.is_included)), [self.pixels(set, &stroke.path)]);
        }
    }

    /// Draws the areas of all sets first, so that they hide no boundary, and the dots last.
    pub fn sets(&mut self, scenes: &[Scene]) {
        self.text += "<g id=\"set\">\n";
        let sets = || scenes.iter().enumerate();
        sets().for_each(|(set, scene)| self.group(set, true, |own| own.areas(set, scene)));
        sets().for_each(|(set, scene)| self.group(set, true, |own| own.boundaries(set, scene)));
        sets().for_each(|(set, scene)| self.group(set, false, |own| own.dots(set, scene)));
        self.text += "</g>\n";
    }
}
