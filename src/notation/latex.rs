//! Writes a syntax tree as LaTeX for math mode. It needs the packages `amsmath` and `amssymb`.

use super::precedence::{Level, Prefix, Written};
use super::syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
use super::words::is_built_in;
use crate::algebra::Rat;
use crate::budget::deeper;
use crate::formula::{Signs, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

/// The Greek letters that LaTeX has a command for, each followed by its name. A variable named `pi` is left out, so that
/// it differs from the constant.
const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi ρrho \
                     σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
                     ΥUpsilon ΦPhi ΨPsi ΩOmega";

/// The functions that LaTeX has a command for.
const OPERATORS: &str = "arccos arcsin arctan cos cosh cot csc exp ln log max min sec sin sinh tan tanh";

/// How the names of one document are written. Names that would look alike, such as `x1` and `x_1` or `alpha` and `α`,
/// are written letter by letter.
pub struct LatexNames<'a> {
    literal: FxHashSet<&'a str>,
}

impl<'a> LatexNames<'a> {
    /// For a document with these formulas, and with these further names outside them.
    pub fn new(formulas: impl IntoIterator<Item = &'a Syntax>, others: impl IntoIterator<Item = &'a str>) -> Self {
        let mut all: FxHashSet<&str> = others.into_iter().collect();
        for tree in formulas.into_iter().flat_map(Syntax::subtrees) {
            match &tree.kind {
                SyntaxKind::Call(name, _) if is_built_in(name) => {}
                SyntaxKind::Name(name) | SyntaxKind::Call(name, _) => _ = all.insert(name),
                _ => all.extend(tree.bound_names()),
            }
        }
        let mut alike: FxHashMap<String, Vec<&str>> = FxHashMap::default();
        all.into_iter().for_each(|name| alike.entry(latex_name(name)).or_default().push(name));
        LatexNames { literal: alike.into_values().filter(|names| names.len() > 1).flatten().collect() }
    }

    pub fn of(&self, name: &str) -> String {
        let stem = name.trim_end_matches('\'');
        if self.literal.contains(name) { spelled(stem) + &name[stem.len()..] } else { latex_name(name) }
    }
}

impl Syntax {
    /// The formula for LaTeX's math mode, on one line and without `$`.
    pub fn latex(&self, names: &LatexNames) -> String {
        deeper(|| match &self.kind {
            SyntaxKind::Number(value) => number(value),
            SyntaxKind::Name(name) => names.of(name),
            SyntaxKind::Negative(term) => format!("-{}", placed(term, Level::Quotient, names)),
            SyntaxKind::Sum(terms) => {
                terms.iter().enumerate().map(|(at, term)| summand(term, at == 0, names)).collect()
            }
            SyntaxKind::Product(factors) => product(factors, names),
            SyntaxKind::Quotient(parts) => format!("\\frac{{{}}}{{{}}}", parts[0].latex(names), parts[1].latex(names)),
            SyntaxKind::Power(parts) => power(&parts[0], &parts[1], names),
            SyntaxKind::Call(name, arguments) => call(name, arguments, names),
            SyntaxKind::Root(poly, var, index) => {
                format!(
                    "\\operatorname{{root}}{}",
                    bracketed(&format!("{}, {}, {index}", poly.latex(names), names.of(var)))
                )
            }
            SyntaxKind::If(parts) => cases(parts, names),
            SyntaxKind::Truth(value) => format!("\\mathrm{{{value}}}"),
            SyntaxKind::Chain(first, links) => {
                let link = |(signs, term): &(Signs, Syntax)| {
                    format!(" {} {}", relation(*signs), placed(term, Level::Sum, names))
                };
                placed(first, Level::Sum, names) + &links.iter().map(link).collect::<String>()
            }
            SyntaxKind::Not(formula) => format!("\\lnot {}", placed(formula, Level::Word, names)),
            SyntaxKind::And(parts) => list(parts, " \\land ", Level::Literal, names),
            SyntaxKind::Or(parts) => list(parts, " \\lor ", Level::Literal, names),
            SyntaxKind::Implies(parts) => list(&parts[..], " \\Rightarrow ", Level::Literal, names),
            SyntaxKind::Equivalent(parts) => list(&parts[..], " \\Leftrightarrow ", Level::Literal, names),
            SyntaxKind::Quantified(formula) => quantified(formula, names),
        })
    }
}

