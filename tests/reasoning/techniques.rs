//! Each technique alone, and all together, against z3 on random scripts.

use crate::common::random::Random;
use crate::common::*;
use std::time::Duration;

fn rich(seed: u64, vars: usize, degree: usize) -> Random {
    Random { is_rich: true, ..Random::new(seed, vars, degree) }
}

#[test]
fn white_box_keeps_equivalence_and_never_adds_atoms() {
    let mut scripts = Random::new(1, 3, 2).scripts(200, 6, 2, 0);
    scripts.extend(Random::new(2, 1, 3).scripts(60, 4, 2, 0));
    scripts.extend(Random::new(3, 3, 1).scripts(100, 4, 3, 1));
    let results: Vec<String> = scripts.iter().map(|script| simplify(script, &only(&["whitebox"]))).collect();
    for (script, result) in scripts.iter().zip(&results) {
        assert!(atoms(result) <= atoms(script), "{script}\n{result}");
    }
    let [before, after] = [&scripts, &results].map(|all| all.iter().map(|script| atoms(script)).sum::<usize>());
    assert!(10 * after < 7 * before, "{before} atoms became {after}");
    z3_never("sat", &scripts.iter().zip(&results).map(|(before, after)| differ(before, after)).collect::<Vec<_>>());
}

#[test]
fn the_atom_count_depends_on_neither_order_nor_names() {
    let mut random = Random::new(4, 4, 2);
    for script in random.scripts(150, 7, 2, 0) {
        let renamed = script.replace("x0", "p").replace("x3", "x0");
        let [mut declarations, mut assertions] = ["declare", "assert"].map(|head| commands(&renamed, &[head]));
        random.rng.shuffle(&mut declarations);
        random.rng.shuffle(&mut assertions);
        let scrambled = [declarations, assertions].concat().join("\n");
        let [a, b] = [&script, &scrambled].map(|script| atoms(&simplify(script, &only(&["whitebox"]))));
        assert_eq!(a, b, "{script}\n{scrambled}");
    }
}

#[test]
fn white_box_combines_premises_products_and_factors() {
    for (assertions, expected) in [
        ("(> x y) (> y z) (> x z)", "x > y and y > z"),
        ("(> (* x y) 0) (> (* y z) 0) (> (* x z) 0)", "x*y > 0 and y*z > 0"),
        ("(> x 1) (> y 1) (> (+ (* x y) 1) (+ x y))", "x > 1 and y > 1"),
        ("(> x y) (> z 0) (>= (* x z) (* y z))", "x > y and z > 0"),
        ("(< (+ (* x x) (* y y) (* z z)) (+ (* x y) (* y z)))", "false"),
        ("(<= x y) (<= y z) (<= z x)", "x = z and y = z"),
        ("(> x 2) (= (* (- x 1) (- y z)) 0)", "x > 2 and y = z"),
        ("(or (= x 0) (> y z)) (>= x 0)", "x >= 0 and (x = 0 or y > z)"),
    ] {
        let script =
            format!("(declare-const x Real)(declare-const y Real)(declare-const z Real)(assert (and {assertions}))");
        let result = watched(&only(&["whitebox"]).infix(true), |options| {
            wlog::simplify(wlog::Input::text("", script.clone()), options)
        });
        let count = |text: &str| text.matches(['<', '>']).count() + text.matches(" = ").count();
        assert_eq!(
            (count(&result.infix), result.infix.contains(" = ")),
            (count(expected), expected.contains(" = ")),
            "{}",
            result.infix
        );
        z3_never("sat", &[differ(&script, &result.script)]);
    }
}

#[test]
fn equations_are_substituted_with_their_definitions() {
    let mut random = rich(5, 4, 2);
    let vars = random.vars.clone();
    let with_equation = |script: String| {
        let (slope, rest) = (random.pick(&["1", "(- 3)", "x1", "(- x1 x2)"]), random.poly_over(&vars[1..], 2));
        let sign = random.pick(&["<", ">", "distinct"]);
        script.replace(
            "(check-sat)",
            &format!("(assert (= (* {slope} x0) {rest}))(assert ({sign} {slope} 0))(check-sat)"),
        )
    };
    let scripts: Vec<String> = rich(6, 4, 2).scripts(150, 3, 2, 0).into_iter().map(with_equation).collect();
    let results = reduce_all(&scripts, &only(&["eliminate"]));
    let smaller = results.iter().filter(|result| result.checks[0].after.variables < result.checks[0].before.variables);
    assert!(smaller.count() > 70);
}

