//! Elaboration beyond the core and real theories: common solver extensions, integers, uninterpreted functions and
//! arrays. Any other term is abstracted.

use super::elaborate::{Elaborated, Elaborator, Fault, arity};
use super::env::Typed;
use super::gap::Gap;
use super::names::labels;
use super::sexp::{Sexp, is_negative_number};
use super::values::{read_value, standard_reply};
use crate::algebra::{Poly, Rat};
use crate::formula::{Definition, Formula, Origin, Signs, Sort, Symbol, Term, TermStore, Transcendental, Value};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The names that have a meaning here unless the script gives them one.
pub const EXTENSIONS: &str = "implies iff to_real abs min max ^ sqrt to_int is_int div mod select store root-obj \
    root-of-with-interval root-of-with-ordering";
/// The greatest numerator or denominator of the exponent of a root. Any other power is expressed by `exp` and `log`.
pub const MAX_ROOT: i64 = 64;
/// Abstracted terms with the same text share a variable if the text has at most this many bytes. Storing the texts of
/// longer, nested terms would fill the memory.
const MAX_SHARED_TEXT: usize = 2000;
/// The most `store`s that a `select` looks through.
const MAX_STORES: usize = 16;

/// Symbols of the other standard theories and of common solver extensions.
fn is_theory_symbol(name: &str) -> bool {
    const PREFIXES: &str = "bv str. re. fp seq. set. bag. int. real. sep. ff. rel. tuple round";
    const NAMES: &str = "rem divisible select store concat RNE RNA RTP RTN RTZ int2bv nat2bv ubv_to_int \
        sbv_to_int div0 mod0 /0 iand eqrange witness";
    PREFIXES.split(' ').any(|prefix| name.starts_with(prefix)) || NAMES.split_whitespace().any(|known| known == name)
}

/// Whether this is the name of a transcendental function, or a power whose exponent is not a whole numeral. It looks at
/// the text alone, so the name may be one that the script declares.
pub fn is_transcendental_word(term: Sexp) -> bool {
    let is_numeral = |text: &str| text.trim_end_matches(".0").bytes().all(|byte| byte.is_ascii_digit());
    match term.symbol() {
        // Most names are ruled out without a search, since those of the functions have no digit other than a final 2.
        Some(name) => {
            let has_shape = name.trim_end_matches('2').bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'.');
            name.len() > 1 && has_shape && Transcendental::named(name).is_some()
        }
        None => term.head() == Some("^") && term.items().nth(2).is_some_and(|exponent| !is_numeral(exponent.text())),
    }
}

/// Whether a name may mean something to wlog or a solver without a declaration.
pub fn is_built_in(name: &str) -> bool {
    const RARE: &str = "bag char is update piand pto sep wand to_fp";
    is_theory_symbol(name)
        || is_negative_number(name)
        || Transcendental::named(name).is_some()
        || EXTENSIONS.split_whitespace().chain(RARE.split(' ')).any(|known| known == name)
}

