//! For a certificate: the lemmas that derive the new atoms of each inference from the atoms before it.
//!
//! Invariant: from the initial atoms of a trail and its assumptions, unit propagation on its lemmas derives every atom
//! of the system and every known sign of a variable.

use super::factors::factors;
use super::proof::Inference;
use super::system::{System, oriented};
use crate::algebra::{Mono, Poly, Quotients, Rat, Var, collected, determinant, div_exact, pseudo_remainder};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Prim, Signs};
use crate::proof::{Expression, Rule, Step};

/// A factor of an atom with its known signs. Its multiplicity is `power + kept`, and `factor^power` is divided out.
pub struct Dropped {
    pub factor: Prim,
    pub signs: Signs,
    pub power: u32,
    pub kept: u32,
}

pub fn is(poly: &Poly, signs: Signs) -> Formula {
    Formula::sign(poly.clone(), signs)
}

/// The lemma that the hypotheses do not all hold. `zero` expands to the zero polynomial, but cannot be zero under them.
fn against(hypotheses: impl IntoIterator<Item = Formula>, zero: Expression) -> Step {
    Step::against(hypotheses, Rule::Identity(zero))
}

/// The lemma that a product has one of the signs that follow from the given signs of its factors.
fn of_product(product: &Poly, factors: &[(Prim, u32)], signs: impl Fn(&Prim) -> Signs) -> Step {
    let zero = Expression::factored(product, factors);
    let atoms: Vec<Atom> = factors.iter().map(|(poly, _)| Atom { poly: poly.clone(), signs: signs(poly) }).collect();
    let denial = is(product, !zero.signs(&atoms));
    against(atoms.into_iter().map(Formula::from).chain([denial]), zero.minus(product.clone()))
}

/// Lemmas for one direction of "a product is zero exactly if one of its factors is". If the atom allows zero, they say
/// that nonzero factors give a nonzero product. Otherwise they say that a zero factor gives a zero product.
pub fn of_factors(atom: &Atom, factors: &[(Prim, u32)]) -> Vec<Step> {
    if atom.signs.contains(0) {
        return vec![of_product(&atom.poly, factors, |_| Signs::NE)];
    }
    let with_zero =
        |zero: &Prim| of_product(&atom.poly, factors, |own| if own == zero { Signs::EQ } else { Signs::ANY });
    factors.iter().map(|(zero, _)| with_zero(zero)).collect()
}

/// Lemmas that derive from the atom that `product`, which consists of the kept powers, has one of `signs`.
pub fn dropping(atom: &Atom, all: &[Dropped], product: &Poly, signs: Signs) -> Limited<Vec<Step>> {
    let kept: Vec<(Prim, u32)> =
        all.iter().filter(|own| own.kept > 0).map(|own| (own.factor.clone(), own.kept)).collect();
    let mut steps = vec![];
    // A factor that is partly kept must be shown nonzero. Either the atom excludes zero, or the negated conclusion
    // makes the product nonzero, and with it each kept factor.
    if !product.is_constant() {
        steps.extend(of_factors(&Atom { poly: Prim::new(product.clone()).0, signs: Signs::NE }, &kept));
    }
    let gone = || all.iter().filter(|own| own.power > 0);
    let hypotheses = gone().map(|own| own.factor.is(own.signs & Signs::NE));
    let whole = gone().fold(Expression::from(product.clone()), |so_far, own| {
        so_far.times(Expression::from(&own.factor).power(own.power))
    });
    steps.push(against(hypotheses.chain([atom.clone().into(), is(product, !signs)]), whole.minus(&atom.poly)));
    steps.push(Step::by_propagation(vec![is(product, signs)]));
    Ok(steps)
}

/// The lemma that `a·xⁿ + r = 0` and `a = 0` imply `r = 0`, where `x` is `var` and `a` is the leading coefficient.
pub fn without_leading_term(equation: &Prim, var: Var) -> Vec<Step> {
    let leading = equation.coefficients_in(var).pop().unwrap_or_default();
    let power = Mono::power(var, equation.degree_in(var));
    let rest = equation.poly() - &leading.times_term(&power, &Rat::ONE);
    let hypotheses = [equation.is(Signs::EQ), is(&leading, Signs::EQ), is(&rest, Signs::NE)];
    vec![against(hypotheses, Expression::from(leading).times(Poly::term(power, Rat::ONE)).plus(rest).minus(equation))]
}

