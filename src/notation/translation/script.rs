//! Whole texts, as the commands of a script.

use super::piece::{Piece, connected, quoted_symbol, sort_text, with_lets};
use super::translator::{Constant, Features, Translated, Translator};
use crate::formula::Sort;
use crate::notation::document::{Document, Goal};
use crate::notation::syntax::{Binding, Quantifier, Syntax, SyntaxKind};
use crate::notation::words::symbol_for;

/// A text as SMT-LIB terms.
#[derive(Clone, Default)]
pub struct Translation {
    /// The commands that declare the constants which the translator did not know before, in the order of their first
    /// occurrence.
    pub declarations: String,
    /// One for each formula of the text, and then one for the domain of each objective that has one.
    pub assertions: Vec<String>,
    /// The term of each objective, and whether it is minimised.
    pub objectives: Vec<(String, bool)>,
    /// For a claim, its terms that can be undefined: each as the user wrote it, with the formula that holds where it
    /// is defined. A term comes after its subterms.
    pub partial_terms: Vec<(String, String)>,
}

impl Translation {
    /// The declarations, assertions and objectives.
    pub fn commands(&self) -> String {
        let assertions = self.assertions.iter().map(|assertion| format!("(assert {assertion})\n"));
        let objectives = self
            .objectives
            .iter()
            .map(|(term, is_minimum)| format!("({} {term})\n", if *is_minimum { "minimize" } else { "maximize" }));
        [self.declarations.clone()].into_iter().chain(assertions).chain(objectives).collect()
    }
}

/// The most partial terms of a claim that are kept. Each has a copy of the claim's `let`s.
const MAX_PARTIAL_TERMS: usize = 16;

impl Translator {
    /// The `set-logic` command for all that has been translated.
    pub fn logic(&self) -> String {
        let Features { has_quantifiers, has_reals, has_integers, has_extensions } = self.features;
        let prefix = if has_quantifiers { "" } else { "QF_" };
        match (has_extensions, has_reals, has_integers) {
            (false, _, false) => format!("(set-logic {prefix}NRA)\n"),
            (false, false, true) => format!("(set-logic {prefix}NIA)\n"),
            (false, true, true) if !has_quantifiers => "(set-logic QF_NIRA)\n".into(),
            _ => "(set-logic ALL)\n".into(),
        }
    }

    /// Translates the formulas and objectives of a text. After an error the translator must not be used again.
    pub fn translate(&mut self, document: &Document) -> Translated<Translation> {
        let known = self.enter(document)?;
        let mut result = Translation::default();
        for formula in &document.formulas {
            let text = self.formula(formula)?;
            result.assertions.push(self.end_statement(&text));
        }
        for goal in &document.goals {
            self.objective(goal, &mut result)?;
        }
        result.declarations = self.declarations(known);
        Ok(result)
    }

    /// Translates the negation of the last formula of a text that this translator has already translated. The variables
    /// of its outer `forall`s become new constants, so that a model gives them values. Its premises come first among
    /// the assertions, and the negation of its conclusion comes last.
    pub fn translate_negated_claim(&mut self, document: &Document) -> Translated<Translation> {
        let source = &document.source;
        if let Some(goal) = document.goals.first() {
            return Err(source.error(goal.term.span.clone(), "an objective cannot be proved; solve finds its optimum"));
        }
        let claim = document.formulas.last().ok_or_else(|| source.error(0..0, "there is no formula to prove"))?;
        self.source = source.clone();
        let known = self.constants.len();
        let mut assertions = vec![];
        let conclusion = self.premises(claim, &mut assertions)?;
        self.partial_terms = Some(vec![]);
        let negation = format!("(not {})", self.formula(conclusion)?);
        let partial_terms = self.partial_terms.take().into_iter().flatten().take(MAX_PARTIAL_TERMS);
        let partial_terms = partial_terms.map(|(term, guard)| (term, with_lets(&self.frame.lets, &guard))).collect();
        assertions.push(self.end_statement(&negation));
        self.variables.clear();
        Ok(Translation { declarations: self.declarations(known), assertions, objectives: vec![], partial_terms })
    }

    /// Strips the `forall`s and premises from the front of a claim, and returns its conclusion.
    fn premises<'a>(&mut self, mut claim: &'a Syntax, premises: &mut Vec<String>) -> Translated<&'a Syntax> {
        loop {
            let (premise, rest) = match &claim.kind {
                SyntaxKind::Implies(sides) => (Some(&sides[0]), &sides[1]),
                SyntaxKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => {
                    inner.variables.iter().for_each(|variable| self.skolemise(variable));
                    (inner.restriction.as_ref(), &inner.body)
                }
                _ => return Ok(claim),
            };
            let premise = premise.map(|premise| self.formula(premise)).transpose()?;
            premises.extend(premise.map(|text| self.end_statement(&text)));
            claim = rest;
        }
    }

    fn skolemise(&mut self, Binding { name, sort }: &Binding) {
        let shown = self.unused_name(name).unwrap_or_else(|| self.made_up(name));
        let symbol = symbol_for(&shown);
        self.variables.push((name.clone(), Piece::new(quoted_symbol(&symbol), sort.clone())));
        self.add_constant(Constant { name: shown.into(), symbol, sort: sort.clone(), first: 0 });
    }

    /// Takes in the declarations and definitions of a text. Returns the number of constants before it.
    fn enter(&mut self, document: &Document) -> Translated<usize> {
        let known = self.constants.len();
        self.source = document.source.clone();
        self.names.extend(document.names.iter().cloned());
        for (Binding { name, sort }, span) in &document.declarations {
            if self.constant(name, sort, span.start).sort != *sort {
                return Err(self.source.error(span.clone(), format!("{name} already has another sort")));
            }
        }
        for defined in &document.definitions {
            let name = &defined.name;
            let is_repeated = self.definitions.insert(name.clone(), defined.clone()).is_some();
            if is_repeated || self.places.contains_key(name) {
                let cause = format!("{name} is already {}", if is_repeated { "defined" } else { "a variable" });
                return Err(self.source.error(defined.span.clone(), cause));
            }
        }
        Ok(known)
    }

    fn end_statement(&mut self, text: &str) -> String {
        debug_assert!(self.frame.roots.is_empty());
        with_lets(&std::mem::take(&mut self.frame).lets, text)
    }

    /// An objective is optimised over the points at which it is defined.
    fn objective(&mut self, goal: &Goal, result: &mut Translation) -> Translated<()> {
        let term = self.term(&goal.term)?;
        self.features.has_reals |= term.sort == Sort::Real;
        if !self.frame.roots.is_empty() {
            let cause = "an objective cannot have a numbered root; optimise a new variable that equals it";
            return Err(self.source.error(goal.term.span.clone(), cause));
        }
        if !term.guards.is_empty() {
            result.assertions.push(with_lets(&self.frame.lets, &connected("and", term.guards)));
        }
        result.objectives.push((self.end_statement(&term.text), goal.is_minimum));
        Ok(())
    }

    /// Puts the constants from index `known` on into the order of their first occurrence, and declares them.
    fn declarations(&mut self, known: usize) -> String {
        self.constants[known..].sort_by_key(|constant| constant.first);
        let new = self.constants.iter().enumerate().skip(known);
        self.places.extend(new.map(|(at, constant)| (constant.name.clone(), at)));
        let declared =
            |own: &Constant| format!("(declare-const {} {})\n", quoted_symbol(&own.symbol), sort_text(&own.sort));
        self.constants[known..].iter().map(declared).collect()
    }
}
