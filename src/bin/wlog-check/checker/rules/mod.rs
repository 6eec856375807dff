//! The inference rules. Each starts from the negation of a step's clause, and adds facts that follow.

mod boxes;
mod identity;
mod logic;
mod obligation;
mod symmetry;
mod table;
mod theories;

use super::Checked;
use super::facts::Facts;
use super::proof::Proof;
use super::sexp::Sexp;

/// A rule gets the facts, which are not yet contradictory, and the untrusted arguments of its step. It may add only
/// facts that follow from those facts, the script and the earlier clauses. There are two exceptions: a rule may choose
/// the values of fresh variables, after `Proof::take_fresh`, and it may record an obligation.
///
/// `Ok` does not accept the step: the caller does so only if the facts have become contradictory.
type Rule = for<'a> fn(&mut Proof<'a>, &mut Facts, &[Sexp<'a>]) -> Checked<()>;

pub fn named(name: Sexp, is_extended: bool) -> Checked<Rule> {
    Ok(match name.bytes() {
        b"assertion" => logic::assertion,
        b"connective" => logic::connective,
        b"meaning" => logic::meaning,
        b"definition" => logic::definition,
        b"propagation" => logic::propagation,
        b"cases" => logic::cases,
        b"substitution" => logic::substitution,
        b"instance" => logic::instance,
        b"witness" => logic::witness,
        b"identity" => identity::identity,
        b"table" => table::table,
        b"translation" => symmetry::translation,
        b"scale" => symmetry::scale,
        b"rotation" => symmetry::rotation,
        b"flip" => symmetry::flip,
        b"permutation" => symmetry::permutation,
        b"congruence" if is_extended => theories::congruence,
        b"integer" if is_extended => theories::integer,
        b"residues" if is_extended => theories::residues,
        b"boxes" if is_extended => boxes::boxes,
        b"obligation" => obligation::obligation,
        b"script" => obligation::script,
        _ => return name.expected("a rule"),
    })
}

fn exactly<'a, const N: usize>(args: &[Sexp<'a>]) -> Checked<[Sexp<'a>; N]> {
    args.try_into().map_err(|_| format!("expected {N} argument(s), found {}", args.len()))
}

fn first_and_rest<'a, 'b>(args: &'b [Sexp<'a>]) -> Checked<(Sexp<'a>, &'b [Sexp<'a>])> {
    args.split_first().map(|(first, rest)| (*first, rest)).ok_or_else(|| "expected more arguments".into())
}
