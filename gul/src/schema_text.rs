//! Reading a schema.

use std::path::Path;
use std::sync::Arc;

use gul_formats::Origin;

use crate::supervisor::{supervise, supervise_files};
use crate::{Error, Format, Loader, Options, Result, Schema};

impl Schema {
    /// Parses and checks `text`.
    pub fn parse(text: &str) -> Result<Schema> {
        Schema::parse_named("<schema>", text)
    }

    /// Parses and checks `text`, which messages will call `name`.
    pub fn parse_named(name: &str, text: &str) -> Result<Schema> {
        supervise(&Options::new().threads(1), |_| {
            Ok(Schema(Arc::new(gul_schema::Schema::parse(name, text).map_err(Error::of_language)?)))
        })
    }

    /// Reads a `.schema` file, or the schema that a `.guldb` file holds.
    pub fn load(path: impl AsRef<Path>) -> Result<Schema> {
        Schema::load_with(path, &Options::new())
    }

    /// As [`Schema::load`], telling the listener of `options` what was guessed of the encoding.
    pub fn load_with(path: impl AsRef<Path>, options: &Options) -> Result<Schema> {
        let path = path.as_ref();
        if Format::of_path(path) == Some(Format::Database) {
            let missing =
                gul_diagnostic::Diagnostic::error(format!("{} holds no schema", path.display()));
            let help = "`gul infer` makes one, and `gul convert --schema` stores it";
            return Loader::new()
                .path(path)
                .load(options)?
                .schema
                .ok_or_else(|| Error::invalid(missing.help(help)));
        }
        let ((name, text), _) = supervise_files(options, |budget, notices| {
            gul_formats::read_text(Origin::Path(path.to_owned()), budget, notices)
        })?;
        Schema::parse_named(&name, &text)
    }
}
