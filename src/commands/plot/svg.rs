//! Writes a scene as an SVG document, with axes, a caption and a legend.

use super::frame::{Position, Range};
use super::shapes::{Block, Blocks, GRID, Scene, Stroke};
use std::fmt::Write;

/// In pixels: the side of the plot area, its height if there is only one axis, and the margins around it.
const SIDE: f64 = 520.0;
const LINE_HEIGHT: f64 = 90.0;
const LEFT: f64 = 90.0;
const RIGHT: f64 = 40.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 90.0;
const ROW: f64 = 18.0;
/// About the width of a character.
const LETTER: f64 = 7.5;
/// A shape of fewer pixels is drawn with a thicker line.
const SPECK: f64 = 3.0;
/// The height of the cells on a line.
const BAND: f64 = 8.0;
/// The most ticks on an axis.
const TICKS: f64 = 9.0;

const STYLE: &str = "text{font:13px sans-serif;fill:#222;text-anchor:middle}\
.name{font-size:15px;font-style:italic}.before{text-anchor:end}.after{text-anchor:start}\
.frame{fill:none;stroke:#666}.grid{stroke:#e6e6e6}.zero{stroke:#999}\
.area{fill:#4a90d9;fill-opacity:.3}.included,.excluded{stroke:#174a8b;stroke-width:2;stroke-linejoin:round;stroke-linecap:round}\
path.included,path.excluded{fill:none}path.excluded{stroke-dasharray:5 7}path.interval{stroke-width:5}path.speck{stroke-width:6}\
circle.included{fill:#174a8b}circle.excluded{fill:#fff}";

/// Undecided cells look like a boundary.
const UNDECIDED: &str = r##"class="undecided" fill="#174a8b" stroke="#174a8b""##;
const INSIDE: &str = r#"class="area""#;

fn escaped(text: &str) -> String {
    let text: String =
        text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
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

/// Round values with their labels, so far apart that labels of their length fit.
fn ticks(range: Range) -> Vec<(f64, String)> {
    let power = 10f64.powf((range.extent() / TICKS).log10().floor());
    let with_step = |factor: f64| -> Vec<(f64, String)> {
        let step = factor * power;
        let counts = (range.low / step).ceil() as i64..=(range.high / step).floor() as i64;
        counts.map(|count| (count as f64 * step, label(count as f64 * step, step * 1.001))).collect()
    };
    let fits = |ticks: &Vec<(f64, String)>| {
        let letters: usize = ticks.iter().map(|(_, label)| label.chars().count() + 2).sum();
        ticks.len() as f64 <= TICKS && letters as f64 * LETTER <= SIDE
    };
    [1.0, 2.0, 5.0, 10.0, 20.0, 50.0].into_iter().map(with_step).find(fits).unwrap_or_default()
}

struct Canvas<'a> {
    scene: &'a Scene,
    text: String,
    left: f64,
    top: f64,
    height: f64,
}

