//! The rule `boxes` with its claims, and the meaning of roots. Each rejected clause is false at some point, unless a
//! comment says otherwise.

use crate::rules::{NOT_SO, OK, table_of_version};

const MAY_HOLD: &str = "an atom may hold";
const UNDEFINED: &str = "may be undefined";

#[track_caller]
fn table(rows: &[(&str, &str)]) {
    table_of_version(2, "", "", rows);
}

/// The step that a term has a sign for `low < x < high`, by these claims on the open box.
fn between([low, high]: [&str; 2], relation: &str, term: &str, claims: &str) -> String {
    let [below, above] = [low, high].map(|end| format!("(refute (- x {end}))"));
    let inner = format!("(split x {high} (refute {term} {claims}) {above} {above})");
    format!("((<= x {low}) (>= x {high}) ({relation} {term} 0)) boxes (split x {low} {below} {inner} {below})")
}

#[test]
fn enclosures_of_constants_are_tight_and_contain_the_value() {
    // Each value is from mpmath, cut after 24 decimals.
    for (term, digits) in VALUES {
        let (low, high) = (format!("(- {term} {digits})"), format!("(- {term} {digits} 0.000000000000000000000001)"));
        table(&[
            (&format!("((> {low} 0)) boxes (refute {low})"), OK),
            (&format!("((< {high} 0)) boxes (refute {high})"), OK),
            (&format!("((< {low} 0)) boxes (refute {low})"), MAY_HOLD),
            (&format!("((> {high} 0)) boxes (refute {high})"), MAY_HOLD),
        ]);
    }
}

const VALUES: [(&str, &str); 28] = [
    ("pi", "3.141592653589793238462643"),
    ("euler", "2.718281828459045235360287"),
    ("(exp 7.5)", "1808.042414456063206903801482"),
    ("(exp (- 3))", "0.049787068367863942979342"),
    ("(log 1000)", "6.907755278982137052053974"),
    ("(- (log 0.125))", "2.079441541679835928251696"),
    ("(sin 1000)", "0.826879540532002560255887"),
    ("(cos 5)", "0.283662185463226264466639"),
    ("(tan 1.5)", "14.101419947171719387646083"),
    ("(cot 1)", "0.642092615934330703006419"),
    ("(sec 1)", "1.850815717680925617911753"),
    ("(csc 1)", "1.188395105778121216261599"),
    ("(atan 30)", "1.537475330916649422075173"),
    ("(asin 0.75)", "0.848062078981481008052944"),
    ("(acos (- 0.75))", "2.418858405776377627284266"),
    ("(arccot (- 2))", "2.677945044588987122248387"),
    ("(arcsec 3)", "1.230959417340774682134929"),
    ("(arccsc 3)", "0.339836909454121937096392"),
    ("(atan2 1 (- 2))", "2.677945044588987122248387"),
    ("(sinh 2)", "3.626860407847018767668213"),
    ("(cosh 2)", "3.762195691083631459562213"),
    ("(tanh 2)", "0.964027580075816883946413"),
    ("(asinh 2)", "1.443635475178810342493276"),
    ("(acosh 2)", "1.316957896924816708625046"),
    ("(atanh 0.5)", "0.549306144334054845697622"),
    ("(sqrt 2)", "1.414213562373095048801688"),
    ("(^ 5 (/ (- 2) 3))", "0.341995189335339397870621"),
    ("(^ 2 pi)", "8.824977827076287623856429"),
];

#[test]
fn a_split_covers_its_box() {
    table(&[
        ("((< x 2) (> x 1)) boxes (split x 1.5 (refute (- x 2)) (refute (- x 1)))", OK),
        ("((< x 2) (> x 1)) boxes (split x 1.5 (refute (- x 1)) (refute (- x 2)))", MAY_HOLD),
        ("((< x 0) (> x 0)) boxes (split x 0 (refute x) (refute x))", MAY_HOLD),
        ("((< x 0) (> x 0)) boxes (split x 0 (refute x (slope x x upper)) (refute x (slope x x lower)))", MAY_HOLD),
        (
            "((< x 0) (> x 0)) boxes (split x 0 (refute x (slope x x upper)) (refute x (slope x x lower)) (refute x))",
            MAY_HOLD,
        ),
        ("((< x 1)) boxes (split x 0 (refute (- x 1)))", "expected (refute"),
        ("((< x 1)) boxes (split x y (refute (- x 1)) (refute (- x 1)))", "not inside"),
        ("((< x 1)) boxes (split x 0 (split x 1 (refute (- x 1)) (refute (- x 1))) (refute (- x 1)))", "not inside"),
        ("((< x 1)) boxes (split x (log 0) (refute (- x 1)) (refute (- x 1)))", "undefined"),
        ("((< x 1)) boxes (split (exp x) 0 (refute (- x 1)) (refute (- x 1)))", "expected an input"),
        ("((< x 1)) boxes", "expected 1 argument"),
    ]);
}

