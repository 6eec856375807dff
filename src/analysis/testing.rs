//! Random terms for tests, each with an independent evaluation by the standard library's floats.

use crate::algebra::{Poly, Rat, Var};
use crate::formula::{Function, Sort, Term, TermStore, Transcendental};
use std::f64::consts::{FRAC_PI_2, PI};

/// A function is evaluated only at this distance from its singular points, and only to values of at most this size. So
/// the rounding errors stay small.
const MARGIN: f64 = 0.1;
const LARGEST: f64 = 20.0;

/// A name, the function, and a number that is positive in the interior of its domain.
type Unary = (&'static str, fn(f64) -> f64, fn(f64) -> f64);

const UNARY: [Unary; 20] = [
    ("exp", f64::exp, |_| 1.0),
    ("log", f64::ln, |x| x),
    ("sin", f64::sin, |_| 1.0),
    ("cos", f64::cos, |_| 1.0),
    ("atan", f64::atan, |_| 1.0),
    ("asin", f64::asin, |x| 1.0 - x.abs()),
    ("tan", f64::tan, |x| x.cos().abs()),
    ("cot", |x| 1.0 / x.tan(), |x| x.sin().abs()),
    ("sec", |x| 1.0 / x.cos(), |x| x.cos().abs()),
    ("csc", |x| 1.0 / x.sin(), |x| x.sin().abs()),
    ("acos", f64::acos, |x| 1.0 - x.abs()),
    ("arccot", |x| FRAC_PI_2 - x.atan(), |_| 1.0),
    ("arcsec", |x| x.recip().acos(), |x| x.abs() - 1.0),
    ("arccsc", |x| x.recip().asin(), |x| x.abs() - 1.0),
    ("sinh", f64::sinh, |_| 1.0),
    ("cosh", f64::cosh, |_| 1.0),
    ("tanh", f64::tanh, |_| 1.0),
    ("asinh", f64::asinh, |_| 1.0),
    ("acosh", f64::acosh, |x| x - 1.0),
    ("atanh", f64::atanh, |x| 1.0 - x.abs()),
];

/// The value at a point. It is not a number if the term is undefined there, or nearly so.
type Evaluation = Box<dyn Fn([f64; 2]) -> f64>;

pub struct RandomTerms {
    pub rng: fastrand::Rng,
    pub store: TermStore,
    pub vars: [Var; 2],
}

fn tamed(value: f64, clearance: f64) -> f64 {
    if clearance > MARGIN && value.abs() < LARGEST { value } else { f64::NAN }
}

impl RandomTerms {
    pub fn new(seed: u64) -> RandomTerms {
        let mut store = TermStore::default();
        let vars = ["x", "y"].map(|name| store.constant(name, &Sort::Real));
        RandomTerms { rng: fastrand::Rng::with_seed(seed), store, vars }
    }

    pub fn point(&mut self) -> [f64; 2] {
        [(); 2].map(|()| 5.0 * self.rng.f64() - 2.0)
    }

    pub fn ratio(&mut self) -> Rat {
        Rat::ratio([1, 1, -1, 2, -2, 3][self.rng.usize(..6)], [1, 1, 2, 3][self.rng.usize(..4)])
    }

    fn named(&mut self, name: &str, arguments: Vec<Poly>) -> Poly {
        let arguments = arguments.into_iter().map(Term::Poly).collect();
        match self.store.transcendental(Transcendental::named(name).unwrap(), arguments).unwrap() {
            Term::Poly(poly) => poly,
            Term::Ite(_) => unreachable!("no argument has branches"),
        }
    }

    /// A rational multiple of a term with so many operations.
    pub fn term(&mut self, size: usize) -> (Poly, Evaluation) {
        let factor = self.ratio();
        let (poly, at) = match self.rng.usize(..8) {
            0 if size == 0 => (Poly::constant(1), Box::new(|_: [f64; 2]| 1.0) as Evaluation),
            1 if size == 0 => (self.named("pi", vec![]), Box::new(|_: [f64; 2]| PI) as Evaluation),
            n if size == 0 => {
                (Poly::var(self.vars[n % 2]), Box::new(move |point: [f64; 2]| point[n % 2]) as Evaluation)
            }
            0..5 => self.unary(size),
            _ => self.binary(size),
        };
        (poly.scaled(&factor), Box::new(move |point| factor.to_f64() * at(point)))
    }

    fn unary(&mut self, size: usize) -> (Poly, Evaluation) {
        let (argument, at) = self.term(size - 1);
        // The elementary functions come first. They are preferred, since they cancel with each other.
        let choices = if self.rng.bool() { 6 } else { UNARY.len() };
        let (name, function, clearance) = UNARY[self.rng.usize(..choices)];
        let evaluation = move |point| {
            let argument = at(point);
            tamed(function(argument), clearance(argument))
        };
        (self.named(name, vec![argument]), Box::new(evaluation))
    }

    fn binary(&mut self, size: usize) -> (Poly, Evaluation) {
        let left = self.rng.usize(..size);
        let ((a, first), (b, second)) = (self.term(left), self.term(size - 1 - left));
        let (poly, function): (Poly, fn(f64, f64) -> f64) = match self.rng.usize(..8) {
            0..3 => (&a + &b, |a, b| a + b),
            3..5 => (&a * &b, |a, b| tamed(a * b, 1.0)),
            5 => (self.store.call(&Function::Quotient, vec![a, b]).unwrap(), |a, b| tamed(a / b, b.abs())),
            6 => (self.named("^", vec![a, b]), |a, b| tamed((b * a.ln()).exp(), a)),
            _ => (self.named("atan2", vec![a, b]), |y, x| tamed(y.atan2(x), y.abs())),
        };
        (poly, Box::new(move |point| function(first(point), second(point))))
    }
}
