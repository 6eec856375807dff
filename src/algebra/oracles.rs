//! Compares the algebra with FLINT and z3 on seeded random input. A missing oracle fails the test.

use super::testing::{parse_poly, random_poly, random_real};
use super::*;
use crate::budget::Budget;
use fastrand::Rng;
use std::io::{Seek, Write};
use std::process::Command;

const ROUNDS: usize = 120;

/// The lines that the command prints for this input.
fn ask(command: &[&str], input: &str, needs: &str) -> Vec<String> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
    let output = Command::new(command[0]).args(&command[1..]).stdin(file).output();
    let output = output.unwrap_or_else(|error| panic!("this test needs {needs}: {error}"));
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "this test needs {needs}: {err}{out}");
    out.lines().map(String::from).collect()
}

/// Answers lines `operation;polynomial;…` with polynomials, likewise separated.
const FLINT: &str = r#"
import sys
import flint

ring = flint.fmpq_mpoly_ctx.get([f"x{i}" for i in range(12)], "deglex")
for line in sys.stdin:
    operation, *operands = line.strip().split(";")
    a, *rest = [flint.fmpq_mpoly(text, ring) for text in operands]
    if operation == "factor":
        answer = [p for p, count in a.factor()[1] for _ in range(count)]
    elif operation == "gcd":
        answer = [a.gcd(*rest)]
    elif operation == "resultant":
        answer = [a.resultant(*rest, "x0")]
    elif operation == "discriminant":
        answer = [a.discriminant("x0")]
    else:
        dense = [0] * (a.total_degree() + 1)
        for exponents, coefficient in a.to_dict().items():
            dense[exponents[0]] = coefficient
        answer = [sum(root.imag == 0 for root, _ in flint.fmpq_poly(dense).numer().complex_roots())]
    print(";".join(map(str, answer)))
"#;

/// Fails unless FLINT gives the same polynomials, in any order. `normal` removes what may differ.
fn agree_with_flint(cases: Vec<(String, Vec<Poly>)>, normal: fn(Poly) -> Poly) {
    let input: String = cases.iter().map(|case| format!("{}\n", case.0)).collect();
    let answers =
        ask(&["python3", "-c", FLINT], &input, "python3 on PATH with python-flint (pip install python-flint)");
    assert_eq!(answers.len(), cases.len());
    for ((question, ours), answer) in cases.into_iter().zip(answers) {
        let theirs = answer.split(';').filter(|text| !text.is_empty()).map(parse_poly).collect();
        let [mut ours, mut theirs] = [ours, theirs].map(|all: Vec<_>| all.into_iter().map(normal).collect::<Vec<_>>());
        ours.sort();
        theirs.sort();
        assert_eq!(ours, theirs, "{question}");
    }
}

/// Not zero, and now and then with coefficients of several words.
fn operand(rng: &mut Rng, vars: usize, terms: usize, degree: u32) -> Poly {
    let (p, long) = (random_poly(rng, vars, terms, degree), rng.usize(..4) == 0);
    let stretch = |(m, c): (Mono, Rat)| (m, if long { &c * &Rat::from(rng.i128(1..1 << 70)) } else { c });
    if p.is_zero() { Poly::constant(1) } else { Poly::from_terms(p.into_terms().into_iter().map(stretch)) }
}

#[test]
fn gcds_factors_and_resultants_agree_with_flint() {
    let (mut rng, budget, x) = (Rng::with_seed(7), &Budget::unlimited(), Var::real(0));
    let mut cases = vec![];
    for _ in 0..ROUNDS {
        let (vars, degree) = [(1, 12), (2, 6), (3, 4), (4, 3), (12, 3)][rng.usize(..5)];
        let [a, b, c] = [(); 3].map(|()| operand(&mut rng, vars, 7, degree));
        let (left, right) = (&a * &c, &b * &c);
        cases.push((format!("gcd;{left:?};{right:?}"), vec![gcd(&left, &right, budget).unwrap()]));
        for p in [&left + &b, &left * &b, &left * &c] {
            let factors = factor(&p, budget).unwrap().into_iter().flat_map(|(f, count)| vec![f; count as usize]);
            cases.push((format!("factor;{p:?}"), factors.collect()));
        }
        for (p, q) in [(&a, &b), (&left, &right), (&(&left + &b), &a)] {
            if p.degree_in(x) > 0 && q.degree_in(x) > 0 && p.size() * q.size() * vars < 1000 {
                cases.push((format!("resultant;{p:?};{q:?}"), vec![resultant(p, q, x, budget).unwrap()]));
            }
        }
        if a.degree_in(x) > 1 {
            cases.push((format!("discriminant;{a:?}"), vec![discriminant(&a, x, budget).unwrap()]));
        }
    }
    agree_with_flint(cases, |p| p.primitive().0);
}

