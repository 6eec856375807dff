//! Pictures, read back from their SVG.

use crate::common::random::{Random, number};
use crate::common::*;
use wlog::{Input, Options, View};

const XY: &str = "(declare-const x0 Real)(declare-const x1 Real)";

type Point = [f64; 2];

/// The shapes of a picture, in the coordinates that its ticks give.
#[derive(Default, Debug)]
struct Picture {
    ranges: [[f64; 2]; 2],
    areas: Vec<Vec<Point>>,
    strokes: Vec<(bool, Vec<Point>)>,
    dots: Vec<(bool, Point)>,
}

fn drawn(formula: &str, view: &View) -> Picture {
    let input = Input::text("test", format!("{XY}(assert {formula})"));
    let svg = watched(&Options::default().jobs(1), |options| wlog::plot(input, options, view)).svg;
    read_back(&svg, "set-1", |value| value)
}

/// The shapes in the groups of this class. `coordinate` maps the value of a tick to the picture's coordinate.
fn read_back(svg: &str, set: &'static str, coordinate: fn(f64) -> f64) -> Picture {
    let document = roxmltree::Document::parse(svg).unwrap();
    let of_class =
        |class: &'static str| document.descendants().filter(move |node| node.attribute("class") == Some(class));
    let value = |node: roxmltree::Node, name: &str| node.attribute(name).unwrap().parse::<f64>().unwrap();
    // The label of a height stands a little below it.
    let scales = [("across", "x", 0.0), ("before", "y", 4.0)].map(|(class, name, offset)| {
        let number = |node: roxmltree::Node| node.text().unwrap().replace('\u{2212}', "-").parse::<f64>().unwrap();
        let label =
            |node: roxmltree::Node| coordinate(number(node).powf(node.first_element_child().map_or(1.0, number)));
        let ticks: Vec<Point> = of_class(class).map(|node| [value(node, name) - offset, label(node)]).collect();
        ticks.first().zip(ticks.last()).map_or(([0.0; 2], 0.0), |(a, b)| (*a, (b[1] - a[1]) / (b[0] - a[0])))
    });
    let place =
        |pixel: Point| [0, 1].map(|axis| scales[axis].0[1] + (pixel[axis] - scales[axis].0[0]) * scales[axis].1);
    let frame = of_class("frame").next().unwrap();
    let low = place([value(frame, "x"), value(frame, "y") + value(frame, "height")]);
    let high = place([value(frame, "x") + value(frame, "width"), value(frame, "y")]);
    let mut picture = Picture { ranges: [0, 1].map(|axis| [low[axis], high[axis]]), ..Picture::default() };
    for node in of_class(set).flat_map(|group| group.descendants()) {
        let class = node.attribute("class").unwrap_or_default();
        let point =
            |pair: &str| place(<[&str; 2]>::from(pair.split_once(',').unwrap()).map(|own| own.parse().unwrap()));
        let paths =
            node.attribute("d").unwrap_or_default().split('M').skip(1).map(|own| own.split(' ').map(point).collect());
        match node.tag_name().name() {
            "circle" => picture.dots.push((class == "included", place([value(node, "cx"), value(node, "cy")]))),
            _ if class == "area" => picture.areas.extend(paths),
            _ => picture.strokes.extend(paths.map(|path| (class.starts_with("included"), path))),
        }
    }
    picture
}

