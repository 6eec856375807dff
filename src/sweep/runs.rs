//! Makes the rows of one benchmark file: finds the runs that are missing, makes them, and classifies their results.

use super::config::{self, Flags};
use super::files::{self, Benchmark};
use super::prepare::{Prepared, prepare};
use super::progress::Progress;
use super::row::{Answer, Certification, Config, FORMAT, Insight, Limits, Row, Symmetry, judge};
use super::slot::Slot;
use super::store::Store;
use super::supervisor::{Ending, Job, Measured, own_executable};
use anyhow::Context;
use sha2::{Digest, Sha256};
use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// At the time limit wlog stops by itself, and has this long to report its statistics.
const GRACE: Duration = Duration::from_millis(200);
const LEAST_INSPECTION_SECONDS: f64 = 5.0;
/// A run with a certificate, together with its check, may take `CERTIFYING_FACTOR` times the limit, plus
/// `CERTIFYING_SECONDS`.
const CERTIFYING_FACTOR: f64 = 4.0;
const CERTIFYING_SECONDS: f64 = 3.0;
const VERSION_LIMITS: Limits = Limits { seconds: 10.0, memory_mib: 1 << 20, cores: 1 };

/// The script in a file. A text in mathematical notation is translated, so that every solver can read it.
fn script_of(path: &Path) -> anyhow::Result<Vec<u8>> {
    if !files::is_notation(path) {
        return Ok(std::fs::read(path)?);
    }
    Ok(wlog::Input::file(path)?.translation().unwrap_or_default().into_bytes())
}

pub fn job(program: Option<String>, arguments: impl IntoIterator<Item = impl Into<OsString>>, limits: Limits) -> Job {
    Job {
        grace: if program.is_none() { GRACE } else { Duration::ZERO },
        program,
        arguments: arguments.into_iter().map(Into::into).collect(),
        limit: Duration::from_secs_f64(limits.seconds),
        memory_kib: limits.memory_mib << 10,
        checks: 0,
    }
}

/// The result of a run on a script with `checks` checks, and the cause if the run failed.
fn outcome(run: &Measured, checks: usize, limits: Limits) -> (Answer, Option<String>) {
    let (answers, said) = (&run.transcript.checks, &run.transcript);
    let failure =
        |words: String| Some(said.complaint.as_ref().map_or(words.clone(), |more| format!("{words}: {more}")));
    match (run.ending, answers.last()) {
        (Ending::Memout, _) => (Answer::Memout, None),
        (Ending::Timeout, _) => (Answer::Timeout, None),
        _ if run.wall.as_secs_f64() >= limits.seconds => (Answer::Timeout, None),
        (Ending::Signal(signal), _) => (Answer::Crash, failure(format!("signal {signal}"))),
        (_, Some(&last)) if answers.len() == checks && answers.iter().all(|answer| answer.is_decided()) => (last, None),
        _ if said.error.is_some() => (Answer::Error, said.error.clone()),
        (Ending::Exit(code @ 1..), _) => (Answer::Error, failure(format!("exit status {code}"))),
        _ if checks == 0 => (Answer::Error, failure("the script has no check".into())),
        _ if answers.len() < checks => (Answer::Error, failure("no answer".into())),
        _ => (Answer::Unknown, None),
    }
}

fn microseconds(limits: Limits) -> String {
    format!("{:.0}", limits.seconds * 1e6)
}

fn record<T: serde::de::DeserializeOwned + Default>(run: &Measured) -> T {
    run.transcript.record.as_ref().and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
}

/// Asks each solver for its version, which also finds a missing one before any row is written.
pub fn ask_versions(configs: &mut [Config]) -> anyhow::Result<()> {
    let mut slot = Slot::new()?;
    for config in configs {
        let Some(solver) = &config.solver else { continue };
        let mut words = config::words(solver)?.into_iter();
        let run = slot.run(&job(words.next(), words.chain(["--version".into()]), VERSION_LIMITS))?;
        config.solver_version = run.transcript.first_line.filter(|_| run.ending == Ending::Exit(0));
    }
    Ok(())
}

pub struct Runs {
    pub store: Store,
    pub configs: Vec<Config>,
    limits: Limits,
    build: String,
    certifies: bool,
}

impl Runs {
    pub fn new(store: Store, configs: Vec<Config>, limits: Limits, certifies: bool) -> anyhow::Result<Runs> {
        let mut hash = Sha256::new();
        std::io::copy(&mut std::fs::File::open(own_executable()?)?, &mut hash).context("cannot read wlog itself")?;
        Ok(Runs { store, configs, limits, build: format!("{:.16x}", hash.finalize()), certifies })
    }

    /// Finds the script's symmetries in a separate run, so that their cost is in no row.
    fn symmetry(&self, slot: &mut Slot) -> anyhow::Result<Symmetry> {
        let limits = Limits { seconds: self.limits.seconds.max(LEAST_INSPECTION_SECONDS), ..self.limits };
        Ok(record(&slot.run(&job(None, ["sweep-step", "inspect", &microseconds(limits)], limits))?))
    }

