//! `wlog plot`.

use super::shared::Rewrite;
use super::{input, output, report_statistics};
use clap::Args;
use wlog::View;

#[derive(Args)]
pub struct Plot {
    #[command(flatten)]
    rewrite: Rewrite,
    /// Hold constants at values, as in a=2,b=-1/3,p=true
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = setting)]
    at: Vec<(String, String)>,
    /// The ranges of the axes, as in x=-1..2.5 [default: such that every boundary shows]
    #[arg(long, value_name = "NAME=LOW..HIGH", value_delimiter = ',', value_parser = range)]
    range: Vec<(String, [f64; 2])>,
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.rsplit_once('=').ok_or("expected a name, = and a value")?;
    Ok((name.trim().into(), value.trim().into()))
}

fn range(text: &str) -> Result<(String, [f64; 2]), String> {
    let (name, value) = setting(text)?;
    let ends =
        value.split_once("..").and_then(|(low, high)| Some([low.trim().parse().ok()?, high.trim().parse().ok()?]));
    Ok((name, ends.ok_or("expected two numbers, as in x=-1..2.5")?))
}

impl Plot {
    pub fn run(&self) -> anyhow::Result<bool> {
        let shared = &self.rewrite.shared;
        let view = self.at.iter().fold(View::default(), |view, (name, value)| view.at(name, value));
        let view = self.range.iter().fold(view, |view, (name, [low, high])| view.range(name, *low, *high));
        let plot = wlog::plot(input(shared)?, &shared.options()?, &view)?;
        output::deliver(self.rewrite.output.as_deref(), &plot.svg)?;
        report_statistics(&plot.statistics, shared, false);
        Ok(true)
    }
}
