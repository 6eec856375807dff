//! The steps that break a symmetry. Each copy is defined as the image of its variable under an explicit member of the
//! group, and `ring` shows atom by atom that the formula is invariant under that member.

use super::development::Development;
use super::equivalence::{Hole, PositiveFactor, Replacement};
use super::hypotheses::Hypotheses;
use super::spelling::nested;
use crate::algebra::{Poly, Rat, Var, integral_scale};
use crate::budget::{Limited, Stop};
use crate::formula::Signs;
use crate::proof::Symmetry;
use std::collections::BTreeMap;

/// The greatest weight of a scaling. Coq writes an exponent in unary.
const MAX_WEIGHT: i64 = 1000;

/// A member of the group, as the value of each copy, in the order of the rows.
type GroupMember = Vec<Poly>;

/// The first entry of each row, which must be a number.
fn numbers(symmetry: &Symmetry) -> Limited<Vec<Rat>> {
    let numbers: Option<Vec<Rat>> = symmetry.rows.iter().map(|row| row.2.first()?.as_constant()).collect();
    numbers.filter(|numbers| numbers.first().is_some_and(|first| !first.is_zero())).ok_or(Stop::Incomplete)
}

/// For each variable in the orbit of the pivot, a permutation that gives its value to the copy of the pivot.
fn transversal(symmetry: &Symmetry) -> Limited<Vec<GroupMember>> {
    let rows = &symmetry.rows;
    let mut members: Vec<GroupMember> = vec![rows.iter().map(|row| Poly::var(row.0)).collect()];
    let mut done = 0;
    while let Some(member) = members.get(done).cloned() {
        for column in 0..rows[0].2.len() {
            let image = |var| rows.iter().find(|row| row.0 == var).map(|row| &row.2[column]);
            let next: GroupMember = member.iter().map(|value| value.substitute(image)).collect::<Limited<_>>()?;
            if members.iter().all(|known| known[0] != next[0]) {
                members.push(next);
            }
        }
        done += 1;
    }
    Ok(members)
}

