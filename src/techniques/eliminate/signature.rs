//! Turns characteristic polynomials into the condition that a root count is positive ("Short formulas for CGS-QE",
//! sections 2 and 5). The signature of each Hermite matrix follows from the signs of its characteristic polynomial's
//! coefficients, by Descartes' rule of signs. The tests of this file also generate the minimised tables in
//! `tables.txt`.
//!
//! With `k` roots and `l` inequalities there are `2^l` polynomials of degree `k`, which are the factors in Theorem 2.
//! Bit `j` of a polynomial's position is set if its weight has the sign of inequality `j`.
//!
//! A line of `tables.txt` has `k`, `l`, and a list of cubes. A cube has one letter for each coefficient, and lists each
//! polynomial from its second highest coefficient down.

use crate::algebra::Poly;
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};
use crate::tables::{Cube, factored};
use rustc_hash::FxHashMap;

const TABLES: &str = include_str!("tables.txt");
const LETTERS: [(char, Signs); 7] = [
    ('-', Signs::LT),
    ('0', Signs::EQ),
    ('+', Signs::GT),
    ('n', Signs::LE),
    ('p', Signs::GE),
    ('x', Signs::NE),
    ('.', Signs::ANY),
];

fn table(roots: usize, inequalities: u32) -> Option<Vec<Cube>> {
    let head = format!("{roots} {inequalities} ");
    let cube = |word: &str| word.chars().map(|c| Some(LETTERS.iter().find(|letter| letter.0 == c)?.1)).collect();
    TABLES.lines().find_map(|line| line.strip_prefix(&head))?.split(' ').map(cube).collect()
}

/// The contribution of a nonzero coefficient to the signature, by Descartes' rule for `x` and for `-x`. `before` is the
/// sign of the previous nonzero coefficient, and `is_odd` says whether their exponents differ by an odd number.
fn contribution(before: i32, sign: i32, is_odd: bool) -> i32 {
    if is_odd { -before * sign } else { 0 }
}

/// The polynomials whose signs give the signature of a Hermite matrix. Each list is preceded by an implicit 1.
#[derive(Clone, Copy)]
pub enum Sequence {
    /// The coefficients of the characteristic polynomial, in descending order of degree.
    Characteristic,
    /// The leading principal minors in ascending order of size. With one unknown the matrix is a Hankel matrix, and
    /// Frobenius's rule gives its signature also where some minors vanish.
    Minors,
}

impl Sequence {
    /// The contribution of a nonzero entry that comes `gap` places after the previous nonzero entry.
    fn contribution(self, before: i32, sign: i32, gap: u8) -> i32 {
        match self {
            Sequence::Minors if gap % 4 == 1 => before * sign,
            _ => contribution(before, sign, gap % 2 == 1),
        }
    }

    /// Only the remainder of a gap by this number matters.
    fn period(self) -> u8 {
        if matches!(self, Sequence::Minors) { 4 } else { 2 }
    }
}

/// The position of an entry, the previous nonzero sign, the gap since that sign, and the sum so far.
type DiagramState = (usize, i32, u8, i32);

/// A decision diagram over the signs of the entries of some sequences of one length.
struct SignatureDiagram<'a> {
    sequence: Sequence,
    length: usize,
    /// For each entry, the atoms that say that it is negative, zero and positive.
    atoms: Vec<[Formula; 3]>,
    least: i32,
    done: FxHashMap<DiagramState, Formula>,
    budget: &'a Budget,
}

