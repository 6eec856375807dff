//! Mathematical notation: its spellings, its errors, and its meaning, against an evaluator that shares no code with wlog.

use crate::common::random::Random;
use crate::common::*;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use wlog::{Error, Input, Judgement};

fn translation(text: impl Into<Vec<u8>>) -> Result<String, Error> {
    Input::notation("text", text).map(|input| input.translation().unwrap())
}

fn solved(source: &str) -> String {
    let mut output = vec![];
    let input = Input::notation("text", source).unwrap_or_else(|error| panic!("{error}"));
    watched(&only(&[]), |options| wlog::solve(input, options, &mut output));
    text(&output)
}

fn proved(source: &str) -> Judgement {
    let input = Input::notation("text", source).unwrap_or_else(|error| panic!("{error}"));
    watched(&only(&[]), |options| wlog::prove(input, options))
}

#[test]
fn spellings_of_one_formula_have_one_translation() {
    let groups: &[&[&str]] = &[
        &["x^2 - 5*x + 6 <= 0", "x² − 5x + 6 ≤ 0", "x**2 - 5 x + 6 =< 0.", "𝑥^{2} –\u{a0}5·𝑥 + 6.0 ⩽ 0 # note"],
        &["(a+b)*(a-b) = 2*(x+1)*y", "(a+b)(a-b) == 2(x+1)y", "[a+b]×[a-b] = 2 (x+1) y"],
        &["x^(-1) != 1/1000", "x⁻¹ ≠ 1e-3", "x^-1 <> .001"],
        &["not p or q and r => s", "¬p ∨ q ∧ r ⇒ s", "!p || q && r -> s", "((not p) or (q and r)) implies s"],
        &["p => (q => r)", "p => q => r"],
        &["abs(abs(x) - 1) > 2*abs(y) or abs(x)*abs(y) = 1", "||x| - 1| > 2|y| || |x||y| = 1"],
        &["sqrt(2)/2*pi*r > sin(x)^2*cos(x)", "√2/2*π*r > sin² x cos x"],
        &["-(x^2) < 2^(-x)", "-x^2 < 2^-x"],
        &["x^2*y > 0", "x²y > 0", "x^2 y > 0", "x^(2)y > 0"],
        &["a > 0 and b > 0", "a, b > 0", "a > 0, b > 0", "a > 0\n  and b > 0", "a > 0 AND\r\nb > 0"],
        &["0 <= x < 1", "x ∈ [0, 1)", "x in [0, 1)"],
        &["x > 0; -y < 1", "x > 0\n-y < 1", "x > 0\r-y < 1;;", "\u{feff}x > 0 # first\r\n\r\n-y < 1\r\n"],
        &["x > 1 - y", "x > 1\n  - y", "x > 1\n-y", "x > 1 -\n y"],
        &["integer m, n; m < n", "m, n ∈ ℤ\nm < n"],
        &["forall a, b: a > 0 and b > 0 => a*b > c", "forall a, b > 0: a*b > c", "∀ a > 0, b > 0, a b > c"],
        &[
            "forall x: exists y: x < y",
            "∀x ∃y (x < y)",
            "∀ x ∈ ℝ, ∃ y, x < y",
            "for all x. there exists y such that x < y",
        ],
        &["forall x, y: x < y", "∀ x y, x < y", "∀ x, y, x < y"],
        &["forall x, y: y > x => y > 0", "forall x, y > x: y > 0"],
        &["exists x: 0 < x < a and x > 1", "exists 0 < x < a: x > 1", "exists x ∈ (0, a): x > 1"],
        &["exists integer n: n > x", "∃ n ∈ ℤ: n > x"],
        &["exists exactly 1 x: x > a", "∃!x: x > a"],
        &["forall a: a*(a + 1) > 0", "forall a: a(a + 1) > 0"],
        &["forall x: x + 1 > a", "forall x: d > a where d = x + 1", "let f(t) = t + 1\nforall x: f(x) > a"],
        &["maximize x subject to x < 1", "maximise x\ns.t. x < 1", "x < 1; maximize x"],
    ];
    for group in groups {
        let first = translation(group[0]).unwrap();
        group[1..].iter().for_each(|other| assert_eq!(translation(*other), Ok(first.clone()), "{other}"));
    }
    let wide = |unit: fn(u16) -> [u8; 2]| "\u{feff}x² · 2 > 1".encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), b"x\xb2 \xb7 2 > 1".to_vec()] {
        assert_eq!(translation(bytes), translation("x^2*2 > 1"));
    }
}

