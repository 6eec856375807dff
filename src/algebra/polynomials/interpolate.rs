//! Zippel's sparse interpolation, which recovers an integer polynomial from its univariate images modulo primes.
//!
//! A result is only a proposal. Unlucky random choices can miss terms, so the caller must confirm it by division.

use super::meter::MAX_TERMS;
use super::modular::{ChineseRemainders, Field, trimmed};
use crate::algebra::{MAX_BITS, Mono, Poly, Var};
use crate::budget::{Budget, Limited, Stop};

/// How many times a randomised method is tried before it gives up.
pub const ATTEMPTS: usize = 12;
/// The most terms that are interpolated for one power of the main variable, which takes quadratic time.
const MAX_SUPPORT: usize = 10_000;

/// The prime fields for one attempt. Each attempt starts at a different prime, since a prime may be unlucky at every
/// point.
pub fn fields(attempt: usize) -> impl Iterator<Item = Field> {
    Field::large().skip(attempt * attempt * 7)
}

/// Evaluates all variables of an integer polynomial except the main one, modulo a prime. The result is a univariate
/// image.
pub struct Sampler<'a> {
    p: &'a Poly,
    degrees: Vec<usize>,
    width: usize,
    /// For each term, the exponent of the main variable and the number of its other variables.
    shapes: Vec<(usize, usize)>,
    /// For each of those other variables, term after term, the position of its power in a table of all powers.
    places: Vec<usize>,
    prime: u64,
    residues: Vec<u64>,
}

impl<'a> Sampler<'a> {
    /// `others` must be in ascending order, and include all variables of `p` except the main one.
    pub fn new(p: &'a Poly, main: Var, others: &[Var]) -> Sampler<'a> {
        let indexed = |mono: &'a Mono| {
            mono.powers().iter().filter_map(|&(var, e)| Some((others.binary_search(&var).ok()?, e as usize)))
        };
        let powers = || p.terms().iter().flat_map(|term| indexed(&term.0));
        let mut degrees = vec![0; others.len()];
        powers().for_each(|(at, exponent)| degrees[at] = exponent.max(degrees[at]));
        let starts: Vec<usize> = degrees.iter().scan(0, |end, d| Some(std::mem::replace(end, *end + d))).collect();
        let places = powers().map(|(at, exponent)| starts[at] + exponent - 1).collect();
        let shapes = p.terms().iter().map(|(m, _)| (m.degree_in(main) as usize, indexed(m).count())).collect();
        Sampler { p, degrees, width: p.degree_in(main) as usize + 1, shapes, places, prime: 0, residues: vec![] }
    }

    /// The coefficients of the image at a point. The leading coefficient is included even if it vanishes.
    pub fn at(&mut self, field: Field, point: &[u64]) -> Vec<u64> {
        if self.prime != field.prime {
            self.prime = field.prime;
            self.residues = self.p.terms().iter().map(|term| field.residue(term.1.num())).collect();
        }
        let mut table = Vec::with_capacity(self.degrees.iter().sum());
        for (&x, &degree) in point.iter().zip(&self.degrees) {
            table.extend(std::iter::successors(Some(x), |&power| Some(field.mul(power, x))).take(degree));
        }
        let (mut image, mut places) = (vec![0; self.width], self.places.iter());
        for (&(power, count), &c) in self.shapes.iter().zip(&self.residues) {
            let value = places.by_ref().take(count).fold(c, |value, &place| field.mul(value, table[place]));
            image[power] = field.add(image[power], value);
        }
        image
    }
}

/// The black box that is interpolated. Given a point, it returns the coefficients of the wanted polynomial in its main
/// variable, or `None` if the point is unlucky.
pub type Probe<'a> = dyn FnMut(Field, &[u64]) -> Limited<Option<Vec<u64>>> + 'a;

/// For each power of the main variable, the monomials in the other variables that occur with it.
type Support = Vec<Vec<Mono>>;

struct Interpolation<'a> {
    others: &'a [Var],
    probe: &'a mut Probe<'a>,
    rng: fastrand::Rng,
    budget: &'a Budget,
}

/// Proposes the polynomial whose images the probe gives, or returns `None` after an unlucky choice. `bounds` has an
/// upper bound on its degree in each of `others`, which must be in ascending order.
pub fn interpolate<'a>(
    main: Var,
    others: &'a [Var],
    bounds: &[u32],
    probe: &'a mut Probe<'a>,
    attempt: usize,
    budget: &'a Budget,
) -> Limited<Option<Poly>> {
    let mut run = Interpolation { others, probe, rng: fastrand::Rng::with_seed(1000 + attempt as u64), budget };
    let mut fields = fields(attempt);
    let first = fields.next().ok_or(Stop::TooLarge)?;
    let Some((support, residues)) = run.discover(first, bounds)? else { return Ok(None) };
    let mut lifted = ChineseRemainders::new(residues.len());
    lifted.absorb(first, &residues);
    for field in fields {
        if lifted.modulus.bits() > MAX_BITS {
            return Err(Stop::TooLarge);
        }
        let Some(residues) = run.solve(field, &support, &[], true)? else { return Ok(None) };
        if !lifted.absorb(field, &residues) {
            break;
        }
    }
    let monos = support.iter().zip(0..).flat_map(|(row, e)| row.iter().map(move |m| m.times(&Mono::power(main, e))));
    Ok(Some(Poly::from_terms(monos.zip(lifted.values.into_iter().map(Into::into)))))
}

