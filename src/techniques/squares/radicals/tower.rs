//! Reads a system as a tower of quotients and roots over its base variables, and evaluates it at a rational point.
//!
//! A tower keeps the strict inequalities of the system, and the weak ones that are linear in the base variables. The
//! other inequalities are dropped, which can only add models.

use crate::algebra::{DyadicInterval, Enclosure, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Prim, Signs};
use crate::techniques::Context;
use crate::techniques::squares::system::{System, oriented};
use crate::techniques::squares::tuning::RADICAL_PRECISIONS;
use std::collections::BTreeMap;

/// The values of the base variables.
pub type BasePoint = BTreeMap<Var, Rat>;

/// The equation `denominator · var^degree = numerator`. The denominator is nonzero in every model. If the degree is
/// even, then `var ≥ 0`.
#[derive(Clone)]
pub struct Radical {
    pub var: Var,
    pub degree: u32,
    pub numerator: Poly,
    pub denominator: Poly,
    /// Whether `var > 0` in every model.
    is_positive: bool,
}

#[derive(Clone)]
pub struct Tower {
    /// The system that was read, and the variables that had to stay in the base.
    system: System,
    kept: Vec<Var>,
    /// The other polynomials that are non-negative in every model.
    dropped: Vec<Poly>,
    /// Each base variable, and whether it is non-negative.
    pub base: Vec<(Var, bool)>,
    /// Each radical depends only on the base variables and on earlier radicals.
    pub radicals: Vec<Radical>,
    /// The polynomials that are positive in every model.
    pub strict: Vec<Poly>,
    /// The linear polynomials in the base variables that are non-negative in every model.
    pub weak: Vec<Poly>,
    /// If the models form a cone, a non-negative base variable, which may be taken to be 1.
    pub pivot: Option<Var>,
}

/// What holds on the open cell of a sample point.
pub enum Place {
    /// The cell is outside the polyhedron of the weak inequalities.
    Outside,
    /// The cell is inside the polyhedron, and no model lies in it or on its boundary.
    Excluded,
    /// The cell has no model, because this non-negative polynomial is negative or undefined there. Its boundary may
    /// have one.
    Beyond(Poly),
    /// The cell may have a model.
    Open,
}

impl Radical {
    fn of(equation: &Poly, var: Var, system: &System, budget: &Budget) -> Option<Radical> {
        let coefficients = equation.coefficients_in(var);
        let [constant, middle @ .., leading] = &coefficients[..] else { return None };
        let degree = middle.len() as u32 + 1;
        let is_nonzero = |poly| !system.signs_of(poly, budget).contains(0);
        let is_function = middle.iter().all(Poly::is_zero) && (degree % 2 == 1 || system.is_nonnegative(var));
        (is_function && (is_nonzero(leading) || is_nonzero(constant))).then(|| Radical {
            var,
            degree,
            numerator: -constant,
            denominator: leading.clone(),
            is_positive: system.sign(var) == Signs::GT,
        })
    }
}

fn enclosed(poly: &Poly, values: &BTreeMap<Var, DyadicInterval>, bits: usize) -> DyadicInterval {
    poly.terms().iter().fold(DyadicInterval::from_rat(&Rat::ZERO, bits), |sum, (mono, coefficient)| {
        let powers = mono.powers().iter().map(|(var, exponent)| values[var].pow(*exponent));
        sum.add(&powers.fold(DyadicInterval::from_rat(coefficient, bits), |product, power| product.mul(&power)))
    })
}

/// `None` if the enclosure contains zero.
fn is_positive(value: &DyadicInterval) -> Option<bool> {
    (!value.may_have_sign(0)).then(|| value.may_have_sign(1))
}

/// If the equation says that a form in two or three variables is a nonzero constant, returns an equisatisfiable system
/// in which those variables are multiplied by a new positive one. The equation then defines the new variable.
fn in_cone(system: &System, equation: &Prim, context: &Context) -> Limited<Option<System>> {
    let is_form = equation.terms().iter().all(|(mono, _)| mono.is_one() || mono.degree() == equation.degree());
    // For `abc = 1`, a quotient is cheaper than the cube root that the new variable would be.
    if !is_form
        || equation.size() == 2
        || equation.constant_term().is_zero()
        || !(2..=3).contains(&equation.vars().len())
    {
        return Ok(None);
    }
    let scale = Poly::var(context.symbols.fresh("scale", false));
    let images: BTreeMap<Var, Poly> = equation.vars().iter().map(|&var| (var, &scale * &Poly::var(var))).collect();
    let mut result = system.clone();
    result.push(scale, Signs::GT);
    result = result.normalised(&context.budget)?;
    result.map(equation.vars(), |atom| Ok((atom.poly.substitute(|var| images.get(&var))?, atom.signs)))?;
    result.normalised(&context.budget).map(Some)
}

