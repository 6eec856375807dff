//! Writes the result for one check in ordinary notation and as LaTeX.

use super::Aim;
use super::request::constants;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::engine::Solution;
use crate::formula::{Formula, ReconstructionStep};
use crate::notation::{Notation, Passage, SolvedPassage, Transcription, conditions};
use crate::scheduler::Context;
use crate::smtlib::{Block, Script, decimal_text};

/// The result for one check. Each text ends with a line end, or is empty if it was not asked for.
#[derive(Clone, Default)]
pub struct Notated {
    pub text: String,
    pub latex: String,
    /// In which ways the texts say something else than the script.
    pub notes: Vec<String>,
}

impl Notated {
    /// An input in notation, as the user wrote it.
    pub fn of_input(input: &Notation, wants_latex: bool) -> Notated {
        let latex = if wants_latex { Passage::from(&input.document).latex() } else { String::new() };
        Notated { text: format!("{}\n", input.document.source.text.trim()), latex, notes: vec![] }
    }
}

pub struct Notator<'a> {
    pub script: &'a Script,
    pub aim: Aim,
    pub wants_latex: bool,
    /// What the user has assumed.
    pub known: &'a Formula,
    /// The input, if it was written in notation.
    pub original: Option<&'a Notation>,
    pub context: Context,
}

impl Notator<'_> {
    /// The block with `formula` in place of its own. An assertion that the block keeps as text is translated too, if the
    /// notation can express it in at most `longest` bytes for the whole result.
    pub fn write(
        &self,
        block: &Block,
        formula: &Formula,
        steps: &[ReconstructionStep],
        longest: usize,
        budget: &Budget,
    ) -> Limited<Notated> {
        let alone = || self.transcribe(block, formula, &true.into(), steps, budget);
        if block.has_text() && formula.as_const() != Some(false) {
            let whole = self.kept_formula(block).map(|kept| self.transcribe(block, formula, &kept, steps, budget));
            return match whole.and_then(Result::ok).filter(|whole| whole.text.len() <= longest) {
                Some(whole) => Ok(whole),
                None if self.original.is_some() || formula.as_const() == Some(true) => Ok(self.as_written(block)),
                None => Ok(with_text(alone()?, "and, as written:", block)),
            };
        }
        alone()
    }

    pub fn write_solved(&self, solution: &Solution, budget: &Budget) -> Limited<Notated> {
        let store = &self.script.env.store;
        let constants: Vec<Var> = constants(self.script).map(|(_, var)| var).collect();
        let source = Transcription {
            store,
            formula: &conditions(&solution.form),
            known: self.known,
            constants: &constants,
            is_term: &|_| true,
            steps: &[],
            is_from_notation: self.original.is_some(),
        };
        let solved = SolvedPassage::of(solution, &source, budget)?;
        let text = solved.text(|number| decimal_text(number, budget).map(Option::unwrap_or_default))?;
        let latex = if self.wants_latex { solved.passage.latex() } else { String::new() };
        let lacks_points = solution.optimum.is_some_and(|optimum| !optimum.has_points);
        let note = lacks_points.then(|| "the optimal points are left out, because they take much more work".into());
        Ok(Notated { text, latex, notes: note.into_iter().collect() })
    }

    /// The input's own text, for a block that keeps every assertion as text.
    pub fn as_written(&self, block: &Block) -> Notated {
        match self.original {
            Some(original) => Notated::of_input(original, self.wants_latex),
            None if block.has_text() => with_text(Notated::default(), "as written:", block),
            None => Notated { text: "true\n".into(), latex: "\\mathrm{true}\n".into(), notes: vec![] },
        }
    }

    /// The formula of the assertions that the block keeps as text. There is none if it has a term for which a reduction
    /// has put a new variable, since one variable would then have two meanings.
    fn kept_formula(&self, block: &Block) -> Option<Formula> {
        let store = &self.script.env.store;
        let kept = block.kept_formula()?;
        let mut replaced = store.behind(|| block.formula.vars());
        replaced.retain(|var| self.aim == Aim::Reduce && !block.pinned.contains(var));
        store.behind(|| kept.vars()).iter().all(|var| replaced.binary_search(var).is_err()).then_some(kept)
    }

    fn transcribe(
        &self,
        block: &Block,
        formula: &Formula,
        kept: &Formula,
        steps: &[ReconstructionStep],
        budget: &Budget,
    ) -> Limited<Notated> {
        let store = &self.script.env.store;
        let constants: Vec<Var> = self.script.constants().collect();
        let is_reduction = self.aim == Aim::Reduce;
        // In a reduction, the formula has the constraint of each defined variable that is not pinned.
        let in_kept = store.behind(|| kept.vars());
        let is_term = |var| !is_reduction || block.pinned.contains(&var) || in_kept.binary_search(&var).is_ok();
        let formula = &formula.and(kept);
        let steps = if is_reduction { definitions(formula, steps, &constants, block) } else { vec![] };
        let is_from_notation = self.original.is_some();
        let source = Transcription {
            store,
            formula,
            known: self.known,
            constants: &constants,
            is_term: &is_term,
            steps: &steps,
            is_from_notation,
        };
        let transcript = source.run(&self.context.with(budget.clone()))?;
        let latex = if self.wants_latex { transcript.passage.latex() } else { String::new() };
        Ok(Notated { text: transcript.passage.text(), latex, notes: transcript.notes })
    }
}

/// The value of each variable that a reduction has removed, in an order in which each uses only earlier ones. A variable
/// that has vanished without a step may have any value.
fn definitions(
    formula: &Formula,
    steps: &[ReconstructionStep],
    constants: &[Var],
    block: &Block,
) -> Vec<ReconstructionStep> {
    if formula.as_const() == Some(false) {
        return vec![];
    }
    let mentioned = steps.iter().flat_map(|step| match step {
        ReconstructionStep::Real(_, dividend, divisor) => [dividend.vars(), divisor.vars()].concat(),
        ReconstructionStep::Bool(_, formula) => formula.vars(),
    });
    let mut seen = block.pinned.clone();
    seen.extend(formula.vars().into_iter().chain(steps.iter().map(ReconstructionStep::var)));
    let arbitrary = |var: Var| match var.is_bool() {
        true => ReconstructionStep::Bool(var, false.into()),
        false => ReconstructionStep::define(var, Poly::zero()),
    };
    let gone = constants.iter().copied().chain(mentioned).filter(|&var| seen.insert(var));
    gone.map(arbitrary).chain(steps.iter().rev().cloned()).collect()
}

/// Appends the commands that a block keeps as text. In LaTeX they are comments.
fn with_text(mut notated: Notated, heading: &str, block: &Block) -> Notated {
    let commands: String = block.kept_commands().iter().map(|command| format!("  {command}\n")).collect();
    let text = format!("{heading}\n{commands}");
    notated.latex.extend(text.lines().map(|line| format!("% {line}\n")));
    notated.text += &text;
    notated.notes.push("some assertions are listed in SMT-LIB, so wlog cannot read this text back".into());
    notated
}