#[test]
fn root_counts_agree_with_flint() {
    let (mut rng, budget) = (Rng::with_seed(8), &Budget::unlimited());
    let mut cases = vec![];
    for _ in 0..ROUNDS {
        // Coefficients of very different sizes spread the roots, and a disturbed square has them in close pairs.
        let spread = [1, 8, 100][rng.usize(..3)];
        let coefficients = (0..rng.usize(1..12)).map(|_| &Int::from(rng.i32(-9..=9)) << rng.usize(..spread));
        let p = UPoly::new(coefficients.chain([Int::ONE]).collect()).to_poly(Var::real(0));
        let p = if rng.bool() { &(&p * &p).scaled(&(1i64 << 40).into()) - &Poly::constant(rng.i32(-2..3)) } else { p };
        let roots = UPoly::from_poly(&p, Var::real(0)).unwrap().real_roots(budget).unwrap();
        for root in &roots {
            let (f, (low, high)) = (root.defining_poly(), root.bounds());
            assert!(low == high || f.sign_at(&low) * f.sign_at(&high) == -1, "{p:?}");
            root.refine();
            assert!(&root.bounds().1 - &root.bounds().0 <= &(&high - &low) * &Rat::ratio(1, 2));
        }
        assert!(roots.is_sorted_by(|a, b| a.compare(b, budget).unwrap().is_lt() && a.to_f64() <= b.to_f64()), "{p:?}");
        cases.push((format!("roots;{p:?}"), vec![Poly::constant(roots.len() as i64)]));
    }
    agree_with_flint(cases, |count| count);
}

fn smt_int(n: &Int) -> String {
    if n.sign() < 0 { format!("(- {})", n.abs()) } else { n.to_string() }
}

fn smt_rat(x: &Rat) -> String {
    format!("(/ {} {})", smt_int(x.num()), x.den())
}

fn smt_poly(p: &Poly, name: &dyn Fn(Var) -> String) -> String {
    let term = |(mono, c): &(Mono, Rat)| {
        let powers = mono.powers().iter().map(|&(var, e)| format!(" {}", name(var)).repeat(e as usize));
        format!(" (* {}{})", smt_rat(c), powers.collect::<String>())
    };
    format!("(+ 0{})", p.terms().iter().map(term).collect::<String>())
}

fn smt_real(x: &Real) -> String {
    let term = |(c, power): (&Int, u32)| format!(" (* {} (^ x {power}))", smt_int(c));
    let p: String = x.defining_poly().coefficients().iter().zip(0..).map(term).collect();
    format!("(root-obj (+{p}) {})", x.root_index(&Budget::unlimited()).unwrap())
}

#[test]
fn signs_values_and_roots_agree_with_z3() {
    let (mut rng, budget, [x, y, z]) = (Rng::with_seed(9), &Budget::unlimited(), [0, 1, 2].map(Var::real));
    let mut claims = vec![];
    for _ in 0..ROUNDS / 2 {
        // The second coordinate mostly depends on the first.
        let (a, curve) = (random_real(&mut rng), random_poly(&mut rng, 2, 5, 2));
        let above = roots_at(&curve, y, &Point::from_iter([(x, a.clone())]), budget).unwrap();
        let b = rng.choice(above.unwrap_or_default()).unwrap_or_else(|| random_real(&mut rng));
        let point = Point::from_iter([(x, a.clone()), (y, b.clone())]);
        let (left, right) = (smt_real(&a), smt_real(&b));
        let at = |p: &Poly| smt_poly(p, &|var| [&left, &right][var.index()].clone());
        claims.push(format!("(= (+ {left} {right}) {})", smt_real(&a.add(&b, budget).unwrap())));
        claims.push(format!("(= (* {left} {right}) {})", smt_real(&a.mul(&b, budget).unwrap())));
        let relation = |sign: i32| ["<", "=", ">"][(sign + 1) as usize];
        claims.push(format!("({} {left} {right})", relation(a.compare(&b, budget).unwrap() as i32)));
        for p in [random_poly(&mut rng, 2, 4, 3), &curve * &random_poly(&mut rng, 2, 2, 1)] {
            claims.push(format!("({} {} 0)", relation(sign_at(&p, &point, budget).unwrap()), at(&p)));
            claims.push(format!("(= {} {})", at(&p), smt_real(&value_at(&p, &point, budget).unwrap())));
        }
        let p = &random_poly(&mut rng, 3, 4, 2) + &(&curve * &Poly::var(z));
        let roots = roots_at(&p, z, &point, budget).unwrap();
        let coefficients = p.coefficients_in(z);
        let [c, b, a] = [0, 1, 2].map(|power| coefficients.get(power).map_or("0.0".into(), at));
        let discriminant = format!("(- (* {b} {b}) (* 4 {a} {c}))");
        let linear = format!("(ite (= {b} 0) (ite (= {c} 0) 3 0) 1)");
        let count = format!("(ite (= {a} 0) {linear} (ite (< {discriminant} 0) 0 (ite (= {discriminant} 0) 1 2)))");
        claims.push(format!("(= {count} {})", roots.as_ref().map_or(3, Vec::len)));
        for root in roots.iter().flatten().map(smt_real) {
            claims.push(format!("(= (* (+ (* {a} {root}) {b}) {root}) (- {c}))"));
        }
    }
    let script: String = claims.iter().map(|claim| format!("(simplify {claim} :max_degree 1000)\n")).collect();
    let answers = ask(&["z3", "-in", "-T:120"], &script, "z3 on PATH");
    claims.iter().zip(&answers).for_each(|(claim, answer)| assert_eq!(answer, "true", "{claim}"));
    assert_eq!(answers.len(), claims.len());
}
