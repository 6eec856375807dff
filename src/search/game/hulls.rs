//! Shadows of closed polyhedra through their generators. With few quantifiers and many rows, a shadow has far more
//! parts of one basis each than it has facets or vertices.

use crate::algebra::{Generators, Int, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};
use crate::search::parametric::ParametricSearch;
use crate::search::{DenseSimplex, Face, Values};

/// The most dimensions in which generators are sought. It takes their cube in work to begin.
const MAX_DIMENSIONS: usize = 1000;

/// A face whose atoms with a variable of the block are weak.
pub struct Polyhedron<'a> {
    block: &'a [Var],
    /// Those atoms, and the leaves without the block.
    atoms: Face,
    rest: Face,
}

/// The closure of the atoms over the variables, as a cone whose first coordinate stands for 1.
fn generators(atoms: &[Formula], vars: &[Var], budget: &Budget) -> Limited<Generators> {
    if vars.len() > MAX_DIMENSIONS {
        return Err(Stop::TooLarge);
    }
    let row = |poly: &Poly, side: i32| {
        let mut row = vec![Int::ZERO; vars.len() + 1];
        for (mono, coefficient) in poly.terms() {
            let place = mono.as_var().and_then(|var| vars.iter().position(|&other| other == var));
            row[place.map_or(0, |place| place + 1)] = coefficient.num() * &side.into();
        }
        row
    };
    let mut constraints = Generators { lines: vec![], rays: vec![row(&Poly::constant(1), 1)] };
    for Atom { poly, signs } in atoms.iter().filter_map(Formula::as_atom) {
        match signs.members().sum() {
            0 if *signs == Signs::EQ => constraints.lines.push(row(poly, 1)),
            0 => {}
            side => constraints.rays.push(row(poly, side)),
        }
    }
    constraints.dual(vars.len() + 1, budget)
}

/// Fails unless each generator, as a point over the first variables, is in the shadow of the formula.
fn all_within(formula: Formula, vars: &[Var], generators: Vec<Vec<Int>>, budget: &Budget) -> Limited<()> {
    let mut search = ParametricSearch::<DenseSimplex>::new(&formula, vars, 0);
    for generator in generators {
        let scale = generator[0].clone().max(Int::ONE);
        let values = generator[1..].iter().map(|entry| Rat::new(entry.clone(), scale.clone()));
        let reals = vars.iter().map(|&var| Mono::power(var, 1)).zip(values).collect();
        if search.solve_at(&Values { reals, ..Values::default() }, budget)?.is_err() {
            return Err(Stop::Incomplete);
        }
    }
    Ok(())
}

impl Polyhedron<'_> {
    pub fn along<'a>(face: &[Formula], block: &'a [Var]) -> Limited<Polyhedron<'a>> {
        let has_block = |leaf: &Formula| leaf.vars().iter().any(|var| block.contains(var));
        let (mut atoms, rest): (Face, Face) = face.iter().cloned().partition(has_block);
        atoms.retain(|leaf| leaf.as_atom().is_some());
        let is_closed = atoms.iter().filter_map(Formula::as_atom).all(|atom| atom.signs.contains(0));
        is_closed.then_some(Polyhedron { block, atoms, rest }).ok_or(Stop::Incomplete)
    }

    /// Its variables outside the block, and those in it.
    fn vars(&self) -> (Vec<Var>, Vec<Var>) {
        Formula::all(self.atoms.clone()).vars().into_iter().partition(|var| !self.block.contains(var))
    }

    /// The exact shadow, with no redundant atom: the hull of the shadows of its generators.
    pub fn shadow(&self, budget: &Budget) -> Limited<Face> {
        let (outer, inner) = self.vars();
        let mut cone = generators(&self.atoms, &[&outer[..], &inner].concat(), budget)?;
        cone.lines.iter_mut().chain(&mut cone.rays).for_each(|generator| generator.truncate(outer.len() + 1));
        let constraints = cone.dual(outer.len() + 1, budget)?;
        let atom = |row: &Vec<Int>, signs| {
            let monos = [Mono::one()].into_iter().chain(outer.iter().map(|&var| Mono::power(var, 1)));
            Formula::sign(Poly::from_terms(monos.zip(row.iter().cloned().map(Rat::from))), signs)
        };
        let equations = constraints.lines.iter().map(|row| atom(row, Signs::EQ));
        let inequalities = constraints.rays.iter().map(|row| atom(row, Signs::GE));
        Ok(Formula::all(equations.chain(inequalities).chain(self.rest.clone())).conjuncts())
    }

    /// A face as a region in the shadow, if all its vertices and directions are in there.
    pub fn covered(&self, face: &[Formula], budget: &Budget) -> Limited<Face> {
        let atoms: Face = face.iter().filter(|leaf| leaf.as_atom().is_some()).cloned().collect();
        let outer = self.vars().0;
        let others = Formula::all(atoms.clone()).vars().into_iter().filter(|var| !outer.contains(var));
        let cone = generators(&atoms, &outer.iter().copied().chain(others).collect::<Vec<_>>(), budget)?;
        let opposite = |line: &Vec<Int>| line.iter().map(|entry| -entry).collect();
        let lines = cone.lines.iter().flat_map(|line| [line.clone(), opposite(line)]);
        let (vertices, directions) = lines.chain(cone.rays).partition(|ray: &Vec<Int>| !ray[0].is_zero());
        let recession = self.atoms.iter().filter_map(Formula::as_atom);
        let recession = recession.map(|atom| Formula::sign(atom.poly.without_constant(), atom.signs));
        all_within(Formula::all(self.atoms.clone()), &outer, vertices, budget)?;
        all_within(Formula::all(recession), &outer, directions, budget)?;
        Ok([atoms, self.rest.clone()].concat())
    }
}
