//! Proves that a system of equations has a solution near a point.
//!
//! All variables are fixed at short rationals, but for as many as there are equations. For those, let `X` be a box
//! around the point `c`, and `Y` any matrix. If `K = c − Y·f(c) + (I − Y·f'(X))·(X − c)` lies in the interior of `X`,
//! then `f` has a zero in `K` (Krawczyk; see Neumaier, "Interval Methods for Systems of Equations", chapter 5).

use super::contraction::Ranges;
use super::tuning::*;
use super::{Query, Solution};
use crate::algebra::{Enclosure, FloatInterval, Matrix, Rat, exact_rat, nearby};
use crate::analysis::{FLOAT_BITS, NodeId, TermGraph, Values};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, NodeKind, Signs};

/// A formula that implies the query, with the graph of its atoms.
pub struct AtomSystem {
    pub formula: Formula,
    pub graph: TermGraph,
    /// A box that has all solutions.
    pub bounds: Ranges,
}

/// An atom or a Boolean literal that is to hold.
pub struct Row {
    pub leaf: Formula,
    pub signs: Signs,
    /// The cone of the atom's node. It is empty for a literal.
    pub cone: Vec<NodeId>,
}

impl Row {
    pub fn new(leaf: &Formula, graph: &TermGraph) -> Row {
        let node = leaf.as_atom().and_then(|atom| graph.node_of_atom(&atom.poly));
        let signs = leaf.as_atom().map_or(Signs::ANY, |atom| atom.signs);
        Row { leaf: leaf.clone(), signs, cone: node.map(|node| graph.cone(node)).unwrap_or_default() }
    }

    pub fn node(&self) -> NodeId {
        self.cone[self.cone.len() - 1]
    }

    /// The approximate value at a point. It is not a number if it has overflowed or is undefined.
    pub fn value(&self, values: &Values<FloatInterval>) -> f64 {
        Some(values.of[self.node()]).filter(FloatInterval::is_bounded).map_or(f64::NAN, |range| range.middle())
    }
}

/// Gauss–Jordan elimination, with the largest entry of each row as its pivot. Returns the pivot columns, and the inverse
/// of the matrix of those columns. `None` if the rows seem to be dependent.
fn pivots_and_inverse(rows: &[Vec<f64>]) -> Option<(Vec<usize>, Matrix)> {
    let (count, width) = (rows.len(), rows.first().map_or(0, Vec::len));
    work::charge(Cost::Lane, count * count * (count + width) / 2);
    let scales: Vec<f64> =
        rows.iter().map(|row| row.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()))).collect();
    let entry = |row: usize, column| if column < width { rows[row][column] } else { f64::from(column - width == row) };
    let mut matrix = Matrix::from_fn(count, width + count, |row, column| entry(row, column) / scales[row]);
    let mut pivots = vec![];
    for row in 0..count {
        let pivot = (0..width).max_by(|&a, &b| matrix[(row, a)].abs().total_cmp(&matrix[(row, b)].abs()))?;
        let size = Some(matrix[(row, pivot)]).filter(|size| size.abs() > LEAST_PIVOT && size.is_finite())?;
        let own: Vec<f64> = matrix.row(row).iter().map(|entry| entry / size).collect();
        for other in 0..count {
            let factor = matrix[(other, pivot)];
            matrix.row_mut(other).iter_mut().zip(&own).for_each(|(entry, own)| *entry -= factor * own);
        }
        matrix.row_mut(row).copy_from_slice(&own);
        pivots.push(pivot);
    }
    let inverse = Matrix::from_fn(count, count, |row, column| matrix[(row, width + column)]);
    (0..count).all(|row| inverse.row(row).iter().all(|entry| entry.is_finite())).then_some((pivots, inverse))
}

/// As many equations as unknowns. The other inputs are parameters with narrow ranges.
struct SquareSystem<'a> {
    system: &'a AtomSystem,
    equations: Vec<&'a Row>,
    unknowns: Vec<usize>,
    /// An approximate inverse of the Jacobian matrix.
    inverse: Matrix,
}

