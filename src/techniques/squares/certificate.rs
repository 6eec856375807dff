//! From the trails of a refutation to the steps of a proof.
//!
//! The trails form a tree, in which each case ends in a clause against it and the cases around it. A system keeps the
//! name of a variable when it changes its meaning, and a proof takes a new one.

use super::differences::order_with_least;
use super::lemmas::is;
use super::proof::{Images, Link, Refutation, Step as Move};
use crate::algebra::{Mono, Poly, Quotients, Var};
use crate::budget::{Limited, deeper};
use crate::formula::{Formula, Prim, Signs, Substitution};
use crate::proof::{Expression, Rule, Step, Symmetry};
use crate::techniques::Context;
use rustc_hash::FxHashMap;

/// Where in the tree a step stands.
#[derive(Clone)]
struct Place {
    cases: Vec<Formula>,
    /// The proof's variable for each of the system's that has changed.
    names: Substitution,
}

struct Walk<'a> {
    /// By the address of a link, or null for the start, the links that come next.
    next: FxHashMap<*const Link, Vec<&'a Link>>,
    steps: Vec<Step>,
    context: &'a Context,
}

impl Place {
    fn var(&self, var: Var) -> Var {
        self.names.reals.get(&var).and_then(Poly::as_var).unwrap_or(var)
    }

    fn poly(&self, poly: &Poly) -> Limited<Poly> {
        poly.substitute(|var| self.names.reals.get(&var))
    }

    fn rule(&self, rule: &Rule) -> Limited<Rule> {
        Ok(match rule {
            Rule::Identity(zero) => Rule::Identity(zero.map(&mut |poly| self.poly(poly))?),
            Rule::Substitution(values) => Rule::Substitution(Box::new(Quotients {
                vars: values.vars.iter().map(|&var| self.var(var)).collect(),
                numerators: values.numerators.iter().map(|own| self.poly(own)).collect::<Limited<_>>()?,
                denominator: self.poly(&values.denominator)?,
            })),
            other => other.clone(),
        })
    }
}

