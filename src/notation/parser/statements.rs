//! The statements of a text: formulas, declarations, definitions and objectives.

use super::cursor::{Enclosure, Parsed, Parser};
use crate::formula::{Signs, Sort};
use crate::notation::document::{Defined, Document, Goal};
use crate::notation::lexer::{Lexeme, LexemeKind, lexemes};
use crate::notation::source::Source;
use crate::notation::syntax::{Binding, Syntax, SyntaxKind};
use crate::notation::words::built_in;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The first words of the commands with which an SMT-LIB script is likely to start.
const SMT_COMMANDS: [&str; 4] = ["(set-", "(declare-", "(define-", "(assert "];

/// Parses a text, in which the names `variables` are known not to be functions.
pub fn parse(source: Source, variables: FxHashSet<Arc<str>>) -> Parsed<Document> {
    let source = Arc::new(source);
    let mut lines = source.text.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(';')).unwrap_or_default();
    if SMT_COMMANDS.iter().any(|command| first.starts_with(command)) {
        let at = source.text.find(first).unwrap_or_default();
        return Err(source.error(at..at, "expected mathematical notation, but this is an SMT-LIB script"));
    }
    let lexemes = lexemes(&source)?;
    let name = |lexeme: &Lexeme| if let LexemeKind::Name(name) = &lexeme.kind { Some(name.clone()) } else { None };
    let is_function = |three: &&[Lexeme]| {
        matches!((&three[0].kind, &three[2].kind), (LexemeKind::Mark("let" | "where"), LexemeKind::Mark("(")))
    };
    let functions = lexemes.windows(3).filter(is_function).filter_map(|three| name(&three[1])).collect();
    let mut document = Document {
        source: source.clone(),
        declarations: vec![],
        definitions: vec![],
        formulas: vec![],
        goals: vec![],
        names: lexemes.iter().filter_map(name).collect(),
    };
    let enclosure = Enclosure::default();
    let mut parser = Parser { source: &source, lexemes, at: 0, enclosure, variables, functions, depth: 0, peak: 0 };
    while parser.ahead(0).kind != LexemeKind::End {
        if !parser.accept(";") {
            parser.statement(&mut document)?;
        }
    }
    Ok(document)
}