fn bracketed(text: &str) -> String {
    format!("\\left({text}\\right)")
}

/// A tree in a place that needs this level.
pub fn placed(syntax: &Syntax, needed: Level, names: &LatexNames) -> String {
    if Level::of(syntax) < needed { bracketed(&syntax.latex(names)) } else { syntax.latex(names) }
}

fn list(parts: &[Syntax], separator: &str, needed: Level, names: &LatexNames) -> String {
    parts.iter().map(|part| placed(part, needed, names)).collect::<Vec<_>>().join(separator)
}

fn number(value: &Rat) -> String {
    let sign = if value.sign() < 0 { "-" } else { "" };
    if value.is_integer() {
        value.to_string()
    } else {
        format!("{sign}\\frac{{{}}}{{{}}}", value.num().abs(), value.den())
    }
}

pub fn relation(signs: Signs) -> &'static str {
    match signs {
        Signs::LE => "\\le",
        Signs::GE => "\\ge",
        Signs::NE => "\\ne",
        _ => signs.symbol(),
    }
}

/// A term of a sum, with the sign that joins it to the terms before it.
pub fn summand(term: &Syntax, is_first: bool, names: &LatexNames) -> String {
    match &term.kind {
        _ if is_first => placed(term, Level::Sum, names),
        SyntaxKind::Negative(inner) => format!(" - {}", placed(inner, Level::Quotient, names)),
        SyntaxKind::Number(value) if value.sign() < 0 => format!(" - {}", number(&value.abs())),
        _ => format!(" + {}", placed(term, Level::Quotient, names)),
    }
}

/// Factors stand side by side. A dot keeps `2 \cdot 3` from being read as 23, and a thin space sets off a long name.
fn product(factors: &[Syntax], names: &LatexNames) -> String {
    let texts: Vec<String> = factors.iter().map(|factor| placed(factor, Level::Quotient, names)).collect();
    let mut whole = texts.first().cloned().unwrap_or_default();
    for pair in texts.windows(2) {
        let needs_dot = pair[1].starts_with(|c: char| c.is_ascii_digit()) || pair[1].starts_with("\\frac");
        let has_long_name = pair.iter().any(|text| text.starts_with("\\mathit"));
        whole += match (needs_dot, has_long_name) {
            (true, _) => " \\cdot ",
            (false, true) => " \\, ",
            (false, false) => " ",
        };
        whole += &pair[1];
    }
    whole
}

fn power(base: &Syntax, exponent: &Syntax, names: &LatexNames) -> String {
    let base = placed(base, Level::Word, names);
    // A prime is a superscript already.
    let base = if base.ends_with('\'') { format!("{{{base}}}") } else { base };
    format!("{base}^{{{}}}", exponent.latex(names))
}

fn call(name: &str, arguments: &[Syntax], names: &LatexNames) -> String {
    let inner = list(arguments, ", ", Level::Binder, names);
    let function = match name {
        "pi" => return "\\pi".into(),
        "euler" => return "\\mathrm{e}".into(),
        "sqrt" => return format!("\\sqrt{{{inner}}}"),
        "abs" => return format!("\\left|{inner}\\right|"),
        "floor" => return format!("\\left\\lfloor {inner}\\right\\rfloor"),
        "ceil" => return format!("\\left\\lceil {inner}\\right\\rceil"),
        "asin" | "acos" | "atan" => format!("\\arc{}", &name[1..]),
        _ if OPERATORS.split(' ').any(|word| word == name) => format!("\\{name}"),
        _ if is_built_in(name) => format!("\\operatorname{{{name}}}"),
        _ => names.of(name),
    };
    if arguments.is_empty() { function } else { function + &bracketed(&inner) }
}

/// An `if`, and each `if` in its `else`, as the rows of one case distinction.
fn cases(mut parts: &[Syntax; 3], names: &LatexNames) -> String {
    let mut text = String::from("\\begin{cases} ");
    loop {
        text += &format!("{} & \\text{{if }} {} \\\\ ", parts[1].latex(names), parts[0].latex(names));
        let SyntaxKind::If(next) = &parts[2].kind else { break };
        parts = next;
    }
    text + &format!("{} & \\text{{otherwise}} \\end{{cases}}", parts[2].latex(names))
}

