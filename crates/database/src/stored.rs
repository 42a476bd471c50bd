//! Keeping a graph in memory in step with its file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gul_diagnostic::Diagnostic;
use gul_files::{Contents, Error};
use gul_graph::{Budget, Graph, Mark};
use gul_schema::Schema;

use crate::blocks::Ledger;
use crate::commit::Commit;
use crate::encode::Wanted;
use crate::fault::Fault;
use crate::image::Image;
use crate::sqlite::Transaction;
use crate::{schema, whole};

/// A database file, and what is known of it. Every call is given the same graph, which stands for
/// the file's content. No lock or descriptor is held between calls, except by a [`WriteLock`].
#[derive(Debug)]
pub struct Stored {
    path: PathBuf,
    name: String,
    /// The commit that the graph is, if it is known to be one.
    image: Option<Image>,
    schema: Option<Arc<Schema>>,
    /// Whether the pages of that commit were found fit to be written to.
    is_checked: bool,
}

/// The sole right to commit. Dropping it commits nothing.
#[derive(Debug)]
pub struct WriteLock {
    transaction: Transaction,
    start: Mark,
}

impl WriteLock {
    /// The moment at which the graph was the last commit.
    pub fn start(&self) -> Mark {
        self.start
    }
}

impl Stored {
    /// The database at `path`, of which nothing is read yet.
    pub fn at(path: &Path) -> Stored {
        Stored {
            name: path.display().to_string(),
            path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
            image: None,
            schema: None,
            is_checked: false,
        }
    }

    /// Makes the file, with the empty graph. Nothing may be in its place.
    pub fn create(&self, budget: &Budget, notices: &mut Vec<Diagnostic>) -> Result<(), Error> {
        whole::create((&Graph::default()).into(), &self.path, &self.name, budget, notices)
            .map_err(|fault| fault.told("create", &self.name))
    }

    /// The schema of the commit that was last read or made.
    pub fn schema(&self) -> Option<&Arc<Schema>> {
        self.schema.as_ref()
    }

    /// Makes `graph` the last commit. It is read only if it is not that already.
    pub fn refresh(&mut self, graph: &mut Graph, budget: &Budget) -> Result<(), Error> {
        Transaction::reading(&self.path, budget)
            .and_then(|mut transaction| self.catch_up(graph, &mut transaction, budget))
            .map_err(|fault| fault.told("read", &self.name))
    }

    /// Shuts out other writers, and then makes `graph` the last commit.
    pub fn lock(&mut self, graph: &mut Graph, budget: &Budget) -> Result<WriteLock, Error> {
        let mut lock = || -> Result<WriteLock, Fault> {
            let mut transaction = Transaction::writing(&self.path, budget)?;
            self.catch_up(graph, &mut transaction, budget)?;
            if !self.is_checked {
                transaction.check_pages()?;
                self.is_checked = true;
            }
            Ok(WriteLock { transaction, start: graph.mark() })
        };
        lock().map_err(|fault| fault.told("write to", &self.name))
    }

    /// Commits what has changed in `graph` since it was locked, in the file and in the graph. It
    /// must belong to `schema`, which the file then holds. After an error both are as they were,
    /// unless it is [`Error::InDoubt`]. What goes wrong after the commit is a warning in `notices`.
    pub fn commit(
        &mut self,
        graph: &mut Graph,
        schema: Option<Arc<Schema>>,
        lock: WriteLock,
        budget: &Budget,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<(), Error> {
        let WriteLock { transaction, start } = lock;
        let wanted = Wanted::touched_by(graph.changes_since(start));
        let [new_text, old_text] =
            [&schema, &self.schema].map(|schema| schema.as_deref().map(Schema::text));
        if wanted.0.is_empty() && new_text == old_text {
            return Ok(());
        }
        // Without an image the file is read again, which is right whatever a failure has left.
        let image = self.image.take().expect("taking the lock has read the file");
        let before = image.ledger.clone();
        let contents = Contents { graph, schema: schema.as_deref() };
        let committed = image.update(contents, wanted, &transaction, budget).and_then(|updated| {
            let commit = Commit { transaction, before, after: updated.0.ledger.clone() };
            commit.make(&self.path, &self.name, budget, notices).map(|()| updated)
        });
        let (image, renumbered) = committed.map_err(|fault| {
            graph.roll_back(start);
            fault.told("commit to", &self.name)
        })?;
        match renumbered {
            Some(renumbered) => *graph = renumbered,
            None => graph.commit(),
        }
        (self.image, self.schema) = (Some(image), schema);
        Ok(())
    }

    fn catch_up(
        &mut self,
        graph: &mut Graph,
        transaction: &mut Transaction,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let ledger = Ledger::read(&transaction.connection)?;
        let is_known = |image: &Image| image.ledger == ledger && !image.is_outgrown_by(graph);
        if !self.image.as_ref().is_some_and(is_known) {
            // The old graph goes first, so that there are never two.
            (*graph, self.image, self.is_checked) = (Graph::default(), None, false);
            self.schema = schema::read(&mut transaction.connection, &ledger)?;
            let (read, image) = Image::read(transaction, ledger, budget)?;
            (*graph, self.image) = (read, Some(image));
        }
        Ok(())
    }
}
