//! Each implication becomes an identity with unknown multipliers, whose coefficients are equations:
//!
//! ```text
//! Σ μ·(premise with parameters) + Σ λ·(product of the other premises, or square) + Σ q·(equation) = 0
//! ```
//!
//! Without products that is Farkas' lemma, with them Handelman's, and with squares a part of Putinar's. Each `μ` is
//! first 0 or 1, which leaves a linear problem if the template is linear in its parameters.

use super::Template;
use super::implications::{Implication, Premise};
use super::tuning::*;
use crate::algebra::{Mono, Poly, Rat, collected, monomials, products};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::search::{Bounds, Ground};
use crate::techniques::{Context, Decider, Decision, Search, Simplifier};

#[derive(Clone, Copy)]
struct Level {
    has_products: bool,
    has_squares: bool,
    /// The degree beyond that of the implication.
    raise: u32,
    /// Whether each `μ` is an unknown.
    is_bilinear: bool,
}

const FARKAS: Level = Level { has_products: false, has_squares: false, raise: 0, is_bilinear: false };
const HANDELMAN: Level = Level { has_products: true, ..FARKAS };
const PUTINAR: Level = Level { has_squares: true, ..HANDELMAN };
const LEVELS: [Level; 5] =
    [FARKAS, HANDELMAN, PUTINAR, Level { raise: 1, ..PUTINAR }, Level { is_bilinear: true, ..HANDELMAN }];

/// The part of an identity that has been set up.
#[derive(Clone, Default)]
struct Sum {
    terms: Vec<(Mono, Rat)>,
    /// The sum of the multipliers of all that is positive.
    strict: Poly,
}

impl Sum {
    fn add(&mut self, multiplier: &Poly, premise: &Premise) {
        self.terms.extend((multiplier * &premise.poly).into_terms());
        if premise.signs == Signs::GT {
            self.strict = &self.strict + multiplier;
        }
    }

    /// Adds an unknown multiple, and returns what its multiplier has to satisfy.
    fn add_unknown(&mut self, premise: &Premise, context: &Context) -> Formula {
        let multiplier = Poly::var(context.symbols.fresh("multiplier", false));
        self.add(&multiplier, premise);
        Formula::sign(multiplier, if premise.signs == Signs::EQ { Signs::ANY } else { Signs::GE })
    }

    fn vanishes(self, implication: &Implication) -> Formula {
        let coefficients = collected(&Poly::from_terms(self.terms), &implication.vars).into_values();
        let equations = coefficients.map(|coefficient| Formula::sign(coefficient, Signs::EQ));
        Formula::all(equations.chain([Formula::sign(self.strict, Signs::GT)]))
    }
}

impl Implication {
    fn degree_of(&self, poly: &Poly) -> u32 {
        let own = |mono: &Mono| self.vars.iter().map(|&var| mono.degree_in(var)).sum();
        poly.terms().iter().map(|term| own(&term.0)).max().unwrap_or(0)
    }

    /// The products of the concrete inequalities, of as high a degree as there is room for.
    fn products(&self, degree: u32) -> Limited<Vec<Premise>> {
        let factors: Vec<&Premise> = self.concrete.iter().filter(|premise| premise.signs != Signs::EQ).collect();
        let degrees: Vec<u32> = factors.iter().map(|premise| premise.poly.degree()).collect();
        let fitting = (0..=degree).rev().find_map(|degree| products(&degrees, degree, degree, MAX_PRODUCTS).ok());
        let product = |powers: Vec<(usize, u32)>| {
            let one = Premise { poly: Poly::constant(1), signs: Signs::GT };
            powers.into_iter().try_fold(one, |product, (at, power)| {
                let poly = product.poly.checked_mul(&factors[at].poly.checked_pow(power)?)?;
                Ok(Premise { poly, signs: product.signs * factors[at].signs })
            })
        };
        let is_proper = |powers: &Vec<(usize, u32)>| powers.iter().map(|power| power.1).sum::<u32>() > 1;
        fitting.into_iter().flatten().filter(is_proper).map(product).collect()
    }

    /// The squares of monomials and of their sums and differences, alone and times each concrete inequality.
    fn squares(&self, degree: u32) -> Limited<Vec<Premise>> {
        let one = Poly::constant(1);
        let weights = self.concrete.iter().filter(|premise| premise.signs != Signs::EQ).map(|premise| &premise.poly);
        let mut all = vec![];
        for weight in [&one].into_iter().chain(weights).filter(|weight| weight.degree() + 2 <= degree) {
            let basis = monomials(&self.vars, (degree - weight.degree()) / 2, MAX_SQUARES).unwrap_or_default();
            for (at, first) in basis.iter().enumerate().take_while(|_| basis.len().pow(2) <= MAX_SQUARES) {
                let others = basis[..at].iter().flat_map(|other| [1, -1].map(|c| Poly::term(other.clone(), c.into())));
                for other in others.chain([Poly::zero()]) {
                    let root = &Poly::term(first.clone(), Rat::ONE) + &other;
                    all.push(Premise { poly: weight.checked_mul(&(&root * &root))?, signs: Signs::GE });
                }
            }
        }
        all.truncate(MAX_SQUARES);
        Ok(all)
    }

