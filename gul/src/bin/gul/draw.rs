//! `gul draw`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use gul::{Drawing, Format, Picture, Program, Schema};

use crate::arguments::{Reading, Tables, Work};
use crate::failure::{Exit, Failure, Outcome};
use crate::inputs::{all_paths, load, refuse_second_dash};
use crate::limits::Limits;
use crate::output::{check_writable, is_dash, print};

#[derive(Debug, Args)]
pub(crate) struct Draw {
    /// Programs (.gul), schemas (.schema), and the inputs of one graph. They are drawn one below the other
    #[arg(value_name = "FILE", required_unless_present_any = ["text", "nodes", "edges"])]
    files: Vec<PathBuf>,
    /// A program itself, instead of a file
    #[arg(short = 'e', long = "execute", value_name = "TEXT")]
    text: Option<String>,
    /// The .svg or .dot file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to write to standard output
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<PictureFormat>,
    /// Draw each value as an oval, instead of a line in its owner's box
    #[arg(long)]
    unfold: bool,
    /// Draw the classes and labels of the graph, as is done anyway for a large one
    #[arg(long, conflicts_with = "around")]
    summary: bool,
    /// Draw what is near the nodes that a pattern names, such as '(p:Person {name: "Ann"})'
    #[arg(long, value_name = "PATTERN")]
    around: Option<String>,
    /// How many edges away from those nodes to go
    #[arg(long, value_name = "N", default_value_t = 1, requires = "around")]
    depth: usize,
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    work: Work,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum PictureFormat {
    Svg,
    Dot,
}

pub(crate) fn draw(draw: &Draw) -> Outcome {
    let (limits, format) = (Limits::start(&draw.work), draw.format()?);
    refuse_second_dash(all_paths(&draw.files, &draw.tables))?;
    let drawing = Drawing::new().unfolded(draw.unfold).summary(draw.summary).depth(draw.depth);
    let drawing = draw.around.iter().fold(drawing, Drawing::around);

    let ends_in = |path: &PathBuf, ending| {
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case(ending)) && !path.is_dir()
    };
    let (texts, inputs): (Vec<PathBuf>, Vec<PathBuf>) = draw
        .files
        .iter()
        .cloned()
        .partition(|path| ends_in(path, "gul") || ends_in(path, "schema"));
    let mut picture = Picture::default();
    if all_paths(&inputs, &draw.tables).next().is_some() {
        picture = load(&inputs, &draw.tables, &draw.reading, &limits)?
            .draw(&drawing, &limits.options())?;
    } else if draw.summary || draw.around.is_some() {
        return Err(Failure::Call(
            "`--around` and `--summary` are about a graph, and none is given".to_owned(),
            "name its files too",
        ));
    }
    for path in &texts {
        picture.append(if ends_in(path, "gul") {
            Program::load(path)?.draw(&drawing)
        } else {
            Schema::load_with(path, &limits.options())?.draw(&drawing)
        });
    }
    if let Some(text) = &draw.text {
        picture.append(Program::parse_named("-e", text)?.draw(&drawing));
    }

    if is_dash(&draw.output) {
        print(|out| {
            out.write_all(
                if format == PictureFormat::Dot { picture.dot() } else { picture.svg() }.as_bytes(),
            )
        })?;
    } else {
        limits.start_writing();
        picture.save(&draw.output)?;
    }
    Ok(Exit::Yes)
}

impl Draw {
    /// Also refuses an output that cannot be written, before the work begins.
    fn format(&self) -> Result<PictureFormat, Failure> {
        if is_dash(&self.output) {
            return Ok(self.to.unwrap_or(PictureFormat::Svg));
        }
        check_writable(&self.output, all_paths(&self.files, &self.tables))?;
        let ending = self.output.extension().unwrap_or_default().to_string_lossy();
        let format = match Format::from_name(&ending) {
            Some(Format::Dot) => Some(PictureFormat::Dot),
            _ => ending.eq_ignore_ascii_case("svg").then_some(PictureFormat::Svg),
        };
        format.filter(|&format| self.to.is_none_or(|asked| asked == format)).ok_or_else(|| {
            Failure::Call(
                format!("{} does not end as such a picture does", self.output.display()),
                "write `-o NAME.svg` or `-o NAME.dot`; a browser shows SVG",
            )
        })
    }
}
