//! Two-level logic minimisation over three-valued signs, with don't-cares ("Short formulas for CGS-QE", sections 3 and
//! 4).
//!
//! The ON-set lists the sign vectors that must be true, and the OFF-set those that must be false. All others are
//! don't-cares. A heuristic in the style of ESPRESSO finds a cover: it expands rows to prime implicants, drops some of
//! them, and expands again. If there are few prime implicants, branch and bound over all of them then finds the
//! cheapest cover.

use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Signs};

/// One sign for each column.
pub type Row = Vec<i8>;
/// A conjunction of literals, given as the allowed signs of each column.
pub type Cube = Vec<Signs>;

const LITERALS: [Signs; 6] = [Signs::LT, Signs::EQ, Signs::GT, Signs::LE, Signs::GE, Signs::NE];

/// A set of rows, as a bit set.
#[derive(Clone)]
struct RowSet(Vec<u64>);

impl RowSet {
    /// Pairs up the words of two sets, and charges for one operation on them.
    fn word_pairs<'a>(&'a self, other: &'a RowSet) -> impl Iterator<Item = (&'a u64, &'a u64)> {
        work::charge(Cost::RowSet, 1);
        work::charge(Cost::RowWord, self.0.len());
        self.0.iter().zip(other.0.iter())
    }

    fn of(rows: &[Row], is_member: impl Fn(&Row) -> bool) -> RowSet {
        work::charge(Cost::RowWord, 2 * rows.len());
        let word = |chunk: &[Row]| chunk.iter().rev().fold(0, |word, row| word << 1 | u64::from(is_member(row)));
        RowSet(rows.chunks(64).map(word).collect())
    }

    fn and(&self, other: &RowSet) -> RowSet {
        RowSet(self.word_pairs(other).map(|(a, b)| a & b).collect())
    }

    fn without(&self, other: &RowSet) -> RowSet {
        RowSet(self.word_pairs(other).map(|(a, b)| a & !b).collect())
    }

    /// The number of rows that are in both sets.
    fn common(&self, other: &RowSet) -> u32 {
        self.word_pairs(other).map(|(a, b)| (a & b).count_ones()).sum()
    }

    fn has(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        let words = self.0.iter().enumerate().filter(|word| *word.1 != 0);
        words.flat_map(|(at, word)| (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * at + bit))
    }
}

/// The ON-set or the OFF-set, with an index of the rows that satisfy each literal.
struct IndexedRows<'a> {
    rows: &'a [Row],
    all: RowSet,
    columns: Vec<[RowSet; 6]>,
}

impl<'a> IndexedRows<'a> {
    fn new(rows: &'a [Row], width: usize, budget: &Budget) -> Limited<IndexedRows<'a>> {
        let column = |at: usize| LITERALS.map(|signs| RowSet::of(rows, |row| signs.contains(row[at].into())));
        let columns = (0..width).map(|at| budget.check().map(|()| column(at))).collect::<Limited<_>>()?;
        Ok(IndexedRows { rows, all: RowSet::of(rows, |_| true), columns })
    }

    /// The rows that satisfy one literal.
    fn with(&self, column: usize, signs: Signs) -> &RowSet {
        LITERALS.iter().position(|&own| own == signs).map_or(&self.all, |at| &self.columns[column][at])
    }

    /// The rows that satisfy a cube.
    fn within(&self, cube: &Cube) -> RowSet {
        literals(cube).fold(self.all.clone(), |rows, (column, signs)| rows.and(self.with(column, signs)))
    }
}

fn literals(cube: &Cube) -> impl Iterator<Item = (usize, Signs)> {
    cube.iter().copied().enumerate().filter(|literal| literal.1 != Signs::ANY)
}

#[derive(Clone)]
struct Implicant {
    cube: Cube,
    covers: RowSet,
    cost: u64,
}

fn total(cover: &[Implicant]) -> u64 {
    cover.iter().map(|implicant| implicant.cost).sum()
}

/// The cost function, and the limits of the search.
pub struct Objective<'a> {
    /// The cost of a literal in each column.
    pub literal_costs: &'a [u64],
    /// The cost of each cube, in addition to the cost of its literals.
    pub cube_cost: u64,
    /// How many times a part of the cover is dropped and rebuilt.
    pub rounds: usize,
    /// The most nodes in each of the two exact searches: the enumeration of the primes, and the set cover.
    pub nodes: usize,
    pub seed: u64,
}

