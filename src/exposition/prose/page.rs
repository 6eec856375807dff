//! Writes sentences and displays, and remembers what the reader has seen so that later sentences can cite it.

use super::document::{Block, Phrase, Piece, append, counted, listed, phrase};
use super::names::Names;
use crate::algebra::Var;
use crate::formula::{Formula, Signs};
use crate::notation::Syntax;

/// A formula with at most this many characters stands in the running text. A longer one is displayed and numbered.
const INLINE: usize = 36;
/// A formula with more terms or atoms than this is described instead of printed.
const MAX_TERMS: usize = 70;
const MAX_ATOMS: u64 = 40;

pub struct Page<'a> {
    pub names: Names<'a>,
    pub blocks: Vec<Block>,
    /// The displayed formulas that are in scope, with their numbers.
    pub numbered: Vec<(Formula, usize)>,
    numbers: usize,
    /// About the number of characters so far.
    pub length: usize,
    /// The number of things that were too long to print.
    pub omissions: usize,
}

pub fn is_inline(formula: &Syntax) -> bool {
    formula.to_string().len() <= INLINE
}

/// The adjective for a number with these signs.
pub fn adjective(signs: Signs) -> &'static str {
    match signs {
        Signs::GT => "positive",
        Signs::GE => "nonnegative",
        Signs::LT => "negative",
        Signs::LE => "nonpositive",
        Signs::EQ => "zero",
        _ => "nonzero",
    }
}

/// The relations `a > 0`, `b > 0` and `c > 0` as the one item "a, b, c > 0", and likewise for the other signs.
pub fn signs_of_variables(all: &[(Syntax, Signs)]) -> Vec<Phrase> {
    let item = |signs: Signs| {
        let vars: Vec<&Syntax> = all.iter().filter(|own| own.1 == signs).map(|own| &own.0).collect();
        let (&last, others) = vars.split_last()?;
        let mut pieces: Vec<Piece> = others.iter().flat_map(|&own| phrase("@, ", [own.clone().into()]).0).collect();
        pieces.push(Piece::Math(Syntax::relation(last.clone(), signs, Syntax::number(0))));
        Some(Phrase(pieces))
    };
    [Signs::GT, Signs::GE, Signs::LT, Signs::LE, Signs::NE, Signs::EQ].into_iter().filter_map(item).collect()
}

impl<'a> Page<'a> {
    pub fn new(names: Names<'a>) -> Page<'a> {
        Page { names, blocks: vec![], numbered: vec![], numbers: 0, length: 0, omissions: 0 }
    }

    pub fn say(&mut self, sentence: Phrase) {
        let length = |piece: &Piece| match piece {
            Piece::Words(words) => words.len(),
            Piece::Math(formula) => formula.to_string().len(),
            Piece::Reference(_) => "(1)".len(),
        };
        self.length += sentence.0.iter().map(length).sum::<usize>();
        append(&mut self.blocks, sentence);
    }

    /// Displays a formula. It gets a number if it stands for a formula of the proof.
    pub fn display(&mut self, syntax: Syntax, formula: Option<&Formula>) {
        self.length += syntax.to_string().len();
        self.numbers += usize::from(formula.is_some());
        self.numbered.extend(formula.map(|own| (own.clone(), self.numbers)));
        self.blocks.push(Block::Display(syntax, formula.map(|_| self.numbers)));
    }

    /// Defines those of the variables that are new to the reader.
    pub fn introduce(&mut self, vars: &[Var]) {
        let definitions = self.names.introduce(vars);
        if !definitions.is_empty() {
            self.say(phrase("Let @.", [listed(definitions)]));
        }
    }

    fn is_too_long(formula: &Formula) -> bool {
        formula.size() > MAX_ATOMS || formula.terms() > MAX_TERMS
    }

    /// The formula, if it is short enough for the running text.
    pub fn inline(&mut self, formula: &Formula) -> Option<Syntax> {
        self.introduce(&formula.vars());
        (!Page::is_too_long(formula)).then(|| self.names.formula(formula)).filter(is_inline)
    }

    /// Writes a sentence that ends in a formula.
    pub fn state(&mut self, lead: Phrase, formula: &Formula) {
        if let Some(syntax) = self.inline(formula) {
            return self.say(phrase("@ @.", [lead, syntax.into()]));
        }
        self.say(lead);
        if !Page::is_too_long(formula) {
            return self.display(self.names.formula(formula), Some(formula));
        }
        self.omissions += 1;
        let name = Syntax::name(&self.names.unused(&format!("P{}", self.numbers + 1)));
        let (syntax, kind) = match formula.as_atom() {
            Some(atom) => (
                Syntax::relation(name.clone(), atom.signs, Syntax::number(0)),
                format!("a polynomial of degree {} with {} terms", atom.poly.degree(), atom.poly.size()),
            ),
            None => (name.clone(), format!("a formula with {}", counted(formula.atoms().count(), "atom", "atoms"))),
        };
        self.display(syntax, Some(formula));
        self.say(phrase("where @ is @.", [name.into(), kind.into()]));
    }

    /// The number of a formula that is known, or the formula itself if it is short. A long one that has no number yet
    /// is displayed first.
    pub fn cite(&mut self, formula: &Formula) -> Phrase {
        let implies = |known: &Formula| match (known.as_atom(), formula.as_atom()) {
            (Some(known), Some(atom)) => known.poly == atom.poly && known.signs.implies(atom.signs),
            _ => known == formula,
        };
        if let Some((_, number)) = self.numbered.iter().rev().find(|own| implies(&own.0)) {
            return Phrase(vec![Piece::Reference(*number)]);
        }
        if let Some(syntax) = self.inline(formula) {
            return syntax.into();
        }
        self.state("We have".into(), formula);
        Phrase(vec![Piece::Reference(self.numbers)])
    }

    /// Cites formulas that are known. The signs of variables come last, and are collected.
    pub fn cite_all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Phrase {
        let all = Formula::all(formulas).conjuncts();
        self.introduce(&Formula::all(all.iter().cloned()).vars());
        let (mut items, mut vars) = (vec![], vec![]);
        for formula in all.iter().filter(|own| own.as_const().is_none()) {
            let sign = formula.as_atom().and_then(|atom| Some((atom.poly.as_var()?, atom.signs)));
            match sign.filter(|own| self.names.given.contains_key(&own.0)) {
                Some(sign) => vars.push(sign),
                None => items.push(self.cite(formula)),
            }
        }
        vars.sort_unstable();
        let vars: Vec<(Syntax, Signs)> = vars.into_iter().map(|(var, signs)| (self.names.var(var), signs)).collect();
        listed(items.into_iter().chain(signs_of_variables(&vars)))
    }
}