impl Walk<'_> {
    fn renamed(&self, formula: &Formula, place: &Place) -> Limited<Formula> {
        place.names.apply(formula, &self.context.budget)
    }

    fn conclude(&mut self, clause: Vec<Formula>, place: &Place) {
        self.steps.push(Step::by_propagation(clause).under(&place.cases));
    }

    /// Each image is its atom with the value put in.
    fn substitute(&mut self, var: Var, value: &Poly, images: &Images, [before, after]: [&Place; 2]) -> Limited<()> {
        for [atom, image] in images {
            let step = Step::by_substitution(var, value, self.renamed(atom, before)?, &self.renamed(image, after)?);
            self.steps.push(step);
        }
        Ok(())
    }

    fn define(&mut self, var: Var, value: Poly) {
        let clause = vec![is(&(&Poly::var(var) - &value), Signs::EQ)];
        self.steps.push(Step { clause, rule: Rule::Definition(var, value) });
    }

    /// The value is implied, or else linear in the variable, which then means something new.
    fn replace(&mut self, var: Var, value: &Poly, images: &Images, place: &mut Place) -> Limited<()> {
        let before = place.clone();
        if let Some(slope) = value.coefficient(&Mono::power(var, 1)) {
            let new = self.context.symbols.copy(var);
            let rest = before.poly(&value.add_scaled(&-slope, &Poly::var(var)))?;
            self.define(new, (&Poly::var(before.var(var)) - &rest).scaled(&slope.recip()));
            place.names.reals.insert(var, Poly::var(new));
        }
        self.substitute(before.var(var), &place.poly(value)?, images, [&before, place])
    }

    /// The new variable is 1, of which only the sign is used later.
    fn homogenise(&mut self, unit: Var, images: &Images, place: &Place) -> Limited<()> {
        let one = Poly::constant(1);
        self.define(unit, one.clone());
        self.steps.push(Step::by_substitution(unit, &one, true.into(), &Prim::var(unit).is(Signs::GT)));
        self.substitute(unit, &one, images, [place, place])
    }

    /// Goes on in copies of the variables, of which the first of each class is its least.
    fn order(&mut self, formula: &Formula, classes: &[Vec<Var>], place: &mut Place) -> Limited<()> {
        let mut formula = self.renamed(formula, place)?;
        self.conclude(vec![formula.clone()], place);
        for class in classes.iter().filter(|class| class.len() > 1) {
            let vars: Vec<Var> = class.iter().map(|&var| place.var(var)).collect();
            let image = |var: Var, other: Var| match var {
                _ if var == vars[0] => other,
                _ if var == other => vars[0],
                _ => var,
            };
            let images = |var: Var| vars[1..].iter().map(|&other| Poly::var(image(var, other))).collect();
            let rows: Vec<_> = vars.iter().map(|&var| (var, self.context.symbols.copy(var), images(var))).collect();
            place.names.reals.extend(class.iter().zip(&rows).map(|(&var, row)| (var, Poly::var(row.1))));
            let conditions = vars.iter().map(|&var| is(&(&Poly::var(var) - &Poly::var(vars[0])), Signs::GE)).collect();
            let symmetry = Symmetry { kind: "permutation", formula, rows };
            let step;
            (step, formula) = symmetry.step(conditions, &self.context.budget)?;
            self.steps.push(step);
        }
        Ok(())
    }

    /// No variable is the first of the least. So from the last to the first, none is below all that come before it: a
    /// later one that is lower still would be too.
    fn exhaust(&mut self, group: &[Var], place: &Place) {
        let group: Vec<Var> = group.iter().map(|&var| place.var(var)).collect();
        let less = |a: usize, b: usize| &Poly::var(group[a]) - &Poly::var(group[b]);
        for least in (0..group.len()).rev() {
            let order = order_with_least(&group, least);
            let denial: Vec<Formula> = order[..least].iter().map(|(poly, signs)| is(poly, !*signs)).collect();
            for later in least + 1..group.len() {
                for other in (0..later).filter(|&other| other != least) {
                    let [a, b, sum] = [less(other, least), less(least, later), less(other, later)];
                    let hypotheses = [is(&a, Signs::GE), is(&b, Signs::GT), is(&sum, Signs::LE)];
                    self.steps.push(Step::against(hypotheses, Rule::Identity(Expression::from(a).plus(b).minus(sum))));
                }
                self.conclude([&denial[..], &[is(&less(later, least), Signs::GE)]].concat(), place);
            }
            self.conclude(denial, place);
        }
    }

    /// Adds the steps of all that comes after a link.
    fn after(&mut self, link: *const Link, place: &Place) -> Limited<()> {
        let next = self.next.remove(&link).unwrap_or_default();
        next.into_iter().try_for_each(|link| deeper(|| self.follow(link, place.clone())))
    }

    fn follow(&mut self, link: &Link, mut place: Place) -> Limited<()> {
        self.context.budget.check()?;
        match &link.step {
            Move::Assume(case) => place.cases.push(self.renamed(case, &place)?),
            Move::Replace(var, value, images) => self.replace(*var, value, images, &mut place)?,
            Move::Homogenise(unit, images) => self.homogenise(*unit, images, &place)?,
            Move::Sort { formula, classes, .. } => self.order(formula, classes, &mut place)?,
            Move::Lemmas(lemmas) => {
                for Step { clause, rule } in lemmas {
                    let clause = clause.iter().map(|literal| self.renamed(literal, &place)).collect::<Limited<_>>()?;
                    self.steps.push(Step { clause, rule: place.rule(rule)? }.under(&place.cases));
                }
            }
            Move::Solve(_) | Move::Divide(..) | Move::Square(_) | Move::Factor(_) | Move::Identity(_) => {}
        }
        self.after(link, &place)?;
        match &link.step {
            Move::Assume(_) => self.conclude(vec![], &place),
            Move::Sort { group, .. } => self.exhaust(group, &place),
            _ => {}
        }
        Ok(())
    }
}

/// Steps of which the last is against the conjunction that was refuted.
pub fn steps_of(refutation: &Refutation, conjunction: &Formula, context: &Context) -> Limited<Vec<Step>> {
    let mut walk = Walk { next: FxHashMap::default(), steps: vec![], context };
    for trail in &refutation.cases {
        debug_assert!(trail.is_certified);
        let earlier = trail.links().skip(1).map(std::ptr::from_ref).chain([std::ptr::null()]);
        for (link, before) in trail.links().zip(earlier) {
            let siblings = walk.next.entry(before).or_default();
            if siblings.iter().any(|&known| std::ptr::eq(known, link)) {
                break;
            }
            siblings.push(link);
        }
    }
    let start = Place { cases: vec![conjunction.clone()], names: Substitution::default() };
    walk.after(std::ptr::null(), &start)?;
    walk.conclude(vec![], &start);
    Ok(walk.steps)
}
