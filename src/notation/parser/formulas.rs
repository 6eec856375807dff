//! Connectives, chains of relations, and membership in a set.

use super::cursor::{Enclosure, Parsed, Parser};
use crate::formula::{Signs, Sort};
use crate::notation::lexer::LexemeKind;
use crate::notation::syntax::{Syntax, SyntaxKind};

/// The most names in a list such as `a, b > 0`. Each gets a copy of the condition.
const MAX_LISTED: usize = 1000;
/// The longest text, in bytes, of which each name in a list or each member of a set gets a copy.
const MAX_COPIED: usize = 1000;

/// What the text says of a term after it, such as `> 0` or `∈ [0, 1]`.
pub enum Condition {
    Chain(Vec<(Signs, Syntax)>),
    /// The ends of an interval, where they are finite.
    Between(Option<(Syntax, Signs)>, Option<(Signs, Syntax)>),
    Among(Vec<Syntax>),
    OfSort(Sort),
}

impl Condition {
    pub fn of(&self, term: Syntax) -> SyntaxKind {
        let span = term.span.clone();
        let node = |kind| Syntax { kind, span: span.clone() };
        let equals = |other: Syntax| SyntaxKind::Chain(Box::new(term.clone()), vec![(Signs::EQ, other)]);
        match self {
            Condition::Chain(links) => SyntaxKind::Chain(Box::new(term), links.clone()),
            Condition::Between(Some((low, signs)), high) => {
                SyntaxKind::Chain(Box::new(low.clone()), [(*signs, term)].into_iter().chain(high.clone()).collect())
            }
            Condition::Between(None, Some(high)) => SyntaxKind::Chain(Box::new(term), vec![high.clone()]),
            Condition::Among(members) => SyntaxKind::Or(members.iter().cloned().map(equals).map(node).collect()),
            Condition::OfSort(Sort::Int) => equals(node(SyntaxKind::Call("floor".into(), vec![term.clone()]))),
            // The term must still be defined.
            Condition::Between(None, None) | Condition::OfSort(_) => equals(term.clone()),
        }
    }
}

