//! Reads the statement of the theorem from the script: its constants, definitions and assertions, as they are written.

use super::spelling::identifier;
use super::stated::{Stated, StatedHead};
use crate::algebra::{Rat, Var};
use crate::budget::deeper;
use crate::exposition::refutation::{Refutation, Unwritable, comparison_signs};
use crate::formula::{Signs, Sort};
use crate::smtlib::{MAX_ROOT, Role, Script, Sexp, Token, assumed_terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Coq's parser and type checker recurse on the stack, and a deeper or larger term overflows it.
const MAX_DEPTH: usize = 500;
const MAX_SIZE: usize = 100_000;
/// Coq writes an exponent in unary.
const MAX_EXPONENT: i64 = 1000;

/// A name that a statement binds.
#[derive(Clone)]
pub struct StatedName {
    pub name: String,
    pub is_proposition: bool,
}

pub struct StatedFunction {
    pub name: String,
    pub parameters: Vec<StatedName>,
    pub body: Stated,
}

#[derive(Default)]
pub struct TheoremStatement {
    /// Each constant, with its variable in the steps.
    pub constants: Vec<(StatedName, Var)>,
    pub functions: Vec<StatedFunction>,
    pub assertions: Vec<Stated>,
}

struct StatementReader<'a> {
    script: &'a Script,
    /// What each name of the script stands for, innermost last. It is `None` if Coq has no term for it.
    scope: FxHashMap<&'a str, Vec<Option<Stated>>>,
    /// The names that the script has declared or defined so far. Only these can stand at the head of an application,
    /// where a name from a `let` or a parameter hides neither them nor the built-in operators.
    globals: FxHashSet<&'a str>,
    taken: FxHashSet<String>,
    depth: usize,
    /// The number of binders around the term that is being read.
    binders: usize,
}

type Reading<T> = Result<T, Unwritable>;

fn beyond(term: Sexp) -> Unwritable {
    let text: Vec<&str> = term.text().split_whitespace().take(12).collect();
    let cause = if term.token() == Token::List { "which is" } else { "whose sort or definition is" };
    Unwritable(format!(
        "Coq's theorem would have to state {:.60}, {cause} beyond real arithmetic without quantifiers",
        text.join(" ")
    ))
}

fn joined(head: StatedHead, mut operands: Vec<Stated>) -> Stated {
    match operands.len() {
        0 => Stated::new(StatedHead::Truth(matches!(head, StatedHead::And)), vec![]),
        1 => operands.swap_remove(0),
        _ => Stated::new(head, operands),
    }
}

fn not(operand: &Stated) -> Stated {
    Stated::new(StatedHead::Not, vec![operand.clone()])
}

fn comparison(signs: Signs, left: &Stated, right: &Stated) -> Stated {
    match left.is_proposition {
        true => Stated::new(
            StatedHead::Iff,
            vec![left.clone(), if signs == Signs::EQ { right.clone() } else { not(right) }],
        ),
        false => Stated::new(StatedHead::Compare(signs), vec![left.clone(), right.clone()]),
    }
}

/// A decimal is a quotient by a power of ten, as it is for Coq.
fn numeral(text: &str) -> Option<Stated> {
    if let Some(magnitude) = text.strip_prefix('-') {
        return Some(Stated::new(StatedHead::Negative, vec![numeral(magnitude)?]));
    }
    let natural = |value| Stated::new(StatedHead::Numeral(value), vec![]);
    let value = Rat::parse_decimal(text)?;
    if value.is_integer() {
        return Some(natural(value));
    }
    let scale = Rat::from(10).pow(text.split_once('.')?.1.len() as u32);
    Some(Stated::new(StatedHead::Arithmetic('/'), vec![natural(&value * &scale), natural(scale)]))
}

