//! A planted symmetry is found and spent without changing z3's answer, and a twin that breaks it is left alone.

use crate::common::random::{Random, number, script};
use crate::common::*;
use wlog::{Input, Inspection};

const KINDS: [&str; 6] = ["scale", "translation", "rotation", "shifted rotation", "flip", "swap"];

/// Over `x0` to `x5`: a maker of polynomials whose sign the symmetry keeps.
fn planted(kind: &str, random: &mut Random) -> Box<dyn Fn(&mut Random) -> String> {
    let x = |at: usize| format!("x{at}");
    let invariants: Vec<String> = match kind {
        "scale" => {
            let weights: Vec<usize> = (0..4).map(|at| if at == 0 { 1 } else { random.rng.usize(1..3) }).collect();
            return Box::new(move |random| {
                let degree = random.rng.usize(1..4);
                let mut term = || {
                    let (mut left, mut factors) = (degree, vec![random.coefficient()]);
                    while left > 0 {
                        let at = Some(random.rng.usize(..4)).filter(|&at| weights[at] <= left).unwrap_or(0);
                        left -= weights[at];
                        factors.push(x(at));
                    }
                    format!("(* {})", factors.join(" "))
                };
                format!("(+ {} {})", term(), term())
            });
        }
        "translation" => (1..4).map(|at| format!("(- x{at} (* {} x0))", random.coefficient())).collect(),
        "rotation" | "shifted rotation" => {
            let centre: Vec<i32> =
                (0..3).map(|_| if kind == "rotation" { 0 } else { random.pick(&[-2, 1, 3]) }).collect();
            let at = |point: usize, axis: usize| format!("(- x{} {})", point + 2 * axis, number(centre[axis]));
            let dimension = random.pick(&[2, 2, 3]);
            let dot = |p, q| {
                format!(
                    "(+ {})",
                    (0..dimension).map(|k| format!("(* {} {})", at(p, k), at(q, k))).collect::<Vec<_>>().join(" ")
                )
            };
            let cross = format!("(- (* {} {}) (* {} {}))", at(0, 0), at(1, 1), at(0, 1), at(1, 0));
            [dot(0, 0), dot(1, 1), dot(0, 1)].into_iter().chain((dimension == 2).then_some(cross)).collect()
        }
        "flip" => ["(* x0 x0)", "(* x0 x1)", "(* x1 x1)", "x2", "x3"].map(String::from).into(),
        _ => ["(+ x0 x1)", "(* x0 x1)", "(+ (* x0 x2) (* x1 x3))", "(+ x2 x3)"].map(String::from).into(),
    };
    let degree = if kind == "translation" { 2 } else { 1 };
    Box::new(move |random| random.poly_over(&invariants, degree))
}

fn dimension(kind: &str, found: &Inspection) -> usize {
    let all = &found.symmetry;
    match kind {
        "scale" => all.scale.dimension,
        "translation" => all.translation.dimension,
        "rotation" => all.rotation.dimension,
        "shifted rotation" => all.shifted_rotation.dimension,
        "flip" => all.flip.dimension,
        _ => all.swap.dimension,
    }
}

/// A formula with the symmetry, in which every variable that it moves matters.
fn formula(kind: &str, random: &mut Random) -> String {
    let poly = planted(kind, random);
    let mut atom = || {
        let poly = poly(random);
        random.relation(&poly)
    };
    format!("(and {} {} (or {} {}) (or {} (and {} {})))", atom(), atom(), atom(), atom(), atom(), atom(), atom())
}

fn inspect(script: &str) -> Inspection {
    watched(&only(&[]), |options| wlog::inspect(Input::text("", script), options))
}

fn vars(range: impl Iterator<Item = usize>) -> Vec<String> {
    range.map(|at| format!("x{at}")).collect()
}

fn part(kind: &str) -> wlog::Options {
    only(&[kind.trim_start_matches("shifted ")])
}

