//! Translates the trails of a refutation into the steps of a proof.
//!
//! The trails form a tree. Each case ends in a clause that denies its assumption together with the enclosing
//! assumptions. After a change of coordinates a system reuses the name of the variable, whereas the proof defines a
//! fresh variable.

use super::differences::order_with_least;
use super::lemmas::is;
use super::proof::{Images, Inference, Link, Refutation};
use crate::algebra::{Mono, Poly, Quotients, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Formula, Prim, Signs, Substitution};
use crate::proof::{Expression, Rule, Step, Symmetry};
use crate::techniques::Context;
use rustc_hash::FxHashMap;

/// The assumptions and variable names that are in force at one node of the tree.
#[derive(Clone)]
struct Scope {
    cases: Vec<Formula>,
    /// For each variable of the system whose meaning has changed, the variable of the proof that now stands for it.
    names: Substitution,
}

struct Translation<'a> {
    /// The children of each link, keyed by its address. The null pointer is the key of the root.
    next: FxHashMap<*const Link, Vec<&'a Link>>,
    steps: Vec<Step>,
    context: &'a Context,
}

impl Scope {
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

impl Translation<'_> {
    fn renamed(&self, formula: &Formula, scope: &Scope) -> Limited<Formula> {
        scope.names.apply(formula, &self.context.budget)
    }

    fn conclude(&mut self, clause: Vec<Formula>, scope: &Scope) {
        self.steps.push(Step::by_propagation(clause).under(&scope.cases));
    }

    /// Adds a step for each image, which derives it from its atom by substituting `value` for `var`.
    fn substitute(&mut self, var: Var, value: &Poly, images: &Images, [before, after]: [&Scope; 2]) -> Limited<()> {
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

    /// Translates a substitution. If `value` contains `var`, it is a linear change of coordinates, for which a fresh
    /// variable is defined. Otherwise the system implies `var = value`.
    fn replace(&mut self, var: Var, value: &Poly, images: &Images, scope: &mut Scope) -> Limited<()> {
        let before = scope.clone();
        if let Some(slope) = value.coefficient(&Mono::power(var, 1)) {
            let new = self.context.symbols.copy(var);
            let rest = before.poly(&value.add_scaled(&-slope, &Poly::var(var)))?;
            self.define(new, (&Poly::var(before.var(var)) - &rest).scaled(&slope.recip()));
            scope.names.reals.insert(var, Poly::var(new));
        }
        self.substitute(before.var(var), &scope.poly(value)?, images, [&before, scope])
    }

    /// Translates a homogenisation. The proof defines the new variable as 1, and later steps use only that it is
    /// positive.
    fn homogenise(&mut self, unit: Var, images: &Images, scope: &Scope) -> Limited<()> {
        let one = Poly::constant(1);
        self.define(unit, one.clone());
        self.steps.push(Step::by_substitution(unit, &one, true.into(), &Prim::var(unit).is(Signs::GT)));
        self.substitute(unit, &one, images, [scope, scope])
    }

    /// Breaks the symmetry of each class. The proof continues with permuted copies of its variables, of which the first
    /// is the least.
    fn order(&mut self, formula: &Formula, classes: &[Vec<Var>], scope: &mut Scope) -> Limited<()> {
        let mut formula = self.renamed(formula, scope)?;
        self.conclude(vec![formula.clone()], scope);
        for class in classes.iter().filter(|class| class.len() > 1) {
            let vars: Vec<Var> = class.iter().map(|&var| scope.var(var)).collect();
            let image = |var: Var, other: Var| match var {
                _ if var == vars[0] => other,
                _ if var == other => vars[0],
                _ => var,
            };
            let images = |var: Var| vars[1..].iter().map(|&other| Poly::var(image(var, other))).collect();
            let rows: Vec<_> = vars.iter().map(|&var| (var, self.context.symbols.copy(var), images(var))).collect();
            scope.names.reals.extend(class.iter().zip(&rows).map(|(&var, row)| (var, Poly::var(row.1))));
            let conditions = vars.iter().map(|&var| is(&(&Poly::var(var) - &Poly::var(vars[0])), Signs::GE)).collect();
            let symmetry = Symmetry { kind: "permutation", formula, rows };
            let step;
            (step, formula) = symmetry.step(conditions, &self.context.budget)?;
            self.steps.push(step);
        }
        Ok(())
    }

    /// Derives the empty case from the refuted cases of an [`Inference::Sort`], by showing that they are exhaustive.
    /// From the last variable to the first, it proves that the variable is not less than all earlier variables.
    /// Otherwise either its own case would hold, or a later variable would be smaller still, which has been excluded.
    fn exhaust(&mut self, group: &[Var], scope: &Scope) {
        let group: Vec<Var> = group.iter().map(|&var| scope.var(var)).collect();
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
                self.conclude([&denial[..], &[is(&less(later, least), Signs::GE)]].concat(), scope);
            }
            self.conclude(denial, scope);
        }
    }

    /// Adds the proof steps for all subtrees below a link.
    fn after(&mut self, link: *const Link, scope: &Scope) -> Limited<()> {
        let next = self.next.remove(&link).unwrap_or_default();
        next.into_iter().try_for_each(|link| deeper(|| self.follow(link, scope.clone())))
    }

    fn follow(&mut self, link: &Link, mut scope: Scope) -> Limited<()> {
        self.context.budget.check()?;
        match &link.step {
            Inference::Assume(case) => scope.cases.push(self.renamed(case, &scope)?),
            Inference::Replace(var, value, images) => self.replace(*var, value, images, &mut scope)?,
            Inference::Homogenise(unit, images) => self.homogenise(*unit, images, &scope)?,
            Inference::Sort { formula, classes, .. } => self.order(formula, classes, &mut scope)?,
            Inference::Lemmas(lemmas) => {
                for Step { clause, rule } in lemmas {
                    let clause = clause.iter().map(|literal| self.renamed(literal, &scope)).collect::<Limited<_>>()?;
                    self.steps.push(Step { clause, rule: scope.rule(rule)? }.under(&scope.cases));
                }
            }
            Inference::Samples(_) => return Err(Stop::Incomplete),
            Inference::Solve(_)
            | Inference::Divide(..)
            | Inference::Square(_)
            | Inference::Factor(_)
            | Inference::Identity(_) => {}
        }
        self.after(link, &scope)?;
        match &link.step {
            Inference::Assume(_) => self.conclude(vec![], &scope),
            Inference::Sort { group, .. } => self.exhaust(group, &scope),
            _ => {}
        }
        Ok(())
    }
}

/// Given a refutation of `conjunction` whose trails are certified, returns proof steps of which the last derives the
/// negation of `conjunction`.
pub fn steps_of(refutation: &Refutation, conjunction: &Formula, context: &Context) -> Limited<Vec<Step>> {
    let mut translation = Translation { next: FxHashMap::default(), steps: vec![], context };
    for trail in &refutation.cases {
        debug_assert!(trail.is_certified);
        let earlier = trail.links().skip(1).map(std::ptr::from_ref).chain([std::ptr::null()]);
        for (link, before) in trail.links().zip(earlier) {
            let siblings = translation.next.entry(before).or_default();
            if siblings.iter().any(|&known| std::ptr::eq(known, link)) {
                break;
            }
            siblings.push(link);
        }
    }
    let start = Scope { cases: vec![conjunction.clone()], names: Substitution::default() };
    translation.after(std::ptr::null(), &start)?;
    translation.conclude(vec![], &start);
    Ok(translation.steps)
}