/// What follows the names of variables to give their sort. Real variables need nothing.
pub fn membership(sort: &Sort) -> &'static str {
    match sort {
        Sort::Int => " \\in \\mathbb{Z}",
        Sort::Bool => " \\in \\{\\mathrm{false}, \\mathrm{true}\\}",
        _ => "",
    }
}

fn prefix(prefix: &Prefix, names: &LatexNames) -> String {
    let symbol = match prefix.quantifier {
        Quantifier::Forall => "\\forall".into(),
        Quantifier::Exists => "\\exists".into(),
        Quantifier::Counting(signs, count) => format!("\\exists^{{{} {count}}}", relation(signs)),
    };
    let listed = |group: &[Binding]| group.iter().map(|own| names.of(&own.name)).collect::<Vec<_>>().join(", ");
    let groups: Vec<String> = prefix.groups.iter().map(|group| listed(group) + membership(&group[0].sort)).collect();
    let bound = prefix.bound.map_or(String::new(), |(signs, bound)| {
        let group = prefix.groups[0];
        let repeated = if group[0].sort == Sort::Real { String::new() } else { format!(",\\ {}", listed(group)) };
        format!("{repeated} {} {}", relation(signs), bound.latex(names))
    });
    format!("{symbol} {}{bound} \\colon ", groups.join(",\\ "))
}

fn quantified(formula: &Quantified, names: &LatexNames) -> String {
    let Written { prefixes, condition } = Written::of(formula);
    let start: String = prefixes.iter().map(|own| prefix(own, names)).collect();
    let Some(condition) = condition else { return start + &formula.body.latex(names) };
    let connective = if formula.quantifier == Quantifier::Forall { "\\Rightarrow" } else { "\\land" };
    format!(
        "{start}{} {connective} {}",
        placed(condition, Level::Literal, names),
        placed(&formula.body, Level::Literal, names)
    )
}

/// A name in math mode: `k1` is `k_{1}`, `alpha_max'` is `\alpha_{\mathit{max}}'`, and `rate` is `\mathit{rate}`.
fn latex_name(name: &str) -> String {
    let stem = name.trim_end_matches('\'');
    let primes = &name[stem.len()..];
    let is_word = |text: &str| !text.is_empty() && text.chars().all(char::is_alphanumeric);
    let at_digits = || stem.split_at(stem.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (base, subscript) = stem.split_once('_').unwrap_or_else(at_digits);
    if is_word(base) && is_word(subscript) && !base.starts_with(|c: char| c.is_ascii_digit()) {
        let is_number = subscript.chars().all(|c| c.is_ascii_digit());
        format!("{}_{{{}}}{primes}", word(base), if is_number { subscript.into() } else { word(subscript) })
    } else {
        word(stem) + primes
    }
}

/// The name of a Greek letter, which is given as itself or by that name.
pub fn greek_name(text: &str) -> Option<&'static str> {
    let mut letters = GREEK.split(' ').map(|entry| entry.split_at('α'.len_utf8()));
    letters.find(|&(letter, name)| text == letter || text == name).map(|(_, name)| name)
}

fn greek(text: &str) -> Option<String> {
    greek_name(text).map(|name| format!("\\{name}"))
}

fn word(text: &str) -> String {
    if text.len() == 1 && text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return text.into();
    }
    greek(text).unwrap_or_else(|| spelled(text))
}

fn spelled(text: &str) -> String {
    format!("\\mathit{{{}}}", text.chars().map(escaped).collect::<String>())
}

/// A character of a name. One that pdfLaTeX may not know is written as its code point.
fn escaped(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() => c.into(),
        '_' | '#' | '$' | '%' | '&' | '{' | '}' | ' ' => format!("\\{c}"),
        '\\' => "{\\backslash}".into(),
        '^' => "\\text{\\textasciicircum}".into(),
        '~' => "{\\sim}".into(),
        '-' | '\'' | '`' | '"' => format!("\\text{{{c}}}"),
        // The braces keep an operator from being spaced as one.
        _ if c.is_ascii_graphic() => format!("{{{c}}}"),
        _ => format!("{{{}}}", greek(&c.to_string()).unwrap_or_else(|| format!("\\text{{U+{:04X}}}", u32::from(c)))),
    }
}
