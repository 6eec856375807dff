//! Proofs that a proposition is equivalent to its normal form. They relate the assertions to the steps, and a formula to
//! its image under a substitution.

use super::development::{Claim, ClaimNode, Development, TRUE};
use super::hypotheses::Hypotheses;
use super::spelling::{nested, number, signs_name};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Limited, deeper};
use crate::formula::Signs;
use std::collections::BTreeMap;

/// A claim, and a proof of `P <-> claim` for some proposition `P`.
#[derive(Clone)]
pub struct Equivalence {
    pub claim: Claim,
    pub proof: String,
}

/// A term that `ring` cannot look into, given by a polynomial and a proof that the term equals it.
#[derive(Clone)]
pub struct Hole {
    pub value: String,
    pub proof: String,
}

/// A term in which a placeholder stands for each hole.
#[derive(Clone, Default)]
pub struct OpenTerm {
    pub text: String,
    pub holes: BTreeMap<String, Hole>,
    /// The tactic that proves an equation about the term, where plain `ring` or `field` does not.
    pub tactic: Option<String>,
}

impl From<String> for OpenTerm {
    fn from(text: String) -> OpenTerm {
        OpenTerm { text, ..OpenTerm::default() }
    }
}

/// A term, and a proof that it is positive.
pub struct PositiveFactor {
    pub text: String,
    pub proof: String,
}

/// Equations for some variables. Under them, a polynomial is a positive multiple of its image under `polys`.
#[derive(Default)]
pub struct Replacement<'a> {
    pub holes: BTreeMap<Var, Hole>,
    pub polys: BTreeMap<Var, Poly>,
    /// The factor between a polynomial and its image, if it is not 1.
    pub factor: Option<&'a dyn Fn(&Poly) -> PositiveFactor>,
    pub tactic: Option<String>,
}

pub fn placeholder(var: Var) -> String {
    format!("z{}", var.index())
}

impl Equivalence {
    /// Precedes the proof by a lemma that takes it as its last argument.
    pub fn after(self, lemma: &str) -> Equivalence {
        Equivalence { proof: format!("({lemma} {})", self.proof), ..self }
    }
}