    /// What follows from the concrete premises at a level, beside themselves.
    fn consequences(&self, level: Level) -> Limited<Vec<Premise>> {
        let degrees = self.concrete.iter().chain(&self.templates).map(|premise| self.degree_of(&premise.poly));
        let degree = degrees.max().unwrap_or(0) + level.raise;
        let mut all = vec![Premise { poly: Poly::constant(1), signs: Signs::GT }];
        if level.has_products {
            all.extend(self.products(degree)?);
            for equation in self.concrete.iter().filter(|premise| premise.signs == Signs::EQ) {
                let shifts = monomials(&self.vars, degree - equation.poly.degree(), MAX_PRODUCTS).unwrap_or_default();
                let shifted = shifts.iter().skip(1).map(|shift| equation.poly.times_term(shift, &Rat::ONE));
                all.extend(shifted.map(|poly| Premise { poly, signs: Signs::EQ }));
            }
        }
        if level.has_squares {
            all.extend(self.squares(degree)?);
        }
        Ok(all)
    }

    /// The sum with each choice of templates added once. An equation may also be subtracted.
    fn choices(&self, sum: &Sum) -> Limited<Vec<Sum>> {
        let signed = |premise| [(premise, 1), (premise, -1)];
        let mut options: Vec<(&Premise, i32)> = self.templates.iter().flat_map(signed).collect();
        options.retain(|(premise, sign)| *sign > 0 || premise.signs == Signs::EQ);
        let most = if options.len() <= MAX_FREE_CHOICE { options.len() as u32 } else { 2 };
        let chosen = |subset: Vec<(usize, u32)>| {
            let mut sum = sum.clone();
            subset.into_iter().for_each(|(at, _)| sum.add(&Poly::constant(options[at].1), options[at].0));
            sum
        };
        let subsets = products(&vec![1; options.len()], most, 1, MAX_CHOICES)?;
        // Concrete premises that contradict each other are as a rule gone by now.
        let skipped = usize::from(!options.is_empty());
        Ok(subsets.into_iter().skip(skipped).map(chosen).collect())
    }

    /// A formula in the parameters and new unknowns, under which the premises contradict each other.
    fn sufficient(&self, level: Level, context: &Context) -> Limited<Formula> {
        let mut sum = Sum::default();
        let mut parts = vec![];
        let templates = self.templates.iter().filter(|_| level.is_bilinear);
        for premise in self.consequences(level)?.iter().chain(&self.concrete).chain(templates) {
            context.budget.check()?;
            parts.push(sum.add_unknown(premise, context));
        }
        let sums = if level.is_bilinear { vec![sum] } else { self.choices(&sum)? };
        let identities = sums.into_iter().map(|sum| context.budget.check().map(|()| sum.vanishes(self)));
        parts.push(Formula::any(identities.collect::<Limited<Vec<_>>>()?).or(&self.condition.negated()));
        Ok(Formula::all(parts))
    }
}

enum Attempt {
    Linear(Box<Ground<Bounds>>),
    Nonlinear(Formula),
}

pub struct Multipliers {
    formula: Formula,
    simplifier: Simplifier,
    decider: Decider,
    template: Option<Template>,
    /// Those of the universal formulas that have been taken apart, and their number.
    implications: Vec<Implication>,
    taken: usize,
    level: usize,
    /// The conditions at this level for the first so many implications, and their size at the level before.
    conditions: Vec<Formula>,
    last_terms: usize,
    attempt: Option<Attempt>,
}

impl Multipliers {
    pub fn new(formula: &Formula, simplifier: Simplifier, decider: Decider) -> Multipliers {
        Multipliers {
            formula: formula.clone(),
            simplifier,
            decider,
            template: None,
            implications: vec![],
            taken: 0,
            level: 0,
            conditions: vec![],
            last_terms: 0,
            attempt: None,
        }
    }
}

impl Search for Multipliers {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if context.budget.work_left() < LEAST_SLICE {
            return Err(Stop::Interrupted);
        }
        let template = match &mut self.template {
            Some(template) => template,
            empty => empty.insert(Template::of(&self.formula, context)?),
        };
        while let Some(universal) = template.universals.get(self.taken) {
            self.implications.extend(universal.implications(self.simplifier, context)?);
            self.taken += 1;
        }
        while let Some(&level) = LEVELS.get(self.level) {
            while let Some(implication) = self.implications.get(self.conditions.len()) {
                self.conditions.push(implication.sufficient(level, context)?);
            }
            if self.attempt.is_none() {
                let whole = template.ground.and(&Formula::all(self.conditions.clone()));
                let terms = whole.polys().iter().map(|poly| poly.size()).sum();
                // A level that adds nothing to the one before is passed over.
                let is_new = std::mem::replace(&mut self.last_terms, terms) != terms || self.level == 0;
                self.attempt = is_new.then(|| match whole.degree() {
                    0 | 1 => Attempt::Linear(Box::new(Ground::new(Bounds::default(), &whole, context.seed))),
                    _ => Attempt::Nonlinear(whole),
                });
            }
            let model = match &mut self.attempt {
                Some(Attempt::Linear(ground)) => ground.find(&context.budget)?.map(|values| values.model()),
                Some(Attempt::Nonlinear(whole)) => match (self.decider)(whole, context) {
                    Ok(Decision::Sat(model)) => Some(model),
                    Err(Stop::Interrupted) => return Err(Stop::Interrupted),
                    _ => None,
                },
                None => None,
            };
            if let Some(model) = model {
                context
                    .explain(|| format!("synthesis: an identity for each of {} implications", self.conditions.len()));
                return Ok(Decision::Sat(template.restricted(model)));
            }
            self.level += 1;
            self.conditions.clear();
            self.attempt = None;
        }
        Err(Stop::Incomplete)
    }
}
