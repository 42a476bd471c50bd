//! From the statements of a program to the steps of a script.

use gul_executor::Error;
use gul_language::{Parameters, Program, quote_name};
use gul_plan::{Action, Expr, Repeat, Rule};

use crate::expression::ON_ONE_MACHINE;
use crate::loops::{Conflict, Footprint, Name, Recent};
use crate::pattern::Candidates;
use crate::rounds::Round;
use crate::script::{Script, Step, table, when};
use crate::statement::{Compiled, Frame, Names, Statement};
use crate::{apply, changes, merge, records, tables};

/// The script for `program`, or the first construct in it that SQL does not cover.
pub fn compile(program: &Program, parameters: &Parameters) -> Result<Script, Error> {
    let mut plan = program.plan(Some(parameters))?;
    plan.push_filters_down();
    let mut compiler = Compiler { names: Names { program, table: &plan.names }, loops: Vec::new() };
    let body =
        compiler.block(&plan.statements).map_err(|refusal| Error::Refused(vec![*refusal]))?;

    let mut steps = vec![
        Step::Comment("The graph as one table, in which a class is an edge from ''.".to_owned()),
        tables::read(),
    ];
    if reads(&body, "gul_equals") {
        steps.push(Step::Comment("Which records are equal.".to_owned()));
        steps.extend(records::digests().into_iter().chain(records::equals()));
    }
    steps.extend(body);
    steps.push(Step::Comment("The resulting graph.".to_owned()));
    steps.extend(tables::write());
    Ok(Script { steps })
}

fn reads(steps: &[Step], table: &str) -> bool {
    steps.iter().any(|step| match step {
        Step::Table(_, query) | Step::View(_, query) | Step::Return(query, _) => {
            query.contains(table)
        }
        Step::If(_, steps) | Step::Repeat { steps, .. } => reads(steps, table),
        Step::Comment(_) => false,
    })
}

struct Compiler<'a> {
    names: Names<'a>,
    /// Those around the statement at hand, the outermost first.
    loops: Vec<Footprint>,
}

impl Compiler<'_> {
    fn block(&mut self, statements: &[gul_plan::Statement]) -> Compiled<Vec<Step>> {
        let mut steps = Vec::new();
        for statement in statements {
            match statement {
                gul_plan::Statement::Rule(rule) => steps.extend(self.rule(rule)?),
                gul_plan::Statement::Repeat(repeat) => steps.extend(self.repeat(repeat)?),
                gul_plan::Statement::Method(_) => {}
            }
        }
        Ok(steps)
    }

    fn repeat(&mut self, repeat: &Repeat) -> Compiled<Vec<Step>> {
        let (names, footprint) = (self.names, Footprint::of(&repeat.body));
        if let Some(conflict) = footprint.conflict() {
            let cause = match conflict {
                Conflict::Name(Name::Class(class)) => format!(
                    "adds and deletes the class `{}`",
                    quote_name(names.table.class_name(class))
                ),
                Conflict::Name(Name::Label(label)) => format!(
                    "adds and deletes edges with the label `{}`",
                    quote_name(names.table.label_name(label))
                ),
                Conflict::Nodes => "deletes nodes and may make others like them".to_owned(),
            };
            let help = format!(
                "it {cause}, so a round can change the graph and leave it isomorphic; {ON_ONE_MACHINE}"
            );
            return names.refuse(
                repeat.span,
                "a `repeat` whose fixpoint needs an isomorphism test",
                &help,
            );
        }
        self.loops.push(footprint);
        let body = self.block(&repeat.body)?;
        self.loops.pop();
        let place = names.position(repeat.span);
        let comment = Step::Comment(format!("The loop at {place}."));
        Ok([comment].into_iter().chain(Round::new(self.loops.len()).repeat(body, place)).collect())
    }

    fn rule(&self, rule: &Rule) -> Compiled<Vec<Step>> {
        let (names, span) = (self.names, rule.span);
        let recent = match (&rule.action, self.loops.last()) {
            (Action::Update(update), Some(footprint)) if footprint.is_incremental(rule, update) => {
                let table = Round::new(self.loops.len() - 1).recent;
                Some(Recent { table, names: footprint.added.clone() })
            }
            _ => None,
        };
        let mut steps = vec![Step::Comment(format!("The rule at {}.", names.position(span)))];
        // Within the match, Spark might test a condition on what is no embedding yet.
        if rule.pattern().conditions.iter().any(Expr::can_fail) {
            let mut statement = Statement::new(names, span);
            let Candidates { frame, holds, .. } =
                statement.candidates(rule.pattern(), &Frame::default(), &[], recent.as_ref())?;
            let faulty = format!(
                "SELECT CAST({} AS STRING) AS fault\n{}\nWHERE ({holds}) IS NULL",
                names.raise_fault(span),
                frame.clause()
            );
            steps.push(table("gul_faults", statement.finish(&faulty)));
        }
        let mut statement = Statement::new(names, span);
        let frame = statement.embeddings(rule.pattern(), recent.as_ref())?;
        match &rule.action {
            Action::Return(headings) => {
                steps.push(statement.query(frame, &rule.pipeline[1..], headings)?)
            }
            Action::Update(update) => {
                match &update.merge {
                    Some(merge) => {
                        steps.extend(merge::steps(statement, frame, rule, update, merge)?)
                    }
                    None => steps.push(changes::of_addition(statement, frame, rule, update)?),
                }
                let rounds: Vec<Round> = (0..self.loops.len()).map(Round::new).collect();
                steps.push(when("gul_changes", apply::steps(names, span, update, &rounds)));
            }
            Action::Abstract(_) => return names.refuse(span, "`abstract`", ON_ONE_MACHINE),
            Action::Contract { .. } => return names.refuse(span, "`contract`", ON_ONE_MACHINE),
            Action::Call { .. } => {
                return names.refuse(span, "the `call` of a method", ON_ONE_MACHINE);
            }
        }
        Ok(steps)
    }
}