/// A built-in operator. The elaborator has checked the number and the sorts of the operands.
fn operation(name: &str, mut operands: Vec<Stated>) -> Option<Stated> {
    let folded = |join: &dyn Fn(Stated, Stated) -> Stated| {
        operands.iter().cloned().reduce(join).filter(|_| operands.len() <= MAX_DEPTH)
    };
    let head = match (name, &operands[..]) {
        ("and", _) => return Some(joined(StatedHead::And, operands)),
        ("or", _) => return Some(joined(StatedHead::Or, operands)),
        ("to_real" | "+" | "*", [only]) => return Some(only.clone()),
        ("-", [_]) => StatedHead::Negative,
        ("+" | "-" | "*" | "/", [_, _, ..]) => StatedHead::Arithmetic(name.chars().next()?),
        ("not", [_]) => StatedHead::Not,
        ("=>" | "implies", [_, _, ..]) => StatedHead::Implies,
        ("iff", [_, _]) => StatedHead::Iff,
        ("xor", _) => return folded(&|left, right| comparison(Signs::NE, &left, &right)),
        ("min" | "max", _) => {
            let signs = if name == "min" { Signs::LE } else { Signs::GE };
            return folded(&|left, right| Stated::new(StatedHead::Extreme(signs), vec![left, right]));
        }
        ("ite", [test, then, otherwise]) if then.is_proposition => {
            let cases = [[test.clone(), then.clone()], [not(test), otherwise.clone()]];
            return Some(Stated::new(
                StatedHead::Or,
                cases.map(|case| Stated::new(StatedHead::And, case.into())).into(),
            ));
        }
        ("ite", [_, _, _]) => StatedHead::Ite,
        ("abs", [_]) => StatedHead::Abs,
        ("sqrt", [_]) => StatedHead::Radical(Rat::ratio(1, 2), true),
        ("^" | "pow", [_, _]) => {
            let exponent = operands.pop()?.as_number()?;
            match (exponent.num().small()?, exponent.den().small()?) {
                (whole @ 1..=MAX_EXPONENT, 1) => StatedHead::Power(whole as u32),
                (above, ..=MAX_ROOT) if (-MAX_ROOT..=MAX_ROOT).contains(&above) => StatedHead::Radical(exponent, false),
                _ => return None,
            }
        }
        ("distinct", all) if all.len() <= MAX_DEPTH => {
            let pairs = all.iter().enumerate().flat_map(|(at, right)| all[..at].iter().map(move |left| (left, right)));
            return Some(joined(
                StatedHead::And,
                pairs.map(|(left, right)| comparison(Signs::NE, left, right)).collect(),
            ));
        }
        (_, all) => {
            let signs = comparison_signs(name)?;
            return Some(joined(
                StatedHead::And,
                all.windows(2).map(|pair| comparison(signs, &pair[0], &pair[1])).collect(),
            ));
        }
    };
    Some(Stated::new(head, operands))
}

impl<'a> StatementReader<'a> {
    /// Binds a name of the script to a new name of the statement.
    fn bind(&mut self, original: &'a str, is_proposition: bool) -> StatedName {
        let mut name = identifier(original);
        while self.taken.contains(&name) {
            name = format!("{}_{}", name.trim_end_matches('\''), self.taken.len());
        }
        self.taken.insert(name.clone());
        let term = Stated { is_proposition, ..Stated::new(StatedHead::Name(name.clone()), vec![]) };
        self.scope.entry(original).or_default().push(Some(term));
        StatedName { name, is_proposition }
    }

