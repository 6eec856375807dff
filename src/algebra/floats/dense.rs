//! Dense matrices of floats: products, Cholesky factors and symmetric eigenvalues.

use crate::budget::work::{self, Cost};
use std::ops::{Index, IndexMut};

/// Jacobi's eigenvalue method converges quadratically, so it normally ends long before this many sweeps.
const MAX_SWEEPS: usize = 30;
/// The pivot that marks a linearly dependent row. It is so large that the row's unknown comes out as zero.
const HUGE: f64 = 1e100;

/// A dense matrix in row-major order.
#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    entries: Vec<f64>,
}

/// Charges for `count` multiplications in a loop that the compiler vectorises.
pub fn charge_products(count: usize) {
    work::charge(Cost::Lane, 1 + count / 4);
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_lanes, a_rest) = a.as_chunks::<4>();
    let (b_lanes, b_rest) = b[..a.len()].as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (x, y) in a_lanes.iter().zip(b_lanes) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// The dot products of four vectors with four other vectors, whose entries are interleaved.
#[inline(never)]
fn sixteen_dots(rows: [&[f64]; 4], interleaved: &[[f64; 4]]) -> [[f64; 4]; 4] {
    let [a, b, c, d] = rows.map(|row| &row[..interleaved.len()]);
    let mut sums = [[0.0; 4]; 4];
    for at in 0..interleaved.len() {
        let [w, x, y, z] = interleaved[at];
        let plus = |sum: [f64; 4], by: f64| [sum[0] + by * w, sum[1] + by * x, sum[2] + by * y, sum[3] + by * z];
        sums = [plus(sums[0], a[at]), plus(sums[1], b[at]), plus(sums[2], c[at]), plus(sums[3], d[at])];
    }
    sums
}

