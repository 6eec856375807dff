//! A translated term or formula, and the functions that write SMT-LIB text.

use crate::algebra::Rat;
use crate::formula::{Signs, Sort};

/// The SMT-LIB commands, which are symbols only between bars. Those with a hyphen always get bars.
const COMMANDS: &str = "assert echo exit pop push reset include simplify BINARY DECIMAL HEXADECIMAL NUMERAL STRING";

#[derive(Clone)]
pub struct Piece {
    pub text: String,
    /// Real, Int or Bool.
    pub sort: Sort,
    /// The value, if it is a rational number that the translation has computed.
    pub constant: Option<Rat>,
    /// The term is defined exactly where all these formulas hold. A formula has none.
    pub guards: Vec<String>,
}

impl Piece {
    pub fn new(text: String, sort: Sort) -> Piece {
        Piece { text, sort, constant: None, guards: vec![] }
    }

    pub fn formula(text: String) -> Piece {
        Piece::new(text, Sort::Bool)
    }

    /// A whole number has the sort Int, and [`Piece::text_as`] writes it as a real where one is needed.
    pub fn number(value: Rat) -> Piece {
        let sort = if value.is_integer() { Sort::Int } else { Sort::Real };
        Piece { text: numeral(&value, &sort), sort, constant: Some(value), guards: vec![] }
    }

    /// The term, defined only where the operands are.
    pub fn needing(mut self, operands: impl IntoIterator<Item = Piece>) -> Piece {
        let mut guards: Vec<String> = operands.into_iter().flat_map(|operand| operand.guards).collect();
        guards.append(&mut self.guards);
        Piece { guards, ..self }
    }

    /// The text for a place that needs this sort, which is the term's own or Real.
    pub fn text_as(&self, sort: &Sort) -> String {
        match &self.constant {
            _ if *sort == self.sort => self.text.clone(),
            Some(value) => numeral(value, sort),
            None => format!("(to_real {})", self.text),
        }
    }

    pub fn real(&self) -> String {
        self.text_as(&Sort::Real)
    }

    /// The formula that compares the term with a whole number.
    pub fn compared(&self, signs: Signs, bound: i64) -> String {
        match &self.constant {
            Some(value) => signs.contains((value - &Rat::from(bound)).sign()).to_string(),
            None => relation(signs, &self.text, &numeral(&bound.into(), &self.sort)),
        }
    }
}

/// The sort in which the pieces can be combined.
pub fn common_sort<'a>(pieces: impl IntoIterator<Item = &'a Piece>) -> Sort {
    let mut sorts = pieces.into_iter().map(|piece| &piece.sort);
    sorts.find(|&sort| *sort != Sort::Int).unwrap_or(&Sort::Int).clone()
}

pub fn numeral(value: &Rat, sort: &Sort) -> String {
    let suffix = if *sort == Sort::Real { ".0" } else { "" };
    let magnitude = match value.is_integer() {
        true => format!("{}{suffix}", value.num().abs()),
        false => format!("(/ {}.0 {}.0)", value.num().abs(), value.den()),
    };
    if value.sign() < 0 { format!("(- {magnitude})") } else { magnitude }
}

pub fn relation(signs: Signs, left: &str, right: &str) -> String {
    match signs {
        Signs::NE => format!("(not (= {left} {right}))"),
        _ => format!("({} {left} {right})", signs.symbol()),
    }
}

/// `and` or `or` of any number of formulas, without repetitions.
pub fn connected(operator: &str, parts: impl IntoIterator<Item = String>) -> String {
    let neutral = (operator == "and").to_string();
    let parts: Vec<String> = parts.into_iter().collect();
    let mut seen = rustc_hash::FxHashSet::default();
    let kept: Vec<&str> =
        parts.iter().map(String::as_str).filter(|&part| part != neutral && seen.insert(part)).collect();
    match kept[..] {
        [] => neutral,
        [only] => only.into(),
        _ => format!("({operator} {})", kept.join(" ")),
    }
}

pub fn sort_text(sort: &Sort) -> &'static str {
    match sort {
        Sort::Bool => "Bool",
        Sort::Int => "Int",
        _ => "Real",
    }
}

/// `forall` or `exists` over any number of variables.
pub fn bound(quantifier: &str, variables: &[Piece], body: String) -> String {
    let pairs: Vec<String> = variables.iter().map(|own| format!("({} {})", own.text, sort_text(&own.sort))).collect();
    if pairs.is_empty() { body } else { format!("({quantifier} ({}) {body})", pairs.join(" ")) }
}

/// The body within a `let` for each pair of a symbol and a text. A text may use the earlier symbols.
pub fn with_lets(lets: &[(String, String)], body: &str) -> String {
    let opening: String = lets.iter().map(|(symbol, text)| format!("(let (({symbol} {text})) ")).collect();
    format!("{opening}{body}{}", ")".repeat(lets.len()))
}

/// A symbol as it is written in a script.
pub fn quoted_symbol(symbol: &str) -> String {
    let is_simple = symbol.starts_with(|c: char| c.is_ascii_alphabetic())
        && symbol.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '!')
        && !COMMANDS.split(' ').any(|command| command == symbol);
    if is_simple { symbol.into() } else { format!("|{symbol}|") }
}