    /// Reads the body of a binder, whose names have been bound, and ends their scope.
    fn body(&mut self, pairs: &[[Sexp<'a>; 2]], body: Sexp<'a>) -> Reading<Stated> {
        self.binders += usize::from(!pairs.is_empty());
        let body = self.term(body);
        self.binders -= usize::from(!pairs.is_empty());
        pairs.iter().for_each(|[name, _]| _ = self.scope.get_mut(name.unquoted()).and_then(Vec::pop));
        body
    }

    fn term(&mut self, term: Sexp<'a>) -> Reading<Stated> {
        let too_large = || Unwritable("an assertion is too large or too deep for Coq".into());
        if self.depth == MAX_DEPTH {
            return Err(too_large());
        }
        self.depth += 1;
        let stated = deeper(|| if term.token() == Token::List { self.list(term) } else { self.word(term) });
        self.depth -= 1;
        stated.and_then(|stated| if stated.size > MAX_SIZE { Err(too_large()) } else { Ok(stated) })
    }

    fn word(&self, term: Sexp<'a>) -> Reading<Stated> {
        let stated = match (self.scope.get(term.unquoted()).and_then(|all| all.last()), term.symbol()) {
            (Some(known), Some(_)) => known.clone(),
            (_, Some(truth @ ("true" | "false"))) => Some(Stated::new(StatedHead::Truth(truth == "true"), vec![])),
            _ => numeral(term.text()),
        };
        stated.ok_or_else(|| beyond(term))
    }

    fn list(&mut self, term: Sexp<'a>) -> Reading<Stated> {
        let items: Vec<Sexp> = term.items().collect();
        let name = term.head().ok_or_else(|| beyond(term))?;
        match (items[0].text(), &items[1..]) {
            ("let", &[pairs, body]) => {
                let pairs: Vec<[Sexp; 2]> = pairs.items().filter_map(Sexp::exactly).collect();
                let mut operands = pairs.iter().map(|pair| self.term(pair[1])).collect::<Reading<Vec<_>>>()?;
                let names = pairs
                    .iter()
                    .zip(&operands)
                    .map(|(pair, own)| self.bind(pair[0].unquoted(), own.is_proposition).name);
                let names = names.collect();
                operands.push(self.body(&pairs, body)?);
                Ok(Stated::new(StatedHead::Let(names), operands))
            }
            ("!", [inner, attributes @ ..]) => {
                let stated = self.term(*inner)?;
                // A label stands for its term, which outside the binders around it would mean something else.
                for pair in attributes.windows(2).filter(|pair| pair[0].text() == ":named") {
                    let meaning = (self.binders == 0).then(|| stated.clone());
                    self.scope.entry(pair[1].unquoted()).or_default().insert(0, meaning);
                }
                Ok(stated)
            }
            ("as", &[inner, _]) => self.term(inner),
            ("forall" | "exists" | "match" | "lambda" | "_", _) => Err(beyond(term)),
            (_, arguments) => {
                let operands = arguments.iter().map(|&own| self.term(own)).collect::<Reading<Vec<_>>>()?;
                let meanings = self.scope.get(name).filter(|_| self.globals.contains(name));
                let stated = match meanings.and_then(|all| all.first()) {
                    Some(function) => function.clone().map(|function| Stated {
                        is_proposition: function.is_proposition,
                        ..Stated::new(function.head, operands)
                    }),
                    None => operation(name, operands),
                };
                stated.ok_or_else(|| beyond(term))
            }
        }
    }

    /// A `define-fun` or `define-const`, or `None` if Coq has no term for it.
    fn function(&mut self, name: &'a str, command: Sexp<'a>) -> Option<StatedFunction> {
        let items: Vec<Sexp> = command.items().collect();
        let (pairs, body): (Vec<[Sexp; 2]>, _) = match (command.head()?, &items[..]) {
            ("define-fun", &[_, _, pairs, _, body]) => (pairs.items().filter_map(Sexp::exactly).collect(), body),
            ("define-const", &[_, _, _, body]) => (vec![], body),
            _ => return None,
        };
        let plain = |sort: Sexp| self.script.env.sort(sort).ok().filter(Sort::is_plain);
        let sorts: Vec<Sort> = pairs.iter().map(|pair| plain(pair[1])).collect::<Option<_>>()?;
        plain(items[items.len() - 2])?;
        let parameters = pairs.iter().zip(sorts).map(|(pair, sort)| self.bind(pair[0].unquoted(), sort == Sort::Bool));
        let parameters = parameters.collect();
        let body = self.body(&pairs, body).ok()?;
        Some(StatedFunction { name: self.bind(name, body.is_proposition).name, parameters, body })
    }
}

impl TheoremStatement {
    /// Declarations and definitions beyond real arithmetic are left out, and it is an error if an assertion uses one.
    pub fn read(Refutation { script, premises, command, provenance, .. }: &Refutation) -> Reading<TheoremStatement> {
        let (scope, globals, taken) = Default::default();
        let mut reader = StatementReader { script, scope, globals, taken, depth: 0, binders: 0 };
        let plain = premises.constants.iter().filter(|&&var| premises.store.sort(var).is_plain());
        let vars: FxHashMap<_, Var> = plain.map(|&var| (premises.store.symbols.name(var), var)).collect();
        let mut statement = TheoremStatement::default();
        for entry in &script.entries {
            let source = entry.source.root();
            match (&entry.role, entry.name.as_deref()) {
                (Role::Assertion(_), _) => {
                    let parts = source.exactly().filter(|_| source.head() == Some("assert"));
                    let [_, term] = parts.ok_or_else(|| beyond(source))?;
                    statement.assertions.push(reader.term(term)?);
                }
                (Role::Sort | Role::Label(_), _) | (_, None) => {}
                (_, Some(name)) if vars.contains_key(name) => {
                    statement.constants.push((reader.bind(name, vars[name].is_bool()), vars[name]))
                }
                (_, Some(name)) => match reader.function(name, source) {
                    Some(function) => statement.functions.push(function),
                    None => reader.scope.entry(name).or_default().push(None),
                },
            }
            if !matches!(entry.role, Role::Assertion(_) | Role::Sort | Role::Label(_)) {
                reader.globals.extend(entry.name.as_deref());
            }
        }
        for term in assumed_terms(*command) {
            statement.assertions.push(reader.term(term)?);
        }
        if provenance.is_notation {
            statement.assertions = statement.assertions.iter().map(Stated::as_typed).collect();
        }
        Ok(statement)
    }
}
