//! Seeded tests against brute force, a naive unit propagation, and exact evaluation at rational points.

use super::propagation::{Lit, Propagator};
use super::{Expression, Rule, Step, by_resolvents, by_table, trimmed, with_cases};
use crate::algebra::testing::{parse_poly, random_poly};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Stop};
use crate::formula::{Atom, Formula, NodeKind, Signs};
use fastrand::Rng;
use std::collections::BTreeSet;

const RELATIONS: [Signs; 6] = [Signs::LT, Signs::LE, Signs::EQ, Signs::NE, Signs::GE, Signs::GT];

/// Values for the variables. The Boolean with the index `i` is the bit `i` of `booleans`.
struct Assignment {
    reals: Vec<Rat>,
    booleans: u32,
}

impl Assignment {
    fn of_reals(reals: Vec<Rat>) -> Assignment {
        Assignment { reals, booleans: 0 }
    }

    fn poly(&self, poly: &Poly) -> Rat {
        poly.terms().iter().fold(Rat::ZERO, |sum, (mono, coefficient)| {
            let powers = mono.powers().iter().map(|&(var, exponent)| self.reals[var.index()].pow(exponent));
            &sum + &powers.fold(coefficient.clone(), |product, power| &product * &power)
        })
    }

    fn expression(&self, expression: &Expression) -> Rat {
        match expression {
            Expression::Poly(poly) => self.poly(poly),
            Expression::Sum(parts) => parts.iter().fold(Rat::ZERO, |sum, part| &sum + &self.expression(part)),
            Expression::Product(parts) => parts.iter().fold(Rat::ONE, |all, part| &all * &self.expression(part)),
            Expression::Power(base, exponent) => self.expression(base).pow(*exponent),
            Expression::Gram(..) | Expression::Mean(_) => panic!("a resolvent has only sums, products and powers"),
        }
    }

    fn atom(&self, atom: &Atom) -> bool {
        atom.signs.contains(self.poly(&atom.poly).sign())
    }

    fn formula(&self, formula: &Formula) -> bool {
        let leaf = |node: &Formula| match node.kind() {
            NodeKind::Bool(var, value) => Some(((self.booleans >> var.index()) & 1 == 1) == *value),
            NodeKind::Atom(atom) => Some(self.atom(atom)),
            _ => None,
        };
        formula.evaluate(leaf).unwrap()
    }

    fn satisfies(&self, step: &Step) -> bool {
        step.clause.iter().any(|literal| self.formula(literal))
    }
}

fn random_atom(rng: &mut Rng, poly: Poly) -> Option<Atom> {
    Formula::sign(poly, RELATIONS[rng.usize(..RELATIONS.len())]).as_atom().cloned()
}

fn negations(atoms: &[Atom]) -> Vec<Formula> {
    atoms.iter().map(|atom| atom.negated().into()).collect()
}

/// The literals that unit propagation derives, by repeated passes over all clauses. `None` if there is a conflict.
fn naive_propagation(clauses: &[Vec<Lit>], assumption: Option<Lit>) -> Option<BTreeSet<Lit>> {
    let mut known: BTreeSet<Lit> = assumption.into_iter().collect();
    loop {
        let before = known.len();
        for clause in clauses {
            match clause.iter().copied().filter(|&lit| !known.contains(&!lit)).collect::<Vec<_>>()[..] {
                [] => return None,
                [unit] => _ = known.insert(unit),
                _ => {}
            }
        }
        if known.len() == before {
            return Some(known);
        }
    }
}

#[test]
fn watched_literals_propagate_like_repeated_passes_while_clauses_come_and_go() {
    const VARIABLES: usize = 8;
    let mut rng = Rng::with_seed(1);
    let literal = |rng: &mut Rng, var| if rng.bool() { Lit::positive(var) } else { !Lit::positive(var) };
    let result = |propagator: &Propagator, conflict: Option<usize>| {
        conflict.is_none().then(|| propagator.trail.iter().copied().collect::<BTreeSet<Lit>>())
    };
    for _ in 0..200 {
        let mut propagator = Propagator::default();
        propagator.reserve(VARIABLES);
        let (mut clauses, mut trail_lengths, mut conflict) = (vec![], vec![], None);
        while conflict.is_none() && clauses.len() < 30 {
            let mut vars: Vec<usize> = (0..VARIABLES).collect();
            rng.shuffle(&mut vars);
            vars.truncate(if rng.u8(..10) == 0 { 1 } else { rng.usize(2..=4) });
            let clause: Vec<Lit> = vars.into_iter().map(|var| literal(&mut rng, var)).collect();
            clauses.push(clause.clone());
            trail_lengths.push(propagator.trail.len());
            conflict = propagator.add(clause);
            assert!(result(&propagator, conflict) == naive_propagation(&clauses, None));
        }
        for (end, &length) in trail_lengths.iter().enumerate().rev() {
            propagator.undo(length);
            propagator.end = end;
            propagator.need(rng.usize(..=end));
            let var = rng.usize(..VARIABLES);
            let assumption = literal(&mut rng, var);
            if !propagator.is_true(assumption) && !propagator.is_true(!assumption) {
                propagator.assign(assumption, None);
                let conflict = propagator.propagate();
                assert!(result(&propagator, conflict) == naive_propagation(&clauses[..end], Some(assumption)));
            }
        }
    }
}