impl Parser<'_> {
    fn statement(&mut self, document: &mut Document) -> Parsed<()> {
        match self.mark(0) {
            "let" | "where" => self.definitions(document)?,
            "maximize" | "minimize" => self.goal(document)?,
            _ if self.declaration(document)? => {}
            _ => document.formulas.push(self.listed_formulas()?),
        }
        // A sentence may end in a full stop.
        self.accept(".");
        match self.mark(0) {
            ";" | "where" => Ok(()),
            _ if self.ahead(0).starts_line => Ok(()),
            ")" | "]" | "}" => Err(self.error("this bracket closes nothing")),
            "not" if self.written(0) == "!" => Err(self.error("there is no factorial; \"not equal\" is written !=")),
            ":=" => Err(self.error("a definition starts with let")),
            _ => Err(self.expected("an operator or the end of the statement")),
        }
    }

    /// Reads `integer m, n` or `m, n ∈ ℤ`, if that is the next statement.
    fn declaration(&mut self, document: &mut Document) -> Parsed<bool> {
        let leading = self.sort_word();
        let last = self.name_list_end();
        let is_whole = self.ahead(last + 3).starts_line || self.mark(last + 3) == ";";
        let is_membership = self.name(0).is_some() && self.mark(last + 1) == "in" && is_whole;
        let trailing = self.number_set(last + 2).filter(|_| is_membership && leading.is_none());
        let Some(sort) = leading.or(trailing.clone()) else { return Ok(false) };
        loop {
            let span = self.ahead(0).span.clone();
            let name = self.expect_name()?;
            self.variables.insert(name.clone());
            document.declarations.push((Binding { name, sort: Sort::clone(&sort) }, span));
            if !self.accept(",") {
                break;
            }
        }
        self.at += if trailing.is_some() { 2 } else { 0 };
        Ok(true)
    }

    fn definitions(&mut self, document: &mut Document) -> Parsed<()> {
        self.at += 1;
        loop {
            let span = self.ahead(0).span.clone();
            let name = self.expect_name()?;
            let mut parameters = vec![];
            if self.accept("(") {
                while parameters.is_empty() || self.accept(",") {
                    if self.name(0).is_some_and(|name| parameters.contains(&name)) {
                        return Err(self.error("two parameters have this name"));
                    }
                    parameters.push(self.expect_name()?);
                }
                self.expect(")")?;
            }
            if !parameters.is_empty() && built_in(&name).is_some() {
                return Err(self.source.error(span, format!("the function {name} is built in")));
            }
            if self.ahead(0).kind != LexemeKind::Relation(Signs::EQ) && self.mark(0) != ":=" {
                return Err(self.expected("the = of a definition"));
            }
            self.at += 1;
            let new: Vec<_> = parameters.iter().filter(|&name| self.variables.insert(name.clone())).collect();
            let body = self.within(Enclosure { is_in_list: true, ..Enclosure::default() }, Self::formula)?;
            new.into_iter().for_each(|name| _ = self.variables.remove(name));
            if parameters.is_empty() { &mut self.variables } else { &mut self.functions }.insert(name.clone());
            document.definitions.push(Arc::new(Defined { name, parameters, body, source: self.source.clone(), span }));
            if !self.accept(",") {
                return Ok(());
            }
        }
    }

    fn goal(&mut self, document: &mut Document) -> Parsed<()> {
        let is_minimum = self.mark(0) == "minimize";
        self.at += 1;
        document.goals.push(Goal { term: self.sum()?, is_minimum });
        if self.accept("subject to") {
            self.accept(":");
            document.formulas.push(self.listed_formulas()?);
        }
        Ok(())
    }

    /// Formulas with commas between them, which stand for their conjunction.
    fn listed_formulas(&mut self) -> Parsed {
        let start = self.start();
        let mut parts = vec![self.formula()?];
        while self.mark(0) == "," {
            let is_number = |lexeme: &Lexeme| matches!(lexeme.kind, LexemeKind::Number(_));
            if is_number(&self.lexemes[self.at - 1]) && is_number(self.ahead(1)) && self.is_adjacent(1) {
                return Err(self.error("a number has a decimal point and no commas; after a formula, add a space"));
            }
            self.at += 1;
            let next = self.formula()?;
            self.check_comma(&parts[parts.len() - 1], &next)?;
            parts.push(next);
        }
        Ok(self.joined(start, parts, SyntaxKind::And))
    }

    /// Refuses a comma whose reach is unclear, as in `p, q => r` and `0 < x, y < 1`.
    fn check_comma(&self, left: &Syntax, right: &Syntax) -> Parsed<()> {
        let [first, second] = [left, right].map(|part| self.source.excerpt(part.span.clone()));
        let text = |part: &Syntax| self.source.excerpt(part.span.clone());
        let is_open = |part: &Syntax, inner: &Syntax| part.span.end == inner.span.end;
        let readings = match (&left.kind, &right.kind) {
            (SyntaxKind::Implies(sides) | SyntaxKind::Equivalent(sides), _) if is_open(left, &sides[1]) => {
                [format!("{first} and {second}"), format!("({first}) and {second}")]
            }
            (SyntaxKind::Quantified(inner), _) if is_open(left, &inner.body) => {
                [format!("{first} and {second}"), format!("({first}) and {second}")]
            }
            (_, SyntaxKind::Implies(sides) | SyntaxKind::Equivalent(sides)) if is_open(right, &sides[1]) => {
                [format!("{first} and {second}"), format!("{first} and ({second})")]
            }
            (SyntaxKind::Chain(low, lower), SyntaxKind::Chain(other, upper)) => match (&lower[..], &upper[..]) {
                ([(below, one)], [(above, high)])
                    if [below, above].iter().all(|signs| matches!(**signs, Signs::LT | Signs::LE))
                        && [one, other].iter().all(|term| matches!(term.kind, SyntaxKind::Name(_)))
                        && !matches!(low.kind, SyntaxKind::Name(_))
                        && text(one) != text(other) =>
                {
                    let both = format!(
                        "{first} {} {} and {} {} {second}",
                        above.symbol(),
                        text(high),
                        text(low),
                        below.symbol()
                    );
                    [format!("({first}) and ({second})"), both]
                }
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
        Err(self.source.ambiguous(left.span.start..right.span.end, readings))
    }
}
