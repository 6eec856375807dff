//! Renders a proof as a LaTeX document, which needs only the packages of the AMS.

use super::document::{Block, Document, Phrase, Piece};
use crate::notation::{LatexNames, Syntax};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amsmath,amssymb,amsthm}
\newtheorem*{claim}{Claim}
% A displayed formula that may take several lines. The argument is its number.
\newenvironment{longformula}[1]
  {\par\nopagebreak\medskip\def\formulanumber{#1}\advance\leftskip2em\rightskip0pt plus 1fil\lineskiplimit4pt\lineskip4pt
   \noindent\hangindent2em$\displaystyle}
  {$\hspace*{\fill}\formulanumber\par\medskip}
% The argument of one case.
\newenvironment{proofcase}[1]{\par\smallskip\noindent\emph{#1}\par\nopagebreak\advance\leftskip1em\noindent}{\par\smallskip}
\setlength{\parindent}{0pt}
\sloppy
\begin{document}
";

/// A formula with more printed characters than this may not fit on one line.
const ONE_LINE: usize = 62;
/// No line ends within brackets whose LaTeX has at most this many bytes.
const UNBROKEN: usize = 100;
const LEFT: &str = "\\left(";
const RIGHT: &str = "\\right)";

fn is_long(formula: &Syntax) -> bool {
    formula.to_string().chars().filter(|c| !matches!(c, ' ' | '*' | '^')).count() > ONE_LINE
}

/// The formula with long brackets at a fixed size, since TeX breaks no line between `\left(` and `\right)`.
fn breakable(formula: &Syntax, names: &LatexNames) -> String {
    let (mut text, mut open) = (String::new(), vec![]);
    for (at, piece) in formula.latex(names).split(RIGHT).enumerate() {
        match (at > 0).then(|| open.pop()) {
            None => {}
            Some(Some(start)) if text.len() - start > UNBROKEN => {
                text.replace_range(start..start + LEFT.len(), "(");
                text.push(')');
            }
            Some(_) => text += RIGHT,
        }
        open.extend(piece.match_indices(LEFT).map(|(own, _)| text.len() + own));
        text += piece;
    }
    text
}

fn running(phrase: &Phrase, names: &LatexNames) -> String {
    let piece = |piece: &Piece| match piece {
        Piece::Words(words) => words.clone(),
        Piece::Math(formula) => format!("${}$", breakable(formula, names)),
        Piece::Reference(number) => format!("({number})"),
    };
    phrase.0.iter().map(piece).collect()
}

/// The mark that ends a display, given the block after it. A sentence that goes on starts with a small letter.
fn punctuation(next: Option<&Block>) -> &'static str {
    match next {
        Some(Block::Display(..)) => ",",
        Some(Block::Paragraph(Phrase(pieces))) => match pieces.first() {
            Some(Piece::Words(words)) if words.starts_with("wh") => ",",
            Some(Piece::Words(words)) if words.starts_with(char::is_lowercase) => "",
            _ => ".",
        },
        _ => ".",
    }
}

fn blocks(all: &[Block], names: &LatexNames, out: &mut String) {
    for (at, block) in all.iter().enumerate() {
        let mark = punctuation(all.get(at + 1));
        match block {
            Block::Paragraph(phrase) => *out += &(running(phrase, names) + "\n"),
            Block::Display(formula, number) if is_long(formula) => {
                let label = number.map_or(String::new(), |number| format!("({number})"));
                *out += &format!(
                    "\\begin{{longformula}}{{{label}}}\n  {}{mark}\n\\end{{longformula}}\n",
                    breakable(formula, names)
                );
            }
            Block::Display(formula, number) => {
                let tag = number.map_or(String::new(), |number| format!(" \\tag{{{number}}}"));
                *out += &format!("\\[\n  {}{mark}{tag}\n\\]\n", formula.latex(names));
            }
            Block::Case(title, argument) => {
                *out += &format!("\\begin{{proofcase}}{{{}}}%\n", running(title, names));
                blocks(argument, names, out);
                *out += "\\end{proofcase}\n";
            }
        }
    }
}

fn formulas(all: &[Block]) -> Vec<&Syntax> {
    fn of_phrase(phrase: &Phrase) -> impl Iterator<Item = &Syntax> {
        phrase.0.iter().filter_map(|piece| if let Piece::Math(formula) = piece { Some(formula) } else { None })
    }
    let of_block = all.iter().flat_map(|block| match block {
        Block::Paragraph(phrase) => of_phrase(phrase).collect(),
        Block::Display(formula, _) => vec![formula],
        Block::Case(title, argument) => of_phrase(title).chain(formulas(argument)).collect(),
    });
    of_block.collect()
}

pub fn part(document: &Document) -> String {
    let names = &LatexNames::new([formulas(&document.claim), formulas(&document.proof)].concat(), []);
    let mut out = String::from("\\begin{claim}\n");
    blocks(&document.claim, names, &mut out);
    out += &format!("\\end{{claim}}\n\\begin{{proof}}[{}]\n", document.heading);
    blocks(&document.proof, names, &mut out);
    out + "\\end{proof}\n"
}

/// The whole document, from the number and the part of each check. A proof of the first check alone needs no title.
pub fn file(parts: &[(usize, String)]) -> String {
    let body: String = match parts {
        [(1, only)] => only.clone(),
        _ => parts.iter().map(|(check, part)| format!("\\section*{{Check {check}}}\n{part}")).collect(),
    };
    format!("{PREAMBLE}{body}\\end{{document}}\n")
}
