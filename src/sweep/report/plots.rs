//! The cactus plot and the scatter plots, as SVG. Marks that fall on one pixel are drawn once, which bounds the size.

use super::merge::{Cell, Results};
use crate::sweep::row::Answer;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;

/// Okabe and Ito's colours, which stay apart for readers who are colour-blind.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GRID: RGBColor = RGBColor(225, 225, 225);
const FONT: (&str, i32) = ("sans-serif", 16);

/// From the power of ten below the fastest answer to the highest limit.
fn times(results: &Results) -> Range<f64> {
    let limit = results.columns.iter().map(|column| column.limits.seconds).fold(1e-3, f64::max);
    let solved = results.lines.iter().flat_map(|line| line.cells.iter().flatten()).filter(|cell| cell.is_solved());
    let fastest = solved.map(|cell| cell.row.wall_seconds).fold(limit / 10.0, f64::min).max(1e-4);
    10f64.powf(fastest.log10().floor())..limit
}

/// These multiples of each power of ten, and the limit itself.
fn ticks(range: &Range<f64>, multiples: &[f64]) -> Vec<f64> {
    let all = (0..17).flat_map(|power| multiples.iter().map(move |times| range.start * times * 10f64.powi(power)));
    all.take_while(|&tick| tick * 1.6 < range.end).chain([range.end]).collect()
}

fn seconds(value: &f64) -> String {
    format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').into()
}

/// For each configuration, the time limit that it would need to solve a given number of files.
pub fn cactus(results: &Results) -> anyhow::Result<String> {
    let (mut svg, range) = (String::new(), times(results));
    {
        let height = 460.max(60 + 20 * results.columns.len() as u32);
        let area = SVGBackend::with_string(&mut svg, (820, height)).into_drawing_area();
        area.fill(&WHITE)?;
        let files = results.lines.len();
        let mut chart =
            ChartBuilder::on(&area).margin(18).x_label_area_size(44).y_label_area_size(64).build_cartesian_2d(
                0..files + files / 50,
                (range.start..range.end * 1.1).log_scale().with_key_points(ticks(&range, &[1.0, 2.0, 5.0])),
            )?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .label_style(FONT)
            .y_label_formatter(&seconds)
            .x_desc(format!("files solved, of {files}"))
            .y_desc("wall time for one file (s)")
            .draw()?;
        for (index, column) in results.columns.iter().enumerate() {
            let solved = results.cells(index).filter(|cell| cell.is_solved());
            let mut walls: Vec<f64> = solved.map(|cell| cell.row.wall_seconds.clamp(range.start, range.end)).collect();
            walls.sort_by(f64::total_cmp);
            let mut points: Vec<_> =
                walls.first().map(|&first| (0, first)).into_iter().chain((1..).zip(walls.iter().copied())).collect();
            points.dedup_by_key(|point| chart.backend_coord(point));
            // Past the last colour, thinner lines tell the configurations apart.
            let style = COLOURS[index % COLOURS.len()].stroke_width(if index < COLOURS.len() { 2 } else { 1 });
            chart.draw_series(points.last().map(|&end| Circle::new(end, 3, style.filled())))?;
            chart
                .draw_series(LineSeries::new(points, style))?
                .label(format!("{}: {}", column.label, walls.len()))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(FONT)
            .background_style(WHITE.mix(0.85))
            .draw()?;
        area.present()?;
    }
    Ok(svg)
}

/// Each file's time in `column` against its time in the baseline. Unsolved files lie beyond the limit.
pub fn scatter(results: &Results, column: usize) -> anyhow::Result<String> {
    let (mut svg, range) = (String::new(), times(results));
    {
        let area = SVGBackend::with_string(&mut svg, (470, 450)).into_drawing_area();
        area.fill(&WHITE)?;
        let step = (range.end / range.start).powf(0.05);
        let (unsolved, top) = (range.end * step, range.end * step * step);
        let axis = || (range.start..top).log_scale().with_key_points(ticks(&range, &[1.0]));
        let mut chart = ChartBuilder::on(&area)
            .margin(18)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(axis(), axis())?;
        let [x, y] = [results.baseline, column].map(|index| format!("{} (s)", results.columns[index].label));
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .label_style(FONT)
            .x_label_formatter(&seconds)
            .y_label_formatter(&seconds)
            .x_desc(x)
            .y_desc(y)
            .draw()?;
        let (low, high, grey) = (range.start, range.end, BLACK.mix(0.4));
        chart.draw_series(
            [vec![(low, low), (high, high)], vec![(low, high), (high, high), (high, low)]]
                .map(|path| PathElement::new(path, grey)),
        )?;
        let corner = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Bottom));
        chart.draw_series([Text::new("unsolved", (low * step, top), corner)])?;
        let place = |cell: &Cell| if cell.is_solved() { cell.row.wall_seconds.clamp(low, high) } else { unsolved };
        for (answer, colour) in [(Answer::Sat, COLOURS[0]), (Answer::Unsat, COLOURS[1]), (Answer::Unknown, BLACK)] {
            let pairs = results
                .lines
                .iter()
                .filter_map(|line| Some([line.cells[results.baseline].as_ref()?, line.cells[column].as_ref()?]));
            let pairs = pairs.filter(|pair| {
                pair.iter().find(|cell| cell.is_solved()).map_or(Answer::Unknown, |cell| cell.row.answer) == answer
            });
            let (mut points, mut seen): (Vec<_>, _) =
                (pairs.map(|[x, y]| (place(x), place(y))).collect(), rustc_hash::FxHashSet::default());
            points.retain(|point| seen.insert(chart.backend_coord(point)));
            chart.draw_series(points.into_iter().map(|point| Circle::new(point, 3, colour.mix(0.5).filled())))?;
        }
        area.present()?;
    }
    Ok(svg)
}
