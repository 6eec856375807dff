//! The walk over a syntax tree, with the check of sorts: names, definitions, relations, connectives and quantifiers.

use super::piece::{Piece, bound, common_sort, connected, relation};
use super::translator::{Translated, Translator};
use crate::budget::deeper;
use crate::formula::{Signs, Sort};
use crate::notation::document::Defined;
use crate::notation::syntax::{Quantified, Quantifier, Syntax, SyntaxKind};
use crate::notation::words::built_in;
use std::ops::Range;
use std::sync::Arc;

/// What one node within a definition counts towards the limit on expansions, beside the text that it adds.
const BYTES_PER_NODE: usize = 32;

impl Translator {
    pub(super) fn formula(&mut self, syntax: &Syntax) -> Translated<String> {
        self.of_kind(syntax, true).map(|piece| piece.text)
    }

    pub(super) fn term(&mut self, syntax: &Syntax) -> Translated {
        self.of_kind(syntax, false)
    }

    pub(super) fn terms(&mut self, all: &[Syntax]) -> Translated<Vec<Piece>> {
        all.iter().map(|syntax| self.term(syntax)).collect()
    }

    fn formulas(&mut self, all: &[Syntax]) -> Translated<Vec<String>> {
        all.iter().map(|syntax| self.formula(syntax)).collect()
    }

    fn of_kind(&mut self, syntax: &Syntax, is_formula: bool) -> Translated {
        let piece = self.piece(syntax, is_formula)?;
        if (piece.sort == Sort::Bool) == is_formula {
            return Ok(piece);
        }
        let [wanted, found] = if is_formula { ["formula", "number"] } else { ["number", "formula"] };
        let text = self.source.excerpt(syntax.span.clone());
        let [before, after] = [&self.source.text[..syntax.span.start], &self.source.text[syntax.span.end..]];
        let is_beside_arrow = before.trim_end().ends_with("=>") || after.trim_start().starts_with("=>");
        let hint = match syntax.kind {
            _ if is_formula && is_beside_arrow => "; => means \"implies\", and \"at least\" is >=",
            SyntaxKind::Name(_) => " elsewhere in the text",
            _ => "",
        };
        Err(self.source.error(syntax.span.clone(), format!("expected a {wanted}, but {text} is a {found}{hint}")))
    }

    /// Translates a term or a formula. A new constant at its top is Boolean if `expects_formula`, and otherwise real.
    fn piece(&mut self, syntax: &Syntax, expects_formula: bool) -> Translated {
        let span = &syntax.span;
        if !self.expanding.is_empty() {
            self.expand_by(BYTES_PER_NODE, span)?;
        }
        let applied = |operator: &str, parts: Vec<String>| Piece::formula(format!("({operator} {})", parts.join(" ")));
        let piece = deeper(|| match &syntax.kind {
            SyntaxKind::Number(value) => Ok(Piece::number(value.clone())),
            SyntaxKind::Name(name) => match (self.local(name), self.definitions.get(name).cloned()) {
                (Some(local), _) => Ok(local.clone()),
                (None, Some(defined)) => self.application(&defined, &[], span, expects_formula),
                _ => Ok(self.constant(name, if expects_formula { &Sort::Bool } else { &Sort::Real }, span.start)),
            },
            SyntaxKind::Negative(inner) => self.term(inner).map(Piece::negative),
            SyntaxKind::Sum(parts) => self.terms(parts).map(Piece::sum),
            SyntaxKind::Product(parts) => self.terms(parts).map(Piece::product),
            SyntaxKind::Quotient(parts) => {
                let (dividend, divisor) = (self.term(&parts[0])?, self.term(&parts[1])?);
                Ok(self.quotient(dividend, divisor, span))
            }
            SyntaxKind::Power(parts) => {
                let (base, exponent) = (self.term(&parts[0])?, self.term(&parts[1])?);
                self.power(base, exponent, span)
            }
            SyntaxKind::Call(name, arguments) => self.call(name, arguments, span, expects_formula),
            SyntaxKind::Root(polynomial, variable, index) => self.numbered_root(polynomial, variable, *index, span),
            SyntaxKind::If(parts) => self.conditional(parts, expects_formula),
            SyntaxKind::Truth(value) => Ok(Piece::formula(value.to_string())),
            SyntaxKind::Chain(first, links) => self.chain(first, links),
            SyntaxKind::Not(inner) => Ok(applied("not", vec![self.formula(inner)?])),
            SyntaxKind::And(parts) => Ok(Piece::formula(connected("and", self.formulas(parts)?))),
            SyntaxKind::Or(parts) => Ok(Piece::formula(connected("or", self.formulas(parts)?))),
            SyntaxKind::Implies(sides) => Ok(applied("=>", self.formulas(&sides[..])?)),
            SyntaxKind::Equivalent(sides) => Ok(applied("=", self.formulas(&sides[..])?)),
            SyntaxKind::Quantified(quantified) => self.quantified(quantified, span).map(Piece::formula),
        })?;
        // A short text such as `9^9999` can have a long value.
        self.expand_by(if piece.constant.is_some() { piece.text.len() } else { 0 }, span)?;
        Ok(piece)
    }