#[test]
fn an_error_names_its_place_and_both_readings() {
    let whole = translation("y > 0\r\n\tα + 1/2x > 0").unwrap_err().to_string();
    assert_eq!(whole, "text:2:6: 1/2x is ambiguous: write (1/2)*x or 1/(2*x)\n   α + 1/2x > 0\n       ^^^^");
    for (source, column, cause) in [
        ("x^2y > 0", 1, "write x^2*y or x^(2*y)"),
        ("0 < a^b^c", 5, "write a^(b^c) or (a^b)^c"),
        ("x(y+1) > 0", 1, "write x*(y+1) for a product, or define"),
        ("sin x^2 > 0", 1, "write sin(x^2) or sin(x)^2"),
        ("√2x > 0", 1, "write sqrt(2*x) or sqrt(2)*x"),
        ("sin⁻¹(x) > 0", 1, "inverse"),
        ("2e3x > 0", 1, "write 2e3*x or 2*e3x"),
        ("e^x > 0", 1, "write euler^x or `e`^x"),
        ("p <=> q <=> r", 1, "ambiguous"),
        ("a != b != c", 1, "ambiguous"),
        ("0 < x, y < 1", 1, "0 < x < 1 and 0 < y < 1"),
        ("x > 0, y > 0 => x*y > 0", 1, "ambiguous"),
        ("x = 1 y = 2", 1, "write x = 1 and y = 2 or"),
        ("x > 0\n- y < 1", 1, "ambiguous"),
        ("∀x (x > 0) ∨ p", 1, "ambiguous"),
        ("x > 0 nad y > 0", 7, "expected an operator"),
        ("x > 0 или y > 0", 7, "expected an operator"),
        ("x = 1,5", 6, "decimal point"),
        ("x = 1 000", 7, "expected an operator"),
        ("x => 0", 6, "is >="),
        ("x + 1", 1, "expected a formula"),
        ("p and p > 0", 7, "expected a number"),
        ("(x > 0", 1, "never closed"),
        ("x > 0)", 6, "closes nothing"),
        ("`x > 0", 1, "never closed"),
        ("x >", 4, "the text ends"),
        ("min > 0", 1, "`min`"),
        ("log(x, 2) > 0", 1, "log(x)/log(b)"),
        ("Sqrt(x) > 0", 1, "is sqrt"),
        ("n ∈ ℕ", 5, "n >= 0 or n >= 1"),
        ("x \\le 1", 3, "LaTeX"),
        ("let a = b, b = a; a > 0", 16, "depends on itself"),
        ("let a = 1; let a = 2", 16, "already defined"),
        ("let f(t) = t; f(1, 2) > 0", 15, "takes 1"),
        ("integer n; real n", 17, "another sort"),
        ("x^1000000 > 1e99999", 13, "above the limit"),
        ("# nothing", 1, "no formula"),
        ("(set-logic NRA)", 1, "SMT-LIB"),
    ] {
        let message = translation(source).expect_err(source).to_string();
        assert!(message.starts_with(&format!("text:1:{column}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn deep_and_long_texts_are_read_or_refused() {
    let nested = |open: &str, close: &str, depth| format!("{}x{} > 0", open.repeat(depth), close.repeat(depth));
    let shapes = [("(", ")"), ("-", ""), ("not ", ""), ("p => ", ""), ("forall x: ", ""), ("√", ""), ("", "/x")];
    for (open, close) in shapes.into_iter().chain([("1/(1 + ", ")"), ("max(1, ", ")"), ("if p then 1/y else ", "")]) {
        let script = translation(nested(open, close, 200)).unwrap();
        assert!(script.len() < 100_000, "{open}");
        assert!(translation(nested(open, close, 20_000)).unwrap_err().to_string().contains("deeper"), "{open}");
    }
    assert!(translation(nested("x + ", "", 20_000)).is_ok());
    let doubling: String = (1..2000).map(|at| format!("let a{at} = a{0}/a{0}\n", at - 1)).collect();
    assert!(translation(doubling + "a1999 > 0").unwrap().len() < 300_000);
    assert!(translation(nested("exists exactly 9 x: ", "", 20)).unwrap_err().to_string().contains("64 MiB"));
}

#[test]
fn any_name_works_and_a_model_reads_back() {
    let names =
        ["ite", "`and`", "`exp`", "`pi`", "`k-1`", "`a|b\\%7C`", "`t!1`", "`-1`", "`a``b`", "x'", "α₁", "assert", "as"];
    let model: Vec<String> = names.iter().enumerate().map(|(at, name)| format!("{name} = {at}")).collect();
    assert_eq!(solved(&model.join(", ")), format!("sat\n{}\n", model.join(", ")));
    let source = "p and not q and x^2 = 2 and x < 0 and y^3 = y + 1 and 3z = 1";
    let output = solved(source);
    let values = "p = true, q = false, x = -sqrt(2), y = root(x^3 - x - 1, x, 1), z = 1/3  # x ≈ -1.4142135623, y ≈ 1.3247179572";
    assert_eq!(output, format!("sat\n{values}\n"));
    assert_eq!(proved(&format!("{values}\n{source}")).truth, Some(true));
}

#[test]
fn optima_are_written_with_their_points() {
    for (source, expected) in [
        ("maximize x*y subject to x + y = 3", "sat\nmaximum of x*y: 9/4\nx = 3/2, y = 3/2\n"),
        ("minimize x subject to x^2 <= 2", "sat\nminimum of x: -sqrt(2)  # -1.4142135623\nx = -sqrt(2)"),
        ("minimize 1/x subject to 0 <= x <= 2", "sat\nminimum of 1/x: 1/2\nx = 2\n"),
        ("maximize x subject to x < 1", "sat\nsupremum of x: 1, not attained\n"),
        (
            "maximize x subject to x < 1; minimize y subject to y = x",
            "sat\nsupremum of x: 1, not attained\nlimit of y near the earlier optimum: 1\n",
        ),
        (
            "maximize x subject to x < 1; maximize y subject to y <= 2",
            "sat\nsupremum of x: 1, not attained\nmaximum of y: 2\n",
        ),
        ("minimize x", "sat\nx is unbounded below\n"),
        ("maximize x subject to x^2 < 0", "unsat\n"),
    ] {
        assert!(solved(source).starts_with(expected), "{source}: {}", solved(source));
    }
}

#[test]
fn claims_are_proved_or_get_a_simple_counterexample() {
    for (claim, expected) in [
        ("x > 1; y > x; x*y > 1", "true"),
        ("x^2 + y^2 > 2x*y", "false x = 1, y = 1"),
        ("forall a, b > 0: a + b > 2 sqrt(a*b)", "false a = 1, b = 1"),
        ("x > 0 => forall x: x > 0", "false x = 1, x' = 0"),
        ("100.5 < x < 101.7 => x^2 < 0", "false x = 101"),
        ("forall integer n: n^2 != 49 or n < 0", "false n = 7"),
        ("x^2 != 2 or x < 0", "false x = sqrt(2) # x ≈ 1.4142135623"),
        ("x/x = 1", "false x = 0 # x/x is undefined there"),
        ("sqrt(x)^2 = x", "false x = -1 # sqrt(x) is undefined there"),
        ("let f(t) = euler; not f(1/0)^x > 0", "true"),
        ("1/0 = 1/0", "false # 1/0 is undefined"),
        ("not (1/x > 1) <=> x = 0 or 1/x <= 1", "true"),
        ("let above(t) = exists x: x < t; forall x: above(x)", "true"),
        ("(exists exactly 2 x: x^2 = a) <=> a > 0", "true"),
        ("exists exactly 4 x, y: x^2 = 1 and y^2 = 1", "true"),
        ("root(t^2 - a, t, 2) > 0 <=> a > 0", "true"),
        ("(if a > 0 then root(t^2 - a, t, 1) else -1) < 0", "true"),
        ("cbrt(-8) = -2 and 4^(3/2) = 8 and 0^0 = 1 and not (-8)^(1/3) < 0", "true"),
        ("integer n; n = 3 => (-2)^n = -8", "true"),
    ] {
        assert_eq!(flat(&proved(claim).to_string()), expected, "{claim}");
    }
}

#[test]
fn a_transcendental_term_is_defined_exactly_on_its_domain() {
    // Each row says for x = -2, -1, 0, 1 and 2 whether the term is defined.
    let rows = [
        ("log(x)", "---++"),
        ("asin(x)", "-+++-"),
        ("arccos(x)", "-+++-"),
        ("arcsec(x)", "++-++"),
        ("acosh(x)", "---++"),
        ("atanh(x)", "--+--"),
        ("cot(x)", "++-++"),
        ("tan(x)", "+++++"),
        ("atan2(x, 0)", "++-++"),
        ("x^pi", "--+++"),
        ("x^(-1/2)", "---++"),
        ("exp(1/x)", "++-++"),
    ];
    for (term, defined) in rows {
        for (x, sign) in (-2..).zip(defined.chars()) {
            let output = solved(&format!("x = {x} and {term} < 100"));
            assert_eq!(verdicts(&output), [if sign == '+' { "sat" } else { "unsat" }], "{term} at {x}");
        }
    }
}

/// Writes random texts, and evaluates them at one point as it goes. An undefined term has the value `None`.
struct Evaluator {
    random: Random,
    point: Vec<(&'static str, BigRational)>,
    definitions: Vec<String>,
}

fn whole(value: i32) -> BigRational {
    BigRational::from_integer(value.into())
}

impl Evaluator {
    fn term(&mut self, depth: usize) -> (String, Option<BigRational>) {
        if depth == 0 {
            let number = self.random.rng.i32(0..3);
            let (name, value) = self.random.pick(&self.point);
            return if self.random.rng.u8(..3) == 0 {
                (number.to_string(), Some(whole(number)))
            } else {
                (name.into(), Some(value))
            };
        }
        let other_depth = self.random.rng.usize(..depth);
        let ((a, x), (b, y)) = (self.term(depth - 1), self.term(other_depth));
        let both = x.clone().zip(y.clone());
        let divisible = both.clone().filter(|(_, y)| !y.is_zero());
        let remainder = |(x, y): &(BigRational, BigRational)| x - y.abs() * (x / y.abs()).floor();
        match self.random.rng.u8(..14) {
            0 => (format!("({a} + {b})"), both.map(|(x, y)| x + y)),
            1 => (format!("(-{a} - {b})"), both.map(|(x, y)| -x - y)),
            2 => (format!("(({a})({b}))"), both.map(|(x, y)| x * y)),
            3 | 4 => (format!("({a}/{b})"), divisible.map(|(x, y)| x / y)),
            5 => {
                let exponent = self.random.rng.i32(-2..4);
                (format!("({a}^{exponent})"), x.filter(|x| exponent >= 0 || !x.is_zero()).map(|x| x.pow(exponent)))
            }
            6 => (format!("sqrt({a}*|{a}|)"), x.filter(|x| !x.is_negative())),
            7 => (format!("min({a}, {b}, 1)"), both.map(|(x, y)| x.min(y).min(whole(1)))),
            8 => (format!("(floor({a}) + ceil({b}))"), both.map(|(x, y)| x.floor() + y.ceil())),
            9 => (format!("mod({a}, {b})"), divisible.map(|pair| remainder(&pair))),
            10 => (format!("div({a}, {b})"), divisible.map(|pair| (&pair.0 - remainder(&pair)) / &pair.1)),
            11 => {
                // The parameter hides the constant `x` in the body, and the second argument must be defined too.
                let name = format!("f{}", self.definitions.len());
                self.definitions.push(format!("let {name}(x, unused) = 1/x + y"));
                let value = both.filter(|(x, _)| !x.is_zero()).map(|(x, _)| x.recip() + &self.point[1].1);
                (format!("{name}({a}, {b})"), value)
            }
            12 => {
                let name = format!("d{}", self.definitions.len());
                self.definitions.push(format!("where {name} = {a}"));
                (format!("max({name}, -{name})"), x.map(|x| x.abs()))
            }
            _ => {
                let (condition, holds) = self.formula(other_depth);
                (format!("(if {condition} then {a} else {b})"), if holds { x } else { y })
            }
        }
    }

    fn formula(&mut self, depth: usize) -> (String, bool) {
        let choice = if depth == 0 { 0 } else { self.random.rng.u8(..8) };
        if choice < 3 {
            let ((a, x), (b, y)) = (self.term(depth + 1), self.term(depth.min(1)));
            let (relation, signs) =
                self.random.pick(&[("<", "-"), ("≤", "-0"), ("=", "0"), ("!=", "-+"), (">=", "0+")]);
            let sign = x.zip(y).map(|(x, y)| ['-', '0', '+'][(x.cmp(&y) as i32 + 1) as usize]);
            return (format!("{a} {relation} {b}"), sign.is_some_and(|sign| signs.contains(sign)));
        }
        let ((a, p), (b, q)) = (self.formula(depth - 1), self.formula(depth - 1));
        match choice {
            3 => (format!("(not {a} and {b})"), !p && q),
            4 => (format!("({a} or not {b})"), p || !q),
            5 => (format!("({a} => {b})"), !p || q),
            6 => (format!("({a} <=> {b})"), p == q),
            _ => (format!("(not {a})"), !p),
        }
    }
}

#[test]
fn a_random_formula_has_its_truth_value_at_a_point() {
    let mut evaluator = Evaluator { random: Random::new(32, 0, 0), point: vec![], definitions: vec![] };
    let (mut scripts, mut true_ones) = (vec![], 0);
    for _ in 0..150 {
        let [x, y, n] = [2, 1, 1].map(|below| whole(evaluator.random.rng.i32(-2..3)) / whole(below));
        let start = format!("integer n; x = {x}; y = {y}; n = {n}");
        evaluator.point = vec![("x", x), ("y", y), ("n", n)];
        let (formula, holds) = evaluator.formula(2);
        let definitions = std::mem::take(&mut evaluator.definitions).join("\n");
        let [right, wrong] = [holds, !holds].map(|truth| format!("{start}\n{truth} <=> {formula}\n{definitions}"));
        assert_eq!(verdicts(&solved(&right)), ["sat"], "{right}");
        assert_eq!(verdicts(&solved(&wrong)), ["unsat"], "{wrong}");
        scripts.extend(translation(wrong).ok().filter(|script| !script.contains('^')));
        true_ones += usize::from(holds);
    }
    assert!((20..130).contains(&true_ones) && scripts.len() > 20);
    z3_never("sat", &scripts);
}
