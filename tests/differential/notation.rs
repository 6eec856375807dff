//! A formula in mathematical notation, and what the manual says that this text means.

use crate::term::{Head, Term, apply, ratio, sort, whole};

/// How tightly a text binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Quantifier,
    Implication,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Word,
}

/// The functions that are written as calls, with their names in the notation.
fn function(operator: &'static str) -> Option<&'static str> {
    match operator {
        "to_int" => Some("floor"),
        "f" | "g" | "h" | "q" => None,
        name => name.starts_with(char::is_alphabetic).then_some(name),
    }
}

fn placed(term: &Term, needed: Level) -> Option<String> {
    let (text, level) = text(term)?;
    Some(if level < needed { format!("({text})") } else { text })
}

/// The text with as few brackets as the precedences allow. There is none for `let` and for declared functions.
fn text(term: &Term) -> Option<(String, Level)> {
    let joined = |sign: &str, first: Level, others: Level, level: Level| {
        let needs = std::iter::once(first).chain(std::iter::repeat(others));
        let parts = term.operands().iter().zip(needs).map(|(operand, needed)| placed(operand, needed));
        Some((parts.collect::<Option<Vec<_>>>()?.join(sign), level))
    };
    let (operator, operands) = match term {
        Term::Number(number) if *number < ratio(0, 1) => return Some((number.to_string(), Level::Sum)),
        Term::Number(number) => {
            return Some((number.to_string(), if number.is_integer() { Level::Word } else { Level::Product }));
        }
        Term::Var(name) => return Some((name.to_string(), Level::Word)),
        Term::Apply(Head::Bind(quantifier, block), body) => {
            let names: Vec<String> = block.iter().map(|name| declaration(name)).collect();
            return Some((format!("{quantifier} {}: {}", names.join(", "), text(&body[0])?.0), Level::Quantifier));
        }
        Term::Apply(Head::Operator(operator), operands) => (*operator, &operands[..]),
        Term::Verbatim(_) | Term::Apply(Head::Let(_), _) => return None,
    };
    match (operator, operands) {
        (_, []) => Some((operator.into(), Level::Word)),
        ("to_real", [only]) => text(only),
        ("is_int", [only]) => Some((format!("{} in ℤ", placed(only, Level::Sum)?), Level::Relation)),
        ("not", [only]) => Some((format!("not {}", placed(only, Level::Not)?), Level::Not)),
        ("-", [only]) => Some((format!("-{}", placed(only, Level::Power)?), Level::Sum)),
        ("and", _) => joined(" and ", Level::And, Level::And, Level::And),
        ("or", _) => joined(" or ", Level::Or, Level::Or, Level::Or),
        ("=>", _) => joined(" => ", Level::Or, Level::Implication, Level::Implication),
        ("=", [first, _]) if first.is_boolean() => joined(" <=> ", Level::Or, Level::Or, Level::Quantifier),
        ("xor", [_, _]) => text(&apply("=", operands.to_vec()).negated()),
        ("distinct", [_, _]) => joined(" != ", Level::Sum, Level::Sum, Level::Relation),
        ("xor" | "distinct", _) => None,
        ("<" | "<=" | "=" | ">=" | ">", _) => joined(&format!(" {operator} "), Level::Sum, Level::Sum, Level::Relation),
        ("+" | "-", _) => joined(&format!(" {operator} "), Level::Sum, Level::Product, Level::Sum),
        ("*" | "/", _) => joined(operator, Level::Product, Level::Power, Level::Product),
        ("^", _) => joined("^", Level::Word, Level::Word, Level::Power),
        ("ite", [condition, first, second]) => {
            let [condition, first, second] = [condition, first, second].map(|part| placed(part, Level::Sum));
            Some((format!("(if {} then {} else {})", condition?, first?, second?), Level::Word))
        }
        _ => Some((
            format!("{}({})", function(operator)?, joined(", ", Level::Sum, Level::Sum, Level::Word)?.0),
            Level::Word,
        )),
    }
}

fn declaration(name: &'static str) -> String {
    let word = match sort(name) {
        "Bool" => "boolean",
        "Int" => "integer",
        _ => "real",
    };
    format!("{word} {name}")
}

/// The declarations and the formula, if the notation can say it.
pub fn written(formula: &Term) -> Option<String> {
    let names: std::collections::BTreeSet<_> = formula.free().into_iter().collect();
    let declarations: String = names.into_iter().map(|name| declaration(name) + "\n").collect();
    (!has_other_power(formula)).then_some(declarations + &text(formula)?.0 + "\n")
}

/// The notation gives `x^y` a larger domain if `y` is whole, so only powers with a proper fraction are compared.
fn has_other_power(term: &Term) -> bool {
    let is_fraction = |exponent: &Term| matches!(exponent, Term::Number(number) if !number.is_integer());
    matches!(term, Term::Apply(Head::Operator("^"), operands) if !is_fraction(&operands[1]))
        || term.operands().iter().any(has_other_power)
}

/// The conditions under which a term whose relations are guarded is defined.
fn domain(term: &Term) -> Vec<Term> {
    let Term::Apply(Head::Operator(operator), operands) = term else { return vec![] };
    let compared = |relation, term: &Term| apply(relation, [term.clone(), whole(0)]);
    let between = |relation, term: &Term| apply(relation, [whole(-1), term.clone(), whole(1)]);
    let own = match (*operator, &operands[..]) {
        ("ite", [condition, first, second]) => {
            return vec![apply("ite", [condition.clone(), apply("and", domain(first)), apply("and", domain(second))])];
        }
        ("/" | "div" | "mod", [_, divisors @ ..]) => divisors.iter().map(|own| compared("distinct", own)).collect(),
        ("^", [base, Term::Number(exponent)]) if *exponent < ratio(0, 1) => vec![compared(">", base)],
        ("sqrt" | "^", [base, ..]) => vec![compared(">=", base)],
        ("log", [only]) => vec![compared(">", only)],
        ("tan" | "sec", _) => vec![compared("distinct", &apply("cos", operands.clone()))],
        ("cot" | "csc", _) => vec![compared("distinct", &apply("sin", operands.clone()))],
        ("asin" | "acos", [only]) => vec![between("<=", only)],
        ("atanh", [only]) => vec![between("<", only)],
        ("acosh", [only]) => vec![apply(">=", [only.clone(), whole(1)])],
        ("atan2", _) => vec![apply("or", operands.iter().map(|own| compared("distinct", own)))],
        _ => vec![],
    };
    operands.iter().flat_map(domain).chain(own).collect()
}

/// The meaning of the text in SMT-LIB: each link of a chain is false where one of its terms is undefined.
pub fn guarded(term: &Term) -> Term {
    let Term::Apply(head, operands) = term else { return term.clone() };
    let operands: Vec<Term> = operands.iter().map(guarded).collect();
    let is_relation = term.is_boolean() && operands.first().is_some_and(|first| !first.is_boolean());
    let whole = Term::Apply(head.clone(), operands.clone());
    if is_relation { apply("and", operands.iter().flat_map(domain).chain([whole])) } else { whole }
}
