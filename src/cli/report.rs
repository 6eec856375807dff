//! The command line of `report`.

use super::{output, print_stderr};
use crate::sweep::report::{self, Results};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Report {
    /// Files of rows that sweeps wrote
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Count gained and lost files against this configuration [default: the first solver alone]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    baseline: Option<String>,
    /// Write one self-contained HTML page with plots and sortable tables
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the merged rows as CSV, to standard output if OUT is left out
    #[arg(long, value_name = "OUT", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Write the tables as Markdown, to standard output if OUT is left out
    #[arg(long, value_name = "OUT", num_args = 0..=1, default_missing_value = "-")]
    markdown: Option<PathBuf>,
    /// Write the cactus plot as SVG
    #[arg(long, value_name = "OUT")]
    cactus: Option<PathBuf>,
}

type Form = fn(&Results) -> anyhow::Result<String>;

/// `report --csv a.jsonl b.jsonl` is an easy slip, and must not cost the rows in `a.jsonl`.
fn holds_rows(path: &Path) -> bool {
    let mut start = [0; 10];
    let mut read = || std::io::Read::read_exact(&mut std::fs::File::open(path)?, &mut start);
    path.is_file() && read().is_ok() && start == *b"{\"format\":"
}

impl Report {
    pub fn run(self) -> anyhow::Result<bool> {
        let forms: [(_, Form); 4] = [
            (&self.output, report::page),
            (&self.csv, report::csv),
            (&self.markdown, |results| Ok(report::markdown(results))),
            (&self.cactus, report::cactus),
        ];
        let forms: Vec<(&Path, Form)> =
            forms.into_iter().filter_map(|(path, form)| Some((path.as_deref()?, form))).collect();
        let is_input = |path: &Path| {
            path.canonicalize()
                .is_ok_and(|path| self.files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == path)))
        };
        for (index, &(path, _)) in forms.iter().enumerate() {
            let fault = match () {
                _ if is_input(path) || holds_rows(path) => "holds the rows of a sweep, and is not overwritten",
                _ if forms[..index].iter().any(|form| form.0 == path) => "is named for two outputs",
                _ => continue,
            };
            return Err(wlog::Error::Option(format!("{} {fault}", path.display())).into());
        }
        let results = Results::read(&self.files, self.baseline.as_deref())?;
        for (path, form) in &forms {
            output::deliver(Some(path), &form(&results)?)?;
        }
        if forms.iter().all(|form| form.0 != Path::new("-")) {
            output::deliver(None, &report::text(&results))?;
        }
        results.notes.iter().for_each(|note| print_stderr(&format!("wlog: {note}")));
        Ok(results.wrong().inspect(|words| print_stderr(&format!("WRONG ANSWER {words}"))).count() == 0)
    }
}