impl Development<'_> {
    /// A proof of `left = right`. The two must be equal polynomials once each hole is replaced by its value.
    pub fn equation(&mut self, left: &OpenTerm, right: &str) -> String {
        if left.holes.is_empty() && left.text == right {
            return format!("(@eq_refl R {right})");
        }
        let binders: String = left.holes.keys().map(|name| format!("{{{name} : R}} ")).collect();
        let premises: String = left.holes.iter().map(|(name, hole)| format!("{name} = {} -> ", hole.value)).collect();
        let statement = format!("{binders}: {premises}{} = {right}", left.text);
        let intros =
            if left.holes.is_empty() { "".into() } else { format!("intros{}; ", " ->".repeat(left.holes.len())) };
        let tactic = left.tactic.as_deref().unwrap_or(if statement.contains('/') { "field" } else { "ring" });
        let proof = format!("{intros}{}{tactic}", Development::unfolding(&statement));
        let name = self.lemma("equation_", statement, &proof);
        let arguments: String = left.holes.values().map(|hole| format!(" {}", hole.proof)).collect();
        if arguments.is_empty() { name } else { format!("({name}{arguments})") }
    }

    pub fn unchanged(&self, claim: Claim) -> Equivalence {
        Equivalence { claim, proof: format!("(same ({}))", self.text(claim)) }
    }

    /// The normal form of `has signs term`, where the term equals the polynomial times the factor.
    pub fn atom_of(
        &mut self,
        signs: Signs,
        term: &OpenTerm,
        poly: &Poly,
        factor: Option<PositiveFactor>,
    ) -> Equivalence {
        let claim = self.atom(poly, signs);
        let content = poly.content();
        let (lemma, base) = match poly.as_constant() {
            Some(value) => ("rescaled", number(&Rat::from(value.sign()))),
            None if content.sign() < 0 => ("reflected", format!("- {}", self.name(claim.node))),
            None if term.text == self.name(claim.node) && factor.is_none() => return self.unchanged(claim),
            None => ("rescaled", self.name(claim.node).into()),
        };
        let (above, below) = (content.num().abs(), content.den());
        let (scale, is_positive) = match factor {
            Some(factor) => (format!("{above} * {}", factor.text), format!("(mul (number {above}) {})", factor.proof)),
            None => (above.to_string(), format!("(number {above})")),
        };
        let left = OpenTerm { text: format!("{below} * {}", term.text), ..term.clone() };
        let equation = self.equation(&left, &format!("{scale} * {base}"));
        let name = signs_name(signs);
        let proof = format!("({lemma} {name} {equation} (number {below}) {is_positive})");
        let proof = match claim {
            _ if !poly.is_constant() => proof,
            TRUE => format!("(chain {proof} (holds (weaken {name} (number {base}) eq_refl)))"),
            _ => format!("(chain {proof} (fails (weaken (complement {name}) (number {base}) eq_refl)))"),
        };
        Equivalence { claim, proof }
    }

    /// Adds a fact from a proof of `has signs term`, where the term equals the polynomial.
    pub fn learn(&mut self, facts: &mut Hypotheses, signs: Signs, term: &OpenTerm, poly: &Poly, proof: &str) {
        let atom = self.atom_of(signs, term, poly, None);
        self.add(facts, atom.claim, &format!("(forward {} {proof})", atom.proof));
    }

    /// From the normal form of `P`, that of `~ P`.
    pub fn negation(&self, of: Equivalence) -> Equivalence {
        let lemma = match of.claim.signs {
            _ if self.is_atom(of.claim) => "not_atom",
            Signs::GT => "not_asserted",
            _ => "not_negated",
        };
        Equivalence { claim: !of.claim, ..of.after(lemma) }
    }

    /// The normal form of a conjunction of at least one part. `lemma` combines the proofs for two parts.
    pub fn conjunction(&mut self, lemma: &str, parts: Vec<Equivalence>) -> Limited<Equivalence> {
        let (claims, proofs): (Vec<Claim>, Vec<String>) = parts.into_iter().map(|own| (own.claim, own.proof)).unzip();
        let (claim, proof) = (self.and(&claims), nested(lemma, &proofs));
        self.check(&proof)?;
        if claims.len() == 1 || self.conjuncts(claim).is_some_and(|own| *own == claims) {
            return Ok(Equivalence { claim, proof });
        }
        let (mut before, mut after) = (Hypotheses::new(), Hypotheses::new());
        let (first, second) = (before.fresh(), self.assume(&mut after, claim));
        self.add_parts(&mut before, &claims, &first, &|_| true);
        self.split_conjunctions(&mut before, &|_| true)?;
        self.split_conjunctions(&mut after, &|_| true)?;
        let there = before.concluded(|facts| self.proof(facts, claim))?;
        let back = after.concluded(|facts| self.joint_proof(facts, &claims))?;
        let statement = format!(": {} <-> {}", self.listed(&claims, " /\\ "), self.text(claim));
        let tactic = format!("split; [intro {first}; exact ({there}) | intro {second}; exact ({back})]");
        let merged = self.lemma("merge_", statement, &tactic);
        Ok(Equivalence { claim, proof: format!("(chain {proof} {merged})") })
    }

    /// The normal form of the claim after the replacement.
    pub fn replaced(&mut self, claim: Claim, by: &Replacement) -> Limited<Equivalence> {
        self.check("")?;
        match self.node(claim.node).clone() {
            ClaimNode::Poly(poly) if poly.vars().iter().any(|var| by.holes.contains_key(var)) => {
                let text = self.expanded(&poly, &|var| by.holes.contains_key(&var).then(|| placeholder(var)));
                let holes = poly.vars().iter().filter_map(|var| Some((placeholder(*var), by.holes.get(var)?.clone())));
                let term = OpenTerm { text, holes: holes.collect(), tactic: by.tactic.clone() };
                let image = poly.substitute(|var| by.polys.get(&var))?;
                Ok(self.atom_of(claim.signs, &term, &image, by.factor.map(|factor| factor(&poly))))
            }
            ClaimNode::And(parts) if !parts.is_empty() => {
                let parts = parts.iter().map(|&part| deeper(|| self.replaced(part, by))).collect::<Limited<_>>()?;
                let whole = self.conjunction("and_parts", parts)?;
                Ok(if claim.signs == Signs::GT { whole } else { self.negation(whole) })
            }
            _ => Ok(self.unchanged(claim)),
        }
    }

    /// Adds the image of each fact.
    pub fn replace_in_facts(&mut self, facts: &mut Hypotheses, by: &Replacement) -> Limited<()> {
        let given = facts.branch();
        for fact in given.all() {
            let image = self.replaced(fact, by)?;
            self.add(facts, image.claim, &format!("(forward {} {})", image.proof, self.proof(&given, fact)?));
        }
        Ok(())
    }

    /// Adds a claim whose image is a fact.
    pub fn pull_back(&mut self, facts: &mut Hypotheses, claim: Claim, by: &Replacement) -> Limited<()> {
        if !facts.is_contradictory() {
            let image = self.replaced(claim, by)?;
            let proof = format!("(backward {} {})", image.proof, self.proof(facts, image.claim)?);
            self.add(facts, claim, &proof);
        }
        Ok(())
    }
}
