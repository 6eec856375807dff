//! The merged rows as CSV.

use super::merge::{Cell, Results};
use crate::sweep::printable;
use crate::sweep::row::Grade;

const HEAD: &str = "file,family,configuration,answer,solved,wrong,by,wall_seconds,cpu_seconds,peak_memory_kib,\
    variables_before,atoms_before,variables_after,atoms_after,scale,translation,rotation,\
    limit_seconds,limit_memory_mib,cores,wlog_version,solver_version,sha256,message,effort,seed,work,certificate";

/// A spreadsheet reads an entry that starts like a formula, a number or a date as one. An apostrophe keeps it text.
fn inert(text: &str) -> String {
    let is_plain = text.is_empty() || text.starts_with(|c: char| c.is_alphabetic() || c == '/');
    format!("{}{}", if is_plain { "" } else { "'" }, printable(text))
}

fn entries(cell: &Cell, family: &str, label: &str) -> Vec<String> {
    let row = &cell.row;
    let optional = |text: &Option<String>| inert(text.as_deref().unwrap_or_default());
    let mut entries = vec![inert(&row.file), inert(family), inert(label), row.answer.to_string()];
    entries.extend([cell.is_solved(), matches!(cell.grade, Grade::Wrong(_))].map(|holds| u8::from(holds).to_string()));
    entries.extend([
        optional(&row.by),
        row.wall_seconds.to_string(),
        row.cpu_seconds.to_string(),
        row.peak_memory_kib.to_string(),
    ]);
    let sizes = [row.before, row.after].into_iter().flat_map(|size| [size.map(|s| s.variables), size.map(|s| s.atoms)]);
    entries.extend(sizes.chain(row.symmetry.dimensions()).map(|count| count.map_or(String::new(), |n| n.to_string())));
    entries.extend([row.limits.seconds.to_string(), row.limits.memory_mib.to_string(), row.limits.cores.to_string()]);
    let (version, hash) = (format!("wlog {}", row.wlog_version), format!("sha256:{}", row.sha256));
    entries.extend([inert(&version), optional(&row.config.solver_version), inert(&hash), optional(&row.message)]);
    let work = row.statistics.as_ref().map(|statistics| statistics.work);
    let numbers = [row.config.effort, row.config.wlog.then_some(row.config.seed), work];
    entries.extend(numbers.map(|number| number.map_or(String::new(), |n| n.to_string())));
    entries.push(row.certificate.as_ref().map_or(String::new(), |certificate| certificate.result.to_string()));
    entries
}

pub fn csv(results: &Results) -> anyhow::Result<String> {
    // Quoting all text also protects a reader whose spreadsheet splits at semicolons.
    let mut writer = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(vec![]);
    writer.write_record(HEAD.split(','))?;
    for line in &results.lines {
        for (cell, column) in line.cells.iter().zip(&results.columns) {
            cell.iter().try_for_each(|cell| writer.write_record(entries(cell, &line.family, &column.label)))?;
        }
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
