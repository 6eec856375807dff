//! Seeded random scripts. `WLOG_SEED` picks other ones, for longer runs.

pub struct Random {
    pub rng: fastrand::Rng,
    /// The real variables in scope.
    pub vars: Vec<String>,
    pub degree: usize,
    /// Whether to use Booleans, `ite`, `let`, `xor` and division.
    pub is_rich: bool,
    /// Polynomials to reuse, so that atoms interact.
    pub pool: Vec<String>,
}

pub fn number(n: i32) -> String {
    if n < 0 { format!("(- {})", -n) } else { n.to_string() }
}

pub fn script(vars: &[String], assertions: &[String]) -> String {
    let declarations = vars
        .iter()
        .map(|var| format!("(declare-fun {var} () {})\n", if var.starts_with('b') { "Bool" } else { "Real" }));
    declarations.chain(assertions.iter().map(|assertion| format!("(assert {assertion})\n"))).collect::<String>()
        + "(check-sat)\n"
}

impl Random {
    pub fn new(seed: u64, vars: usize, degree: usize) -> Random {
        let offset: u64 = std::env::var("WLOG_SEED").map_or(0, |seed| seed.parse().unwrap());
        let vars = (0..vars).map(|at| format!("x{at}")).collect();
        Random { rng: fastrand::Rng::with_seed(seed + 1000 * offset), vars, degree, is_rich: false, pool: vec![] }
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    pub fn coefficient(&mut self) -> String {
        number(self.pick(&[1, 1, -1, -1, 2, -2, 3]))
    }

    /// A sum of products of these terms.
    pub fn poly_over(&mut self, terms: &[String], degree: usize) -> String {
        let products = (0..self.rng.usize(1..4)).map(|_| {
            let factors: Vec<String> = (0..self.rng.usize(1..=degree)).map(|_| self.pick(terms)).collect();
            format!("(* {} {})", self.coefficient(), factors.join(" "))
        });
        let products = products.collect::<Vec<_>>().join(" ");
        format!("(+ {products} {})", number(self.rng.i32(-5..6) / 2))
    }

    fn term(&mut self) -> String {
        let (vars, pool) = (self.vars.clone(), self.pool.clone());
        let term = match self.rng.u8(..if self.is_rich { 14 } else { 12 }) {
            0 | 1 => self.pick(&vars),
            // Parallel, coincident and concurrent hyperplanes.
            2 | 3 if !pool.is_empty() => {
                format!("(+ (* {} {}) {})", self.coefficient(), self.pick(&pool), self.rng.u8(..2))
            }
            4 | 5 if !pool.is_empty() => {
                format!("(+ {} (* {} {}))", self.pick(&pool), self.coefficient(), self.pick(&pool))
            }
            6 if self.degree > 1 => {
                let [a, b] = [(); 2].map(|()| self.poly_over(&vars, 1));
                self.pool.push(a.clone());
                if self.rng.bool() { format!("(* {a} {b})") } else { format!("(* {a} {a} {})", self.pick(&vars)) }
            }
            12 => return format!("(ite {} {} {})", self.atom(), self.term(), self.poly_over(&vars, 1)),
            13 => return format!("(/ {} {})", self.pick(&vars), self.poly_over(&vars, 1)),
            _ => self.poly_over(&vars, self.degree),
        };
        if term.len() < 80 {
            self.pool.push(term.clone());
        }
        term
    }

    pub fn relation(&mut self, term: &str) -> String {
        format!("({} {term} 0)", self.pick(&["<", "<=", ">", ">=", "<", "<=", ">", ">=", "=", "distinct"]))
    }

    pub fn atom(&mut self) -> String {
        if self.is_rich && self.rng.u8(..6) == 0 {
            return self.pick(&["b0", "b1", "(not b0)"]).into();
        }
        let term = self.term();
        self.relation(&term)
    }

    /// A formula with up to so many quantifiers on each path.
    pub fn formula(&mut self, depth: usize, quantifiers: usize) -> String {
        if quantifiers > 0 && self.rng.usize(..depth + 1) < quantifiers {
            let (scope, pool) = (self.vars.len(), self.pool.clone());
            let names: Vec<String> = (scope..scope + self.pick(&[1, 1, 2])).map(|at| format!("y{at}")).collect();
            let mut binders: String = names.iter().map(|name| format!("({name} Real)")).collect();
            binders += if self.is_rich && self.rng.u8(..3) == 0 { "(b1 Bool)" } else { "" };
            self.vars.extend(names.iter().chain(&names).cloned());
            let body = self.formula(depth, quantifiers - 1);
            self.vars.truncate(scope);
            self.pool = pool;
            return format!("({} ({binders}) {body})", self.pick(&["exists", "forall"]));
        }
        if depth == 0 || self.rng.u8(..6) == 0 {
            return self.atom();
        }
        let parts: Vec<String> = (0..self.pick(&[2, 2, 3])).map(|_| self.formula(depth - 1, quantifiers)).collect();
        match self.rng.u8(..if self.is_rich { 9 } else { 6 }) {
            6 => format!("({} {})", self.pick(&["xor", "=", "=>"]), parts.join(" ")),
            7 => format!("(let ((c {})) (ite c {} (not (or c {}))))", parts[0], parts[1], self.atom()),
            8 => format!("(not (or {}))", parts.join(" ")),
            kind => format!("({} {})", if kind % 2 == 0 { "and" } else { "or" }, parts.join(" ")),
        }
    }

    pub fn scripts(&mut self, count: usize, conjuncts: usize, depth: usize, quantifiers: usize) -> Vec<String> {
        let booleans = ["b0", "b1"].into_iter().filter(|_| self.is_rich).map(String::from);
        let declared: Vec<String> = self.vars.iter().cloned().chain(booleans).collect();
        let one = |_| {
            self.pool.clear();
            let assertions: Vec<String> = (0..self.rng.usize(1..=conjuncts))
                .map(|at| self.formula(depth.saturating_sub(at), quantifiers))
                .collect();
            script(&declared, &assertions)
        };
        (0..count).map(one).collect()
    }
}