impl Parser<'_> {
    pub fn formula(&mut self) -> Parsed {
        let start = self.start();
        let left = self.implication()?;
        if !self.accept("<=>") {
            return Ok(left);
        }
        let middle = self.start();
        let right = self.implication()?;
        if self.mark(0) == "<=>" {
            let (pair, shared) = (self.text_since(start), self.text_since(middle));
            self.at += 1;
            let last = self.implication().map(|last| self.source.excerpt(last.span))?;
            let readings = [format!("({pair}) <=> {last}"), format!("({pair}) and ({shared} <=> {last})")];
            return Err(self.source.ambiguous(self.since(start), readings));
        }
        Ok(self.node(start, SyntaxKind::Equivalent(Box::new([left, right]))))
    }

    fn implication(&mut self) -> Parsed {
        let start = self.start();
        let premise = self.disjunction()?;
        if !self.accept("=>") {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::implication)?;
        Ok(self.node(start, SyntaxKind::Implies(Box::new([premise, conclusion]))))
    }

    /// Whether the next two lexemes are the `||` that means `or`.
    pub fn is_double_bar(&self) -> bool {
        !self.enclosure.is_in_bars && self.mark(0) == "|" && self.mark(1) == "|" && self.is_adjacent(1)
    }

    fn disjunction(&mut self) -> Parsed {
        let start = self.start();
        let mut parts = vec![self.conjunction()?];
        // At the start of a line, `||x| - 1|` is the next statement.
        while self.mark(0) == "or" || self.is_double_bar() && !(self.ahead(0).starts_line && self.is_adjacent(2)) {
            self.at += if self.mark(0) == "or" { 1 } else { 2 };
            parts.push(self.conjunction()?);
        }
        Ok(self.joined(start, parts, SyntaxKind::Or))
    }

    fn conjunction(&mut self) -> Parsed {
        let start = self.start();
        let mut parts = vec![self.negation()?];
        while self.accept("and") {
            parts.push(self.negation()?);
        }
        Ok(self.joined(start, parts, SyntaxKind::And))
    }

    fn negation(&mut self) -> Parsed {
        let start = self.start();
        if self.accept("not") {
            let inner = self.nested(Self::negation)?;
            return Ok(self.node(start, SyntaxKind::Not(Box::new(inner))));
        }
        if self.is_quantifier(0) { self.nested(Self::quantified) } else { self.relation() }
    }

    /// The distance to the last name of a list such as `a, b, c` that starts at the next lexeme.
    pub fn name_list_end(&self) -> usize {
        let continues = |at: usize| self.name(at).is_some() && self.mark(at + 1) == "," && self.name(at + 2).is_some();
        (0..MAX_LISTED).map(|count| 2 * count).find(|&at| !continues(at)).unwrap_or_default()
    }

    fn relation(&mut self) -> Parsed {
        let start = self.start();
        let last = if self.enclosure.is_in_list { 0 } else { self.name_list_end() };
        let mut subjects = vec![];
        if last > 0 && self.is_relation(last + 1) {
            for _ in 0..last / 2 {
                subjects.push(self.variable()?);
                self.at += 1;
            }
        }
        let term = self.sum()?;
        if !self.is_relation(0) {
            return Ok(term);
        }
        let is_negated = self.mark(0) == "∉";
        let condition = self.condition(&term)?;
        let whole = match condition {
            Condition::Chain(links) if subjects.is_empty() => {
                self.node(start, SyntaxKind::Chain(Box::new(term), links))
            }
            _ => {
                self.check_copied(if subjects.is_empty() { term.span.clone() } else { self.since(term.span.start) })?;
                let parts = subjects.into_iter().chain([term]).map(|term| self.node(start, condition.of(term)));
                let negated = |part| if is_negated { self.node(start, SyntaxKind::Not(Box::new(part))) } else { part };
                self.joined(start, parts.map(negated).collect(), SyntaxKind::And)
            }
        };
        Ok(whole)
    }

    /// Refuses to copy a long text, or one with a formula in it, whose own copies could make the tree exponential.
    pub fn check_copied(&self, span: std::ops::Range<usize>) -> Parsed<()> {
        let inside = self.lexemes[..self.at].iter().rev().take_while(|lexeme| lexeme.span.start >= span.start);
        let inside = inside.filter(|lexeme| lexeme.span.end <= span.end);
        let relations = inside.filter(|own| matches!(own.kind, LexemeKind::Relation(_) | LexemeKind::Mark("in" | "∉")));
        if span.len() > MAX_COPIED || relations.count() > 2 {
            return Err(self.source.error(span, "this is too complex for a list of names or a set; name it with let"));
        }
        Ok(())
    }

    /// The relations or the membership that follow the term `subject`.
    pub fn condition(&mut self, subject: &Syntax) -> Parsed<Condition> {
        if self.accept("in") || self.accept("∉") {
            return self.set();
        }
        let mut links: Vec<(Signs, Syntax)> = vec![];
        while let LexemeKind::Relation(signs) = self.ahead(0).kind {
            let start = subject.span.start;
            let restart = self.enclosure.possible_start.take().filter(|_| !links.is_empty());
            self.at += 1;
            let term = self.sum()?;
            // In `0 < 2 x < 1`, the number at the start shows that a chain is meant.
            if let Some(restart) = restart.map(|at| &self.lexemes[at])
                && (restart.starts_line || !matches!(subject.kind, SyntaxKind::Number(_) | SyntaxKind::Negative(_)))
            {
                let (left, right) =
                    (self.source.excerpt(start..restart.span.start), self.text_since(restart.span.start));
                let chain =
                    if restart.starts_line { format!("{left} {right} on one line") } else { format!("{left}*{right}") };
                return Err(self.source.ambiguous(self.since(start), [format!("{left} and {right}"), chain]));
            }
            if signs == Signs::NE && links.last().is_some_and(|link| link.0 == Signs::NE) {
                let cause = "a chain of != is ambiguous: write a != b and b != c, and add a != c if all three differ";
                return Err(self.source.error(self.since(start), cause));
            }
            links.push((signs, term));
        }
        Ok(Condition::Chain(links))
    }

    /// The sort that the name of a set stands for.
    pub fn number_set(&self, count: usize) -> Option<Sort> {
        match self.written(count) {
            "ℤ" | "Z" | "integers" | "Integers" => Some(Sort::Int),
            "ℝ" | "R" | "reals" | "Reals" => Some(Sort::Real),
            _ => None,
        }
    }

    fn set(&mut self) -> Parsed<Condition> {
        if let Some(sort) = self.number_set(0) {
            self.at += 1;
            return Ok(Condition::OfSort(sort));
        }
        if matches!(self.written(0), "ℕ" | "N") {
            return Err(self.error("ℕ is ambiguous: declare an integer, and write n >= 0 or n >= 1"));
        }
        let opening = self.mark(0);
        if !matches!(opening, "(" | "[" | "{") {
            return Err(self.expected("ℝ, ℤ, an interval such as [0, 1), or a set such as {1, 2}"));
        }
        self.at += 1;
        self.within(Enclosure { is_bracketed: true, is_in_list: true, ..Enclosure::default() }, |this| {
            if opening == "{" {
                let members = this.list(Self::sum)?;
                return this.expect("}").map(|()| Condition::Among(members));
            }
            let low = this.finite_end("-")?;
            this.expect(",")?;
            let high = this.finite_end("+")?;
            let is_closed = this.accept("]");
            if !is_closed {
                this.expect(")")?;
            }
            let [lower, upper] = [opening == "[", is_closed].map(|closed| if closed { Signs::LE } else { Signs::LT });
            Ok(Condition::Between(low.map(|low| (low, lower)), high.map(|high| (upper, high))))
        })
    }

    /// An end of an interval, or `None` for the infinity of this sign.
    fn finite_end(&mut self, sign: &str) -> Parsed<Option<Syntax>> {
        let signs = usize::from(self.mark(0) == sign);
        if matches!(self.written(signs), "∞" | "oo" | "inf" | "infinity") && (signs == 1 || sign == "+") {
            self.at += signs + 1;
            return Ok(None);
        }
        self.sum().map(Some)
    }

    /// One or more items with commas between them.
    pub fn list(&mut self, item: fn(&mut Self) -> Parsed) -> Parsed<Vec<Syntax>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
