//! Datatypes as the checker of certificates reads them: each constructor and selector is an uninterpreted function.

use super::env::Alias;
use super::script::{Role, Script};
use super::sexp::{Sexp, Token, Tree};
use crate::Error;
use std::sync::Arc;

/// The first item of a list, or else the expression itself.
fn word(expression: Sexp<'_>) -> Sexp<'_> {
    expression.items().next().unwrap_or(expression)
}

/// The name and the constructors of each datatype of a command. `None` if one has parameters.
fn monomorphic(command: Sexp<'_>) -> Option<Vec<(Sexp<'_>, Vec<Sexp<'_>>)>> {
    let [head, first, second] = command.exactly()?;
    let all: Vec<(Sexp, Vec<Sexp>)> = if head.text() == "declare-datatype" {
        vec![(first, second.items().collect())]
    } else if first.items().next().is_none() {
        // Before SMT-LIB 2.6 the first list had the parameters, and each name led its constructors.
        second.items().map(|datatype| (word(datatype), datatype.items().skip(1).collect())).collect()
    } else if first
        .items()
        .all(|own| own.token() == Token::List && own.items().last().is_some_and(|arity| arity.text() == "0"))
    {
        first.items().zip(second.items()).map(|(name, own)| (word(name), own.items().collect())).collect()
    } else {
        return None;
    };
    all.iter().all(|(_, constructors)| constructors.first().is_none_or(|first| first.text() != "par")).then_some(all)
}

impl Script {
    /// Declares the sorts, constructors and selectors of a command. Datatypes with parameters stay another theory.
    pub(super) fn declare_datatypes(&mut self, tree: &Arc<Tree>) -> Result<(), Error> {
        let Some(all) = monomorphic(tree.root()) else {
            self.add_opaque(tree, Role::Foreign);
            return Ok(());
        };
        all.iter().try_for_each(|(name, _)| self.add_sort(tree, *name, Alias::Applied))?;
        for (name, constructors) in all {
            let datatype = self.env.sort(name)?;
            for constructor in constructors {
                let mut parameters = vec![];
                for field in constructor.items().skip(1) {
                    let [selector, sort] = field.exactly().ok_or_else(|| field.error("expected (NAME SORT)"))?;
                    let sort = self.env.sort(sort)?;
                    self.declare(tree, selector, vec![datatype.clone()], sort.clone())?;
                    parameters.push(sort);
                }
                self.declare(tree, word(constructor), parameters, datatype.clone())?;
            }
        }
        Ok(())
    }
}
