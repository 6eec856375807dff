//! Formulas in ordinary notation, for people.

use super::abbreviations::Abbreviations;
use super::values::Dialect;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Definition, Formula, Mode, NodeKind, Prim, TermStore};
use rustc_hash::FxHashMap;

/// If a formula has more atoms than this when written out, only their number is printed.
const MAX_ATOMS: u64 = 100_000;
const WIDTH: usize = 100;

struct Notation<'a> {
    name: &'a dyn Fn(Var) -> String,
    abbreviations: Abbreviations,
    /// The names of [`Abbreviations::named`].
    named: FxHashMap<Prim, String>,
    budget: &'a Budget,
}

impl Notation<'_> {
    fn factor(&self, (poly, power): &(Prim, u32)) -> String {
        let base = match self.named.get(poly) {
            Some(name) => name.clone(),
            None if poly.as_var().is_some() => poly.infix(self.name),
            None => format!("({})", poly.infix(self.name)),
        };
        if *power == 1 { base } else { format!("{base}^{power}") }
    }

    fn atom(&self, atom: &Atom) -> String {
        let left = match (self.named.get(&atom.poly), self.abbreviations.factored.get(&atom.poly)) {
            (Some(name), _) => name.clone(),
            (_, Some(factors)) => factors.iter().map(|factor| self.factor(factor)).collect::<Vec<_>>().join("*"),
            _ => return atom.infix(self.name),
        };
        format!("{left} {} 0", atom.signs.symbol())
    }

    /// One line if that fits, and otherwise a line for each operand.
    fn broken(&self, formula: &Formula, indent: usize) -> Limited<String> {
        let flat = formula.infix_with(self.name, &|atom| self.atom(atom), self.budget)?;
        let NodeKind::Join(mode, _) = formula.kind() else { return Ok(flat) };
        if indent + flat.len() <= WIDTH || indent > WIDTH / 2 {
            return Ok(flat);
        }
        let word = if *mode == Mode::All { "and " } else { "or " };
        let parts = formula.operands(*mode).into_iter().map(|part| {
            let text = self.broken(&part, indent + word.len() + 1)?;
            Ok(if part.children().is_empty() { text } else { format!("({text})") })
        });
        Ok(parts.collect::<Limited<Vec<_>>>()?.join(&format!("\n{:indent$}{word}", "")))
    }
}

/// The formula, followed by a `where` line for each long definition of a defined variable and each named polynomial.
pub fn lines(formula: &Formula, store: &TermStore, budget: &Budget) -> Limited<Vec<String>> {
    if formula.size() > MAX_ATOMS {
        return Ok(vec![format!("(a formula of {} atoms, too long to write out)", formula.size())]);
    }
    let (bound, mut names, mut lines) = (formula.bound_vars(), FxHashMap::<Var, String>::default(), vec![]);
    let mut taken = rustc_hash::FxHashSet::default();
    let mut hidden = store.written_closure(formula.vars());
    hidden.retain(|&var| store.definition(var).is_some());
    let inner = hidden.iter().filter_map(|&var| store.definition(var)).flat_map(Definition::vars);
    let mut vars: Vec<Var> = formula.vars().into_iter().chain(inner).chain(bound.iter().copied()).collect();
    vars.sort_by_key(|var| (bound.contains(var), *var));
    vars.dedup();
    for var in vars {
        let mut name = store.symbols.name(var).to_string();
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        names.insert(var, name);
    }
    let lookup = |names: &FxHashMap<Var, String>, var| {
        names.get(&var).cloned().unwrap_or_else(|| store.symbols.name(var).to_string())
    };
    for (var, definition) in hidden.iter().filter_map(|&var| Some((var, store.definition(var)?))) {
        budget.check()?;
        let name = |var| lookup(&names, var);
        let text = match definition {
            Definition::Algebraic(number) => Dialect::Z3.real(&number.value, budget)?,
            _ if definition.is_axiom() => continue,
            _ if definition.size() > MAX_ATOMS => "(a term too long to write out)".into(),
            _ => definition.infix(&name),
        };
        if text.len() < WIDTH {
            drop(names.insert(var, text))
        } else {
            lines.push(format!("where {} = {text}", name(var)))
        }
    }
    let name = &|var| lookup(&names, var);
    let abbreviations = Abbreviations::of(formula, budget);
    let unused = (1..).map(|number| format!("p{number}")).filter(|word| !taken.contains(word));
    let named: FxHashMap<Prim, String> = abbreviations.named.iter().cloned().zip(unused).collect();
    lines.extend(abbreviations.named.iter().map(|poly| format!("where {} = {}", named[poly], poly.infix(name))));
    lines.insert(0, Notation { name, abbreviations, named, budget }.broken(formula, 0)?);
    Ok(lines)
}
