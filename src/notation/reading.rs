//! A text that has been parsed and translated.

use super::document::Document;
use super::parser::parse;
use super::source::Source;
use super::translation::{Translation, Translator};
use crate::Error;

pub struct Notation {
    /// The statements as the user wrote them.
    pub document: Document,
    pub translation: Translation,
    /// The constants and definitions of this text and the earlier ones.
    pub translator: Translator,
}

impl Notation {
    /// Reads a text over the names that `translator` knows. `name` stands for the text in messages.
    pub fn read(name: &str, text: String, mut translator: Translator) -> Result<Notation, Error> {
        let document = parse(Source { name: name.into(), text }, translator.variable_names())?;
        let translation = translator.translate(&document)?;
        Ok(Notation { document, translation, translator })
    }

    /// The script that checks the conjunction of the formulas, and optimises the objectives.
    pub fn script(&self) -> String {
        format!("{}{}(check-sat)\n", self.translator.logic(), self.translation.commands())
    }
}
