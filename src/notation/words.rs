//! The words that the notation reserves, and the quoting of names.

use std::borrow::Cow;

const KEYWORDS: &str = "and at boolean else exactly exists false forall if integer least let maximize minimize most \
                        not or real subject then to true where";

/// The built-in functions and constants.
const FUNCTIONS: &str = "abs acos acosh acot acsc arccos arccot arccsc arcsec arcsin arctan asec asin asinh atan atan2 \
                         atanh ceil cos cosh cot csc div euler exp floor ln log max min mod pi root sec sin sinh sqrt \
                         tan tanh";

pub fn is_built_in(name: &str) -> bool {
    FUNCTIONS.split(' ').any(|word| word == name)
}

/// Whether the name can be written without backquotes.
fn is_plain(name: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphabetic() || (matches!(c, 'α'..='ω' | 'Α'..='Ω') && c != 'π');
    let stem = name.trim_end_matches('\'');
    stem.starts_with(is_letter)
        && stem.chars().all(|c| is_letter(c) || c.is_ascii_digit() || c == '_')
        && !is_built_in(name)
        && !KEYWORDS.split(' ').any(|word| word == name)
}

/// The name as it is written: in backquotes if it is reserved or is no plain identifier.
pub fn quoted(name: &str) -> Cow<'_, str> {
    if is_plain(name) { name.into() } else { format!("`{}`", name.replace('`', "``")).into() }
}
