//! Detects the rotations that preserve every polynomial. An infinitesimal rotation about the centre `c` is an
//! antisymmetric matrix `A`, and it preserves `p` if `(A(x - c))·∇p = 0`.
//!
//! This linear system has one unknown for each pair of variables. To keep it small, the pairs that no rotation can mix
//! are ruled out first.

use super::kernels::Axes;
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Span, Vector};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Prim;
use rustc_hash::FxHashMap;

/// An infinitesimal rotation, as the entries `(i, j, a)` of an antisymmetric matrix above its diagonal. Each entry
/// contributes `a·x_j` to `dx_i/dt`, and `-a·x_i` to `dx_j/dt`.
pub type RotationMatrix = Vec<(usize, usize, Rat)>;

/// A basis of the infinitesimal rotations about one centre.
#[derive(Default)]
pub struct Rotations {
    pub matrices: Vec<RotationMatrix>,
    /// The coordinates of the centre that are not zero.
    pub centre: FxHashMap<usize, Rat>,
}

/// The rows of the matrix that are not zero.
pub fn rows(matrix: &RotationMatrix) -> std::collections::BTreeMap<usize, Vector> {
    let mut rows = std::collections::BTreeMap::<usize, Vector>::new();
    for (i, j, a) in matrix {
        rows.entry(*i).or_default().push((*j, a.clone()));
        rows.entry(*j).or_default().push((*i, -a));
    }
    rows
}

fn spans_axis(span: &Span, at: usize) -> bool {
    span.residue([(at, Rat::ONE)]).is_empty()
}

