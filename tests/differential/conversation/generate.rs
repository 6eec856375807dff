//! Random conversations: flags, options, scopes, foreign terms, questions and mistakes.

use fastrand::Rng;

#[derive(Clone)]
pub struct Conversation {
    pub solver: &'static str,
    pub flags: Vec<&'static str>,
    pub commands: Vec<String>,
    pub is_piped: bool,
    /// Whether the solver behind the stand-in is slow at checks, so that wlog wins also where the solver runs.
    pub is_slowed: bool,
}

const REALS: [&str; 3] = ["x", "y", "|z z|"];
const OPTIONS: [&str; 7] = [
    ":print-success true",
    ":produce-unsat-cores true",
    ":produce-unsat-cores true",
    ":produce-unsat-assumptions true",
    ":produce-assignments true",
    ":global-declarations true",
    ":random-seed 3",
];
const Z3_OPTIONS: [&str; 8] = [
    ":pp.decimal true",
    ":pp.decimal_precision 4",
    ":timeout 5000",
    ":print-success false",
    ":produce-models false",
    ":model.completion true",
    ":regular-output-channel \"stdout\"",
    ":no-such-option 1",
];
const Z3_FLAGS: [&str; 9] = [
    "-st",
    "-model",
    "-T:30",
    "-nw",
    "dump_models=true",
    "smtlib2_compliant=true",
    "pp.decimal=true",
    "unsat_core=true",
    "smt.arith.solver=6",
];
const CVC5_FLAGS: [&str; 6] =
    ["--stats", "--print-success", "--dump-models", "--dump-unsat-cores", "--simplification=none", "--tlimit=30000"];
const FOREIGN: [&str; 4] = [
    "(declare-const n Int)",
    "(declare-fun f (Real) Real)",
    "(declare-const v (_ BitVec 4))",
    "(declare-const a (Array Int Real))",
];
const ODDITIES: [&str; 8] = [
    "(declare-datatypes ((Colour 0)) (((red) (green))))",
    "(define-fun implies ((s Bool) (t Bool)) Bool (and s t))",
    "(define-fun sq ((t Real)) Real (* t t))",
    "(set-info :source |two\nlines|)",
    "(set-info :status sat)",
    "(reset-assertions)",
    "(push 2)",
    "(declare-sort U 0)",
];
const MISTAKES: [&str; 13] = [
    "(assert (> nothing 0))",
    "(assert (+ x 1.0))",
    "(assert (> x 1.0) p)",
    "(pop 9)",
    "(pop 1 junk)",
    "(declare-const x Real)",
    "(declare-const x Bool)",
    "(frobnicate x)",
    "stray",
    ")",
    "(declare-const a,b Real) (assert (< a,b x a,b))",
    "(assert #| ) |# (> x 0.5))",
    "(set-logic QF_NRA)",
];
const QUESTIONS: [&str; 14] = [
    "(get-model)",
    "(get-model)",
    "(get-value (x y))",
    "(get-value (p (+ x 1.0)))",
    "(get-unsat-core)",
    "(get-unsat-core)",
    "(get-unsat-assumptions)",
    "(get-assignment)",
    "(get-info :reason-unknown)",
    "(get-info :all-statistics)",
    "(get-info :assertion-stack-levels)",
    "(get-option :print-success)",
    "(get-proof)",
    "(echo \"a \"\"b\"\"\")",
];

struct Writer {
    rng: Rng,
    is_z3: bool,
    has_foreign: bool,
    has_products: bool,
    depth: usize,
    names: usize,
    commands: Vec<String>,
}

impl Writer {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn sometimes(&mut self, one_in: u8) -> bool {
        self.rng.u8(..one_in) == 0
    }

    fn say(&mut self, command: impl Into<String>) {
        self.commands.push(command.into());
    }

