//! A graph that lives in a file.

use std::fmt;
use std::path::Path;

use gul_database::{Stored, WriteLock};

use crate::supervisor::{supervise, supervise_files};
use crate::{Diagnostic, Error, Graph, Options, Outcome, Program, Result, Schema};

/// A `.guldb` file, to which a program is committed whole or not at all.
///
/// Any number of handles, in any processes, may share a file. Each call starts from the last commit,
/// whoever made it, and reads the file again only if that is new to this handle. A handle holds no
/// lock between calls.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("people.guldb");
/// let mut database = gul::Database::create(&path)?;
/// database.run(r#"add (:Person {name: "Ann"})"#)?;
///
/// let outcome = gul::Database::open(&path)?.run("match (p:Person) return p.name")?;
/// assert_eq!(outcome.tables()[0].get(0, 0), Some(&"Ann".into()));
/// # Ok::<(), gul::Error>(())
/// ```
pub struct Database {
    stored: Stored,
    graph: Graph,
}

impl Database {
    /// Makes a database with the empty graph, where there is no file yet. [`Graph::save`] makes one
    /// with any graph. If it could not be made durable, the [`Graph::notices`] of its graph say so.
    pub fn create(path: impl AsRef<Path>) -> Result<Database> {
        let stored = Stored::at(path.as_ref());
        let ((), notices) =
            supervise_files(&Options::new(), |budget, notices| stored.create(budget, notices))?;
        // The first call reads it. To fail at that here would deny that the file was made.
        Ok(Database { stored, graph: Graph { notices, ..Graph::new() } })
    }

    /// Opens a database and reads its graph. That needs no right to write.
    pub fn open(path: impl AsRef<Path>) -> Result<Database> {
        Database::open_with(path, &Options::new())
    }

    /// As [`Database::open`], with these threads and limits.
    pub fn open_with(path: impl AsRef<Path>, options: &Options) -> Result<Database> {
        let mut database = Database { stored: Stored::at(path.as_ref()), graph: Graph::new() };
        database.refresh(options)?;
        Ok(database)
    }

    /// The graph of the last commit.
    pub fn graph(&mut self) -> Result<&Graph> {
        self.refresh(&Options::new())?;
        Ok(&self.graph)
    }

    /// Parses, runs and commits a program with the default [`Options`].
    pub fn run(&mut self, program: &str) -> Result<Outcome> {
        self.run_with(&Program::parse(program)?, &Options::new())
    }

    /// Runs a program and commits its changes. After an error nothing has changed, as for
    /// [`Transaction::commit`], whose warnings are among those of the outcome.
    ///
    /// A program that only has queries is a reader: it neither waits for a writer nor holds one up.
    pub fn run_with(&mut self, program: &Program, options: &Options) -> Result<Outcome> {
        if program.is_query() {
            self.refresh(options)?;
            return self.graph.run_uncommitted(program, options);
        }
        let mut transaction = self.begin(options)?;
        let mut outcome = transaction.run_with(program, options)?;
        outcome.warnings.extend(transaction.commit_with_warnings(options)?);
        Ok(outcome)
    }

    /// Becomes the one writer, for several steps that are to be one commit. If there is another, it
    /// waits three seconds and then fails with [`ErrorKind::Busy`](crate::ErrorKind::Busy).
    pub fn begin(&mut self, options: &Options) -> Result<Transaction<'_>> {
        let Database { stored, graph } = self;
        let lock = supervise(options, |budget| {
            stored.lock(&mut graph.store, budget).map_err(Error::of_formats)
        })?;
        self.reset_schema();
        Ok(Transaction { database: self, lock: Some(lock) })
    }

    fn refresh(&mut self, options: &Options) -> Result<()> {
        let Database { stored, graph } = self;
        supervise(options, |budget| {
            stored.refresh(&mut graph.store, budget).map_err(Error::of_formats)
        })?;
        self.reset_schema();
        Ok(())
    }

    fn reset_schema(&mut self) {
        self.graph.schema = self.stored.schema().cloned().map(Schema);
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("graph", &self.graph).finish_non_exhaustive()
    }
}

/// Changes to a [`Database`] that nobody else sees until [`Transaction::commit`]. Dropping it undoes
/// them. A step that fails undoes only itself.
///
/// ```
/// # use gul::{Database, Graph, Options};
/// # let folder = tempfile::tempdir().unwrap();
/// # let mut database = Database::create(folder.path().join("people.guldb"))?;
/// let options = Options::new();
/// let mut transaction = database.begin(&options)?;
/// transaction.add(&Graph::parse("(:Person {born: 1970}), (:Person {born: 2015})")?, &options)?;
/// transaction.run("match (p:Person) where p.born > 2010 add (p:Child)")?;
/// transaction.commit(&options)?;
/// assert!(database.graph()?.summary().classes().any(|class| class == ("Child", 1)));
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is kept without `commit`"]
pub struct Transaction<'a> {
    database: &'a mut Database,
    /// Gone only once `commit` has taken it.
    lock: Option<WriteLock>,
}

impl Transaction<'_> {
    /// The graph with the changes so far.
    pub fn graph(&self) -> &Graph {
        &self.database.graph
    }

    /// Parses and runs a program with the default [`Options`].
    pub fn run(&mut self, program: &str) -> Result<Outcome> {
        self.run_with(&Program::parse(program)?, &Options::new())
    }

    /// Runs a program.
    pub fn run_with(&mut self, program: &Program, options: &Options) -> Result<Outcome> {
        self.database.graph.run_uncommitted(program, options)
    }

    /// Adds a copy of `other`, as if it were one more input: its objects are new ones.
    pub fn add(&mut self, other: &Graph, options: &Options) -> Result<()> {
        self.database.graph.add_uncommitted(other, options)
    }

    /// Gives the database this schema, or none, with the commit. [`Graph::schema`] tells which it has.
    pub fn set_schema(&mut self, schema: Option<Schema>) {
        self.database.graph.schema = schema;
    }

    /// Makes the changes last, if the graph belongs to the database's schema. After an error none of
    /// them is kept, unless it is [`ErrorKind::InDoubt`](crate::ErrorKind::InDoubt).
    ///
    /// What goes wrong once the commit is made, such as a folder that cannot be synced, is no error
    /// but a warning to [`Options::on_notice`].
    pub fn commit(self, options: &Options) -> Result<()> {
        self.commit_with_warnings(options).map(drop)
    }

    fn commit_with_warnings(mut self, options: &Options) -> Result<Vec<Diagnostic>> {
        let (Database { stored, graph }, lock) = (&mut *self.database, &mut self.lock);
        let ((), warnings) = supervise_files(options, |budget, notices| {
            let schema = graph.schema.clone().map(|schema| schema.0);
            let commit = |lock| stored.commit(&mut graph.store, schema, lock, budget, notices);
            lock.take().map_or(Ok(()), commit)
        })?;
        Ok(warnings)
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if let Some(lock) = &self.lock {
            self.database.graph.store.roll_back(lock.start());
        }
        self.database.reset_schema();
    }
}