impl Axes {
    /// The pairs of variables that a rotation may mix. If no translation symmetry of `p` moves `x_i`, then `x_i` can be
    /// mixed only with variables of `p`. A variable that the linear polynomials determine cannot be rotated at all.
    fn pairs(
        &self,
        polys: &[Prim],
        same_block: &dyn Fn(usize, usize) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<(usize, usize)>> {
        let (mut partners, mut linear) = (vec![None::<Vec<usize>>; self.vars.len()], Span::default());
        let mut polys: Vec<&Prim> = polys.iter().collect();
        polys.sort_by_key(|poly| poly.vars().len());
        for poly in polys {
            let mut own: Vec<usize> = poly.vars().iter().filter_map(|&var| self.place(var)).collect();
            own.sort_unstable();
            let is_own = |at: &usize| own.binary_search(at).is_ok();
            budget.check()?;
            work::charge(Cost::Link, own.len());
            // Skipping a polynomial is safe, since it only leaves more pairs to try.
            let is_known = |&at: &usize| partners[at].as_ref().is_some_and(|known| known.iter().all(is_own));
            if poly.degree() > 1 && (own.len() > MAX_PARTNERS || own.iter().all(is_known)) {
                continue;
            }
            let mut local = Span::default();
            for row in self.slopes(poly)? {
                if poly.degree() == 1 {
                    linear.add(row);
                } else if local.rank() < own.len() {
                    local.add(row);
                }
            }
            for &at in own.iter().filter(|&&at| poly.degree() > 1 && spans_axis(&local, at)) {
                partners[at].get_or_insert_with(|| own.clone()).retain(is_own);
            }
            if let ([at], 1) = (&own[..], poly.degree()) {
                partners[*at] = Some(vec![]);
            }
        }
        let fixed = linear.reduced(budget)?.into_iter().filter(|row| row.len() == 1);
        fixed.for_each(|row| partners[row[0].0] = Some(vec![]));
        let open: Vec<usize> =
            (0..self.vars.len()).filter(|&at| partners[at].as_ref().is_none_or(|p| p.len() > 1)).collect();
        let mut pairs = vec![];
        for &i in &open {
            budget.check()?;
            work::charge(Cost::Link, partners[i].as_ref().unwrap_or(&open).len());
            let allows = |j: &&usize| {
                **j > i && partners[**j].as_ref().is_none_or(|p| p.binary_search(&i).is_ok()) && same_block(i, **j)
            };
            pairs.extend(partners[i].as_ref().unwrap_or(&open).iter().filter(allows).map(|&j| (i, j)));
            if pairs.len() > MAX_PAIRS {
                return Err(Stop::TooLarge);
            }
        }
        Ok(pairs)
    }

    /// A basis of the vector fields `A·x + b` that preserve every polynomial. Each has an entry of `A` for each pair,
    /// followed by the coordinates of `b = -A·c`, which are zero unless `shifted` is set.
    fn fields(&self, polys: &[Prim], pairs: &[(usize, usize)], shifted: bool, budget: &Budget) -> Limited<Vec<Vector>> {
        work::charge(Cost::Monomial, 2 * pairs.len());
        let mut moves: Vec<Vec<(usize, Mono, i32)>> = vec![vec![]; self.vars.len()];
        for (unknown, &(i, j)) in pairs.iter().enumerate() {
            moves[i].push((unknown, Mono::power(self.vars[j], 1), 1));
            moves[j].push((unknown, Mono::power(self.vars[i], 1), -1));
        }
        let mut span = Span::default();
        for (at, moves) in moves.iter_mut().enumerate() {
            if shifted && !moves.is_empty() {
                moves.push((pairs.len() + at, Mono::one(), 1));
            } else {
                span.add([(pairs.len() + at, Rat::ONE)]);
            }
        }
        let unknowns = pairs.len() + self.vars.len();
        for poly in polys {
            let mut rows: FxHashMap<Mono, Vector> = FxHashMap::default();
            for (at, mono, value) in self.gradient(poly)?.filter(|term| !moves[term.0].is_empty()) {
                budget.check()?;
                for (unknown, factor, sign) in &moves[at] {
                    rows.entry(mono.times(factor)).or_default().push((*unknown, &value * &(*sign).into()));
                }
            }
            for row in rows.into_values() {
                budget.check()?;
                span.add(row);
                if span.rank() == unknowns {
                    return Ok(vec![]);
                }
            }
        }
        span.kernel(unknowns, budget)
    }

    /// All rotations about the origin. With `anywhere`, the rotations about other points are included if they all have
    /// a common centre.
    pub fn rotations(
        &self,
        polys: &[Prim],
        same_block: &dyn Fn(usize, usize) -> bool,
        anywhere: bool,
        budget: &Budget,
    ) -> Limited<Rotations> {
        let pairs = self.pairs(polys, same_block, budget)?;
        if pairs.is_empty() {
            return Ok(Rotations::default());
        }
        let mut found = Rotations::default();
        let mut conditions = Span::default();
        let end = self.vars.len();
        for field in self.fields(polys, &pairs, anywhere, budget)? {
            let (matrix, shift) = field.split_at(field.partition_point(|entry| entry.0 < pairs.len()));
            let matrix: RotationMatrix = matrix.iter().map(|(at, a)| (pairs[*at].0, pairs[*at].1, a.clone())).collect();
            if anywhere {
                let mut rows = rows(&matrix);
                shift.iter().for_each(|(at, b)| rows.entry(at - pairs.len()).or_default().push((end, b.clone())));
                rows.into_values().for_each(|row| conditions.add(row));
            }
            found.matrices.push(matrix);
        }
        for row in conditions.reduced(budget)? {
            match &row[..] {
                [(at, _)] if *at == end => return self.rotations(polys, same_block, false, budget),
                [(at, _), .., (last, b)] if *last == end => drop(found.centre.insert(*at, -b)),
                _ => {}
            }
        }
        Ok(found)
    }

    /// The linear polynomial `row·(x - centre)`.
    pub fn centred(&self, row: &[(usize, Rat)], centre: &FxHashMap<usize, Rat>) -> Poly {
        let terms = row.iter().flat_map(|(at, a)| {
            [
                (Mono::power(self.vars[*at], 1), a.clone()),
                (Mono::one(), centre.get(at).map_or(Rat::ZERO, |c| -&(a * c))),
            ]
        });
        Poly::from_terms(terms)
    }
}

impl Rotations {
    /// Chooses a slice that meets every orbit: the points at which one coordinate, the pivot, is greatest on its orbit.
    /// The pivot is among the first `outer` positions.
    ///
    /// Returns the pivot, the linear forms in `x - centre` that vanish on the slice (in reduced echelon form), and
    /// whether the pivot can be assumed to be at least the centre's coordinate.
    pub fn slice(&self, outer: usize, budget: &Budget) -> Limited<Option<(usize, Vec<Vector>, bool)>> {
        let (mut by_axis, mut images) = (vec![Span::default(); outer], Span::default());
        for (at, row) in self.matrices.iter().flat_map(rows).filter(|row| row.0 < outer) {
            budget.check()?;
            by_axis[at].add(row.clone());
            images.add(row);
        }
        let mut best: Option<(usize, Vec<Vector>)> = None;
        let worth = |forms: &[Vector]| (forms.len(), std::cmp::Reverse(forms.iter().map(Vec::len).sum::<usize>()));
        for (at, span) in by_axis.iter().enumerate().filter(|(_, span)| span.rank() > 0) {
            let forms = span.reduced(budget)?;
            if best.as_ref().is_none_or(|best| worth(&forms) > worth(&best.1)) {
                best = Some((at, forms));
            }
        }
        Ok(best.map(|(at, forms)| (at, forms, spans_axis(&images, at))))
    }
}