impl Canvas<'_> {
    fn pixel(&self, [x, y]: Position) -> Position {
        let share = |range: &Range, value: f64| (value - range.low) / range.extent();
        let up = self.scene.ranges.get(1).map_or(0.4, |range| share(range, y));
        [self.left + SIDE * share(&self.scene.ranges[0], x), self.top + self.height * (1.0 - up)]
    }

    fn path(&mut self, class: &str, pieces: impl IntoIterator<Item = Vec<Position>>) {
        let piece =
            |pixels: Vec<Position>| pixels.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ");
        let data: String = pieces.into_iter().map(|pixels| format!("M{}", piece(pixels))).collect();
        if !data.is_empty() {
            _ = writeln!(self.text, r#"<path class="{class}" d="{data}"/>"#);
        }
    }

    fn write(&mut self, class: &str, [x, y]: Position, words: &str) {
        _ = writeln!(self.text, r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#, escaped(words));
    }

    fn dot(&mut self, [x, y]: Position, is_included: bool) {
        _ = writeln!(self.text, r#"<circle class="{}" cx="{x:.2}" cy="{y:.2}" r="4.5"/>"#, membership(is_included));
    }

    fn axes(&mut self, names: &[String]) {
        let bottom = self.top + self.height;
        let class = |value: f64| if value == 0.0 { "zero" } else { "grid" };
        for (value, label) in ticks(self.scene.ranges[0]) {
            let [x, _] = self.pixel([value, 0.0]);
            self.path(class(value), [vec![[x, self.top], [x, bottom]]]);
            self.write("across", [x, bottom + ROW], &label);
        }
        self.write("name", [self.left + SIDE / 2.0, bottom + 2.2 * ROW], &names[0]);
        let Some(&range) = self.scene.ranges.get(1) else {
            let [_, y] = self.pixel([0.0; 2]);
            return self.path("zero", [vec![[self.left, y], [self.left + SIDE, y]]]);
        };
        for (value, label) in ticks(range) {
            let [_, y] = self.pixel([0.0, value]);
            self.path(class(value), [vec![[self.left, y], [self.left + SIDE, y]]]);
            self.write("before", [self.left - 8.0, y + 4.0], &label);
        }
        _ = writeln!(self.text, r#"<g transform="translate(24 {}) rotate(-90)">"#, self.top + SIDE / 2.0);
        self.write("name", [0.0; 2], &names[1]);
        self.text += "</g>\n";
    }

    /// Whether a piece of the boundary is too small to be seen, and touches no larger piece.
    fn is_speck(&self, stroke: &Stroke) -> bool {
        let is_small = |own: &Stroke| {
            let [x, y] = self.pixel(own.path[0]);
            own.path.iter().map(|&position| self.pixel(position)).all(|[u, v]| (u - x).hypot(v - y) < SPECK)
        };
        let touches = |other: &&Stroke| stroke.path.iter().any(|position| other.path.contains(position));
        is_small(stroke) && self.scene.strokes.iter().filter(touches).all(is_small)
    }

    /// The path data count cells, which keeps them short.
    fn blocks(&mut self, blocks: &Blocks) {
        let step = SIDE / GRID as f64;
        let (bottom, up) = match self.scene.ranges.len() {
            1 => (self.pixel([0.0; 2])[1] + BAND / 2.0, BAND),
            _ => (self.top + self.height, step),
        };
        let place = format!(r#"transform="matrix({step} 0 0 -{up} {} {bottom})""#, self.left);
        for (style, blocks) in [(INSIDE, &blocks.inside), (UNDECIDED, &blocks.undecided)] {
            let piece = |Block { x, y, width, height }: &Block| format!("M{x} {y}h{width}v{height}h-{width}z");
            let data: String = blocks.iter().map(piece).collect();
            if !data.is_empty() {
                _ = writeln!(self.text, r#"<path {style} {place} d="{data}"/>"#);
            }
        }
        if blocks.inside.is_empty() && blocks.undecided.is_empty() {
            self.note("no solutions in this view");
        }
    }

    fn note(&mut self, words: &str) {
        self.write("note", [self.left + SIDE / 2.0, self.top + self.height / 2.0 - ROW / 2.0], words);
    }

    fn shapes(&mut self) {
        let scene = self.scene;
        let is_line = scene.ranges.len() == 1;
        let rectangle = format!(r#"x="{}" y="{}" width="{SIDE}" height="{}""#, self.left, self.top, self.height);
        _ = writeln!(
            self.text,
            r#"<rect class="frame" {rectangle}/><clipPath id="view"><rect {rectangle}/></clipPath>"#
        );
        self.text += "<g id=\"set\"><g clip-path=\"url(#view)\">\n";
        let pixels = |canvas: &Canvas, path: &[Position]| path.iter().map(|&own| canvas.pixel(own)).collect::<Vec<_>>();
        // One path for all areas leaves no seams between them.
        self.path("area", scene.areas.iter().map(|area| pixels(self, area)).collect::<Vec<_>>());
        if let Some(blocks) = &scene.blocks {
            self.blocks(blocks);
        }
        for stroke in &scene.strokes {
            let weight = match () {
                _ if is_line => " interval",
                _ if self.is_speck(stroke) => " speck",
                _ => "",
            };
            self.path(&format!("{}{weight}", membership(stroke.is_included)), [pixels(self, &stroke.path)]);
        }
        self.text += "</g>\n";
        let is_in_view =
            |position: Position| scene.ranges.iter().zip(position).all(|(own, x)| (own.low..=own.high).contains(&x));
        let mut taken = [f64::NEG_INFINITY; 2];
        for dot in scene.dots.iter().filter(|dot| is_in_view(dot.position)) {
            let [x, y] = self.pixel(dot.position);
            self.dot([x, y], dot.is_included);
            let label = label(dot.position[0], scene.ranges[0].extent() / 5000.0);
            let is_decimal = label.contains('.') && !label.contains('e');
            let label = if is_decimal { label.trim_end_matches('0').trim_end_matches('.') } else { &label };
            let half = LETTER * (label.chars().count() + 1) as f64 / 2.0;
            if let Some(row) = taken.iter().position(|&end| end < x - half).filter(|_| is_line) {
                taken[row] = x + half;
                self.write("value", [x, y - 14.0 - ROW * row as f64], label);
            }
        }
        self.text += "</g>\n";
        if scene.is_empty {
            self.note("no solutions");
        }
    }

    fn legend(&mut self) {
        let y = self.top + self.height + BOTTOM - ROW;
        if self.scene.blocks.is_some() {
            for (style, words, offset) in [(INSIDE, "inside", 130.0), (UNDECIDED, "undecided", 290.0)] {
                let x = self.left + offset;
                _ = writeln!(self.text, r#"<rect {style} x="{x}" y="{}" width="12" height="12"/>"#, y - 6.0);
                self.write("after", [x + 20.0, y + 4.0], words);
            }
            return;
        }
        for (is_included, x) in [(true, self.left + 90.0), (false, self.left + 290.0)] {
            if self.scene.ranges.len() > 1 {
                self.path(membership(is_included), [vec![[x, y], [x + 39.0, y]]]);
            }
            self.dot([x + 52.0, y], is_included);
            self.write("after", [x + 66.0, y + 4.0], membership(is_included));
        }
    }
}

fn membership(is_included: bool) -> &'static str {
    if is_included { "included" } else { "excluded" }
}

/// `names` are those of the axes. A line of the caption is left out if it does not fit.
pub fn document(scene: &Scene, names: &[String], caption: &[String]) -> String {
    let caption: Vec<&String> =
        caption.iter().filter(|line| line.chars().count() as f64 * LETTER <= SIDE + 2.0 * RIGHT).collect();
    let longest =
        scene.ranges.iter().skip(1).flat_map(|&range| ticks(range)).map(|(_, label)| label.chars().count()).max();
    let left = longest.map_or(RIGHT, |letters| LEFT.max(50.0 + LETTER * letters as f64));
    let top = TOP + ROW * caption.len() as f64;
    let height = if names.len() == 1 { LINE_HEIGHT } else { SIDE };
    let [wide, high] = [left + SIDE + RIGHT, top + height + BOTTOM];
    let text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{wide}\" height=\"{high}\" viewBox=\"0 0 {wide} {high}\">\n\
         <title>The solutions in {}</title>\n<style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
        escaped(&names.join(" and "))
    );
    let mut canvas = Canvas { scene, text, left, top, height };
    for (row, line) in caption.iter().enumerate() {
        canvas.write("caption", [left + SIDE / 2.0, TOP + ROW * row as f64], line);
    }
    canvas.axes(names);
    canvas.shapes();
    canvas.legend();
    canvas.text + "</svg>\n"
}
