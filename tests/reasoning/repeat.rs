//! The same input gives the same output: limits of work, seeds and threads.

use crate::common::random::Random;
use crate::common::{self, *};
use std::time::Duration;
use wlog::{Input, Options};

fn limited(effort: u64, jobs: usize) -> Options {
    Options::default().effort(effort).jobs(jobs)
}

/// Small and large efforts, so that some runs end in the middle of a method.
fn efforts() -> impl Iterator<Item = u64> {
    [300, 3000, 30_000].into_iter().cycle()
}

fn with_model(script: &str) -> String {
    format!("(set-option :produce-models true){script}(get-model)")
}

#[test]
fn reduce_and_simplify_depend_on_neither_jobs_nor_timeout_nor_explaining() {
    let mut scripts = Random::new(1, 3, 3).scripts(30, 3, 2, 2);
    scripts.extend(Random::new(2, 4, 1).scripts(15, 4, 3, 3));
    scripts.extend(Random::new(3, 6, 3).scripts(15, 12, 3, 0));
    let mut unfinished = 0;
    for (script, effort) in scripts.iter().zip(efforts()) {
        let other = limited(effort, 4).timeout(Duration::from_secs(3600)).explain(|_| {});
        for call in [wlog::reduce, wlog::simplify] {
            let [one, four] = [&limited(effort, 1), &other]
                .map(|options| watched(options, |options| call(Input::text("", script.as_str()), options)));
            assert_eq!((&one.script, &one.notes), (&four.script, &four.notes), "at effort {effort} for\n{script}");
            assert_eq!(one.statistics.work, four.statistics.work, "at effort {effort} for\n{script}");
            unfinished += usize::from(is_quantified(&one.script));
        }
    }
    assert!(unfinished > 5, "only {unfinished} runs were stopped by their effort");
}

#[test]
fn solve_repeats_its_models_and_its_unknowns() {
    let mut scripts = Random::new(4, 6, 3).scripts(30, 12, 2, 0);
    scripts.extend(Random::new(5, 4, 3).scripts(30, 4, 2, 2));
    scripts.extend(Random::new(7, 5, 4).scripts(20, 30, 1, 0));
    let mut outputs = vec![];
    for (script, effort) in scripts.iter().zip(efforts()) {
        for jobs in [1, 3] {
            let [first, second] = [(); 2].map(|()| solve(&with_model(script), &limited(effort, jobs)));
            assert_eq!(first, second, "at effort {effort} with {jobs} jobs for\n{script}");
            outputs.push(first);
        }
    }
    for verdict in ["sat", "unknown"] {
        assert!(outputs.iter().filter(|output| output.starts_with(verdict)).count() > 5, "too few are {verdict}");
    }
}

#[test]
fn a_seed_reaches_each_search_and_changes_no_verdict() {
    for (technique, degree) in [("descent", 2), ("moves", 2), ("covering", 2), ("intervals", 2), ("walk", 1)] {
        let mut changed = 0;
        for script in Random::new(6, 4, degree).scripts(40, 4, 2, 0) {
            let options = limited(20_000, 1).techniques(&[technique], &[]).unwrap();
            let [a, b] = [0, 7].map(|seed| solve(&with_model(&script), &options.clone().seed(seed)));
            let found = [&a, &b].map(|output| verdicts(output)[0]);
            assert!(found[0] == found[1] || found.contains(&"unknown"), "{technique} on\n{script}");
            changed += usize::from(found == ["sat"; 2] && a != b);
        }
        assert!(changed > 0, "{technique} ignores the seed");
    }
}

#[test]
fn a_complete_method_goes_on_where_the_others_give_up() {
    // More variables than the covering races with, and it is the only decider.
    let vars: Vec<String> = (0..40).map(|at| format!("x{at}")).collect();
    let links: Vec<String> = vars.windows(2).map(|pair| format!("(> (* {} {}) 1)", pair[0], pair[1])).collect();
    let options = Options::default().jobs(1).techniques(&["covering"], &[]).unwrap();
    assert_eq!(solve(&common::random::script(&vars, &links), &options), "sat\n");
}

