//! What a schema says of a program.

use crate::supervisor::supervise;
use crate::{Diagnostic, Error, Options, Program, Result, Schema, Verdict};

impl Schema {
    /// Whether `program` keeps every graph of this schema in it. A parameter that `options` give no
    /// value may have any.
    pub fn check(&self, program: &Program, options: &Options) -> Result<Typing> {
        let parameters = options.parameters()?;
        let typing = supervise(options, |budget| {
            gul_schema::check(&self.0, &program.checked, &parameters, budget)
                .map_err(Error::of_language)
        })?;
        let verdict = typing.verdict();
        let notices = program.notices(options).into_iter().chain(typing.warnings);
        let complaints = typing.complaints.into_iter().map(
            |gul_schema::Complaint { verdict, rule, diagnostic }| Complaint {
                verdict,
                rule,
                diagnostic: Diagnostic::new(diagnostic),
            },
        );
        Ok(Typing {
            verdict,
            complaints: complaints.collect(),
            warnings: notices.map(|notice| options.announce(notice)).collect(),
        })
    }
}

/// The answer of [`Schema::check`].
#[derive(Clone, Debug)]
pub struct Typing {
    verdict: Verdict,
    complaints: Vec<Complaint>,
    warnings: Vec<Diagnostic>,
}

impl Typing {
    /// That of the worst complaint, or [`Verdict::WellTyped`] if there is none.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// In the order of the program.
    pub fn complaints(&self) -> &[Complaint] {
        &self.complaints
    }

    /// What is harmless, but probably a slip.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// One reason why a program is not known to be well-typed.
#[derive(Clone, Debug)]
pub struct Complaint {
    verdict: Verdict,
    rule: Option<&'static str>,
    diagnostic: Diagnostic,
}

impl Complaint {
    /// How bad it is.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The thesis's name for the rule, such as `TA-COV`, or the constraint, if one is at stake.
    pub fn rule(&self) -> Option<&str> {
        self.rule
    }

    /// What is the matter, with the places in the program and in the schema, and what would mend it.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}
