//! The script whose models are the counterexamples to a claim.

use crate::notation::{Notation, symbol_for};
use crate::smtlib::{Script, Sexp, Tree, introductions, is_check, is_declaration, is_objective};
use crate::{Error, Input, Options};
use rustc_hash::FxHashSet;
use std::sync::Arc;
use std::time::Duration;

pub struct Negation {
    /// All commands of the script but its check.
    commands: String,
    /// The terms of the claim that can be undefined, each with the formula that holds where it is defined.
    pub partial_terms: Vec<(String, String)>,
}

impl Negation {
    pub fn of_notation(notation: &Notation, options: &Options) -> Result<Negation, Error> {
        let Notation { mut translator, translation: assumed, .. } = options.assumed(notation.translator.clone())?;
        let negated = translator.translate_negated_claim(&notation.document)?;
        let mut whole = notation.translation.clone();
        whole.assertions.pop();
        whole.declarations += &(assumed.declarations + &negated.declarations);
        whole.assertions.splice(0..0, assumed.assertions);
        whole.assertions.extend(negated.assertions);
        Ok(Negation { commands: translator.logic() + &whole.commands(), partial_terms: negated.partial_terms })
    }

    /// Each command is checked as it is read, so that an error names its place in the user's script.
    pub fn of_script(input: &mut Input, options: &Options) -> Result<Negation, Error> {
        let budget = &options.whole_budget().at_most(options.timeout.unwrap_or(Duration::MAX));
        let mut script = Script::default();
        let (mut commands, mut assertions) = (String::new(), Vec::<Arc<Tree>>::new());
        let mut declared = FxHashSet::<String>::default();
        while let Some(command) = input.reader.next()?.map(Arc::new) {
            let (name, root) = (command.name(), command.root());
            let is_kept = is_declaration(name) || name == "set-logic";
            match name {
                "check-sat" if root.items().count() == 1 => break,
                "exit" => break,
                _ if is_check(name)
                    || is_objective(name)
                    || matches!(name, "pop" | "reset" | "reset-assertions" | "include") =>
                {
                    return Err(
                        root.error(format!("prove takes declarations, definitions and assertions, and no {name}"))
                    );
                }
                _ if name != "assert" && !is_kept => continue,
                _ if !script.apply(&command, budget)? => script.skip(&command)?,
                _ => {}
            }
            let global = introductions(root).into_iter().filter(|own| own.is_global());
            declared.extend(global.map(|own| own.name.to_string()));
            if is_kept {
                commands += &format!("{}\n", root.text());
            } else {
                assertions.push(command.clone());
            }
        }
        let assumed = options.assumed(script.translator())?;
        declared.extend(assumed.document.names.iter().map(|name| name.to_string()));
        commands += &assumed.translation.commands();
        let mut claims: Vec<Sexp> = assertions.iter().filter_map(|command| command.root().items().nth(1)).collect();
        while let [claim] = &mut claims[..]
            && let Some((declarations, body)) = skolemised(*claim, &mut declared)
        {
            commands += &declarations;
            *claim = body;
        }
        let texts: Vec<&str> = claims.iter().map(|claim| claim.text()).collect();
        let claim = match texts[..] {
            [] => return Err(Error::Usage(format!("{} has no assertion to prove", input.reader.name()))),
            [only] => only.into(),
            _ => format!("(and {})", texts.join("\n")),
        };
        Ok(Negation { commands: format!("{commands}(assert (not {claim}))\n"), partial_terms: vec![] })
    }

    /// The script with further assertions.
    pub fn script(&self, assertions: impl IntoIterator<Item = String>) -> String {
        let further: String = assertions.into_iter().map(|formula| format!("(assert {formula})\n")).collect();
        format!("{}{further}(check-sat)\n", self.commands)
    }
}

/// For a `forall` whose variables have new names, their declarations as constants, and its body.
fn skolemised<'a>(claim: Sexp<'a>, declared: &mut FxHashSet<String>) -> Option<(String, Sexp<'a>)> {
    let [_, pairs, body] =
        claim.exactly().filter(|[_, _, body]| claim.head() == Some("forall") && body.head() != Some("!"))?;
    let declarations = pairs.items().map(|pair| {
        let [name, sort] = pair.exactly()?;
        let is_new = symbol_for(name.unquoted()) == name.unquoted() && declared.insert(name.unquoted().into());
        is_new.then(|| format!("(declare-const {} {})\n", name.text(), sort.text()))
    });
    Some((declarations.collect::<Option<String>>()?, body))
}
