//! Counterexample-guided instantiation: derives an unsatisfiable ground formula from an unsatisfiable quantified
//! formula.
//!
//! An existential subformula is replaced by its body at Skolem constants, and a universal subformula by the conjunction
//! of its instances so far. If the ground formula has a model, a universal subformula that is false in the model gets
//! one more instance. The terms of that instance are test points, as in Loos and Weispfenning's virtual substitution. A
//! linear formula has finitely many test points.

use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::engine::job::decide;
use crate::engine::strategy::without_linear_quantifiers;
use crate::formula::{Atom, Formula, Mode, Model, NodeKind, Signs, Substitution};
use crate::proof::{Rule, Step};
use crate::techniques::{Context, Decision};
use rustc_hash::FxHashMap;

struct Expansion<'a> {
    /// For an existential formula its body at the witnesses, and for a universal one its instances.
    parts: FxHashMap<Formula, Vec<Formula>>,
    /// For a universal formula, the negation of its body, without quantifiers if they can be eliminated.
    failures: FxHashMap<Formula, Formula>,
    /// The ground formula that replaces each quantified subformula. `consequences` has the steps that derive them.
    grounds: FxHashMap<Formula, Formula>,
    consequences: Vec<Step>,
    steps: &'a mut Vec<Step>,
    context: &'a Context,
}

/// The body with the values substituted. The value of a Boolean variable is another Boolean variable, or 0 for false,
/// or 1 for true.
fn at(body: &Formula, values: &[(Var, Poly)], context: &Context) -> Limited<Formula> {
    let mut substitution = Substitution::default();
    for (var, value) in values {
        match (var.is_bool(), value.as_var()) {
            (true, Some(other)) => _ = substitution.bools.insert(*var, Formula::literal(other, true)),
            (true, None) => _ = substitution.bools.insert(*var, (!value.is_zero()).into()),
            (false, _) => _ = substitution.reals.insert(*var, value.clone()),
        }
    }
    substitution.apply(body, &context.budget)
}

fn value_of(poly: &Poly, model: &Model) -> Limited<Rat> {
    let values: Option<FxHashMap<Var, Rat>> =
        poly.vars().into_iter().map(|var| Some((var, model.value(var).as_rational()?.clone()))).collect();
    let values = values.ok_or(Stop::Incomplete)?;
    Ok(poly.specialize(|var| values.get(&var))?.constant_term())
}

/// Model-based projection of one variable: a term for `var` that keeps the atoms true in the model. If some atom is not
/// linear in `var` with a constant coefficient, the term is the model's value of `var`.
fn test_point(var: Var, atoms: &[Atom], model: &Model) -> Limited<Poly> {
    let own = value_of(&Poly::var(var), model)?;
    // The lower and the upper bounds, each with its distance from the model's value, whether it is weak, and its term.
    let mut sides: [Vec<(Rat, bool, Poly)>; 2] = Default::default();
    for atom in atoms.iter().filter(|atom| atom.poly.has(var)) {
        let Some(root) = atom.poly.solved_for(var) else { return Ok(Poly::constant(own)) };
        if atom.signs == Signs::EQ {
            return Ok(root);
        }
        let distance = &value_of(&root, model)? - &own;
        let slope = atom.poly.coefficient(&Mono::power(var, 1)).map_or(0, Rat::sign);
        let is_upper = if atom.signs == Signs::NE { distance.sign() > 0 } else { !atom.signs.contains(slope) };
        sides[usize::from(is_upper)].push((distance.abs(), atom.signs.contains(0), root));
    }
    let [low, high] = sides.map(|side| side.into_iter().min_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1))));
    Ok(match (low, high) {
        (Some((_, true, bound)), _) | (_, Some((_, true, bound))) => bound,
        (Some((.., low)), Some((.., high))) => (&low + &high).scaled(&Rat::ratio(1, 2)),
        (Some((.., low)), None) => &low + &Poly::constant(1),
        (None, Some((.., high))) => &high - &Poly::constant(1),
        (None, None) => Poly::zero(),
    })
}

/// For each of `vars`, a term without any of `vars`. If the model satisfies the formula, it also satisfies the formula
/// with those terms substituted.
fn test_points(vars: &[Var], formula: &Formula, model: &Model, context: &Context) -> Limited<Vec<(Var, Poly)>> {
    let holds = |part: &Formula| model.satisfies(part, &context.budget) == Ok(true);
    let is_known = holds(formula);
    let mut rest = Formula::all(if is_known { formula.implicant(|part| Ok(holds(part)))? } else { vec![] });
    let mut values: Vec<(Var, Poly)> = vec![];
    for &var in vars {
        let atoms: Vec<Atom> = rest.atoms().cloned().collect();
        let value = match () {
            _ if var.is_bool() => Poly::constant(i32::from(model.truth(var))),
            _ if is_known => test_point(var, &atoms, model)?,
            _ => Poly::constant(value_of(&Poly::var(var), model)?),
        };
        for (_, earlier) in &mut values {
            *earlier = earlier.substitute(|other| (other == var).then_some(&value))?;
        }
        values.push((var, value));
        rest = at(&rest, &values[values.len() - 1..], context)?;
    }
    Ok(values)
}