/// Adds a clause for each node of the full decision tree, children first. If the assertions are unsatisfiable, each of
/// these clauses follows by unit propagation.
fn add_decision_tree(decisions: &[Formula], clause: Vec<Formula>, steps: &mut Vec<Step>) {
    if let Some((first, others)) = decisions.split_first() {
        for literal in [first.clone(), first.negated()] {
            add_decision_tree(others, [clause.clone(), vec![literal]].concat(), steps);
        }
    }
    steps.push(Step::by_propagation(clause));
}

/// Asserts that each step is an assertion, or holds in every assignment that satisfies the steps that it cites.
fn assert_refutes(proof: &[Step], assertions: &[Step], assignments: &[Assignment]) {
    assert!(proof.last().unwrap().clause.is_empty());
    for (at, step) in proof.iter().enumerate() {
        if matches!(step.rule, Rule::Assertion) {
            assert!(assertions.iter().any(|assertion| assertion.clause == step.clause));
            continue;
        }
        for assignment in assignments {
            let premises: &[usize] = match &step.rule {
                Rule::Connective => &[],
                Rule::Propagation(premises) => premises,
                Rule::Cases(formula, cases) => &cases[usize::from(!assignment.formula(formula))],
                _ => panic!("step {at} has a rule that the input did not have"),
            };
            let premises_hold = premises.iter().all(|&premise| assignment.satisfies(&proof[..at][premise]));
            assert!(!premises_hold || assignment.satisfies(step), "step {at}: {:?}", step.clause);
        }
    }
}

#[test]
fn trimming_succeeds_exactly_on_unsatisfiable_clauses_and_cites_sufficient_premises() {
    let mut rng = Rng::with_seed(2);
    let booleans = (1..=3).map(|index| Formula::literal(Var::boolean(index), true));
    let signs = [Signs::LT, Signs::EQ, Signs::GT].map(|signs| Formula::sign(Poly::var(Var::real(0)), signs));
    let leaves: Vec<Formula> = booleans.chain(signs).collect();
    let assignments: Vec<Assignment> = (0..8)
        .flat_map(|bits| [-1, 0, 1].map(|x| Assignment { reals: vec![Rat::ratio(x, 1)], booleans: bits << 1 }))
        .collect();
    let leaf = |rng: &mut Rng| {
        let leaf = &leaves[rng.usize(..leaves.len())];
        if rng.bool() { leaf.clone() } else { leaf.negated() }
    };
    let literal = |rng: &mut Rng| match rng.u8(..6) {
        0 => Formula::all([leaf(rng), leaf(rng)]),
        1 => Formula::any([leaf(rng), leaf(rng)]),
        _ => leaf(rng),
    };
    let mut refuted = 0;
    for _ in 0..100 {
        let assertions: Vec<Step> = (0..rng.usize(6..30))
            .map(|_| Step { clause: (0..rng.usize(2..=3)).map(|_| literal(&mut rng)).collect(), rule: Rule::Assertion })
            .collect();
        let mut steps = assertions.clone();
        add_decision_tree(&leaves, vec![], &mut steps);
        let result = trimmed(steps, &Budget::unlimited());
        if assignments.iter().any(|assignment| assertions.iter().all(|step| assignment.satisfies(step))) {
            assert_eq!(result.err(), Some(Stop::Incomplete));
        } else {
            let proof = result.unwrap();
            assert_refutes(&proof, &assertions, &assignments);
            assert_refutes(&with_cases(proof), &assertions, &assignments);
            refuted += 1;
        }
    }
    assert!((10..=90).contains(&refuted), "{refuted}");
}