impl SignatureDiagram<'_> {
    fn node(&mut self, state: DiagramState) -> Limited<Formula> {
        let state = if state.0.is_multiple_of(self.length) { (state.0, 1, 1, state.3) } else { state };
        let (at, before, gap, sum) = state;
        let left = (self.atoms.len() - at) as i32;
        if sum - left >= self.least || sum + left < self.least {
            return Ok((sum >= self.least).into());
        }
        if let Some(known) = self.done.get(&state) {
            return Ok(known.clone());
        }
        self.budget.check()?;
        let cases = (-1..=1).zip(self.atoms[at].clone()).map(|(sign, atom)| {
            let next = match sign {
                0 => (at + 1, before, (gap + 1) % self.sequence.period(), sum),
                _ => (at + 1, sign, 1, sum + self.sequence.contribution(before, sign, gap)),
            };
            Ok(atom.and(&crate::budget::deeper(|| self.node(next))?))
        });
        let result = Formula::any(cases.collect::<Limited<Vec<_>>>()?);
        self.done.insert(state, result.clone());
        Ok(result)
    }
}

/// The condition that the sum of the signatures is at least `least`. It is not minimised.
pub fn reaches(least: i32, sequence: Sequence, polynomials: &[Vec<Poly>], budget: &Budget) -> Limited<Formula> {
    let signs = |poly: &Poly| [-1, 0, 1].map(|sign| Formula::sign(poly.clone(), Signs::of(sign)));
    let atoms = polynomials.iter().flatten().map(signs).collect();
    let length = polynomials[0].len();
    SignatureDiagram { sequence, length, atoms, least, done: FxHashMap::default(), budget }.node((0, 1, 1, 0))
}

/// The condition that some real root satisfies all the inequalities. It is valid where the first Hermite matrix is not
/// zero.
pub fn is_positive(polynomials: &[Vec<Poly>], budget: &Budget) -> Limited<Formula> {
    let Some(cubes) = table(polynomials[0].len(), polynomials.len().ilog2()) else {
        return reaches(1, Sequence::Characteristic, polynomials, budget);
    };
    let coefficients = polynomials.concat().into_iter();
    let atoms: Vec<_> =
        coefficients.map(|c| [-1, 0, 1].map(|sign| Formula::sign(c.clone(), Signs::of(sign)))).collect();
    let atom =
        |column: usize, signs: Signs| Formula::any(signs.members().map(|s| atoms[column][(s + 1) as usize].clone()));
    Ok(factored(&cubes, &atom))
}

#[cfg(test)]
mod generator {
    use super::*;
    use crate::tables::{Objective, Row, minimise};

    /// The sign vectors that a monic polynomial can have if all its roots are real and `rank` of them are nonzero,
    /// grouped by signature (Theorem 8).
    fn patterns(degree: usize, rank: usize) -> FxHashMap<i32, Vec<Row>> {
        let mut rows: Vec<(Row, i32, i32)> = vec![(vec![], 1, 0)];
        for at in 0..rank {
            let mut longer = vec![];
            for (row, before, sum) in rows {
                let is_odd = row.last() != Some(&0);
                // A zero coefficient must lie between two nonzero coefficients of opposite signs.
                let fits = |&sign: &i32| if is_odd { sign != 0 || at + 1 < rank } else { sign == -before };
                for sign in (-1..=1).filter(fits) {
                    let last = if sign == 0 { before } else { sign };
                    longer.push(([&row[..], &[sign as i8]].concat(), last, sum + contribution(before, sign, is_odd)));
                }
            }
            rows = longer;
        }
        let mut found: FxHashMap<i32, Vec<Row>> = FxHashMap::default();
        for (mut row, _, sum) in rows {
            row.resize(degree, 0);
            found.entry(sum).or_default().push(row);
        }
        found
    }

