//! The modular resultant algorithm (Collins): evaluates the resultant on a grid modulo several primes, and
//! interpolates.
//!
//! Invariant: the grid and the primes cover proven bounds on the degrees and the coefficients, and each value is the
//! Sylvester determinant for the formal degrees. So there are no unlucky points or primes.

use crate::algebra::polynomials::meter::MAX_TERMS;
use crate::algebra::polynomials::modular::{ChineseRemainders, Field};
use crate::algebra::{Int, MAX_BITS, MAX_DEGREE, Mono, Poly, Var};
use crate::budget::{Budget, Limited, Stop};

/// The most entries in a dense array.
const MAX_ENTRIES: usize = 1 << 20;
/// The most modular products, which take a few seconds.
const MAX_STEPS: usize = 1 << 33;

struct Axis {
    var: Var,
    /// One more than the degree of each operand.
    lengths: [usize; 2],
    /// One more than a bound on the degree of the resultant.
    points: usize,
}

pub struct Grid<'a> {
    operands: [&'a Poly; 2],
    var: Var,
    degrees: [usize; 2],
    axes: Vec<Axis>,
    bits: usize,
}

impl<'a> Grid<'a> {
    /// Plans the grid for two integer polynomials that both have the variable. Returns `None` if it would be too large.
    pub fn new(a: &'a Poly, b: &'a Poly, var: Var) -> Option<Grid<'a>> {
        let [m, n] = [a, b].map(|p| p.degree_in(var) as usize);
        let total = n * a.degree() as usize + m * b.degree() as usize - m * n;
        let mut vars = [a.vars(), b.vars()].concat();
        vars.sort_unstable();
        vars.dedup();
        let (mut axes, mut entries) = (vec![], 1);
        for other in vars.into_iter().filter(|&other| other != var) {
            let [i, j] = [a, b].map(|p| p.degree_in(other) as usize);
            let points = total.min(n * i + m * j) + 1;
            entries = points.max(i + 1).max(j + 1).checked_mul(entries).filter(|&count| count <= MAX_ENTRIES)?;
            axes.push(Axis { var: other, lengths: [i + 1, j + 1], points });
        }
        // Hadamard's bound on the coefficients: when all variables have modulus 1, no row of the Sylvester matrix is
        // longer than the sum of the magnitudes of its operand's coefficients.
        let row = |p: &Poly| p.terms().iter().fold(Int::ZERO, |sum, term| &sum + &term.1.num().abs()).bits();
        let grid = Grid { operands: [a, b], var, degrees: [m, n], axes, bits: n * row(a) + m * row(b) + 1 };
        let fits = total <= MAX_DEGREE as usize && m.max(n) <= 2048 && grid.bits <= MAX_BITS;
        let stored = grid.size(0).max(grid.size(1)) <= MAX_ENTRIES && entries * (grid.bits / 256) <= MAX_ENTRIES;
        (fits && stored && grid.steps() <= MAX_STEPS).then_some(grid)
    }

    fn size(&self, operand: usize) -> usize {
        self.axes.iter().map(|axis| axis.lengths[operand]).product::<usize>() * (self.degrees[operand] + 1)
    }

    fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.points).product()
    }

    /// An estimate of the number of modular products.
    pub fn steps(&self) -> usize {
        let ([m, n], primes) = (self.degrees, self.bits / 30 + 1);
        let per_point = 100 + primes + (m + n) * (m + 8) + self.axes.iter().map(|axis| axis.points).sum::<usize>();
        primes * (500 + self.points() * per_point)
    }

    pub fn resultant(&self, budget: &Budget) -> Limited<Poly> {
        let mut lifted = ChineseRemainders::new(self.points());
        for field in Field::large() {
            budget.check()?;
            let [a, b] = [0, 1].map(|operand| self.image(field, operand));
            let longest = self.axes.iter().map(|axis| axis.points).max().unwrap_or(0);
            let inverses = field.inverses(longest);
            let mut values = vec![0; self.points()];
            fill(field, &self.axes, [a, b], &mut values, &inverses, budget)?;
            lifted.absorb(field, &values);
            if lifted.modulus.bits() > self.bits {
                break;
            }
        }
        let terms: Vec<_> = lifted.values.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect();
        if terms.len() > MAX_TERMS {
            return Err(Stop::TooLarge);
        }
        let mono = |at: usize| {
            let step = |(mono, at): (Mono, usize), axis: &Axis| {
                (mono.times(&Mono::power(axis.var, (at % axis.points) as u32)), at / axis.points)
            };
            self.axes.iter().rev().fold((Mono::one(), at), step).0
        };
        Ok(Poly::from_terms(terms.into_iter().map(|(at, c)| (mono(at), c.into()))))
    }

    /// An operand as a dense array, with the first axis outermost and the eliminated variable innermost.
    fn image(&self, field: Field, operand: usize) -> Vec<u64> {
        let mut image = vec![0; self.size(operand)];
        for (mono, c) in self.operands[operand].terms() {
            let row =
                self.axes.iter().fold(0, |at, axis| at * axis.lengths[operand] + mono.degree_in(axis.var) as usize);
            image[row * (self.degrees[operand] + 1) + mono.degree_in(self.var) as usize] = field.residue(c.num());
        }
        image
    }
}

/// Writes the dense coefficients of the resultant, from its values at 0, 1, 2 and so on along each axis.
fn fill(
    field: Field,
    axes: &[Axis],
    operands: [Vec<u64>; 2],
    out: &mut [u64],
    inverses: &[u64],
    budget: &Budget,
) -> Limited<()> {
    let Some((axis, inner)) = axes.split_first() else {
        out[0] = determinant(field, operands);
        return Ok(());
    };
    let width = out.len() / axis.points;
    let heavy = out.len().max(operands[0].len()) > 64;
    budget.check()?;
    for (row, x) in out.chunks_mut(width).zip(0..) {
        if heavy {
            budget.check()?;
        }
        let values = [0, 1].map(|operand| {
            let mut sums = vec![0; operands[operand].len() / axis.lengths[operand]];
            for slice in operands[operand].chunks(sums.len()).rev() {
                sums.iter_mut().zip(slice).for_each(|(sum, c)| *sum = field.reduce(*sum * x + c));
            }
            sums
        });
        fill(field, inner, values, row, inverses, budget)?;
    }
    field.interpolate(out, width, inverses, budget)
}

/// The Sylvester determinant of two coefficient lists, which may have leading zeros.
fn determinant(field: Field, [mut a, mut b]: [Vec<u64>; 2]) -> u64 {
    let (mut num, mut den, mut negated) = (1, 1, false);
    loop {
        let (m, n) = (a.len() - 1, b.len() - 1);
        if n == 0 {
            let value = field.mul(field.mul(num, field.pow(b[0], m as u64)), field.inverse(den));
            return if negated { field.sub(0, value) } else { value };
        }
        if m < n {
            negated ^= m * n % 2 == 1;
            std::mem::swap(&mut a, &mut b);
        } else if b[n] == 0 {
            num = field.mul(num, a[m]);
            b.pop();
        } else {
            // Scale `a` by the leading coefficient of `b`, and cancel its leading term.
            let digit = field.prime - a[m];
            a.pop();
            let (low, high) = a.split_at_mut(m - n);
            low.iter_mut().for_each(|c| *c = field.mul(*c, b[n]));
            high.iter_mut().zip(&b).for_each(|(c, d)| *c = field.reduce(*c * b[n] + digit * d));
            den = field.mul(den, field.pow(b[n], n as u64 - 1));
            negated ^= n % 2 == 1;
        }
    }
}