#[test]
fn a_table_refutes_exactly_the_univariate_atoms_without_a_solution() {
    let mut rng = Rng::with_seed(3);
    // All real roots are integers from -2 to 2, so the halves from -5/2 to 5/2 meet every sign-invariant cell.
    let factors = ["x0 + 2", "x0 + 1", "x0", "x0 - 1", "x0 - 2", "x0^2 + 1"].map(parse_poly);
    let samples: Vec<Assignment> = (-5..=5).map(|half| Assignment::of_reals(vec![Rat::ratio(half, 2)])).collect();
    let mut refuted = 0;
    for _ in 0..200 {
        let mut atoms = vec![];
        for _ in 0..rng.usize(1..=4) {
            let count = rng.usize(1..=3);
            let poly = (0..count).fold(Poly::constant(1), |all, _| &all * &factors[rng.usize(..factors.len())]);
            atoms.extend(random_atom(&mut rng, poly));
        }
        let mut given = atoms.clone();
        given.extend(random_atom(&mut rng, parse_poly("x0 + x1")));
        let step = by_table(&given, Var::real(0), &Budget::unlimited()).unwrap();
        assert_eq!(step.is_none(), samples.iter().any(|at| atoms.iter().all(|atom| at.atom(atom))), "{atoms:?}");
        let Some(Step { clause, rule: Rule::Table(_, points) }) = step else { continue };
        assert_eq!(clause, negations(&atoms));
        let is_root = |at: &&Assignment| atoms.iter().any(|atom| at.poly(&atom.poly).is_zero());
        let roots: Vec<&Assignment> = samples.iter().filter(is_root).collect();
        assert_eq!(points.len(), roots.len() + 1);
        for (root, pair) in roots.iter().zip(points.windows(2)) {
            assert!(pair[0].constant_term() < root.reals[0] && root.reals[0] < pair[1].constant_term());
        }
        refuted += 1;
    }
    assert!(refuted >= 20, "{refuted}");
}

/// Asserts that at random rational points each clause holds, and each identity is zero against the signs of its parts.
fn assert_resolvents_hold(steps: &[Step], atoms: &[Atom], rng: &mut Rng) {
    assert!(steps.last().is_none_or(|last| last.clause == negations(atoms)));
    for _ in 0..20 {
        let at = Assignment::of_reals((0..4).map(|_| Rat::ratio(rng.i64(-6..=6), rng.i64(1..=3))).collect());
        assert!(!atoms.iter().all(|atom| at.atom(atom)), "{atoms:?}");
        for step in steps {
            assert!(at.satisfies(step), "{:?}", step.clause);
            if let Rule::Identity(zero) = &step.rule {
                let hypotheses: Vec<Atom> = step.clause.iter().map(|own| own.as_atom().unwrap().negated()).collect();
                assert!(at.expression(zero).is_zero() && !zero.signs(&hypotheses).contains(0), "{atoms:?}");
            }
        }
    }
}

#[test]
fn resolvents_of_random_atoms_are_identities() {
    let mut rng = Rng::with_seed(4);
    let mut refuted = 0;
    for round in 0..400 {
        let mut atoms = vec![];
        for _ in 0..3 {
            let poly = random_poly(&mut rng, 1 + round % 2, 4, 2);
            atoms.extend(random_atom(&mut rng, poly));
        }
        if let Some(steps) = by_resolvents(&atoms, Var::real(0), &Budget::unlimited()).unwrap() {
            assert_resolvents_hold(&steps, &atoms, &mut rng);
            refuted += usize::from(!steps.is_empty());
        }
    }
    assert!(refuted >= 10, "{refuted}");
}

#[test]
fn resolvents_use_discriminants_resultants_and_vanishing_coefficients() {
    let mut rng = Rng::with_seed(5);
    let conflicts: [&[(&str, Signs)]; 4] = [
        &[("x1*x0^2 + x2*x0 + x3", Signs::LE), ("x1", Signs::GT), ("x2^2 - 4*x1*x3", Signs::LT)],
        &[("x1*x0 - 1", Signs::GT), ("x0 - x2", Signs::LT), ("x1", Signs::GT), ("x1*x2 - 1", Signs::LE)],
        &[("x0 - x1", Signs::EQ), ("x0^3 - x2", Signs::GT), ("x1^3 - x2", Signs::LE)],
        &[("x1*x0 + x2", Signs::GT), ("x1", Signs::EQ), ("x2", Signs::LE)],
    ];
    for conflict in conflicts {
        let atom = |&(poly, signs): &(&str, Signs)| Formula::sign(parse_poly(poly), signs).as_atom().cloned().unwrap();
        let atoms: Vec<Atom> = conflict.iter().map(atom).collect();
        let steps = by_resolvents(&atoms, Var::real(0), &Budget::unlimited()).unwrap();
        assert_resolvents_hold(&steps.unwrap_or_else(|| panic!("{atoms:?}")), &atoms, &mut rng);
    }
}
