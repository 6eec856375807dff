//! Converts between the constraints and the generators of a polyhedral cone, by Motzkin's double description method. It
//! uses the combinatorial adjacency test of Fukuda and Prodon.

use crate::algebra::Int;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use smallvec::SmallVec;

/// The most rays at any step. Pairing more would take longer than the search that the result is meant to save.
const MAX_RAYS: usize = 50_000;

/// A cone, as the set of all sums of arbitrary multiples of the lines and non-negative multiples of the rays.
#[derive(Default)]
pub struct Generators {
    pub lines: Vec<Vec<Int>>,
    pub rays: Vec<Vec<Int>>,
}

/// A set of inequalities, as a bit set of their numbers.
type InequalitySet = SmallVec<[u64; 6]>;

struct Ray {
    vector: Vec<Int>,
    /// The inequalities added so far that the ray satisfies with equality.
    tight: InequalitySet,
}

fn dot(a: &[Int], b: &[Int]) -> Int {
    work::charge(Cost::Residue, a.len());
    let pairs = a.iter().zip(b).filter(|(x, y)| !x.is_zero() && !y.is_zero());
    pairs.fold(Int::ZERO, |sum, (x, y)| &sum + &(x * y))
}

/// The combination of two vectors on which a row vanishes, given the row's value on each of them. `on_first` must be
/// positive.
fn between(first: &[Int], on_first: &Int, second: &[Int], on_second: &Int) -> Vec<Int> {
    let sum: Vec<Int> = first.iter().zip(second).map(|(x, y)| &(on_first * y) - &(on_second * x)).collect();
    let gcd = sum.iter().fold(Int::ZERO, |gcd, entry| if gcd.is_one() { gcd } else { gcd.gcd(entry) });
    if gcd > Int::ONE { sum.iter().map(|entry| entry / &gcd).collect() } else { sum }
}

/// The cone of the constraints added so far. Invariant: the lines are a basis of its lineality space, and the rays are
/// the extreme rays of the pointed cone that remains modulo that space.
struct DoubleDescription {
    lines: Vec<Vec<Int>>,
    rays: Vec<Ray>,
    /// All inequalities added so far.
    all: InequalitySet,
    /// The dimension of the space that remains after the equations are imposed and the lines are factored out.
    pointed: usize,
}

impl DoubleDescription {
    /// If some line is not contained in the row's hyperplane, projects all other generators into the hyperplane along
    /// that line. The line is then removed and returned.
    fn split_line(&mut self, row: &[Int]) -> Option<Vec<Int>> {
        let at = self.lines.iter().rposition(|line| !dot(row, line).is_zero())?;
        let mut line = self.lines.remove(at);
        if dot(row, &line).sign() < 0 {
            line.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let slope = dot(row, &line);
        for vector in self.lines[..at].iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.vector)) {
            let value = dot(row, vector);
            if !value.is_zero() {
                *vector = between(&line, &slope, vector, &value);
            }
        }
        Some(line)
    }

    /// The new rays in a row's hyperplane: one between each two adjacent rays on opposite sides. `values` has the row's
    /// value on each ray.
    fn crossings(&self, values: &[Int], budget: &Budget) -> Limited<Vec<Ray>> {
        let side = |sign: i32| (0..values.len()).filter(|&at| values[at].sign() == sign).collect::<Vec<_>>();
        let inside = side(1);
        let mut found = vec![];
        for second in side(-1) {
            budget.check()?;
            let tight = &self.rays[second].tight;
            work::charge(Cost::RowWord, 2 * self.rays.len() * (1 + tight.len()));
            let shared = |ray: &Ray| ray.tight.iter().zip(tight).map(|(a, b)| (a & b).count_ones()).sum::<u32>();
            let is_near = |&at: &usize| at != second && shared(&self.rays[at]) as usize + 2 >= self.pointed;
            let near: Vec<usize> = (0..self.rays.len()).filter(is_near).collect();
            for &first in near.iter().filter(|first| inside.binary_search(first).is_ok()) {
                work::charge(Cost::RowWord, 4 * near.len());
                let common: InequalitySet = self.rays[first].tight.iter().zip(tight).map(|(a, b)| a & b).collect();
                let has_all = |&at: &usize| common.iter().zip(&self.rays[at].tight).all(|(a, b)| a & b == *a);
                if !near.iter().filter(|&&at| at != first).any(has_all) {
                    let [a, b] = [first, second].map(|at| &self.rays[at].vector);
                    found.push(Ray { vector: between(a, &values[first], b, &values[second]), tight: common });
                }
            }
            if found.len() + self.rays.len() > MAX_RAYS {
                return Err(Stop::TooLarge);
            }
        }
        Ok(found)
    }

    fn add_inequality(&mut self, number: usize, row: &[Int], budget: &Budget) -> Limited<()> {
        let mark = |set: &mut InequalitySet| set[number / 64] |= 1 << (number % 64);
        if let Some(vector) = self.split_line(row) {
            self.rays.iter_mut().for_each(|ray| mark(&mut ray.tight));
            self.rays.push(Ray { vector, tight: self.all.clone() });
            self.pointed += 1;
        } else {
            let values: Vec<Int> = self.rays.iter().map(|ray| dot(row, &ray.vector)).collect();
            let mut crossings = self.crossings(&values, budget)?;
            crossings.iter_mut().for_each(|ray| mark(&mut ray.tight));
            let mut values = values.iter();
            self.rays.retain_mut(|ray| {
                let sign = values.next().map_or(1, Int::sign);
                (sign == 0).then(|| mark(&mut ray.tight));
                sign >= 0
            });
            self.rays.extend(crossings);
        }
        mark(&mut self.all);
        Ok(())
    }
}