#[test]
fn an_enclosure_has_the_extrema_and_poles_within_its_box() {
    table(&[
        (&between(["1", "1.5"], "<", "(- (sin x) 0.998)", ""), OK),
        (&between(["1", "2"], "<", "(- (sin x) 0.998)", ""), MAY_HOLD),
        (&between(["2", "3"], ">", "(+ (cos x) 0.99)", ""), OK),
        (&between(["2", "4"], ">", "(+ (cos x) 0.99)", ""), MAY_HOLD),
        (&between(["(- 1)", "1"], ">", "(+ (* x x) 0.5)", ""), OK),
        (&between(["(- 1)", "1"], ">", "(- (* x x) 0.5)", ""), MAY_HOLD),
        (&between(["1", "1.5"], ">", "(tan x)", ""), OK),
        (&between(["1", "4"], ">", "(tan x)", ""), UNDEFINED),
        ("((<= (sin x) 1)) boxes (refute (- (sin x) 1))", OK),
        ("((< (sin x) 1)) boxes (refute (- (sin x) 1))", MAY_HOLD),
    ]);
}

#[test]
fn nothing_is_known_of_a_term_outside_its_domain() {
    table(&[
        ("((< x 0) (> (sqrt x) (- 1))) boxes (refute (+ (sqrt x) 1))", OK),
        ("((> (sqrt x) (- 1))) boxes (refute (+ (sqrt x) 1))", UNDEFINED),
        ("((<= x 0) (>= (* (log x) (log x)) 0)) boxes (refute (* (log x) (log x)))", OK),
        ("((< x 0) (> (^ x y) (- 1))) boxes (refute (+ (^ x y) 1))", UNDEFINED),
        ("((< (asin x) 4)) boxes (refute (- (asin x) 4))", UNDEFINED),
        ("((= (* x (/ 1 x)) 1)) boxes (refute (- (* x (/ 1 x)) 1) (products (- (* x (/ 1 x)) 1)))", UNDEFINED),
        ("((= (log (exp x)) x)) boxes (refute (- (log (exp x)) x))", OK),
        ("((<= x 0) (> (abs x) (- 1))) boxes (split x 0 (refute x) (refute (+ (abs x) 1)))", OK),
        // The clause is valid, but the facts do not say which branch the `ite` takes.
        ("((> (abs x) (- 1))) boxes (refute (+ (abs x) 1))", "no branch"),
    ]);
}

#[test]
fn a_function_has_the_sign_that_its_argument_gives_it() {
    let claims = |function: &str, argument: &str| format!("(slope {argument} x lower) (function {function})");
    table(&[
        ("((> (exp x) 0)) boxes (refute (exp x) (function (exp x)))", OK),
        (&between(["0", "9"], ">", "(atan x)", &claims("(atan x)", "x")), OK),
        (&between(["0", "9"], ">", "(sqrt x)", &claims("(sqrt x)", "x")), OK),
        (&between(["1", "9"], ">", "(log x)", &claims("(log x)", "(- x 1)")), OK),
        (&between(["0.5", "9"], ">", "(log x)", &claims("(log x)", "x")), MAY_HOLD),
        (&between(["0", "9"], ">", "(sin x)", &claims("(sin x)", "x")), MAY_HOLD),
        ("((> (exp x) 1)) boxes (refute (- (exp x) 1) (function (- (exp x) 1)))", "expected a function"),
    ]);
}

#[test]
fn a_taylor_form_has_its_remainder() {
    let by = |ends, term: &str, order: usize| between(ends, ">", term, &format!("(taylor {term} {order})"));
    // The least value of `exp x − x` is 1, at 0.
    for order in [0, 1, 2, 3, 6] {
        table(&[
            (&by(["(- 0.25)", "0.25"], "(- (exp x) x 0.9)", order), if order > 0 { OK } else { MAY_HOLD }),
            (&by(["(- 0.125)", "0.5"], "(- (exp x) x 1)", order), MAY_HOLD),
            (&by(["(- 1)", "1"], "(- 0.9 (^ x 8))", order), MAY_HOLD),
        ]);
    }
    table(&[
        (&by(["(- 1)", "1"], "(- 0.9 (sqrt (* x x)))", 1), "not differentiable"),
        (&by(["(- 1)", "1"], "(+ 2 x y)", 1), "a bounded box"),
        (&by(["(- 1)", "1"], "(+ 2 x)", 100_000), "too high"),
    ]);
}

