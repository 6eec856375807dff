//! Turns an approximate solution in floating point into an exact model. Unconstrained coordinates are rounded to short
//! rationals, and equations are solved exactly for the others.

use super::numeric::FloatFormula;
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, Real, Var, nearby, roots_at};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, LinearSystem, Model, NodeKind, Signs};
use crate::search::{Role, fixed_factors};
use rustc_hash::FxHashMap;

/// A method for making a point exact.
#[derive(Clone, Copy)]
enum RoundingMethod {
    /// Solve the equations one at a time, and round the remaining variables.
    Equations,
    /// Round enough variables to make the atoms linear, and solve for the others by the simplex method.
    Linear,
    /// Round the square of each variable, so that a value may be the square root of a short rational.
    Squares,
}

/// Assigns exact values, one variable after another, near the approximate `point`.
struct ModelBuilder<'a> {
    numeric: &'a FloatFormula,
    point: &'a [f64],
    tolerance: f64,
    atoms: Vec<&'a Atom>,
    model: Model,
    budget: &'a Budget,
}

impl ModelBuilder<'_> {
    /// The approximate value of a variable.
    fn target(&self, var: Var) -> f64 {
        self.point[self.numeric.place(var)]
    }

    /// Gives the variable a short rational near its approximate value, unless it already has a value.
    fn round(&mut self, var: Var) {
        let value = nearby(self.target(var), self.tolerance);
        self.model.reals.entry(var).or_insert_with(|| value.into());
    }

    /// Gives every variable a short rational or the square root of one. The coordinates of a rigid figure often have
    /// this form, once its first point lies on an axis, its second in a coordinate plane, and so on.
    fn snap(&mut self) -> Limited<()> {
        for &var in self.numeric.vars.iter().filter(|var| !var.is_bool()) {
            let target = self.target(var);
            let square = nearby(self.target(var).powi(2), self.tolerance);
            if square.bits() > MAX_SNAPPED_BITS {
                return Err(Stop::Incomplete);
            }
            let equation = &Poly::term(Mono::power(var, 2), Rat::ONE) - &Poly::constant(square);
            let mut roots = roots_at(&equation, var, &Default::default(), self.budget)?.unwrap_or_default();
            roots.truncate(if target < 0.0 { 1 } else { 2 });
            self.model.reals.extend(roots.pop().map(|root| (var, root)));
        }
        Ok(())
    }

    /// The polynomial after the rational values assigned so far have been substituted.
    fn rest(&self, poly: &Poly) -> Limited<Poly> {
        poly.specialize(|var| self.model.reals.get(&var)?.as_rational())
    }

    /// The variables of the polynomial that have no value yet.
    fn unassigned(&self, poly: &Poly) -> Vec<Var> {
        poly.vars().into_iter().filter(|var| !self.model.reals.contains_key(var)).collect()
    }

    /// Finds a rational point on a quadric near the approximate point, by stereographic projection. If the quadric
    /// meets an axis in a rational point, every rational line through that point meets the quadric in a second rational
    /// point. Returns whether the variables have been assigned.
    fn on_quadric(&mut self, quadric: &Poly, vars: &[Var]) -> Limited<bool> {
        let mut bases: Vec<(Var, Rat)> = vec![];
        for &var in vars.iter().take(MAX_AXES) {
            let roots = roots_at(quadric, var, &Default::default(), self.budget)?.unwrap_or_default();
            bases.extend(roots.iter().filter_map(Real::as_rational).map(|root| (var, root.clone())));
        }
        let distance =
            |base: &(Var, Rat)| (self.target(base.0) - base.1.to_f64()).powi(2) - self.target(base.0).powi(2);
        let Some((axis, offset)) = bases.into_iter().max_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return Ok(false);
        };
        let line = |var: Var| {
            let start = if var == axis { offset.clone() } else { Rat::ZERO };
            let aim = Rat::dyadic(
                ((self.target(var) / self.tolerance.log2().floor().exp2()).round() as i128).into(),
                self.tolerance.log2().floor() as i64,
            );
            (var, Poly::constant(start.clone()).add_scaled(&(&aim - &start), &Poly::var(axis)))
        };
        let line: FxHashMap<Var, Poly> = vars.iter().map(|&var| line(var)).collect();
        let along = quadric.substitute(|var| line.get(&var))?;
        let Some(square) = along.coefficient(&Mono::power(axis, 2)) else { return Ok(false) };
        let step = -&(along.coefficient(&Mono::power(axis, 1)).unwrap_or(&Rat::ZERO) / square);
        for (var, coordinate) in line {
            self.model.reals.insert(var, coordinate.specialize(|_| Some(&step))?.constant_term().into());
        }
        Ok(true)
    }

    /// Solves an equation for the variable with the largest partial derivative. The other variables are rounded, and
    /// that variable takes the root that is nearest to its approximate value.
    fn by_root(&mut self, equation: &Poly, vars: &[Var]) -> Limited<()> {
        let slope = |var: &Var| {
            let term = |(mono, c): &(Mono, Rat)| {
                mono.powers().iter().fold(c.to_f64(), |p, &(v, e)| p * self.target(v).powi(e as i32))
            };
            equation.derivative(*var).terms().iter().map(term).sum::<f64>().abs()
        };
        let &var = vars.iter().max_by(|a, b| slope(a).total_cmp(&slope(b))).ok_or(Stop::Incomplete)?;
        vars.iter().filter(|&&other| other != var).for_each(|&other| self.round(other));
        let Some(roots) = roots_at(equation, var, &self.model.reals, self.budget)? else { return Ok(()) };
        let distance = |root: &Real| (root.to_f64() - self.target(var)).abs();
        let root = roots.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or(Stop::Incomplete)?;
        self.model.reals.insert(var, root);
        Ok(())
    }

    /// Solves the equations one at a time, starting with the one that has the fewest unassigned variables. Unless `all`
    /// is set, an equation that is linear in some variable is skipped.
    fn solve_equations(&mut self, all: bool) -> Limited<()> {
        let mut equations: Vec<&Atom> = self.atoms.iter().copied().filter(|atom| atom.signs == Signs::EQ).collect();
        let unsolved =
            |atom: &Atom, model: &Model| atom.poly.vars().iter().filter(|var| !model.reals.contains_key(var)).count();
        while let Some(at) = (0..equations.len()).min_by_key(|&at| unsolved(equations[at], &self.model)) {
            self.budget.check()?;
            let rest = self.rest(&equations.swap_remove(at).poly)?;
            let vars = self.unassigned(&rest);
            if vars.is_empty() || (!all && vars.iter().any(|&var| rest.degree_in(var) == 1)) {
                continue;
            }
            let is_quadric = rest.degree() == 2 && vars.len() > 1 && vars == rest.vars();
            if !(is_quadric && self.on_quadric(&rest, &vars)?) {
                self.by_root(&rest, &vars)?;
            }
            if self.irrational() > MAX_IRRATIONAL {
                return Err(Stop::TooLarge);
            }
        }
        Ok(())
    }

    /// The number of irrational values assigned so far.
    fn irrational(&self) -> usize {
        self.model.reals.values().filter(|value| value.as_rational().is_none()).count()
    }

    /// Rounds variables until every product is linear in the remaining ones, and solves for those by the exact simplex
    /// method. Variables near zero are rounded first, since a zero removes whole products.
    fn solve_linear(&mut self, rng: &mut fastrand::Rng) -> Limited<()> {
        let polys = || self.atoms.iter().map(|atom| atom.poly.poly());
        let products = polys().flat_map(Poly::terms).filter(|term| term.0.degree() > 1);
        let tiny = products.flat_map(|term| term.0.vars()).filter(|&var| self.target(var).abs() < self.tolerance);
        tiny.collect::<Vec<Var>>().into_iter().for_each(|var| self.round(var));
        let role = |var| match self.model.reals.get(&var) {
            Some(value) if value.sign() == 0 => Role::Zero,
            Some(_) => Role::Fixed,
            None => Role::Open,
        };
        let fixed = fixed_factors(self.atoms.iter().map(|atom| atom.poly.poly()), role, rng);
        fixed.ok_or(Stop::Incomplete)?.into_iter().for_each(|var| self.round(var));
        let mut system = LinearSystem::default();
        for atom in &self.atoms {
            self.budget.check()?;
            let rest = Formula::sign(self.rest(&atom.poly)?, atom.signs);
            if rest.as_const() == Some(false) {
                return Err(Stop::Incomplete);
            }
            rest.as_atom().into_iter().for_each(|atom| system.push(atom));
        }
        system.simplex.check(self.budget)?.map_err(|_| Stop::Incomplete)?;
        let solved =
            system.point(self.budget)?.into_iter().filter_map(|(mono, value)| Some((mono.as_var()?, value.into())));
        self.model.reals.extend(solved);
        Ok(())
    }
}