/// Writes the polynomial as `cofactor · equation`, if the division is exact.
fn as_multiple(poly: &Poly, equation: &Prim, budget: &Budget) -> Limited<Option<Expression>> {
    Ok(div_exact(poly, equation, budget)?.map(|cofactor| Expression::from(cofactor).times(equation)))
}

impl System {
    /// Appends lemmas to the trail if it is certified. Otherwise they are not computed.
    pub fn justify(&mut self, lemmas: impl FnOnce(&System) -> Vec<Step>) {
        if self.trail.is_certified {
            self.trail = self.trail.then(Inference::Lemmas(lemmas(self)));
        }
    }

    /// Like [`System::justify`], for lemmas whose computation can be interrupted. The whole inference then fails, so
    /// that no trail has a gap.
    pub fn try_justify(&mut self, budget: &Budget, lemmas: impl FnOnce(&System) -> Limited<Vec<Step>>) -> Limited<()> {
        if self.trail.is_certified {
            let lemmas = lemmas(self)?;
            // Factorisation is cut short when the budget ends, and the lemmas about the factors would then be missing.
            budget.check()?;
            self.justify(|_| lemmas);
        }
        Ok(())
    }

    /// All lemmas on the trail, from the most recent inference to the oldest.
    pub fn lemmas(&self) -> Vec<Step> {
        let lists = self.trail.links().map(|link| if let Inference::Lemmas(own) = &link.step { &own[..] } else { &[] });
        lists.flatten().cloned().collect()
    }

    /// The signs of these variables, as far as they are known.
    pub fn signs_as_atoms(&self, vars: impl IntoIterator<Item = Var>) -> impl Iterator<Item = Formula> {
        vars.into_iter().filter(|&var| self.sign(var) != Signs::ANY).map(|var| Prim::var(var).is(self.sign(var)))
    }

    pub fn formula(&self) -> Formula {
        Formula::all(self.atoms().iter().cloned().map(Formula::from).chain(self.signs_as_atoms(self.vars())))
    }

    /// The lemma that the hypotheses on a polynomial contradict the signs of its terms.
    fn by_terms(&self, poly: &Poly, hypotheses: impl IntoIterator<Item = Formula>) -> Step {
        against(self.signs_as_atoms(poly.vars()).chain(hypotheses), Expression::from(poly.clone()).minus(poly.clone()))
    }

    /// The lemma that a polynomial has its [`System::termwise_signs`], unless those allow every sign.
    pub fn showing(&self, poly: &Poly) -> Option<Step> {
        let termwise = self.termwise_signs(poly);
        (termwise != Signs::ANY).then(|| self.by_terms(poly, [is(poly, !termwise)]))
    }

    /// Lemmas by which the atom rules out each of these signs of the variable.
    pub fn excluding(&self, atom: &Atom, var: Var, signs: Signs) -> Vec<Step> {
        let step = |sign| self.by_terms(&atom.poly, [atom.clone().into(), Prim::var(var).is(Signs::of(sign))]);
        signs.members().map(step).collect()
    }

    /// The lemma that the atom still holds for `lower`, which is its polynomial divided by a positive monomial.
    pub fn cancelling(&self, atom: &Atom, lower: &Poly) -> Vec<Step> {
        let common = atom.poly.terms()[0].0.over(&lower.terms()[0].0).unwrap_or_default();
        let hypotheses = self.signs_as_atoms(common.vars()).chain([atom.clone().into(), is(lower, !atom.signs)]);
        let product = Expression::from(Poly::term(common.clone(), Rat::ONE)).times(lower.clone());
        vec![against(hypotheses, product.minus(&atom.poly))]
    }