    fn call(
        &mut self,
        name: &Arc<str>,
        arguments: &[Syntax],
        span: &Range<usize>,
        expects_formula: bool,
    ) -> Translated {
        if let Some((name, arity)) = built_in(name) {
            if !arity.contains(&arguments.len()) || name == "root" {
                let form = match (name, arity.start()) {
                    ("log" | "ln", _) => "(x); it is the natural logarithm, and the one to base b is log(x)/log(b)",
                    ("root", _) => "(x^3 - 2, x, 1)",
                    (_, 1) => "(x)",
                    _ => "(a, b)",
                };
                return Err(self.source.error(span.clone(), format!("expected the form {name}{form}")));
            }
            let arguments = self.terms(arguments)?;
            return self.function(name, arguments, span);
        }
        if let Some(defined) = self.definitions.get(name).cloned() {
            return self.application(&defined, arguments, span, expects_formula);
        }
        let written = self.source.excerpt(span.clone());
        let lower = name.to_lowercase();
        let cause = match arguments {
            _ if built_in(&lower).is_some() => format!("{name} is not defined; the built-in function is {lower}"),
            [only] => format!(
                "{written} is ambiguous: write {name}*({}) for a product, or define a function by let {name}(t) = …",
                self.source.excerpt(only.span.clone())
            ),
            _ => format!("{name} is not defined; a function is defined by let {name}(s, t) = …"),
        };
        Err(self.source.error(span.clone(), cause))
    }

    /// Expands a definition. Where an argument is undefined, a term is undefined and a formula is false.
    fn application(
        &mut self,
        defined: &Defined,
        arguments: &[Syntax],
        span: &Range<usize>,
        expects_formula: bool,
    ) -> Translated {
        let Defined { name, parameters, .. } = defined;
        if arguments.len() != parameters.len() {
            let cause = match parameters.len() {
                0 => format!("{name} is defined without parameters; a product needs *"),
                count => format!("{name} takes {count} argument(s), not {}", arguments.len()),
            };
            return Err(self.source.error(span.clone(), cause));
        }
        let start = self.start_relation();
        let arguments = arguments.iter().map(|own| self.piece(own, false).map(|piece| self.shared(piece)));
        let arguments = arguments.collect::<Translated<Vec<Piece>>>()?;
        let key = (name.clone(), arguments.iter().map(|argument| argument.text.clone()).collect());
        let value = match self.frame.applications.get(&key) {
            Some(value) => value.clone(),
            None if self.expanding.contains(name) => {
                return Err(self.source.error(span.clone(), format!("the definition of {name} depends on itself")));
            }
            None => {
                let roots = self.frame.roots.len();
                let value = self.body(defined, &arguments, expects_formula)?;
                self.expand_by(value.text.len(), span)?;
                let value = self.shared(value);
                // The variable of a numbered root belongs to one relation.
                if self.frame.roots.len() == roots {
                    self.frame.applications.insert(key, value.clone());
                }
                value
            }
        };
        let value = value.needing(arguments);
        Ok(if value.sort == Sort::Bool { self.end_relation(start, value) } else { value })
    }