impl SquareSystem<'_> {
    /// Encloses `Y·f(c)`.
    fn newton_step(&self, centre: &Ranges, budget: &Budget) -> Limited<Vec<FloatInterval>> {
        let values = self.system.graph.evaluate(centre, FLOAT_BITS, budget)?;
        work::charge(Cost::Float, self.unknowns.len().pow(2));
        let of_row = |row: usize| {
            let products = self.inverse.row(row).iter().zip(&self.equations);
            products.fold(FloatInterval::ZERO, |sum, (&y, equation)| {
                sum.add(&values.of[equation.node()].mul(&FloatInterval::point(y)))
            })
        };
        Ok((0..self.unknowns.len()).map(of_row).collect())
    }

    /// Moves the unknowns by the simplified Newton method.
    fn polish(&self, centre: &mut Ranges, budget: &Budget) -> Limited<()> {
        for _ in 0..POLISHING_STEPS {
            for (&at, step) in self.unknowns.iter().zip(self.newton_step(centre, budget)?) {
                let moved = centre[at].low - step.middle();
                centre[at] = if moved.is_finite() { FloatInterval::point(moved) } else { centre[at] };
            }
        }
        Ok(())
    }

    /// Encloses `(I − Y·f'(X))·(X − c)`, where `offsets` is `X − c`. `None` unless `f` is smooth on `X`.
    fn spread(
        &self,
        ranges: &Ranges,
        offsets: &[FloatInterval],
        budget: &Budget,
    ) -> Limited<Option<Vec<FloatInterval>>> {
        let graph = &self.system.graph;
        let values = graph.evaluate(ranges, FLOAT_BITS, budget)?;
        if !self.equations.iter().all(|equation| values.is_smooth[equation.node()]) {
            return Ok(None);
        }
        let jacobian: Vec<_> = self.equations.iter().map(|equation| graph.gradient(&equation.cone, &values)).collect();
        let mut spread = vec![];
        for (row, &own) in self.unknowns.iter().enumerate() {
            budget.check()?;
            let mut entries = vec![FloatInterval::ZERO; ranges.len()];
            entries[own] = FloatInterval::ONE;
            for (&y, gradient) in self.inverse.row(row).iter().zip(&jacobian) {
                work::charge(Cost::Float, gradient.len());
                gradient
                    .iter()
                    .for_each(|(at, slope)| entries[*at] = entries[*at].sub(&slope.mul(&FloatInterval::point(y))));
            }
            let products = self.unknowns.iter().zip(offsets).map(|(&at, offset)| entries[at].mul(offset));
            spread.push(products.fold(FloatInterval::ZERO, |sum, product| sum.add(&product)));
        }
        Ok(Some(spread))
    }

    /// A box around the centre in which the equations have a solution, for each value of the parameters.
    fn proved_box(&self, centre: &Ranges, budget: &Budget) -> Limited<Option<Ranges>> {
        let steps = self.newton_step(centre, budget)?;
        let mut sizes: Vec<f64> = steps.iter().map(FloatInterval::magnitude).collect();
        for _ in 0..INFLATIONS {
            let mut ranges = centre.clone();
            for (&at, size) in self.unknowns.iter().zip(&sizes) {
                let radius = 4.0 * (size + f64::EPSILON * centre[at].magnitude()) + SMALLEST;
                ranges[at] = centre[at].add(&FloatInterval::new(-radius, radius));
            }
            let offsets: Vec<FloatInterval> = self.unknowns.iter().map(|&at| ranges[at].sub(&centre[at])).collect();
            let Some(spread) = self.spread(&ranges, &offsets, budget)? else { break };
            let mut is_inside = true;
            for (row, &at) in self.unknowns.iter().enumerate() {
                let offset = spread[row].sub(&steps[row]);
                let image = centre[at].add(&offset);
                is_inside &= ranges[at].is_bounded() && ranges[at].low < image.low && image.high < ranges[at].high;
                (ranges[at], sizes[row]) = (image, offset.magnitude());
            }
            if is_inside {
                return Ok(Some(ranges));
            }
        }
        Ok(None)
    }
}

impl AtomSystem {
    pub fn at(&self, point: &[f64], budget: &Budget) -> Limited<Values<FloatInterval>> {
        self.graph.evaluate(&point.iter().copied().map(FloatInterval::point).collect::<Ranges>(), FLOAT_BITS, budget)
    }

