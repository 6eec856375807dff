use super::*;
use crate::algebra::Poly;
use crate::algebra::testing::random_poly;
use crate::formula::Signs;

#[test]
fn a_polynomial_has_one_sign_on_each_range() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        // A product of linear factors, so that roots are often whole, repeated or close together.
        let mut poly = vec![Int::ONE];
        for _ in 0..rng.usize(1..6) {
            let [constant, slope] = [rng.i64(-9..10), [-2, -1, 1, 3][rng.usize(..4)]].map(Int::from);
            let (lower, upper) = ([&poly[..], &[Int::ZERO]].concat(), [&[Int::ZERO], &poly[..]].concat());
            poly = lower.iter().zip(&upper).map(|(a, b)| &(a * &constant) + &(b * &slope)).collect();
        }
        poly[0] += &Int::from(rng.i64(-1..2) * rng.i64(0..30));
        let mut next = -50;
        for ends in sign_invariant_ranges(std::slice::from_ref(&poly), &Budget::unlimited()).unwrap() {
            let [low, high] = ends.map(|end| end.and_then(|end| end.small()));
            assert_eq!(low.unwrap_or(-50), next, "{poly:?}");
            let sign = sign_at(&poly, &next.into());
            assert!((next..=high.unwrap_or(50)).all(|at| sign_at(&poly, &at.into()) == sign), "{poly:?}");
            next = high.unwrap_or(50) + 1;
        }
        assert_eq!(next, 51);
    }
}

#[test]
fn verdicts_in_a_box_agree_with_evaluation_at_every_point() {
    let (mut rng, budget) = (fastrand::Rng::with_seed(4), Budget::unlimited());
    let (vars, flag) = ([0, 1, 2].map(Var::real), Var::boolean(3));
    let integers = Arc::new(vars.into_iter().collect());
    let mut outcomes = [0, 0];
    for _ in 0..200 {
        let mut atom = || {
            let signs = [Signs::LT, Signs::EQ, Signs::EQ, Signs::GE, Signs::NE][rng.usize(..5)];
            let poly = std::iter::repeat_with(|| random_poly(&mut rng, 3, 4, 2)).find(|poly| !poly.is_constant());
            Formula::sign(poly.unwrap(), signs)
        };
        let within =
            vars.map(|var| Formula::sign(&(&Poly::var(var) * &Poly::var(var)) - &Poly::constant(5), Signs::LT));
        let parts = [atom(), atom(), atom().or(&atom()), Formula::literal(flag, true).ite(&atom(), &atom())];
        let formula = Formula::all(within.into_iter().chain(parts));
        if formula.as_const().is_some() {
            continue;
        }
        let mut search = Enumeration::new(&formula, &integers);
        let found = (1..1000).find_map(|turn| search.find(&budget.with_work(work::units(turn))).ok()).unwrap();
        let holds_at = |code: i32| {
            let values = [code % 5, code / 5 % 5, code / 25 % 5].map(|digit| Rat::from(digit - 2).into());
            let bools = [(flag, code >= 125)].into_iter().collect();
            Model { reals: vars.into_iter().zip(values).collect(), bools }.satisfies(&formula, &budget).unwrap()
        };
        assert_eq!(found.is_some(), (0..250).any(holds_at), "{formula:?}");
        outcomes[usize::from(found.is_some())] += 1;
        assert!(found.is_none_or(|model| model.satisfies(&formula, &budget) == Ok(true)), "{formula:?}");
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}