#[test]
fn bound_propagation_is_sound() {
    let (sat, unsat) = solve_all(&Random::new(7, 2, 3).scripts(200, 7, 1, 0), &only(&["intervals"]).effort(15_000));
    assert!(sat > 30 && unsat > 30, "{sat} sat, {unsat} unsat");
}

#[test]
fn the_arrangement_decides_every_linear_sentence_in_each_mode() {
    for (seed, skip, quantifiers) in [(8, "faces", 3), (9, "walk", 2), (10, "miniscope", 3), (11, "boxes", 2)] {
        let mut scripts = Random::new(seed, 1, 1).scripts(70, 2, 2, quantifiers);
        scripts.extend(
            rich(seed, 2, 1).scripts(60, 2, 2, quantifiers - 1).into_iter().filter(|script| !script.contains("(/ ")),
        );
        let (sat, unsat) = solve_all(&scripts, &only(&[]).effort(AMPLE).techniques(&["arrangement"], &[skip]).unwrap());
        assert!(sat + unsat == scripts.len() && sat.min(unsat) > 10, "{sat} sat and {unsat} unsat without {skip}");
    }
}

/// These are long enough for the tableau.
#[test]
fn clause_learning_decides_every_long_linear_formula() {
    let mut outcomes = (0, 0);
    for (seed, variables) in [(30, 3), (31, 6), (32, 10)] {
        let mut random = Random::new(seed, variables, 1);
        let vars = random.vars.clone();
        let atom = |random: &mut Random| {
            let relation = random.pick(&["<", "<=", ">", ">=", "=", "distinct"]);
            format!("({relation} {} 0)", random.poly_over(&vars, 1))
        };
        let assertion = |random: &mut Random| {
            let [a, b, c, d] = [(); 4].map(|()| atom(random));
            match random.rng.u8(..6) {
                0 => format!("(ite (and {a} {b}) {c} {d})"),
                1 => format!("(or {a} (xor {b} (or {c} {d})))"),
                2 => format!("(or {a} (not (ite {b} {c} {d})))"),
                3 => format!("(or (and {a} {b}) (and {c} {d}))"),
                _ => format!("(or {a} {b} {c})"),
            }
        };
        let scripts: Vec<String> = (0..50)
            .map(|_| {
                let count = random.rng.usize(14..20 + 4 * variables);
                random::script(&vars, &(0..count).map(|_| assertion(&mut random)).collect::<Vec<_>>())
            })
            .collect();
        let (sat, unsat) = solve_all(&scripts, &only(&["arrangement"]).effort(AMPLE));
        outcomes = (outcomes.0 + sat, outcomes.1 + unsat);
    }
    assert!(outcomes.0 + outcomes.1 == 150 && outcomes.0.min(outcomes.1) > 20, "{outcomes:?}");
}

#[test]
fn every_linear_quantifier_is_eliminated() {
    for (seed, skip) in [(12, "faces"), (13, "walk"), (14, "merge")] {
        let scripts = Random::new(seed, 2, 1).scripts(50, 1, 2, if skip == "merge" { 1 } else { 2 });
        let options = only(&[]).effort(AMPLE).techniques(&["arrangement"], &[skip]).unwrap();
        let results: Vec<String> = scripts.iter().map(|script| simplify(script, &options)).collect();
        assert!(!results.iter().any(|result| is_quantified(result)));
        z3_never("sat", &scripts.iter().zip(&results).map(|(before, after)| differ(before, after)).collect::<Vec<_>>());
    }
}

