//! Decides a quantified formula as a game between its quantifier blocks, visiting only the regions that the verdict
//! needs. The scheme is that of Bjørner and Janota's qsat and of Bonacina, Graham-Lengrand and Vauthier's QSMA.
//!
//! A player owns an existential block. It picks a point, and each universal subformula that the point relies on is
//! challenged by an opponent, who plays its negation. Either outcome comes with a region of the outer variables on
//! which it is the same, and the loser never enters that region again. A region is convex if the formula is linear,
//! and else a cell.

mod curved;
mod flat;
mod hulls;

pub use curved::Curved;
pub use flat::Flat;

use super::projection::Face;
use crate::algebra::Var;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Formula, Mode, NodeKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// An opponent wins with one face at least so often, and with so much work, before all of it is dealt with at once.
const REPEATS: usize = 2;
const LEAST_SPENT: Work = work::units(5000);
/// That may take so many times the work of those wins.
const SHORTCUT_SHARE: Work = 4;

pub enum Move {
    /// Atoms, literals and universal formulas that hold at the point, and together imply the formula.
    Made(Face),
    /// There is none wherever these atoms and literals over the outer variables hold, as they do now.
    Stuck(Face),
}

/// The search of one player.
pub trait Board: Sized {
    type Point: Clone;

    fn new(formula: &Formula, parameters: &[Var], seed: u64) -> Self;

    /// Gives the block values, with the parameters at theirs.
    fn advance(&mut self, formula: &Formula, block: &[Var], point: &mut Self::Point, budget: &Budget) -> Limited<Move>;

    /// Notes that a subformula is false wherever all the atoms and literals of the region hold.
    fn forbid(&mut self, claim: &Formula, region: &[Formula], budget: &Budget) -> Limited<()>;

    /// A region around the point in the shadow of a face along the block.
    fn shadow(&mut self, face: Face, block: &[Var], point: &Self::Point, budget: &Budget) -> Limited<Face>;

    /// A region in the shadow of the `reply` along the block, after which the `own` face does not meet it again.
    fn whole_shadow(_own: &[Formula], _reply: &[Formula], _block: &[Var], _budget: &Budget) -> Limited<Face> {
        Err(Stop::Incomplete)
    }
}

pub struct Player<B> {
    formula: Formula,
    block: Vec<Var>,
    seed: u64,
    board: B,
    opponents: FxHashMap<Formula, Opponent<B>>,
}

struct Opponent<B> {
    player: Player<B>,
    /// The face that it won with last, how often in a row, and the work of those moves.
    face: Face,
    wins: usize,
    spent: Work,
    /// The work that was spent when its whole shadow was last sought in vain.
    tried: Work,
}

/// Whether the formula is true, and a region around the outer point on which it has that value.
pub struct Outcome {
    pub won: bool,
    region: Face,
    /// If it is true, the face that the region is in the shadow of.
    face: Face,
}

/// `(a ∨ p) ∧ (¬a ∨ q)` as `a ∧ q ∨ ¬a ∧ p`, for a quantified `a` outside all quantifiers. That is how a negated
/// equivalence arrives, and a player would otherwise try `a` and `¬a` together, one region at a time.
pub fn as_cases(formula: &Formula) -> Formula {
    let [first, second] = formula.children() else { return formula.clone() };
    let is_disjunction = |part: &Formula| matches!(part.kind(), NodeKind::Join(Mode::Any, _));
    if !matches!(formula.kind(), NodeKind::Join(Mode::All, _)) || !is_disjunction(first) || !is_disjunction(second) {
        return formula.clone();
    }
    let is_split = |part: &&Formula| part.is_quantified() && second.children().contains(&part.negated());
    let Some(split) = first.children().iter().find(is_split) else { return formula.clone() };
    let without =
        |whole: &Formula, part: &Formula| Formula::any(whole.children().iter().filter(|own| *own != part).cloned());
    split.ite(&without(second, &split.negated()), &without(first, split))
}

impl<B: Board> Opponent<B> {
    /// Notes a win that took so much work. If many had this face, looks for its whole shadow with as much as they took.
    fn shortcut(&mut self, face: Face, cost: Work, own: &[Formula], budget: &Budget) -> Limited<Option<Face>> {
        if face != self.face {
            self.face = face;
            self.wins = 0;
            self.spent = 0;
            self.tried = 0;
        }
        self.wins += 1;
        self.spent += cost;
        if self.wins < REPEATS || self.spent < LEAST_SPENT || self.spent / 2 < self.tried {
            return Ok(None);
        }
        let region =
            B::whole_shadow(own, &self.face, &self.player.block, &budget.with_work(SHORTCUT_SHARE * self.spent));
        if region.is_err() {
            budget.check()?;
        }
        self.tried = if region.is_ok() { 0 } else { self.spent };
        self.wins = 0;
        Ok(region.ok())
    }
}

impl<B: Board> Player<B> {
    /// The formula has distinct binders. Its free variables are `own`, or set by outer players.
    pub fn new(formula: Formula, own: &[Var], seed: u64) -> Player<B> {
        let mut block = own.to_vec();
        let mut seen = FxHashSet::default();
        let mut stack = vec![&formula];
        while let Some(next) = stack.pop() {
            match next.kind() {
                NodeKind::Bind(Mode::All, ..) => continue,
                _ if !next.is_quantified() || !seen.insert(next) => continue,
                NodeKind::Bind(_, vars, _) => block.extend(vars),
                _ => {}
            }
            stack.extend(next.children());
        }
        let parameters: Vec<Var> = formula.vars().into_iter().filter(|var| own.binary_search(var).is_err()).collect();
        let board = B::new(&formula, &parameters, seed);
        Player { formula, block, seed, board, opponents: FxHashMap::default() }
    }

    /// Plays from the outer values. A winning move is left in them.
    pub fn play(&mut self, point: &mut B::Point, is_outermost: bool, budget: &Budget) -> Limited<Outcome> {
        'moves: loop {
            let start = work::spent();
            let face = match self.board.advance(&self.formula, &self.block, point, budget)? {
                Move::Made(face) => face,
                Move::Stuck(region) => return Ok(Outcome { won: false, region, face: vec![] }),
            };
            let (claims, mut face): (Face, Face) = face.into_iter().partition(Formula::is_quantified);
            for claim in claims {
                let opponent = match self.opponents.entry(claim.clone()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => {
                        let player = Player::new(claim.negated(), &[], self.seed);
                        place.insert(Opponent { player, face: vec![], wins: 0, spent: 0, tried: 0 })
                    }
                };
                // An opponent may bind the variables of a subformula that this player's face has too.
                let reply = deeper(|| opponent.player.play(&mut point.clone(), false, budget))?;
                if reply.won {
                    self.board.forbid(&claim, &reply.region, budget)?;
                    if let Some(region) = opponent.shortcut(reply.face, work::spent() - start, &face, budget)? {
                        self.board.forbid(&claim, &region, &Budget::unlimited())?;
                    }
                    continue 'moves;
                }
                face.extend(reply.region);
            }
            let region = match is_outermost {
                true => vec![],
                false => self.board.shadow(face.clone(), &self.block, point, budget)?,
            };
            return Ok(Outcome { won: true, region, face });
        }
    }
}