impl<'text> Elaborator<'_, 'text> {
    /// Fails with "not declared", unless the undeclared symbol may belong to another theory.
    pub(super) fn may_be_foreign(&self, symbol: Sexp) -> Elaborated<()> {
        // No list of theory symbols is complete. So once a term has used another theory, any unknown name may be a
        // theory symbol too.
        let is_foreign = is_theory_symbol(symbol.unquoted()) || self.gap.0 >= Gap::Theory;
        if self.env.has_unlisted_symbols() || (self.env.real_logic().is_none() && is_foreign) {
            return Ok(());
        }
        Err(symbol.error(format!("{} is not declared", symbol.text())).into())
    }

    /// An application of a name that the script has not declared.
    pub(super) fn extension(
        &mut self,
        term: Sexp<'text>,
        head: Sexp<'text>,
        args: &[Sexp<'text>],
    ) -> Elaborated<Typed> {
        let arity = |least: usize, most: usize| arity(head, args.len(), least, most);
        let mut sort = Sort::Int;
        match head.unquoted() {
            "implies" => {
                arity(2, usize::MAX)?;
                self.connective("=>", args)
            }
            "iff" => {
                arity(2, 2)?;
                let [a, b] = [self.side(args[0])?, self.side(args[1])?];
                Ok(Typed::formula(self.env.store.iff(&a, &b)))
            }
            "to_real" => {
                arity(1, 1)?;
                Ok(Typed::number(self.number(args[0], &mut sort)?, Sort::Real))
            }
            "abs" => {
                arity(1, 1)?;
                let value = self.number(args[0], &mut sort)?;
                let negative = self.env.store.compare(&value, &Term::Poly(Poly::zero()), Signs::LT)?;
                Ok(Typed::number(self.env.store.ite(&negative, TermStore::negative(&value)?, value)?, sort))
            }
            name @ ("min" | "max") => {
                arity(1, usize::MAX)?;
                self.note(Gap::Extension, term);
                self.extreme(if name == "min" { Signs::LE } else { Signs::GE }, args)
            }
            name @ ("^" | "pow") => {
                arity(2, 2)?;
                self.power(term, name, args[0], args[1])
            }
            "sqrt" => {
                arity(1, 1)?;
                self.note(Gap::Extension, term);
                let base = self.number(args[0], &mut sort)?;
                Ok(Typed::number(self.env.store.root(&base, &Rat::ratio(1, 2), true)?, Sort::Real))
            }
            "root-obj" | "root-of-with-interval" | "root-of-with-ordering" => self.algebraic(term),
            name @ ("to_int" | "is_int") => {
                arity(1, 1)?;
                self.note(Gap::Integer, term);
                let value = self.number(args[0], &mut sort)?;
                let floor = self.env.store.floor(&value)?;
                if name == "to_int" {
                    return Ok(Typed::number(floor, Sort::Int));
                }
                Ok(Typed::formula(self.env.store.compare(&floor, &value, Signs::EQ)?))
            }
            name @ ("div" | "mod") if args.len() == 2 => {
                self.note(Gap::Integer, term);
                let mut dividend = self.number(args[0], &mut sort)?;
                let mut divisor = self.number(args[1], &mut sort)?;
                if sort == Sort::Real {
                    return Err(Fault::Foreign);
                }
                // An operand of unknown sort may be a Real, which z3 rounds down.
                if sort == Sort::Unknown {
                    dividend = self.env.store.floor(&dividend)?;
                    divisor = self.env.store.floor(&divisor)?;
                }
                let store = &mut self.env.store;
                let result = if name == "div" {
                    store.integer_quotient(dividend, divisor)
                } else {
                    store.remainder(dividend, divisor)
                };
                Ok(Typed::number(result?, Sort::Int))
            }
            "div" | "mod" => Err(Fault::Foreign),
            name => match Transcendental::named(name).filter(|function| function.arity > 0) {
                Some(function) => {
                    arity(function.arity, function.arity)?;
                    let arguments = args.iter().map(|&arg| self.number(arg, &mut sort)).collect::<Elaborated<_>>()?;
                    self.transcendental(term, function, arguments)
                }
                None => self.may_be_foreign(head).and_then(|()| self.theory_function(term, head, args)),
            },
        }
    }

    /// A name that the script has not declared, without arguments.
    pub(super) fn undeclared_constant(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        match Transcendental::named(term.unquoted()).filter(|constant| constant.arity == 0) {
            Some(constant) => self.transcendental(term, constant, vec![]),
            None => self.may_be_foreign(term).and_then(|()| self.abstracted_term(term)),
        }
    }

    fn transcendental(&mut self, term: Sexp, function: Transcendental, arguments: Vec<Term>) -> Elaborated<Typed> {
        self.note(Gap::Transcendental, term);
        Ok(Typed::number(self.env.store.transcendental(function, arguments)?, Sort::Real))
    }

    /// An operand of `iff`. z3 reads that as `=`, so one of unknown sort may be a number.
    fn side(&mut self, term: Sexp<'text>) -> Elaborated<Formula> {
        let typed = self.value(term)?;
        let is_unknown = typed.sort == Sort::Unknown;
        match self.coerced(typed, &Sort::Bool, term)? {
            Value::Bool(formula) if !is_unknown => Ok(formula),
            _ => Err(Fault::Foreign),
        }
    }

    fn extreme(&mut self, signs: Signs, args: &[Sexp<'text>]) -> Elaborated<Typed> {
        let mut sort = Sort::Int;
        let mut best = self.number(args[0], &mut sort)?;
        for &arg in &args[1..] {
            let next = self.number(arg, &mut sort)?;
            let stays = self.env.store.compare(&best, &next, signs)?;
            best = self.env.store.ite(&stays, best, next)?;
        }
        Ok(Typed::number(best, sort))
    }

    fn power(&mut self, term: Sexp, name: &str, base: Sexp<'text>, exponent: Sexp<'text>) -> Elaborated<Typed> {
        let mut sort = if name == "pow" { Sort::Real } else { Sort::Int };
        let base = self.number(base, &mut sort)?;
        let exponent = self.number(exponent, &mut sort)?;
        let constant = if let Term::Poly(poly) = &exponent { poly.as_constant() } else { None };
        let parts = constant.as_ref().and_then(|value| value.num().small().zip(value.den().small()));
        if name == "pow" {
            self.note(Gap::Extension, term);
        }
        match parts {
            Some((whole @ 1.., 1)) => {
                let whole = u32::try_from(whole).map_err(|_| Fault::Foreign)?;
                Ok(Typed::number(self.env.store.power(base, whole)?, sort))
            }
            // Among integers, z3 does not take a negative exponent for the reciprocal.
            _ if sort != Sort::Real => Err(Fault::Foreign),
            Some((numerator, denominator @ ..=MAX_ROOT)) if (-MAX_ROOT..=MAX_ROOT).contains(&numerator) => {
                self.note(Gap::Extension, term);
                Ok(Typed::number(self.env.store.root(&base, &Rat::ratio(numerator, denominator), false)?, sort))
            }
            _ => self.transcendental(term, Transcendental::named(name).ok_or(Fault::Foreign)?, vec![base, exponent]),
        }
    }

    /// An algebraic number, in any of the forms that solvers print in models.
    pub(super) fn algebraic(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        let value = standard_reply(term.text()).and_then(|tree| read_value(tree.root(), self.budget));
        self.budget.check()?;
        // The checker of certificates does not read such a number, even if it is rational.
        self.note(if self.env.store.is_verbatim { Gap::Theory } else { Gap::Extension }, term);
        let number = self.env.store.number(value.ok_or(Fault::Foreign)?, self.budget)?;
        Ok(Typed::number(Term::Poly(number), Sort::Real))
    }

    pub(super) fn declared_function(
        &mut self,
        term: Sexp<'text>,
        symbol: &Arc<Symbol>,
        args: &[Sexp<'text>],
    ) -> Elaborated<Typed> {
        self.note(Gap::Uninterpreted.max(Gap::of(&symbol.sort)), term);
        let values = args.iter().zip(&symbol.parameters).map(|(&arg, sort)| self.of_sort(arg, sort));
        let values = values.collect::<Elaborated<_>>()?;
        Ok(Typed { value: self.env.store.apply(symbol, values)?, sort: symbol.sort.clone() })
    }

    /// An application of a symbol of another theory. It is treated as an uninterpreted function, except for `select`
    /// and `store`.
    pub(super) fn theory_function(&mut self, term: Sexp, head: Sexp<'text>, args: &[Sexp<'text>]) -> Elaborated<Typed> {
        self.note(Gap::Theory, term);
        // What does not read as a term may be part of another theory's syntax.
        let read = args.iter().map(|&arg| match self.value(arg) {
            Err(Fault::Bad(_)) => Err(Fault::Foreign),
            other => other,
        });
        let read = read.collect::<Elaborated<Vec<Typed>>>()?;
        let name = head.symbol().unwrap_or(head.text());
        let is_standard = !self.is_declared(name);
        match (name, &read[..]) {
            ("select", [Typed { value, sort: Sort::Array(sorts) }, index]) if is_standard => {
                let index = self.coerced(index.clone(), &sorts[0], args[1])?;
                self.select(value, sorts, index, MAX_STORES)
            }
            ("store", [Typed { value, sort: Sort::Array(sorts) }, index, cell]) if is_standard => {
                let index = self.coerced(index.clone(), &sorts[0], args[1])?;
                let cell = self.coerced(cell.clone(), &sorts[1], args[2])?;
                let value = self.env.store.apply(&store_symbol(sorts), vec![value.clone(), index, cell])?;
                Ok(Typed { value, sort: Sort::Array(sorts.clone()) })
            }
            _ => self.opaque(name, read, Origin::Theory),
        }
    }

    /// Translates `select` by the read-over-write axiom, through at most `stores` nested stores:
    /// `(select (store a i v) j)` is `(ite (= j i) v (select a j))`.
    fn select(&mut self, array: &Value, sorts: &Arc<[Sort; 2]>, index: Value, stores: usize) -> Elaborated<Typed> {
        let index = self.env.store.flat(index)?;
        let [index_sort, sort] = (**sorts).clone();
        let definition = array.as_poly().and_then(Poly::as_var).and_then(|var| self.env.store.definition(var));
        if let Some(Definition::Apply(symbol, arguments)) = definition.filter(|_| stores > 0).cloned()
            && let [older, place, cell] = &arguments[..]
            && symbol == store_symbol(sorts)
        {
            let elsewhere = self.select(older, sorts, index.clone(), stores - 1)?;
            return self.choice(&index.equals(place), cell, &elsewhere.value, sort);
        }
        let parameters = vec![Sort::Array(sorts.clone()), index_sort];
        let symbol = Arc::new(Symbol { name: "select".into(), parameters, sort: sort.clone(), origin: Origin::Theory });
        Ok(Typed { value: self.env.store.apply(&symbol, vec![array.clone(), index])?, sort })
    }

    fn opaque(&mut self, name: &str, arguments: Vec<Typed>, origin: Origin) -> Elaborated<Typed> {
        let (values, parameters) = arguments.into_iter().map(|typed| (typed.value, typed.sort)).unzip();
        let symbol = Arc::new(Symbol { name: name.into(), parameters, sort: Sort::Unknown, origin });
        Ok(Typed { value: self.env.store.apply(&symbol, values)?, sort: Sort::Unknown })
    }

    /// Abstracts a term without translating its subterms. The term becomes an uninterpreted function, named by its
    /// text, of the local names that occur in it.
    pub(super) fn abstracted_term(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        self.budget.check()?;
        self.note(Gap::Theory, term);
        self.record_untranslated_labels(term);
        let mut name = match term.text() {
            text if text.len() <= MAX_SHARED_TEXT => text.to_string() + &self.redeclared(term),
            _ => format!("(term {})", self.env.store.symbols.fresh("", false).index()),
        };
        let mut seen = FxHashSet::default();
        let mut arguments = vec![];
        for symbol in term.descendants().take_while(|_| self.has_locals()).filter_map(Sexp::symbol) {
            if let Some(local) = self.local(symbol).filter(|_| seen.insert(symbol)) {
                name += &format!(" |{symbol}|");
                arguments.push(local.clone());
            }
        }
        self.opaque(&name, arguments, Origin::Text)
    }

    /// A suffix that lists the built-in names in the term that the script has redeclared. It keeps the term apart from
    /// one with the same text that came before the declaration.
    fn redeclared(&self, term: Sexp) -> String {
        let names = term.descendants().filter_map(Sexp::symbol);
        names.filter(|name| self.is_declared(name) && is_built_in(name)).map(|name| format!(" ;{name}")).collect()
    }

    /// Records the labels in a term that is not translated, without values.
    pub fn record_untranslated_labels(&mut self, term: Sexp<'text>) {
        self.named.extend(labels(term).map(|name| (name, None)));
    }
}

fn store_symbol(sorts: &Arc<[Sort; 2]>) -> Arc<Symbol> {
    let sort = Sort::Array(sorts.clone());
    let parameters = vec![sort.clone(), sorts[0].clone(), sorts[1].clone()];
    Arc::new(Symbol { name: "store".into(), parameters, sort, origin: Origin::Theory })
}
