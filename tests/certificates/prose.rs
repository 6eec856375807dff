//! Proofs to read. z3 confirms each identity that a text displays, from the translation of the printed notation.

use crate::common::{self, random::Random};
use wlog::{Input, Options, ProofFormat};

fn options(format: ProofFormat) -> Options {
    Options::default().jobs(1).effort(300_000).proof(format)
}

fn judged(claim: &str, options: &Options) -> wlog::Judgement {
    common::watched(options, |options| wlog::prove(Input::notation("claim", claim)?, options))
}

fn proof(claim: &str, format: ProofFormat) -> String {
    let summary = judged(claim, &options(format)).summary;
    summary.proof.unwrap_or_else(|| panic!("{claim}: {:?}", summary.proof_failures))
}

/// The text of the proof of a claim, on one line.
fn argument(claim: &str) -> String {
    common::flat(&proof(claim, ProofFormat::Text))
}

/// The same for the proof that formulas in notation have no model.
fn refutation(formulas: &str) -> String {
    let solve = |options: &Options| wlog::solve(Input::notation("formulas", formulas)?, options, &mut std::io::sink());
    common::flat(&common::watched(&options(ProofFormat::Text), solve).proof.unwrap())
}

fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no \"{phrase}\" in: {text}");
    }
}

/// Each identity that the text displays, as a claim with the definitions of the named polynomials.
fn identities(text: &str) -> Vec<String> {
    let paragraphs: Vec<String> = text.split("\n\n").map(common::flat).collect();
    let (mut definitions, mut claims) = (String::new(), vec![]);
    for pair in paragraphs.windows(2) {
        if pair[0].ends_with(", where") {
            definitions += &format!("let {}\n", pair[1]);
        } else if pair[0].ends_with("the identity") {
            claims.push(format!("{definitions}{}", pair[1]));
        }
    }
    claims
}

/// z3 must find no values at which one of the identities fails.
fn assert_true(identities: &[String]) {
    // The only divisors in these tests are x and y.
    let negation =
        |claim: &String| judged(&format!("x, y != 0\n{claim}"), &Options::default().jobs(1).effort(1)).script;
    let scripts: Vec<String> = identities.iter().map(negation).collect();
    for (verdict, identity) in common::z3(&scripts).iter().zip(identities) {
        assert_eq!(verdict, "unsat", "{identity}");
    }
}

#[test]
fn classic_inequalities_get_the_arguments_of_a_textbook() {
    let cases: [(&str, &[&str]); 10] = [
        ("forall integer n: n^2 >= n", &["Let n be an integer", "does not lie strictly between 0 and 1"]),
        ("a^2 + b^2 + c^2 >= a*b + b*c + c*a", &["The claim follows from", "= (a - b)^2 + (a - c)^2 + (b - c)^2"]),
        (
            "forall a, b, c > 0: a/(b + c) + b/(c + a) + c/(a + b) >= 3/2",
            &["be positive real numbers", "clearing the positive denominators", "P = (a + b)*(a - b)^2"],
        ),
        ("forall x > 0: x + 1/x >= 2", &["clearing the positive denominator x,", "(x - 1)^2"]),
        (
            "forall a, b, c >= 0: a*(a - b)*(a - c) + b*(b - a)*(b - c) + c*(c - a)*(c - b) >= 0",
            &["without loss of generality that a <= b and a <= c", "Then u, v >= 0", "no term of Q is negative"],
        ),
        (
            "forall a, b, c >= 0: a^3 + b^3 + c^3 >= 3*a*b*c",
            &["geometric means for the terms of a^3 + b^3 + c^3, the claim"],
        ),
        ("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2", &["arithmetic and geometric means"]),
        ("forall a, b >= 0: (a + b)/2 >= sqrt(a*b)", &["it suffices to show", "(a - b)^2"]),
        ("abs(x + y) <= abs(x) + abs(y)", &["Suppose", "the definition of abs(x)"]),
        ("exp(x) >= 1 + x", &["Divide the domain at x = 0", "derivative"]),
    ];
    for (claim, phrases) in cases {
        let text = common::flat(&proof(claim, ProofFormat::Text));
        assert!(phrases.iter().all(|phrase| text.contains(phrase)) && !text.contains("Outline"), "{text}");
    }
}

#[test]
fn a_contradiction_cites_both_of_its_sides() {
    let text = common::flat(&proof("x >= 0; y > x; x >= 0", ProofFormat::Text));
    assert!(text.contains("x >= 0 and x < 0 we get a contradiction"), "{text}");
}

#[test]
fn variables_that_move_together_are_not_called_symmetric() {
    let claim = "forall a, b, c, x, y, z >= 0:
                 a*(a - b)*(a - c) + b*(b - a)*(b - c) + c*(c - a)*(c - b) + a*x + b*y + c*z >= 0";
    let options = options(ProofFormat::Text).techniques(&[], &["differences", "gram", "mcsat", "arrangement"]).unwrap();
    let text = common::flat(&judged(claim, &options).summary.proof.unwrap());
    assert_says(&text, &["we replace a, b, x and y by b, a, y and x", "generality that a <= b and a <= c."]);
    assert!(!text.contains("symmetric"), "{text}");
}

#[test]
fn a_relation_that_can_be_undefined_is_not_turned_into_its_opposite() {
    assert_says(&refutation("x/x != 1"), &["It is impossible that x/x != 1."]);
    assert_says(&refutation("x^2/2 < x - 1"), &["Then x^2/2 >= x - 1"]);
}