    fn body(&mut self, defined: &Defined, arguments: &[Piece], expects_formula: bool) -> Translated {
        let values = arguments.iter().map(|argument| Piece { guards: vec![], ..argument.clone() });
        let parameters = (defined.parameters.iter().cloned().zip(values).collect(), self.variables.len());
        let outer_parameters = std::mem::replace(&mut self.parameters, parameters);
        let outer_source = std::mem::replace(&mut self.source, defined.source.clone());
        self.expanding.insert(defined.name.clone());
        let value = self.piece(&defined.body, expects_formula);
        self.expanding.remove(&defined.name);
        (self.parameters, self.source) = (outer_parameters, outer_source);
        value
    }

    /// Only the branch that is taken has to be defined.
    fn conditional(&mut self, [condition, then, otherwise]: &[Syntax; 3], expects_formula: bool) -> Translated {
        let mut condition = self.formula(condition)?;
        let partial_terms = self.partial_terms.take();
        let then = self.piece(then, expects_formula)?;
        let otherwise = self.of_kind(otherwise, then.sort == Sort::Bool)?;
        self.partial_terms = partial_terms;
        let sort = common_sort([&then, &otherwise]);
        let texts = [then.text_as(&sort), otherwise.text_as(&sort)];
        let mut guards = vec![];
        if !then.guards.is_empty() || !otherwise.guards.is_empty() {
            condition = self.shared_text(condition);
            guards.push(format!(
                "(ite {condition} {} {})",
                connected("and", then.guards),
                connected("and", otherwise.guards)
            ));
        }
        Ok(Piece { guards, ..Piece::new(format!("(ite {condition} {})", texts.join(" ")), sort) })
    }

    /// `a < b < c` is `a < b and b < c`. Formulas can be compared by `=` and `!=`.
    fn chain(&mut self, first: &Syntax, links: &[(Signs, Syntax)]) -> Translated {
        let start = self.start_relation();
        let is_equation = links.iter().all(|(signs, _)| *signs == -*signs);
        let has_formula = links.iter().any(|(_, side)| side.is_evidently_formula());
        let mut left = if is_equation { self.piece(first, has_formula)? } else { self.term(first)? };
        let mut parts = vec![];
        for (at, (signs, side)) in links.iter().enumerate() {
            let mut right = self.of_kind(side, left.sort == Sort::Bool)?;
            if at + 1 < links.len() {
                right = self.shared(right);
            }
            let sort = common_sort([&left, &right]);
            self.features.has_reals |= sort == Sort::Real;
            parts.append(&mut left.guards);
            parts.append(&mut right.guards);
            parts.push(match (&left.constant, &right.constant) {
                (Some(a), Some(b)) => signs.contains((a - b).sign()).to_string(),
                _ => relation(*signs, &left.text_as(&sort), &right.text_as(&sort)),
            });
            left = right;
        }
        Ok(self.end_relation(start, Piece::formula(connected("and", parts))))
    }

    fn quantified(&mut self, quantified: &Quantified, span: &Range<usize>) -> Translated<String> {
        let Quantified { quantifier, variables, restriction, body } = quantified;
        let (variables, matrix) = self.scoped(variables, |this| {
            let restriction = restriction.as_ref().map(|own| this.formula(own)).transpose()?;
            let body = this.formula(body)?;
            Ok(match restriction {
                Some(restriction) if *quantifier == Quantifier::Forall => format!("(=> {restriction} {body})"),
                _ => connected("and", restriction.into_iter().chain([body])),
            })
        })?;
        match *quantifier {
            Quantifier::Forall => Ok(bound("forall", &variables, matrix)),
            Quantifier::Exists => Ok(bound("exists", &variables, matrix)),
            Quantifier::Counting(signs, count) => self.counted(&variables, &matrix, signs, count, span),
        }
    }
}