impl Development<'_> {
    /// The copies must have been announced.
    pub fn symmetry(&mut self, facts: &mut Hypotheses, symmetry: &Symmetry) -> Limited<()> {
        let pivot = Poly::var(symmetry.rows.first().ok_or(Stop::Incomplete)?.0);
        let values = || symmetry.rows.iter().map(|row| Poly::var(row.0));
        match symmetry.kind {
            "translation" => {
                let direction = numbers(symmetry)?;
                let moved =
                    values().zip(&direction).map(|(value, own)| value.add_scaled(&-&(own / &direction[0]), &pivot));
                self.by_members(facts, symmetry, &[moved.collect()], &[], &mut |_, _, _| Ok(()))
            }
            "flip" => {
                let test = self.atom(&pivot, Signs::GE);
                let members = [values().collect(), values().map(|value| -&value).collect()];
                self.by_members(facts, symmetry, &members, &[self.text(test)], &mut |this, facts, outcomes| {
                    match outcomes {
                        ([], Some(holds)) => this.add(facts, test, holds),
                        (fails, _) => this.add(facts, !test, &format!("(denied {})", fails[0])),
                    }
                    Ok(())
                })
            }
            "permutation" => self.permutation(facts, symmetry),
            "scale" => self.scale(facts, symmetry),
            "rotation" => self.rotation(facts, symmetry),
            _ => Err(Stop::Incomplete),
        }
    }

    /// Defines the copies by the first member whose test holds, or else by the last member, which has no test. In each
    /// case, `learn` gets the proofs that the earlier tests fail and that its own holds, and must add the facts that give
    /// the conditions on the copies.
    #[allow(clippy::type_complexity)]
    fn by_members(
        &mut self,
        facts: &mut Hypotheses,
        symmetry: &Symmetry,
        members: &[GroupMember],
        tests: &[String],
        learn: &mut dyn FnMut(&mut Self, &mut Hypotheses, (&[String], Option<&str>)) -> Limited<()>,
    ) -> Limited<()> {
        debug_assert_eq!(members.len(), tests.len() + 1);
        let mut names = vec![];
        for (at, &(_, copy, _)) in symmetry.rows.iter().enumerate() {
            let mut value = self.expanded(&members[tests.len()][at], &|_| None);
            for (member, test) in members.iter().zip(tests).rev() {
                value = format!("(ite ({test}) {} {value})", self.expanded(&member[at], &|_| None));
            }
            names.push(self.define(copy, &value));
        }
        let outcomes: Vec<String> = tests.iter().map(|_| facts.fresh()).collect();
        let mut proof = String::new();
        for (index, member) in members.iter().enumerate() {
            let (failed, own) = (&outcomes[..index], outcomes.get(index));
            let mut case = facts.branch();
            let mut selection = own.map_or("eq_refl".into(), |own| format!("(ite_true _ _ {own})"));
            for earlier in failed.iter().rev() {
                selection = format!("(eq_trans (ite_false _ _ {earlier}) {selection})");
            }
            let mut by = Replacement::default();
            for ((row, name), poly) in symmetry.rows.iter().zip(&names).zip(member) {
                let value = self.expanded(poly, &|_| None);
                let proof =
                    case.bind(&format!("{name} = {value}"), &format!("ltac:(unfold {name}; exact {selection})"));
                by.holes.insert(row.1, Hole { value, proof });
                by.polys.insert(row.1, poly.clone());
            }
            self.replace_in_facts(&mut case, &by)?;
            learn(self, &mut case, (failed, own.map(String::as_str)))?;
            self.connect(&mut case)?;
            let refutation = case.refutation()?;
            proof += &match own {
                Some(own) => {
                    let test = &tests[index];
                    format!(
                        "match Classical_Prop.classic ({test}) with\n  | or_introl {own} =>{refutation}\n  | or_intror {own} => "
                    )
                }
                None => refutation,
            };
        }
        facts.contradict(proof + &" end".repeat(tests.len()));
        Ok(())
    }

    /// The copy of the pivot is the first variable of the orbit that is at most the minimum of the later ones.
    fn permutation(&mut self, facts: &mut Hypotheses, symmetry: &Symmetry) -> Limited<()> {
        let members = transversal(symmetry)?;
        let orbit: Vec<String> = members.iter().map(|member| self.multiple(&member[0])).collect();
        let test = |at: usize| format!("{} <= {}", orbit[at], nested("Rmin", &orbit[at + 1..]));
        let tests: Vec<String> = (0..orbit.len() - 1).map(test).collect();
        self.by_members(facts, symmetry, &members, &tests, &mut |this, facts, (failed, own)| {
            let least = failed.len();
            let itself = format!("(Rle_refl {})", orbit[least]);
            let mut bound = own.map_or(itself.clone(), |own| format!("(Rmin_glb _ _ _ {itself} {own})"));
            for earlier in failed.iter().rev() {
                bound = format!("(below_earlier {earlier} {bound})");
            }
            for (at, member) in members.iter().enumerate() {
                let order = if at + 1 < members.len() { format!("(below_first {bound})") } else { bound.clone() };
                let term = format!("({} - {})", orbit[least], orbit[at]).into();
                let proof = format!("(forward (at_most _ _) {order})");
                this.learn(facts, Signs::LE, &term, &(&members[least][0] - &member[0]), &proof);
                bound = format!("(below_rest {bound})");
            }
            Ok(())
        })
    }

    /// Each variable is multiplied by a power of the positive number that makes the pivot -1, 0 or 1.
    fn scale(&mut self, facts: &mut Hypotheses, symmetry: &Symmetry) -> Limited<()> {
        let numbers = numbers(symmetry)?;
        let scale = &integral_scale(&numbers) * &numbers[0].sign().into();
        let weight = |number: &Rat| (number * &scale).num().small().filter(|weight| weight.abs() <= MAX_WEIGHT);
        let weights = symmetry.rows.iter().zip(&numbers).map(|(row, number)| Some((row.1, weight(number)?)));
        let weights: BTreeMap<Var, i64> = weights.collect::<Option<_>>().ok_or(Stop::TooLarge)?;
        let &(pivot, unit, _) = &symmetry.rows[0];
        let arguments = format!("{} {}", weights[&unit] - 1, self.var(pivot));
        let factor = self.auxiliary("scale")?;
        let factor = self.define(factor, &format!("normaliser {arguments}"));
        let meaning = format!("(normaliser_meaning {arguments})");
        let statement = format!(": has Positive {factor}");
        let is_positive = self.lemma("positive_", statement, &format!("exact (proj1 {meaning})"));
        let power = |exponent: i64| {
            let (base, proof) = match exponent < 0 {
                true => (format!("(/ {factor})"), format!("(inverse {is_positive})")),
                false => (factor.clone(), is_positive.clone()),
            };
            let exponent = exponent.abs();
            PositiveFactor { text: format!("{base} ^ {exponent}"), proof: format!("(power {exponent} {proof})") }
        };
        let growth = |poly: &Poly| {
            let powers = poly.terms()[0].0.powers().iter();
            power(powers.map(|(var, exponent)| weights.get(var).unwrap_or(&0) * i64::from(*exponent)).sum())
        };
        let has_inverse = weights.values().any(|&weight| weight < 0);
        let tactic = has_inverse.then(|| format!("field; exact (Rgt_not_eq _ _ (to_positive {is_positive}))"));
        let mut by = Replacement { factor: Some(&growth), tactic, ..Replacement::default() };
        for &(var, copy, _) in &symmetry.rows {
            let value = format!("({} * {})", power(weights[&copy]).text, self.var(var));
            let proof = format!("(@eq_refl R {0} : {0} = {value})", self.define(copy, &value));
            by.holes.insert(copy, Hole { value, proof });
            by.polys.insert(copy, Poly::var(var));
        }
        let moved = self.claim(&symmetry.copies().apply(&symmetry.formula, self.budget)?)?;
        self.pull_back(facts, moved, &by)?;
        let name = facts.fresh();
        let mut cases = vec![];
        for value in (-1..=1).map(Poly::constant) {
            let mut case = facts.branch();
            let term = format!("({} - {})", self.var(unit), self.multiple(&value));
            let proof = format!("(of_equation {name} : has Zero {term})");
            self.learn(&mut case, Signs::EQ, &term.into(), &(&Poly::var(unit) - &value), &proof);
            self.connect(&mut case)?;
            cases.push(case.refutation());
        }
        if !facts.is_contradictory() {
            let patterns = [
                format!("or_introl {name}"),
                format!("or_intror (or_introl {name})"),
                format!("or_intror (or_intror {name})"),
            ];
            let arms = patterns.iter().zip(cases).map(|(pattern, case)| Ok(format!("\n  | {pattern} =>{}", case?)));
            facts.contradict(format!("match proj2 {meaning} with{} end", arms.collect::<Limited<String>>()?));
        }
        Ok(())
    }
}
