//! Numbered roots, in terms of ordinary quantifiers.

use super::piece::{Piece, connected, quoted_symbol};
use super::translator::{Translated, Translator};
use crate::formula::{Signs, Sort};
use crate::notation::syntax::{Binding, Syntax};
use std::ops::Range;
use std::sync::Arc;

impl Translator {
    /// `root(polynomial, variable, index)` is a new variable, which the enclosing relation binds existentially. Its
    /// guard says that it is a root with exactly `index - 1` roots below it. No number satisfies that if the polynomial
    /// vanishes identically.
    pub(super) fn numbered_root(
        &mut self,
        polynomial: &Syntax,
        variable: &Arc<str>,
        index: usize,
        span: &Range<usize>,
    ) -> Translated {
        let (variables, vanishes) = self.scoped(&[Binding { name: variable.clone(), sort: Sort::Real }], |this| {
            let start = this.start_relation();
            let value = this.term(polynomial)?;
            let equation = Piece::formula(value.compared(Signs::EQ, 0)).needing([value]);
            Ok(this.end_relation(start, equation).text)
        })?;
        let root = Piece::new(quoted_symbol(&self.made_up("root")), Sort::Real);
        let (x, r) = (&variables[0].text, &root.text);
        let below = self.counted(&variables, &format!("(and (< {x} {r}) {vanishes})"), Signs::EQ, index - 1, span)?;
        self.expand_by(2 * vanishes.len(), span)?;
        let guard = connected("and", [format!("(let (({x} {r})) {vanishes})"), below]);
        self.frame.roots.push(root.clone());
        Ok(Piece { guards: vec![guard], ..root })
    }
}