    /// The OFF-set and the ON-set. All matrices have the same rank, and their signatures come from one set of real
    /// roots, at each of which every inequality has a sign. That implies every condition of section 5.
    fn rows(roots: usize, inequalities: u32) -> [Vec<Row>; 2] {
        let (kinds, mut rows) = (1usize << inequalities, [vec![], vec![]]);
        for rank in 1..=roots {
            let (patterns, mut shares) = (patterns(roots, rank), vec![vec![]]);
            for _ in 0..kinds {
                let more = |share: Vec<usize>| {
                    (0..=rank - share.iter().sum::<usize>()).map(move |n| [&share[..], &[n]].concat())
                };
                shares = shares.into_iter().flat_map(more).collect();
            }
            // Bit `j` of a kind of root says that inequality `j` fails there.
            for share in shares.iter().filter(|share| (rank - share.iter().sum::<usize>()) % 2 == 0) {
                let mut found: Vec<Row> = vec![vec![]];
                for weight in 0..kinds {
                    let signed = |kind: usize| share[kind] as i32 * (-1i32).pow((kind & weight).count_ones());
                    let own = &patterns[&(0..kinds).map(signed).sum()];
                    found =
                        found.iter().flat_map(|row| own.iter().map(move |more| [&row[..], more].concat())).collect();
                }
                rows[usize::from(share[0] > 0)].extend(found);
            }
        }
        rows
    }

    fn generated(roots: usize, inequalities: u32) -> Vec<Cube> {
        let ([off, on], width) = (rows(roots, inequalities), roots << inequalities);
        let is_small = on.len() + off.len() < 3000;
        let (rounds, nodes) = if is_small { (3000, 20_000) } else { (2_000_000 / (on.len() + off.len()), 0) };
        let objective = Objective { literal_costs: &vec![1; width], cube_cost: 1000, rounds, nodes, seed: 0 };
        minimise(&on, &off, &objective, &Budget::unlimited()).unwrap()
    }

    /// All sizes up to degree 16.
    fn sizes() -> impl Iterator<Item = (usize, u32)> {
        (0..=3).flat_map(|inequalities| (1..=16 >> inequalities).map(move |roots| (roots, inequalities)))
    }

    #[test]
    #[ignore = "the generator: it overwrites tables.txt"]
    fn write_tables() {
        let letter = |signs: &Signs| LETTERS.iter().find(|letter| letter.1 == *signs).unwrap().0;
        let line = |(roots, inequalities)| {
            let words: Vec<String> =
                generated(roots, inequalities).iter().map(|c| c.iter().map(letter).collect()).collect();
            format!("{roots} {inequalities} {}\n", words.join(" "))
        };
        let text: String = sizes().map(line).collect();
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/src/techniques/eliminate/tables.txt"), text).unwrap();
    }

    #[test]
    fn the_small_tables_are_what_the_generator_makes() {
        for (roots, inequalities) in sizes().filter(|(roots, inequalities)| roots << inequalities <= 6) {
            assert_eq!(table(roots, inequalities), Some(generated(roots, inequalities)));
        }
    }

    #[test]
    fn the_tables_are_as_short_as_in_the_paper() {
        assert_eq!(table(2, 0), Some(vec![vec![Signs::ANY, Signs::GE]]));
        assert!(table(8, 0).unwrap().len() <= 11);
        assert!(table(2, 2).unwrap().len() <= 4);
    }

    #[test]
    fn every_table_and_the_unminimised_condition_agree_with_the_count() {
        let (mut random, budget) = (fastrand::Rng::with_seed(5), Budget::unlimited());
        for (roots, inequalities) in sizes() {
            let cubes = table(roots, inequalities).unwrap();
            for (rows, truth) in rows(roots, inequalities).iter().zip([false, true]) {
                for row in (0..40).filter_map(|_| random.choice(rows)) {
                    let holds = |cube: &Cube| cube.iter().zip(row).all(|(signs, &sign)| signs.contains(sign.into()));
                    assert_eq!(cubes.iter().any(holds), truth);
                    let constants = |own: &[i8]| own.iter().map(|&sign| Poly::constant(i32::from(sign))).collect();
                    let polynomials: Vec<Vec<Poly>> = row.chunks(roots).map(constants).collect();
                    assert_eq!(reaches(1, Sequence::Characteristic, &polynomials, &budget), Ok(truth.into()));
                }
            }
        }
    }
}