struct Minimiser<'a> {
    on: IndexedRows<'a>,
    off: IndexedRows<'a>,
    objective: &'a Objective<'a>,
    budget: &'a Budget,
    random: fastrand::Rng,
    nodes: usize,
}

impl Minimiser<'_> {
    fn implicant(&self, cube: Cube) -> Implicant {
        let cost = self.objective.cube_cost
            + literals(&cube).map(|(column, _)| self.objective.literal_costs[column]).sum::<u64>();
        Implicant { covers: self.on.within(&cube), cube, cost }
    }

    /// ESPRESSO's EXPAND. Greedily builds a prime implicant that covers the given row of the ON-set and many of the
    /// `wanted` rows. `noise` randomises the choice of literals.
    fn expand(&mut self, row: usize, wanted: &RowSet, noise: f64) -> Limited<Implicant> {
        let mut wanted = wanted.clone();
        let mut wrong = self.off.all.clone();
        let mut cube = vec![Signs::ANY; self.objective.literal_costs.len()];
        while !wrong.is_empty() {
            self.budget.check()?;
            let before = wrong.common(&wrong);
            let mut best = None;
            for (column, &sign) in self.on.rows[row].iter().enumerate() {
                for signs in LITERALS.into_iter().filter(|signs| signs.contains(sign.into())) {
                    let excluded = before - wrong.common(self.off.with(column, signs));
                    let kept = f64::from(wanted.common(self.on.with(column, signs)));
                    let cost = self.objective.literal_costs[column] as f64;
                    let score = kept * f64::from(excluded) * (1.0 + noise * self.random.f64()) / cost;
                    if excluded > 0 && best.is_none_or(|(most, _, _)| score > most) {
                        best = Some((score, column, signs));
                    }
                }
            }
            let (_, column, signs) = best.ok_or(Stop::Incomplete)?;
            cube[column] = cube[column] & signs;
            (wanted, wrong) = (wanted.and(self.on.with(column, signs)), wrong.and(self.off.with(column, signs)));
        }
        let mut used: Vec<usize> = literals(&cube).map(|literal| literal.0).collect();
        self.random.shuffle(&mut used);
        for raise in [Signs::ANY, Signs::EQ, Signs::LT, Signs::GT] {
            for &column in &used {
                let old = cube[column];
                cube[column] = old | raise;
                if cube[column] != old && !self.off.within(&cube).is_empty() {
                    cube[column] = old;
                }
            }
        }
        Ok(self.implicant(cube))
    }

    /// Adds implicants until the whole ON-set is covered, and then drops the redundant ones (ESPRESSO's IRREDUNDANT).
    fn complete(&mut self, mut cover: Vec<Implicant>, noise: f64) -> Limited<Vec<Implicant>> {
        let mut open = cover.iter().fold(self.on.all.clone(), |open, implicant| open.without(&implicant.covers));
        while !open.is_empty() {
            let skipped = self.random.u32(..open.common(&open)) as usize;
            let row = open.members().nth(skipped).ok_or(Stop::Incomplete)?;
            let implicant = self.expand(row, &open, noise)?;
            open = open.without(&implicant.covers);
            cover.push(implicant);
        }
        let mut counts = vec![0u32; self.on.rows.len()];
        cover.iter().flat_map(|implicant| implicant.covers.members()).for_each(|row| counts[row] += 1);
        cover.retain(|implicant| {
            let is_needed = implicant.covers.members().any(|row| counts[row] == 1);
            if !is_needed {
                implicant.covers.members().for_each(|row| counts[row] -= 1);
            }
            is_needed
        });
        Ok(cover)
    }

    fn is_cover(&self, cover: &[Implicant]) -> bool {
        let open = cover.iter().fold(self.on.all.clone(), |open, part| open.without(&self.on.within(&part.cube)));
        open.is_empty() && cover.iter().all(|part| self.off.within(&part.cube).is_empty())
    }

    fn visit_node(&mut self) -> Limited<()> {
        self.nodes = self.nodes.checked_sub(1).ok_or(Stop::TooLarge)?;
        self.budget.check()
    }

    /// Enumerates the prime implicants inside a cube, by removing signs that are not in `kept`. For each sign removed
    /// so far, `reasons` has the rows of the OFF-set that only this removal excludes. An implicant is prime only if
    /// none of those sets is empty.
    fn primes(&mut self, cube: &Cube, mut kept: Cube, reasons: &[RowSet], found: &mut Vec<Implicant>) -> Limited<()> {
        self.visit_node()?;
        if cube.contains(&Signs::NONE) || self.on.within(cube).is_empty() {
            return Ok(());
        }
        let wrong = self.off.within(cube);
        let Some(row) = wrong.members().next() else {
            found.push(self.implicant(cube.clone()));
            return Ok(());
        };
        for column in 0..cube.len() {
            let sign = Signs::of(self.off.rows[row][column].into());
            if sign.implies(kept[column]) {
                continue;
            }
            let excluded = self.off.with(column, sign);
            let mut reasons: Vec<RowSet> = reasons.iter().map(|reason| reason.without(excluded)).collect();
            if !reasons.iter().any(RowSet::is_empty) {
                reasons.push(wrong.and(excluded));
                let mut smaller = cube.clone();
                smaller[column] = smaller[column] & !sign;
                self.primes(&smaller, kept.clone(), &reasons, found)?;
            }
            kept[column] = kept[column] | sign;
        }
        Ok(())
    }

    /// Solves the set cover problem by branch and bound. `choices` lists each row with the primes that cover it, and
    /// the rows with the fewest primes come first. `open` has the rows that `chosen` does not cover yet.
    fn cheapest(
        &mut self,
        choices: &[(usize, Vec<&Implicant>)],
        open: &RowSet,
        chosen: &mut Vec<Implicant>,
        best: &mut Vec<Implicant>,
    ) -> Limited<()> {
        self.visit_node()?;
        // The lower bound: rows of which no two share a prime each need a separate prime.
        let mut apart = open.clone();
        let mut bound = total(chosen);
        for (row, primes) in choices {
            if apart.has(*row) {
                bound += primes.iter().map(|prime| prime.cost).min().unwrap_or(0);
                apart = primes.iter().fold(apart, |apart, prime| apart.without(&prime.covers));
            }
        }
        match choices.iter().find(|choice| open.has(choice.0)) {
            _ if bound >= total(best) => {}
            None => best.clone_from(chosen),
            Some((_, primes)) => {
                for &prime in primes {
                    chosen.push(prime.clone());
                    self.cheapest(choices, &open.without(&prime.covers), chosen, best)?;
                    chosen.pop();
                }
            }
        }
        Ok(())
    }

    /// Makes a cover cheaper, first by the heuristic and then by the exact search.
    fn improve(&mut self, best: &mut Vec<Implicant>) -> Limited<()> {
        for round in 0..self.objective.rounds {
            self.budget.check()?;
            let mut part = best.clone();
            self.random.shuffle(&mut part);
            part.truncate(best.len().saturating_sub(1 + round % 4 + best.len() / 8));
            let cover = self.complete(part, [0.2, 1.0, 4.0][round % 3])?;
            if total(&cover) <= total(best) {
                *best = cover;
            }
        }
        let width = self.objective.literal_costs.len();
        let mut primes = vec![];
        self.primes(&vec![Signs::ANY; width], vec![Signs::NONE; width], &[], &mut primes)?;
        primes.sort_by_key(|prime| (std::cmp::Reverse(prime.covers.common(&prime.covers)), prime.cost));
        let mut choices: Vec<(usize, Vec<&Implicant>)> = vec![];
        for row in 0..self.on.rows.len() {
            self.budget.check()?;
            choices.push((row, primes.iter().filter(|prime| prime.covers.has(row)).collect()));
        }
        choices.sort_by_key(|choice| choice.1.len());
        self.nodes = self.objective.nodes;
        self.cheapest(&choices, &self.on.all.clone(), &mut vec![], best)
    }
}