impl Generators {
    /// The dual cone: the vectors whose product with every line is zero, and with every ray non-negative. So this turns
    /// equations and inequalities into the generators of their solution set, and turns generators into constraints.
    /// Nothing in the result is redundant.
    pub fn dual(&self, dimension: usize, budget: &Budget) -> Limited<Generators> {
        work::charge(Cost::Residue, dimension * dimension);
        let axis = |at: usize| (0..dimension).map(|other| Int::from(i32::from(other == at))).collect();
        let all = InequalitySet::from_elem(0, self.rays.len().div_ceil(64));
        let mut cone = DoubleDescription { lines: (0..dimension).map(axis).collect(), rays: vec![], all, pointed: 0 };
        for equation in &self.lines {
            budget.check()?;
            cone.split_line(equation);
        }
        // Adding the rows in lexicographic order tends to keep the intermediate cones small.
        let mut rows: Vec<&Vec<Int>> = self.rays.iter().collect();
        rows.sort();
        for (number, row) in rows.into_iter().enumerate() {
            budget.check()?;
            cone.add_inequality(number, row, budget)?;
        }
        Ok(Generators { lines: cone.lines, rays: cone.rays.into_iter().map(|ray| ray.vector).collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Rat, Simplex};

    /// By a linear program in the multipliers.
    fn generates(cone: &Generators, vector: &[Int]) -> bool {
        let mut simplex = Simplex::default();
        let mut require = |row: Vec<(usize, Int)>, constant: Int| {
            let id = simplex.add(row, Rat::from(constant), false);
            simplex.push(id);
        };
        (0..cone.rays.len()).for_each(|at| require(vec![(at, Int::ONE)], Int::ZERO));
        for (axis, entry) in vector.iter().enumerate() {
            for side in [1, -1].map(Int::from) {
                let row = cone.rays.iter().chain(&cone.lines).map(|generator| &generator[axis] * &side).enumerate();
                let row: Vec<_> = row.filter(|term| !term.1.is_zero()).collect();
                if row.is_empty() && !entry.is_zero() {
                    return false;
                } else if !row.is_empty() {
                    require(row, -&(entry * &side));
                }
            }
        }
        simplex.check(&Budget::unlimited()).unwrap().is_ok()
    }

    #[test]
    fn the_dual_has_the_constraints_of_what_a_cone_generates() {
        let mut rng = fastrand::Rng::with_seed(9);
        let mut outcomes = [0, 0];
        for _ in 0..300 {
            let counts = [rng.usize(..2), rng.usize(..12), 10];
            let mut vector = || vec![rng.i32(0..3), rng.i32(-1..2), rng.i32(-1..2), rng.i32(-1..3)];
            let [lines, rays, probes]: [Vec<Vec<Int>>; 3] =
                counts.map(|count| (0..count).map(|_| vector().into_iter().map(Int::from).collect()).collect());
            let cone = Generators { lines, rays };
            let dual = cone.dual(4, &Budget::unlimited()).unwrap();
            for probe in probes {
                let is_within = dual.lines.iter().all(|line| dot(line, &probe).is_zero())
                    && dual.rays.iter().all(|ray| dot(ray, &probe).sign() >= 0);
                assert_eq!(is_within, generates(&cone, &probe));
                outcomes[usize::from(is_within)] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
    }
}
