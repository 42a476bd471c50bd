//! The flags, and the two commands.

use std::env;
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

use gul_conformance::{ENGINES, Verdict, ensure};

use crate::cases::{Case, KINDS, Kind};

pub(crate) const USAGE: &str = "\
Usage: conformance/against-release [FLAG VALUE]...

  --cases N          how many cases [1000]
  --seed S           which ones [1]
  --case N           only the case with this number
  --kind NAME        only cases of this kind, as the summary names them
  --engines A,B      each case takes one of these for the present command [naive,indexed,bitset]
  --threads M,N      and one of these numbers of threads [1,2,4]
  --jobs N           how many cases at once [one for each core]";

pub(crate) struct Settings {
    pub(crate) released: PathBuf,
    pub(crate) present: PathBuf,
    pub(crate) seed: u64,
    pub(crate) numbers: Range<u64>,
    pub(crate) kind: Option<&'static Kind>,
    pub(crate) engines: Vec<&'static str>,
    pub(crate) threads: Vec<usize>,
    pub(crate) jobs: usize,
}

impl Settings {
    pub(crate) fn read() -> Verdict<Settings> {
        let mut settings = Settings {
            released: command("GUL_RELEASED")?,
            present: command("GUL_BINARY")?,
            seed: 1,
            numbers: 0..1000,
            kind: None,
            engines: ENGINES.map(|engine| engine.name()).into(),
            threads: vec![1, 2, 4],
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
        };
        let mut arguments = env::args().skip(1);
        while let Some(flag) = arguments.next() {
            let value = arguments.next().unwrap_or_default();
            settings.set(&flag, &value).map_err(|fault| format!("{flag}: {fault}"))?;
        }
        Ok(settings)
    }

    fn set(&mut self, flag: &str, value: &str) -> Verdict {
        match flag {
            "--cases" => self.numbers = 0..positive(value)? as u64,
            "--seed" => self.seed = number(value)?,
            "--case" => self.numbers = number(value).map(|case: u64| case..case + 1)?,
            "--kind" => {
                let kind = KINDS.iter().find(|kind| kind.name == value);
                self.kind = Some(kind.ok_or(format!("there is no kind {value:?}"))?);
            }
            "--engines" => self.engines = value.split(',').map(engine).collect::<Verdict<_>>()?,
            "--threads" => self.threads = value.split(',').map(positive).collect::<Verdict<_>>()?,
            "--jobs" => self.jobs = positive(value)?,
            _ => return Err("there is no such flag".to_owned()),
        }
        Ok(())
    }

    /// The flags that try just this case.
    pub(crate) fn flags_for(&self, case: &Case) -> String {
        let Case { number, engine, threads, .. } = case;
        let kind = self.kind.map(|kind| format!(" --kind {}", kind.name)).unwrap_or_default();
        format!("--seed {} --case {number}{kind} --engines {engine} --threads {threads}", self.seed)
    }
}

fn command(variable: &str) -> Verdict<PathBuf> {
    let path = env::var(variable).map_err(|_| format!("{variable} must name a command"))?;
    std::fs::canonicalize(&path).map_err(|cause| format!("{variable} is {path}: {cause}"))
}

fn number<T: FromStr>(text: &str) -> Verdict<T> {
    text.parse().map_err(|_| format!("{text:?} is no number"))
}

fn positive(text: &str) -> Verdict<usize> {
    let number = number(text)?;
    ensure!(number > 0, "it must be at least 1");
    Ok(number)
}

fn engine(name: &str) -> Verdict<&'static str> {
    let known = ENGINES.iter().map(|engine| engine.name()).find(|&known| known == name);
    known.ok_or(format!("there is no engine {name:?}"))
}
