//! What an expression means: the core theory, arithmetic and declared functions. A certificate also has labels,
//! `bind` and `apply`.

use super::formula::{Formula, Formulas, MAX_DEPTH, Sort, Symbol, TRUE, Value, Variable};
use super::functions::function;
use super::poly::{Poly, Var};
use super::sexp::{Kind, Sexp, is_numeral};
use super::signs::Signs;
use super::sorts::Sorts;
use super::work::{ITEM, charge};
use super::{Checked, require};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// The names that no script can give another meaning.
const CORE: &str = "true false not and or => xor = distinct ite + - * / < <= > >=";
/// Some solvers give these their meaning even between bars.
const RESERVED: &str = "! _ as let forall exists match lambda par";

#[derive(Clone)]
pub enum Meaning<'a> {
    Value(Value),
    /// Its parameters, its sort and its body.
    Function([Sexp<'a>; 3]),
    /// The sorts of its parameters, and its own.
    Uninterpreted(Rc<[Sort]>, Sort),
    /// A name that cannot be used, with the reason.
    Foreign(String),
}

/// The names that are in scope.
#[derive(Default)]
struct Scope<'a> {
    locals: HashMap<&'a [u8], Vec<Value>>,
    /// The local names, in the order of their binding.
    bound: Vec<&'a [u8]>,
    /// In the body of a function, the number of that function. Only global names with smaller numbers are visible.
    horizon: Option<usize>,
}

pub struct Terms<'a> {
    pub formulas: Formulas,
    pub sorts: Sorts<'a>,
    /// Each name of the script, numbered in the order of declaration.
    globals: HashMap<&'a [u8], (usize, Meaning<'a>)>,
    scope: Scope<'a>,
    calls: HashMap<(usize, Vec<Value>), Value>,
    /// The number of quantifiers whose body is being read.
    binders: usize,
    /// The values of the certificate's labels, or `None` while the script is read. A certificate calls the
    /// script's functions only by `apply`, so a script cannot redefine an operator that the certificate uses.
    pub labels: Option<HashMap<usize, Value>>,
}

fn numeral(text: &[u8]) -> Checked<Poly> {
    charge(text.len(), 1 + text.len() / 100)?;
    let digits: Vec<u8> = text.iter().copied().filter(u8::is_ascii_digit).collect();
    let whole = Poly::integer(BigInt::parse_bytes(&digits, 10).ok_or("expected a number")?);
    match text.iter().rev().position(|&byte| byte == b'.') {
        None => Ok(whole),
        Some(decimals) => whole.over(&BigInt::from(10).pow(decimals as u32).into()),
    }
}

/// The pairs of a `let`, a quantifier or a function.
fn pairs(list: Sexp<'_>) -> Checked<Vec<(&[u8], Sexp<'_>)>> {
    let mut names = BTreeSet::new();
    let mut found = vec![];
    for pair in list.list()? {
        let [name, rest] = pair.exactly()?;
        charge(1, ITEM + name.bytes().len())?;
        require(names.insert(name.symbol()?), "a name is bound twice in one list")?;
        found.push((name.symbol()?, rest));
    }
    Ok(found)
}

