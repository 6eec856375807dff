//! A planted identity is found, and a twin that is bent until it has a model is never refuted.

use crate::common::random::{Random, number, script};
use crate::common::*;
use wlog::Options;

fn within(parts: &[&str], effort: u64) -> Options {
    only(parts).effort(effort)
}

fn is_refuted(script: &str, options: &Options) -> bool {
    verdicts(&solve(script, options)) == ["unsat"]
}

/// Makes polynomials that are zero at one point.
struct Planter {
    random: Random,
    offsets: Vec<String>,
}

impl Planter {
    fn new(seed: u64, vars: usize) -> Planter {
        let mut random = Random::new(seed, vars, 2);
        let offsets = (0..vars).map(|at| format!("(- x{at} {})", number(random.rng.i32(-2..3)))).collect();
        Planter { random, offsets }
    }

    fn vanishing(&mut self, degree: usize) -> String {
        let offsets = self.offsets.clone();
        let term = |_| {
            let factors: Vec<String> =
                (0..self.random.rng.usize(1..=degree)).map(|_| self.random.pick(&offsets)).collect();
            format!("(* {} {})", self.random.coefficient(), factors.join(" "))
        };
        format!("(+ {})", (0..3).map(term).collect::<Vec<_>>().join(" "))
    }

    fn script(&self, premises: &[String], goal: String) -> String {
        script(&self.random.vars, &[premises, &[goal]].concat())
    }
}

#[test]
fn a_planted_sum_of_squares_is_found_and_no_bent_one() {
    let options = within(&["gram"], 60_000);
    let mut found = 0;
    let mut doubtful = vec![];
    for seed in 0..16 {
        let mut planter = Planter::new(seed, 3);
        let [a, b, c, inequality, equation] = [(); 5].map(|()| planter.vanishing(2));
        let [root, cofactor] = [(); 2].map(|()| planter.vanishing(1));
        let mut premises = vec![format!("(>= (+ {inequality} 1) 0)")];
        let mut sum = format!("(* {a} {a}) (* {b} {b}) (* {root} {root} (+ {inequality} 1))");
        if seed % 2 == 0 {
            premises.push(format!("(= {equation} 0)"));
            sum += &format!(" (* {cofactor} {equation})");
        }
        found += usize::from(is_refuted(&planter.script(&premises, format!("(< (+ {sum}) 0)")), &options));
        for bent in [format!("(<= (+ {sum}) 0)"), format!("(< (+ {sum}) (/ 1 1000000000000))")] {
            let twin = planter.script(&premises, bent);
            assert!(!is_refuted(&twin, &options), "the planted point is a model of\n{twin}");
        }
        doubtful.push(planter.script(&premises, format!("(< (+ {sum}) (* (/ 1 100) {c} {c}))")));
    }
    assert!(found >= 12, "{found} found");
    doubtful.retain(|twin| is_refuted(twin, &options));
    assert!(z3(&doubtful).iter().all(|verdict| verdict != "sat"), "{doubtful:?}");
}

#[test]
fn a_planted_sum_of_products_is_found_and_no_bent_one() {
    for part in ["products", "differences"] {
        let options = within(&[part], 20_000);
        let mut found = 0;
        for seed in 100..120 {
            let mut planter = Planter::new(seed, 3);
            let forms = [(); 3].map(|()| planter.vanishing(1));
            let premises: Vec<String> = forms.iter().map(|form| format!("(>= {form} 0)")).collect();
            let product = |_| format!("(* {} {})", planter.random.pick(&forms), planter.random.pick(&forms));
            let sum = (0..3).map(product).collect::<Vec<_>>().join(" ");
            found += usize::from(is_refuted(&planter.script(&premises, format!("(< (+ {sum}) 0)")), &options));
            let twin = planter.script(&premises, format!("(<= (+ {sum}) 0)"));
            assert!(!is_refuted(&twin, &options), "the planted point is a model of\n{twin}");
        }
        assert!(found >= 15, "{part}: {found} found");
    }
}

#[test]
fn a_planted_member_of_an_ideal_is_found_and_no_bent_one() {
    let options = within(&["ideal"], 30_000);
    let mut found = 0;
    for seed in 200..220 {
        let mut planter = Planter::new(seed, 4);
        let [f, g, h, a, b] = [(); 5].map(|()| planter.vanishing(2));
        let premises = [&f, &g, &h].map(|poly| format!("(= {poly} 0)"));
        let member = format!("(+ (* {a} {f}) (* {b} {g}) {h})");
        found += usize::from(is_refuted(&planter.script(&premises, format!("(distinct {member} 0)")), &options));
        let twin = planter.script(&premises, format!("(distinct {member} (+ {a} 1))"));
        assert!(!is_refuted(&twin, &options), "the planted point is a model of\n{twin}");
    }
    assert!(found >= 18, "{found} found");
}

#[test]
fn each_part_is_sound_on_random_formulas() {
    for (seed, part) in (300..).zip(["ideal", "differences", "products", "gram"]) {
        let mut scripts = Random::new(seed, 3, 2).scripts(60, 9, 1, 0);
        scripts.extend(Random { is_rich: true, ..Random::new(seed + 10, 2, 3) }.scripts(30, 7, 1, 0));
        let (_, unsat) = solve_all(&scripts, &within(&[part], 20_000));
        assert!(unsat >= 10, "{part}: {unsat} unsat");
    }
}

