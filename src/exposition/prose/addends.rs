//! The sides of an identity, as sums of products whose signs a reader can see.

use super::names::Names;
use super::signs::KnownSigns;
use crate::algebra::{Mono, Poly, Rat};
use crate::budget::Limited;
use crate::formula::{Prim, Signs};
use crate::notation::Syntax;

#[derive(Clone, PartialEq)]
pub enum Base {
    /// A polynomial with several terms, or one that a hypothesis is about.
    Poly(Poly),
    Sum(Vec<Addend>),
    /// A polynomial that is not negative by the inequality of the means.
    Mean(Poly),
}

/// The product of a number, a monomial, and powers of other bases.
#[derive(Clone, PartialEq)]
pub struct Addend {
    pub scale: Rat,
    pub mono: Mono,
    pub factors: Vec<(Base, u32)>,
}

impl KnownSigns {
    pub fn of_sum(&self, sum: &[Addend]) -> Signs {
        sum.iter().fold(Signs::EQ, |signs, addend| signs + self.of_addend(addend))
    }

    pub fn of_addend(&self, addend: &Addend) -> Signs {
        let of_base = |base: &Base| match base {
            Base::Poly(poly) => self.stated(poly) & self.termwise(poly),
            Base::Sum(sum) => self.of_sum(sum),
            Base::Mean(poly) => self.of_mean(poly),
        };
        let first = self.of_mono(&addend.mono).times(addend.scale.sign());
        addend.factors.iter().fold(first, |signs, (base, exponent)| signs * of_base(base).pow(*exponent))
    }

    /// A nonzero polynomial as an addend. Its sign is chosen so that a base that is known not to be positive becomes
    /// one that is not negative.
    pub fn leaf(&self, poly: &Poly) -> Addend {
        let (mono, leading) = &poly.terms()[0];
        if poly.size() == 1 && (mono.degree() <= 1 || self.stated(poly) == Signs::ANY) {
            return Addend::term(mono.clone(), leading.clone());
        }
        let base = poly.clone().primitive().0;
        let signs = self.stated(&base);
        let base = if signs.implies(Signs::LE) && signs != Signs::EQ { -&base } else { base };
        Addend { scale: leading / &base.terms()[0].1, mono: Mono::one(), factors: vec![(Base::Poly(base), 1)] }
    }
}

impl Addend {
    pub fn term(mono: Mono, scale: Rat) -> Addend {
        Addend { scale, mono, factors: vec![] }
    }

    pub fn number(scale: Rat) -> Addend {
        Addend::term(Mono::one(), scale)
    }

    pub fn of(base: Base) -> Addend {
        Addend { factors: vec![(base, 1)], ..Addend::number(Rat::ONE) }
    }

    pub fn scaled(&self, factor: &Rat) -> Addend {
        Addend { scale: &self.scale * factor, ..self.clone() }
    }

    pub fn times(mut self, other: &Addend) -> Addend {
        for (base, exponent) in &other.factors {
            match self.factors.iter_mut().find(|own| own.0 == *base) {
                Some(own) => own.1 += exponent,
                None => self.factors.push((base.clone(), *exponent)),
            }
        }
        Addend { scale: &self.scale * &other.scale, mono: self.mono.times(&other.mono), factors: self.factors }
    }

    pub fn power(mut self, exponent: u32) -> Addend {
        self.factors.iter_mut().for_each(|own| own.1 *= exponent);
        let mono = self.mono.map_exponents(|_, own| own * exponent);
        Addend { scale: self.scale.pow(exponent), mono, factors: self.factors }
    }

    /// Whether a multiple of the polynomial is a factor.
    pub fn has(&self, poly: &Prim) -> bool {
        let is_it = |base: &Base| matches!(base, Base::Poly(own) if own.size() == poly.size() && Prim::new(own.clone()).0 == *poly);
        poly.as_var().is_some_and(|var| self.mono.degree_in(var) > 0) || self.factors.iter().any(|own| is_it(&own.0))
    }

