//! SIMPLIFY: merges the convex faces of an arrangement into the fewest faces, which may be concave (sections 3.2.1 and
//! 3.4), and writes the formula from those.
//!
//! A merged face is connected, is open in its affine hull and has one truth value, and its boundary is a union of
//! faces. A hyperplane that still contains a facet after merging occurs in every equivalent formula. So a formula with
//! one atom for each such hyperplane is as short as possible.

use super::faces::sign_vectors;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Prim};
use crate::tables::{Row, THOROUGH, Table};
use crate::techniques::Context;

/// A convex face, given by the bit sets of the hyperplanes that it lies strictly above and strictly below.
#[derive(Clone, Copy)]
struct Convex {
    above: u64,
    below: u64,
    truth: bool,
}

impl Convex {
    fn of((signs, truth): &(Row, bool)) -> Convex {
        let side = |sign: i8| signs.iter().rev().fold(0, |set, &own| set << 1 | u64::from(own == sign));
        Convex { above: side(1), below: side(-1), truth: *truth }
    }

    /// The hyperplanes that do not contain the face.
    fn apart(self) -> u64 {
        self.above | self.below
    }

    fn is_in_closure_of(self, other: Convex) -> bool {
        self.above & !other.above == 0 && self.below & !other.below == 0
    }
}

/// The convex faces, and their partition into merged faces. Each convex face comes after all faces whose closure
/// contains it.
struct Merged {
    faces: Vec<Convex>,
    /// For each convex face, its star: the other faces whose closure contains it.
    stars: Vec<Vec<usize>>,
    codimensions: Vec<usize>,
    /// A union-find forest. The root of a merged face is one of its convex faces of the highest dimension.
    parents: Vec<usize>,
}

impl Merged {
    fn root(&self, mut face: usize) -> usize {
        while self.parents[face] != face {
            face = self.parents[face];
        }
        face
    }

    /// The faces with which this face merges, if any. They are the members of its star whose merged faces have the
    /// lowest dimension. They must fill one affine subspace around the face, and share its truth value.
    ///
    /// ```text
    ///  true          true | true       true
    /// ---o---  joins   ---o---  stays  ---o- - -  stays
    ///  false            false          false
    /// ```
    fn partners(&self, face: usize) -> Option<Vec<usize>> {
        let star = &self.stars[face];
        work::charge(Cost::Link, 4 * star.len());
        let codimension = |&other: &usize| self.codimensions[self.root(other)];
        let lowest = star.iter().map(codimension).max()?;
        let (partners, higher): (Vec<usize>, Vec<usize>) = star.iter().partition(|other| codimension(other) == lowest);
        let spanning = self.faces[*partners.iter().find(|&&other| self.codimensions[other] == lowest)?];
        let is_in_flat = |&other: &usize| self.faces[other].apart() & !spanning.apart() == 0;
        let is_alike = |&other: &usize| self.faces[other].truth == self.faces[face].truth;
        // A face of higher dimension that touches the subspace only here needs this face as part of its boundary.
        let goes_along = |&other: &usize| {
            partners.iter().flat_map(|&partner| &self.stars[partner]).any(|&near| self.root(near) == self.root(other))
        };
        let joins = partners.iter().all(|other| is_in_flat(other) && is_alike(other))
            && higher.iter().all(|other| !is_in_flat(other) && goes_along(other));
        joins.then_some(partners)
    }

    fn of(rows: &[(Row, bool)], budget: &Budget) -> Limited<Merged> {
        let mut faces: Vec<Convex> = rows.iter().map(Convex::of).collect();
        faces.sort_by_key(|face| std::cmp::Reverse(face.apart().count_ones()));
        let mut merged = Merged { faces, stars: vec![], codimensions: vec![], parents: vec![] };
        for at in 0..rows.len() {
            budget.check()?;
            work::charge(Cost::RowWord, 2 * at);
            let star: Vec<usize> =
                (0..at).filter(|&other| merged.faces[at].is_in_closure_of(merged.faces[other])).collect();
            merged.codimensions.push(star.iter().map(|&other| merged.codimensions[other] + 1).max().unwrap_or(0));
            merged.stars.push(star);
            merged.parents.push(at);
            let roots: Vec<usize> = merged.partners(at).into_iter().flatten().map(|other| merged.root(other)).collect();
            if let Some(&first) = roots.iter().min() {
                roots.into_iter().chain([at]).for_each(|root| merged.parents[root] = first);
            }
        }
        Ok(merged)
    }