    /// Lemmas which show that an irreducible polynomial has its [`System::signs_of_factor`].
    pub fn showing_factor(&self, factor: &Prim, budget: &Budget) -> Vec<Step> {
        let mut steps: Vec<Step> = self.showing(factor).into_iter().collect();
        let may_divide = |atom: &&Atom| {
            !atom.signs.contains(0)
                && atom.poly.degree() > factor.degree()
                && factor.vars().iter().all(|&var| atom.poly.has(var))
        };
        for atom in self.atoms().iter().filter(may_divide) {
            let all = factors(&atom.poly, budget);
            if all.iter().any(|own| own.0 == *factor) {
                steps.push(of_product(&atom.poly, &all, |own| if own == factor { Signs::EQ } else { Signs::ANY }));
            }
        }
        steps
    }

    /// Lemmas which show that a polynomial has its [`System::signs_of`].
    fn showing_product(&self, poly: &Poly, budget: &Budget) -> Vec<Step> {
        let mut steps: Vec<Step> = self.showing(poly).into_iter().collect();
        if self.termwise_signs(poly).contains(0) && !poly.is_zero() {
            let all = factors(&Prim::new(poly.clone()).0, budget);
            steps.extend(all.iter().flat_map(|(factor, _)| self.showing_factor(factor, budget)));
            steps.push(of_product(poly, &all, |factor| self.signs_of_factor(factor, budget)));
        }
        steps
    }

    /// Lemmas for Cramer's rule. Each of the `solutions` is a combination of the block's equations whose coefficients
    /// are minors, and is therefore zero.
    fn by_minors(&self, vars: &[Var], solutions: &[Poly]) -> Limited<Vec<Step>> {
        let equations = self.equations_with(vars[vars.len() - 1]);
        let row = |equation: &&Prim| {
            let mut parts = collected(equation, vars);
            vars.iter().map(|&var| parts.remove(&Mono::power(var, 1)).unwrap_or_default()).collect()
        };
        let rows: Vec<Vec<Poly>> = equations.iter().map(row).collect();
        let step = |(column, solution): (usize, &Poly)| {
            let mut zero = Expression::from(-solution);
            for (at, &equation) in equations.iter().enumerate() {
                let mut rows = rows.clone();
                rows.iter_mut().enumerate().for_each(|(own, row)| row[column] = Poly::constant(i32::from(own == at)));
                zero = zero.plus(Expression::from(determinant(&rows)?).times(equation));
            }
            Ok(against(equations.iter().map(|own| own.is(Signs::EQ)).chain([is(solution, Signs::NE)]), zero))
        };
        solutions.iter().enumerate().map(step).collect()
    }

    /// The lemmas for [`System::solved`]. `own` has the signs of the denominator. `cleared` has each atom, its
    /// polynomial after substituting and clearing denominators, and the power of the denominator by which that was
    /// multiplied.
    pub fn solving(
        &self,
        values: &Quotients,
        own: Signs,
        cleared: &[(Atom, Poly, u32)],
        budget: &Budget,
    ) -> Limited<Vec<Step>> {
        let Quotients { vars, numerators, denominator } = values;
        let solution = |(&var, numerator)| &denominator.times_term(&Mono::power(var, 1), &Rat::ONE) - numerator;
        let solutions: Vec<Poly> = vars.iter().zip(numerators).map(solution).collect();
        let equations: Vec<Formula> = solutions.iter().map(|solution| is(solution, Signs::EQ)).collect();
        let mut steps = self.showing_product(denominator, budget);
        if vars.len() > 1 {
            steps.extend(self.by_minors(vars, &solutions)?);
        }
        for (atom, poly, exponent) in cleared {
            let putting_in = |side: Signs| {
                let others =
                    [is(denominator, side), atom.clone().into(), is(poly, !(atom.signs * side.pow(*exponent)))];
                Step::against(equations.iter().cloned().chain(others), Rule::Substitution(values.clone().into()))
            };
            if own.pow(*exponent) != Signs::NE || atom.signs == -atom.signs {
                steps.push(putting_in(own));
                continue;
            }
            let product = poly.checked_mul(denominator)?;
            let conclusion = is(&product, atom.signs);
            for side in [Signs::LT, Signs::GT] {
                let hypotheses = [is(denominator, side), is(poly, atom.signs * side), conclusion.negated()];
                let zero = Expression::from(poly.clone()).times(denominator.clone()).minus(product.clone());
                steps.extend([putting_in(side), against(hypotheses, zero)]);
                steps.push(Step::by_propagation(vec![is(denominator, !side), conclusion.clone()]));
            }
            steps.push(Step::by_propagation(vec![conclusion]));
        }
        Ok(steps)
    }

