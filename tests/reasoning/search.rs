//! The searches that learn clauses, against z3. A test build also audits the reason of each clause that they learn.

use crate::common::random::{Random, script};
use crate::common::*;
use wlog::Options;

fn limited(techniques: &[&str], effort: u64) -> Options {
    only(techniques).jobs(1).effort(effort)
}

fn sum(terms: impl IntoIterator<Item = String>) -> String {
    format!("(+ 0 {})", terms.into_iter().collect::<Vec<_>>().join(" "))
}

#[test]
fn the_model_constructing_search_decides_polynomials_of_any_degree() {
    let mut scripts = Random::new(40, 3, 2).scripts(120, 12, 1, 0);
    scripts.extend(Random::new(41, 2, 4).scripts(60, 8, 1, 0));
    scripts.extend(Random::new(42, 6, 2).scripts(40, 30, 1, 0));
    scripts.extend(Random { is_rich: true, ..Random::new(43, 3, 2) }.scripts(40, 8, 2, 0));
    let (sat, unsat) = solve_all(&scripts, &limited(&["mcsat"], 60_000));
    assert!(sat + unsat > 235 && sat.min(unsat) > 50, "{sat} sat, {unsat} unsat");
}

#[test]
fn the_game_over_cells_decides_nonlinear_quantifiers() {
    let mut scripts = Random { is_rich: true, ..Random::new(44, 1, 2) }.scripts(80, 2, 1, 2);
    scripts.extend(Random::new(45, 2, 2).scripts(80, 3, 2, 1));
    let (sat, unsat) = solve_all(&scripts, &limited(&["mcsat"], 60_000));
    assert!(sat + unsat > 140 && sat.min(unsat) > 20, "{sat} sat, {unsat} unsat");
}

/// Each of 40 Booleans lets a number grow in one of two ways, so it never falls.
#[test]
fn a_complete_method_runs_past_any_number_of_booleans_and_reals() {
    let mut vars: Vec<String> = (0..=40).flat_map(|at| [format!("x{at}"), format!("b{at}")]).collect();
    vars.push("y".into());
    let step = |at: usize| format!("(ite b{at} (> x{0} (+ x{at} (* y y))) (> (* y x{0}) (* y x{at})))", at + 1);
    for (goal, verdict) in [("(< x40 1)", "unsat\n"), ("(and b0 b7 (< x40 2))", "sat\n")] {
        let assertions: Vec<String> =
            (0..40).map(step).chain(["(> x0 1)", "(> y 0)", goal].map(String::from)).collect();
        assert_eq!(solve(&script(&vars, &assertions), &limited(&["mcsat"], 2_000_000)), verdict);
    }
}

/// From x0 > 2, the last value would have 2^40 digits.
#[test]
fn a_chain_of_squares_does_not_fill_the_memory() {
    let vars: Vec<String> = (0..=40).map(|at| format!("x{at}")).collect();
    let links = (0..40).map(|at| format!("(> x{} (* x{at} x{at}))", at + 1));
    let assertions: Vec<String> = links.chain(["(> x0 2)".into()]).collect();
    assert_eq!(solve(&script(&vars, &assertions), &limited(&["mcsat"], 300_000)), "unknown\n");
}

/// The points ±eᵢ span the cross-polytope, which has a facet for each choice of signs.
#[test]
fn a_polytope_by_its_vertices_is_compared_with_one_by_its_facets() {
    let n = 7;
    let vars: Vec<String> = (0..n).map(|at| format!("x{at}")).collect();
    let weights: Vec<String> = (0..2 * n).map(|at| format!("a{at}")).collect();
    let bound: String = weights.iter().map(|name| format!("({name} Real)")).collect();
    let signs: String = weights.iter().map(|name| format!("(>= {name} 0)")).collect();
    let mixed: String = (0..n).map(|at| format!("(= x{at} (- a{at} a{}))", at + n)).collect();
    let hull = format!("(exists ({bound}) (and {signs} {mixed} (= 1 {})))", sum(weights.clone()));
    let facet = |bits: usize| {
        let signed = (0..n).map(|at| if bits >> at & 1 == 1 { format!("(- x{at})") } else { format!("x{at}") });
        format!("(<= {} 1)", sum(signed))
    };
    for (first, verdict) in [(0, "unsat\n"), (1, "sat\n")] {
        let facets: String = (first..1 << n).map(facet).collect();
        let text = script(&vars, &[format!("(not (= (and {facets}) {hull}))")]);
        assert_eq!(solve(&text, &limited(&["arrangement"], 1_000_000)), verdict);
    }
}

