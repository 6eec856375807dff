//! Terms as strict SMT-LIB 2.6 text.

use super::names::{introductions, is_overridable};
use super::sexp::{Sexp, Token, Tree, is_symbol_byte, starts_as_negative_number};
use super::values::{Dialect, number};
use crate::algebra::{Mono, Poly, Rat, Var, integral_scale};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Atom, Definition, Formula, Mode, NodeKind, Prim, Signs, Sort, Symbols, Term, Value};
use crate::notation::Abbreviations;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

const WIDTH: usize = 100;
/// An expression with more bytes stays on one line. Nobody reads it, and its layout could not be interrupted.
const MAX_LAID_OUT: usize = 1 << 21;
const MAX_INDENT: usize = 40;
/// A subformula that is used twice gets a name if it has more atoms than this.
const MAX_REPEATED: u64 = 6;
/// In terse text, every repeated junction gets a name, and so does a repeated atom with more terms than this.
const MAX_REPEATED_TERMS: usize = 4;

const RESERVED: &str = "! _ as BINARY DECIMAL exists HEXADECIMAL forall let match NUMERAL par STRING assert check-sat \
    check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort define-fun \
    define-fun-rec define-funs-rec define-sort declare-sort-parameter echo exit get-assertions get-assignment get-info \
    get-model get-option get-proof get-unsat-assumptions get-unsat-core get-value pop push reset reset-assertions \
    set-info set-logic set-option";

/// A name as a symbol, with bars if it needs them.
pub fn symbol(name: &str) -> String {
    let is_plain = name.bytes().all(is_symbol_byte) && name.bytes().next().is_some_and(|first| !first.is_ascii_digit());
    let is_plain =
        is_plain && !starts_as_negative_number(name) && !RESERVED.split_whitespace().any(|word| word == name);
    if is_plain { name.into() } else { format!("|{name}|") }
}

pub fn sort_name(var: Var) -> &'static str {
    if var.is_bool() { "Bool" } else { "Real" }
}

/// Source text on one line, with `spell` for each word.
pub fn flattened(source: Sexp, mut spell: impl FnMut(Sexp) -> String) -> String {
    let (mut text, mut ends) = (String::new(), vec![]);
    let mut is_first = true;
    for item in source.descendants() {
        while ends.pop_if(|end| *end == item.index()).is_some() {
            text.push(')');
            is_first = false;
        }
        if !is_first {
            text.push(' ');
        }
        is_first = item.token() == Token::List;
        if is_first {
            text.push('(');
            ends.push(item.after());
        } else {
            text += &spell(item);
        }
    }
    text + &")".repeat(ends.len())
}

/// The standard operator for which z3 has this older name.
pub fn synonym(word: &str) -> Option<&'static str> {
    match word {
        "implies" => Some("=>"),
        "iff" => Some("="),
        _ => None,
    }
}

/// Source text on one line, with common non-standard forms replaced: `-1` by `(- 1)`, `implies` by `=>`, and so on.
/// `is_declared` says which symbols are the user's, and those keep their meaning. So does a name that the text itself
/// declares or binds, within its scope.
pub fn standard(source: Sexp, is_declared: &dyn Fn(&str) -> bool) -> String {
    let is_constant = source.head() == Some("define-const");
    let has_overridable = source.descendants().filter_map(Sexp::symbol).any(is_overridable);
    let mut own = if has_overridable { introductions(source) } else { vec![] };
    own.retain(|own| is_overridable(own.name));
    flattened(source, |item| {
        let (word, place) = (item.unquoted(), item.index() - source.index());
        let is_name = || item.symbol().is_some() && (is_declared(word) || own.iter().any(|own| own.covers(item)));
        let spelt = match (item.token(), synonym(word)) {
            (Token::Number, _) if is_name() => symbol(word),
            (Token::Number, _) => {
                let digits = word.trim_start_matches('-').trim_start_matches('0');
                let zero = |needed| if needed { "0" } else { "" };
                let plain =
                    [zero(digits.is_empty() || digits.starts_with('.')), digits, zero(digits.ends_with('.'))].concat();
                if word.starts_with('-') { format!("(- {plain})") } else { plain }
            }
            (Token::Symbol, _) if is_constant && place == 1 => "define-fun".into(),
            (_, Some(operator)) if !is_name() => operator.into(),
            (Token::Symbol, _) if starts_as_negative_number(word) => symbol(word),
            (Token::Symbol, _) if (place > 1 || source.head().is_none()) && is_declared(word) => symbol(word),
            _ => item.text().into(),
        };
        if is_constant && place == 2 { spelt + " ()" } else { spelt }
    })
}