impl Interpolation<'_> {
    fn random_point(&mut self, field: Field, size: usize) -> Vec<u64> {
        (0..size).map(|_| self.rng.u64(2..field.prime)).collect()
    }

    /// Finds the support and its coefficients modulo one prime, by interpolating one variable after another.
    fn discover(&mut self, field: Field, bounds: &[u32]) -> Limited<Option<(Support, Vec<u64>)>> {
        let mut point = self.random_point(field, self.others.len());
        let Some(mut residues) = (self.probe)(field, &point)? else { return Ok(None) };
        let mut support: Support = residues.iter().map(|&c| vec![Mono::one(); usize::from(c != 0)]).collect();
        residues.retain(|&c| c != 0);
        for (at, (&var, &bound)) in self.others.iter().zip(bounds).enumerate() {
            // Newton interpolation of each coefficient, with early termination when a new value changes nothing.
            let mut curves: Vec<Vec<u64>> = residues.iter().map(|&c| vec![c]).collect();
            let mut vanishing = vec![1];
            for _ in 0..bound {
                if curves.len() * vanishing.len() > 40 * MAX_TERMS {
                    return Err(Stop::TooLarge);
                }
                vanishing = field.product(&[field.prime - point[at], 1], &vanishing);
                point[at] = self.rng.u64(2..field.prime);
                let Some(values) = self.solve(field, &support, &point[at..], false)? else { return Ok(None) };
                let (scale, mut changed) = (field.inverse(field.value(&vanishing, point[at])), false);
                for (curve, value) in curves.iter_mut().zip(values) {
                    let step = field.mul(field.sub(value, field.value(curve, point[at])), scale);
                    curve.push(0);
                    curve.iter_mut().zip(&vanishing).for_each(|(c, v)| *c = field.reduce(*c + step * v));
                    changed |= step != 0;
                }
                if !changed {
                    break;
                }
            }
            residues = curves.iter().flatten().copied().filter(|&c| c != 0).collect();
            if residues.len() > MAX_TERMS {
                return Err(Stop::TooLarge);
            }
            let mut curves = curves.into_iter();
            for row in &mut support {
                let grown = row.iter().zip(curves.by_ref()).flat_map(|(mono, curve)| {
                    let exponents = curve.into_iter().zip(0..).filter(|term| term.0 != 0);
                    exponents.map(move |(_, exponent)| mono.times(&Mono::power(var, exponent)))
                });
                *row = grown.collect();
            }
        }
        Ok(Some((support, residues)))
    }

    /// Finds the coefficients for a known support, with the last variables held at `fixed`. The other variables run
    /// through the powers of a random point, which gives a transposed Vandermonde system for each power of the main
    /// variable. With `checked`, one more probe tests whether the support is right.
    fn solve(&mut self, field: Field, support: &Support, fixed: &[u64], checked: bool) -> Limited<Option<Vec<u64>>> {
        let longest = support.iter().map(Vec::len).max().unwrap_or(0);
        if longest > MAX_SUPPORT {
            return Err(Stop::TooLarge);
        }
        let ratios = self.random_point(field, self.others.len() - fixed.len());
        let mut point = [&ratios, fixed].concat();
        let mut sequences = vec![vec![]; support.len()];
        for _ in 0..longest + usize::from(checked) {
            self.budget.check()?;
            let Some(image) = (self.probe)(field, &point)? else { return Ok(None) };
            sequences.iter_mut().zip(image).for_each(|(sequence, value)| sequence.push(value));
            point.iter_mut().zip(&ratios).for_each(|(x, &ratio)| *x = field.mul(*x, ratio));
        }
        let ratio = |var: Var| ratios[self.others.partition_point(|&other| other < var)];
        let node = |m: &Mono| m.powers().iter().fold(1, |all, &(v, e)| field.mul(all, field.pow(ratio(v), e.into())));
        let mut residues = vec![];
        for (row, sequence) in support.iter().zip(sequences) {
            let nodes: Vec<u64> = row.iter().map(node).collect();
            let Some(solution) = vandermonde(field, &nodes, &sequence, self.budget)? else { return Ok(None) };
            residues.extend(solution);
        }
        Ok(Some(residues))
    }
}

/// Solves `Σ c[j] · nodes[j]^(i+1) = values[i]` for `c`. Returns `None` if two nodes are equal, or if there are more
/// values than nodes and the first extra value does not fit.
fn vandermonde(field: Field, nodes: &[u64], values: &[u64], budget: &Budget) -> Limited<Option<Vec<u64>>> {
    let poll = || if nodes.len() > 64 { budget.check() } else { Ok(()) };
    let mut master = vec![1];
    for &node in nodes {
        poll()?;
        master = field.product(&[field.prime - node, 1], &master);
    }
    let dot = |a: &[u64]| a.iter().zip(values).fold(0, |sum, (a, b)| field.reduce(sum + a * b));
    if values.len() > nodes.len() && dot(&master) != 0 {
        return Ok(None);
    }
    // The solution is the residue at each node of the values' generating function, which has this numerator.
    let numerator = (1..master.len()).map(|at| poll().map(|()| dot(&master[at..]))).collect::<Limited<_>>()?;
    let (numerator, slope) = (trimmed(numerator), field.derivative(&master));
    let solve = |&node: &u64| {
        let scale = field.inverse(field.mul(node, field.value(&slope, node)));
        poll().map(|()| (scale != 0).then(|| field.mul(field.value(&numerator, node), scale)))
    };
    nodes.iter().map(solve).collect()
}