#[test]
fn a_planted_symmetry_is_found_and_spent() {
    for (seed, kind) in (0..).zip(KINDS) {
        let mut random = Random::new(seed, 0, 1);
        let scripts: Vec<String> = (0..25).map(|_| script(&vars(0..6), &[formula(kind, &mut random)])).collect();
        // A formula may collapse to a constant, or lose the variables that move.
        let found = scripts.iter().filter(|script| dimension(kind, &inspect(script)) > 0).count();
        let results = reduce_all(&scripts, &part(kind));
        let plain =
            |script: &String| reduce(script, &only(&[]).techniques(&["symmetry"], &["symmetry"]).unwrap()).script;
        let spent = scripts.iter().zip(&results).filter(|(script, result)| plain(script) != result.script).count();
        assert!(found >= 21 && spent >= 19, "{kind}: {found} found, {spent} spent");
    }
}

#[test]
fn a_twin_with_one_breaking_atom_is_not_reduced() {
    let breaking = "(> (+ (* x0 x0 x0) (* 2 x1 x1 x1) (* 3 x2 x2 x2) (* 4 x3 x3 x3) (* 5 x4 x4 x4) (* 6 x5 x5 x5)) 1)";
    for (seed, kind) in (10..).zip(KINDS) {
        let mut random = Random::new(seed, 0, 1);
        for _ in 0..25 {
            let twin = script(&vars(0..6), &[formula(kind, &mut random), breaking.into()]);
            assert_eq!(dimension(kind, &inspect(&twin)), 0, "{twin}");
            let nothing = only(&[]).techniques(&["symmetry"], &["symmetry"]).unwrap();
            assert_eq!(reduce(&twin, &only(&["symmetry"])).script, reduce(&twin, &nothing).script);
        }
    }
}

#[test]
fn symmetries_are_spent_under_quantifiers() {
    for (seed, kind) in (20..).zip(&KINDS[..5]) {
        let mut random = Random::new(seed, 0, 1);
        let quantified = |_| {
            let matrix = formula(kind, &mut random);
            let [outer, inner] = [(); 2].map(|()| random.pick(&["exists", "forall"]));
            let matrix = if inner == "forall" { format!("(not {matrix})") } else { matrix };
            let inside = format!("({inner} ((x1 Real) (x3 Real) (x5 Real)) {matrix})");
            script(&[], &[format!("({outer} ((x0 Real) (x2 Real) (x4 Real)) {inside})")])
        };
        let scripts: Vec<String> = (0..14).map(quantified).collect();
        let results = reduce_all(&scripts, &part(kind));
        let changed = results.iter().filter(|result| result.checks[0].after != result.checks[0].before).count();
        assert!(changed >= 4, "{kind}: {changed} changed");
    }
}

#[test]
fn free_pivots_come_back_with_denominators_cleared() {
    for (free, body) in [
        (0..2, "(exists ((y Real)) (and (< (* x0 y) x1) (> y 1)))"),
        (0..3, "(forall ((y Real)) (=> (> (* x0 y) x1) (> (* x0 x0 y) x2)))"),
        (0..2, "(exists ((y Real)) (and (> (* (- x0 x1) (- y x0)) 0) (< y x1)))"),
        (
            0..4,
            "(exists ((u Real) (v Real)) (and (> (+ (* x0 u) (* x1 v)) 0) (<= (* (+ (* x0 u) (* x1 v)) (+ (* x0 x2) (* x1 x3))) 0) (= (* x0 v) (* x1 u))))",
        ),
    ] {
        let input = script(&vars(free), &[body.into()]);
        let result = simplify(&input, &only(&["symmetry", "arrangement", "whitebox"]).effort(AMPLE));
        assert!(!is_quantified(&result), "{result}");
        assert_eq!(z3(&[differ(&input, &result)]), ["unsat"], "{result}");
    }
}

fn explained(script: &str, techniques: &[&str]) -> String {
    text(&run(WLOG, &["reduce", "--explain", "--only", &techniques.join(",")], script).stderr)
}

#[test]
fn points_in_space_take_the_triangular_form() {
    let dot = |p: usize, q: usize| {
        format!("(+ {})", (0..4).map(|k| format!("(* x{} x{})", 4 * p + k, 4 * q + k)).collect::<Vec<_>>().join(" "))
    };
    let atoms: Vec<String> = (0..4)
        .flat_map(|p| (p..4).map(move |q| (p, q)))
        .map(|(p, q)| format!("(< {} {})", dot(p, q), p + 5 * q + 1))
        .collect();
    let input = script(&vars(0..16), &atoms);
    assert_eq!(inspect(&input).symmetry.rotation.dimension, 6);
    assert_eq!(reduce(&input, &only(&["rotation"])).checks[0].after.variables, 10);
    assert!(
        explained(&input, &["rotation"])
            .starts_with("rotation in 4 dimensions: x1 = 0, x2 = 0, x3 = 0, x0 >= 0\n  by dx")
    );
}

