//! The options in force, from the solver's flags and from the script, under one name each.

use rustc_hash::FxHashMap;
use std::time::Duration;

/// The solvers' other names for standard options.
const SYNONYMS: [(&str, &str); 6] = [
    (":rlimit-per", ":reproducible-resource-limit"),
    (":global-decls", ":global-declarations"),
    (":unsat-core", ":produce-unsat-cores"),
    (":proof", ":produce-proofs"),
    (":model", ":produce-models"),
    (":dump-unsat-core", ":dump-unsat-cores"),
];
/// Options that turn another on.
const IMPLIED: [(&str, &str); 2] =
    [(":smtlib2-compliant", ":print-success"), (":dump-unsat-cores", ":produce-unsat-cores")];
/// The options that limit work. Their unit is the solver's, or wlog's if there is no solver.
pub const EFFORTS: [&str; 2] = [":rlimit", ":reproducible-resource-limit"];
/// The digits that z3 prints unless it is told otherwise.
const DECIMALS: u32 = 10;

#[derive(Default)]
pub struct Settings {
    from_flags: FxHashMap<String, String>,
    /// The values as written.
    current: FxHashMap<String, String>,
}

/// The one name under which an option is stored. z3 accepts capitals, and `_` for `-`.
pub fn canonical(option: &str) -> String {
    let option = option.to_ascii_lowercase().replace('_', "-");
    SYNONYMS.iter().find(|(other, _)| *other == option).map_or(option, |(_, name)| name.to_string())
}

impl Settings {
    pub fn new(flags: &[(String, String)]) -> Settings {
        let mut settings = Settings::default();
        flags.iter().for_each(|(option, value)| settings.set(option, value));
        settings.from_flags = settings.current.clone();
        settings
    }

    pub fn set(&mut self, option: &str, value: &str) {
        let option = canonical(option);
        if let Some((_, implied)) = IMPLIED.iter().find(|(cause, _)| *cause == option && value == "true") {
            self.current.insert(implied.to_string(), value.into());
        }
        // Each of z3's parameters makes it read them all again, and so turns `success` back on.
        let is_parameter = option.contains('.') || matches!(&*option, ":timeout" | ":rlimit");
        if is_parameter && self.is_set(":smtlib2-compliant") {
            self.current.insert(":print-success".into(), "true".into());
        }
        self.current.insert(option, value.into());
    }

    pub fn get(&self, option: &str) -> Option<&str> {
        debug_assert_eq!(option, canonical(option));
        self.current.get(option).map(String::as_str)
    }

    pub fn is_set(&self, option: &str) -> bool {
        self.get(option) == Some("true")
    }

    /// Restores the values from the command line, except for the options in `kept`.
    pub fn reset(&mut self, kept: &[&str]) {
        self.current.retain(|option, _| kept.contains(&option.as_str()));
        self.current.extend(self.from_flags.clone());
    }

    /// The time limit that one option puts on each check.
    pub fn limit_of(&self, option: &str) -> Option<Duration> {
        let milliseconds = self.get(option)?.parse::<u32>().ok().filter(|&limit| limit > 0 && limit < u32::MAX)?;
        Some(Duration::from_millis(milliseconds.into()))
    }

    /// The least time limit that any option puts on each check.
    pub fn limit(&self) -> Option<Duration> {
        [":timeout", ":tlimit-per", ":tlimit"].into_iter().filter_map(|option| self.limit_of(option)).min()
    }

    /// The least limit of work that an option puts on each check.
    pub fn effort(&self) -> Option<u64> {
        EFFORTS.into_iter().filter_map(|option| self.get(option)?.parse().ok()).filter(|&units| units > 0).min()
    }

    pub fn seed(&self) -> Option<u64> {
        self.get(":random-seed")?.parse().ok()
    }

    /// The digits after the point, if values are to be printed as decimals.
    pub fn decimals(&self) -> Option<u32> {
        let digits = self.get(":pp.decimal-precision").and_then(|digits| digits.parse().ok());
        self.is_set(":pp.decimal").then(|| digits.unwrap_or(DECIMALS))
    }

    /// Whether an option changes how the solver prints models, in a way that wlog does not follow.
    pub fn has_foreign_style(&self) -> bool {
        const PREFIXES: [&str; 5] = [":pp.", ":model.", ":model-", ":dag-thresh", ":expr-depth"];
        let mut options = self.current.keys().filter(|option| !option.starts_with(":pp.decimal"));
        options.any(|option| PREFIXES.iter().any(|prefix| option.starts_with(prefix)))
    }
}