    /// The bases that are not sums, at any depth.
    pub fn leaves(&self) -> Vec<&Base> {
        let mut leaves = vec![];
        for (base, _) in &self.factors {
            match base {
                Base::Sum(sum) => leaves.extend(sum.iter().flat_map(Addend::leaves)),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }

    pub fn expanded(&self) -> Limited<Poly> {
        self.factors.iter().try_fold(Poly::term(self.mono.clone(), self.scale.clone()), |product, (base, exponent)| {
            let base = match base {
                Base::Poly(poly) | Base::Mean(poly) => poly.clone(),
                Base::Sum(sum) => expanded(sum)?,
            };
            product.checked_mul(&base.checked_pow(*exponent)?)
        })
    }

    /// Replaces each polynomial that the user has written by the multiple in which it was written.
    pub fn in_written_form(mut self, names: &Names) -> Addend {
        for (base, exponent) in &mut self.factors {
            if let Base::Poly(poly) = base
                && let (primitive, sign) = Prim::new(poly.clone())
                && let Some(sides) = names.written.get(&primitive)
            {
                let multiple = primitive.scaled(&(&sides.scale.abs() * &sign.into()));
                self.scale = &self.scale * &(&poly.terms()[0].1 / &multiple.terms()[0].1).pow(*exponent);
                *poly = multiple;
            }
        }
        self
    }

    fn syntax(&self, names: &Names) -> Syntax {
        let power = |base, exponent: u32| Syntax::power(base, Syntax::number(i64::from(exponent)));
        let mut factors: Vec<Syntax> =
            self.mono.powers().iter().map(|&(var, own)| power(names.var(var), own)).collect();
        factors.extend(self.factors.iter().map(|(base, exponent)| match base {
            Base::Poly(poly) => power(names.difference(poly), *exponent),
            Base::Mean(poly) => power(names.poly(poly), *exponent),
            Base::Sum(sum) => power(syntax(sum, names), *exponent),
        }));
        Syntax::multiple(&self.scale, factors)
    }
}

pub fn expanded(sum: &[Addend]) -> Limited<Poly> {
    sum.iter().try_fold(Poly::zero(), |total, addend| Ok(&total + &addend.expanded()?))
}

pub fn syntax(sum: &[Addend], names: &Names) -> Syntax {
    Syntax::sum(sum.iter().map(|addend| addend.syntax(names)).collect())
}

/// About the number of characters that a sum takes. A use of the inequality of the means counts more than a square,
/// since the reader has to check it.
pub fn length(sum: &[Addend]) -> usize {
    let digits = |number: &Rat| if number.abs().is_one() { 0 } else { 1 + number.abs().to_string().len() };
    let of_term = |mono: &Mono, number: &Rat| {
        3 + digits(number) + mono.powers().iter().map(|own| 2 * own.1.min(2) as usize).sum::<usize>()
    };
    let of_poly = |poly: &Poly| poly.terms().iter().map(|(mono, number)| of_term(mono, number)).sum::<usize>();
    let of_base = |base: &Base| match base {
        Base::Poly(poly) => of_poly(poly),
        Base::Mean(poly) => of_poly(poly) * 3 / 2,
        Base::Sum(sum) => length(sum),
    };
    sum.iter()
        .map(|own| of_term(&own.mono, &own.scale) + own.factors.iter().map(|own| of_base(&own.0)).sum::<usize>())
        .sum()
}

/// Collects the addends that differ only in their numbers and monomials: `a*(a - b)^2 + b*(a - b)^2` becomes
/// `(a + b)*(a - b)^2`. The plain terms come last.
pub fn collected(sum: Vec<Addend>) -> Vec<Addend> {
    let mut groups: Vec<(Vec<(Base, u32)>, Poly)> = vec![];
    for Addend { scale, mono, factors } in sum {
        let term = Poly::term(mono, scale);
        match groups.iter_mut().find(|group| group.0 == factors) {
            Some(group) => group.1 = &group.1 + &term,
            None => groups.push((factors, term)),
        }
    }
    groups.sort_by_key(|group| group.0.is_empty());
    let mut all = vec![];
    for (factors, weight) in groups {
        if factors.is_empty() || weight.size() <= 1 {
            all.extend(weight.into_terms().into_iter().map(|(mono, scale)| Addend {
                scale,
                mono,
                factors: factors.clone(),
            }));
        } else {
            let base = weight.clone().primitive().0;
            let scale = &weight.terms()[0].1 / &base.terms()[0].1;
            all.push(Addend::of(Base::Poly(base)).times(&Addend { scale, mono: Mono::one(), factors }));
        }
    }
    all
}
