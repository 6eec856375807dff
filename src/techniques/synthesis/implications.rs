//! Splits a universal formula into implications. The negation of its body is put into disjunctive normal form, and each
//! disjunct is a conjunction of premises that must be unsatisfiable.

use super::Universal;
use super::tuning::{MAX_IMPLICATIONS, RADIUS_BITS};
use crate::algebra::{CompletedSquares, Interval, Poly, Rat, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind, Signs};
use crate::techniques::{Context, Simplifier};

/// The constraint `poly > 0`, `poly ≥ 0` or `poly = 0`.
#[derive(Clone)]
pub struct Premise {
    pub poly: Poly,
    pub signs: Signs,
}

/// An implication in refutation form: the negated conclusion is one of the premises, and the premises must have no
/// common solution in `vars`.
pub struct Implication {
    pub vars: Vec<Var>,
    /// The premises that mention only parameters.
    pub condition: Formula,
    /// The premises that mention only bound variables.
    pub concrete: Vec<Premise>,
    /// Linear consequences of the concrete premises, which enclose the ellipsoids among them.
    pub enclosure: Vec<Premise>,
    /// The premises that mention both.
    pub templates: Vec<Premise>,
}

/// The disjuncts of a disjunctive normal form of the formula. A subformula without bound variables is not split.
fn conjunctions(formula: &Formula, vars: &[Var], context: &Context) -> Limited<Vec<Formula>> {
    context.budget.check()?;
    let own = |part: &Formula| deeper(|| conjunctions(part, vars, context));
    let mut all = vec![];
    match formula.kind() {
        _ if !formula.vars().iter().any(|var| vars.contains(var)) => all.push(formula.clone()),
        NodeKind::Atom(atom) => all.extend(atom.signs.convex_pieces().map(|signs| atom.poly.is(signs))),
        NodeKind::Join(Mode::Any, parts) => {
            for part in parts {
                all.extend(own(part)?);
            }
        }
        NodeKind::Join(Mode::All, parts) => {
            all.push(true.into());
            for part in parts {
                let options = own(part)?;
                all = all.iter().flat_map(|start| options.iter().map(|option| start.and(option))).collect();
                all.retain(|conjunction| conjunction.as_const() != Some(false));
                if all.len() > MAX_IMPLICATIONS {
                    break;
                }
            }
        }
        _ => all.push(formula.clone()),
    }
    if all.len() > MAX_IMPLICATIONS { Err(Stop::TooLarge) } else { Ok(all) }
}

fn premise(atom: &Atom) -> Premise {
    let sign = if atom.signs.contains(-1) { -1 } else { 1 };
    Premise { poly: atom.poly.scaled(&sign.into()), signs: atom.signs.times(sign) }
}

/// If the premise says `Σ weight·form² ≤ r`, the bounds `|form| ≤ √(r / weight)`, rounded outwards. Their products are
/// non-negative on a small region wherever it lies, which the squares of binomials are only around the origin.
fn enclosure(premise: &Premise) -> Vec<Premise> {
    let of_sign = |sign: i32| CompletedSquares::of(&premise.poly.scaled(&sign.into()));
    let completed = of_sign(-1).or_else(|| of_sign(1).filter(|_| premise.signs == Signs::EQ));
    let Some(CompletedSquares { squares, minimum }) = completed else { return vec![] };
    let sides = |(weight, form): (Rat, Poly)| {
        let range = Interval::below(-&(&minimum / &weight), false).roots(2, &Interval::ALL);
        let radius = Poly::constant(range.shortened(RADIUS_BITS).high?.value);
        Some([&radius - &form, &radius + &form].map(|poly| Premise { poly, signs: Signs::GE }))
    };
    squares.into_iter().filter(|_| minimum.sign() <= 0).filter_map(sides).flatten().collect()
}

impl Universal {
    fn is_concrete(&self, atom: &Atom) -> bool {
        atom.poly.vars().iter().all(|var| self.vars.contains(var))
    }

    /// Removes redundant linear premises from a conjunction, and substitutes the bound variables that concrete linear
    /// equations define.
    fn simplified(&self, mut conjunction: Formula, simplifier: Simplifier, context: &Context) -> Limited<Formula> {
        loop {
            let is_concrete = |part: &Formula| part.as_atom().is_some_and(|atom| self.is_concrete(atom));
            let (concrete, rest): (Vec<Formula>, Vec<Formula>) =
                conjunction.conjuncts().into_iter().partition(is_concrete);
            let concrete = Formula::all(concrete);
            let is_linear = concrete.degree() <= 1;
            // Nonlinear premises are not simplified. One that follows from the others may still be needed in an
            // identity.
            let concrete = if is_linear { simplifier(&concrete, context)? } else { concrete };
            conjunction = concrete.and(&Formula::all(rest));
            let parts = concrete.conjuncts();
            let mut atoms = parts.iter().filter_map(Formula::as_atom);
            let Some(equation) = atoms.find(|atom| atom.signs == Signs::EQ && atom.poly.degree() == 1) else {
                return Ok(conjunction);
            };
            (_, _, conjunction) = conjunction.with_equation_solved(equation, &context.budget)?;
        }
    }

    /// Returns implications such that this formula holds if all of them do.
    pub fn implications(&self, simplifier: Simplifier, context: &Context) -> Limited<Vec<Implication>> {
        let mut all = vec![];
        for conjunction in conjunctions(&self.body.negated(), &self.vars, context)? {
            let (bound, free): (Vec<Formula>, Vec<Formula>) = self
                .simplified(conjunction, simplifier, context)?
                .conjuncts()
                .into_iter()
                .partition(|part| part.vars().iter().any(|var| self.vars.contains(var)));
            let atoms = || bound.iter().filter_map(Formula::as_atom).filter(|atom| atom.signs != Signs::NE);
            let mut vars: Vec<Var> = Formula::all(bound.clone()).vars();
            vars.retain(|var| !var.is_bool() && self.vars.contains(var));
            let concrete: Vec<Premise> = atoms().filter(|atom| self.is_concrete(atom)).map(premise).collect();
            all.push(Implication {
                vars,
                condition: Formula::all(free),
                enclosure: concrete.iter().flat_map(enclosure).collect(),
                concrete,
                templates: atoms().filter(|atom| !self.is_concrete(atom)).map(premise).collect(),
            });
        }
        all.retain(|implication| implication.condition.as_const() != Some(false));
        Ok(all)
    }
}