#[test]
fn a_linear_result_has_no_redundant_atom() {
    let mut changed = vec![];
    for script in Random::new(15, 3, 1).scripts(80, 2, 2, 1) {
        let result = simplify(&script, &only(&[]));
        let flat = commands(&result, &["declare", "assert"]).join("\n");
        for (start, _) in
            ["(< ", "(<= ", "(> ", "(>= ", "(= ", "(distinct "].iter().flat_map(|head| flat.match_indices(head))
        {
            let mut depths = flat[start..].bytes().scan(0, |depth, byte| {
                *depth += i32::from(byte == b'(') - i32::from(byte == b')');
                Some(*depth)
            });
            let end = start + depths.position(|depth| depth == 0).unwrap() + 1;
            changed
                .extend(["true", "false"].map(|value| differ(&flat, &[&flat[..start], value, &flat[end..]].concat())));
        }
    }
    assert!(changed.len() > 40);
    z3_never("unsat", &changed);
}

#[test]
fn the_linear_abstraction_is_sound() {
    let (sat, unsat) = solve_all(&Random::new(16, 3, 2).scripts(200, 8, 2, 0), &only(&["arrangement"]).effort(15_000));
    assert!(sat > 50 && unsat > 15, "{sat} sat, {unsat} unsat");
}

#[test]
fn the_covering_decides_few_variables_with_any_quantifiers() {
    let mut scripts = Random::new(20, 3, 2).scripts(150, 9, 1, 0);
    scripts.extend(Random::new(21, 2, 4).scripts(80, 7, 1, 0));
    scripts.extend(rich(22, 1, 2).scripts(100, 2, 1, 2));
    let (sat, unsat) = solve_all(&scripts, &only(&["covering"]).effort(100_000));
    assert!(sat + unsat > 280 && sat.min(unsat) > 50, "{sat} sat, {unsat} unsat");
}

#[test]
fn the_witness_search_finds_true_models() {
    let scripts = rich(23, 5, 3).scripts(60, 6, 2, 0);
    for part in ["descent", "moves"] {
        let (sat, _) = solve_all(&scripts, &only(&[part]).effort(60_000));
        assert!(sat > 35, "{part}: {sat} sat");
    }
}

#[test]
fn elimination_stays_equivalent_whenever_the_time_ends_and_on_any_threads() {
    let mut scripts = Random::new(24, 2, 2).scripts(60, 1, 1, 1);
    scripts.extend(Random::new(25, 1, 2).scripts(30, 1, 1, 2));
    let cut_short = |(at, script): (u64, &String)| {
        let options = only(&[]).jobs(1 + at as usize % 3).timeout(Duration::from_micros(300 << (at % 8)));
        differ(script, &simplify(script, &options))
    };
    z3_never("sat", &(0..).zip(&scripts).map(cut_short).collect::<Vec<_>>());
}

#[test]
fn all_techniques_together_are_sound_on_any_number_of_threads() {
    let mut scripts = rich(17, 3, 2).scripts(120, 6, 2, 0);
    scripts.extend(rich(18, 2, 2).scripts(60, 2, 2, 1));
    for jobs in [1, 3] {
        let (sat, unsat) = solve_all(&scripts, &only(&[]).jobs(jobs).effort(30_000));
        assert!(sat > 50 && unsat > 10, "{sat} sat, {unsat} unsat");
    }
    reduce_all(&scripts, &only(&["symmetry", "whitebox", "eliminate"]));
    reduce_all(&scripts[..60], &only(&[]));
}

#[test]
fn simplify_keeps_the_meaning_of_every_construct() {
    let scripts = rich(19, 3, 1).scripts(120, 2, 2, 1);
    z3_never("sat", &scripts.iter().map(|script| differ(script, &simplify(script, &only(&[])))).collect::<Vec<_>>());
}

#[test]
fn the_witness_snaps_to_the_square_roots_of_a_rigid_figure() {
    let names: String = (0..6).map(|at| format!("(declare-const x{at} Real)(declare-const y{at} Real)")).collect();
    let on_circle: String = (0..6).map(|at| format!("(assert (= (+ (^ x{at} 2) (^ y{at} 2)) 1))")).collect();
    let pairs = (0..6).flat_map(|a| (0..a).map(move |b| (a, b)));
    let apart: String =
        pairs.map(|(a, b)| format!("(assert (>= (+ (^ (- x{a} x{b}) 2) (^ (- y{a} y{b}) 2)) 1))")).collect();
    let script = format!("{names}{on_circle}{apart}(check-sat)");
    for techniques in [&["symmetry", "eliminate", "descent"][..], &["descent"]] {
        assert_eq!(solve(&script, &only(techniques).effort(AMPLE)), "sat\n");
    }
}