fn distance([x, y]: Point, [a, b]: [Point; 2]) -> f64 {
    let [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    let along = (((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy).max(1e-18)).clamp(0.0, 1.0);
    (x - a[0] - along * dx).hypot(y - a[1] - along * dy)
}

impl Picture {
    /// What a reader sees at a point, to whom `near` is the same place: a dot, else a line, else the area.
    fn shows(&self, point: Point, near: f64) -> Vec<bool> {
        let dots = self.dots.iter().filter(|dot| distance(point, [dot.1; 2]) < near).map(|dot| dot.0);
        let is_near = |path: &[Point]| path.windows(2).any(|pair| distance(point, [pair[0], pair[1]]) < near);
        let strokes = self.strokes.iter().filter(|stroke| is_near(&stroke.1)).map(|stroke| stroke.0);
        let edges = self.areas.iter().flat_map(|area| area.iter().zip(area.iter().cycle().skip(1)));
        let x = point[0] + near / 7.0;
        let above = edges
            .filter(|(a, b)| (a[0] < x) != (b[0] < x) && a[1] + (x - a[0]) / (b[0] - a[0]) * (b[1] - a[1]) > point[1]);
        [dots.collect(), strokes.collect(), vec![above.count() % 2 == 1]]
            .into_iter()
            .find(|own: &Vec<bool>| !own.is_empty())
            .unwrap()
    }

    fn has_in_view(&self, point: Point) -> bool {
        self.ranges.iter().zip(point).all(|([low, high], value)| *low < value && value < *high)
    }
}

/// Demands that the picture shows the truth at each point with halves as coordinates. Returns how many of those points
/// are on a boundary.
pub fn assert_truth_on_grid(formula: &str) -> usize {
    let picture = drawn(formula, &View::default().range("x0", -2.3, 2.3).range("x1", -2.3, 2.3));
    let grid: Vec<[i32; 2]> = (0..81).map(|at| [at / 9 - 4, at % 9 - 4]).collect();
    let question = |point: &[i32; 2]| {
        let [x, y] = point.map(number);
        format!("(simplify (let ((x0 (/ {x} 2.0)) (x1 (/ {y} 2.0))) {formula}))")
    };
    let truths = text(&run("z3", &["-in"], &grid.iter().map(question).collect::<String>()).stdout);
    assert_eq!(truths.lines().count(), grid.len());
    let mut on_boundary = 0;
    for (point, truth) in grid.iter().zip(truths.lines()) {
        let point = point.map(|half| f64::from(half) / 2.0);
        let truth: bool = truth.parse().unwrap();
        let seen = picture.shows(point, 0.004);
        on_boundary += usize::from(seen != picture.shows(point, 0.0));
        assert!(seen.contains(&truth), "{formula} at {point:?}");
    }
    on_boundary
}

/// Small coefficients put many points of the grid on a curve or a corner.
#[test]
fn a_picture_shows_the_truth_at_each_point_of_a_grid() {
    let formulas = (0..40).map(|seed| Random::new(seed, 2, 1 + seed as usize % 3).formula(2, 0));
    let on_boundary: usize = formulas.map(|formula| assert_truth_on_grid(&formula)).sum();
    assert!(on_boundary > 50, "{on_boundary}");
}

#[test]
fn a_warning_says_when_an_undefined_term_may_shape_the_picture() {
    let flags = ["plot", "--range", "x0=-2..2,x1=-2..2"];
    let plot = |formula: &str| run(WLOG, &flags, &format!("{XY}(assert {formula})"));
    for (unguarded, warning, guarded) in [
        ("(< x1 (/ 1 x0))", "a division by zero may shape", "(or (= x0 0) (< x1 (/ 1 x0)))"),
        ("(< x1 (sqrt x0))", "a root or power may be undefined", "(and (>= x0 0) (< x1 (sqrt x0)))"),
    ] {
        let [warned, silent] = [unguarded, guarded].map(plot);
        assert!(warned.status.success() && text(&warned.stderr).contains(warning), "{warned:?}");
        assert!(silent.status.success() && silent.stderr.is_empty(), "{silent:?}");
        assert_eq!(text(&warned.stdout), text(&silent.stdout), "{unguarded}");
    }
}

#[test]
fn curves_and_single_points_show() {
    let acnode = drawn("(= (* x1 x1) (* x0 x0 (- x0 1)))", &View::default());
    assert!(acnode.areas.is_empty() && acnode.dots.len() == 1, "{acnode:?}");
    assert_eq!([[0.0, 0.0], [1.0, 0.0], [0.5, 0.0]].map(|point| acnode.shows(point, 0.01)[0]), [true, true, false]);
    let punctured = drawn("(> (+ (* x0 x0) (* x1 x1)) 0)", &View::default());
    assert_eq!([[0.0, 0.0], [0.5, 0.0]].map(|point| punctured.shows(point, 0.01)[0]), [false, true]);
    let line = drawn(
        "(exists ((t Real)) (and (= (* t t) (- x0 x1)) (< t 2) (distinct t 0) (> t (- 2))))",
        &View::default().at("x1", "1/2"),
    );
    let ends: Vec<(bool, f64)> =
        line.dots.iter().map(|(is_included, at)| (*is_included, (at[0] * 100.0).round())).collect();
    assert_eq!((ends, line.strokes.len()), (vec![(false, 50.0), (false, 450.0)], 1));
}

#[test]
fn the_ranges_show_every_boundary_and_little_else() {
    for (formula, inside, outside) in [
        ("(< (+ (* (- x0 100) (- x0 100)) (* x1 x1)) 1)", vec![[99.0, 0.0], [100.0, 1.0]], [90.0, 0.0]),
        ("(or (> x1 50) (and (= x0 7) (= x1 1)))", vec![[7.0, 1.0], [7.0, 50.0]], [7.0, 200.0]),
        ("(> (* (- x0 5) x1) 1)", vec![[6.0, 1.0], [3.0, -0.5]], [30.0, 0.0]),
        // The two slanted sides would meet far above.
        ("(and (< 0 x1 1) (> (* 100 x0) x1) (< (* 100 x0) (- 100 x1)))", vec![[0.0, 0.0], [0.99, 1.0]], [0.5, 5.0]),
    ] {
        let picture = drawn(formula, &View::default());
        assert!(inside.iter().all(|&point| picture.has_in_view(point)) && !picture.has_in_view(outside), "{formula}");
    }
}

#[test]
fn what_cannot_be_drawn_is_named_and_writes_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("region.svg");
    let three = "(declare-const |a<b| Real)(assert (< x0 x1 |a<b|))";
    let plot = |script: &str, flags: &[&str]| {
        run(WLOG, &[&["plot", "-o", out.to_str().unwrap()], flags].concat(), &format!("{XY}{script}"))
    };
    for (script, flags, status, message) in [
        (three, &[][..], 2, "3 constants are free (x0, x1, a<b)"),
        (three, &["--at", "z=1"], 2, "z is not a real, integer or Boolean constant"),
        (three, &["--at", "x0=1/0"], 2, "must be a number"),
        ("", &["--at", "x0=1,x1=2"], 2, "no real constant is left"),
        ("", &["--range", "x0=2..1"], 2, "from a number to a greater one"),
        ("", &["--log", "x0", "--range", "x0=0..1"], 2, "x0 is logarithmic, so its range must be positive"),
        ("", &["--log", "x0", "--at", "x0=1"], 2, "x0 is not an axis"),
        ("", &["--axes", "x0,x0"], 2, "two different constants"),
        (three, &["--axes", "x1,x0"], 2, "a<b is not an axis, and needs a value"),
        ("", &["--label", "a", "--label", "b"], 2, "there are 2 for 1"),
        ("(declare-const p Bool)(assert (or p (> x0 0)))", &[], 2, "--at p=true"),
        ("(declare-fun f (Real) Real)\n(assert (> (f x0) 0))", &[], 1, "line 2: (f x0) is uninterpreted"),
        ("(declare-const n Int)\n(assert (< x0 x1 n))", &[], 1, "line 2: n needs integers"),
        ("(assert (< x0 z))", &[], 1, "1:61: z is not declared"),
        ("(assert (exists ((t Real)) (< x0 (* t t t t) x1)))", &["--effort", "1"], 1, "quantifiers remain"),
    ] {
        let failed = plot(script, flags);
        assert!(failed.status.code() == Some(status) && text(&failed.stderr).contains(message), "{failed:?}");
        assert!(!out.exists());
    }
    assert!(plot(three, &["--at", "x0=-0.5"]).status.success());
    let svg = std::fs::read_to_string(&out).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let names =
        document.descendants().filter(|node| node.attribute("class") == Some("name")).filter_map(|node| node.text());
    assert_eq!(names.collect::<Vec<_>>(), ["x1", "a<b"]);
}

#[test]
fn a_sum_of_whole_branches_is_drawn() {
    let steps = ["x0 0", "x0 1", "x0 2", "x0 (- 1)", "x1 0", "x1 1"].map(|pair| format!("(ite (> {pair}) 1 0)"));
    assert_truth_on_grid(&format!("(> (+ {}) 3)", steps.join(" ")));
}

#[test]
fn an_integer_constant_takes_a_whole_value() {
    let script = format!("{XY}(declare-const n Int)(assert (< x0 x1 n))");
    let plot = |script: &str, value| run(WLOG, &["plot", "--at", value], script);
    let whole = plot(&script, "n=2");
    assert!(whole.status.success() && whole.stdout == plot(&script.replace("Int", "Real"), "n=2").stdout, "{whole:?}");
    assert!(text(&plot(&script, "n=1/2").stderr).contains("must be a whole number"));
}

fn set(formula: &str) -> Input<'static> {
    Input::text("test", format!("{XY}(assert {formula})"))
}

