//! The words of the notation, the characters of a name, and the SMT-LIB symbol that stands for a name.

use crate::formula::Transcendental;
use std::borrow::Cow;
use std::ops::RangeInclusive;

/// Each keyword, followed by its other spellings.
const KEYWORDS: [&[&str]; 19] = [
    &["and", "AND"],
    &["or", "OR"],
    &["not", "NOT"],
    &["=>", "implies"],
    &["<=>", "iff"],
    &["true", "True"],
    &["false", "False"],
    &["forall"],
    &["exists"],
    &["in"],
    &["if"],
    &["then"],
    &["else"],
    &["let"],
    &["where"],
    &["maximize", "maximise"],
    &["minimize", "minimise"],
    &["pi", "Pi", "PI"],
    &["euler"],
];

/// The words that are keywords only before certain others. They can be names, and are then printed in backquotes.
const CONTEXTUAL: &str = "at boolean exactly integer least most real subject to";

/// The built-in functions that are not transcendental, with their numbers of arguments.
const FUNCTIONS: [(&str, RangeInclusive<usize>); 10] = [
    ("sqrt", 1..=1),
    ("cbrt", 1..=1),
    ("abs", 1..=1),
    ("floor", 1..=1),
    ("ceil", 1..=1),
    ("min", 1..=usize::MAX),
    ("max", 1..=usize::MAX),
    ("div", 2..=2),
    ("mod", 2..=2),
    ("root", 3..=3),
];

/// The words, other than the built-in functions, that a script cannot declare for wlog, z3, cvc5 or Yices.
const SMT_WORDS: &str = "and or not xor implies iff ite distinct true false let forall exists match as par _ to_real \
    to_int is_int rem divisible select store concat bag tuple is update";

pub fn keyword(word: &str) -> Option<&'static str> {
    KEYWORDS.iter().find(|spellings| spellings.contains(&word)).map(|spellings| spellings[0])
}

/// The name and the numbers of arguments of a built-in function or constant.
pub fn built_in(word: &str) -> Option<(&'static str, RangeInclusive<usize>)> {
    let transcendental = || Transcendental::named(word).map(|own| (own.name(), own.arity..=own.arity));
    FUNCTIONS.into_iter().find(|(name, _)| *name == word).or_else(transcendental)
}

pub fn is_built_in(word: &str) -> bool {
    built_in(word).is_some()
}

/// The ordinary character for one that word processors and typeset pages use in its place.
pub fn ordinary(c: char) -> char {
    let shifted = |base: char, offset: u32| char::from_u32(u32::from(base) + offset).unwrap_or(c);
    match c {
        // The mathematical alphabets, such as italic and bold, each have 26 capital and 26 small letters.
        '\u{1D400}'..='\u{1D6A3}' => match (u32::from(c) - 0x1D400) % 52 {
            capital @ ..26 => shifted('A', capital),
            small => shifted('a', small - 26),
        },
        '\u{1D6FC}'..='\u{1D714}' => shifted('α', u32::from(c) - 0x1D6FC),
        // The full-width forms.
        '\u{FF01}'..='\u{FF5E}' => shifted('!', u32::from(c) - 0xFF01),
        'ℎ' => 'h',
        '\u{B5}' => 'μ',
        '−' | '–' | '‐' | '‑' | '‒' => '-',
        '′' | '’' => '\'',
        _ => c,
    }
}

/// The character that a superscript raises.
pub fn lowered(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᵐˣʸᵗ".chars().zip("0123456789+-()nikmxyt".chars()).find(|pair| pair.0 == c).map(|pair| pair.1)
}

pub fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic() && lowered(c).is_none() && !"πℤℝℕℚℂºªˆ".contains(c)
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '₀'..='₉' | '\u{300}'..='\u{36F}')
}

/// Whether the name reads as itself without backquotes.
fn is_plain(name: &str) -> bool {
    let stem = name.trim_end_matches('\'');
    let has_shape = stem.starts_with(starts_name) && stem.chars().all(|c| continues_name(c) && ordinary(c) == c);
    has_shape && keyword(name).is_none() && !is_built_in(name) && !CONTEXTUAL.split(' ').any(|word| word == name)
}

/// The name as it is written: in backquotes if it is reserved or is no plain identifier.
pub fn quoted(name: &str) -> Cow<'_, str> {
    if is_plain(name) { name.into() } else { format!("`{}`", name.replace('`', "``")).into() }
}

/// The SMT-LIB symbol, without bars, that stands for a name of the notation. It is the name itself if a script can
/// declare that, and otherwise the name in backquotes, with `%` escapes for what no symbol can hold. Only the symbols
/// that the translation makes up have a `!` outside backquotes.
pub fn symbol_for(name: &str) -> String {
    let is_free = built_in(name).is_none() && !SMT_WORDS.split_whitespace().any(|word| word == name);
    if is_free && name.starts_with(starts_name) && !name.contains(['|', '\\', '!']) {
        return name.into();
    }
    format!("`{}`", name.replace('%', "%25").replace('|', "%7C").replace('\\', "%5C"))
}

/// The inverse of [`symbol_for`]. Any other symbol is its own name.
pub fn name_for(symbol: &str) -> String {
    let inside = symbol.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
    let name = inside.map(|inside| inside.replace("%5C", "\\").replace("%7C", "|").replace("%25", "%"));
    name.filter(|name| symbol_for(name) == symbol).unwrap_or_else(|| symbol.into())
}
