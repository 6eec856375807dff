//! `scripts/slurm-sweep` on a real Slurm of one node, which the test starts on loopback and stops again.
#![cfg(target_os = "linux")]

use crate::support::{Place, SAT, UNSAT, WLOG, project, run, wait_until};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

/// Slurm listens on every address or on that of the host's name. Preloaded, this makes the latter loopback.
const LOOPBACK_NAME: &str = r#"#include <stdio.h>
int gethostname(char *name, size_t size) { return snprintf(name, size, "localhost") < 0; }
"#;

struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn slurm(place: &Place, program: impl AsRef<std::ffi::OsStr>, words: &str) -> Command {
    let mut command = place.command(program, words);
    let path = std::env::var("PATH").unwrap() + ":/usr/sbin";
    command.env("SLURM_CONF", place.path("slurm.conf")).env("PATH", path).env("WLOG", WLOG);
    command
}

fn start_cluster(place: &Place) -> [Daemon; 2] {
    let ports =
        [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|free| free.local_addr().unwrap().port());
    let (user, here) = (run(&mut place.command("id", "-un")).out, place.path(""));
    let (user, here, [controller, node]) = (user.trim(), here.display(), ports);
    let settings = format!(
        "ClusterName=test SlurmctldHost=localhost(127.0.0.1) SlurmctldPort={controller} SlurmdPort={node}
         CommunicationParameters=NoCtldInAddrAny,NoInAddrAny SlurmUser={user} SlurmdUser={user}
         AuthType=auth/none CredType=cred/none ProctrackType=proctrack/linuxproc TaskPlugin=task/none MpiDefault=none
         SelectType=select/cons_tres SelectTypeParameters=CR_CPU SchedulerParameters=batch_sched_delay=0,sched_interval=1
         SlurmdParameters=config_overrides ReturnToService=2 MailProg=/bin/true MaxArraySize=4
         StateSaveLocation={here}state SlurmdSpoolDir={here}spool SlurmctldPidFile={here}c.pid SlurmdPidFile={here}d.pid"
    );
    let nodes =
        "NodeName=localhost NodeAddr=127.0.0.1 CPUs=3\nPartitionName=all Nodes=localhost Default=YES State=UP\n";
    place.write("slurm.conf", &(settings.split_whitespace().collect::<Vec<_>>().join("\n") + "\n" + nodes));
    place.write("cgroup.conf", "CgroupPlugin=cgroup/v1\n");
    place.write("name.c", LOOPBACK_NAME);
    ["state", "spool"].iter().for_each(|folder| std::fs::create_dir(place.path(folder)).unwrap());
    run(&mut place.command("cc", "-shared -fPIC -o name.so name.c")).exits(0);

    let mut daemons = ["slurmctld", "slurmd"].map(|name| {
        let log = std::fs::File::create(place.path(name)).unwrap();
        let mut command = slurm(place, name, "-D");
        command.env("LD_PRELOAD", place.path("name.so")).stdout(Stdio::null()).stderr(log);
        Daemon(command.spawn().expect("scripts/test installs Slurm"))
    });
    wait_until("the node is idle", || {
        let are_alive = daemons.iter_mut().all(|daemon| daemon.0.try_wait().unwrap().is_none());
        assert!(are_alive, "{}{}", place.read("slurmctld"), place.read("slurmd"));
        run(&mut slurm(place, "sinfo", "--noheader --format=%T")).out.trim() == "idle"
    });
    let sockets = std::fs::read_to_string("/proc/net/tcp").unwrap();
    for port in ports {
        assert!(sockets.contains(&format!(": 0100007F:{port:04X} 00000000:0000 0A")), "not on loopback:\n{sockets}");
    }
    daemons
}

#[test]
fn a_job_array_sweeps_merges_and_resumes() {
    let place = Place::with(&[]);
    (0..9).for_each(|n| place.write(&format!("my $set/{n}.smt2"), [SAT, UNSAT][n % 2]));
    let _daemons = start_cluster(&place);
    let script = |words: &str| run(&mut slurm(&place, project("scripts/slurm-sweep"), words));
    let sweep = "'my $set' --timeout 60 --config z3 --config 'ts-=wlog --skip rotation'";
    let words = format!("--shards 3 --out rows --cpus-per-task 1 -- {sweep}");

    assert!(script(&format!("--throttle 2 {words}")).exits(0).out.contains("gained and lost against z3"));
    let jobs = run(&mut slurm(&place, "scontrol", "show jobs")).exits(0).out;
    assert!(jobs.contains("ArrayTaskThrottle=2"), "{jobs}");
    place.wlog(&format!("sweep --out local {sweep}")).exits(0);
    assert_eq!(place.answers("rows"), place.answers("local"));
    let (merged, first) = (place.read("rows"), place.read("rows.shards/1-of-3.jsonl"));
    assert!(!first.is_empty() && first.len() < merged.len());

    place.write("rows.shards/1-of-3.jsonl", &format!("{first}{}", &first[..50]));
    script("--merge --out rows").exits(0);
    assert_eq!(place.read("rows"), merged);

    place.write("my $set/lie.smt2", &format!("(set-info :status unsat){SAT}"));
    script(&words).exits(1).tells("not every shard went well").tells("WRONG ANSWER");
    assert!(place.read("rows").starts_with(&merged) && place.rows("rows").len() == 20);

    place.write("notes", "mine\n");
    script("--merge --out notes").exits(1).tells("not a file of whole rows");
    script("--shards 0 --out rows -- set").exits(2).tells("usage");
    script("--shards 3 --throttle 0 --out rows -- set").exits(2).tells("usage");
    script("--shards 3 --array=1-3%2 --out rows -- set").exits(1).tells("use --shards and --throttle");
    script("--shards 4 --out rows -- set").exits(1).tells("MaxArraySize, which is 4");
    wait_until("the jobs are gone", || run(&mut slurm(&place, "squeue", "--noheader")).exits(0).out.is_empty());
}