impl Expansion<'_> {
    fn parts(&mut self, formula: &Formula) -> Limited<Vec<Formula>> {
        if let (NodeKind::Bind(Mode::Any, vars, body), false) = (formula.kind(), self.parts.contains_key(formula)) {
            let witnesses: Vec<_> = vars.iter().map(|&var| (var, Poly::var(self.context.symbols.copy(var)))).collect();
            let opened = at(body, &witnesses, self.context)?;
            let clause = vec![formula.negated(), opened.clone()];
            self.steps.push(Step { clause, rule: Rule::Witness(body.negated(), witnesses) });
            self.parts.insert(formula.clone(), vec![opened]);
        }
        Ok(match formula.kind() {
            NodeKind::Join(_, parts) => parts.clone(),
            _ => self.parts.get(formula).cloned().unwrap_or_default(),
        })
    }

    fn ground(&mut self, formula: &Formula) -> Limited<Formula> {
        if let Some(known) = if formula.is_quantified() { self.grounds.get(formula) } else { Some(formula) } {
            return Ok(known.clone());
        }
        self.context.budget.check()?;
        let parts = self.parts(formula)?.into_iter().map(|part| deeper(|| self.ground(&part)));
        let mode = if let NodeKind::Join(mode, _) = formula.kind() { *mode } else { Mode::All };
        let ground = Formula::join(mode, parts.collect::<Limited<Vec<_>>>()?);
        self.consequences.push(Step::by_propagation(vec![formula.negated(), ground.clone()]));
        self.grounds.insert(formula.clone(), ground.clone());
        Ok(ground)
    }

    /// An instance of a universal formula that fails in the model, if there is one.
    fn counterexample(&mut self, formula: &Formula, model: &Model) -> Limited<Option<(Formula, Rule)>> {
        let (NodeKind::Bind(Mode::All, vars, body), context) = (formula.kind(), self.context) else { return Ok(None) };
        let eliminated = || without_linear_quantifiers(&body.negated(), context);
        let failure = self.failures.entry(formula.clone()).or_insert_with(eliminated);
        let outer = failure.vars().into_iter().filter(|var| !vars.contains(var));
        let value = |var: Var| match var.is_bool() {
            true => Ok((var, Poly::constant(i32::from(model.truth(var))))),
            false => value_of(&Poly::var(var), model).map(|value| (var, Poly::constant(value))),
        };
        let question = at(failure, &outer.map(value).collect::<Limited<Vec<_>>>()?, context)?;
        let Decision::Sat(found) = decide(&question, context)? else { return Ok(None) };
        let mut whole = model.clone();
        whole.reals.extend(vars.iter().filter(|var| !var.is_bool()).map(|&var| (var, found.value(var))));
        whole.bools.extend(vars.iter().filter(|var| var.is_bool()).map(|&var| (var, found.truth(var))));
        let values = test_points(vars, failure, &whole, context)?;
        Ok(Some((at(body, &values, context)?, Rule::Instance(body.clone(), values))))
    }

    /// Given a model of the ground form of `formula`, adds instances that the model violates. Returns whether `formula`
    /// itself holds in the model.
    fn refine(&mut self, formula: &Formula, model: &Model) -> Limited<bool> {
        if !formula.is_quantified() {
            return Ok(true);
        }
        let mut parts = self.parts(formula)?;
        if let Some((instance, rule)) = self.counterexample(formula, model)? {
            if parts.contains(&instance) && model.satisfies(&self.ground(&instance)?, &self.context.budget)? {
                return deeper(|| self.refine(&instance, model)).map(|_| false);
            }
            self.steps.push(Step { clause: vec![formula.negated(), instance.clone()], rule });
            self.parts.entry(formula.clone()).or_default().push(instance);
            return Ok(false);
        }
        let mode = match formula.kind() {
            NodeKind::Bind(Mode::All, ..) => return Ok(true),
            NodeKind::Join(mode, _) => *mode,
            _ => Mode::All,
        };
        parts.sort_by_key(Formula::is_quantified);
        let mut holds = mode.unit();
        for part in parts {
            let own =
                model.satisfies(&self.ground(&part)?, &self.context.budget)? && deeper(|| self.refine(&part, model))?;
            if own && mode == Mode::Any {
                return Ok(true);
            }
            holds &= own;
        }
        Ok(holds)
    }
}

/// An unsatisfiable ground consequence of the formula, whose derivation is added to `steps`, or else a model of the
/// formula.
pub fn grounded(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Result<Formula, Model>> {
    let mut expansion = Expansion {
        parts: FxHashMap::default(),
        failures: FxHashMap::default(),
        grounds: FxHashMap::default(),
        consequences: vec![],
        steps,
        context,
    };
    loop {
        expansion.grounds.clear();
        expansion.consequences.clear();
        let ground = expansion.ground(formula)?;
        let Decision::Sat(model) = decide(&ground, context)? else {
            expansion.steps.append(&mut expansion.consequences);
            return Ok(Ok(ground));
        };
        let known = expansion.steps.len();
        if expansion.refine(formula, &model)? {
            return Ok(Err(model));
        }
        if expansion.steps.len() == known {
            return Err(Stop::Incomplete);
        }
    }
}