/// The methods in the order in which they are tried, each with its tolerance. The last entry is for a figure that is
/// rigid only to second order, whose approximate coordinates have only half as many correct digits.
const METHODS: [(f64, RoundingMethod); 7] = [
    (1e-3, RoundingMethod::Equations),
    (3e-2, RoundingMethod::Linear),
    (1e-3, RoundingMethod::Linear),
    (1e-6, RoundingMethod::Equations),
    (1e-6, RoundingMethod::Linear),
    (1e-5, RoundingMethod::Squares),
    (5e-4, RoundingMethod::Squares),
];

/// The search for an exact model near a point at which some leaves nearly hold. It can be resumed after an
/// interruption, because checking one candidate with irrational values may take many slices of work.
pub struct Rounding {
    /// The leaves that the model is meant to satisfy.
    counted: Vec<usize>,
    /// The number of methods that have been tried.
    tried: usize,
    /// The candidate from the latest method, and a stack of the conjuncts on which it has not been checked yet.
    candidate: Option<(Model, Vec<Formula>)>,
}

/// Splits a formula into the pieces that are checked one at a time, as a stack. Each atomic conjunct is one piece. The
/// other conjuncts form a single piece, because they may share subformulas.
fn checks(formula: &Formula) -> Vec<Formula> {
    let (mut parts, others): (Vec<_>, Vec<_>) = formula.conjuncts().into_iter().partition(|p| p.as_atom().is_some());
    parts.push(Formula::all(others));
    parts.reverse();
    parts
}