impl<'a> Terms<'a> {
    pub fn new(is_extended: bool) -> Terms<'a> {
        Terms {
            formulas: Formulas::new(is_extended),
            sorts: Sorts::new(),
            globals: HashMap::new(),
            scope: Scope::default(),
            calls: HashMap::new(),
            binders: 0,
            labels: None,
        }
    }

    /// Declares a global name. A name that is declared twice becomes unusable.
    pub fn declare(&mut self, name: Sexp<'a>, meaning: Meaning<'a>) -> Checked<()> {
        let symbol = name.symbol()?;
        require(CORE.split(' ').all(|core| core.as_bytes() != symbol), "the script declares an operator")?;
        let number = self.globals.len();
        let twice = |known: &mut (usize, Meaning)| known.1 = Meaning::Foreign(format!("{name} is declared twice"));
        self.globals.entry(symbol).and_modify(twice).or_insert((number, meaning));
        Ok(())
    }

    /// The number of names so far.
    pub fn names(&self) -> usize {
        self.globals.len()
    }

    /// Declares a `:named` name as unusable, unless reading its term has declared it. `before` is the number of names
    /// before that term was read.
    pub fn declare_unread(&mut self, name: Sexp<'a>, before: usize) -> Checked<()> {
        let is_read = self.globals.get(name.symbol()?).is_some_and(|known| known.0 >= before);
        if is_read {
            Ok(())
        } else {
            self.declare(name, Meaning::Foreign(format!("{name} names a term that is not read")))
        }
    }

    fn add_label(&mut self, label: usize, value: Value) -> Checked<()> {
        require(self.labels.get_or_insert_default().insert(label, value).is_none(), "the label is taken")
    }

    pub fn declare_label(&mut self, label: usize, sort: Sort) -> Checked<()> {
        require(sort != Sort::Bool, "a Boolean variable is declared as a real one")?;
        self.fresh(Variable::Declared, sort).and_then(|(_, value)| self.add_label(label, value))
    }

    pub fn define_label(&mut self, label: usize, term: Sexp<'a>) -> Checked<()> {
        self.value(term).and_then(|value| self.add_label(label, value))
    }

    pub fn sort(&mut self, sort: Sexp<'a>) -> Checked<Sort> {
        match self.sorts.read(sort)? {
            Sort::Int | Sort::Other(_) if !self.formulas.is_extended => sort.expected("Real or Bool in version 1"),
            sort => Ok(sort),
        }
    }

    /// A new variable, and the value of the sort that it stands for.
    pub fn fresh(&mut self, variable: Variable, sort: Sort) -> Checked<(Var, Value)> {
        let var = self.formulas.fresh(variable, sort);
        Ok((var, self.formulas.typed(Poly::var(var), sort)?))
    }

    /// Whether a value may stand where the sort is wanted. The sorts must agree, since z3 takes a name with arguments
    /// of other sorts for another function.
    fn fits(&self, value: &Value, sort: Sort) -> Checked<bool> {
        let Value::Real(poly) = value else { return Ok(sort == Sort::Bool) };
        poly.visit()?;
        Ok(self.formulas.has_sort(poly, sort) && (sort != Sort::Real || self.formulas.is_numeric(poly)))
    }

    pub fn of_sort(&mut self, value: Value, sort: Sexp<'a>) -> Checked<Value> {
        let wanted = self.sort(sort)?;
        if self.fits(&value, wanted)? { Ok(value) } else { sort.expected("the sort of its value") }
    }

    pub fn formula(&mut self, term: Sexp<'a>) -> Checked<Formula> {
        self.value(term)?.formula()
    }

    pub fn real(&mut self, term: Sexp<'a>) -> Checked<Rc<Poly>> {
        self.value(term)?.real()
    }

    pub fn constant(&mut self, term: Sexp<'a>) -> Checked<BigRational> {
        self.real(term)?.power(1)?.as_constant().map_or_else(|| term.expected("a number"), Ok)
    }

    pub fn variable(&mut self, term: Sexp<'a>) -> Checked<Var> {
        self.real(term)?.as_var().map_or_else(|| term.expected("a variable"), Ok)
    }

    fn global(&self, name: &[u8]) -> Option<(usize, Meaning<'a>)> {
        self.globals.get(name).filter(|known| self.scope.horizon.is_none_or(|horizon| known.0 < horizon)).cloned()
    }

    fn symbol(&mut self, term: Sexp) -> Checked<Value> {
        let name = term.symbol()?;
        charge(name.len(), 2)?;
        let is_negative = term.kind() == Kind::Symbol && name.strip_prefix(b"-").is_some_and(is_numeral);
        match (self.scope.locals.get(name).and_then(|values| values.last().cloned()), self.global(name), name) {
            // By the standard `-1` is a name. Where nothing has that name, real scripts mean the number.
            (None, None, _) if is_negative => Ok(numeral(&name[1..])?.negated().into()),
            (Some(value), ..) => Ok(value),
            (_, Some((_, Meaning::Value(value))), _) => Ok(value),
            (_, Some((_, Meaning::Foreign(why))), _) => Err(why),
            (_, None, b"pi" | b"real.pi" | b"euler") => self.arithmetic(name, &[])?.ok_or("expected a constant".into()),
            (_, None, b"true") => Ok(Value::Bool(TRUE)),
            (_, None, b"false") => Ok(Value::Bool(!TRUE)),
            _ => Err(format!("{term} is no constant of the script")),
        }
    }

    pub fn value(&mut self, term: Sexp<'a>) -> Checked<Value> {
        charge(1, ITEM + if term.kind() == Kind::List { 0 } else { term.bytes().len() })?;
        match term.kind() {
            Kind::Symbol | Kind::Quoted => self.symbol(term),
            Kind::Number => numeral(term.bytes()).map(Value::from),
            Kind::Label => {
                let label = term.label()?;
                let value = self.labels.as_ref().and_then(|labels| labels.get(&label));
                value.cloned().ok_or_else(|| format!("{term} is not defined"))
            }
            Kind::Other => term.expected("a term that the checker reads"),
            Kind::List => self.scoped(|terms| terms.application(term)),
        }
    }

    /// Reads one level deeper. The local names that `read` binds end with it.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let depth = self.formulas.depth;
        require(depth < MAX_DEPTH, "a term is too deep")?;
        let outer = self.scope.bound.len();
        self.formulas.depth += 1;
        let value = read(self);
        self.formulas.depth = depth;
        for name in self.scope.bound.split_off(outer) {
            self.scope.locals.get_mut(name).and_then(Vec::pop);
        }
        value
    }

    /// Binds a local name until the end of the list that is being read.
    fn bind(&mut self, name: &'a [u8], value: Value) {
        self.scope.locals.entry(name).or_default().push(value);
        self.scope.bound.push(name);
    }

    fn application(&mut self, term: Sexp<'a>) -> Checked<Value> {
        let head = term.items().next().ok_or("expected a term, found ()")?;
        let name = head.symbol()?;
        charge(1, 4 * ITEM + name.len())?;
        let is_script = self.labels.is_none();
        match term.head() {
            Some(b"let") => return self.lets(term),
            Some(b"forall" | b"exists") => return self.quantifier(term).map(Value::Bool),
            Some(b"!") => return self.annotated(term),
            Some(b"as") => {
                let [_, name, sort] = term.exactly()?;
                return self.symbol(name).and_then(|value| self.of_sort(value, sort));
            }
            Some(b"apply") if !is_script => {
                let args = term.items().skip(2).map(|arg| self.value(arg)).collect::<Checked<_>>()?;
                return self.uninterpreted(term.items().nth(1).ok_or("expected a function")?, args);
            }
            Some(b"bind") if !is_script => return self.closure(term).map(Value::Bool),
            _ => require(RESERVED.split(' ').all(|word| word.as_bytes() != name), "a reserved word is called")?,
        }
        // z3 reads the application of a local array as a `select`.
        if let Some(local @ Value::Real(_)) = self.scope.locals.get(name).and_then(|values| values.last()) {
            require(self.fits(local, Sort::Real)?, "a local name is called")?;
        }
        // A chain of one associative operator is one level.
        let is_associative = matches!(name, b"and" | b"or" | b"+" | b"*");
        let mut args = vec![];
        let mut levels = vec![term.items().skip(1)];
        while let Some(level) = levels.last_mut() {
            charge(1, ITEM)?;
            match level.next() {
                Some(arg) if is_associative && arg.head() == Some(name) => levels.push(arg.items().skip(1)),
                Some(arg) => args.push(self.value(arg)?),
                None => _ = levels.pop(),
            }
        }
        match self.global(name).filter(|_| is_script) {
            Some((number, Meaning::Function(function))) => self.call(number, function, args),
            Some(_) => self.uninterpreted(head, args),
            None => self.operator(name, &args)?.ok_or_else(|| format!("{term} is of a theory that is not read")),
        }
    }

    /// An application of a function that the script declares.
    fn uninterpreted(&mut self, name: Sexp, args: Vec<Value>) -> Checked<Value> {
        charge(1, name.bytes().len())?;
        let Some((number, Meaning::Uninterpreted(parameters, sort))) = self.global(name.symbol()?) else {
            return name.expected("a declared function");
        };
        let fits = args.iter().zip(&*parameters).map(|(arg, &own)| self.fits(arg, own)).collect::<Checked<Vec<_>>>()?;
        let is_fit = parameters.len() == args.len() && !fits.contains(&false);
        require(is_fit, "the arguments of a function do not have its sorts")?;
        let var = self.formulas.apply(Symbol::Declared(number, sort), args)?;
        self.formulas.typed(var, sort)
    }

    fn lets(&mut self, mut term: Sexp<'a>) -> Checked<Value> {
        while term.head() == Some(b"let") {
            charge(1, 4 * ITEM)?;
            let [_, list, body] = term.exactly()?;
            let values = pairs(list)?.into_iter().map(|(name, term)| Ok((name, self.value(term)?)));
            values.collect::<Checked<Vec<_>>>()?.into_iter().for_each(|(name, value)| self.bind(name, value));
            term = body;
        }
        self.value(term)
    }

    /// Quantifies universally over the variables of a list. `body` reads the body, and is given their values.
    fn universal(
        &mut self,
        list: Sexp<'a>,
        body: impl FnOnce(&mut Self, Vec<Value>) -> Checked<Formula>,
    ) -> Checked<Formula> {
        let (mut vars, mut values) = (vec![], vec![]);
        for (name, sort) in pairs(list)? {
            let (var, value) = self.sort(sort).and_then(|sort| self.fresh(Variable::Open, sort))?;
            self.bind(name, value.clone());
            vars.push(var);
            values.push(value);
        }
        self.binders += 1;
        let body = body(self, values);
        self.binders -= 1;
        self.formulas.forall(&vars, body?, true)
    }

    fn quantifier(&mut self, term: Sexp<'a>) -> Checked<Formula> {
        let [head, list, body] = term.exactly()?;
        let dual = |formula: Formula| if head.bytes() == b"forall" { formula } else { !formula };
        self.universal(list, |terms, _| terms.formula(body).map(dual)).map(dual)
    }

    /// The formula that a declared function equals this body, for all values of these parameters.
    pub fn defining_axiom(&mut self, [name, parameters, sort, body]: [Sexp<'a>; 4]) -> Checked<Formula> {
        let equation = |terms: &mut Self, args: Vec<Value>| {
            let application = if args.is_empty() { terms.symbol(name)? } else { terms.uninterpreted(name, args)? };
            let value = terms.value(body).and_then(|value| terms.of_sort(value, sort))?;
            terms.formulas.equal(&application, &value)
        };
        self.scoped(|terms| terms.universal(parameters, equation))
    }

    /// `(bind (VARIABLE...) BODY)` is universal in variables that the body has free.
    fn closure(&mut self, term: Sexp<'a>) -> Checked<Formula> {
        let [_, list, body] = term.exactly()?;
        require(self.binders == 0, "bind stands under a quantifier")?;
        let vars = list.list()?.into_iter().map(|var| self.variable(var)).collect::<Checked<Vec<_>>>()?;
        let body = self.formula(body)?;
        self.formulas.forall(&vars, body, self.formulas.is_extended)
    }

    /// Requires that the value of a named term has no variable of an enclosing quantifier, outside which it is used.
    fn require_closed(&mut self, value: &Value) -> Checked<()> {
        if self.binders == 0 {
            return Ok(());
        }
        let formula = value.formula().or_else(|_| self.formulas.atom(&*value.real()?, Signs::GT))?;
        let vars = self.formulas.walk(formula.node, true, &mut BTreeSet::new())?;
        let is_closed = vars.iter().all(|&var| self.formulas.variables[var].0 != Variable::Open);
        require(is_closed, "a named term has a bound variable")
    }

    fn annotated(&mut self, term: Sexp<'a>) -> Checked<Value> {
        let items = term.list()?;
        charge(items.len(), ITEM)?;
        let value = self.value(*items.get(1).ok_or("expected a term after !")?)?;
        let is_command = self.labels.is_none() && self.scope.horizon.is_none();
        for pair in items.windows(2).filter(|pair| is_command && pair[0].bytes() == b":named") {
            self.require_closed(&value)?;
            require(!self.globals.contains_key(pair[1].symbol()?), "a term gets a name that is taken")?;
            self.declare(pair[1], Meaning::Value(value.clone()))?;
        }
        Ok(value)
    }

    fn call(&mut self, number: usize, [parameters, sort, body]: [Sexp<'a>; 3], args: Vec<Value>) -> Checked<Value> {
        args.iter().try_for_each(|arg| arg.real().map_or(Ok(()), |poly| poly.visit()))?;
        let key = (number, args);
        if let Some(value) = self.calls.get(&key) {
            return Ok(value.clone());
        }
        charge(1, 20 * ITEM)?;
        let parameters = pairs(parameters)?;
        require(parameters.len() == key.1.len(), "a function has the wrong number of arguments")?;
        let mut inner = Scope { horizon: Some(number), ..Scope::default() };
        for ((name, sort), arg) in parameters.into_iter().zip(&key.1) {
            inner.locals.insert(name, vec![self.of_sort(arg.clone(), sort)?]);
        }
        let outer = std::mem::replace(&mut self.scope, inner);
        let value = self.value(body);
        self.scope = outer;
        let value = self.of_sort(value?, sort)?;
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    /// The operands of arithmetic. Only a certificate may compute with the codes of other sorts.
    fn numbers(&self, args: &[Value]) -> Checked<Vec<Rc<Poly>>> {
        let polys = args.iter().map(Value::real).collect::<Checked<Vec<_>>>()?;
        charge(polys.iter().map(|poly| poly.terms().len()).sum(), ITEM / 10)?;
        let is_sound = self.labels.is_some() || polys.iter().all(|poly| self.formulas.is_numeric(poly));
        require(is_sound, "expected a number, found a term of another sort").map(|()| polys)
    }

    fn comparison(&mut self, signs: Signs, args: &[Value]) -> Checked<Formula> {
        if signs != Signs::EQ && signs != Signs::NE {
            self.numbers(args)?;
        }
        let mut parts = vec![];
        for (at, right) in args.iter().enumerate().skip(1) {
            for left in &args[if signs == Signs::NE { 0 } else { at - 1 }..at] {
                parts.push(match (left, right, signs) {
                    (&Value::Bool(a), &Value::Bool(b), Signs::EQ) => self.formulas.ite(a, b, !b)?,
                    (&Value::Bool(a), &Value::Bool(b), Signs::NE) => self.formulas.ite(a, !b, b)?,
                    _ => self.formulas.atom(&left.real()?.minus(&*right.real()?)?, signs)?,
                });
            }
        }
        self.formulas.and(&parts)
    }

    /// `None` if there is no such operator for so many arguments.
    fn operator(&mut self, name: &[u8], args: &[Value]) -> Checked<Option<Value>> {
        let formulas = || args.iter().map(Value::formula).collect::<Checked<Vec<_>>>();
        let relation = Signs::RELATIONS.iter().find(|relation| relation.0.as_bytes() == name);
        Ok(Some(Value::Bool(match (name, args, relation) {
            (_, [_, _, ..], Some(&(_, signs))) => self.comparison(signs, args)?,
            (b"not", [only], _) => !only.formula()?,
            (b"and", ..) => self.formulas.and(&formulas()?)?,
            (b"or", ..) => self.formulas.or(&formulas()?)?,
            (b"=>" | b"implies", [_, .., last], _) => {
                let premise = self.formulas.and(&formulas()?[..args.len() - 1])?;
                self.formulas.or(&[!premise, last.formula()?])?
            }
            (b"xor", [_, _, ..], _) => {
                formulas()?.into_iter().try_fold(!TRUE, |parity, next| self.formulas.ite(parity, !next, next))?
            }
            (b"iff", [first, _], _) => first.formula().and_then(|_| self.comparison(Signs::EQ, args))?,
            (b"ite", [test, then, otherwise], _) => {
                let value = self.formulas.choice(test.formula()?, then.clone(), otherwise.clone())?;
                // Branches of different sorts give a real, which a script must not take for a number.
                if self.labels.is_none() && self.fits(&value, Sort::Real)? {
                    self.numbers(&args[1..])?;
                }
                return Ok(Some(value));
            }
            _ => return self.arithmetic(name, &self.numbers(args)?),
        })))
    }

    fn arithmetic(&mut self, name: &[u8], args: &[Rc<Poly>]) -> Checked<Option<Value>> {
        let sum = |parts: &[Rc<Poly>]| Poly::sum(parts.iter().map(|part| &**part));
        let is_among_integers =
            || self.labels.is_none() && args.iter().all(|arg| self.formulas.has_sort(arg, Sort::Int));
        let needs_positive_exponent = || if self.formulas.is_extended { is_among_integers() } else { name == b"^" };
        Ok(Some(match (name, args) {
            (b"+", [_, ..]) | (b"to_real", [_]) => sum(args)?.into(),
            (b"-", [only]) => only.visit().map(|()| only.negated())?.into(),
            (b"-", [first, rest @ ..]) => first.minus(&sum(rest)?)?.into(),
            (b"*", [first, rest @ ..]) => {
                Value::Real(rest.iter().try_fold(first.clone(), |product, next| product.times(next).map(Rc::new))?)
            }
            (b"/", [first, rest @ ..]) if !rest.is_empty() => Value::Real(
                rest.iter().try_fold(first.clone(), |left, next| self.formulas.call("/", &[left, next.clone()]))?,
            ),
            // Among the integers of a script, only a positive exponent has the meaning that it has for reals.
            (b"^" | b"pow", [base, exponent]) if needs_positive_exponent() => {
                let whole = exponent.as_constant().filter(BigRational::is_integer).and_then(|whole| whole.to_u32());
                base.power(whole.filter(|&whole| whole > 0).ok_or("expected a positive whole exponent")?)?.into()
            }
            (b"abs", [only]) => {
                let is_negative = self.formulas.atom(only, Signs::LT)?;
                self.formulas.choice(is_negative, only.negated().into(), Value::Real(only.clone()))?
            }
            (b"min" | b"max", [first, rest @ ..]) if self.formulas.is_extended => {
                let signs = if name == b"min" { Signs::LE } else { Signs::GE };
                rest.iter().try_fold(Value::Real(first.clone()), |best, next| {
                    let stays = self.formulas.atom(&best.real()?.minus(next)?, signs)?;
                    self.formulas.choice(stays, best, Value::Real(next.clone()))
                })?
            }
            (b"to_int", [_]) => Value::Real(self.formulas.call("to_int", args)?),
            (b"is_int", [only]) => {
                let fraction = only.minus(&*self.formulas.call("to_int", args)?)?;
                Value::Bool(self.formulas.atom(&fraction, Signs::EQ)?)
            }
            // z3 rounds a real operand down, which the standard does not allow.
            (b"div" | b"mod", _) if !args.iter().all(|arg| self.formulas.has_sort(arg, Sort::Int)) => return Ok(None),
            (b"div", [_, _]) => Value::Real(self.formulas.call("div", args)?),
            (b"mod", [a, b]) => self.formulas.remainder(a, b)?,
            _ => match function(name).filter(|known| known.1 == args.len()) {
                Some((name, ..)) => Value::Real(self.formulas.call(name, args)?),
                None => return Ok(None),
            },
        }))
    }
}
