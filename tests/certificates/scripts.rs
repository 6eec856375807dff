//! Random scripts whose arithmetic is trivial, so that the verdict depends only on how tokens, names and scopes are read.
//!
//! The generator follows the scopes of the standard, so most scripts are well formed. Now and then it uses a name that is
//! out of scope, or a spelling that only one solver accepts.

use fastrand::Rng;

const NAMES: [&str; 14] =
    ["a", "b", "c", "p", "p:named", "a b", "-1", "-2.5", "-1a", "implies", "iff", "x;y", "(assert false)", ":named"];
const SEPARATORS: [&str; 7] = ["\n", "\t", "\r\n", " ; (assert false) |\n", ";\"\n", "  ", ";\r"];
const REMARKS: [&str; 5] = [
    "(set-info :source |(assert false)\n;|)",
    "(set-info :notes \"a \"\" (assert false) ; \\\")",
    "; (pop 1)\n",
    "; note\r(assert false)\n",
    ";\0\n",
];

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Bool,
    Real,
    /// A function from two Booleans to a Boolean.
    Connective,
}

pub struct Generator<'a> {
    random: &'a mut Rng,
    /// The names in scope, each with the number of levels that were pushed before it.
    globals: Vec<(&'static str, Sort, usize)>,
    locals: Vec<(&'static str, Sort)>,
    /// The name that is being defined, which no term inside the definition may take.
    defining: Option<&'static str>,
    level: usize,
    are_declarations_global: bool,
    /// Whether the script may use `-1` as a number, `implies` as an operator, and other extensions of z3.
    is_lax: bool,
}

impl Generator<'_> {
    pub fn script(random: &mut Rng) -> String {
        let is_lax = random.u8(..3) == 0;
        let mut generator = Generator {
            random,
            globals: vec![],
            locals: vec![],
            defining: None,
            level: 0,
            are_declarations_global: false,
            is_lax,
        };
        let mut script = generator.start();
        for _ in 0..generator.random.usize(3..12) {
            script += &generator.command();
            script += generator.pick(&["", "\n"]);
        }
        script + "(check-sat)\n"
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.random.usize(..count) == 0
    }

    /// A list whose items are separated in various ways, or not at all where the next token ends the one before.
    fn list(&mut self, items: &[&str]) -> String {
        let mut text = String::from("(");
        for item in items {
            let needs_none = text.ends_with(['(', ')', '|']) || item.starts_with(['(', '|', ':']);
            text += match self.random.u8(..24) {
                0..12 if needs_none => "",
                23 => self.pick(&SEPARATORS),
                _ => " ",
            };
            text += item;
        }
        text + ")"
    }

    fn spelt(&mut self, name: &str) -> String {
        let needs_bars = name.contains([':', ' ', ';']);
        if needs_bars || self.one_in(if name.starts_with('-') { 2 } else { 5 }) {
            format!("|{name}|")
        } else {
            name.into()
        }
    }

    fn unused_name(&mut self) -> Option<&'static str> {
        let name = self.pick(&NAMES);
        let is_taken = self.globals.iter().any(|own| own.0 == name) || self.defining == Some(name);
        (!is_taken).then_some(name)
    }

    fn visible(&mut self, sort: Sort) -> Option<String> {
        let sort_of = |name: &str| {
            let local = self.locals.iter().rev().find(|own| own.0 == name).map(|own| own.1);
            local.or(self.globals.iter().find(|own| own.0 == name).map(|own| own.1))
        };
        let names: Vec<&str> = NAMES.into_iter().filter(|name| sort_of(name) == Some(sort)).collect();
        let name = if self.is_lax && self.one_in(25) { self.pick(&NAMES) } else { self.random.choice(names)? };
        Some(self.spelt(name))
    }

    fn leaf(&mut self, sort: Sort) -> String {
        let constant = match sort {
            Sort::Real if self.is_lax => self.pick(&["-1", "-2.5", "1.", "0.0"]),
            Sort::Real => self.pick(&["0.0", "1.0", "(- 2.0)"]),
            _ => self.pick(&["true", "true", "false", "|true|", "|false|"]),
        };
        self.visible(sort).filter(|_| !self.one_in(6)).unwrap_or(constant.into())
    }

    fn application(&mut self, operator: &str, sort: Sort, depth: usize) -> String {
        let [left, right] = [(); 2].map(|()| self.term(sort, depth));
        self.list(&[operator, &left, &right])
    }

    fn term(&mut self, sort: Sort, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(sort) };
        match (self.random.u8(..12), sort) {
            (0 | 1, _) => {
                let (name, inner) = (self.pick(&NAMES), self.pick(&[Sort::Bool, Sort::Real]));
                let [spelling, value] = [self.spelt(name), self.term(inner, depth)];
                let pair = self.list(&[&spelling, &value]);
                self.locals.push((name, inner));
                let body = self.term(sort, depth);
                self.locals.pop();
                self.list(&["let", &format!("({pair})"), &body])
            }
            // cvc5 takes no label under a binder.
            (2..5, _) if self.locals.is_empty() => {
                let term = self.term(sort, depth);
                let Some(name) = self.unused_name() else { return term };
                self.globals.push((name, sort, self.level));
                let spelling = self.spelt(name);
                self.list(&["!", &term, ":named", &spelling])
            }
            (5, Sort::Real) => self.application("+", Sort::Real, depth),
            // The checker leaves out an assertion with such a term, and wlog does not take the term apart.
            (5, Sort::Bool) => {
                let term = self.term(sort, depth);
                self.list(&["and", "(= #b0 #b0)", &term])
            }
            (6 | 7, Sort::Bool) => {
                let relation = self.pick(&["<", "<=", "|>=|", "distinct"]);
                self.application(relation, Sort::Real, depth)
            }
            (8..11, Sort::Bool) => {
                let known =
                    if self.is_lax { &["implies", "iff", "|iff|", "or"][..] } else { &["=>", "=", "|or|", "and"] };
                let operator = self.visible(Sort::Connective).unwrap_or(self.pick(known).into());
                self.application(&operator, Sort::Bool, depth)
            }
            _ => self.leaf(sort),
        }
    }

    fn start(&mut self) -> String {
        self.are_declarations_global = self.one_in(3);
        let is_quoted = self.is_lax && self.one_in(2);
        let option = match self.are_declarations_global {
            true if is_quoted => "(set-option :global-declarations |true|)",
            true => "(set-option :global-declarations true)",
            false => "",
        };
        let logic = if self.is_lax && self.one_in(2) { "" } else { "(set-logic ALL)" };
        format!("{}{option}{logic}", self.pick(&["", "", "", ";\0\n"]))
    }

    fn introduction(&mut self, name: &'static str) -> String {
        let sort = self.pick(&[Sort::Bool, Sort::Real, Sort::Real, Sort::Connective]);
        let sort_name = if sort == Sort::Real { self.pick(&["Real", "|Real|"]) } else { "Bool" };
        let spelling = self.spelt(name);
        self.defining = Some(name);
        let command = if sort == Sort::Connective {
            self.locals = vec![("a", Sort::Bool), ("iff", Sort::Bool)];
            let body = self.term(Sort::Bool, 1);
            self.locals.clear();
            self.list(&["define-fun", &spelling, "((a Bool) (iff Bool))", "Bool", &body])
        } else if self.one_in(3) {
            self.list(&["declare-const", &spelling, sort_name])
        } else {
            let body = self.term(sort, 1);
            self.list(&["define-fun", &spelling, "()", sort_name, &body])
        };
        self.defining = None;
        self.globals.push((name, sort, self.level));
        command
    }

    fn command(&mut self) -> String {
        match self.random.u8(..24) {
            0..7 => self.unused_name().map(|name| self.introduction(name)).unwrap_or_default(),
            7..13 => {
                let (head, term) =
                    (if self.is_lax && self.one_in(8) { "|assert|" } else { "assert" }, self.term(Sort::Bool, 3));
                self.list(&[head, &term])
            }
            13 | 14 => {
                let [first, second] = [2, 1].map(|depth| self.term(Sort::Bool, depth));
                format!("(check-sat-assuming {})", self.list(&[&first, &second]))
            }
            15..18 if self.level > 0 => {
                let count = self.random.usize(1..=self.level);
                self.level -= count;
                self.globals.retain(|own| self.are_declarations_global || own.2 <= self.level);
                format!("({} {count})", if self.is_lax && self.one_in(4) { "|pop|" } else { "pop" })
            }
            15..20 => {
                let count = self.random.usize(..3);
                self.level += count;
                format!("(push {count})")
            }
            20 => {
                self.level = 0;
                self.globals.retain(|_| self.are_declarations_global);
                "(reset-assertions)".into()
            }
            21 if self.one_in(2) => {
                self.level = 0;
                self.globals.clear();
                format!("(reset){}", self.start())
            }
            21 | 22 => "(check-sat)".into(),
            _ => self.pick(&REMARKS).into(),
        }
    }
}