/// `x0` and `x1` are roots, and `x2` is a quotient.
#[test]
fn roots_and_quotients_are_cleared_soundly() {
    let mut random = Random::new(400, 5, 1);
    let vars = random.vars.clone();
    let one = |_| {
        let [a, b, c, d] = [(); 4].map(|()| random.poly_over(&vars[3..], 1));
        let goals = [(); 2].map(|()| random.poly_over(&vars, 2)).map(|goal| random.relation(&goal));
        let divisor = format!("({} {d} 0)", random.pick(&["<", ">", "distinct"]));
        let roots = format!("(and (>= x0 0) (> x1 0) (= (* x0 x0) {a}) (= (* x1 x1) (+ (* x3 x3) {b})))");
        script(&vars, &[&[roots, divisor, format!("(= (* x2 {d}) {c})")], &goals[..]].concat())
    };
    let (_, unsat) = solve_all(&(0..40).map(one).collect::<Vec<_>>(), &within(&["squares"], 20_000));
    assert!(unsat >= 4, "{unsat} unsat");
}

#[test]
fn a_short_identity_is_explained() {
    let input = script(&["x".into(), "y".into()], &["(< (+ (* x x) (* 4 y y)) (* 4 x y))".into()]);
    let steps = text(&run(WLOG, &["solve", "--explain", "--only", "gram"], &input).stderr);
    assert!(steps.contains("(x - 2*y)^2") && steps.contains("[-x^2 + 4*x*y - 4*y^2] = 0"), "{steps}");
}

/// A sentence has no model to check, so its `sat` rests on the multipliers alone.
#[test]
fn multipliers_and_counterexamples_are_sound() {
    let mut random = Random::new(500, 2, 2);
    let vars = random.vars.clone();
    let mut implication = || {
        let [premise, goal] = [1, 2].map(|degree| random.poly_over(&vars, degree));
        let template = format!("(+ (* c0 {}) c1)", random.pick(&["x0", "x1", "(- x0 x1)", "(* x0 x1)"]));
        let shifted = format!("(+ {template} {goal})");
        let premises = [random.relation(&premise), random.relation(&template), "(<= 0 x0 x1 3)".into()];
        let premises: Vec<String> = premises.into_iter().filter(|_| random.rng.u8(..4) > 0).collect();
        format!("(forall ((x0 Real) (x1 Real)) (=> (and true {}) {}))", premises.join(" "), random.relation(&shifted))
    };
    let sentence = |_| format!("(exists ((c0 Real) (c1 Real)) (and {} {}))", implication(), implication());
    let scripts: Vec<String> = (0..30).map(sentence).map(|sentence| script(&[], &[sentence])).collect();
    // z3 decides few of these, so elimination and coverings are the oracle.
    let decided = |parts: &[&str], effort| -> Vec<String> {
        scripts.iter().map(|script| solve(script, &within(parts, effort)).trim().to_string()).collect()
    };
    let known = decided(&["eliminate", "whitebox", "arrangement", "covering"], 100_000);
    for (parts, least_sat, least_unsat) in
        [(&["multipliers"][..], 4, 0), (&["counterexamples", "squares", "witness"], 3, 1)]
    {
        let found = decided(parts, 30_000);
        let count =
            |own: &str, other: &str| found.iter().zip(&known).filter(|pair| pair.0 == own && pair.1 == other).count();
        assert_eq!(count("sat", "unsat") + count("unsat", "sat"), 0, "{parts:?}: {found:?}, {known:?}");
        assert!(count("sat", "sat") >= least_sat && count("unsat", "unsat") >= least_unsat, "{found:?}, {known:?}");
    }
}

/// A dense sextic that is symmetric in two variables and in four others has few orbits of many equations.
#[test]
fn a_symmetric_program_is_solved_with_merged_equations() {
    let vars: Vec<String> = (0..6).map(|at| format!("x{at}")).collect();
    let pairs: Vec<String> = (0..6).flat_map(|i| (0..i).map(move |j| format!("(* x{i} x{j})"))).collect();
    let squares = |terms: &[String]| terms.iter().map(|term| format!(" (* {term} {term})")).collect::<String>();
    let spread = format!("(- (* 15 (+{})) (* (+ {1}) (+ {1})))", squares(&pairs), pairs.join(" "));
    let factor = format!("(+{} (* (+ {1}) (+ {1})))", squares(&vars), vars.join(" "));
    let goal = format!("(< (+ (* {spread} {factor}) (* (- x0 x1) (- x0 x1) x0 x0 x1 x1)) 0)");
    assert!(is_refuted(&script(&vars, &[goal]), &within(&["gram"], 3_000_000)));
}

/// `(x0, x1)` is the foot of the perpendicular from the origin to the line through two points, which may coincide.
#[test]
fn a_foot_is_unique_unless_its_line_is_degenerate() {
    let mut random = Random::new(410, 6, 1);
    let vars = random.vars.clone();
    let options = within(&["ideal"], 30_000);
    let mut twins = vec![];
    for _ in 0..8 {
        let shift = random.coefficient();
        let (u, v) = (format!("(- x4 x2 {shift})"), format!("(* {} (- x5 x3))", random.coefficient()));
        let foot = [format!("(= (* {u} (- x1 x3)) (* {v} (- x0 x2)))"), format!("(= (+ (* {u} x0) (* {v} x1)) 0)")];
        let goal = "(distinct (+ (* x0 x0) (* x1 x1)) (+ (* x0 x2) (* x1 x3)))".to_string();
        let is_line = format!("(distinct (+ (* {u} x3) (* {v} x2)) 0)");
        assert!(is_refuted(&script(&vars, &[&foot[..], &[goal.clone(), is_line]].concat()), &options));
        twins.push(script(&vars, &[&foot[..], &[goal]].concat()));
    }
    assert!(twins.iter().all(|twin| !is_refuted(twin, &options)));
    z3_never("unsat", &twins);
}
