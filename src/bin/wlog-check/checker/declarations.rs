//! The commands that introduce sorts, constants and functions.

use super::formula::{Formula, Variable};
use super::sexp::{Kind, Sexp};
use super::terms::{Meaning, Terms};
use super::{Checked, require};

/// The name of each datatype that a command declares, with its constructors. Also whether any has parameters.
#[allow(clippy::type_complexity)]
fn datatypes(command: Sexp<'_>) -> Checked<(Vec<(Sexp<'_>, Vec<Sexp<'_>>)>, bool)> {
    let [head, first, second] = command.exactly()?;
    let mut is_parametric = false;
    let mut found = vec![];
    if head.bytes() == b"declare-datatype" {
        found.push((first, second.list()?));
    } else if first.items().any(|item| item.kind() == Kind::List) {
        for (signature, constructors) in first.items().zip(second.items()) {
            let [name, arity] = signature.exactly()?;
            is_parametric |= arity.count()? > 0;
            found.push((name, constructors.list()?));
        }
    } else {
        // Before SMT-LIB 2.6 the first list had the parameters, and each name led its constructors.
        is_parametric = !first.list()?.is_empty();
        for datatype in second.list()? {
            found.push((word(datatype), datatype.items().skip(1).collect()));
        }
    }
    for (_, constructors) in &mut found {
        if let [par, _, inner] = constructors[..]
            && par.bytes() == b"par"
        {
            (*constructors, is_parametric) = (inner.list()?, true);
        }
    }
    Ok((found, is_parametric))
}

/// The first item of a list, or else the expression itself.
fn word(expression: Sexp<'_>) -> Sexp<'_> {
    expression.items().next().unwrap_or(expression)
}

/// The name, the parameters, the sort and the body of each function that a command defines recursively.
fn recursive_functions(command: Sexp<'_>) -> Checked<Vec<[Sexp<'_>; 4]>> {
    if let Ok([_, name, parameters, sort, body]) = command.exactly() {
        return Ok(vec![[name, parameters, sort, body]]);
    }
    let [_, heads, bodies] = command.exactly()?;
    require(heads.list()?.len() == bodies.list()?.len(), "expected a body for each function")?;
    let joined = heads.items().zip(bodies.items());
    joined.map(|(head, body)| head.exactly().map(|[name, list, sort]| [name, list, sort, body])).collect()
}

/// The names of the sorts and functions that a declaration introduces.
pub fn declared_names(command: Sexp<'_>) -> Vec<Sexp<'_>> {
    let names = match command.head().unwrap_or_default() {
        b"declare-datatype" | b"declare-datatypes" => datatypes(command).map(|(all, _)| {
            let constructors = all.iter().flat_map(|datatype| &datatype.1);
            let parts = constructors.flat_map(|&own| [own].into_iter().chain(own.items().skip(1)));
            parts.map(word).chain(all.iter().map(|datatype| datatype.0)).collect()
        }),
        b"define-funs-rec" => recursive_functions(command).map(|all| all.iter().map(|own| own[0]).collect()),
        _ => Ok(command.items().skip(1).take(1).collect()),
    };
    names.unwrap_or_default()
}

/// The meaning of a constant or a function of which only the sorts are known.
fn uninterpreted<'a>(terms: &mut Terms<'a>, parameters: &[Sexp<'a>], sort: Sexp<'a>) -> Checked<Meaning<'a>> {
    let sort = terms.sort(sort)?;
    if parameters.is_empty() {
        return terms.fresh(Variable::Constant, sort).map(|(_, value)| Meaning::Value(value));
    }
    Ok(Meaning::Uninterpreted(parameters.iter().map(|&own| terms.sort(own)).collect::<Checked<_>>()?, sort))
}

/// Constructors and selectors count as uninterpreted functions. With parameters they are not read, since each is then
/// another function at each sort.
fn declare_datatypes<'a>(terms: &mut Terms<'a>, command: Sexp<'a>) -> Checked<()> {
    let (all, is_parametric) = datatypes(command)?;
    for (name, _) in &all {
        let sort = terms.sorts.fresh();
        terms.sorts.declare(*name, Some(sort))?;
    }
    let mut declare = |name: Sexp<'a>, parameters: &[Sexp<'a>], sort| {
        let meaning = require(!is_parametric, "a function of a parametric datatype is not read")
            .and_then(|()| uninterpreted(terms, parameters, sort));
        terms.declare(name, meaning.unwrap_or_else(Meaning::Foreign))
    };
    for (datatype, constructors) in all {
        for constructor in constructors {
            let fields = constructor.items().skip(1).map(Sexp::exactly).collect::<Checked<Vec<[Sexp; 2]>>>()?;
            declare(word(constructor), &fields.iter().map(|field| field[1]).collect::<Vec<_>>(), datatype)?;
            fields.iter().try_for_each(|&[selector, sort]| declare(selector, &[datatype], sort))?;
        }
    }
    Ok(())
}

