//! `define-fun-rec` and `define-funs-rec`.

use super::elaborate::{Elaborator, Fault};
use super::env::{Binding, Macro, pairs};
use super::gap::Gap;
use super::script::{Reading, Role, Script};
use super::sexp::{Sexp, Token, Tree};
use crate::Error;
use crate::algebra::Var;
use crate::budget::Budget;
use crate::formula::{Definition, Formula, Lambda, Origin, Sort, Symbol, Value};
use std::sync::Arc;

/// The name, the parameters, the sort and the body of each function.
fn signatures(command: Sexp<'_>) -> Result<Vec<[Sexp<'_>; 4]>, Error> {
    if command.head() == Some("define-fun-rec") {
        let shape = || command.error("expected (define-fun-rec NAME (PARAMETER...) SORT TERM)");
        let [_, name, parameters, sort, body] = command.exactly().ok_or_else(shape)?;
        return Ok(vec![[name, parameters, sort, body]]);
    }
    let shape =
        || command.error("expected (define-funs-rec ((NAME (PARAMETER...) SORT)...) (TERM...)), with a term for each");
    let [_, heads, bodies] = command.exactly().ok_or_else(shape)?;
    if heads.token() != Token::List || bodies.token() != Token::List || heads.items().count() != bodies.items().count()
    {
        return Err(shape());
    }
    let joined = heads.items().zip(bodies.items()).map(|(head, body)| {
        head.exactly().map(|[name, parameters, sort]| [name, parameters, sort, body]).ok_or_else(shape)
    });
    joined.collect()
}

impl Script {
    /// Declares the functions, and asserts their definitions as one axiom. What cannot be read is kept as text.
    pub(super) fn define_recursively(&mut self, tree: &Arc<Tree>, budget: &Budget) -> Result<(), Error> {
        let before = self.entries.len();
        match self.recursive_axiom(tree, budget) {
            Ok(axiom) => {
                let formula = Formula::literal(axiom, true);
                self.add_axiom(tree, Reading { formula, gap: Gap::Recursion, place: tree.root().index() });
                Ok(())
            }
            Err(fault) => {
                self.remove_names_from(before);
                if let Fault::Bad(error) = fault {
                    return Err(error);
                }
                self.keep_as_text(tree);
                Ok(())
            }
        }
    }

    fn recursive_axiom(&mut self, tree: &Arc<Tree>, budget: &Budget) -> Result<Var, Fault> {
        let mut declared = vec![];
        for [name, list, sort, body] in signatures(tree.root())? {
            let pairs = pairs(list)?;
            if pairs.is_empty() || self.env.is_polymorphic(list) || self.env.is_polymorphic(sort) {
                return Err(Fault::Foreign);
            }
            let parameters = pairs.into_iter().map(|(name, sort)| Ok((name.to_string(), self.env.sort(sort)?)));
            let parameters: Vec<(String, Sort)> = parameters.collect::<Result<_, Error>>()?;
            let (name, sort, id) = (self.unused(name)?, self.env.sort(sort)?, self.new_function_number());
            let sorts = parameters.iter().map(|(_, sort)| sort.clone()).collect();
            let symbol = Arc::new(Symbol {
                name: name.into(),
                parameters: sorts,
                sort: sort.clone(),
                origin: Origin::Recursive(id),
            });
            self.add(tree, name, Binding::Symbol(symbol.clone()), Role::Foreign);
            declared.push((symbol, Arc::new(Macro { id, parameters, sort, source: tree.clone(), body: body.index() })));
        }
        let mut functions = vec![];
        for (symbol, text) in declared {
            let parameters: Vec<Var> =
                text.parameters.iter().map(|(name, sort)| self.env.store.bound_variable(name, sort)).collect();
            let arguments = parameters.iter().map(|&var| Value::of(var)).collect();
            let (body, _) = Elaborator::new(&mut self.env, budget).call(&text, self.entries.len(), arguments)?;
            functions.push((symbol, Lambda { parameters, body }));
        }
        Ok(self.env.store.define(Definition::Recursive(functions.into()))?)
    }
}