impl Tower {
    /// A tower that has a model if the system has one, and has at most two dimensions. The result is `Incomplete` if
    /// none is found.
    pub fn of(system: &System, context: &Context) -> Limited<Tower> {
        // A constraint such as `a + b + c = 3` could define `c`, but that would destroy the symmetry.
        for equation in system.equations() {
            if let Some(cone) = in_cone(system, &equation.poly, context)?.filter(|cone| !cone.is_inconsistent())
                && let Some(tower) = Tower::over(&cone, equation.poly.vars(), &context.budget)
                && tower.pivot.is_some()
            {
                return Ok(tower);
            }
        }
        Tower::over(system, &[], &context.budget).ok_or(Stop::Incomplete)
    }

    /// Finds the radicals from the last to the first. The variables `kept` stay in the base.
    fn over(system: &System, kept: &[Var], budget: &Budget) -> Option<Tower> {
        let mut equations: Vec<&Atom> = system.equations().collect();
        let mut vars = system.latest_first();
        vars.retain(|var| !kept.contains(var));
        let mut radicals = vec![];
        while !equations.is_empty() {
            let is_own = |var: &&Var| equations.iter().filter(|atom| atom.poly.has(**var)).count() == 1;
            let defined = equations.iter().enumerate().filter_map(|(at, atom)| {
                let mut own = vars.iter().filter(|&&var| atom.poly.has(var)).filter(is_own);
                Some((at, own.find_map(|&var| Radical::of(&atom.poly, var, system, budget))?))
            });
            // An equation should define its own latest variable. The last radical is the first whose conjugates are
            // multiplied. Quotients cost least there, and a root of a number costs least at the other end.
            let (at, radical) = defined.min_by_key(|(at, own)| {
                let equation = &equations[*at].poly;
                let is_latest = vars.iter().find(|&&var| equation.has(var)) == Some(&own.var);
                (!is_latest, equation.vars().len() == 1, own.degree > 1)
            })?;
            equations.remove(at);
            radicals.push(radical);
        }
        radicals.reverse();
        let is_base = |var: &Var| radicals.iter().all(|radical| radical.var != *var);
        let positive = radicals.iter().filter(|own| own.is_positive && own.degree % 2 == 1);
        let mut strict: Vec<Poly> = positive.map(|radical| Poly::var(radical.var)).collect();
        let mut weak = vec![];
        let signed = radicals.iter().filter(|own| system.sign(own.var) == Signs::GE && own.degree % 2 == 1);
        let mut dropped: Vec<Poly> = signed.map(|radical| Poly::var(radical.var)).collect();
        for atom in system.atoms() {
            match oriented(atom) {
                Some(poly) if !atom.signs.contains(0) => strict.push(poly),
                Some(poly) if poly.degree() == 1 && atom.poly.vars().iter().all(is_base) => weak.push(poly),
                other => dropped.extend(other),
            }
        }
        let parts = radicals.iter().flat_map(|radical| [&radical.numerator, &radical.denominator]);
        let mut base: Vec<Var> = parts.chain(&strict).chain(&weak).flat_map(Poly::vars).filter(is_base).collect();
        base.sort_unstable();
        base.dedup();
        dropped.retain(|poly| poly.vars().iter().all(|var| !is_base(var) || base.contains(var)));
        let base = base.into_iter().map(|var| (var, system.is_nonnegative(var))).collect();
        let mut tower =
            Tower { system: system.clone(), kept: kept.to_vec(), dropped, base, radicals, strict, weak, pivot: None };
        tower.pivot = tower.base.iter().rfind(|own| own.1).map(|own| own.0).filter(|_| tower.is_cone());
        (tower.base.len() <= 2 + usize::from(tower.pivot.is_some()) && !tower.strict.is_empty()).then_some(tower)
    }