/// Breaks one expression into lines that fit a screen.
pub fn layout(flat: String) -> String {
    let Some(tree) = (WIDTH + 1..=MAX_LAID_OUT).contains(&flat.len()).then(|| Tree::of(flat.clone())).flatten() else {
        return flat;
    };
    let (mut text, mut line_start) = (String::new(), 0);
    // The lists that are being broken, each with its end, and whether the last item written was itself broken.
    let (mut open, mut was_broken, mut next) = (Vec::<u32>::new(), false, 0);
    while next < tree.root().after() {
        let item = tree.at(next);
        let is_first = text.is_empty() || text.ends_with('(');
        let indent = (2 * open.len()).min(MAX_INDENT);
        let fits = |column: usize| column + item.text().len() + 2 <= WIDTH;
        let is_second = open.last().is_some() && text[line_start..].trim_start().split(' ').count() == 1;
        let stays = fits(text.len() - line_start) && !was_broken && (is_second || item.text().len() < 30);
        if stays && !is_first {
            text.push(' ');
        } else if !is_first {
            line_start = text.len() + 1;
            _ = write!(text, "\n{:indent$}", "");
        }
        was_broken = false;
        if item.token() == Token::List && !fits(text.len() - line_start) {
            text.push('(');
            open.push(item.after());
            next += 1;
        } else {
            text += item.text();
            next = item.after();
        }
        while open.pop_if(|end| *end == next).is_some() {
            text.push(')');
            was_broken = true;
        }
    }
    text
}

/// Writes terms and formulas. Once the budget has ended the output is incomplete, so the caller must check the budget
/// before it uses the text.
pub struct Printer {
    budget: Budget,
    symbols: Symbols,
    /// The suffix of each numeral: `.0` where a bare numeral would be an integer.
    pub suffix: &'static str,
    /// Whether to name more repeated subformulas, which makes the text shorter but harder to read.
    pub is_terse: bool,
    /// What each variable is written as.
    pub words: FxHashMap<Var, String>,
    /// The variables whose words have the sort Int.
    pub integers: FxHashSet<Var>,
    taken: FxHashSet<String>,
    copies: FxHashMap<String, usize>,
    shared: FxHashMap<Formula, String>,
    factored: FxHashMap<Prim, Vec<(Prim, u32)>>,
    named: FxHashMap<Prim, String>,
    /// Whether a product of variables or a quantifier was written.
    pub is_nonlinear: bool,
    pub is_quantified: bool,
}

impl Printer {
    /// `taken` are the names that new variables must avoid.
    pub fn new(symbols: &Symbols, taken: FxHashSet<String>, budget: &Budget) -> Printer {
        let (words, copies, shared) = Default::default();
        Printer {
            budget: budget.clone(),
            symbols: symbols.clone(),
            suffix: ".0",
            is_terse: false,
            words,
            integers: FxHashSet::default(),
            taken,
            copies,
            shared,
            factored: FxHashMap::default(),
            named: FxHashMap::default(),
            is_nonlinear: false,
            is_quantified: false,
        }
    }

