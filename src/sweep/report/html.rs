//! The report as one page that needs no other file and no network.

use super::merge::{Cell, Line, Results};
use super::plots::{cactus, scatter};
use super::tables::{Table, tables};
use crate::sweep::row::Grade;
use serde_json::{Value, json};

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// An entry as the page's script takes it: text, or text with a number to sort by, a class and a tooltip.
fn entry(cell: &Option<Cell>) -> Value {
    let Some(cell) = cell else { return json!("") };
    let Cell { row, grade } = cell;
    match grade {
        Grade::Solved => json!([format!("{} {:.3}", row.answer, row.wall_seconds), cell.par2(), "", row.by]),
        Grade::Unsolved => json!([row.answer, cell.par2(), "unsolved", row.message]),
        Grade::Wrong(words) => json!([format!("WRONG {}", row.answer), 2.0 * cell.par2(), "wrong", words]),
    }
}

fn files(results: &Results) -> Value {
    let labels = results.columns.iter().map(|column| column.label.as_str());
    let head: Vec<_> =
        ["file", "family"].into_iter().chain(labels).chain(["scale", "translation", "rotation"]).collect();
    let row = |line: &Line| -> Vec<Value> {
        let dimensions = line.symmetry.map(|dimension| json!(dimension.map_or("?".into(), |n| n.to_string())));
        [json!(line.name), json!(line.family)]
            .into_iter()
            .chain(line.cells.iter().map(entry))
            .chain(dimensions)
            .collect()
    };
    json!({ "head": head, "words": 2, "body": results.lines.iter().map(row).collect::<Vec<_>>() })
}

pub fn page(results: &Results) -> anyhow::Result<String> {
    let wrong = results.wrong().map(|words| format!("<p class=\"wrong\">Wrong answer: {}</p>\n", escape(&words)));
    let notes: String =
        wrong.chain(results.notes.iter().map(|note| format!("<p>Note: {}.</p>\n", escape(note)))).collect();
    let others = (0..results.columns.len()).filter(|&column| column != results.baseline);
    let mut scatters = others.map(|column| scatter(results, column)).collect::<anyhow::Result<String>>()?;
    if !scatters.is_empty() {
        scatters = format!(
            "<h2>File by file</h2>\n<p>A file below the diagonal is faster than in the baseline. Blue is sat, orange is \
             unsat, and grey is solved by neither.</p>\n<div id=\"scatter\">{scatters}</div>"
        );
    }
    let summaries = tables(results);
    let [solved, symmetries, setups] = [0, 1, 2].map(|index| {
        format!(
            "<h2>{}</h2>\n<div class=\"table\" id=\"{}\"></div>",
            escape(&summaries[index].title),
            ["solved", "symmetries", "setups"][index]
        )
    });
    let data = summaries.map(|Table { head, words, body, .. }| json!({ "head": head, "words": words, "body": body }));
    let data = json!({ "solved": data[0], "symmetries": data[1], "setups": data[2], "files": files(results) });
    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        // Without a literal `<`, no name can close the element that holds the data.
        data = data.to_string().replace('<', "\\u003c"),
        cactus = cactus(results)?,
        notes = notes,
        scatters = scatters,
        solved = solved,
        symmetries = symmetries,
        setups = setups,
    ))
}
