//! Quantifiers with their variables and restrictions, as in `forall a, b > 0, integer n: …`.

use super::cursor::{Parsed, Parser};
use super::formulas::Condition;
use crate::formula::{Signs, Sort};
use crate::notation::lexer::LexemeKind;
use crate::notation::syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};

/// The greatest number in a counting quantifier or a numbered root. Its meaning has that many variables.
const MAX_COUNT: i64 = 1000;

/// The part of a binder that has been read.
#[derive(Default)]
struct Binder {
    variables: Vec<Binding>,
    restrictions: Vec<Syntax>,
    /// The last variables, which no condition has followed yet.
    pending: Vec<Syntax>,
}

impl Binder {
    fn has(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| *variable.name == *name)
    }
}

impl Parser<'_> {
    pub fn is_quantifier(&self, count: usize) -> bool {
        matches!(self.mark(count), "forall" | "exists" | "∄")
    }

    /// Reads `integer`, `real` or `boolean` if a word follows on the same line. Elsewhere these are names.
    pub fn sort_word(&mut self) -> Option<Sort> {
        let sort = match self.written(0) {
            "integer" | "integers" | "int" => Sort::Int,
            "real" | "reals" => Sort::Real,
            "boolean" | "booleans" | "bool" => Sort::Bool,
            _ => return None,
        };
        let is_word = matches!(self.ahead(1).kind, LexemeKind::Name(_) | LexemeKind::Function(_));
        let is_sort = is_word && !self.ahead(1).starts_line;
        self.at += usize::from(is_sort);
        is_sort.then_some(sort)
    }

    /// A whole number from `least` to [`MAX_COUNT`].
    pub fn count(&mut self, least: i64) -> Parsed<usize> {
        let LexemeKind::Number(number) = &self.ahead(0).kind else { return Err(self.expected("a whole number")) };
        let count = number.num().small().filter(|count| number.is_integer() && (least..=MAX_COUNT).contains(count));
        let count = count.ok_or_else(|| self.expected(&format!("a whole number from {least} to {MAX_COUNT}")))?;
        self.at += 1;
        Ok(count as usize)
    }

    fn quantifier(&mut self) -> Parsed<Quantifier> {
        let mark = self.mark(0);
        self.at += 1;
        let (signs, words) = match (mark, self.written(0), self.written(1)) {
            ("forall", ..) => return Ok(Quantifier::Forall),
            ("∄", ..) => return Ok(Quantifier::Counting(Signs::EQ, 0)),
            (_, "!", _) => {
                self.at += 1;
                return Ok(Quantifier::Counting(Signs::EQ, 1));
            }
            (_, "exactly", _) if !matches!(self.mark(1), ":" | ",") && !self.is_relation(1) => (Signs::EQ, 1),
            (_, "at", "least") => (Signs::GE, 2),
            (_, "at", "most") => (Signs::LE, 2),
            _ => return Ok(Quantifier::Exists),
        };
        self.at += words;
        Ok(Quantifier::Counting(signs, self.count(0)?))
    }

    pub fn quantified(&mut self) -> Parsed {
        let start = self.start();
        let quantifier = self.quantifier()?;
        let mut binder = Binder::default();
        let mut sort = Sort::Real;
        let restriction_start = self.start();
        loop {
            if let Some(next) = self.sort_word() {
                sort = next;
                binder.pending.clear();
            }
            self.binder_item(&mut binder, &sort)?;
            let is_spaced_list =
                !binder.pending.is_empty() && self.name(0).is_some() && self.binder_goes_on(0, &binder);
            let is_separator = matches!(self.mark(0), "," | "and") && self.binder_goes_on(1, &binder);
            if !is_spaced_list && !is_separator {
                break;
            }
            self.at += usize::from(is_separator);
        }
        let Binder { variables, restrictions, .. } = binder;
        let restriction =
            (!restrictions.is_empty()).then(|| self.joined(restriction_start, restrictions, SyntaxKind::And));
        let is_separated = [":", ".", ",", "subject to"].iter().any(|mark| self.accept(mark));
        if !is_separated && !self.is_quantifier(0) && !matches!(self.mark(0), "(" | "[") {
            return Err(self.expected("a colon after the variables of the quantifier"));
        }
        let body_start = self.start();
        let body = self.formula()?;
        // In logic texts, the quantifier of `∀x (p) ∧ q` ends at the bracket.
        let first = match &body.kind {
            SyntaxKind::And(parts) | SyntaxKind::Or(parts) => parts.first(),
            SyntaxKind::Implies(sides) | SyntaxKind::Equivalent(sides) => sides.first(),
            _ => None,
        };
        if let Some(first) = first.filter(|first| !is_separated && first.span.start == body_start) {
            let [head, part] = [start..body_start, first.span.clone()].map(|span| self.source.excerpt(span));
            let rest = self.text_since(first.span.end);
            let readings = [format!("({head}: {part}) {rest}"), format!("{head}: {part} {rest}")];
            return Err(self.source.ambiguous(self.since(start), readings));
        }
        Ok(self.node(start, SyntaxKind::Quantified(Box::new(Quantified { quantifier, variables, restriction, body }))))
    }

    /// Whether the lexemes from `from` on belong to the binder. They do if its colon is still to come. A comma can also
    /// take the place of the colon, as in `∀ x, y, x < y`, and then a new variable must have a comma after it.
    fn binder_goes_on(&self, from: usize, binder: &Binder) -> bool {
        let is_new = self.name(from).is_some_and(|name| !binder.has(&name));
        if is_new && matches!(self.mark(from + 1), "," | ":") {
            return true;
        }
        let mut has_comma = false;
        for count in self.rest_of_line(from) {
            match self.mark(count) {
                ":" | "subject to" => return true,
                "." if !self.ahead(count + 1).starts_line => return true,
                "," => has_comma = true,
                "forall" | "exists" | "∄" | "or" | "=>" | "<=>" | ";" | "where" => break,
                _ => {}
            }
        }
        is_new && (has_comma || self.is_quantifier(from + 1))
    }

    fn bind(&mut self, term: &Syntax, binder: &mut Binder, sort: &Sort) -> bool {
        let SyntaxKind::Name(name) = &term.kind else { return false };
        let is_new = !binder.has(name);
        if is_new {
            self.variables.insert(name.clone());
            binder.variables.push(Binding { name: name.clone(), sort: sort.clone() });
        }
        is_new
    }

    /// Reads `x`, `x > 0`, `x ∈ ℤ` or `0 < x < 1`, or a further relation on the variables, such as `x + y < 1`.
    fn binder_item(&mut self, binder: &mut Binder, sort: &Sort) -> Parsed<()> {
        let start = self.start();
        let is_term = matches!(self.mark(1), "+" | "-" | "*" | "/" | "^") || self.name(0).is_none();
        let is_word = !matches!(self.ahead(0).kind, LexemeKind::Name(_)) && matches!(self.mark(1), "," | ":");
        let first = if is_term && !is_word { self.sum()? } else { self.variable()? };
        let is_name = matches!(first.kind, SyntaxKind::Name(_));
        if !self.is_relation(0) {
            if !self.bind(&first, binder, sort) {
                return Err(self.source.error(first.span, "expected the name of a new variable"));
            }
            binder.pending.push(first);
            return Ok(());
        }
        if self.mark(0) == "∉" {
            return Err(self.expected("∈ or a relation"));
        }
        let condition = self.condition(&first)?;
        let mut subjects = std::mem::take(&mut binder.pending);
        let is_shared = match &condition {
            // The variable of `a < x < b` is in the middle, and that of `0 < x` at the end.
            Condition::Chain(links) if links.len() > 1 || !is_name && binder.variables.is_empty() => {
                for (_, term) in &links[..(links.len() - 1).max(1)] {
                    self.bind(term, binder, sort);
                }
                false
            }
            // In `x, y > x` the condition is on `y` alone.
            _ => {
                let mentioned = self.lexemes[..self.at].iter().rev().take_while(|own| own.span.start >= first.span.end);
                let is_pending =
                    |name| subjects.iter().any(|own| matches!(&own.kind, SyntaxKind::Name(own) if own == name));
                let is_dependent =
                    mentioned.into_iter().any(|own| matches!(&own.kind, LexemeKind::Name(name) if is_pending(name)));
                self.bind(&first, binder, sort) && !is_dependent
            }
        };
        if binder.variables.is_empty() {
            return Err(self.source.error(self.since(start), "expected the name of a new variable"));
        }
        subjects.retain(|_| is_shared);
        if !subjects.is_empty() {
            self.check_copied(self.since(start))?;
        }
        subjects.push(first);
        match condition {
            Condition::OfSort(sort) if is_shared => {
                binder.variables.iter_mut().rev().take(subjects.len()).for_each(|own| own.sort = sort.clone());
            }
            _ => binder.restrictions.extend(subjects.into_iter().map(|term| self.node(start, condition.of(term)))),
        }
        Ok(())
    }
}
