//! The state of a translation: what each name means, and which texts are shared.

use super::piece::{Piece, bound, connected, quoted_symbol, with_lets};
use crate::Error;
use crate::formula::Sort;
use crate::notation::document::Defined;
use crate::notation::source::Source;
use crate::notation::syntax::Binding;
use crate::notation::words::symbol_for;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// A text of at most this many bytes is repeated, and a longer one gets a `let`.
const MAX_REPEATED: usize = 40;
/// The most bytes that numbers, definitions and counting quantifiers may expand to. Nested ones can grow exponentially.
const MAX_EXPANSION: usize = 1 << 26;
/// A bound variable whose name is taken gets at most this many primes, and then a number.
const MAX_PRIMES: usize = 3;

pub type Translated<T = Piece> = Result<T, Error>;

/// A name that is neither bound nor defined.
#[derive(Clone)]
pub struct Constant {
    pub name: Arc<str>,
    /// The symbol that the script declares for it, without bars.
    pub symbol: String,
    pub sort: Sort,
    /// The offset of its first occurrence.
    pub(super) first: usize,
}

/// The body of a quantifier, or a whole statement.
#[derive(Clone, Default)]
pub struct Frame {
    /// The symbols and texts of the `let`s that go around the body.
    pub lets: Vec<(String, String)>,
    /// The value of each application of a definition so far, by the name and the texts of the arguments.
    pub applications: FxHashMap<(Arc<str>, Vec<String>), Piece>,
    /// The variables for the numbered roots in the relations that are being translated.
    pub roots: Vec<Piece>,
}

/// The lengths of [`Frame::lets`] and [`Frame::roots`] at the start of a relation.
#[derive(Clone, Copy)]
pub struct RelationStart {
    lets: usize,
    pub roots: usize,
}

/// Translates texts. It remembers their constants and definitions, so a later text can use the names of an earlier one.
#[derive(Clone)]
pub struct Translator {
    /// In the order of their declarations.
    pub(super) constants: Vec<Constant>,
    pub(super) places: FxHashMap<Arc<str>, usize>,
    pub(super) definitions: FxHashMap<Arc<str>, Arc<Defined>>,
    /// The names of all texts, which a renamed variable must avoid.
    pub(super) names: FxHashSet<Arc<str>>,
    /// The text to which the places of the current tree refer.
    pub(super) source: Arc<Source>,
    /// The parameters of the definition that is being expanded, and the length of `variables` at its start.
    pub(super) parameters: (Vec<(Arc<str>, Piece)>, usize),
    /// The bound variables, from the outermost.
    pub(super) variables: Vec<(Arc<str>, Piece)>,
    pub(super) expanding: FxHashSet<Arc<str>>,
    pub(super) frame: Frame,
    /// The partial terms that the statement always evaluates, each with the guard of its own operation. It is `None`
    /// where such terms are not collected.
    pub(super) partial_terms: Option<Vec<(String, String)>>,
    pub(super) features: Features,
    made_up: usize,
    expansion: usize,
}

/// What decides the logic of the script.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub has_quantifiers: bool,
    pub has_reals: bool,
    pub has_integers: bool,
    /// Whether an operator is in no standard logic.
    pub has_extensions: bool,
}

impl Default for Translator {
    fn default() -> Translator {
        Translator {
            constants: vec![],
            places: FxHashMap::default(),
            definitions: FxHashMap::default(),
            names: FxHashSet::default(),
            source: Arc::new(Source { name: String::new(), text: String::new() }),
            parameters: (vec![], 0),
            variables: vec![],
            expanding: FxHashSet::default(),
            frame: Frame::default(),
            partial_terms: None,
            features: Features::default(),
            made_up: 0,
            expansion: 0,
        }
    }
}

impl Translator {
    /// Lets the texts use a constant of an SMT-LIB script, which they then do not declare.
    pub fn know(&mut self, symbol: &str, sort: Sort) {
        self.add_constant(Constant { name: symbol.into(), symbol: symbol.into(), sort, first: 0 });
    }

    /// The names that are known not to be functions.
    pub fn variable_names(&self) -> FxHashSet<Arc<str>> {
        let terms = self.definitions.values().filter(|defined| defined.parameters.is_empty());
        self.places.keys().chain(terms.map(|defined| &defined.name)).cloned().collect()
    }

    pub fn constants(&self) -> &[Constant] {
        &self.constants
    }

    pub(super) fn add_constant(&mut self, constant: Constant) {
        self.places.insert(constant.name.clone(), self.constants.len());
        self.constants.push(constant);
    }

    /// The constant of this name, which gets the sort `sort` if it is new.
    pub(super) fn constant(&mut self, name: &Arc<str>, sort: &Sort, offset: usize) -> Piece {
        if !self.places.contains_key(name) {
            self.add_constant(Constant {
                name: name.clone(),
                symbol: symbol_for(name),
                sort: sort.clone(),
                first: offset,
            });
        }
        let constant = &mut self.constants[self.places[name]];
        constant.first = constant.first.min(offset);
        let piece = Piece::new(quoted_symbol(&constant.symbol), constant.sort.clone());
        self.note_sort(&piece.sort);
        piece
    }

