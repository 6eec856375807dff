//! Lays out the SVG document: the title and the caption, the plot area, the legend of the sets, and the key.

use super::canvas::{
    COLOURS, Canvas, LETTER, ROW, SIDE, area_height, colour_attributes, escaped, membership, ticks_of,
};
use super::frame::{Position, Range, Scale};
use super::shapes::Scene;
use std::fmt::Write;

/// In pixels: the margins around the plot area. The legend and the key come below the bottom margin.
const LEFT: f64 = 90.0;
const RIGHT: f64 = 40.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 68.0;
/// The height of a line of the title, of the legend or of the key.
const TALL_ROW: f64 = 22.0;
/// The most characters in a line of the title and of the legend, and the most lines of each entry.
const TITLE_LETTERS: usize = 56;
const LABEL_LETTERS: usize = 68;
const MAX_LINES: usize = 3;
/// The width of a set's sample in the legend with the space after it, and the space between two entries.
const SAMPLE: f64 = 30.0;
const GAP: f64 = 24.0;
/// The key holds for all sets, so with several sets it has none of their colours.
const NEUTRAL: [&str; 2] = ["#999", "#555"];

const STYLE: &str = "text{font:13px sans-serif;fill:#222;text-anchor:middle}.title{font-size:16px;font-weight:bold}\
.name{font-size:15px;font-style:italic}.before{text-anchor:end}.after,.label{text-anchor:start}\
.frame{fill:none;stroke:#666}.grid{stroke:#e0e0e0}.minor{stroke:#f2f2f2}.zero{stroke:#999}\
.area,.sample{fill-opacity:.3}.sample{stroke:currentColor;stroke-width:1.5}.undecided{fill:currentColor;stroke:currentColor}\
.included,.excluded{stroke:currentColor;stroke-width:2;stroke-linejoin:round;stroke-linecap:round}\
path.included,path.excluded{fill:none}path.excluded{stroke-dasharray:5 7}path.interval{stroke-width:5}path.speck{stroke-width:6}\
circle.included{fill:currentColor}circle.excluded{fill:#fff}";

/// All that a document shows.
pub struct Figure {
    pub title: Option<String>,
    /// A line is left out if it does not fit.
    pub caption: Vec<String>,
    /// The names and ranges of the axes.
    pub names: Vec<String>,
    pub ranges: Vec<Range>,
    pub scenes: Vec<Scene>,
    /// One for each scene, or none if there is to be no legend.
    pub labels: Vec<String>,
}

impl Figure {
    /// What is said of a set that has nothing to draw.
    fn remark(&self, scene: &Scene) -> Option<&'static str> {
        let is_blank = scene.blocks.as_ref().is_some_and(|own| own.inside.is_empty() && own.undecided.is_empty());
        let is_whole_plane = self.ranges.iter().all(|range| range.scale == Scale::Linear);
        match () {
            _ if scene.is_empty && is_whole_plane => Some("no solutions"),
            _ if scene.is_empty || is_blank => Some("no solutions in this view"),
            _ => None,
        }
    }
}

/// The text in lines of at most `width` characters, broken at spaces where possible. An ellipsis stands for the rest
/// of a text that is too long.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let letters: Vec<char> = text.split_whitespace().collect::<Vec<_>>().join(" ").chars().collect();
    let (mut lines, mut rest) = (vec![], &letters[..]);
    while rest.len() > width && lines.len() + 1 < MAX_LINES {
        let space = rest[..=width].iter().rposition(|&letter| letter == ' ');
        lines.push(rest[..space.unwrap_or(width)].iter().collect());
        rest = &rest[space.map_or(width, |at| at + 1)..];
    }
    lines.push(if rest.len() > width {
        rest[..width - 1].iter().chain(&['…']).collect()
    } else {
        rest.iter().collect()
    });
    lines
}

/// An estimate in pixels. In the common fonts, the signs of a formula and the capitals are wider than small letters.
fn text_width(text: &str) -> f64 {
    let is_wide = |letter: char| letter.is_uppercase() || "+<=>^mw".contains(letter);
    text.chars().map(|letter| if is_wide(letter) { 1.5 * LETTER } else { LETTER }).sum()
}

/// An entry of the legend, and its offset in pixels from the legend's upper left corner.
struct Entry {
    offset: Position,
    lines: Vec<String>,
}

/// The entries, and the height of the legend. They stand side by side if all fit in one row, and else one below another.
fn legend(figure: &Figure) -> (Vec<Entry>, f64) {
    let lines = |(label, scene): (&String, &Scene)| {
        let remark = figure.remark(scene).map(|remark| format!(" ({remark})")).unwrap_or_default();
        wrapped(&format!("{label}{remark}"), LABEL_LETTERS)
    };
    let texts: Vec<Vec<String>> = figure.labels.iter().zip(&figure.scenes).map(lines).collect();
    let width = |lines: &Vec<String>| SAMPLE + text_width(&lines.concat()) + GAP;
    let spare = SIDE + GAP - texts.iter().map(width).sum::<f64>();
    let is_one_row = spare >= 0.0 && !texts.is_empty();
    let mut next = [if is_one_row { spare / 2.0 } else { 0.0 }, 0.0];
    let mut entries = vec![];
    for lines in texts {
        let offset = next;
        if is_one_row {
            next[0] += width(&lines);
        } else {
            next[1] += TALL_ROW + ROW * (lines.len() - 1) as f64;
        }
        entries.push(Entry { offset, lines });
    }
    (entries, if is_one_row { TALL_ROW } else { next[1] })
}

