//! `wlog report` on the committed sample of format 1, and its page in a real browser.

use crate::support::{Place, run};
use serde_json::{Value, json};

const SAMPLE: &str = include_str!("rows-v1.jsonl");
const MARKUP: &str = "</script><img src=x onerror=document.title=1>&amp;|";

fn squeezed(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_lines(text: &str, lines: &[&str]) {
    lines
        .iter()
        .for_each(|line| assert!(squeezed(text).iter().any(|have| have == line), "{line:?} is not in:\n{text}"));
}

fn sample_row(index: usize, changes: Value) -> String {
    let mut row: Value = serde_json::from_str(SAMPLE.lines().nth(index).unwrap()).unwrap();
    changes.as_object().unwrap().iter().for_each(|(key, value)| row[key] = value.clone());
    format!("{row}\n")
}

#[test]
fn format_1_gives_the_expected_tables() {
    let place = Place::with(&[("r", SAMPLE)]);
    let lines = [
        "Solved files, gained and lost against z3",
        "discs z3 2 1 0 0 2.250 - -",
        "discs wlog 2 2 0 0 0.020 1 0",
        "lines z3 2 1 0 1 2.050 - -",
        "lines wlog 2 0 0 0 4.000 0 1",
        "all wlog 4 2 0 0 2.010 1 1",
        "discs 2 1 (50.0%) 0 (0.0%) 2 (100.0%) 2 (100.0%) 0",
        "all 4 1 (25.0%) 1 (25.0%) 2 (50.0%) 3 (75.0%) 1",
    ];
    assert_lines(&place.wlog("report r").exits(0).out, &lines);
    assert_lines(&place.wlog("report r r --baseline wlog").exits(0).out, &["discs z3 2 1 0 0 2.250 0 1"]);
    assert_lines(&place.wlog("report r --markdown").exits(0).out, &["| all | wlog | 4 | 2 | 0 | 0 | 2.010 | 1 | 1 |"]);
}

#[test]
fn later_rows_and_contents_win_and_other_limits_stand_apart() {
    let later = json!(1_900_000_000_000u64);
    let more = [
        sample_row(
            0,
            json!({"answer": "unsat", "checks": ["unsat"], "wall_seconds": 1.5, "started_unix_ms": later, "new": 1}),
        ),
        sample_row(4, json!({"answer": "unsat", "checks": ["unsat"], "sha256": "changed", "started_unix_ms": later})),
        sample_row(1, json!({"limits": {"seconds": 9.0, "memory_mib": 4096, "cores": 1}})),
    ];
    let place = Place::with(&[("r", SAMPLE), ("s", &(more.concat() + "{\"form"))]);
    let ran = place
        .wlog("report s r")
        .exits(0)
        .tells("unfinished row")
        .tells("wlog (2 s) has rows for only 3 of the 4 files");
    assert_lines(&ran.out, &["discs z3 2 2 0 0 1.000 - -", "discs wlog (9 s) 1 1 0 0 0.010 0 0"]);
}

#[test]
fn a_dispute_between_files_of_rows_fails_the_report() {
    let place = Place::with(&[("r", SAMPLE), ("s", &sample_row(5, json!({"answer": "unsat", "checks": ["unsat"]})))]);
    let ran = place
        .wlog("report r s -o page.html")
        .exits(1)
        .tells("WRONG ANSWER /sample/lines/c.smt2: wlog says unsat, but z3 says sat");
    assert_lines(&ran.out, &["lines z3 2 0 1 1 4.000 - -"]);
    assert!(place.read("page.html").contains("Wrong answer: /sample/lines/c.smt2"));
}

#[test]
fn bad_input_is_named_and_rows_are_never_overwritten() {
    let (broken, negative) = (format!("{SAMPLE}oops\n"), sample_row(0, json!({"wall_seconds": -1})));
    let place = Place::with(&[
        ("r", SAMPLE),
        ("s", SAMPLE),
        ("broken", &broken),
        ("new", "{\"format\":2}\n"),
        ("negative", &negative),
        ("empty", ""),
    ]);
    for (words, code, cause) in [
        ("broken", 1, "broken:9: not a row"),
        ("new", 1, "new:1: the row has format 2"),
        ("negative", 1, "negative:1: a time"),
        ("empty", 1, "no rows"),
        ("missing", 1, "cannot read missing"),
        ("r --baseline cvc5", 2, "there are z3, wlog"),
        ("r -o ./r", 2, "not overwritten"),
        ("--csv r s", 2, "not overwritten"),
        ("r --csv --markdown", 2, "two outputs"),
    ] {
        place.wlog(&format!("report {words}")).exits(code).tells(cause);
    }
    assert_eq!(place.read("r"), SAMPLE);
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let place = Place::with(&[("r", &sample_row(1, json!({"file": "=1+1,\"x\"\n.smt2", "family": "2019-03"})))]);
    let text = place.wlog("report r --csv").exits(0).out;
    let rows: Vec<std::collections::BTreeMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    let entries =
        ["file", "family", "answer", "wall_seconds", "atoms_after", "rotation"].map(|column| &rows[0][column]);
    assert_eq!(entries, ["'=1+1,\"x\"\\n.smt2", "'2019-03", "unsat", "0.01", "1", "1"]);
}

#[test]
fn the_cactus_plot_is_a_well_formed_picture_even_with_nothing_solved() {
    let place = Place::with(&[
        ("r", &SAMPLE.replace("\"name\":\"wlog\"", "\"name\":\"<a&b>\"")),
        ("none", &sample_row(0, json!({}))),
    ]);
    for (rows, legend) in [("r", "<a&b>: 2"), ("none", "z3: 0")] {
        place.wlog(&format!("report {rows} --cactus c.svg -o page.html")).exits(0);
        let svg = place.read("c.svg");
        let picture = roxmltree::Document::parse(&svg).unwrap();
        assert!(picture.root_element().has_tag_name(("http://www.w3.org/2000/svg", "svg")));
        assert!(picture.descendants().any(|node| node.text().map(str::trim) == Some(legend)), "{svg}");
    }
}

/// Uses the page as a reader would, and leaves what it saw in the document.
const READER: &str = r##"<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const shown = () => all("#files tbody tr").map((row) => row.cells[0].textContent);
const click = (name) => all("#files th button").find((button) => button.textContent === name).click();
const seen = { page: shown().length, images: document.images.length, title: document.title };
seen.plots = all("svg").filter((svg) => svg.getBBox().width > 300 && svg.querySelector("circle")).length;
seen.solved = all("#solved tbody tr").length;
click("z3"); seen.fastest = shown().slice(0, 2);
click("z3"); seen.slowest = shown()[0];
document.querySelector("#files .more").click(); seen.more = shown().length;
const filter = document.getElementById("filter");
filter.value = "onerror"; filter.dispatchEvent(new Event("input")); seen.filtered = shown();
document.body.textContent = "SEEN" + JSON.stringify(seen).replace(/[<>&]/g, (c) => "\\u00" + c.charCodeAt(0).toString(16)) + "SEEN";
</script>"##;

#[test]
fn the_page_sorts_filters_and_keeps_names_as_text_in_a_browser() {
    let many = (0..250).map(|n| sample_row(2, json!({"file": format!("/sample/discs/{n}.smt2"), "wall_seconds": 1.0})));
    let named = sample_row(2, json!({"file": format!("/sample/{MARKUP}"), "family": MARKUP}));
    let place = Place::with(&[("r", &(SAMPLE.to_string() + &many.collect::<String>() + &named))]);
    place.wlog("report r -o page.html").exits(0);
    place.write("read.html", &place.read("page.html").replace("</body>", &format!("{READER}</body>")));
    let flags = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --disable-background-networking --no-proxy-server \
                 '--host-resolver-rules=MAP * ~NOTFOUND' --user-data-dir=profile --dump-dom";
    let dom = run(place.command("chromium", flags).arg(place.path("read.html"))).exits(0).out;
    let seen: Value = serde_json::from_str(dom.split("SEEN").nth(1).unwrap()).expect("the page's script failed");
    let expected = json!({
        "page": 200, "images": 0, "title": "wlog report", "plots": 2, "solved": 7, "more": 255,
        "fastest": ["lines/c.smt2", MARKUP], "slowest": "discs/a.smt2", "filtered": [MARKUP],
    });
    assert_eq!(seen, expected);
}