/// By the standard, a recursive definition declares the function and asserts that it equals its body everywhere.
fn define_recursively<'a>(terms: &mut Terms<'a>, command: Sexp<'a>) -> Checked<Vec<Checked<Formula>>> {
    let functions = recursive_functions(command)?;
    for &[name, list, sort, _] in &functions {
        let sorts = list.items().map(|pair| pair.exactly().map(|[_, sort]| sort)).collect::<Checked<Vec<_>>>();
        let meaning = sorts.and_then(|sorts| uninterpreted(terms, &sorts, sort));
        terms.declare(name, meaning.unwrap_or_else(Meaning::Foreign))?;
    }
    Ok(functions.into_iter().map(|function| terms.defining_axiom(function)).collect())
}

/// Carries out a declaration or a definition. Returns each formula that it asserts, or why that cannot be read.
pub fn declare<'a>(terms: &mut Terms<'a>, command: Sexp<'a>) -> Checked<Vec<Checked<Formula>>> {
    let items = command.list()?;
    let is_empty = |list: &Sexp| list.list().is_ok_and(|list| list.is_empty());
    let value = |terms: &mut Terms<'a>, sort, body| {
        terms.value(body).and_then(|value| terms.of_sort(value, sort)).map(Meaning::Value)
    };
    let sort = |terms: &mut Terms<'a>, meaning| terms.sorts.declare(items[1], meaning).map(|()| vec![]);
    let meaning = match (command.head().unwrap_or_default(), &items[1..]) {
        (b"declare-const", [_, sort]) => uninterpreted(terms, &[], *sort),
        (b"declare-fun", [_, list, sort]) => list.list().and_then(|list| uninterpreted(terms, &list, *sort)),
        (b"define-const", [_, sort, body]) => value(terms, *sort, *body),
        (b"define-fun", [_, list, sort, body]) if is_empty(list) => value(terms, *sort, *body),
        (b"define-fun", [_, list, sort, body]) => Ok(Meaning::Function([*list, *sort, *body])),
        (b"define-fun-rec", [_, _, _, _]) | (b"define-funs-rec", [_, _]) => return define_recursively(terms, command),
        (b"declare-datatype" | b"declare-datatypes", _) => return declare_datatypes(terms, command).map(|()| vec![]),
        (b"declare-sort", [_] | [_, _]) => {
            let fresh = terms.sorts.fresh();
            return sort(terms, Some(fresh));
        }
        (b"define-sort", [_, list, body]) => {
            // The body may have a sort parameter, whatever the arguments of the new sort are.
            let meaning = match is_empty(list) {
                true => terms.sorts.read(*body).ok(),
                false => terms.sorts.are_all_fixed(*body).then(|| terms.sorts.fresh()),
            };
            return sort(terms, meaning);
        }
        (b"declare-sort-parameter", [_]) => return sort(terms, None),
        // Any other declaration could change what a name means.
        _ => return command.expected("a standard declaration"),
    };
    terms.declare(items[1], meaning.unwrap_or_else(Meaning::Foreign)).map(|()| vec![])
}