#[test]
fn a_name_without_a_method_is_accepted_and_changes_nothing() {
    let (script, parts) = (with_model(&points_on_a_sphere(3, 2)), ["disjuncts", "dots", "refute"]);
    let output = |only: &[&str], skip: &[&str]| solve(&script, &limited(100_000, 1).techniques(only, skip).unwrap());
    assert!(output(&[], &[]).starts_with("sat"));
    assert_eq!(output(&[], &[&parts[..], &["fragments"]].concat()), output(&[], &[]));
    for part in parts {
        assert!(wlog::technique_names().contains(&part));
        assert_eq!(output(&[part, "flip", "virtual", "mcsat"], &[]), output(&["flip", "virtual", "mcsat"], &[]));
    }
}

#[test]
fn a_long_chain_of_irrational_definitions_is_rebuilt() {
    // The powers of a point on a circle. Each is substituted away, and has degree 3 or 6.
    let mut vars: Vec<String> = vec!["a0".into(), "d0".into()];
    let mut assertions = vec!["(= (* 8 a0 a0 a0) (+ (* 6 a0) 1))".to_string(), "(= (+ (* a0 a0) (* d0 d0)) 2)".into()];
    for at in 0..7 {
        let next = at + 1;
        vars.extend([format!("a{next}"), format!("d{next}")]);
        assertions.push(format!("(= a{next} (+ a{at} (* a0 a{at}) (- (* d0 d{at}))))"));
        assertions.push(format!("(= d{next} (+ d{at} (* a0 d{at}) (* d0 a{at})))"));
    }
    assert_eq!(solve(&common::random::script(&vars, &assertions), &limited(1_000_000, 1)), "sat\n");
}

#[test]
fn reduce_substitutes_only_what_does_not_grow() {
    let declared = |assertions: &str| {
        let vars = ["x", "y", "a", "d", "c"].map(String::from);
        let script = common::random::script(&vars, &[format!("(and {assertions})")]);
        let output = reduce(&script, &only(&["virtual"])).script;
        commands(&output, &["declare"]).len()
    };
    let cubes = "(> (* x x x y y) (* a a)) (> (* d d c c) (* y y))";
    assert_eq!(declared(&format!("(= x (+ (* a a) (* d d) (* c c))) {cubes}")), 5);
    assert_eq!(declared(&format!("(= x a) {cubes}")), 4);
    assert_eq!(declared("(= x (+ (* a a) (* d d) (* c c))) (> (* y y) x) (> (* a a d d c c) 1)"), 5);
    assert_eq!(declared("(= x (+ (* a a) (* d d))) (> (+ x (* y y) (* c c)) (+ (* a a) 1)) (> (* a a d d) 1)"), 4);
}

/// No decider gets anywhere on this with little work.
fn hard() -> String {
    let vars: Vec<String> = (0..8).map(|at| format!("x{at}")).collect();
    let equation = |at: usize| {
        let [a, b, c] = [at, at + 1, at + 3].map(|at| &vars[at % vars.len()]);
        format!("(= (+ (* {a} {a} {a} {b}) (* {b} {b} {c} {c}) (* {} {c} {a})) {})", at + 2, 2 * at + 3)
    };
    common::random::script(&vars, &(0..vars.len()).map(equation).collect::<Vec<_>>())
}

#[test]
fn the_script_can_limit_the_work_and_ask_for_it() {
    for option in [":rlimit", ":reproducible-resource-limit"] {
        let script =
            format!("(set-option {option} 2000){}(get-info :reason-unknown)(get-info :all-statistics)", hard());
        let mut output = vec![];
        let summary =
            watched(&Options::default(), |options| wlog::solve(Input::text("", script), options, &mut output));
        let statistics = summary.statistics;
        assert!((2000..3000).contains(&statistics.work) && !statistics.was_cut, "{statistics}");
        assert!(statistics.techniques.iter().any(|tally| tally.name == "whitebox" && tally.work > 0), "{statistics}");
        assert_eq!(text(&output), format!("unknown\n(:reason-unknown \"resourceout\")\n(:checks 1 {statistics})\n"));
    }
    assert!(solve("(set-option :rlimit many)", &Options::default()).contains("1:1: :rlimit takes a whole number"));
}

#[test]
fn the_script_can_set_the_seed() {
    let options = limited(20_000, 1).techniques(&["descent"], &[]).unwrap();
    let script = with_model(&common::random::script(&["x".into(), "y".into()], &["(> (* x x y) 7)".into()]));
    let by_script = solve(&format!("(set-option :random-seed 5){script}"), &options);
    assert_eq!(by_script, solve(&script, &options.clone().seed(5)));
    assert_ne!(by_script, solve(&script, &options));
}