/// Inequalities between products of signed variables, which hold at a point of small whole numbers.
#[test]
fn the_witness_finds_a_planted_model_of_many_signed_variables() {
    let mut random = Random::new(27, 24, 2);
    for _ in 0..5 {
        let point: Vec<usize> = (0..24).map(|_| random.rng.usize(..3)).collect();
        let mut side = || {
            let [a, b, c, d] = [(); 4].map(|()| random.rng.usize(..24));
            (point[a] * point[b] + point[c] * point[d], format!("(+ (* x{a} x{b}) (* x{c} x{d}))"))
        };
        let comparison = |_| {
            let mut sides = [side(), side()];
            sides.sort();
            format!("({} {} {})", if sides[0].0 < sides[1].0 { "<" } else { "<=" }, sides[0].1, sides[1].1)
        };
        let atoms: Vec<String> = (0..40).map(comparison).chain((0..24).map(|at| format!("(>= x{at} 0)"))).collect();
        let options = only(&["descent"]).effort(AMPLE);
        assert_eq!(solve(&random::script(&random.vars, &atoms), &options), "sat\n");
    }
}

#[test]
fn the_witness_hits_a_region_narrower_than_its_margins() {
    let squares = "(^ (- (* 700 x y) 300 z) 2) (^ (- (* 700 x) 100) 2) (^ (- (* 900 y z) 1300) 2)";
    let names = "(declare-const x Real)(declare-const y Real)(declare-const z Real)";
    let script = format!("{names}(assert (< (+ {squares}) 0.01))(check-sat)");
    assert_eq!(solve(&script, &only(&["descent"]).effort(AMPLE)), "sat\n");
}

#[test]
fn a_small_contradiction_is_found_in_a_problem_too_large_for_the_covering() {
    let names: String = (0..60).map(|at| format!("(declare-const x{at} Real)")).collect();
    let chain: String = (2..60).map(|at| format!("(assert (> (* x{at} x{} x{}) 1))", at - 1, at - 2)).collect();
    let core = "(assert (< (+ (* x7 x7) (* x8 x8)) 2))(assert (> (* x7 x8) 1))";
    let options = only(&["covering"]).effort(AMPLE);
    assert_eq!(solve(&format!("{names}{chain}{core}(check-sat)"), &options), "unsat\n");
}

#[test]
fn concave_faces_give_shorter_formulas_with_the_same_meaning() {
    let scripts = Random::new(31, 2, 1).scripts(60, 2, 3, 0);
    let results = |skip: &[&str]| -> Vec<String> {
        let options = wlog::Options::default().jobs(1).techniques(&["arrangement"], skip).unwrap();
        scripts.iter().map(|script| simplify(script, &options)).collect()
    };
    let [concave, convex] = [results(&[]), results(&["concave"])];
    assert!(atoms(&concave.concat()) < atoms(&convex.concat()));
    z3_never("sat", &scripts.iter().zip(&concave).map(|(before, after)| differ(before, after)).collect::<Vec<_>>());
}

#[test]
fn the_must_trace_sentences_of_an_automaton_are_decided_and_solved_for_a_parameter() {
    let written = |arguments: &str| {
        let line = format!("benchmarks/must_trace.py benchmarks/examples/bus.json {arguments}");
        text(&run("python3", &line.split(' ').collect::<Vec<_>>(), "").stdout)
    };
    let trace = "--trace read request grant acknowledge address dsack";
    // The master yields only after its tenure, and the tester cannot stall it for so long within one word.
    let scripts =
        ["last release", "last yield", "latch negate address dsack last"].map(|end| written(&format!("{trace} {end}")));
    let answers: Vec<String> = scripts.iter().map(|script| solve(script, &only(&[])).trim().into()).collect();
    assert_eq!(answers, ["sat", "unsat", "sat"]);
    assert_eq!(z3(&scripts), answers);
    let condition = simplify(&written(&format!("{trace} last yield --free tenure")), &only(&[]));
    assert!(condition.contains("(assert (<= tenure 35))"), "{condition}");
}
