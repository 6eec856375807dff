//! Writes certificates in the format of `docs/certificates.md`.
//!
//! Each polynomial, formula and defined variable gets a label just before the first step that uses it.

use super::premises::Premises;
use super::print::symbol;
use super::values::number;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Atom, Definition, Formula, Function, Mode, NodeKind, Prim, Signs, Sort, Term, Value};
use crate::proof::{BoxTree, Claim, Expression, Rule, SignMethod, Step, farkas_weights};
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// A certificate under construction. It has one part for each check that was unsat.
#[derive(Default)]
pub struct Certificate {
    parts: String,
    /// Whether a part needs version 2 of the format. Otherwise older checkers can read the certificate too.
    is_extended: bool,
}

struct Writer<'a> {
    premises: &'a Premises,
    text: String,
    labels: usize,
    /// The text by which later lines refer to each variable, polynomial and formula that has been written.
    vars: FxHashMap<Var, String>,
    polys: FxHashMap<Prim, String>,
    formulas: FxHashMap<Formula, String>,
    /// The label of each step that has been written, by its index in the proof.
    steps: Vec<usize>,
    is_extended: bool,
}

fn list(head: &str, items: impl IntoIterator<Item = String>) -> String {
    let items =
        items.into_iter().fold(head.to_string(), |text, item| if text.is_empty() { item } else { text + " " + &item });
    format!("({items})")
}

/// Applies an associative operator. One operand is written alone, and no operands give the neutral element.
fn chain(operator: &str, mut operands: Vec<String>, neutral: &str) -> String {
    if operands.len() > 1 { list(operator, operands) } else { operands.pop().unwrap_or(neutral.into()) }
}

fn numeral(value: &Rat) -> String {
    number(value, "")
}