impl Rounding {
    pub fn new(counted: Vec<usize>) -> Rounding {
        Rounding { counted, tried: 0, candidate: None }
    }

    fn built(&self, numeric: &FloatFormula, point: &[f64], rng: &mut fastrand::Rng, budget: &Budget) -> Limited<Model> {
        let (tolerance, method) = METHODS[self.tried];
        let leaves = || self.counted.iter().map(|&leaf| &numeric.leaves[leaf].formula);
        let literal =
            |leaf: &Formula| if let NodeKind::Bool(var, value) = leaf.kind() { Some((*var, *value)) } else { None };
        let model = Model { bools: leaves().filter_map(literal).collect(), ..Model::default() };
        let atoms = leaves().filter_map(Formula::as_atom).collect();
        let mut builder = ModelBuilder { numeric, point, tolerance, atoms, model, budget };
        match method {
            RoundingMethod::Equations => builder.solve_equations(true)?,
            RoundingMethod::Squares => builder.snap()?,
            RoundingMethod::Linear => {
                builder.solve_equations(false)?;
                if builder.irrational() > 0 {
                    return Err(Stop::Incomplete);
                }
                builder.solve_linear(rng)?;
            }
        }
        numeric.vars.iter().filter(|var| !var.is_bool()).for_each(|&var| builder.round(var));
        Ok(builder.model)
    }

    /// Returns a model that satisfies the formula exactly, or `None` if no method gives one.
    pub fn run(
        &mut self,
        formula: &Formula,
        numeric: &FloatFormula,
        point: &[f64],
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Limited<Option<Model>> {
        loop {
            match &mut self.candidate {
                Some((model, open)) => match open.last().map(|part| model.satisfies(part, budget)) {
                    None => return Ok(Some(model.clone())),
                    Some(Ok(true)) => _ = open.pop(),
                    Some(Err(Stop::Interrupted)) => return Err(Stop::Interrupted),
                    Some(_) => self.candidate = None,
                },
                None if self.tried == METHODS.len() => return Ok(None),
                None => {
                    let built = self.built(numeric, point, rng, budget);
                    if built.is_err() {
                        budget.check()?;
                    }
                    self.candidate = built.ok().map(|model| (model, checks(formula)));
                    self.tried += 1;
                }
            }
        }
    }
}
