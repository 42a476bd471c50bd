//! Reading a program, in any encoding that a graph file may have.

use gul_diagnostic::Diagnostic;
use gul_graph::Budget;

use crate::declared::Declarations;
use crate::input::Reading;
use crate::source::Source;
use crate::text::Text;
use crate::{Error, Format, Input, Origin, ReadOptions};

/// The name and the whole text of a file, whatever its ending.
pub fn read_text(
    origin: Origin,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(String, String), Error> {
    if let Origin::Path(path) = &origin
        && path.is_dir()
    {
        return Err(Error::reading(
            &path.display().to_string(),
            std::io::ErrorKind::IsADirectory.into(),
        ));
    }
    let input = [Input { format: Some(Format::Gdm), ..origin.into() }];
    let source = &Source::all(&input, budget, notices)?[0];
    let reading =
        Reading { options: &ReadOptions::default(), types: &Declarations::default(), budget };
    let text = Text::whole(source, reading, notices)?;
    Ok((source.name.clone(), text))
}