/// The lengths of the numbers make exact pivots dear, so floats propose the basis.
#[test]
fn a_dense_program_is_decided_as_it_was_planted() {
    let mut rng = fastrand::Rng::with_seed(46);
    let vars: Vec<String> = (0..30).map(|at| format!("x{at}")).collect();
    let number = |value: i64| if value < 0 { format!("(- {})", -value) } else { value.to_string() };
    for _ in 0..2 {
        let point: Vec<i64> = vars.iter().map(|_| rng.i64(-50..50)).collect();
        let mut rows: Vec<Vec<i64>> = (0..90).map(|_| vars.iter().map(|_| rng.i64(-999..1000)).collect()).collect();
        rows.push((0..vars.len()).map(|at| -rows.iter().map(|row| row[at]).sum::<i64>()).collect());
        for (slack, verdict) in [(1, "sat\n"), (-1, "unsat\n")] {
            let bound = |row: &Vec<i64>| {
                let form = sum(row.iter().zip(&vars).map(|(&entry, var)| format!("(* {} {var})", number(entry))));
                let value: i64 = row.iter().zip(&point).map(|(entry, value)| entry * value).sum();
                format!("(<= {form} {})", number(value + slack))
            };
            let text = script(&vars, &rows.iter().map(bound).collect::<Vec<_>>());
            assert_eq!(solve(&text, &limited(&["arrangement"], 3_000_000)), verdict);
        }
    }
}

/// Each number is 0, 1 or 2 by two Booleans. Only with indicators does the tableau see that the sum is too small.
#[test]
fn a_table_of_cases_is_relaxed_to_an_equation() {
    let vars: Vec<String> = (0..40).flat_map(|at| [format!("x{at}"), format!("b{at}"), format!("bb{at}")]).collect();
    let case = |at: usize, [first, second]: [bool; 2]| {
        let value = usize::from(first) + usize::from(second);
        format!("(=> (and (= b{at} {first}) (= bb{at} {second})) (= x{at} {value}))")
    };
    let cases = [[false, false], [false, true], [true, false], [true, true]];
    let mut assertions: Vec<String> = (0..40).flat_map(|at| cases.map(|bools| case(at, bools))).collect();
    let signed = (0..40).map(|at| if at % 2 == 0 { format!("x{at}") } else { format!("(- x{at})") });
    assertions.push(format!("(> {} 40)", sum(signed)));
    assert_eq!(solve(&script(&vars, &assertions), &limited(&["arrangement"], 100_000)), "unsat\n");
}

/// A counter goes up by 1 or 2. Each check asks for more than it can reach, or for just that.
#[test]
fn each_check_of_an_unrolling_goes_on_from_the_last() {
    let mut text = String::from("(declare-const x0 Real)(assert (= x0 0))");
    let mut expected = String::new();
    for at in 1..=150 {
        let [x, before] = [at, at - 1].map(|at| format!("x{at}"));
        text += &format!("(declare-const {x} Real)(assert (or (= {x} (+ {before} 1)) (= {x} (+ {before} 2))))");
        for (relation, verdict) in [(">", "unsat\n"), (">=", "sat\n")] {
            text += &format!("(push 1)(assert ({relation} {x} {}))(check-sat)(pop 1)", 2 * at);
            expected += verdict;
        }
    }
    assert!(solve(&text, &limited(&[], 100_000)) == expected);
}
