//! The step that breaks a symmetry under rotations, by one turn for each generator.
//!
//! A generator `A` with `A³ = -wA` has a single frequency `√w`, and its turns are `x + s·Ax + (1 - c)/w · A²x` with
//! `c² + ws² = 1`. One of them brings the pivot to its maximum. The step is written if each turn keeps the conditions
//! that the earlier turns have established, as the turns in the planes through one axis do.

use super::development::Development;
use super::equivalence::{Hole, Replacement};
use super::hypotheses::Hypotheses;
use crate::algebra::{Poly, Rat, Var, integral_scale};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Signs, Substitution};
use crate::proof::Symmetry;

/// The velocity of each variable, with whole coefficients. The pivot comes first.
struct VelocityField(Vec<(Var, Poly)>);

impl VelocityField {
    fn new(symmetry: &Symmetry, column: usize) -> VelocityField {
        let scale = integral_scale(symmetry.rows.iter().flat_map(|row| row.2[column].terms()).map(|term| &term.1));
        VelocityField(symmetry.rows.iter().map(|row| (row.0, row.2[column].scaled(&scale))).collect())
    }

    /// The derivative of a polynomial along the field.
    fn rate(&self, poly: &Poly) -> Poly {
        self.0.iter().fold(Poly::zero(), |sum, (var, velocity)| &sum + &(&poly.derivative(*var) * velocity))
    }

    /// The square of the frequency, if there is only one.
    fn frequency(&self) -> Option<Rat> {
        let jerk = |velocity: &Poly| self.rate(&self.rate(velocity));
        let velocity = &self.0[0].1;
        let square = -&(&jerk(velocity).content() / &velocity.content());
        let is_single = self.0.iter().all(|(_, velocity)| jerk(velocity).add_scaled(&square, velocity).is_zero());
        (is_single && square.sign() > 0 && square.is_integer()).then_some(square)
    }
}

impl Development<'_> {
    pub fn rotation(&mut self, facts: &mut Hypotheses, symmetry: &Symmetry) -> Limited<()> {
        let columns = symmetry.rows[0].2.len();
        let mut established = symmetry.formula.clone();
        let mut velocities: Vec<Poly> = vec![];
        let mut before: Vec<Var> = symmetry.rows.iter().map(|row| row.0).collect();
        for column in 1..columns {
            let field = VelocityField::new(symmetry, column);
            if velocities.iter().any(|earlier| !field.rate(earlier).is_zero()) {
                return Err(Stop::Incomplete);
            }
            let copy = |row: &(Var, Var, _)| if column + 1 == columns { Ok(row.1) } else { self.auxiliary("turned") };
            let after: Vec<Var> = symmetry.rows.iter().map(copy).collect::<Limited<_>>()?;
            self.turn(facts, &field, &established, [&before, &after])?;
            established = established.and(&Formula::sign(field.0[0].1.clone(), Signs::EQ));
            velocities.push(field.0[0].1.clone());
            before = after;
        }
        if columns < 2 { Err(Stop::Incomplete) } else { self.connect(facts) }
    }

    /// Defines the variables `after` by a turn of the variables `before`, at which the invariant formula is a fact. Adds
    /// that at the new variables the formula holds, the pivot has the velocity 0, and its acceleration is not positive.
    fn turn(
        &mut self,
        facts: &mut Hypotheses,
        field: &VelocityField,
        invariant: &Formula,
        [before, after]: [&[Var]; 2],
    ) -> Limited<()> {
        let frequency = field.frequency().ok_or(Stop::Incomplete)?;
        let [old, new] = [before, after].map(|vars| Substitution {
            reals: field.0.iter().zip(vars).map(|(row, &var)| (row.0, Poly::var(var))).collect(),
            ..Substitution::default()
        });
        let at = |place: &Substitution, poly: &Poly| poly.substitute(|var| place.reals.get(&var));
        let (velocity, acceleration) = (&field.0[0].1, &field.rate(&field.0[0].1));
        let [v, a] = [at(&old, velocity)?, at(&old, acceleration)?];
        let [v_text, a_text] = [&v, &a].map(|poly| self.multiple(poly));
        let angle = format!("(turn {v_text} {a_text} (number {frequency}))");
        let [cosine, sine] = [self.auxiliary("cos")?, self.auxiliary("sin")?];
        let c = self.define(cosine, &format!("projT1 {angle}"));
        let s = self.define(sine, &format!("proj1_sig (projT2 {angle})"));
        let [cosine, sine] = [cosine, sine].map(Poly::var);
        let rest = format!("({v_text} * {c} + {a_text} * {s})");
        let peak = format!("({frequency} * {v_text} * {s} - {a_text} * {c})");
        let statement =
            format!(": {c} * {c} = 1 - {frequency} * {s} * {s} /\\ has Zero {rest} /\\ has NonNegative {peak}");
        let meaning = self.lemma("angle_", statement, &format!("exact (proj2_sig (projT2 {angle}))"));
        let circle = format!("(proj1 {meaning})");
        self.learn(
            facts,
            Signs::EQ,
            &rest.into(),
            &(&(&v * &cosine) + &(&a * &sine)),
            &format!("(proj1 (proj2 {meaning}))"),
        );
        let slack = &(&v * &sine).scaled(&frequency) - &(&a * &cosine);
        self.learn(facts, Signs::GE, &peak.into(), &slack, &format!("(proj2 (proj2 {meaning}))"));

        let mut turned = Replacement::default();
        let versine = (&Poly::constant(1) - &cosine).scaled(&frequency.recip());
        for ((var, velocity), &copy) in field.0.iter().zip(after) {
            let poly = at(&old, &(&(&Poly::var(*var) + &(&sine * velocity)) + &(&versine * &field.rate(velocity))))?;
            let value = self.expanded(&poly, &|_| None);
            let proof = format!("(@eq_refl R {0} : {0} = {value})", self.define(copy, &value));
            turned.holes.insert(copy, Hole { value, proof });
            turned.polys.insert(copy, poly);
        }
        let unturned = Replacement {
            holes: turned.holes.clone(),
            polys: after.iter().zip(before).map(|(&copy, &var)| (copy, Poly::var(var))).collect(),
            tactic: Some(format!("field [{circle}]")),
            factor: None,
        };
        self.split_conjunctions(facts, &|_| true)?;
        let moved = self.claim(&new.apply(invariant, self.budget)?)?;
        self.pull_back(facts, moved, &unturned)?;
        for (poly, signs) in [(velocity, Signs::EQ), (acceleration, Signs::LE)] {
            let condition = self.atom(&at(&new, poly)?, signs);
            self.pull_back(facts, condition, &turned)?;
        }
        Ok(())
    }
}
