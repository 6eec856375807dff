//! Lays out a formula with its declarations and definitions in lines, as text or as LaTeX.

use super::document::{Defined, Document};
use super::latex::{LatexNames, membership};
use super::precedence::{Level, Written};
use super::syntax::{Syntax, SyntaxKind};
use super::words::quoted;
use crate::formula::{Mode, Sort};
use std::sync::Arc;

/// The columns of a line.
pub const WIDTH: usize = 100;
/// A formula whose text has at most so many columns fits on a row of a page in LaTeX.
const LATEX_WIDTH: usize = 70;
/// Parts that are nested more deeply than this are not broken into rows of LaTeX.
const MAX_LATEX_INDENT: usize = 4;

/// A formula with all that a reader needs to understand its names.
#[derive(Clone)]
pub struct Passage {
    /// The free variables that range over the integers.
    pub integers: Vec<Arc<str>>,
    pub formula: Syntax,
    /// The `where` clauses: a name or a call with parameters, and its value. Each may use those before it.
    pub definitions: Vec<(Syntax, Syntax)>,
}

impl From<Syntax> for Passage {
    fn from(formula: Syntax) -> Passage {
        Passage { integers: vec![], formula, definitions: vec![] }
    }
}

/// The formulas of a text as the user wrote them, without its objectives.
impl From<&Document> for Passage {
    fn from(document: &Document) -> Passage {
        let integers = document.declarations.iter().filter(|(binding, _)| binding.sort == Sort::Int);
        let definition = |defined: &Arc<Defined>| {
            let parameters = defined.parameters.iter().map(|name| Syntax::name(name)).collect();
            (Syntax::call(&defined.name, parameters), defined.body.clone())
        };
        Passage {
            integers: integers.map(|(binding, _)| binding.name.clone()).collect(),
            formula: Syntax::join(Mode::All, document.formulas.clone()),
            definitions: document.definitions.iter().map(definition).collect(),
        }
    }
}

impl Passage {
    /// The text, with a line end after each line.
    pub fn text(&self) -> String {
        let integers: Vec<_> = self.integers.iter().map(|name| quoted(name)).collect();
        let declaration = (!integers.is_empty()).then(|| format!("integer {}", integers.join(", ")));
        let definitions = self.definitions.iter().map(|(name, value)| {
            let start = format!("where {name} = ");
            match Level::of(value) < Level::Sum {
                true => format!("{start}({})", value.broken_at(start.len().min(WIDTH / 4) + 1)),
                false => format!("{start}{value}"),
            }
        });
        declaration.into_iter().chain([self.formula.broken()]).chain(definitions).map(|line| line + "\n").collect()
    }

    /// The same for LaTeX's math mode, followed by a line end. Several rows stand in the environment `aligned`.
    pub fn latex(&self) -> String {
        let defined = self.definitions.iter().flat_map(|(name, value)| [name, value]);
        let names = &LatexNames::new(defined.chain([&self.formula]), self.integers.iter().map(|name| &**name));
        let integers: Vec<String> = self.integers.iter().map(|name| names.of(name)).collect();
        let declaration = (!integers.is_empty()).then(|| integers.join(", ") + membership(&Sort::Int));
        let mut rows: Vec<String> = declaration.into_iter().chain(self.formula.rows(0, names)).collect();
        for (name, value) in &self.definitions {
            let relation = if value.is_formula() { "\\equiv" } else { "=" };
            let mut own = value.rows(1, names);
            own[0].insert_str(0, &format!("\\text{{where }} {} {relation} ", name.latex(names)));
            rows.extend(own);
        }
        match &rows[..] {
            [only] => format!("{only}\n"),
            _ => format!("\\begin{{aligned}}\n& {}\n\\end{{aligned}}\n", rows.join(" \\\\\n& ")),
        }
    }
}

impl Syntax {
    /// The formula on one line if that has at most 100 columns, and otherwise with a line for each operand of `and` and
    /// `or`. Each further line starts with its connective, so the parser continues the formula there.
    pub fn broken(&self) -> String {
        self.broken_at(0)
    }

    fn broken_at(&self, indent: usize) -> String {
        let flat = self.to_string();
        let (word, parts) = match &self.kind {
            _ if indent + flat.len() <= WIDTH || indent > WIDTH / 2 => return flat,
            SyntaxKind::And(parts) => ("and ", parts),
            SyntaxKind::Or(parts) => ("or ", parts),
            SyntaxKind::Quantified(quantified) => {
                let Written { prefixes, condition: None } = Written::of(quantified) else { return flat };
                let start: String = prefixes.iter().map(|prefix| format!("{prefix}: ")).collect();
                return format!("{start}{}", quantified.body.broken_at(indent + start.len().min(WIDTH / 4)));
            }
            _ => return flat,
        };
        let lines = parts.iter().map(|part| {
            let text = part.broken_at(indent + word.len() + 1);
            if Level::of(part) < Level::Literal { format!("({text})") } else { text }
        });
        lines.collect::<Vec<_>>().join(&format!("\n{:indent$}{word}", ""))
    }

    /// Like [`Syntax::broken`] for LaTeX. There is at least one row, and all but the first are indented.
    fn rows(&self, indent: usize, names: &LatexNames) -> Vec<String> {
        let (connective, parts) = match &self.kind {
            _ if indent > MAX_LATEX_INDENT || self.to_string().len() <= LATEX_WIDTH => return vec![self.latex(names)],
            SyntaxKind::And(parts) => ("\\land", parts),
            SyntaxKind::Or(parts) => ("\\lor", parts),
            _ => return vec![self.latex(names)],
        };
        let mut rows = vec![];
        for (at, part) in parts.iter().enumerate() {
            let mut own = part.rows(indent + 1, names);
            // A `\left` and its `\right` would have to be in the same row.
            if Level::of(part) < Level::Literal {
                own[0].insert_str(0, "\\bigl(");
                own.last_mut().into_iter().for_each(|last| *last += "\\bigr)");
            }
            if at > 0 {
                own[0].insert_str(0, &format!("{}{{}} {connective} ", "\\qquad ".repeat(indent)));
            }
            rows.extend(own);
        }
        rows
    }

    fn is_formula(&self) -> bool {
        Level::of(self) < Level::Sum && !matches!(self.kind, SyntaxKind::If(_))
    }
}
