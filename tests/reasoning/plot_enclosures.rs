//! Pictures of transcendental formulas, read back from their SVG and compared with floating-point evaluation.

use crate::common::faults::{PLANTING, with_faults};
use std::sync::PoisonError;
use wlog::{Input, Options, View};

const XY: &str = "(declare-const x Real)(declare-const y Real)";
const GRID: usize = 512;

struct Picture {
    svg: String,
    warnings: Vec<String>,
}

fn drawn(script: &str, view: &View) -> Picture {
    let _no_planting = PLANTING.read().unwrap_or_else(PoisonError::into_inner);
    let input = Input::text("test", script.to_string());
    let (plot, warnings) = with_faults(&Options::default().jobs(1), |options| wlog::plot(input, options, view));
    Picture { svg: plot.unwrap().svg, warnings }
}

impl Picture {
    /// The column and row of each cell of this class.
    fn cells(&self, class: &str) -> Vec<(usize, usize)> {
        let document = roxmltree::Document::parse(&self.svg).unwrap();
        let paths = document.descendants().filter(|node| node.attribute("class") == Some(class));
        let mut cells = vec![];
        for block in paths.filter_map(|node| node.attribute("d")).flat_map(|data| data.split('M').skip(1)) {
            let numbers: Vec<usize> = block.split([' ', 'h', 'v']).take(4).map(|own| own.parse().unwrap()).collect();
            let [x, y, width, height] = numbers[..] else { panic!("{block}") };
            cells.extend((x..x + width).flat_map(|column| (y..y + height).map(move |row| (column, row))));
        }
        cells
    }

    fn has_tick(&self, class: &str, label: &str) -> bool {
        self.svg.lines().any(|line| line.contains(&format!("\"{class}\"")) && line.contains(&format!(">{label}<")))
    }
}

fn square() -> View {
    View::default().range("x", -4.0, 4.0).range("y", -4.0, 4.0)
}

/// The centre of a column or row of [`square`].
fn centre(index: usize) -> f64 {
    -4.0 + 8.0 * (index as f64 + 0.5) / GRID as f64
}

#[test]
fn each_decided_cell_is_right_and_few_are_undecided() {
    type Oracle = fn(f64, f64) -> bool;
    // A comparison with the NaN of an undefined term is false, as it is in the picture.
    let cases: [(&str, Oracle); 5] = [
        ("(< (* y y) (sin x))", |x, y| y * y < x.sin()),
        ("(> y (log x))", |x, y| y > x.ln()),
        ("(or (< y (asin x)) (> y (cosh x)))", |x, y| y < x.asin() || y > x.cosh()),
        ("(< (* x (exp y)) (+ (* x y) (abs (cos x))))", |x, y| x * y.exp() < x * y + x.cos().abs()),
        ("(exists ((z Real)) (= (+ (* z z) y) (atan x)))", |x, y| y <= x.atan()),
    ];
    for (formula, holds) in cases {
        let picture = drawn(&format!("{XY}(assert {formula})"), &square());
        let mut truths = vec![vec![Some(false); GRID]; GRID];
        picture.cells("area").into_iter().for_each(|(x, y)| truths[x][y] = Some(true));
        let undecided = picture.cells("undecided");
        assert!(undecided.len() < 10 * GRID && picture.svg.len() < 60_000, "{formula}");
        undecided.into_iter().for_each(|(x, y)| truths[x][y] = None);
        for (x, y) in (0..GRID).flat_map(|x| (0..GRID).map(move |y| (x, y))) {
            assert_ne!(truths[x][y], Some(!holds(centre(x), centre(y))), "{formula} in the cell {x}, {y}");
        }
    }
}

#[test]
fn an_equation_is_a_curve_and_the_picture_says_how_it_was_drawn() {
    let script = format!("{XY}(declare-const a Real)(assert (= y (sin (* a x))))");
    let picture = drawn(&script, &square().at("a", "2"));
    let note = "drawn by enclosures, on cells of size 0.016 by 0.016";
    assert_eq!(picture.warnings, [note]);
    assert!(picture.svg.contains(note) && picture.cells("area").is_empty());
    let curve = picture.cells("undecided");
    assert!(curve.iter().all(|&(x, y)| (centre(y) - (2.0 * centre(x)).sin()).abs() < 0.05));
    assert!((0..GRID).all(|column| curve.iter().any(|cell| cell.0 == column)));
}

#[test]
fn an_unguarded_term_gets_a_warning() {
    let warns = |formula: &str| {
        let picture = drawn(&format!("{XY}(assert {formula})"), &square());
        picture.warnings.iter().any(|line| line.contains("may be undefined"))
    };
    assert!(warns("(< y (log x))"));
    assert!(!warns("(and (> x 0) (< y (log x)))"));
}

#[test]
fn the_default_view_surrounds_the_solutions() {
    let picture = drawn(&format!("{XY}(assert (and (< 100 x 106) (= y (+ 50 (* 3 (sin x))))))"), &View::default());
    assert!(picture.has_tick("across", "100") && picture.has_tick("across", "106") && picture.has_tick("before", "50"));
    let curve = picture.cells("undecided");
    assert!(!curve.is_empty() && curve.iter().all(|&(x, y)| x.min(y) > 0 && x.max(y) < GRID - 1));
}

#[test]
fn a_line_has_one_row_of_cells() {
    let line = |formula: &str| {
        drawn(&format!("(declare-const x Real)(assert {formula})"), &View::default().range("x", -4.0, 4.0))
    };
    let picture = line("(< 1 (exp x) pi)");
    let inside = picture.cells("area");
    assert!(inside.iter().all(|&(x, y)| y == 0 && (0.0..std::f64::consts::PI.ln()).contains(&centre(x))));
    assert!(inside.len() > 70 && picture.cells("undecided").len() <= 4);
    assert!(line("(> (sin x) 2)").svg.contains("no solutions in this view"));
}

#[test]
fn the_cells_on_a_logarithmic_axis_are_equal_in_decades() {
    let view = View::default().range("y", -4.0, 4.0).logarithmic("x").range("x", 1e-4, 1e4);
    let picture = drawn(&format!("{XY}(assert (and (> x 0) (< y (sin (log x)))))"), &view);
    assert_eq!(picture.warnings, ["drawn by enclosures, on cells of size 0.016 decades by 0.016"]);
    let above = |&(x, y): &(usize, usize)| centre(y) - (centre(x) * std::f64::consts::LN_10).sin();
    let inside = picture.cells("area");
    assert!(inside.len() > GRID * GRID * 2 / 5 && inside.iter().all(|cell| above(cell) < 0.0));
    assert!(picture.cells("undecided").iter().all(|cell| above(cell).abs() < 0.05));
}
