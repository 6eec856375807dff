//! Translates the notation of solved forms to SMT-LIB for z3. It shares nothing with wlog's reader.
//!
//! A radical or numbered root becomes a variable that its relation binds, so a relation with an undefined term is false.

struct Translator {
    /// The tokens that are left, the next one last.
    tokens: Vec<String>,
    /// The variables and the conditions that the terms of the current relation need.
    bound: Vec<String>,
    conditions: Vec<String>,
}

const RELATIONS: [&str; 6] = ["<", "<=", "=", "!=", ">=", ">"];

impl Translator {
    fn next(&mut self) -> String {
        self.tokens.pop().expect("a token")
    }

    fn take(&mut self, options: &[&str]) -> Option<String> {
        self.tokens.pop_if(|token| options.contains(&token.as_str()))
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.next(), token);
    }

    fn fresh(&mut self) -> String {
        self.bound.push(format!("r.{}.{}", self.tokens.len(), self.bound.len()));
        self.bound.last().unwrap().clone()
    }

    fn chain(&mut self, operators: &[&str], operand: fn(&mut Translator) -> String) -> String {
        let mut left = operand(self);
        while let Some(operator) = self.take(operators) {
            let right = operand(self);
            self.conditions.extend((operator == "/").then(|| format!("(distinct {right} 0.0)")));
            left = format!("({operator} {left} {right})");
        }
        left
    }

    fn formula(&mut self) -> String {
        self.chain(&["or"], |own| own.chain(&["and"], Translator::relation))
    }

    fn relation(&mut self) -> String {
        if self.take(&["not"]).is_some() {
            return format!("(not {})", self.relation());
        }
        let mut left = self.sum();
        let mut parts = vec![];
        while let Some(relation) = self.take(&RELATIONS) {
            let right = self.sum();
            parts.push(format!("({} {left} {right})", relation.replace("!=", "distinct")));
            left = right;
        }
        if parts.is_empty() {
            return left;
        }
        let body = format!("(and {} {})", std::mem::take(&mut self.conditions).join(" "), parts.join(" "));
        let bound: String = self.bound.drain(..).map(|name| format!("({name} Real)")).collect();
        if bound.is_empty() { body } else { format!("(exists ({bound}) {body})") }
    }

    fn sum(&mut self) -> String {
        self.chain(&["+", "-"], |own| own.chain(&["*", "/"], Translator::power))
    }

    fn power(&mut self) -> String {
        if self.take(&["-"]).is_some() {
            return format!("(- {})", self.power());
        }
        let base = self.word();
        let Some(_) = self.take(&["^"]) else { return base };
        format!("(* 1.0{})", format!(" {base}").repeat(self.next().parse().unwrap()))
    }

    fn word(&mut self) -> String {
        let token = self.next();
        if token.parse::<u128>().is_ok() {
            return format!("{token}.0");
        }
        if token != "(" && self.take(&["("]).is_none() {
            return token;
        }
        let argument = self.formula();
        let value = match token.as_str() {
            "(" => argument,
            "abs" => format!("(ite (< {argument} 0.0) (- {argument}) {argument})"),
            "sqrt" => {
                let root = self.fresh();
                self.conditions.push(format!("(>= {root} 0.0) (= (* {root} {root}) {argument})"));
                root
            }
            "root" => self.numbered_root(&argument),
            other => panic!("{other} is not part of a solved form"),
        };
        self.expect(")");
        value
    }

    fn numbered_root(&mut self, poly: &str) -> String {
        let [_, var, _, number] = [(); 4].map(|()| self.next());
        let roots: Vec<String> = (0..number.parse().unwrap()).map(|_| self.fresh()).collect();
        let is_root = |value: &str| format!("(let (({var} {value})) (= {poly} 0.0))");
        let last = roots.last().unwrap();
        let listed: String = roots.iter().map(|root| format!("(= other {root})")).collect();
        self.conditions.extend(roots.iter().map(|root| is_root(root)));
        self.conditions.extend(roots.windows(2).map(|pair| format!("(< {} {})", pair[0], pair[1])));
        self.conditions
            .push(format!("(forall ((other Real)) (or (> other {last}) (not {}) {listed}))", is_root("other")));
        last.clone()
    }
}

/// The formula as a term of SMT-LIB. Comments are dropped.
pub fn smtlib(text: &str) -> String {
    let mut spaced: String = text.lines().map(|line| format!("{} ", line.split('#').next().unwrap())).collect();
    for symbol in ["(", ")", ",", "+", "-", "*", "/", "^"] {
        spaced = spaced.replace(symbol, &format!(" {symbol} "));
    }
    let tokens = spaced.split_whitespace().rev().map(String::from).collect();
    let mut translator = Translator { tokens, bound: vec![], conditions: vec![] };
    let formula = translator.formula();
    assert!(translator.tokens.is_empty(), "not all is read of {text}");
    formula
}
