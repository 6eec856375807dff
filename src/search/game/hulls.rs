//! Projection of closed polyhedra through their generators (vertices, rays and lines). With few quantified variables
//! and many constraints, a projection has far fewer facets or vertices than model-based projection would enumerate
//! pieces.

use crate::algebra::{Generators, Int, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};
use crate::search::parametric::ParametricSearch;
use crate::search::{Cube, DenseSimplex, Values};

/// The highest dimension in which generators are computed. The setup alone takes work cubic in the dimension.
const MAX_DIMENSIONS: usize = 1000;

/// A cube in which no atom with a variable of the block is strict.
pub struct Polyhedron<'a> {
    block: &'a [Var],
    /// The atoms with a variable of the block, and the members of the cube that have no such variable.
    atoms: Cube,
    rest: Cube,
}

/// The generators of the topological closure of the atoms, as a cone over `(1, vars)` in homogeneous coordinates.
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

/// Fails unless each generator, restricted to `vars`, lies in the projection of the formula onto `vars`.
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
    pub fn along<'a>(cube: &[Formula], block: &'a [Var]) -> Limited<Polyhedron<'a>> {
        let has_block = |leaf: &Formula| leaf.vars().iter().any(|var| block.contains(var));
        let (mut atoms, rest): (Cube, Cube) = cube.iter().cloned().partition(has_block);
        atoms.retain(|leaf| leaf.as_atom().is_some());
        let is_closed = atoms.iter().filter_map(Formula::as_atom).all(|atom| atom.signs.contains(0));
        is_closed.then_some(Polyhedron { block, atoms, rest }).ok_or(Stop::Incomplete)
    }

    /// Its variables outside the block, and those in it.
    fn vars(&self) -> (Vec<Var>, Vec<Var>) {
        Formula::all(self.atoms.clone()).vars().into_iter().partition(|var| !self.block.contains(var))
    }

    /// The exact projection along the block, with no redundant atom: the convex hull of the projected generators.
    pub fn project(&self, budget: &Budget) -> Limited<Cube> {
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

    /// If the projection contains all vertices and directions of `cube`, returns the atoms of `cube` together with
    /// `rest`. By convexity, that conjunction implies the projection. Otherwise it fails.
    pub fn covered(&self, cube: &[Formula], budget: &Budget) -> Limited<Cube> {
        let atoms: Cube = cube.iter().filter(|leaf| leaf.as_atom().is_some()).cloned().collect();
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