#[test]
fn a_slope_carries_the_sign_at_an_edge() {
    let (term, slope) = ("(- (exp x) x 1)", "(slope (- (exp x) 1) x lower)");
    let exponential = format!("{slope} (slope {term} x lower)");
    table(&[
        (&between(["0", "9"], ">", term, &exponential), OK),
        (&between(["(- 1)", "9"], ">", term, &exponential), MAY_HOLD),
        (&between(["0", "9"], "<", term, &exponential), MAY_HOLD),
        (&between(["(- 9)", "0"], ">", term, &exponential.replace("lower", "upper")), OK),
        (&between(["0", "3"], ">=", "(- x (sin x))", "(slope (- x (sin x)) x lower)"), OK),
        (&between(["0", "4"], ">=", "(sin x)", "(slope (sin x) x lower)"), MAY_HOLD),
        (&between(["0", "2"], ">=", "(- x 1)", "(slope (- x 1) x upper)"), MAY_HOLD),
        // The term is not defined at the edge, and the next one has a pole within its box.
        (&between(["0", "1"], ">", "(log x)", "(slope x x lower) (slope (log x) x lower)"), "undefined"),
        (&between(["(- 1)", "1"], "<", "(/ 1 x)", "(slope (/ 1 x) x lower)"), UNDEFINED),
        ("((> x 0)) boxes (refute x (slope x x lower))", "no such edge"),
    ]);
}

#[test]
fn products_are_equal_to_their_term() {
    let by = |relation: &str, term: &str, products: &str| {
        format!("(({relation} {term} 0)) boxes (refute {term} (products {term} {products}))")
    };
    let (square, wrong) = ("(+ (* x x) (* (- 2) x (sin y)) 1 (- (* (cos y) (cos y))))", "not the sum");
    table(&[
        (&by(">=", square, "(((- x (sin y)) 2))"), OK),
        (&by(">", square, "(((- x (sin y)) 2))"), MAY_HOLD),
        (&by(">=", square, "(((+ x (sin y)) 2))"), wrong),
        (&by(">=", "(* x x x)", "((x 3))"), MAY_HOLD),
        (&by("=", "(- (* (exp x) (exp y)) (exp (+ x y)))", ""), OK),
        (&by("=", "(- (* (exp x) (exp y)) (exp (* x y)))", ""), wrong),
        (&by("=", "(- (* (sqrt 2) (sqrt 2)) 2)", ""), OK),
        (&by("=", "(- (sqrt (* x x)) x)", ""), wrong),
        (&by("=", "(- (sin (+ x (/ pi 2))) (cos x))", ""), OK),
        (&by("=", "(- (cos (+ x (/ pi 2))) (sin x))", ""), wrong),
        (&by(">=", "x", "(((sqrt x) 2))"), UNDEFINED),
    ]);
}

#[test]
fn a_root_means_something_only_in_its_domain() {
    table(&[
        ("((< x 0) (= (* (sqrt x) (sqrt x)) x)) meaning (sqrt x)", OK),
        ("((< x 0) (>= (sqrt x) 0)) meaning (sqrt x)", OK),
        ("((>= (sqrt x) 0)) meaning (sqrt x)", NOT_SO),
        ("((< x 0) (> (sqrt x) 0)) meaning (sqrt x)", NOT_SO),
        ("((< x 0) (= (^ (^ x (/ 2 3)) 3) (* x x))) meaning (^ x (/ 2 3))", OK),
        ("((<= x 0) (= (* x (^ (^ x (- 0.5)) 2)) 1)) meaning (^ x (- 0.5))", OK),
        ("((< x 0) (= (* x (^ (^ x (- 0.5)) 2)) 1)) meaning (^ x (- 0.5))", NOT_SO),
        ("((= x 0) (= (* x (^ x (- 1))) 1)) meaning (^ x (- 1))", OK),
        ("((= x 0) (>= (^ x (- 1)) 0)) meaning (^ x (- 1))", NOT_SO),
        ("((> (exp x) 1)) meaning (exp x)", "has a meaning"),
    ]);
    table_of_version(1, "", "", &[("((>= (* x x) 0)) boxes (refute (* x x))", "expected a rule")]);
}