    fn say_one_of(&mut self, commands: &[&'static str]) {
        let command = self.pick(commands);
        self.say(command);
    }

    fn real(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 4 } else { 11 }) {
            0 => format!("{}.0", self.rng.u8(..4)),
            4 | 5 => format!("({} {} {})", self.pick(&["+", "-"]), self.real(depth - 1), self.real(depth - 1)),
            6 => format!("(* 3.0 {})", self.real(depth - 1)),
            7 if self.has_products => format!("(* {} {})", self.real(0), self.real(0)),
            8 if self.has_foreign => format!("(f {})", self.real(depth - 1)),
            9 if self.has_foreign => self.pick(&["(to_real n)", "(select a n)", "(select a 1)"]).into(),
            10 => format!("(ite p {} {})", self.real(depth - 1), self.real(0)),
            _ => self.pick(&REALS).into(),
        }
    }

    fn formula(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 7 } else { 12 }) {
            0 => self.pick(&["p", "q", "(not p)"]).into(),
            1 if self.has_foreign => self.pick(&["(bvult v #x3)", "(= v #x7)", "(> (* 2 n) 1)", "(< n 1)"]).into(),
            7 | 8 => format!("({} {} {})", self.pick(&["or", "and", "=>"]), self.formula(depth - 1), self.formula(0)),
            9 if self.is_z3 => format!("(implies {} {})", self.formula(depth - 1), self.formula(0)),
            10 if self.is_z3 && self.has_foreign => "(forall ((w Real)) (>= (f w) 1.0))".into(),
            _ => format!("({} {} {})", self.pick(&["<", "<=", ">", ">=", "="]), self.real(2), self.real(1)),
        }
    }

    fn begin(&mut self) {
        for _ in 0..self.rng.u8(..4) {
            let options = if self.is_z3 && self.sometimes(3) { &Z3_OPTIONS[..] } else { &OPTIONS };
            let option = self.pick(options);
            self.say(format!("(set-option {option})"));
        }
        let logic = self.pick(&["", "ALL", "ALL", "QF_NRA", "QF_NRA", "QF_LRA"]);
        self.has_foreign = !logic.starts_with("QF") && !self.sometimes(3);
        self.has_products = logic != "QF_LRA" && !self.sometimes(2) || self.is_z3 && self.sometimes(4);
        self.depth = 0;
        if !logic.is_empty() {
            self.say(format!("(set-logic {logic})"));
        }
        REALS.iter().for_each(|name| self.say(format!("(declare-const {name} Real)")));
        self.say("(declare-fun p () Bool)");
        self.say("(declare-fun q () Bool)");
        if self.has_foreign {
            FOREIGN.iter().for_each(|declaration| self.say(*declaration));
        }
    }

    fn check(&mut self) {
        let plain = "(check-sat)";
        self.say_one_of(&[plain, plain, plain, "(check-sat-assuming (p (not q)))", "(check-sat-assuming (q))"]);
        for _ in 0..self.rng.u8(..3) {
            // cvc5 exits at most questions that it cannot answer.
            let questions = if self.is_z3 || self.sometimes(2) { &QUESTIONS[..] } else { &QUESTIONS[..4] };
            self.say_one_of(questions);
        }
    }

    fn step(&mut self) {
        match self.rng.u8(..40) {
            0..=9 => {
                let formula = self.formula(2);
                self.say(format!("(assert {formula})"));
            }
            10..=19 => {
                let formula = self.formula(1);
                self.names += 1;
                self.say(format!("(assert (! {formula} :named n{}))", self.names));
            }
            20..=22 => {
                self.depth += 1;
                self.say("(push 1)");
            }
            23..=25 if self.depth > 0 => {
                self.depth -= 1;
                self.say("(pop 1)");
            }
            26 | 27 => self.say_one_of(&ODDITIES),
            28 | 29 if self.is_z3 || self.sometimes(6) => self.say_one_of(&MISTAKES[..if self.is_z3 { 13 } else { 5 }]),
            30 if self.sometimes(2) => {
                self.say("(reset)");
                self.begin();
            }
            31 if self.is_z3 => self.say_one_of(&["(assert-soft q)", "(simplify (+ x x))", "(get-info :name)"]),
            _ => self.check(),
        }
    }
}

impl Conversation {
    /// It depends only on the seed and its number.
    pub fn new(seed: u64, number: u64) -> Conversation {
        let rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ number);
        let is_z3 = number % 3 != 2;
        let mut writer =
            Writer { rng, is_z3, has_foreign: false, has_products: false, depth: 0, names: 0, commands: vec![] };
        // The stand-in for cvc5 is lenient where the last two flags are missing.
        let mut flags = if is_z3 { vec!["-t:1000"] } else { vec!["--tlimit-per=1000", "-i", "-m"] };
        for _ in 0..writer.rng.u8(..5).saturating_sub(2) {
            flags.push(writer.pick(if is_z3 { &Z3_FLAGS } else { &CVC5_FLAGS }));
        }
        writer.begin();
        (0..writer.rng.u8(2..20)).for_each(|_| writer.step());
        writer.check();
        if writer.sometimes(3) {
            writer.say("(exit)");
        }
        Conversation {
            solver: if is_z3 { "z3" } else { "cvc5" },
            flags,
            is_piped: writer.sometimes(2),
            is_slowed: writer.sometimes(2),
            commands: writer.commands,
        }
    }
}