    pub(super) fn note_sort(&mut self, sort: &Sort) {
        self.features.has_reals |= *sort == Sort::Real;
        self.features.has_integers |= *sort == Sort::Int;
    }

    /// The bound variable or parameter of this name. A definition sees the variables of the quantifiers around its use.
    pub(super) fn local(&self, name: &str) -> Option<&Piece> {
        let (outer, inner) = self.variables.split_at(self.parameters.1);
        let mut visible = outer.iter().chain(&self.parameters.0).chain(inner);
        visible.rfind(|(own, _)| **own == *name).map(|(_, piece)| piece)
    }

    /// A symbol that no name has.
    pub(super) fn made_up(&mut self, stem: &str) -> String {
        loop {
            self.made_up += 1;
            let symbol =
                format!("{}!{}", if stem.chars().all(char::is_alphanumeric) { stem } else { "v" }, self.made_up);
            if !self.places.contains_key(&*symbol) {
                return symbol;
            }
        }
    }

    /// A name for a bound variable that hides no constant and no other variable. An argument of a definition may
    /// mention those.
    pub(super) fn unused_name(&self, name: &str) -> Option<String> {
        let is_unused = |(primes, candidate): &(usize, String)| {
            let text = quoted_symbol(&symbol_for(candidate));
            let is_taken = self.places.contains_key(&**candidate) || *primes > 0 && self.names.contains(&**candidate);
            !is_taken && self.variables.iter().all(|(_, piece)| piece.text != text)
        };
        (0..=MAX_PRIMES).map(|primes| (primes, name.to_string() + &"'".repeat(primes))).find(is_unused).map(|own| own.1)
    }

    /// Translates a formula in the scope of new variables. Returns them, and the formula with its `let`s.
    pub(super) fn scoped(
        &mut self,
        bindings: &[Binding],
        body: impl FnOnce(&mut Self) -> Translated<String>,
    ) -> Translated<(Vec<Piece>, String)> {
        self.features.has_quantifiers = true;
        let outer_variables = self.variables.len();
        for Binding { name, sort } in bindings {
            let symbol = self.unused_name(name).map_or_else(|| self.made_up(name), |name| symbol_for(&name));
            self.note_sort(sort);
            self.variables.push((name.clone(), Piece::new(quoted_symbol(&symbol), sort.clone())));
        }
        let (outer_frame, partial_terms) = (std::mem::take(&mut self.frame), self.partial_terms.take());
        let text = body(self)?;
        self.partial_terms = partial_terms;
        let frame = std::mem::replace(&mut self.frame, outer_frame);
        Ok((self.variables.drain(outer_variables..).map(|own| own.1).collect(), with_lets(&frame.lets, &text)))
    }

    /// A short text with the same meaning.
    pub(super) fn shared_text(&mut self, text: String) -> String {
        if text.len() <= MAX_REPEATED || !text.starts_with('(') {
            return text;
        }
        let symbol = self.made_up("t");
        self.frame.lets.push((symbol.clone(), text));
        symbol
    }

    /// The same piece in a form that can be repeated.
    pub(super) fn shared(&mut self, piece: Piece) -> Piece {
        let guard = (!piece.guards.is_empty()).then(|| self.shared_text(connected("and", piece.guards)));
        Piece { text: self.shared_text(piece.text), guards: guard.into_iter().collect(), ..piece }
    }

    /// Restricts the term at `span` to where `guard` holds.
    pub(super) fn guarded(&mut self, mut piece: Piece, guard: String, span: &Range<usize>) -> Piece {
        if guard != "true" {
            if let Some(terms) = &mut self.partial_terms {
                terms.push((self.source.excerpt(span.clone()), guard.clone()));
            }
            piece.guards.push(guard);
        }
        piece
    }

    pub(super) fn start_relation(&self) -> RelationStart {
        RelationStart { lets: self.frame.lets.len(), roots: self.frame.roots.len() }
    }

    /// The formula "defined and true". The numbered roots since `start` are bound here, with the `let`s that may use
    /// them.
    pub(super) fn end_relation(&mut self, start: RelationStart, relation: Piece) -> Piece {
        let text = connected("and", relation.guards.into_iter().chain([relation.text]));
        let roots = self.frame.roots.split_off(start.roots);
        if roots.is_empty() {
            return Piece::formula(text);
        }
        self.frame.applications.clear();
        self.partial_terms = None;
        Piece::formula(bound("exists", &roots, with_lets(&self.frame.lets.split_off(start.lets), &text)))
    }

    /// Counts bytes that an expansion at `span` has added.
    pub(super) fn expand_by(&mut self, bytes: usize, span: &Range<usize>) -> Translated<()> {
        self.expansion = self.expansion.saturating_add(bytes);
        if self.expansion > MAX_EXPANSION {
            return Err(self.source.error(span.clone(), "written out, this is longer than the limit of 64 MiB"));
        }
        Ok(())
    }
}