fn square(canvas: &mut Canvas, class: &str, [x, y]: Position, width: f64) {
    _ = writeln!(canvas.text, r#"<rect class="{class}" x="{x:.1}" y="{:.1}" width="{width}" height="12"/>"#, y - 6.0);
}

fn write_legend(canvas: &mut Canvas, entries: &[Entry], top: f64) {
    for (Entry { offset, lines }, colours) in entries.iter().zip(COLOURS) {
        let [x, y] = [canvas.left + offset[0], top + offset[1]];
        _ = writeln!(canvas.text, "<g {}>", colour_attributes(colours));
        square(canvas, "sample", [x, y], SAMPLE - 8.0);
        for (row, line) in lines.iter().enumerate() {
            canvas.write("label", [x + SAMPLE, y + 4.0 + ROW * row as f64], line);
        }
        canvas.text += "</g>\n";
    }
}

/// Writes the row of the key that explains the cells of enclosures, or else the exact boundaries.
fn write_key(canvas: &mut Canvas, is_for_enclosures: bool, y: f64) {
    if is_for_enclosures {
        for (class, words, offset) in [("area", "inside", 136.0), ("undecided", "undecided", 336.0)] {
            square(canvas, class, [canvas.left + offset, y], 12.0);
            canvas.write("after", [canvas.left + offset + 20.0, y + 4.0], words);
        }
        return;
    }
    for (is_included, x) in [(true, canvas.left + 90.0), (false, canvas.left + 290.0)] {
        if canvas.ranges.len() > 1 {
            canvas.path(membership(is_included), [vec![[x, y], [x + 39.0, y]]]);
        }
        canvas.dot([x + 52.0, y], is_included);
        canvas.write("after", [x + 66.0, y + 4.0], membership(is_included));
    }
}

pub fn document(figure: &Figure) -> String {
    let Figure { names, ranges, scenes, .. } = figure;
    let title = figure.title.as_ref().map(|title| wrapped(title, TITLE_LETTERS)).unwrap_or_default();
    let fits = |line: &&String| line.chars().count() as f64 * LETTER <= SIDE + 2.0 * RIGHT;
    let caption: Vec<&String> = figure.caption.iter().filter(fits).collect();
    let (entries, legend_height) = legend(figure);
    let mut keys = vec![false, true];
    keys.retain(|&is_for_enclosures| scenes.iter().any(|scene| scene.blocks.is_some() == is_for_enclosures));

    let longest = ranges.iter().skip(1).flat_map(|&range| ticks_of(range)).map(|tick| tick.letters()).max();
    let left = longest.map_or(RIGHT, |letters| LEFT.max(50.0 + LETTER * letters as f64));
    let caption_top = TOP + TALL_ROW * title.len() as f64;
    let top = caption_top + ROW * caption.len() as f64;
    let height = area_height(ranges.len(), scenes.len());
    let key_top = top + height + BOTTOM + legend_height;
    let [wide, high] = [left + SIDE + RIGHT, key_top + TALL_ROW * keys.len() as f64];
    let text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{wide}\" height=\"{high}\" viewBox=\"0 0 {wide} {high}\">\n\
         <title>{}</title>\n<style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
        escaped(&figure.title.clone().unwrap_or_else(|| format!("The solutions in {}", names.join(" and "))))
    );

    let mut canvas = Canvas { ranges, text, left, top, height };
    let centre = left + SIDE / 2.0;
    for (row, line) in title.iter().enumerate() {
        canvas.write("title", [centre, TOP + TALL_ROW * row as f64], line);
    }
    for (row, line) in caption.iter().enumerate() {
        canvas.write("caption", [centre, caption_top + ROW * row as f64], line);
    }
    canvas.axes(names, scenes.len());
    canvas.sets(scenes);
    if let Some(remark) = figure.remark(&scenes[0]).filter(|_| entries.is_empty()) {
        canvas.write("note", [centre, top + height / 2.0 - ROW / 2.0], remark);
    }
    write_legend(&mut canvas, &entries, top + height + BOTTOM);
    _ = writeln!(canvas.text, "<g {}>", colour_attributes(if scenes.len() == 1 { COLOURS[0] } else { NEUTRAL }));
    for (row, &is_for_enclosures) in keys.iter().enumerate() {
        write_key(&mut canvas, is_for_enclosures, key_top + 4.0 + TALL_ROW * row as f64);
    }
    canvas.text + "</g>\n</svg>\n"
}