    /// The approximate gradient of a row at a point. It is 0 in the variables that take only whole values.
    pub fn gradient(&self, row: &Row, values: &Values<FloatInterval>, query: &Query) -> Vec<f64> {
        let mut dense = vec![0.0; self.graph.inputs.len()];
        for (at, slope) in self.graph.gradient(&row.cone, values) {
            dense[at] =
                if slope.is_bounded() && !query.is_discrete(self.graph.inputs[at].0) { slope.middle() } else { 0.0 };
        }
        dense
    }

    /// A proved solution near a point at which the rows nearly hold.
    pub fn solution_near(
        &self,
        point: &[f64],
        rows: &[Row],
        query: &Query,
        budget: &Budget,
    ) -> Limited<Option<Solution>> {
        for (tolerance, bits, rounding) in ROUNDINGS {
            let simple = |(&value, input): (&f64, &(_, _))| match query.is_real_constant(input.0) {
                true => Some(nearby(value, tolerance)).filter(|own| own.bits() <= bits && bits > 0),
                false => Some(nearby(value, if query.is_discrete(input.0) { 0.0 } else { rounding })),
            };
            let fixed: Vec<Option<Rat>> = point.iter().zip(&self.graph.inputs).map(simple).collect();
            if let Some(solution) = self.solution_with(point, fixed, rounding, rows, query, budget)? {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }

    /// A solution in which some inputs are `fixed`. The equations in those alone are left to the final check.
    fn solution_with(
        &self,
        point: &[f64],
        mut fixed: Vec<Option<Rat>>,
        rounding: f64,
        rows: &[Row],
        query: &Query,
        budget: &Budget,
    ) -> Limited<Option<Solution>> {
        let inputs = &self.graph.inputs;
        let is_open = |row: &&Row| {
            inputs.iter().zip(&fixed).any(|(input, value)| value.is_none() && row.cone.binary_search(&input.1).is_ok())
        };
        let equations: Vec<&Row> = rows.iter().filter(|row| row.signs == Signs::EQ).filter(is_open).collect();
        let values = self.at(point, budget)?;
        let open_gradient = |row: &&Row| -> Vec<f64> {
            self.gradient(row, &values, query)
                .into_iter()
                .zip(&fixed)
                .map(|(slope, own)| if own.is_some() { 0.0 } else { slope })
                .collect()
        };
        let Some((unknowns, inverse)) = pivots_and_inverse(&equations.iter().map(open_gradient).collect::<Vec<_>>())
        else {
            return Ok(None);
        };
        for (at, value) in fixed.iter_mut().enumerate().filter(|(at, _)| !unknowns.contains(at)) {
            value.get_or_insert_with(|| {
                if point[at].abs() < 1.0 / f64::EPSILON { nearby(point[at], rounding) } else { exact_rat(point[at]) }
            });
        }
        let range = |(value, &float): (&Option<Rat>, &f64)| {
            value.as_ref().map_or(FloatInterval::point(float), |own| FloatInterval::from_rat(own, FLOAT_BITS))
        };
        let mut centre: Ranges = fixed.iter().zip(point).map(range).collect();
        let square = SquareSystem { system: self, equations, unknowns, inverse };
        square.polish(&mut centre, budget)?;
        let Some(ranges) = square.proved_box(&centre, budget)? else { return Ok(None) };
        if self.graph.evaluate(&ranges, FLOAT_BITS, budget)?.truth(&self.graph, &self.formula) == Some(false) {
            return Ok(None);
        }
        let mut solution = Solution::default();
        for ((input, value), range) in inputs.iter().zip(fixed).zip(ranges) {
            match value {
                Some(value) => solution.set(input.0, value.into()),
                None => _ = solution.enclosed.ranges.insert(input.0, range.to_interval()),
            }
        }
        solution
            .enclosed
            .zeros
            .extend(square.equations.iter().filter_map(|row| Some(row.leaf.as_atom()?.poly.clone())));
        for row in rows {
            if let NodeKind::Bool(var, value) = row.leaf.kind() {
                solution.model.bools.entry(*var).or_insert(*value);
            }
        }
        query.checked(solution, budget)
    }
}