    /// The smallest logic of the reals that covers everything written so far.
    pub fn logic(&self) -> &'static str {
        ["QF_LRA", "QF_NRA", "LRA", "NRA"][usize::from(self.is_nonlinear) + 2 * usize::from(self.is_quantified)]
    }

    /// Reserves a name, so that no new variable gets it.
    pub fn avoid(&mut self, name: &str) {
        self.taken.insert(name.into());
    }

    fn unused(&mut self, base: &str) -> String {
        let mut name = base.to_string();
        while !self.taken.insert(name.clone()) {
            let count = self.copies.entry(base.into()).or_default();
            *count += 1;
            name = format!("{base}!{count}");
        }
        symbol(&name)
    }

    pub fn var(&mut self, var: Var) -> String {
        if !self.words.contains_key(&var) {
            let word = self.unused(&self.symbols.name(var));
            self.words.insert(var, word);
        }
        self.words[&var].clone()
    }

    fn product(&mut self, mono: &Mono, coefficient: &Rat) -> String {
        if self.budget.check().is_err() {
            return String::new();
        }
        self.is_nonlinear |= mono.degree() > 1;
        let mut factors: Vec<String> =
            (mono.is_one() || !coefficient.is_one()).then(|| number(coefficient, self.suffix)).into_iter().collect();
        for &(var, exponent) in mono.powers() {
            let word =
                if self.integers.contains(&var) { format!("(to_real {})", self.var(var)) } else { self.var(var) };
            factors.extend(std::iter::repeat_n(word, exponent as usize));
        }
        if factors.len() == 1 { factors.swap_remove(0) } else { format!("(* {})", factors.join(" ")) }
    }

    pub fn poly(&mut self, poly: &Poly) -> String {
        let mut side = |sign: i32| {
            let terms = poly.terms().iter().filter(|term| term.1.sign() == sign);
            terms.map(|(mono, coefficient)| self.product(mono, &coefficient.abs())).collect::<Vec<_>>()
        };
        let (plus, minus) = (side(1), side(-1));
        let sum =
            |terms: &[String]| if terms.len() == 1 { terms[0].clone() } else { format!("(+ {})", terms.join(" ")) };
        match (plus.is_empty(), minus.is_empty()) {
            (true, true) => number(&Rat::ZERO, self.suffix),
            (true, false) => format!("(- {})", sum(&minus)),
            (false, true) => sum(&plus),
            (false, false) => format!("(- {} {})", sum(&plus), minus.join(" ")),
        }
    }

    pub fn quotient(&mut self, dividend: &Poly, divisor: &Poly) -> String {
        self.is_nonlinear = true;
        format!("(/ {} {})", self.poly(dividend), self.poly(divisor))
    }

    pub fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Poly(poly) => self.poly(poly),
            Term::Ite(ite) => format!("(ite {} {} {})", self.formula(&ite.0), self.term(&ite.1), self.term(&ite.2)),
        }
    }

    /// A polynomial whose value is whole, as a term of sort Int.
    fn whole(&mut self, poly: &Poly) -> String {
        let has_integers = poly.vars().iter().all(|var| self.integers.contains(var));
        if !has_integers || !poly.terms().iter().all(|(_, coefficient)| coefficient.is_integer()) {
            return format!("(to_int {})", self.poly(poly));
        }
        let integers = std::mem::take(&mut self.integers);
        let suffix = std::mem::take(&mut self.suffix);
        let text = self.poly(poly);
        self.integers = integers;
        self.suffix = suffix;
        text
    }

    /// The term that a defined variable stands for. An application has the sort of its function.
    pub fn definition(&mut self, definition: &Definition) -> Limited<String> {
        Ok(match definition {
            Definition::Term(term) => self.term(term),
            Definition::Algebraic(number) => Dialect::Z3.real(&number.value, &self.budget)?,
            Definition::Call(function, arguments) => {
                self.is_nonlinear |=
                    function.sort() == Sort::Real || function.is_defined(arguments).as_const().is_none();
                let (operator, constant) = function.operator();
                let is_whole = function.argument_sort() == Sort::Int;
                let written = function.written(arguments).iter();
                let mut words: Vec<String> =
                    written.map(|own| if is_whole { self.whole(own) } else { self.poly(own) }).collect();
                words.extend(constant.map(|value| number(value, self.suffix)));
                if words.is_empty() { operator.into() } else { format!("({operator} {})", words.join(" ")) }
            }
            Definition::Apply(function, arguments) => {
                let arguments = arguments.iter().zip(&function.parameters).map(|argument| match argument {
                    (Value::Bool(formula), _) => self.formula(formula),
                    (Value::Real(Term::Poly(poly)), Sort::Int) => self.whole(poly),
                    (Value::Real(term), _) => self.term(term),
                });
                format!("({} {})", symbol(&function.name), arguments.collect::<Vec<_>>().join(" "))
            }
            Definition::Forall(..) | Definition::Recursive(_) => return Err(Stop::Incomplete),
        })
    }

    pub fn formula(&mut self, formula: &Formula) -> String {
        let mut text = String::new();
        self.scope(formula, &mut text);
        text
    }

    /// Makes the printer factor and name the polynomials of this formula from now on. Returns the names that the caller
    /// must define, each with its term.
    pub fn shorten(&mut self, formula: &Formula) -> Vec<(String, String)> {
        let Abbreviations { factored, named } = Abbreviations::of(formula, &self.budget);
        self.factored = factored;
        let define = |(poly, number): (Prim, usize)| {
            let name = self.unused(&format!("p{number}"));
            self.named.insert(poly.clone(), name.clone());
            (name, self.poly(&poly))
        };
        named.into_iter().zip(1..).map(define).collect()
    }

    fn sides(&mut self, atom: &Atom) -> [String; 2] {
        if atom.poly.vars().iter().all(|var| self.integers.contains(var)) {
            let (left, right) = atom.sides();
            let scale = integral_scale(left.terms().iter().chain(right.terms()).map(|term| &term.1));
            return [left, right].map(|side| self.whole(&side.scaled(&scale.abs())));
        }
        let zero = number(&Rat::ZERO, self.suffix);
        if let Some(name) = self.named.get(&atom.poly) {
            return [name.clone(), zero];
        }
        let Some(factors) = self.factored.get(&atom.poly).cloned() else {
            let (left, right) = atom.sides();
            return [self.poly(&left), self.poly(&right)];
        };
        self.is_nonlinear = true;
        let mut words = vec![];
        for (factor, power) in factors {
            let word = self.named.get(&factor).cloned().unwrap_or_else(|| self.poly(&factor));
            words.extend(std::iter::repeat_n(word, power as usize));
        }
        [format!("(* {})", words.join(" ")), zero]
    }

    fn is_worth_a_name(&self, formula: &Formula) -> bool {
        match formula.as_atom() {
            _ if !self.is_terse => formula.size() > MAX_REPEATED,
            Some(atom) => atom.poly.size() > MAX_REPEATED_TERMS,
            None => !formula.children().is_empty(),
        }
    }

    /// The large subformulas that occur twice and need no variable of an inner binder, children first.
    fn repeated(&self, formula: &Formula) -> Vec<Formula> {
        let (mut uses, mut order) = (FxHashMap::<&Formula, usize>::default(), vec![]);
        let mut stack = vec![(formula, false)];
        while let Some((node, is_done)) = stack.pop() {
            if is_done {
                order.push(node);
            } else if self.is_worth_a_name(node) && !self.shared.contains_key(node) {
                let count = uses.entry(node).or_default();
                *count += 1;
                if *count == 1 {
                    stack.push((node, true));
                    stack.extend(node.children().iter().map(|child| (child, false)));
                }
            }
        }
        order.retain(|node| uses[node] > 1);
        let inner = if order.is_empty() { FxHashSet::default() } else { formula.bound_vars() };
        order
            .into_iter()
            .take_while(|_| self.budget.check().is_ok())
            .filter(|node| inner.is_empty() || node.vars().iter().all(|var| !inner.contains(var)))
            .cloned()
            .collect()
    }

    fn scope(&mut self, formula: &Formula, text: &mut String) {
        let repeated = self.repeated(formula);
        for node in &repeated {
            let name = self.unused("part");
            _ = write!(text, "(let (({name} ");
            self.node(node, text);
            text.push_str(")) ");
            self.shared.insert(node.clone(), name);
        }
        self.node(formula, text);
        for node in &repeated {
            self.shared.remove(node);
            text.push(')');
        }
    }

    fn node(&mut self, formula: &Formula, text: &mut String) {
        if let Some(name) = self.shared.get(formula) {
            return text.push_str(name);
        }
        _ = match formula.kind() {
            _ if self.budget.check().is_err() => Ok(()),
            NodeKind::Const(value) => write!(text, "{value}"),
            NodeKind::Bool(var, true) => write!(text, "{}", self.var(*var)),
            NodeKind::Bool(var, false) => write!(text, "(not {})", self.var(*var)),
            NodeKind::Atom(atom) => {
                let [left, right] = self.sides(atom);
                let relation = if atom.signs == Signs::NE { "distinct" } else { atom.signs.symbol() };
                write!(text, "({relation} {left} {right})")
            }
            NodeKind::Join(mode, parts) => {
                text.push_str(if *mode == Mode::All { "(and" } else { "(or" });
                for part in parts {
                    text.push(' ');
                    deeper(|| self.node(part, text));
                }
                write!(text, ")")
            }
            NodeKind::Bind(mode, vars, body) => {
                self.is_quantified = true;
                let pairs: Vec<String> =
                    vars.iter().map(|&var| format!("({} {})", self.var(var), sort_name(var))).collect();
                _ = write!(text, "({} ({}) ", if *mode == Mode::All { "forall" } else { "exists" }, pairs.join(" "));
                deeper(|| self.scope(body, text));
                write!(text, ")")
            }
        };
    }
}
