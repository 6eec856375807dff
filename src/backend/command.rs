//! From what the user calls a solver to the arguments that make it read SMT-LIB on standard input.

use crate::smtlib::Dialect;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

#[derive(Clone, Debug)]
pub struct Solver {
    pub program: String,
    pub arguments: Vec<String>,
    pub dialect: Dialect,
    pub is_z3: bool,
    /// The flag that allows `push` and several checks, if the solver needs one and the user gave none.
    pub incremental_flag: Option<&'static str>,
}

impl Solver {
    /// Takes a name, a path, or a command line with quotes as in a shell. No shell ever runs it.
    pub fn parse(command: &str) -> Option<Solver> {
        let mut words =
            if Path::new(command).is_file() { vec![command.into()] } else { shlex::split(command)? }.into_iter();
        let (program, mut arguments): (String, Vec<String>) = (words.next()?, words.collect());
        let name = Path::new(&program).file_name()?.to_string_lossy().to_lowercase();
        let lacks = |flags: &[&str]| {
            !arguments.iter().any(|given| flags.iter().any(|flag| given.split('=').next() == Some(flag)))
        };
        let is = |known: &str| {
            name.strip_prefix(known).is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphanumeric()))
        };
        let incremental = lacks(&["--incremental", "-i", "--no-incremental"]).then_some("--incremental");
        let (dialect, needed, incremental_flag) = match () {
            _ if is("z3") => (Dialect::Z3, lacks(&["-in"]).then_some("-in"), None),
            _ if is("cvc5") || is("cvc4") => {
                (Dialect::Cvc5, lacks(&["--lang", "-L"]).then_some("--lang=smt2"), incremental)
            }
            _ if is("yices-smt2") || is("yices_smt2") => (Dialect::Yices, None, incremental),
            _ => (Dialect::Z3, None, None),
        };
        arguments.extend(needed.map(String::from));
        Some(Solver { is_z3: is("z3"), program, arguments, dialect, incremental_flag })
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