#[test]
fn a_run_says_if_the_clock_cut_it_and_only_then() {
    for command in ["solve", "reduce", "simplify"] {
        let told = |flag: &str, value: &str| text(&run(WLOG, &[command, "--stats", flag, value, "-"], &hard()).stderr);
        let by_clock = told("--timeout", "0");
        assert!(by_clock.contains("this run was cut short") && by_clock.contains(":cut-short true"), "{by_clock}");
        let by_work = told("--effort", "500");
        assert!(by_work.starts_with("(:work 5") && by_work.contains(":cut-short false"), "{by_work}");
    }
}

#[test]
fn a_fault_goes_to_the_caller_and_not_to_standard_error() {
    let (sender, warnings) = std::sync::mpsc::channel();
    let options =
        limited(1, 1).solver("/no/such/solver").unwrap().warnings(move |line| _ = sender.send(line.to_string()));
    wlog::solve(Input::text("", hard()), &options, &mut std::io::sink()).unwrap();
    assert!(warnings.try_recv().unwrap().starts_with("the solver /no/such/solver was not found"));
}

fn answers_on_input(statistics: &wlog::Statistics) -> u64 {
    statistics.racers.iter().filter(|turns| turns.kind == "input").map(|turns| turns.answers).sum()
}

/// So many points on the unit sphere, each at a distance of at least 1 from the others. Breaking their symmetries takes
/// longer than finding a model, so the searches on the input often answer first.
fn points_on_a_sphere(count: usize, dimension: usize) -> String {
    let vars: Vec<String> = (0..count * dimension).map(|at| format!("x{at}")).collect();
    let points: Vec<&[String]> = vars.chunks(dimension).collect();
    let norm = |vector: &[String]| format!("(+{})", vector.iter().map(|x| format!(" (* {x} {x})")).collect::<String>());
    let mut assertions: Vec<String> = points.iter().map(|point| format!("(= {} 1)", norm(point))).collect();
    for (at, point) in points.iter().enumerate() {
        for other in &points[..at] {
            let difference: Vec<String> = point.iter().zip(*other).map(|(x, y)| format!("(- {x} {y})")).collect();
            assertions.push(format!("(>= {} 1)", norm(&difference)));
        }
    }
    common::random::script(&vars, &assertions)
}

#[test]
fn an_answer_that_is_found_counts_whichever_effort_ends_the_round() {
    // The searches on the input come last in each round, and their answer decides the whole script.
    let mut found = 0;
    for script in [points_on_a_sphere(10, 3), points_on_a_sphere(16, 4)] {
        for effort in (18_000..=36_000).step_by(2000) {
            let options = limited(effort, 1);
            let summary =
                watched(&options, |options| wlog::solve(Input::text("", script.as_str()), options, &mut vec![]));
            if answers_on_input(&summary.statistics) > 0 {
                assert_ne!(summary.checks[0].verdict, wlog::Verdict::Unknown, "at effort {effort} for\n{script}");
                found += 1;
            }
        }
    }
    assert!(found > 5, "the searches on the input answered only {found} times");
}

#[test]
fn reduce_keeps_shared_terms_shared() {
    let vars: Vec<String> = (0..40).map(|at| format!("x{at}")).collect();
    let sum = format!("(+ {})", vars.join(" "));
    let with_formula = (0..vars.len()).map(|at| format!("(or (> (* x{at} x{at}) {at}) (and s (< x{at} 0)))"));
    let with_term = (0..vars.len()).map(|at| format!("(> (* s x{at}) {at})"));
    let clauses: Vec<String> = vars.chunks(8).map(|vars| format!("(> (+ {}) 1)", vars.join(" "))).collect();
    for (shared, body, is_rewritten) in [
        (format!("(or {})", clauses.join(" ")), with_formula.collect::<Vec<_>>(), true),
        (sum, with_term.collect(), false),
    ] {
        let script = common::random::script(&vars, &[format!("(let ((s {shared})) (and {}))", body.join(" "))]);
        let result = reduce(&script, &only(&["virtual"]));
        let length = |text: &str| text.split_whitespace().map(str::len).sum::<usize>();
        assert!(2 * length(&result.script) < 3 * length(&script), "{}", result.script);
        assert_eq!(result.notes.is_empty(), is_rewritten, "{:?}", result.notes);
        z3_never("sat", &[differ(&script, &result.script)]);
    }
}