    /// Splits on a non-negative polynomial. Returns the tower in which it is positive, and the case in which it is zero.
    pub fn split(&self, poly: &Poly, budget: &Budget) -> Limited<(Tower, Formula)> {
        let positive = self.system.assuming(&[(poly.clone(), Signs::GT)], budget)?;
        let tower = Tower::over(&positive, &self.kept, budget).filter(|_| !positive.is_inconsistent());
        Ok((tower.ok_or(Stop::Incomplete)?, self.system.formula().and(&Formula::sign(poly.clone(), Signs::EQ))))
    }

    /// Whether all polynomials are homogeneous, if the base variables have the weight 1.
    fn is_cone(&self) -> bool {
        fn weight(poly: &Poly, weights: &BTreeMap<Var, Rat>) -> Option<Rat> {
            let mut all = poly.terms().iter().map(|(mono, _)| {
                mono.powers().iter().fold(Rat::ZERO, |sum, (var, e)| &sum + &(&weights[var] * &i64::from(*e).into()))
            });
            all.next().filter(|first| all.all(|other| other == *first))
        }
        let mut weights: BTreeMap<Var, Rat> = self.base.iter().map(|own| (own.0, Rat::ONE)).collect();
        for Radical { var, degree, numerator, denominator, .. } in &self.radicals {
            let [Some(above), Some(below)] = [numerator, denominator].map(|poly| weight(poly, &weights)) else {
                return false;
            };
            weights.insert(*var, &(&above - &below) / &i64::from(*degree).into());
        }
        self.strict.iter().chain(&self.weak).all(|poly| weight(poly, &weights).is_some())
    }

    /// Classifies a point at which no polynomial of the border is zero.
    ///
    /// Near a model, the strict inequalities still hold wherever the radicals are defined. So a cell in which one of
    /// them fails has no model on its boundary either. The same holds for a cell in which a positive root is undefined,
    /// but not if that root may be zero.
    pub fn place_of(&self, point: &BasePoint, budget: &Budget) -> Limited<Place> {
        let sign = |poly: &Poly| Ok(poly.specialize(|var| point.get(&var))?.as_constant().map(|value| value.sign()));
        let signs = |polys: &[Poly]| polys.iter().map(sign).collect::<Limited<Vec<_>>>();
        if signs(&self.weak)?.iter().any(|sign| *sign != Some(1)) {
            return Ok(Place::Outside);
        }
        // A polynomial with a radical says nothing until the radical is known to be defined, even if the radical's
        // coefficient happens to be zero at this point.
        for poly in self.strict.iter().filter(|poly| poly.vars().iter().all(|var| point.contains_key(var))) {
            if sign(poly)? == Some(-1) {
                return Ok(Place::Excluded);
            }
        }
        for bits in RADICAL_PRECISIONS {
            budget.check()?;
            if let Some(place) = self.place_at_precision(point, bits) {
                return Ok(place);
            }
        }
        Err(Stop::TooLarge)
    }

    /// `None` if the precision does not suffice.
    fn place_at_precision(&self, point: &BasePoint, bits: usize) -> Option<Place> {
        let mut values = point.iter().map(|(&var, value)| (var, DyadicInterval::from_rat(value, bits))).collect();
        for radical in &self.radicals {
            let denominator = enclosed(&radical.denominator, &values, bits);
            is_positive(&denominator)?;
            let radicand = enclosed(&radical.numerator, &values, bits).div(&denominator);
            let value = match radical.degree {
                1 => radicand,
                degree if is_positive(&radicand)? => radicand.root(degree),
                degree if degree % 2 == 1 => radicand.neg().root(degree).neg(),
                _ => {
                    return Some(if radical.is_positive {
                        Place::Excluded
                    } else {
                        Place::Beyond(Poly::var(radical.var))
                    });
                }
            };
            values.insert(radical.var, value);
        }
        let truths: Vec<Option<bool>> =
            self.strict.iter().map(|poly| is_positive(&enclosed(poly, &values, bits))).collect();
        if truths.contains(&Some(false)) {
            return Some(Place::Excluded);
        }
        let violated = || self.dropped.iter().find(|poly| is_positive(&enclosed(poly, &values, bits)) == Some(false));
        (!truths.contains(&None)).then(|| violated().cloned().map_or(Place::Open, Place::Beyond))
    }
}