impl Writer<'_> {
    /// Writes a line, and returns its label.
    fn line(&mut self, kind: &str, rest: &str) -> String {
        self.labels += 1;
        _ = writeln!(self.text, "({kind} #{}{}{rest})", self.labels, if rest.is_empty() { "" } else { " " });
        format!("#{}", self.labels)
    }

    /// The term that a defined variable stands for.
    fn meaning(&mut self, var: Var) -> Option<String> {
        match self.premises.store.definition(var)? {
            Definition::Call(function, arguments) => {
                self.is_extended |= *function != Function::Quotient;
                let (operator, last) = function.operator();
                let operands = self.polys(function.written(arguments)).into_iter().chain(last.map(numeral));
                // A constant is written as a call, such as `(pi)`, since the script may declare its name.
                Some(list(operator, operands))
            }
            Definition::Apply(function, arguments) => {
                let arguments: Vec<String> =
                    arguments.iter().map(|argument| self.value(argument)).collect::<Option<_>>()?;
                Some(match function.is_undefined_remainder() {
                    true => list("mod", arguments.into_iter().chain(["0".into()])),
                    false => list("apply", [symbol(&function.name)].into_iter().chain(arguments)),
                })
            }
            Definition::Forall(vars, body) => Some(self.universal(vars, body)),
            Definition::Term(Term::Ite(ite)) => match &**ite {
                (test, Term::Poly(a), Term::Poly(b)) => {
                    Some(list("ite", [self.formula(test), self.poly(a), self.poly(b)]))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn value(&mut self, value: &Value) -> Option<String> {
        match value {
            Value::Bool(formula) => Some(self.formula(formula)),
            Value::Real(_) => value.as_poly().map(|poly| self.poly(poly)),
        }
    }

    fn universal(&mut self, vars: &[Var], body: &Formula) -> String {
        let vars = list("", vars.iter().map(|&var| self.var(var)).collect::<Vec<_>>());
        list("bind", [vars, deeper(|| self.formula(body))])
    }

    /// The name or label of a variable. A Boolean variable that the certificate introduces is written as a real
    /// variable that is positive exactly where the Boolean is true.
    fn var(&mut self, var: Var) -> String {
        if let Some(known) = self.vars.get(&var) {
            return known.clone();
        }
        let written = match deeper(|| self.meaning(var)) {
            Some(term) => self.line("define", &term),
            None if self.premises.constants.contains(&var) => symbol(&self.premises.store.symbols.name(var)),
            None => match self.premises.store.sort(var) {
                Sort::Int => self.line("declare", "Int"),
                Sort::Declared(text) => self.line("declare", text),
                _ => self.line("declare", ""),
            },
        };
        self.vars.insert(var, written.clone());
        written
    }

    fn primitive(&mut self, poly: &Prim) -> String {
        if let Some(known) = self.polys.get(poly).cloned().or_else(|| Some(self.var(poly.as_var()?))) {
            return known;
        }
        let mut terms = vec![];
        for (mono, coefficient) in poly.terms() {
            let mut factors: Vec<String> = (!coefficient.is_one()).then(|| numeral(coefficient)).into_iter().collect();
            for &(var, exponent) in mono.powers() {
                let var = self.var(var);
                factors.push(if exponent == 1 { var } else { format!("(^ {var} {exponent})") });
            }
            terms.push(chain("*", factors, "1"));
        }
        let label = self.line("define", &chain("+", terms, "0"));
        self.polys.insert(poly.clone(), label.clone());
        label
    }

    fn multiple(&mut self, scale: &Rat, poly: &Prim) -> String {
        let poly = self.primitive(poly);
        if scale.is_one() { poly } else { list("*", [numeral(scale), poly]) }
    }

    fn poly(&mut self, poly: &Poly) -> String {
        if let Some(value) = poly.as_constant() {
            return numeral(&value);
        }
        let primitive = Prim::new(poly.clone()).0;
        self.multiple(&(&poly.terms()[0].1 / &primitive.terms()[0].1), &primitive)
    }

    fn polys(&mut self, polys: &[Poly]) -> Vec<String> {
        polys.iter().map(|poly| self.poly(poly)).collect()
    }

    fn formula(&mut self, formula: &Formula) -> String {
        if let Some(known) = self.formulas.get(formula) {
            return known.clone();
        }
        let is_formula =
            |var: &Var| self.premises.constants.contains(var) || self.premises.store.definition(*var).is_some();
        let term = match formula.kind() {
            NodeKind::Const(value) => return value.to_string(),
            NodeKind::Bool(var, true) if is_formula(var) => return self.var(*var),
            NodeKind::Bool(var, true) => format!("(> {} 0)", self.var(*var)),
            NodeKind::Atom(Atom { poly, signs }) => {
                let relation = if *signs == Signs::NE { "distinct" } else { signs.symbol() };
                format!("({relation} {} 0)", self.primitive(poly))
            }
            NodeKind::Join(mode, parts) => {
                let parts: Vec<String> = parts.iter().map(|part| deeper(|| self.formula(part))).collect();
                list(if *mode == Mode::All { "and" } else { "or" }, parts)
            }
            NodeKind::Bind(Mode::All, vars, body) => self.universal(vars, body),
            NodeKind::Bool(_, false) | NodeKind::Bind(Mode::Any, ..) => {
                return list("not", [self.formula(&formula.negated())]);
            }
        };
        let label = self.line("define", &term);
        self.formulas.insert(formula.negated(), format!("(not {label})"));
        self.formulas.insert(formula.clone(), label.clone());
        label
    }

    fn expression(&mut self, expression: &Expression) -> String {
        let mut each = |parts: &[Expression]| parts.iter().map(|part| self.expression(part)).collect::<Vec<_>>();
        match expression {
            Expression::Sum(parts) => chain("+", each(parts), "0"),
            Expression::Product(parts) => chain("*", each(parts).into_iter().filter(|own| own != "1").collect(), "1"),
            Expression::Poly(poly) => self.poly(poly),
            Expression::Power(base, exponent) => format!("(^ {} {exponent})", self.expression(base)),
            Expression::Gram(roots, gram) => {
                let rows = gram.iter().map(|row| list("", row.iter().map(numeral)));
                list("gram", [list("", self.polys(roots))].into_iter().chain(rows))
            }
            Expression::Mean(mean) => {
                let row = |(weight, exponents): &(Rat, Vec<u32>)| {
                    list(&numeral(weight), exponents.iter().map(u32::to_string))
                };
                let start = [list("", self.polys(&mean.bases)), numeral(&mean.middle)];
                list("mean", start.into_iter().chain(mean.terms.iter().map(row)))
            }
        }
    }

    fn pairs<'p>(&mut self, first: String, pairs: impl Iterator<Item = (&'p Var, &'p Poly)>) -> Vec<String> {
        [first].into_iter().chain(pairs.map(|(&var, value)| list("", [self.var(var), self.poly(value)]))).collect()
    }

    fn claim(&mut self, Claim { term, method }: &Claim) -> String {
        let term = self.poly(term);
        match method {
            SignMethod::Function => list("function", [term]),
            SignMethod::Taylor(order) => list("taylor", [term, order.to_string()]),
            SignMethod::Slope { input, is_upper } => {
                list("slope", [term, self.var(*input), if *is_upper { "upper" } else { "lower" }.into()])
            }
            SignMethod::Products(products) => {
                let mut power = |(base, exponent): &(Poly, u32)| format!("({} {exponent})", self.poly(base));
                let products = products.iter().map(|powers| list("", powers.iter().map(&mut power)));
                list("products", [term].into_iter().chain(products))
            }
        }
    }

    fn tree(&mut self, tree: &BoxTree) -> String {
        match tree {
            BoxTree::Refute(term, claims) => {
                list("refute", [self.poly(term)].into_iter().chain(claims.iter().map(|claim| self.claim(claim))))
            }
            BoxTree::Split(input, point, parts) => {
                let start = [self.var(*input), self.poly(point)];
                let parts: String = parts.iter().map(|part| format!("\n  {}", deeper(|| self.tree(part)))).collect();
                format!("(split {}{parts})", start.join(" "))
            }
        }
    }

    fn labels(&self, steps: &[usize]) -> Vec<String> {
        steps.iter().map(|&step| format!("#{}", self.steps[step])).collect()
    }

    /// The name of the rule, and its arguments.
    fn rule(&mut self, Step { clause, rule }: &Step) -> Option<(&'static str, Vec<String>)> {
        Some(match rule {
            Rule::Assertion => ("assertion", vec![]),
            Rule::Connective => ("connective", vec![]),
            Rule::Meaning(var) => ("meaning", vec![self.meaning(*var)?]),
            Rule::Definition(var, value) => ("definition", vec![self.var(*var), self.poly(value)]),
            Rule::Propagation(steps) => ("propagation", self.labels(steps)),
            Rule::Cases(formula, [first, second]) => {
                ("cases", vec![self.formula(formula), list("", self.labels(first)), list("", self.labels(second))])
            }
            Rule::Substitution(values) => {
                let divisor = self.poly(&values.denominator);
                ("substitution", self.pairs(divisor, values.vars.iter().zip(&values.numerators)))
            }
            Rule::Instance(body, values) | Rule::Witness(body, values) => {
                let name = if matches!(rule, Rule::Instance(..)) { "instance" } else { "witness" };
                let body = self.formula(body);
                (name, self.pairs(body, values.iter().map(|(var, value)| (var, value))))
            }
            Rule::SortedInstance(body, values) => {
                let mut arguments = vec![self.formula(body)];
                for (var, value) in values {
                    arguments.push(list("", [self.var(*var), self.value(value)?]));
                }
                ("instance", arguments)
            }
            Rule::Congruence(first, second) => ("congruence", vec![self.var(*first), self.var(*second)]),
            Rule::Integer(poly) => ("integer", vec![self.poly(poly)]),
            Rule::Residues(modulus) => ("residues", vec![modulus.to_string()]),
            Rule::Identity(zero) => ("identity", vec![self.expression(zero)]),
            Rule::Farkas(multipliers) => {
                let bounds: Vec<Atom> =
                    clause.iter().map(|own| own.as_atom().map(Atom::negated)).collect::<Option<_>>()?;
                let terms = farkas_weights(&bounds, multipliers).zip(&bounds);
                let terms = terms.map(|(weight, bound)| self.multiple(&weight, &bound.poly)).collect();
                ("identity", vec![chain("+", terms, "0")])
            }
            Rule::Table(var, points) => ("table", [vec![self.var(*var)], self.polys(points)].concat()),
            Rule::Boxes(tree) => ("boxes", vec![self.tree(tree)]),
            Rule::Symmetry(symmetry) => {
                let mut arguments = vec![self.formula(&symmetry.formula)];
                for (var, copy, entries) in &symmetry.rows {
                    arguments.push(list("", [vec![self.var(*var), self.var(*copy)], self.polys(entries)].concat()));
                }
                (symmetry.kind, arguments)
            }
            Rule::Cell(_) | Rule::Obligation => ("obligation", vec![]),
        })
    }

    fn step(&mut self, step: &Step) -> Option<()> {
        let literals = step.clause.iter().filter(|literal| literal.as_const() != Some(false));
        let clause = list("", literals.map(|literal| self.formula(literal)).collect::<Vec<_>>());
        let (name, arguments) = self.rule(step)?;
        self.is_extended |= match step.rule {
            Rule::Assertion => step.clause.iter().any(|claim| self.premises.beyond_version_1.contains(claim)),
            Rule::SortedInstance(..) | Rule::Congruence(..) | Rule::Integer(_) | Rule::Residues(_) | Rule::Boxes(_) => {
                true
            }
            _ => false,
        };
        self.line("step", &[vec![clause, name.into()], arguments].concat().join(" "));
        self.steps.push(self.labels);
        Some(())
    }
}

impl Certificate {
    /// Adds the part for a check, from a trimmed proof whose premises are `premises`. Checks are numbered from 1. After
    /// an error the certificate is unchanged.
    pub fn add_proof(&mut self, check: usize, proof: &[Step], premises: &Premises, budget: &Budget) -> Limited<()> {
        let mut writer = Writer {
            premises,
            text: format!("(check {check})\n"),
            labels: 0,
            vars: FxHashMap::default(),
            polys: FxHashMap::default(),
            formulas: FxHashMap::default(),
            steps: vec![],
            is_extended: false,
        };
        for step in proof {
            budget.check()?;
            writer.step(step).ok_or(Stop::Incomplete)?;
        }
        self.parts += &writer.text;
        self.is_extended |= writer.is_extended;
        Ok(())
    }

    /// Adds a part whose one obligation is the check itself, with the terms that it asserts and assumes.
    pub fn add_obligation<'t>(&mut self, check: usize, terms: impl Iterator<Item = &'t str>) {
        _ = write!(self.parts, "(check {check})\n(step #1 () script");
        terms.for_each(|term| _ = write!(self.parts, "\n  {term}"));
        self.parts += ")\n";
    }

    /// The text of the certificate, or `None` if it has no part.
    pub fn finished(self) -> Option<String> {
        let version = if self.is_extended { 2 } else { 1 };
        (!self.parts.is_empty()).then(|| format!("(wlog-certificate {version})\n{}(end)\n", self.parts))
    }
}
