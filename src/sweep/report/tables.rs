//! The tables per family, and their forms as plain text and as Markdown.

use super::merge::{Cell, Column, Line, Results};
use crate::sweep::printable;
use crate::sweep::row::Grade;
use std::collections::{BTreeMap, BTreeSet};

pub struct Table {
    pub title: String,
    pub head: Vec<String>,
    /// How many columns hold words. The others hold numbers.
    pub words: usize,
    pub body: Vec<Vec<String>>,
}

/// The files of each family, and then all of them if there are several families.
fn families(results: &Results) -> Vec<(&str, Vec<&Line>)> {
    let mut families = BTreeMap::<&str, Vec<&Line>>::new();
    results.lines.iter().for_each(|line| families.entry(&line.family).or_default().push(line));
    let all = (families.len() > 1).then(|| ("all", results.lines.iter().collect()));
    families.into_iter().chain(all).collect()
}

fn scores(results: &Results, lines: &[&Line], column: usize) -> Option<Vec<String>> {
    let cells: Vec<&Cell> = lines.iter().filter_map(|line| line.cells[column].as_ref()).collect();
    let count = |holds: fn(&Cell) -> bool| cells.iter().filter(|cell| holds(cell)).count().to_string();
    let only_by = |winner: usize, loser: usize| {
        let solved = |line: &Line, column: usize| line.cells[column].as_ref().map(Cell::is_solved);
        let won = lines.iter().filter(|line| (solved(line, winner), solved(line, loser)) == (Some(true), Some(false)));
        if winner == loser { "-".into() } else { won.count().to_string() }
    };
    (!cells.is_empty()).then(|| {
        vec![
            cells.len().to_string(),
            count(Cell::is_solved),
            count(|cell| matches!(cell.grade, Grade::Wrong(_))),
            count(|cell| cell.row.message.is_some()),
            format!("{:.3}", cells.iter().map(|cell| cell.par2()).sum::<f64>() / cells.len() as f64),
            only_by(column, results.baseline),
            only_by(results.baseline, column),
        ]
    })
}

fn symmetries(lines: &[&Line]) -> Vec<String> {
    let share = |kinds: &[usize]| {
        let count = lines.iter().filter(|line| kinds.iter().any(|&kind| line.symmetry[kind] > Some(0))).count();
        format!("{count} ({:.1}%)", 100.0 * count as f64 / lines.len() as f64)
    };
    let unknown = lines.iter().filter(|line| line.symmetry.contains(&None)).count();
    vec![lines.len().to_string(), share(&[0]), share(&[1]), share(&[2]), share(&[0, 1, 2]), unknown.to_string()]
}

fn setup(results: &Results, index: usize) -> Vec<String> {
    let Column { label, config, limits } = &results.columns[index];
    let versions: BTreeSet<_> = results.cells(index).map(|cell| cell.row.wlog_version.as_str()).collect();
    let mut wlog = Vec::from_iter(versions).join(", ");
    for (flag, names) in
        [("only", &config.only), ("skip", &config.skip)].into_iter().filter(|(_, names)| !names.is_empty())
    {
        wlog += &format!(" --{flag} {}", names.join(","));
    }
    let solver = config.solver_version.as_deref().or(config.solver.as_deref()).unwrap_or("-");
    let words = [label.as_str(), if config.wlog { &wlog } else { "-" }, solver].map(printable);
    words
        .into_iter()
        .chain([limits.seconds.to_string(), limits.memory_mib.to_string(), limits.cores.to_string()])
        .collect()
}

pub fn tables(results: &Results) -> [Table; 3] {
    let (mut solved, mut symmetric) = (vec![], vec![]);
    for (family, lines) in families(results) {
        for (index, column) in results.columns.iter().enumerate() {
            solved.extend(
                scores(results, &lines, index)
                    .map(|scores| [vec![family.into(), column.label.clone()], scores].concat()),
            );
        }
        symmetric.push([vec![family.into()], symmetries(&lines)].concat());
    }
    let table = |title: &str, head: &str, words, body| Table {
        title: title.into(),
        head: head.split(',').map(String::from).collect(),
        words,
        body,
    };
    let title = format!("Solved files, gained and lost against {}", results.columns[results.baseline].label);
    let setups = (0..results.columns.len()).map(|index| setup(results, index)).collect();
    [
        table(&title, "family,configuration,files,solved,wrong,failed,PAR-2 (s),gained,lost", 2, solved),
        table("Files with each symmetry", "family,files,scale,translation,rotation,any,unknown", 1, symmetric),
        table("Configurations", "configuration,wlog,solver,seconds,MiB,cores", 3, setups),
    ]
}

/// The head and the body, with each entry escaped and padded to the width of its column.
fn aligned(table: &Table, escape: fn(&str) -> String) -> Vec<Vec<String>> {
    let rows = std::iter::once(&table.head).chain(&table.body);
    let mut rows: Vec<Vec<String>> = rows.map(|row| row.iter().map(|entry| escape(entry)).collect()).collect();
    for column in 0..table.head.len() {
        let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        for entry in rows.iter_mut().map(|row| &mut row[column]) {
            let padding = " ".repeat(width - entry.chars().count());
            entry.insert_str(if column < table.words { entry.len() } else { 0 }, &padding);
        }
    }
    rows
}

pub fn text(results: &Results) -> String {
    let form = |table: Table| {
        let rows: String = aligned(&table, str::to_string).iter().map(|row| row.join("  ") + "\n").collect();
        format!("{}\n{rows}", table.title)
    };
    tables(results).map(form).join("\n")
}

pub fn markdown(results: &Results) -> String {
    let escape: fn(&str) -> String =
        |text| text.chars().flat_map(|c| "\\|`*_[]<>&~$".contains(c).then_some('\\').into_iter().chain([c])).collect();
    let form = |table: Table| {
        let mut rows = aligned(&table, escape);
        let rule = rows[0]
            .iter()
            .enumerate()
            .map(|(column, head)| "-".repeat(head.len() - 1) + if column < table.words { "-" } else { ":" });
        rows.insert(1, rule.collect());
        let rows: String = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        format!("**{}**\n\n{rows}", escape(&table.title))
    };
    let notes = results.notes.iter().map(|note| format!("Note: {}.\n", escape(note)));
    tables(results).map(form).into_iter().chain(notes).collect::<Vec<_>>().join("\n")
}
