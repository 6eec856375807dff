//! The sweep as a whole: check everything first, then stream the files to one thread for each group of cores.

use super::config::Request;
use super::files::{Benchmark, Shard, walk};
use super::progress::Progress;
use super::reduce::Reduction;
use super::row::Limits;
use super::runs::{Runs, ask_versions};
use super::slot::Slot;
use super::store::Store;
use super::{certify, cores, counted, misuse};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};

pub struct Plan {
    pub paths: Vec<PathBuf>,
    pub out: Option<PathBuf>,
    pub reduce_to: Option<PathBuf>,
    pub request: Request,
    pub limits: Limits,
    pub jobs: Option<usize>,
    pub shard: Option<Shard>,
    pub certify: bool,
}

/// Gives each file to one thread. The first error stops them all once their files are done.
fn spread(
    plan: &Plan,
    groups: &[Vec<usize>],
    work: impl Fn(&Benchmark, &mut Slot) -> anyhow::Result<()> + Sync,
) -> anyhow::Result<()> {
    let (sender, receiver) = mpsc::sync_channel::<Benchmark>(64);
    let (receiver, has_failed) = (Arc::new(Mutex::new(receiver)), AtomicBool::new(false));
    let serve = |cpus: &[usize], receiver: Arc<Mutex<mpsc::Receiver<Benchmark>>>| {
        cores::bind(cpus);
        let next = || receiver.lock().ok()?.recv().ok().filter(|_| !has_failed.load(Ordering::Relaxed));
        let result =
            Slot::new().and_then(|mut slot| std::iter::from_fn(next).try_for_each(|file| work(&file, &mut slot)));
        result.inspect_err(|_| has_failed.store(true, Ordering::Relaxed))
    };
    std::thread::scope(|scope| {
        let receivers = std::iter::repeat_n(receiver, groups.len());
        let threads: Vec<_> =
            groups.iter().zip(receivers).map(|(cpus, receiver)| scope.spawn(move || serve(cpus, receiver))).collect();
        let walked =
            walk(&plan.paths, move |file| if file.is_in(plan.shard) { Ok(sender.send(file)?) } else { Ok(()) });
        let results: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
        results
            .into_iter()
            .try_for_each(|result| result.unwrap_or_else(|_| Err(anyhow::anyhow!("the sweep stopped early"))))
            .and(walked)
    })
}

/// Returns whether all went well: no wrong answer, and no file that could not be read or reduced.
pub fn sweep(plan: &Plan) -> anyhow::Result<bool> {
    if plan.out.is_none() && plan.request.has_configs() {
        return Err(misuse("--solver and --config need --out, the file for their rows"));
    }
    if plan.certify {
        certify::checker()?;
    }
    let mut configs = plan.request.configs()?;
    let cores = cores::choose(plan.jobs, plan.limits.cores)?;
    let flags = plan.request.flags();
    let mut reduction =
        plan.reduce_to.as_ref().map(|folder| Reduction::new(folder, &plan.paths, flags, plan.limits)).transpose()?;
    let (mut found, mut files) = (0u64, 0);
    walk(&plan.paths, |file| {
        (found, files) = (found + 1, files + u64::from(file.is_in(plan.shard)));
        reduction.as_mut().map_or(Ok(()), |reduction| reduction.admit(&file))
    })?;
    anyhow::ensure!(found > 0, "found no .smt2 file and no .math file under {}", plan.paths[0].display());
    ask_versions(&mut configs)?;
    let runs =
        plan.out.as_ref().map(|out| Runs::new(Store::open(out)?, configs, plan.limits, plan.certify)).transpose()?;
    let configs = runs.as_ref().map_or(&[][..], |runs| &runs.configs);
    let total = files * (configs.len() as u64 + u64::from(reduction.is_some()));
    let progress = Progress::new(total, configs.len());
    cores.note.iter().for_each(|note| progress.print_line(&format!("wlog: {note}")));
    progress.print_line(&format!(
        "{}, {}, {} at a time",
        counted(files, "file"),
        counted(total, "run"),
        cores.groups.len()
    ));
    let result = spread(plan, &cores.groups, |file, slot| {
        runs.iter().try_for_each(|runs| runs.complete(file, slot, &progress))?;
        reduction.iter().try_for_each(|reduction| reduction.write(file, slot, &progress))
    });
    let is_well = progress.finish(configs.iter().map(|config| config.name.as_str()));
    result.and(runs.iter().try_for_each(|runs| runs.store.sync())).map(|()| is_well)
}
