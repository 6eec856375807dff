//! Sums, products with and without a sign, powers, and applications of functions.

use super::cursor::{Enclosure, Parsed, Parser};
use crate::notation::lexer::LexemeKind;
use crate::notation::syntax::{Syntax, SyntaxKind};
use crate::notation::words::built_in;

const BRACKETED: Enclosure =
    Enclosure { is_bracketed: true, is_in_bars: false, is_in_list: false, possible_start: None };
const ARGUMENTS: Enclosure = Enclosure { is_in_list: true, ..BRACKETED };

impl Parser<'_> {
    pub fn sum(&mut self) -> Parsed {
        let start = self.start();
        self.enclosure.possible_start = None;
        let mut parts = vec![self.product()?];
        while matches!(self.mark(0), "+" | "-") && !self.starts_statement() {
            if self.ahead(0).starts_line && !self.enclosure.is_bracketed {
                self.enclosure.possible_start = Some(self.at);
            }
            let (sign, is_negative) = (self.start(), self.mark(0) == "-");
            self.at += 1;
            let part = self.product()?;
            parts.push(if is_negative { self.node(sign, SyntaxKind::Negative(Box::new(part))) } else { part });
        }
        Ok(self.joined(start, parts, SyntaxKind::Sum))
    }

    /// Whether the next lexeme is a sign that starts a line such as `-1 < x`, with no space after the sign and with a
    /// relation of its own. Any other sign at the start of a line continues the sum.
    fn starts_statement(&self) -> bool {
        let ends_term =
            |&count: &usize| self.is_relation(count) || matches!(self.mark(count), "and" | "or" | "=>" | ";");
        let is_sign = self.ahead(0).starts_line && !self.enclosure.is_bracketed && self.is_adjacent(1);
        is_sign && self.rest_of_line(1).find(ends_term).is_some_and(|count| self.is_relation(count))
    }

    /// Whether a factor follows on the same line, without a sign of multiplication.
    fn is_juxtaposed(&self) -> bool {
        !self.ahead(0).starts_line
            && match self.ahead(0).kind {
                LexemeKind::Number(_) | LexemeKind::Name(_) | LexemeKind::Function(_) => true,
                LexemeKind::Mark("|") => !self.enclosure.is_in_bars && !self.is_double_bar(),
                LexemeKind::Mark(mark) => matches!(mark, "(" | "[" | "{" | "⌊" | "⌈" | "√" | "∛" | "pi" | "euler"),
                _ => false,
            }
    }

    /// Refuses a product without a sign that is more likely a slip: `x 2`, or a word beside a space, as in
    /// `x > 0 nad y > 0`.
    fn check_juxtaposition(&mut self) -> Parsed<()> {
        let is_word = |at: usize| match &self.lexemes[at].kind {
            LexemeKind::Name(name) if !self.variables.contains(name) && !self.functions.contains(name) => {
                name.chars().take_while(|c| c.is_alphabetic()).count() > 1
            }
            _ => false,
        };
        let is_spaced = !self.is_adjacent(0);
        if matches!(self.ahead(0).kind, LexemeKind::Number(_))
            || is_spaced && (is_word(self.at - 1) || is_word(self.at))
        {
            return Err(self.expected("an operator such as * or and"));
        }
        if is_spaced {
            self.enclosure.possible_start = Some(self.at);
        }
        Ok(())
    }

    fn product(&mut self) -> Parsed {
        let start = self.start();
        let outer_peak = std::mem::replace(&mut self.peak, self.depth);
        let mut factors = vec![self.signed(Self::power)?];
        loop {
            if self.accept("*") {
                factors.push(self.signed(Self::power)?);
            } else if self.accept("/") {
                let dividend = Syntax {
                    span: start..factors[factors.len() - 1].span.end,
                    ..self.joined(start, factors, SyntaxKind::Product)
                };
                let divisor = self.signed(Self::power)?;
                if self.is_juxtaposed() {
                    let [above, below] = [&dividend, &divisor].map(|part| self.source.excerpt(part.span.clone()));
                    let next = self.next_factor()?;
                    let readings = [format!("({above}/{below})*{next}"), format!("{above}/({below}*{next})")];
                    return Err(self.source.ambiguous(self.since(start), readings));
                }
                self.reach(self.peak + 1)?;
                factors = vec![self.node(start, SyntaxKind::Quotient(Box::new([dividend, divisor])))];
            } else if self.is_juxtaposed() {
                self.check_juxtaposition()?;
                factors.push(self.power()?);
            } else {
                self.peak = self.peak.max(outer_peak);
                return Ok(self.joined(start, factors, SyntaxKind::Product));
            }
        }
    }

    /// The text of the juxtaposed factor that makes a term ambiguous.
    fn next_factor(&mut self) -> Parsed<String> {
        self.check_juxtaposition()?;
        self.nested(Self::power).map(|factor| self.source.excerpt(factor.span))
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let start = self.start();
        if self.accept("-") {
            let inner = self.nested(|this| this.signed(operand))?;
            return Ok(self.node(start, SyntaxKind::Negative(Box::new(inner))));
        }
        if self.accept("+") { self.nested(|this| this.signed(operand)) } else { operand(self) }
    }

    fn power(&mut self) -> Parsed {
        let start = self.start();
        let may_be_euler = self.written(0) == "e" && !self.variables.contains("e");
        let base = self.primary()?;
        if !self.accept("^") {
            return Ok(base);
        }
        let first = self.at;
        let exponent = self.signed(Self::primary)?;
        let texts = |this: &Self| [&base, &exponent].map(|part| this.source.excerpt(part.span.clone()));
        let is_closed = matches!(self.lexemes[self.at - 1].kind, LexemeKind::Mark(")" | "]" | "}"));
        let has_name = || self.lexemes[first..self.at].iter().any(|own| matches!(own.kind, LexemeKind::Name(_)));
        let readings = if may_be_euler && has_name() {
            let [_, above] = texts(self);
            [format!("euler^{above}"), format!("`e`^{above}")]
        } else if self.accept("^") {
            let [below, above] = texts(self);
            let top = self.signed(Self::primary).map(|top| self.source.excerpt(top.span))?;
            [format!("{below}^({above}^{top})"), format!("({below}^{above})^{top}")]
        } else if !is_closed && self.is_adjacent(0) && self.is_juxtaposed() {
            let [below, above] = texts(self);
            let next = self.next_factor()?;
            [format!("{below}^{above}*{next}"), format!("{below}^({above}*{next})")]
        } else {
            return Ok(self.node(start, SyntaxKind::Power(Box::new([base, exponent]))));
        };
        Err(self.source.ambiguous(self.since(start), readings))
    }

    pub fn variable(&mut self) -> Parsed {
        let start = self.start();
        self.expect_name().map(|name| self.node(start, SyntaxKind::Name(name)))
    }

    fn primary(&mut self) -> Parsed {
        let start = self.start();
        let lexeme = self.ahead(0).kind.clone();
        self.at += 1;
        let call = |name: &str, arguments| SyntaxKind::Call(name.into(), arguments);
        let kind = match lexeme {
            LexemeKind::Number(number) => SyntaxKind::Number(number),
            LexemeKind::Name(name) => {
                let is_variable = self.variables.contains(&name) && !self.functions.contains(&name);
                if self.mark(0) == "[" && self.is_adjacent(0) && !is_variable {
                    return Err(
                        self.error("a function takes round brackets, an index is written x_1, and a product needs *")
                    );
                }
                if self.mark(0) != "(" || self.ahead(0).starts_line || is_variable || built_in(&name).is_some() {
                    SyntaxKind::Name(name)
                } else {
                    SyntaxKind::Call(name, self.arguments()?)
                }
            }
            LexemeKind::Function("root") if self.mark(0) == "(" => self.within(ARGUMENTS, Self::numbered_root)?,
            LexemeKind::Function(name) => self.nested(|this| this.application(name, start))?,
            LexemeKind::Mark("√") => self.nested(|this| this.application("sqrt", start))?,
            LexemeKind::Mark("∛") => self.nested(|this| this.application("cbrt", start))?,
            LexemeKind::Mark(name @ ("pi" | "euler")) => call(name, vec![]),
            LexemeKind::Mark(word @ ("true" | "false")) => SyntaxKind::Truth(word == "true"),
            LexemeKind::Mark("(") => self.enclosed(BRACKETED, ")")?.kind,
            LexemeKind::Mark("[") => self.enclosed(BRACKETED, "]")?.kind,
            LexemeKind::Mark("{") => self.enclosed(BRACKETED, "}")?.kind,
            LexemeKind::Mark("⌊") => call("floor", vec![self.enclosed(BRACKETED, "⌋")?]),
            LexemeKind::Mark("⌈") => call("ceil", vec![self.enclosed(BRACKETED, "⌉")?]),
            LexemeKind::Mark("|") => {
                call("abs", vec![self.enclosed(Enclosure { is_in_bars: true, ..BRACKETED }, "|")?])
            }
            LexemeKind::Mark("if") => self.nested(Self::conditional)?,
            _ => {
                self.at -= 1;
                return Err(self.expected("a term or a formula"));
            }
        };
        Ok(self.node(start, kind))
    }

    /// What follows an opening bracket, with the closing one.
    fn enclosed(&mut self, enclosure: Enclosure, closing: &str) -> Parsed {
        let opening = self.lexemes[self.at - 1].span.clone();
        let inner = self.within(enclosure, if enclosure.is_in_bars { Self::sum } else { Self::formula })?;
        match self.accept(closing) {
            true => Ok(inner),
            false if closing == "|" => {
                Err(self.source.error(opening, "this | is never closed; a disjunction needs or"))
            }
            false if self.ahead(0).starts_line => Err(self.source.error(opening, "this bracket is never closed")),
            false => Err(self.expected(closing)),
        }
    }

    fn arguments(&mut self) -> Parsed<Vec<Syntax>> {
        self.expect("(")?;
        let arguments = self.within(ARGUMENTS, |this| this.list(Self::formula))?;
        self.expect(")").map(|()| arguments)
    }

    /// The rest of `if c then a else b`. The last branch is a term if the first one is, so `if p then 1 else 2 < x`
    /// compares the whole conditional with `x`.
    fn conditional(&mut self) -> Parsed<SyntaxKind> {
        let condition = self.within(BRACKETED, Self::formula)?;
        self.expect("then")?;
        let then = self.within(BRACKETED, Self::formula)?;
        if !self.accept("else") {
            return Err(self.expected("else (an implication is written with =>)"));
        }
        let otherwise = if then.is_evidently_formula() { self.formula()? } else { self.sum()? };
        Ok(SyntaxKind::If(Box::new([condition, then, otherwise])))
    }

    fn numbered_root(&mut self) -> Parsed<SyntaxKind> {
        self.expect("(")?;
        let polynomial = self.sum()?;
        self.expect(",")?;
        if self.name(0).is_none() {
            return Err(self.expected("a variable, as in root(x^3 - 2, x, 1); an n-th root is written a^(1/n)"));
        }
        let variable = self.expect_name()?;
        self.expect(",")?;
        let index = self.count(1)?;
        self.expect(")").map(|()| SyntaxKind::Root(Box::new(polynomial), variable, index))
    }

    /// What follows the name of a built-in function or a radical sign, which is at `start`: `sin(x)`, `sin x` or
    /// `sin^2 x`.
    fn application(&mut self, name: &'static str, start: usize) -> Parsed<SyntaxKind> {
        let word = self.text_since(start);
        let exponent = if self.accept("^") { Some(self.signed(Self::primary)?) } else { None };
        if exponent.as_ref().is_some_and(|exponent| !matches!(exponent.kind, SyntaxKind::Number(_))) {
            let cause =
                format!("this is ambiguous: write {name}(x)^n for a power, or the name of the inverse function");
            return Err(self.source.error(self.since(start), cause));
        }
        let is_radical = word != name;
        let arguments = match self.mark(0) {
            "(" => self.arguments()?,
            _ if self.is_juxtaposed() || self.mark(0) == "|" || is_radical => {
                vec![self.bare_argument(name, is_radical, start)?]
            }
            _ => {
                let cause =
                    format!("{name} needs an argument in brackets; as a name it stands in backquotes: `{name}`");
                return Err(self.source.error(self.since(start), cause));
            }
        };
        let call = SyntaxKind::Call(name.into(), arguments);
        Ok(match exponent {
            Some(exponent) => SyntaxKind::Power(Box::new([self.node(start, call), exponent])),
            None => call,
        })
    }

    /// An argument without brackets. It is a single number or name, and what follows must not be able to belong to it.
    fn bare_argument(&mut self, name: &str, is_radical: bool, start: usize) -> Parsed {
        let argument = self.signed(Self::primary)?;
        let is_function = matches!(self.ahead(0).kind, LexemeKind::Function(_) | LexemeKind::Mark("√" | "∛"));
        let is_factor = self.is_juxtaposed() && !is_function && (self.is_adjacent(0) || !is_radical);
        let (operator, next) = match self.mark(0) {
            _ if is_factor => ("*", self.next_factor()?),
            operator if operator == "^" || operator == "/" && !is_radical => {
                self.at += 1;
                (operator, self.signed(Self::primary).map(|next| self.source.excerpt(next.span))?)
            }
            _ => return Ok(argument),
        };
        let inner = self.source.excerpt(argument.span);
        let readings = [format!("{name}({inner}{operator}{next})"), format!("{name}({inner}){operator}{next}")];
        Err(self.source.ambiguous(self.since(start), readings))
    }
}

impl Syntax {
    /// Whether this is a formula whatever its names mean.
    pub fn is_evidently_formula(&self) -> bool {
        use SyntaxKind::{And, Chain, Equivalent, If, Implies, Not, Or, Quantified, Truth};
        match &self.kind {
            If(parts) => parts[1].is_evidently_formula(),
            kind => matches!(
                kind,
                Truth(_) | Chain(..) | Not(_) | And(_) | Or(_) | Implies(_) | Equivalent(_) | Quantified(_)
            ),
        }
    }
}
