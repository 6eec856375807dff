//! Merges stored rows into a grid: a line for each file, a column for each configuration, the latest row in each cell.

use crate::sweep::row::{Config, Grade, Limits, Row, judge};
use crate::sweep::{misuse, printable, store};
use anyhow::Context;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub struct Column {
    /// The configuration's name, with what tells it from others of that name.
    pub label: String,
    pub config: Config,
    pub limits: Limits,
}

pub struct Cell {
    pub row: Row,
    pub grade: Grade,
}

impl Cell {
    pub fn is_solved(&self) -> bool {
        self.grade == Grade::Solved
    }

    /// The wall time, or twice the limit if the file was not solved.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.row.wall_seconds } else { 2.0 * self.row.limits.seconds }
    }
}

pub struct Line {
    /// The path without the folder that all files share.
    pub name: String,
    pub family: String,
    /// Scale, translation and rotation.
    pub symmetry: [Option<usize>; 3],
    pub cells: Vec<Option<Cell>>,
}

pub struct Results {
    pub(super) columns: Vec<Column>,
    pub(super) lines: Vec<Line>,
    pub(super) baseline: usize,
    /// What a reader must know to compare the columns.
    pub notes: Vec<String>,
}

fn label(columns: &mut [Column]) {
    for index in 0..columns.len() {
        let Column { config, limits, .. } = &columns[index];
        let namesakes = |columns: &[Column]| columns.iter().filter(|other| other.config.name == config.name).count();
        let same_time =
            columns.iter().filter(|other| other.config.name == config.name && other.limits.seconds == limits.seconds);
        columns[index].label = printable(&match (namesakes(columns), same_time.count()) {
            (1, _) => config.name.clone(),
            (_, 1) => format!("{} ({} s)", config.name, limits.seconds),
            _ => format!("{} #{}", config.name, namesakes(&columns[..=index])),
        });
    }
}

/// Keeps the latest row of each column, among those about the latest content.
fn line(name: &str, mut rows: Vec<(usize, Row)>, columns: usize) -> Line {
    rows.sort_by_key(|(_, row)| row.started_unix_ms);
    let (family, sha256) = rows.last().map(|(_, row)| (printable(&row.family), row.sha256.clone())).unwrap_or_default();
    let latest: BTreeMap<usize, Row> = rows.into_iter().filter(|(_, row)| row.sha256 == sha256).collect();
    let standings = judge(&latest.values().collect::<Vec<_>>());
    let symmetry = [0, 1, 2].map(|kind| latest.values().find_map(|row| row.symmetry.dimensions()[kind]));
    let mut cells: Vec<_> = (0..columns).map(|_| None).collect();
    for ((column, row), grade) in latest.into_iter().zip(standings) {
        cells[column] = Some(Cell { row, grade });
    }
    Line { name: printable(name), family, symmetry, cells }
}

impl Results {
    /// The default baseline is the first solver alone, or else the first configuration.
    pub fn read(paths: &[PathBuf], baseline: Option<&str>) -> anyhow::Result<Results> {
        let (mut columns, mut files, mut notes) = (Vec::<Column>::new(), BTreeMap::<String, Vec<_>>::new(), vec![]);
        for path in paths {
            let file = std::fs::File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
            let torn = store::scan(path, &file, |row, _, _| {
                let known =
                    columns.iter().position(|column| column.config == row.config && column.limits == row.limits);
                let column = known.unwrap_or_else(|| {
                    columns.push(Column { label: String::new(), config: row.config.clone(), limits: row.limits });
                    columns.len() - 1
                });
                files.entry(row.file.clone()).or_default().push((column, row));
            })?;
            notes.extend(torn.map(|_| format!("{} ends in an unfinished row, which is left out", path.display())));
        }
        let (Some(first), Some(last)) = (files.keys().next(), files.keys().next_back()) else {
            anyhow::bail!("{}: there are no rows", paths[0].display());
        };
        let shared = first.bytes().zip(last.bytes()).take_while(|(a, b)| a == b).count();
        let cut = first.as_bytes()[..shared].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
        let lines = files.into_iter().map(|(name, rows)| line(&name[cut..], rows, columns.len())).collect();
        label(&mut columns);
        let baseline = match baseline {
            None => columns.iter().position(|column| !column.config.wlog).unwrap_or(0),
            Some(name) => columns.iter().position(|column| column.label == name).ok_or_else(|| {
                let labels: Vec<_> = columns.iter().map(|column| column.label.as_str()).collect();
                misuse(format!("there is no configuration {name}; there are {}", labels.join(", ")))
            })?,
        };
        let mut results = Results { columns, lines, baseline, notes };
        results.note_gaps();
        Ok(results)
    }

    fn note_gaps(&mut self) {
        for (index, Column { label, config, .. }) in self.columns.iter().enumerate() {
            let (count, all) = (self.cells(index).count(), self.lines.len());
            let builds = self.cells(index).map(|cell| &cell.row.wlog_build).collect::<BTreeSet<_>>().len();
            if count < all {
                self.notes.push(format!("{label} has rows for only {count} of the {all} files"));
            }
            if config.wlog && builds > 1 {
                self.notes.push(format!("{label} mixes rows from {builds} builds of wlog"));
            }
        }
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.lines.iter().filter_map(move |line| line.cells[column].as_ref())
    }

    /// Each contradicted answer, in words.
    pub fn wrong(&self) -> impl Iterator<Item = String> {
        self.lines.iter().flat_map(|line| line.cells.iter().flatten()).filter_map(|cell| match &cell.grade {
            Grade::Wrong(words) => Some(printable(words)),
            _ => None,
        })
    }
}