#[test]
fn hidden_symmetries_are_found() {
    let symmetric = "(> (* (- x0 x1) (- x0 x1) (- x0 x1)) 2)";
    for (assertions, techniques, expected) in [
        (format!("{symmetric} (> (* x2 x2 x2) (+ x2 1))"), &["translation"][..], "translation: x0 = 0"),
        (
            "(= x2 (+ x1 1)) (> (* (- x0 x2) (- x0 x1) (- x0 x1)) (+ (- (* x2 x2) (* x1 x1)) (* (- 2) x1)))".into(),
            &["translation", "eliminate"],
            "translation: ",
        ),
        (format!("{symmetric} (> (+ (* x0 x0) 1) 0)"), &["translation", "whitebox"], "translation: x0 = 0"),
    ] {
        let steps = explained(&script(&vars(0..3), &[format!("(and {assertions})")]), techniques);
        assert!(steps.contains(expected), "{assertions}:\n{steps}");
    }
}

#[test]
fn inspect_names_the_generators() {
    let found = inspect(&script(&vars(0..2), &["(= (* x1 x1) (* x0 x0 x0))".into()]));
    assert_eq!(found.symmetry.scale.words, ["x0 -> t^2*x0, x1 -> t^3*x1"]);
    assert_eq!(found.symmetry.flip.words, ["x1 -> -x1"]);
    let found = inspect(&script(&vars(0..2), &["(< (+ (* (- x0 1) (- x0 1)) (* x1 x1)) 4)".into()]));
    assert_eq!(found.symmetry.shifted_rotation.words, ["dx0/dt = x1, dx1/dt = -x0 + 1"]);
}

/// Atoms over polynomials with known values at a point, which are true there and only just.
fn tight_atoms(polys: &[(String, i32)], count: usize, random: &mut Random) -> Vec<String> {
    let atom = |_| {
        let [a, b] = [(); 2].map(|()| random.pick(polys));
        let factor = random.rng.i32(-3..4);
        let (relation, slack) = random.pick(&[("=", 0), ("<=", 0), (">=", 0), ("<", 1), (">", -1)]);
        format!("({relation} (+ {} (* {} {})) {})", a.0, number(factor), b.0, number(a.1 + factor * b.1 + slack))
    };
    (0..count).map(atom).collect()
}

/// The sum over all rotations of a product with these exponents, and its value.
fn cyclic_sum(exponents: &[u32], point: &[i32]) -> (String, i32) {
    let powers = |shift: usize| exponents.iter().enumerate().map(move |(at, &e)| ((at + shift) % point.len(), e));
    let written = |shift| powers(shift).map(|(at, e)| format!(" x{at}").repeat(e as usize)).collect::<String>();
    let value = |shift| powers(shift).map(|(at, e)| point[at].pow(e)).product::<i32>();
    let terms: String = (0..point.len()).map(|shift| format!(" (* 1{})", written(shift))).collect();
    (format!("(+{terms})"), (0..point.len()).map(value).sum())
}

/// Reduces scripts that have a model, and returns how many of them get this line of explanation.
fn keep_a_model(scripts: &[String], line: &str) -> usize {
    let reduced: Vec<String> = scripts.iter().map(|script| reduce(script, &only(&["swap"])).script).collect();
    z3_never("unsat", &reduced);
    scripts.iter().filter(|script| explained(script, &["swap"]).contains(line)).count()
}

#[test]
fn symmetric_polynomials_keep_a_model_with_few_values() {
    let mut random = Random::new(30, 0, 1);
    let one = |_| {
        let point: Vec<i32> = (0..6).map(|at| if at == 0 { 1 } else { random.rng.i32(1..5) }).collect();
        let count = random.rng.usize(1..4);
        let highest = if count == 1 { 4 } else { random.rng.u32(2..4) };
        let sums: Vec<_> = (1..=highest).map(|degree| cyclic_sum(&[degree], &point)).collect();
        let mut atoms = tight_atoms(&sums, count, &mut random);
        if let Some(bound) = random.pick(&[None, Some("<= 1"), Some("< 0"), Some(">= 4")]) {
            atoms.extend((0..6).map(|at| format!("({bound} x{at})")));
        }
        script(&vars(0..6), &atoms)
    };
    let scripts: Vec<String> = (0..30).map(one).collect();
    assert!(keep_a_model(&scripts, "symmetric polynomials") >= 20);
}

