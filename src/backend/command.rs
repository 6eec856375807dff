//! Turns the user's name for a solver into a command line that reads SMT-LIB on standard input.

use crate::smtlib::Dialect;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// The solvers whose flags and replies wlog knows.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Z3,
    Cvc5,
    Yices,
    Other,
}

#[derive(Clone, Debug)]
pub struct Solver {
    pub program: String,
    pub arguments: Vec<String>,
    pub kind: Kind,
    /// Whether wlog is a stand-in for this solver, and so imitates its output and exit status.
    pub is_imitated: bool,
    /// The flag that allows `push` and several checks, if the solver needs one and the user gave none.
    pub incremental_flag: Option<&'static str>,
}

impl Solver {
    /// Takes a name, a path, or a command line with quotes as in a shell. No shell ever runs it.
    pub fn parse(command: &str) -> Option<Solver> {
        let mut words =
            if Path::new(command).is_file() { vec![command.into()] } else { shlex::split(command)? }.into_iter();
        let program: String = words.next()?;
        let name = Path::new(&program).file_name()?.to_string_lossy().to_lowercase();
        let is = |known: &str| {
            name.strip_prefix(known).is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphanumeric()))
        };
        let kind = match () {
            _ if is("z3") => Kind::Z3,
            _ if is("cvc5") || is("cvc4") => Kind::Cvc5,
            _ if is("yices-smt2") || is("yices_smt2") => Kind::Yices,
            _ => Kind::Other,
        };
        Some(Solver::new(kind, program, words.collect()))
    }

    pub fn new(kind: Kind, program: String, mut arguments: Vec<String>) -> Solver {
        let lacks = |flags: &[&str]| {
            !arguments.iter().any(|given| flags.iter().any(|flag| given.split('=').next() == Some(flag)))
        };
        let may_need_flag = matches!(kind, Kind::Cvc5 | Kind::Yices);
        let incremental_flag =
            (may_need_flag && lacks(&["--incremental", "-i", "--no-incremental"])).then_some("--incremental");
        let needed = match kind {
            Kind::Z3 => lacks(&["-in"]).then_some("-in"),
            Kind::Cvc5 => lacks(&["--lang", "-L"]).then_some("--lang=smt2"),
            Kind::Yices | Kind::Other => None,
        };
        arguments.extend(needed.map(String::from));
        Solver { program, arguments, kind, is_imitated: false, incremental_flag }
    }

    /// The solver for a problem that wlog has written. A stand-in's flags may change the output, so only its limit on
    /// memory is kept.
    pub fn for_own_problem(&self) -> Solver {
        let arguments = self.arguments.iter().filter(|word| !self.is_imitated || word.starts_with("-memory:"));
        Solver {
            is_imitated: self.is_imitated,
            ..Solver::new(self.kind, self.program.clone(), arguments.cloned().collect())
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self.kind {
            Kind::Z3 | Kind::Other => Dialect::Z3,
            Kind::Cvc5 => Dialect::Cvc5,
            Kind::Yices => Dialect::Yices,
        }
    }

    /// Whether the program can be found, without the cost of starting it.
    pub fn exists(&self) -> bool {
        let runs =
            |path: &Path| path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0);
        if self.program.contains('/') {
            return runs(Path::new(&self.program));
        }
        std::env::var_os("PATH")
            .is_none_or(|path| std::env::split_paths(&path).any(|folder| runs(&folder.join(&self.program))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_solvers_get_the_flags_that_they_lack() {
        for (command, expected) in [
            ("z3", "z3 -in"),
            ("/opt/z3-4.12 -in -T:5", "/opt/z3-4.12 -in -T:5"),
            ("cvc5", "cvc5 --lang=smt2 --incremental"),
            ("cvc5 --lang smt2 -i", "cvc5 --lang smt2 -i"),
            ("yices-smt2", "yices-smt2 --incremental"),
            ("'my solver' $HOME ;", "my solver $HOME ;"),
            ("z3str", "z3str"),
        ] {
            let solver = Solver::parse(command).unwrap();
            let words =
                [solver.program].into_iter().chain(solver.arguments).chain(solver.incremental_flag.map(String::from));
            assert_eq!(words.collect::<Vec<_>>().join(" "), expected);
        }
        assert!(Solver::parse("").is_none() && Solver::parse("z3 'open").is_none());
    }
}