fn texts(svg: &str, class: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let nodes = document.descendants().filter(|node| node.attribute("class") == Some(class));
    nodes.map(|node| node.text().unwrap().to_string()).collect()
}

#[test]
fn several_sets_share_their_axes_by_name_and_all_are_in_view() {
    let only_x1 = Input::text("test", "(declare-const a Real)(declare-const x1 Real)(assert (> x1 a))");
    let sets = [("disc", set("(<= (+ (* x0 x0) (* x1 x1)) 1)")), ("<high>", only_x1), ("none", set("(< x0 x0)"))];
    let view = View::default().at("a", "10").title("Sets & colours");
    let svg = watched(&Options::default().jobs(1), |options| wlog::plot_sets(sets, options, &view)).svg;
    let [disc, high] = ["set-1", "set-2"].map(|set| read_back(&svg, set, |value| value));
    for (point, truths) in [([0.0, 0.0], [true, false]), ([0.5, 5.0], [false, false]), ([0.5, 10.5], [false, true])] {
        assert!(disc.has_in_view(point));
        assert_eq!([&disc, &high].map(|picture| picture.shows(point, 0.01)[0]), truths);
    }
    assert_eq!(texts(&svg, "label"), ["disc", "<high>", "none (no solutions)"]);
    assert_eq!(texts(&svg, "title"), ["Sets & colours"]);
    let too_many = wlog::plot_sets((0..11).map(|_| ("same", set("true"))), &Options::default(), &view);
    assert!(too_many.unwrap_err().to_string().contains("from 1 to 10 sets"));
}