    /// A job for `wlog sweep-step`. wlog is told the sweep's limits, and the supervisor kills it at `limits`.
    fn step(&self, step: &str, config: &Config, name: &str, limits: Limits) -> Job {
        let words = ["sweep-step", step, &microseconds(self.limits), &self.limits.cores.to_string(), name];
        job(None, words.map(String::from).into_iter().chain(Flags::of(config).words()), limits)
    }

    /// Makes and checks a certificate in a separate run, so that its cost is not in the time of the row.
    fn certification(&self, config: &Config, name: &str, slot: &mut Slot) -> anyhow::Result<Certification> {
        let limits = Limits { seconds: CERTIFYING_FACTOR * self.limits.seconds + CERTIFYING_SECONDS, ..self.limits };
        Ok(record(&slot.run(&self.step("certify", config, name, limits))?))
    }

    fn job_of(&self, config: &Config, name: &str, script: &Prepared) -> anyhow::Result<Job> {
        let job = match &config.solver {
            Some(solver) if !config.wlog => {
                let mut words = config::solver_alone(solver, script.is_incremental)?.into_iter();
                job(words.next(), words, self.limits)
            }
            _ => self.step("solve", config, name, self.limits),
        };
        Ok(Job { checks: script.status.len(), ..job })
    }

    /// The latest stored row of each configuration, among those for the file content with this hash.
    fn latest_rows(&self, name: &str, sha256: &str) -> anyhow::Result<Vec<Row>> {
        let mut rows: Vec<Row> = vec![];
        for row in self.store.earlier(name)? {
            rows.retain(|old| old.sha256 == row.sha256 && (&old.config, old.limits) != (&row.config, row.limits));
            rows.push(row);
        }
        rows.retain(|row| row.sha256 == sha256);
        Ok(rows)
    }

    /// Makes the rows that a file lacks, and judges them together with those that it has.
    pub fn complete(&self, file: &Benchmark, slot: &mut Slot, progress: &Progress) -> anyhow::Result<()> {
        let name = files::text(&file.path);
        let source = match script_of(&file.path) {
            Ok(source) => source,
            Err(error) => {
                progress.fail(&format!("cannot read {name}: {error}"));
                progress.advance(self.configs.len(), false);
                return Ok(());
            }
        };
        let sha256 = format!("{:x}", Sha256::digest(&source));
        let mut rows = self.latest_rows(&name, &sha256)?;
        let is_of = |row: &Row, config: &Config| row.config == *config && row.limits == self.limits;
        rows.retain(|row| {
            let is_current = row.wlog_build == self.build && !(self.certifies && row.lacks_certificate());
            !row.config.wlog || is_current || !self.configs.iter().any(|config| is_of(row, config))
        });
        let missing: Vec<_> = self.configs.iter().filter(|config| !rows.iter().any(|row| is_of(row, config))).collect();
        progress.advance(self.configs.len() - missing.len(), false);
        if !missing.is_empty() {
            let script = prepare(&source);
            drop(source);
            slot.load(&script.text)?;
            let symmetry = self.symmetry(slot)?;
            for config in missing {
                let started_unix_ms = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
                let run = slot.run(&self.job_of(config, &name, &script)?)?;
                let (answer, message) = outcome(&run, script.status.len(), self.limits);
                let insight = if config.wlog {
                    record(&run)
                } else {
                    Insight { by: Some("solver".into()), ..Insight::default() }
                };
                let mut row = Row {
                    format: FORMAT,
                    wlog_version: env!("CARGO_PKG_VERSION").into(),
                    wlog_build: self.build.clone(),
                    config: config.clone(),
                    limits: self.limits,
                    file: name.clone(),
                    family: file.family(),
                    sha256: sha256.clone(),
                    status: script.status.clone(),
                    checks: run.transcript.checks,
                    answer,
                    by: insight.by.filter(|_| answer.is_decided()),
                    message,
                    started_unix_ms,
                    wall_seconds: run.wall.as_micros() as f64 / 1e6,
                    cpu_seconds: (run.cpu_seconds * 1e6).round() / 1e6,
                    peak_memory_kib: run.peak_kib,
                    before: insight.before,
                    after: insight.after,
                    symmetry,
                    statistics: insight.statistics,
                    certificate: None,
                };
                if self.certifies && row.lacks_certificate() {
                    row.certificate = Some(self.certification(config, &name, slot)?);
                }
                self.store.append(&row)?;
                progress.advance(1, true);
                rows.push(row);
            }
        }
        for (row, grade) in rows.iter().zip(judge(&rows.iter().collect::<Vec<_>>())) {
            progress.count(self.configs.iter().position(|config| is_of(row, config)), row, grade);
        }
        Ok(())
    }
}