    /// The lemmas for [`System::divided`]. They use `remainder = aᵏ·p - q·equation`, where `p` is the polynomial of an
    /// atom and `a` is the leading coefficient of the equation.
    pub fn dividing(&self, equation: &Prim, var: Var, budget: &Budget) -> Limited<Vec<Step>> {
        let leading = equation.coefficients_in(var).pop().unwrap_or_default();
        let mut steps = self.showing_product(&leading, budget);
        let keeps_sign = |atom: &&Atom| leading.is_constant() || atom.signs == -atom.signs;
        for atom in self.atoms().iter().filter(keeps_sign).filter(|atom| atom.poly.has(var) && atom.poly != *equation) {
            let rest = pseudo_remainder(&atom.poly, equation, var, budget)?;
            for power in 0..=atom.poly.degree_in(var) {
                let scaled = leading.checked_pow(power)?.checked_mul(&atom.poly)?;
                let Some(multiple) = as_multiple(&(&scaled - &rest), equation, budget)? else { continue };
                let known = [equation.is(Signs::EQ), is(&leading, Signs::NE), atom.clone().into()];
                let scaled = Expression::from(leading.clone()).power(power).times(&atom.poly);
                steps.push(against(
                    known.into_iter().chain([is(&rest, !atom.signs)]),
                    scaled.minus(multiple).minus(rest),
                ));
                break;
            }
        }
        Ok(steps)
    }

    /// Lemmas that derive `greater > 0` and `greater² > less²` from an atom `greater > less`, where no term of `less`
    /// is negative. The squares are reduced modulo the equations of the radicals. A weak inequality gives weak
    /// conclusions.
    pub fn squaring(&self, atom: &Atom, less: &Poly, radicals: &[(Var, Prim)], budget: &Budget) -> Limited<Vec<Step>> {
        let poly = oriented(atom).ok_or(Stop::Incomplete)?;
        let denied = if atom.signs.contains(0) { Signs::LT } else { Signs::LE };
        let known = || self.signs_as_atoms(less.vars()).chain([atom.clone().into()]);
        let greater = &poly + less;
        let sum = Expression::from(poly.clone()).plus(less.clone());
        let mut steps = vec![against(known().chain([is(&greater, denied)]), sum.clone().minus(greater.clone()))];
        let mut difference = poly.checked_mul(&(&greater + less))?;
        let mut zero = sum.plus(less.clone()).times(poly);
        for (var, equation) in radicals {
            let rest = pseudo_remainder(&difference, equation, *var, budget)?;
            zero = zero.minus(as_multiple(&(&difference - &rest), equation, budget)?.ok_or(Stop::Incomplete)?);
            difference = rest;
        }
        let equations = radicals.iter().map(|radical| radical.1.is(Signs::EQ));
        steps.push(against(known().chain(equations).chain([is(&difference, denied)]), zero.minus(difference)));
        Ok(steps)
    }

    /// The lemma that a radicand has the known signs of its non-negative square root `var`.
    pub fn of_radicand(&self, equation: &Prim, var: Var, radicand: &Poly) -> Vec<Step> {
        let leading = equation.coefficients_in(var).pop().unwrap_or_default();
        let square = leading.times_term(&Mono::power(var, 2), &leading.constant_term());
        let known = self.signs_as_atoms([var]).chain([equation.is(Signs::EQ), is(radicand, !self.sign(var))]);
        vec![against(
            known,
            Expression::from(square).minus(Expression::from(leading).times(equation)).minus(radicand.clone()),
        )]
    }
}