#[test]
fn a_formula_with_a_connective_has_brackets_in_a_list() {
    let text = argument("x > 1; y < 0 or y > 1; x*y^2 > 0");
    assert_says(&text, &["with x > 1 and (y < 0 or y > 1). Then", ", (y < 0 or y > 1) and"]);
}

#[test]
fn only_the_square_of_a_premise_is_called_squaring() {
    let text = argument("sqrt(2) > 1");
    assert!(!text.contains("Squaring"), "{text}");
    let text = refutation("max(2, x)^2 < sqrt(2)");
    assert_says(&text, &["Squaring sqrt(2) > max(2, x)^2 >= 0 gives max(2, x)^4 < 2."]);
    assert_eq!(text.matches("Squaring").count(), 1, "{text}");
}

#[test]
fn the_claim_declares_a_variable_that_the_proof_does_not_need() {
    assert_says(&argument("integer n; floor(n) = n"), &["Let n be an integer."]);
}

#[test]
fn different_witnesses_have_different_names() {
    let text = argument("exists x: x > a and x < 0; forall x: x > 0 => x > a");
    assert_says(&text, &["Let a and x be real numbers with x > 0", "Choose x' such that a < x' and x' < 0."]);
    let text = refutation("(exists x: x > a and x < 0) and (exists x: x < a and x > 0)");
    assert_says(&text, &["Choose x such", "Choose x' such"]);
}

#[test]
fn a_goal_whose_negation_repeats_a_hypothesis_stays_the_goal() {
    let text = argument("not (x^2 >= 0); y > 1; x^2 >= 0");
    assert_says(&text, &["with not (x^2 >= 0) and y > 1. Then x^2 >= 0"]);
}

#[test]
fn the_signs_that_are_given_for_an_identity_contradict_each_other() {
    let text = argument("3*x^2 + 2*y^2 - 2*x*y - 2*x + 2*y + 1 > 0");
    assert_says(&text, &["= (x - y - 1)^2 + 2*x^2 + y^2", "no common zero"]);
    let text = argument("forall a, b, c >= 0: a^2*b + b^2*c + c^2*a + a*b*c <= 4/27*(a + b + c)^3");
    assert!(!text.contains("the right side is nonzero"), "{text}");
}

#[test]
fn names_that_would_look_alike_differ_in_latex() {
    let document = proof("x1 > x_1; alpha > α; x1 + alpha + y2 > x_1 + α + y2", ProofFormat::Latex);
    assert_says(&document, &[r"\mathit{x1} > \mathit{x\_1}", r"\mathit{alpha} > \mathit{{\alpha}}", "y_{2}"]);
}

#[test]
fn each_displayed_identity_is_true() {
    let mut random = Random::new(33, 0, 0);
    let mut all = vec![];
    for _ in 0..24 {
        let mut form = |terms: &[&str]| {
            let terms = (0..3).map(|_| format!("({})*{}", random.pick(&[1, -1, 2, -3]), random.pick(terms)));
            format!("({})", terms.collect::<Vec<_>>().join(" + "))
        };
        let [f, g] = [form(&["x", "y", "z", "1"]), form(&["x", "y", "x*y", "z"])];
        let claims = [
            format!("{f}^2 + 2*{g}^2 >= 2*{f}*{g}"),
            format!("x, y > 0; x*{f}^2/y + y*{g}^2/x >= 0"),
            format!("x > y; z >= 0; (x - y)*{f}^2 + z*(x^2 + y^2) >= 2*x*y*z"),
            format!("x*y = z + 1; {f}^2 + x*y > z"),
        ];
        all.extend(
            judged(&random.pick(&claims), &options(ProofFormat::Text))
                .summary
                .proof
                .iter()
                .flat_map(|own| identities(own)),
        );
    }
    assert!(all.len() >= 12, "{all:?}");
    assert_true(&all);
}

#[test]
fn a_proof_that_is_too_long_gets_an_outline() {
    let text = proof("forall a, b, c, d >= 0: (a + 2*b + 3*c + 4*d)^7/(a + 1) >= a*b^6/(a + 2)", ProofFormat::Text);
    assert!(text.contains("Outline of the proof") && text.len() < 1000, "{text}");
}

#[test]
fn the_latex_document_has_the_same_argument() {
    let document = proof("forall α, x_1 > 0: α/x_1 + x_1/α >= 2", ProofFormat::Latex);
    assert!(document.starts_with("\\documentclass") && document.ends_with("\\end{proof}\n\\end{document}\n"));
    assert!(document.is_ascii() && document.contains("\\frac{\\alpha}{x_{1}}"), "{document}");
    assert!(document.contains("follows from the identity\n\\["), "{document}");
}

#[test]
fn each_check_of_a_script_gets_its_own_proof() {
    let script = "(declare-const |a b| Real) (check-sat-assuming ((let ((t |a b|)) (< (* t t) (- t 1))))) (check-sat)
                  (assert (> |a b| 1)) (assert (> 0 |a b|)) (check-sat)";
    let solve = |options: &Options| wlog::solve(Input::text("test.smt2", script), options, &mut std::io::sink());
    let text = common::watched(&options(ProofFormat::Text), solve).proof.unwrap();
    let titles: Vec<&str> = text.lines().filter(|line| line.starts_with("Check")).collect();
    assert_eq!(titles, ["Check 1", "Check 3"]);
    assert_eq!(identities(&text).len(), 1, "{text}");
    assert_true(&identities(&text));
}