/// `target += factor · source`.
pub fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(entry, other)| *entry += factor * other);
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Matrix {
        work::charge(Cost::Float, 6 + rows * columns / 16);
        Matrix { rows, columns, entries: vec![0.0; rows * columns] }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Matrix {
        let mut matrix = Matrix::zeros(rows, columns);
        for i in 0..rows {
            matrix.row_mut(i).iter_mut().enumerate().for_each(|(j, place)| *place = entry(i, j));
        }
        matrix
    }

    pub fn identity(size: usize) -> Matrix {
        Matrix::from_fn(size, size, |i, j| f64::from(i == j))
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn row(&self, at: usize) -> &[f64] {
        &self.entries[at * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, at: usize) -> &mut [f64] {
        &mut self.entries[at * self.columns..][..self.columns]
    }

    pub fn clear(&mut self) {
        self.entries.fill(0.0);
    }

    pub fn with_rows(&self, chosen: &[usize]) -> Matrix {
        Matrix::from_fn(chosen.len(), self.columns, |i, j| self[(chosen[i], j)])
    }

    pub fn transposed(&self) -> Matrix {
        Matrix::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    /// The mean of a square matrix and its transpose.
    pub fn symmetrised(&self) -> Matrix {
        Matrix::from_fn(self.rows, self.rows, |i, j| 0.5 * (self[(i, j)] + self[(j, i)]))
    }

    /// `self + factor · other`.
    pub fn plus(&self, factor: f64, other: &Matrix) -> Matrix {
        work::charge(Cost::Float, 6 + self.entries.len() / 16);
        let mut sum = self.clone();
        add_multiple(&mut sum.entries, factor, &other.entries);
        sum
    }

    /// `self + shift · I`.
    pub fn shifted(&self, shift: f64) -> Matrix {
        Matrix::from_fn(self.rows, self.rows, |i, j| self[(i, j)] + if i == j { shift } else { 0.0 })
    }

    /// The Frobenius inner product: the sum of the products of corresponding entries.
    pub fn inner(&self, other: &Matrix) -> f64 {
        charge_products(self.entries.len());
        dot(&self.entries, &other.entries)
    }

    /// `self · otherᵀ`.
    pub fn times_transposed(&self, other: &Matrix) -> Matrix {
        charge_products(self.rows * other.rows * (self.columns + 12));
        Matrix::from_fn(self.rows, other.rows, |i, j| dot(self.row(i), other.row(j)))
    }

    /// `self · symmetric · selfᵀ`.
    pub fn around(&self, symmetric: &Matrix) -> Matrix {
        self.times_transposed(symmetric).times_transposed(self)
    }

    /// The Cholesky factor of a symmetric matrix, or `None` if the matrix is not positive definite. Only the lower
    /// triangle is read.
    pub fn cholesky(self) -> Option<Cholesky> {
        self.factored(|_, _, pivot| (pivot > 0.0).then(|| pivot.sqrt()))
    }

    /// The Cholesky factor of a positive semidefinite matrix. A row counts as dependent, and is skipped, if its pivot
    /// is at most `least(row, diagonal entry)`.
    pub fn cholesky_of_independent(self, least: impl Fn(usize, f64) -> f64) -> Option<Cholesky> {
        self.factored(|at, diagonal, pivot| {
            pivot.is_finite().then(|| if pivot > least(at, diagonal) { pivot.sqrt() } else { HUGE })
        })
    }

    /// Computes the columns before `first` of the four rows of the factor that start at `first`. The earlier rows must
    /// be finished.
    fn eliminate_four(&mut self, first: usize) {
        let mut done: Vec<[f64; 4]> = Vec::with_capacity(first);
        for start in (0..first).step_by(4) {
            let sums = sixteen_dots(std::array::from_fn(|at| self.row(start + at)), &done);
            for (j, mut sum) in (start..).zip(sums) {
                for (factor, lanes) in self.row(j)[start..].iter().zip(&done[start..]) {
                    add_multiple(&mut sum, *factor, lanes);
                }
                let scale = self[(j, j)].recip();
                done.push(std::array::from_fn(|at| (self[(first + at, j)] - sum[at]) * scale));
            }
        }
        for at in 0..4 {
            self.row_mut(first + at).iter_mut().zip(&done).for_each(|(entry, lanes)| *entry = lanes[at]);
        }
    }

    fn factored(mut self, root: impl Fn(usize, f64, f64) -> Option<f64>) -> Option<Cholesky> {
        let size = self.rows;
        charge_products(size * size * (size + 60) / 6);
        for first in (0..size).step_by(4) {
            let is_full = first + 4 <= size;
            if is_full {
                self.eliminate_four(first);
            }
            for i in first..size.min(first + 4) {
                for j in if is_full { first } else { 0 }..=i {
                    let rest = self[(i, j)] - dot(&self.row(j)[..j], self.row(i));
                    self[(i, j)] = if j < i { rest / self[(j, j)] } else { root(i, self[(i, i)], rest)? };
                }
                self.row_mut(i)[i + 1..].fill(0.0);
            }
        }
        Some(Cholesky { lower: self })
    }

    /// Applies a Givens rotation to the rows `p` and `q`, where `p < q`.
    fn rotate(&mut self, p: usize, q: usize, cosine: f64, sine: f64) {
        let (head, tail) = self.entries.split_at_mut(q * self.columns);
        for (a, b) in head[p * self.columns..][..self.columns].iter_mut().zip(tail) {
            (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
        }
    }

    /// The eigenvalues of a symmetric matrix, and a matrix whose rows are the eigenvectors, by Jacobi's method.
    pub fn eigen(mut self) -> (Vec<f64>, Matrix) {
        let size = self.rows;
        let mut vectors = Matrix::identity(size);
        let negligible = f64::EPSILON * self.inner(&self).sqrt();
        for _ in 0..MAX_SWEEPS {
            let mut is_diagonal = true;
            for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
                let off = self[(p, q)];
                if off.abs() <= negligible {
                    continue;
                }
                is_diagonal = false;
                charge_products(120 + 12 * size);
                let cotangent = (self[(q, q)] - self[(p, p)]) / (2.0 * off);
                let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
                let cosine = (tangent * tangent + 1.0).sqrt().recip();
                let diagonal = [self[(p, p)] - tangent * off, self[(q, q)] + tangent * off];
                self.rotate(p, q, cosine, tangent * cosine);
                vectors.rotate(p, q, cosine, tangent * cosine);
                self[(p, p)] = diagonal[0];
                self[(q, q)] = diagonal[1];
                self[(p, q)] = 0.0;
                self[(q, p)] = 0.0;
                for k in 0..size {
                    self[(k, p)] = self[(p, k)];
                    self[(k, q)] = self[(q, k)];
                }
            }
            if is_diagonal {
                break;
            }
        }
        ((0..size).map(|at| self[(at, at)]).collect(), vectors)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.columns + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.columns + column]
    }
}

/// The lower triangular factor `L` of a matrix `L·Lᵀ`.
pub struct Cholesky {
    pub lower: Matrix,
}

impl Cholesky {
    /// Whether the row was skipped as linearly dependent.
    pub fn is_passed_over(&self, row: usize) -> bool {
        self.lower[(row, row)] == HUGE
    }

    /// Solves `L·Lᵀ·x = right` for `x`.
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        charge_products(2 * right.len() * (right.len() + 12));
        for at in 0..right.len() {
            right[at] = (right[at] - dot(&right[..at], self.lower.row(at))) / self.lower[(at, at)];
        }
        for at in (0..right.len()).rev() {
            right[at] /= self.lower[(at, at)];
            let value = right[at];
            add_multiple(&mut right[..at], -value, self.lower.row(at));
        }
        right
    }

    /// `L⁻¹ · right`.
    pub fn divide(&self, mut right: Matrix) -> Matrix {
        let width = right.columns;
        charge_products(right.rows * right.rows * (width + 12));
        for at in 0..right.rows {
            let (done, rest) = right.entries.split_at_mut(at * width);
            for earlier in 0..at {
                add_multiple(&mut rest[..width], -self.lower[(at, earlier)], &done[earlier * width..]);
            }
            rest[..width].iter_mut().for_each(|entry| *entry /= self.lower[(at, at)]);
        }
        right
    }

    /// The inverse of `L·Lᵀ`.
    pub fn inverse(&self) -> Matrix {
        let half = self.divide(Matrix::identity(self.lower.rows)).transposed();
        half.times_transposed(&half)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_and_eigenvectors_give_the_matrix_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in 1..20 {
            let root = Matrix::from_fn(size, size + 2, |_, _| rng.f64() - 0.5);
            let matrix = root.times_transposed(&root);
            let is_near = |a: &Matrix, b: &Matrix| a.plus(-1.0, b).entries.iter().all(|entry| entry.abs() < 1e-9);
            let factor = matrix.clone().cholesky().unwrap();
            assert!(is_near(&factor.lower.times_transposed(&factor.lower), &matrix));
            assert!(is_near(&factor.inverse().times_transposed(&matrix), &Matrix::identity(size)));
            assert!((factor.solve(matrix.row(0).to_vec())[0] - 1.0).abs() < 1e-9);
            let (values, vectors) = matrix.clone().eigen();
            assert!(is_near(
                &vectors.around(&matrix),
                &Matrix::from_fn(size, size, |i, j| values[i] * f64::from(i == j))
            ));
            let least = values.iter().copied().fold(f64::INFINITY, f64::min);
            assert!(matrix.shifted(-1.01 * least).cholesky().is_none());
        }
    }
}
