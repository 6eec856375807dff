//! Substitution, and the binding of variables by quantifiers.
//!
//! A *deep* substitution also replaces the variables in the arguments of applications. A *shallow* one takes each
//! application for a variable of its own. The values have no free de Bruijn index, so no quantifier captures them.

use super::formula::{Formula, Formulas, MAX_DEPTH, Node, Sort, Value, Variable};
use super::poly::{Poly, Values, Var};
use super::signs::Signs;
use super::work::{ITEM, charge};
use super::{Checked, require};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A value for some variables. A variable whose value is a formula must occur only as a Boolean variable.
pub type Assignment = BTreeMap<Var, Value>;

/// What a substitution puts in.
#[derive(Clone, Copy)]
enum Images<'a> {
    Values(&'a Assignment),
    /// The variables of quantifiers that are about to enclose the formula, with their indices.
    Bound(&'a BTreeMap<Var, usize>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    /// The number of quantifiers that have been entered.
    binders: usize,
    /// Whether a shallow substitution has entered an application. It then only renames bound variables.
    is_shielded: bool,
}

struct Substitution<'a> {
    all: &'a mut Formulas,
    images: Images<'a>,
    is_deep: bool,
    formulas: HashMap<(Formula, Place), Formula>,
    applications: HashMap<(Var, Place), Poly>,
}

impl Substitution<'_> {
    fn given(&self, var: Var, place: Place) -> Option<&Value> {
        if let (Images::Values(values), false) = (self.images, place.is_shielded) { values.get(&var) } else { None }
    }

    /// The image of a variable, or `None` if it is unchanged.
    fn var(&mut self, var: Var, place: Place) -> Checked<Option<Poly>> {
        if let Some(value) = self.given(var, place) {
            return value.real()?.power(1).map(Some);
        }
        let sort = self.all.sorts[var];
        Ok(match (self.images, self.all.variables[var].0.clone()) {
            (Images::Values(_), Variable::Bound(index)) => {
                Some(self.all.shared(Variable::Reopened(place.binders - 1 - index), sort))
            }
            (Images::Bound(indices), _) if !place.is_shielded && indices.contains_key(&var) => {
                Some(self.all.shared(Variable::Bound(place.binders + indices[&var]), sort))
            }
            (_, Variable::Application(symbol, args)) if self.is_deep || place.binders > 0 => {
                let place = Place { is_shielded: !self.is_deep, ..place };
                if !self.applications.contains_key(&(var, place)) {
                    let args = args.iter().map(|arg| self.value(arg, place)).collect::<Checked<_>>()?;
                    self.applications.insert((var, place), self.all.apply(symbol, args)?);
                }
                Some(self.applications[&(var, place)].power(1)?)
            }
            _ => None,
        })
    }

    fn poly(&mut self, poly: &Poly, place: Place) -> Checked<Poly> {
        let mut values = Values::new();
        for var in poly.vars().collect::<BTreeSet<Var>>() {
            values.extend(self.var(var, place)?.filter(|image| image.as_var() != Some(var)).map(|image| (var, image)));
        }
        if values.is_empty() { poly.power(1) } else { poly.substituted(&values) }
    }

    fn value(&mut self, value: &Value, place: Place) -> Checked<Value> {
        self.all.depth += 1;
        require(self.all.depth < MAX_DEPTH, "a formula is too deep")?;
        let image = match value {
            Value::Bool(formula) => Value::Bool(self.formula(*formula, place)?),
            Value::Real(poly) => self.poly(poly, place)?.into(),
        };
        self.all.depth -= 1;
        Ok(image)
    }

    fn part(&mut self, part: Formula, place: Place) -> Checked<Formula> {
        self.value(&Value::Bool(part), place)?.formula()
    }

    fn formula(&mut self, formula: Formula, place: Place) -> Checked<Formula> {
        charge(1, ITEM)?;
        if let Some(&image) = self.formulas.get(&(formula, place)) {
            return Ok(image);
        }
        let signed = |image: Formula| if formula.signs == Signs::GT { image } else { !image };
        let image = match &*self.all.node(formula.node) {
            Node::Poly(poly) => match poly.as_var().and_then(|var| self.given(var, place)) {
                Some(&Value::Bool(truth)) if [Signs::GT, Signs::LE].contains(&formula.signs) => signed(truth),
                _ => self.poly(poly, place).and_then(|image| self.all.atom(&image, formula.signs))?,
            },
            Node::And(parts) => {
                let parts = parts.iter().map(|&part| self.part(part, place)).collect::<Checked<Vec<_>>>()?;
                signed(self.all.and(&parts)?)
            }
            &Node::Forall(sort, body) => {
                let body = self.part(body, Place { binders: place.binders + 1, ..place })?;
                signed(match self.images {
                    Images::Bound(_) => self.all.enclosed(sort, body),
                    // A value may cancel the bound variable, so the quantifier is made anew.
                    Images::Values(_) => {
                        let own: Vec<Var> = self.all.shared(Variable::Reopened(place.binders), sort).vars().collect();
                        self.all.forall(&own, body, true)?
                    }
                })
            }
        };
        self.formulas.insert((formula, place), image);
        Ok(image)
    }
}

impl Formulas {
    fn replaced(&mut self, formula: Formula, images: Images, is_deep: bool) -> Checked<Formula> {
        let (formulas, applications) = Default::default();
        let mut substitution = Substitution { all: self, images, is_deep, formulas, applications };
        substitution.part(formula, Place { binders: 0, is_shielded: false })
    }

    fn enclosed(&mut self, sort: Sort, body: Formula) -> Formula {
        Formula { node: self.intern(Node::Forall(sort, body)), signs: Signs::GT }
    }

    /// A shallow substitution.
    pub fn substituted(&mut self, formula: Formula, values: &Values) -> Checked<Formula> {
        let values = values.iter().map(|(&var, value)| Ok((var, value.power(1)?.into())));
        self.instance(formula, &values.collect::<Checked<_>>()?, false)
    }

    pub fn instance(&mut self, formula: Formula, values: &Assignment, is_deep: bool) -> Checked<Formula> {
        self.replaced(formula, Images::Values(values), is_deep)
    }

    /// Quantifies universally over those of the variables that occur in the body, the first outermost. Each ranges over
    /// its sort.
    pub fn forall(&mut self, vars: &[Var], body: Formula, is_deep: bool) -> Checked<Formula> {
        let mut present = self.walk(body.node, is_deep, &mut BTreeSet::new())?;
        let innermost_first: Vec<Var> = vars.iter().rev().copied().filter(|var| present.remove(var)).collect();
        let indices = innermost_first.iter().copied().zip(0..).collect();
        let body = self.replaced(body, Images::Bound(&indices), is_deep)?;
        Ok(innermost_first.iter().fold(body, |body, &var| self.enclosed(self.sorts[var], body)))
    }
}