/// Returns cubes whose disjunction is true on every row of `on` and false on every row of `off`. The result is
/// `Incomplete` if a row is in both.
pub fn minimise(on: &[Row], off: &[Row], objective: &Objective, budget: &Budget) -> Limited<Vec<Cube>> {
    let width = objective.literal_costs.len();
    let on = IndexedRows::new(on, width, budget)?;
    let off = IndexedRows::new(off, width, budget)?;
    let mut minimiser = Minimiser {
        on,
        off,
        objective,
        budget,
        random: fastrand::Rng::with_seed(objective.seed.wrapping_add(1)),
        nodes: objective.nodes,
    };
    let mut best = minimiser.complete(vec![], 0.0)?;
    // `best` is a valid cover at all times, so it does not matter if a limit ends the improvement.
    _ = minimiser.improve(&mut best);
    debug_assert!(work::holds(|| minimiser.is_cover(&best)));
    let mut cubes: Vec<Cube> = best.into_iter().map(|implicant| implicant.cube).collect();
    cubes.sort();
    Ok(cubes)
}

/// Builds the disjunction of the cubes, and factors out the literals that several cubes share: `(a ∧ b) ∨ (a ∧ c)`
/// becomes `a ∧ (b ∨ c)`.
pub fn factored(cubes: &[Cube], atom: &dyn Fn(usize, Signs) -> Formula) -> Formula {
    let mut rest = cubes.to_vec();
    let mut parts = vec![];
    while let Some(first) = rest.first() {
        let uses = |&(column, signs): &(usize, Signs)| rest.iter().filter(|cube| cube[column] == signs).count();
        let candidates = (0..first.len()).flat_map(|column| LITERALS.map(|signs| (column, signs)));
        let shared = candidates.rev().max_by_key(uses).filter(|_| rest.iter().all(|c| literals(c).next().is_some()));
        let Some((column, signs)) = shared else { return true.into() };
        let mut with: Vec<Cube>;
        (with, rest) = rest.into_iter().partition(|cube| cube[column] == signs);
        with.iter_mut().for_each(|cube| cube[column] = Signs::ANY);
        parts.push(atom(column, signs).and(&factored(&with, atom)));
    }
    Formula::any(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(cube: &Cube, row: &Row) -> bool {
        cube.iter().zip(row).all(|(signs, &sign)| signs.contains(sign.into()))
    }

    #[test]
    fn covers_are_right_and_on_two_columns_the_fewest() {
        let mut random = fastrand::Rng::with_seed(3);
        let sets = || LITERALS.into_iter().chain([Signs::ANY]);
        for width in (2..6).cycle().take(120) {
            let (mut on, mut off) = (vec![], vec![]);
            for code in 0..3i32.pow(width) {
                let row: Row = (0..width).map(|at| (code / 3i32.pow(at) % 3 - 1) as i8).collect();
                [&mut on, &mut off, &mut vec![]][random.usize(..3)].push(row);
            }
            let objective =
                Objective { literal_costs: &vec![1; width as usize], cube_cost: 100, rounds: 0, nodes: 500, seed: 0 };
            let cubes = minimise(&on, &off, &objective, &Budget::unlimited()).unwrap();
            assert!(on.iter().all(|row| cubes.iter().any(|cube| holds(cube, row))));
            assert!(!off.iter().any(|row| cubes.iter().any(|cube| holds(cube, row))));
            if width == 2 {
                let all = sets().flat_map(|a| sets().map(move |b| vec![a, b]));
                let allowed: Vec<Cube> = all.filter(|cube| !off.iter().any(|row| holds(cube, row))).collect();
                let mut open = vec![on];
                for _ in 0..cubes.len() {
                    assert!(open.iter().all(|rows| !rows.is_empty()), "fewer cubes suffice");
                    let after = |rows: &Vec<Row>, cube| rows.iter().filter(|row| !holds(cube, row)).cloned().collect();
                    open = open.iter().flat_map(|rows| allowed.iter().map(move |cube| after(rows, cube))).collect();
                }
            }
        }
    }

    #[test]
    fn a_row_that_is_both_true_and_false_has_no_cover() {
        let objective = Objective { literal_costs: &[1], cube_cost: 0, rounds: 1, nodes: 1, seed: 0 };
        assert_eq!(minimise(&[vec![1]], &[vec![1]], &objective, &Budget::unlimited()), Err(Stop::Incomplete));
    }
}