#[test]
fn a_boundary_on_logarithmic_axes_is_within_a_pixel_in_every_decade() {
    type Height = fn(f64) -> f64;
    let cases: [(&str, Height); 3] = [
        ("(< (* x1 (+ 1 (* x0 x0))) x0)", |x| x / (1.0 + x * x)),
        ("(< (* x1 x1 x1) (+ 0.000001 x0))", |x| (1e-6 + x).cbrt()),
        ("(< (+ (* x0 x0) (* x1 x1)) 2)", |x| (2.0 - x * x).sqrt()),
    ];
    let view = View::default().logarithmic("x0").logarithmic("x1").range("x0", 1e-12, 1e4).range("x1", 1e-13, 1e3);
    for (formula, height) in cases {
        let svg = watched(&Options::default().jobs(1), |options| wlog::plot(set(formula), options, &view)).svg;
        let picture = read_back(&svg, "set-1", f64::log10);
        let half_pixel = 0.5 * 16.0 / 520.0;
        let on_curve = (-119..40).map(|tenths| f64::from(tenths) / 10.0).map(|x| [x, height(10f64.powf(x)).log10()]);
        for [x, y] in on_curve.filter(|point| !point[1].is_nan()) {
            let pieces = picture.strokes.iter().flat_map(|stroke| stroke.1.windows(2));
            let nearest = pieces.map(|pair| distance([x, y], [pair[0], pair[1]])).fold(f64::INFINITY, f64::min);
            assert!(nearest < half_pixel, "{formula} at {x}");
            assert_eq!([-0.2, 0.2].map(|up| picture.shows([x, y + up], 0.001)[0]), [true, false], "{formula} at {x}");
        }
    }
}

#[test]
fn the_default_logarithmic_ranges_show_the_boundary() {
    let view = View::default().logarithmic("x0").logarithmic("x1");
    for (formula, inside) in [
        ("(< (+ x0 x1) 1000)", [2.7, 2.7]),
        ("(< x1 (* 1000000 x0))", [0.0, 6.0]),
        ("(and (< 0.00001 x0 0.001) (< (- 5) x1 70000))", [-5.0, 4.8]),
        ("(and (< 0.00001 x0 0.001) (< 100 x1 (exp 9)))", [-5.0, 3.9]),
    ] {
        let svg = wlog::plot(set(formula), &Options::default().jobs(1), &view).unwrap().svg;
        // No group has this class, so only the ranges are read.
        let picture = read_back(&svg, "set-0", f64::log10);
        assert!(picture.has_in_view(inside) && !picture.has_in_view([-9.0, inside[1]]), "{formula}");
    }
}

#[test]
fn each_file_and_each_formula_is_a_set() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("above.math");
    std::fs::write(&file, "y > x^2").unwrap();
    let plot = |flags: &[&str]| {
        text(&run(WLOG, &[&["plot", "-e", "y < 1", file.to_str().unwrap()], flags].concat(), "").stdout)
    };
    let svg = plot(&["-e", "-x < 2"]);
    assert_eq!(texts(&svg, "label"), ["above", "y < 1", "-x < 2"]);
    assert_eq!(texts(&svg, "name"), ["x", "y"]);
    assert!(text(&run(WLOG, &["plot", "-e", "y < floor(x)"], "").stderr).contains("-e: it has an integer variable"));
    let svg = plot(&["--label", "first", "--label", "second", "--axes", "y,x"]);
    assert_eq!([texts(&svg, "label"), texts(&svg, "name")], [["first", "second"], ["y", "x"]]);
}
