//! `wlog plot`.

use super::shared::Rewrite;
use super::{expression_input, file_input, output, report_statistics};
use clap::Args;
use clap::builder::Resettable;
use std::path::{Path, PathBuf};
use wlog::{Error, Input, View};

const EXPRESSION_HELP: &str =
    "Draw the set of this mathematical notation, or of standard input if it is -; each -e is a set";

#[derive(Args)]
#[command(mut_arg("expression", |argument| argument.conflicts_with(Resettable::Reset).help(EXPRESSION_HELP)))]
pub struct Plot {
    #[command(flatten)]
    rewrite: Rewrite,
    /// More files, each drawn as a set in its own colour
    #[arg(value_name = "FILE")]
    more: Vec<PathBuf>,
    /// The name of a set in the legend; give it once for each set [default: the file's stem, or the formula]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    label: Vec<String>,
    /// A title above the plot
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// The constants of the horizontal and the vertical axis, as in x,y
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    axes: Vec<String>,
    /// Make the axes of these constants logarithmic, as in x,y
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    log: Vec<String>,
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

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

impl Plot {
    fn view(&self) -> View {
        let view = View::default().title(self.title.as_deref().unwrap_or_default());
        let view = self.axes.iter().fold(view, |view, name| view.axis(name.trim()));
        let view = self.log.iter().fold(view, |view, name| view.logarithmic(name.trim()));
        let view = self.at.iter().fold(view, |view, (name, value)| view.at(name, value));
        self.range.iter().fold(view, |view, (name, [low, high])| view.range(name, *low, *high))
    }

    /// Each input with its label. The files come before the formulas.
    fn sets(&self) -> anyhow::Result<Vec<(String, Input<'static>)>> {
        let shared = &self.rewrite.shared;
        let files = || shared.file.iter().chain(&self.more);
        if files().filter(|path| *path == Path::new("-")).count()
            + shared.expression.iter().filter(|text| *text == "-").count()
            > 1
        {
            return Err(Error::Option("standard input can be only one of the sets".into()).into());
        }
        let has_twin = |path: &Path| files().filter(|other| stem(other) == stem(path)).count() > 1;
        let label = |path: &Path| if has_twin(path) { path.display().to_string() } else { stem(path) };
        let from_files = files().map(|path| Ok((label(path), file_input(Some(path))?)));
        let from_formulas = shared.expression.iter().map(|text| Ok((text.clone(), expression_input(text)?)));
        let sets = from_files.chain(from_formulas).collect::<anyhow::Result<Vec<_>>>()?;
        Ok(if sets.is_empty() { vec![(String::new(), file_input(None)?)] } else { sets })
    }

    pub fn run(&self) -> anyhow::Result<bool> {
        let shared = &self.rewrite.shared;
        let mut sets = self.sets()?;
        if !self.label.is_empty() && self.label.len() != sets.len() {
            let (labels, sets) = (self.label.len(), sets.len());
            return Err(Error::Option(format!("each set needs one --label, but there are {labels} for {sets}")).into());
        }
        sets.iter_mut().zip(&self.label).for_each(|(set, label)| set.0.clone_from(label));
        let plot = if sets.len() == 1 && self.label.is_empty() {
            wlog::plot(sets.remove(0).1, &shared.options()?, &self.view())?
        } else {
            wlog::plot_sets(sets, &shared.options()?, &self.view())?
        };
        output::deliver(self.rewrite.output.as_deref(), &plot.svg)?;
        report_statistics(&plot.statistics, shared, false);
        Ok(true)
    }
}