#[test]
fn a_symmetric_conjunction_of_other_polynomials_keeps_its_distinct_values() {
    let pairs = (0..5).flat_map(|a| (0..a).map(move |b| format!("(> (* (- x{a} x{b}) (- x{a} x{b})) 1)")));
    assert_eq!(keep_a_model(&[script(&vars(0..5), &pairs.collect::<Vec<_>>())], "symmetric polynomials"), 0);
}

#[test]
fn cyclic_variables_keep_a_model_with_the_greatest_first() {
    let mut random = Random::new(31, 0, 1);
    let one = |_| {
        let point: Vec<i32> = (0..3).map(|_| random.rng.i32(-3..4)).collect();
        let sums = [&[1][..], &[1, 1], &[2, 1]].map(|exponents| cyclic_sum(exponents, &point));
        let mut atoms = tight_atoms(&sums, 2, &mut random);
        atoms.push(format!("(= {} {})", sums[2].0, number(sums[2].1)));
        script(&vars(0..3), &atoms)
    };
    let scripts: Vec<String> = (0..20).map(one).collect();
    assert!(keep_a_model(&scripts, "cyclic variables") >= 18);
}

#[test]
fn ordered_variables_become_differences_where_that_shortens_the_formula() {
    let spread = "(+ (* (- x0 x1) (- x0 x1)) (* (- x1 x2) (- x1 x2)) (* (- x2 x0) (- x2 x0)))";
    let scripts = ["(< _ 0)", "(= _ 14)", "(<= _ 0)"].map(|atom| script(&vars(0..3), &[atom.replace('_', spread)]));
    assert!(explained(&scripts[1], &["swap"]).contains("x1 = x2 + d_x1"), "{}", explained(&scripts[1], &["swap"]));
    reduce_all(&scripts, &only(&["swap"]));
}

#[test]
fn a_rotation_is_found_across_nested_binders_and_coordinatewise_disequations() {
    let mut inputs = vec![];
    let mut results = vec![];
    for seed in 0..8 {
        let mut random = Random::new(seed, 1, 2);
        let term = random.poly_over(&["(+ (* a c) (* b d))", "(- (* a d) (* b c))"].map(String::from), 1);
        let body = format!(
            "(exists ((a Real) (b Real)) (and (= (+ (* a a) (* b b)) 1) (exists ((c Real) (d Real))
             (and (= (+ (* c c) (* d d)) 1) (or (distinct a c) (distinct b d)) {}))))",
            random.relation(&format!("(+ x0 {term})"))
        );
        let input = script(&vars(0..1), &[body]);
        let output = run(WLOG, &["simplify", "--explain"], &input);
        let result = strict(text(&output.stdout));
        assert!(!is_quantified(&result) && text(&output.stderr).contains("dimensions, under nested quantifiers"));
        let at = |script: &str, value| {
            script.replace("(check-sat)", &format!("(assert (= x0 {}))(check-sat)", number(value)))
        };
        inputs.extend([-4, -1, 1, 3].map(|value| at(&input, value)));
        results.extend([-4, -1, 1, 3].map(|value| at(&result, value)));
    }
    let pairs: Vec<_> = z3(&inputs).into_iter().zip(z3(&results)).filter(|pair| pair.0 != "unknown").collect();
    assert!(pairs.len() > 20 && pairs.iter().all(|(before, after)| before == after), "{pairs:?}");
}

#[test]
fn an_order_that_the_formula_states_is_not_assumed_again() {
    let script =
        "(declare-const x Real)(declare-const y Real)(assert (= x y))(assert (> (* x y (+ x y 1)) 3))(check-sat)";
    let told = text(&run(WLOG, &["reduce", "--only", "swap", "--explain"], script).stderr);
    assert!(!told.contains("interchangeable"), "{told}");
}
