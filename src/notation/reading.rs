//! A text that has been parsed and translated.

use super::document::Document;
use super::parser::parse;
use super::source::{Source, line_ends};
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

    /// The commands of [`Notation::script`], with each assertion on the line of its formula. So a message that names a
    /// line of this script is right for the user's text.
    pub fn aligned_script(&self) -> String {
        let Translation { declarations, assertions, objectives, .. } = &self.translation;
        let Document { source, formulas, .. } = &self.document;
        let mut script = (self.translator.logic() + declarations)
            .replace(")\n(declare-const ", ")(declare-const ")
            .trim_end()
            .to_string();
        let mut passed = 0;
        for (formula, assertion) in formulas.iter().zip(assertions) {
            script += &"\n".repeat(line_ends(&source.text[passed..formula.span.start]));
            script += &format!("(assert {assertion})");
            passed = formula.span.start;
        }
        let (assertions, objectives) = (assertions[formulas.len()..].to_vec(), objectives.clone());
        let rest = Translation { assertions, objectives, ..Translation::default() };
        format!("{script}{}(check-sat)\n", rest.commands())
    }
}