    /// One representative convex face for each merged face.
    fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.faces.len()).filter(|&face| self.parents[face] == face)
    }

    /// The hyperplanes that contain a merged face of at most this codimension.
    fn carriers(&self, codimension: usize) -> u64 {
        self.roots()
            .filter(|&face| self.codimensions[face] <= codimension)
            .fold(0, |set, face| set | !self.faces[face].apart())
    }
}

/// The table with only the columns of the hyperplanes in a bit set.
fn restricted(table: &Table, set: u64) -> Table {
    let kept: Vec<usize> = (0..table.columns.len()).filter(|at| set >> at & 1 == 1).collect();
    let rows = table.rows.iter().map(|(row, truth)| (kept.iter().map(|&at| row[at]).collect(), *truth));
    Table { columns: kept.iter().map(|&at| table.columns[at].clone()).collect(), rows: rows.collect() }
}

/// Given a quantifier-free linear formula without Boolean variables, returns an equivalent formula that has no more
/// atoms. The result is `TooLarge` for 64 or more hyperplanes.
pub fn shortest(formula: &Formula, context: &Context) -> Limited<Formula> {
    let budget = &context.budget;
    let planes: Vec<Prim> = formula.polys();
    if planes.len() >= u64::BITS as usize {
        return Err(Stop::TooLarge);
    }
    let all = (1 << planes.len()) - 1;
    let table = Table { rows: sign_vectors(formula, &planes, context)?, columns: planes };
    let merged = Merged::of(&table.rows, budget)?;
    let facets = merged.carriers(1) & all;
    let least = u64::from(facets.count_ones());
    // Two faces can lie on the same side of every hyperplane that contains a boundary. A further hyperplane is then
    // needed to separate them, so larger sets are tried too.
    let mut sets = vec![facets, merged.carriers(usize::MAX) & all, all];
    sets.dedup();
    let mut best = formula.clone();
    for set in sets {
        if best.size() > least {
            let written = restricted(&table, set).formula(THOROUGH, context.seed, budget);
            best = written.ok().filter(|written| written.size() < best.size()).unwrap_or(best);
        }
    }
    debug_assert!(best.size() >= least);
    context.explain(|| {
        let verdict =
            if best.size() == least { "the fewest".into() } else { format!("and no formula has under {least}") };
        let count = merged.roots().count();
        format!("arrangement: {} convex faces merge into {count}; {} atoms, {verdict}", table.rows.len(), best.size())
    });
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::parse_poly;
    use crate::formula::Signs;

    fn atom(text: &str, signs: Signs) -> Formula {
        Formula::sign(parse_poly(text), signs)
    }

    /// The numbers of merged faces by codimension, in an arrangement with further hyperplanes.
    fn counts(formula: &Formula, further: &[Formula]) -> [usize; 4] {
        let context = Context::default();
        let mut planes = formula.polys();
        for plane in further.iter().flat_map(Formula::polys) {
            planes.extend((!planes.contains(&plane)).then_some(plane));
        }
        let merged = Merged::of(&sign_vectors(formula, &planes, &context).unwrap(), &context.budget).unwrap();
        [0, 1, 2, 3].map(|wanted| merged.roots().filter(|&face| merged.codimensions[face] == wanted).count())
    }

    #[test]
    fn known_shapes_have_their_faces() {
        let between = |var: &str, high: i32| atom(var, Signs::GE).and(&atom(&format!("{var} - {high}"), Signs::LE));
        let bar = |long: &str, short: &str| between(long, 2).and(&between(short, 1));
        assert_eq!(counts(&bar("x0", "x1").or(&bar("x1", "x0")), &[]), [2, 6, 6, 0], "the letter L");
        let [x, y, z] = ["x0", "x1", "x2"].map(|var| atom(var, Signs::EQ));
        assert_eq!(counts(&x.and(&y).negated(), &[]), [1, 0, 1, 0], "a plane less a point");
        assert_eq!(counts(&x.and(&y).or(&z), &[]), [2, 1, 2, 1], "a line through a plane");
    }

    /// The merged faces depend only on the set of models, and not on which other hyperplanes cut it.
    #[test]
    fn further_hyperplanes_leave_no_trace() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..60 {
            let mut next = || {
                let [a, b, c, d] = [(); 4].map(|()| random.i32(0..3));
                let signs = [Signs::LT, Signs::LE, Signs::EQ, Signs::NE, Signs::GE][random.usize(..5)];
                atom(&format!("{a}*x0 - {b}*x1 + {}*x2 - {d}", c * (round % 2)), signs)
            };
            let formula = next().and(&next()).or(&next().and(&next()));
            assert_eq!(counts(&formula, &[]), counts(&formula, &[next(), next()]), "{formula:?}");
        }
    }
}
