//! One rational point in each connected region that the border does not meet, by a cylindrical algebraic decomposition
//! of the plane that has only its open cells.
//!
//! Between two consecutive roots of the leading coefficients, discriminants and resultants, the zeros of the border are
//! disjoint graphs of continuous functions. So one vertical line meets every region above that interval.

use super::symmetric;
use super::tower::{BasePoint, Tower};
use crate::algebra::{Gap, Poly, Rat, UPoly, Var, discriminant, factor, positive_gaps, resultant};
use crate::budget::{Budget, Limited, Stop};
use crate::techniques::squares::tuning::MAX_PROJECTED_SIZE;

/// A coordinate of the plane, and whether only its positive values matter.
type Axis = (Var, bool);

/// The coordinates of the plane.
enum Plane {
    /// They are base variables. The other base variables have these values.
    Base(BasePoint),
    /// They are the `q` and `r` of [`symmetric`], for these three base variables.
    Symmetric([Var; 3]),
}

pub struct Samples {
    plane: Plane,
    /// The horizontal and the vertical axis. A tower of a lower dimension lacks the first, or both.
    axes: [Option<Axis>; 2],
    /// The irreducible factors of the border.
    polys: Vec<Poly>,
    /// The pairs of `polys` that are yet to be projected. A polynomial that is paired with itself gives its discriminant.
    pairs: Vec<(usize, usize)>,
    projection: Vec<Poly>,
    /// The intervals of the horizontal axis that are yet to be visited, once they are known.
    strips: Option<Vec<Gap>>,
    /// The remaining points of the current vertical line.
    points: Vec<BasePoint>,
}

/// The gaps between the roots of univariate polynomials. Zero counts as a root. A missing axis has one gap.
fn gaps(polys: &[Poly], axis: Option<Axis>, budget: &Budget) -> Limited<Vec<Gap>> {
    let Some((var, is_positive)) = axis else { return positive_gaps(&[], budget) };
    let dense = |poly| UPoly::from_poly(poly, var).filter(|_| !poly.is_zero()).ok_or(Stop::Incomplete);
    let polys: Vec<UPoly> = polys.iter().map(dense).collect::<Limited<_>>()?;
    let mut all = positive_gaps(&polys, budget)?;
    if !is_positive {
        for gap in positive_gaps(&polys.iter().map(UPoly::mirrored).collect::<Vec<_>>(), budget)? {
            let end = gap.high.unwrap_or_else(|| &gap.low + &Rat::from(2));
            all.push(Gap { low: -&end, high: Some(-&gap.low) });
        }
    }
    Ok(all)
}

impl Samples {
    pub fn new(tower: &Tower, border: &[Poly], budget: &Budget) -> Limited<Samples> {
        let symmetric = match tower.base[..] {
            [(a, true), (b, true), (c, true)] => {
                symmetric::border(border, [a, b, c], budget)?.map(|own| (own, [a, b, c]))
            }
            _ => None,
        };
        let (plane, border, mut axes) = match symmetric {
            Some((border, vars)) => (Plane::Symmetric(vars), border, vec![(vars[0], true), (vars[1], true)]),
            None => {
                let fixed: BasePoint = tower.pivot.map(|var| (var, Rat::ONE)).into_iter().collect();
                let border = border.iter().map(|poly| poly.specialize(|var| fixed.get(&var)));
                let border: Vec<Poly> = border.collect::<Limited<_>>()?;
                let mut axes: Vec<Axis> = tower.base.iter().copied().filter(|own| Some(own.0) != tower.pivot).collect();
                axes.sort_by_key(|axis| std::cmp::Reverse(border.iter().map(|poly| poly.degree_in(axis.0)).max()));
                (Plane::Base(fixed), border, axes)
            }
        };
        let (vertical, horizontal) = (axes.pop(), axes.pop());
        let mut polys = vec![];
        // The regions end at the horizontal axis.
        for poly in border.into_iter().chain(vertical.map(|axis| Poly::var(axis.0))) {
            polys.extend(factor(&poly, budget)?.into_iter().map(|own| own.0));
        }
        polys.sort();
        polys.dedup();
        let size =
            |poly: &Poly| [horizontal, vertical].iter().flatten().map(|axis| poly.degree_in(axis.0)).product::<u32>();
        if polys.iter().any(|poly| size(poly) > MAX_PROJECTED_SIZE) {
            return Err(Stop::TooLarge);
        }
        let count = if horizontal.is_some() { polys.len() } else { 0 };
        let pairs = (0..count).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
        Ok(Samples {
            plane,
            axes: [horizontal, vertical],
            polys,
            pairs,
            projection: vec![],
            strips: None,
            points: vec![],
        })
    }

    fn project(&mut self, budget: &Budget) -> Limited<()> {
        while let (Some(&(i, j)), Some((var, _))) = (self.pairs.last(), self.axes[1]) {
            let [first, second] = [i, j].map(|at| &self.polys[at]);
            if i == j {
                self.projection
                    .extend((first.degree_in(var) > 1).then(|| discriminant(first, var, budget)).transpose()?);
                self.projection.extend(first.coefficients_in(var).pop());
            } else if first.degree_in(var) > 0 && second.degree_in(var) > 0 {
                self.projection.push(resultant(first, second, var, budget)?);
            }
            self.pairs.pop();
        }
        Ok(())
    }

    /// The points on one vertical line within the strip.
    fn points_in(&self, strip: &Gap, budget: &Budget) -> Limited<Vec<BasePoint>> {
        let [horizontal, vertical] = self.axes;
        let gaps_above = |value: &Rat| {
            let at = |var| horizontal.filter(|axis| axis.0 == var).map(|_| value);
            gaps(&self.polys.iter().map(|poly| poly.specialize(at)).collect::<Limited<Vec<_>>>()?, vertical, budget)
        };
        match &self.plane {
            Plane::Symmetric(vars) => symmetric::points_in(strip, &gaps_above, *vars, budget),
            Plane::Base(fixed) => {
                let value = strip.sample();
                let point = |gap: &Gap| {
                    let own =
                        [horizontal.map(|axis| (axis.0, value.clone())), vertical.map(|axis| (axis.0, gap.sample()))];
                    fixed.clone().into_iter().chain(own.into_iter().flatten()).collect()
                };
                Ok(gaps_above(&value)?.iter().map(point).collect())
            }
        }
    }

    /// The next point, or `None` after the last. The call can be resumed after `Interrupted`.
    pub fn current(&mut self, budget: &Budget) -> Limited<Option<&BasePoint>> {
        if self.strips.is_none() {
            self.project(budget)?;
            self.strips = Some(gaps(&self.projection, self.axes[0], budget)?);
        }
        while self.points.is_empty()
            && let Some(strip) = self.strips.as_ref().and_then(|strips| strips.last())
        {
            self.points = self.points_in(strip, budget)?;
            self.strips.as_mut().and_then(Vec::pop);
        }
        Ok(self.points.last())
    }

    pub fn advance(&mut self) {
        self.points.pop();
    }
}
