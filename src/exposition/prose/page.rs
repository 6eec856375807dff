//! Writes sentences and displays, and remembers what the reader has seen so that later sentences can cite it.

use super::document::{Block, Phrase, Piece, append, counted, listed, phrase};
use super::names::{Names, TWO_SIDED, WrittenSides};
use crate::algebra::{Rat, Var};
use crate::formula::{Atom, Formula, Signs};
use crate::notation::Syntax;

/// A formula with at most this many characters stands in the running text. A longer one is displayed and numbered.
const INLINE: usize = 40;
/// A formula with more terms or atoms than this is described instead of printed.
const MAX_TERMS: usize = 70;
const MAX_ATOMS: u64 = 40;
/// The first names for long polynomials.
const LABELS: [&str; 3] = ["P", "Q", "R"];

pub struct Page<'a> {
    pub names: Names<'a>,
    pub blocks: Vec<Block>,
    /// The displayed formulas that are in scope, with their numbers.
    pub numbered: Vec<(Formula, usize)>,
    numbers: usize,
    /// The number of polynomials and formulas that have been given a name.
    labels: usize,
    /// The goal of the claim, if it is one atom.
    pub goal: Option<Formula>,
    /// In a direct proof, the negations of the goal and of each formula to which it is reduced. Otherwise it is empty.
    pub denials: Vec<Formula>,
    /// The formula that the last sentence has stated.
    pub latest: Option<Formula>,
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
        let (blocks, numbered, goal, denials, latest) = Default::default();
        Page { names, blocks, numbered, numbers: 0, labels: 0, goal, denials, latest, length: 0, omissions: 0 }
    }

    /// Takes what has been written so far, which then does not count for the length.
    pub fn turn(&mut self) -> Vec<Block> {
        self.length = 0;
        std::mem::take(&mut self.blocks)
    }

    pub fn say(&mut self, sentence: Phrase) {
        let length = |piece: &Piece| match piece {
            Piece::Words(words) => words.len(),
            Piece::Math(formula) => formula.to_string().len(),
            Piece::Reference(_) => "(1)".len(),
        };
        self.length += sentence.0.iter().map(length).sum::<usize>();
        self.latest = None;
        if !sentence.is_empty() {
            append(&mut self.blocks, sentence);
        }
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

    fn is_too_long(&self, formula: &Formula) -> bool {
        let is_written = formula.as_atom().is_some_and(|atom| self.names.written.contains_key(&atom.poly));
        !is_written && (formula.size() > MAX_ATOMS || formula.terms() > MAX_TERMS)
    }

    /// The formula, if it is short enough for the running text.
    pub fn inline(&mut self, formula: &Formula) -> Option<Syntax> {
        self.introduce(&formula.vars());
        (!self.is_too_long(formula)).then(|| self.names.formula(formula)).filter(is_inline)
    }

    fn new_label(&mut self) -> Syntax {
        self.labels += 1;
        let mut name = LABELS.get(self.labels - 1).map_or_else(|| format!("P_{}", self.labels), |own| own.to_string());
        while self.names.is_taken(&name) {
            name.push('\'');
        }
        Syntax::name(&name)
    }

    /// States an atom by giving its polynomial a name, which later sentences use. In a direct proof the sign is chosen
    /// so that the name stands for a number that is not negative.
    fn state_by_name(&mut self, lead: Phrase, atom: &Atom) {
        let name = self.new_label();
        let scale =
            Rat::from(if !self.denials.is_empty() && atom.signs.implies(Signs::LE) && atom.signs != Signs::EQ {
                -1
            } else {
                1
            });
        let poly = atom.poly.scaled(&scale);
        self.names
            .written
            .insert(atom.poly.clone(), WrittenSides { left: name.clone(), right: Syntax::number(0), scale });
        self.say(phrase("@ @, where", [lead, self.names.atom(atom).into()]));
        if poly.size() <= MAX_TERMS {
            return self.display(Syntax::relation(name, Signs::EQ, self.names.poly(&poly)), None);
        }
        self.omissions += 1;
        let kind = format!("a polynomial of degree {} with {} terms", poly.degree(), poly.size());
        self.say(phrase("@ is @.", [name.into(), kind.into()]));
    }

    /// Writes a sentence that ends in a formula.
    pub fn state(&mut self, lead: Phrase, formula: &Formula) {
        let is_unnamed = |atom: &&Atom| atom.poly.size() > TWO_SIDED && !self.names.written.contains_key(&atom.poly);
        let unnamed = formula.as_atom().filter(is_unnamed);
        match (self.inline(formula), unnamed) {
            (Some(syntax), _) => self.say(phrase("@ @.", [lead, syntax.into()])),
            (None, Some(atom)) => self.state_by_name(lead, atom),
            (None, None) if self.is_too_long(formula) => {
                self.omissions += 1;
                let name = self.new_label();
                self.say(lead);
                self.display(name.clone(), Some(formula));
                let size = counted(formula.atoms().count(), "atom", "atoms");
                self.say(phrase("where @ is a formula with @.", [name.into(), size.into()]));
            }
            (None, None) => {
                self.say(lead);
                self.display(self.names.formula(formula), Some(formula));
            }
        }
        self.latest = Some(formula.clone());
    }

    /// Whether the formula is the claim of a direct proof.
    fn is_claim(&self, formula: &Formula) -> bool {
        let denial = formula.negated();
        self.denials.first() == Some(&denial) || self.denials.contains(&denial) && self.goal.as_ref() == Some(formula)
    }

    /// Like [`Page::cite`], but it says "this" or "the claim" where those words are clear.
    pub fn mention(&mut self, formula: &Formula) -> Phrase {
        match () {
            _ if self.latest.as_ref() == Some(formula) => "this".into(),
            _ if self.is_claim(formula) => "the claim".into(),
            _ => self.cite(formula),
        }
    }

    /// The same at the start of a sentence.
    pub fn subject(&mut self, formula: &Formula) -> Phrase {
        match () {
            _ if self.latest.as_ref() == Some(formula) => "This".into(),
            _ if self.is_claim(formula) => "The claim".into(),
            _ => self.cite(formula).within("Now @"),
        }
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
        self.inline(formula).map_or(Phrase(vec![Piece::Reference(self.numbers)]), Phrase::from)
    }

    /// Cites formulas that are known. The signs of variables come last, and are collected.
    pub fn cite_all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Phrase {
        let formulas: Vec<Formula> = formulas.into_iter().collect();
        let mut mentioned: Vec<Var> = formulas.iter().flat_map(Formula::vars).collect();
        mentioned.sort_unstable();
        self.introduce(&mentioned);
        // The conjunction merges the atoms on one polynomial, which must stay apart if they contradict each other.
        let whole = Formula::all(formulas.iter().cloned());
        let all = if whole == false.into() { formulas } else { whole.conjuncts() };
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
