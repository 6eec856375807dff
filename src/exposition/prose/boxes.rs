//! The sentences for a step by interval arithmetic. They name its methods, and leave the numbers to the certificate.

use super::document::{listed, phrase};
use super::page::Page;
use crate::algebra::{Poly, Var};
use crate::budget::{Limited, deeper};
use crate::formula::Signs;
use crate::notation::Syntax;
use crate::proof::{BoxTree, SignMethod};

/// The most points of division that are listed.
const MAX_POINTS: usize = 4;

#[derive(Default)]
struct Survey<'a> {
    points: Vec<(Var, &'a Poly)>,
    boxes: usize,
    /// The terms whose signs refute the boxes, and the methods that give those signs.
    terms: Vec<&'a Poly>,
    methods: Vec<&'static str>,
}

fn add<T: PartialEq>(all: &mut Vec<T>, item: T) {
    if all.len() <= MAX_POINTS && !all.contains(&item) {
        all.push(item);
    }
}

impl<'a> Survey<'a> {
    fn visit(&mut self, tree: &'a BoxTree) {
        match tree {
            BoxTree::Split(var, point, parts) => {
                add(&mut self.points, (*var, point));
                parts.iter().for_each(|part| deeper(|| self.visit(part)));
            }
            BoxTree::Refute(term, claims) => {
                for claim in claims {
                    match claim.method {
                        SignMethod::Taylor(_) => add(&mut self.methods, "Taylor expansions with their remainders"),
                        SignMethod::Slope { .. } => {
                            add(&mut self.methods, "the signs of derivatives and the values at the ends")
                        }
                        SignMethod::Function | SignMethod::Products(_) => {}
                    }
                }
                self.boxes += 1;
                if term.degree() > 1 || term.vars().len() > 1 || !claims.is_empty() {
                    add(&mut self.terms, term);
                }
            }
        }
    }
}

impl Page<'_> {
    pub fn by_boxes(&mut self, tree: &BoxTree) -> Limited<()> {
        let mut survey = Survey::default();
        survey.visit(tree);
        let mut points = vec![];
        for (var, point) in &survey.points {
            points.push(Syntax::relation(self.variable(*var)?, Signs::EQ, self.term(point)?));
        }
        match points.len() {
            0 => {}
            1..=MAX_POINTS => self.say(phrase("Divide the domain at @.", [listed(points)])),
            _ => self.say(format!("Divide the domain into {} boxes.", survey.boxes).into()),
        }
        let term = match survey.terms[..] {
            [only] => self.names.difference(&self.names.shown(only)?).into(),
            _ => "one term".into(),
        };
        let methods =
            if survey.methods.is_empty() { "interval arithmetic".into() } else { survey.methods.join(", and from ") };
        let start = if survey.boxes > 1 { "On each part, the" } else { "The" };
        self.say(phrase("@ sign of @ follows from @.", [start.into(), term, methods.into()]));
        Ok(())
    }
}
