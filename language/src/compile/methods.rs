//! Methods: finding their definitions, checking calls, and giving each call its own local names.

use std::borrow::Cow;

use gul_model::Graph;

use super::{Checked, Compiler};
use crate::Parameters;
use crate::ast::{self, Name, Statement};
use crate::checked::{Action, Method};
use crate::problem::Problem;

/// Marks the records and values that are in the graph only because a method was passed them.
pub(crate) const PASSED_CLASS: &str = "\0passed";

/// The methods of a program, and what is needed to compile one again while the program runs.
pub(crate) struct Methods<'p> {
    pub(super) text: &'p str,
    pub(super) parameters: Option<&'p Parameters>,
    /// Wherever they stand, all are known everywhere.
    definitions: Vec<&'p ast::Method>,
}

impl<'p> Methods<'p> {
    pub(crate) fn of(
        program: &'p [Statement],
        text: &'p str,
        parameters: Option<&'p Parameters>,
    ) -> Self {
        let (mut definitions, mut blocks) = (Vec::new(), vec![program]);
        while let Some(block) = blocks.pop() {
            for statement in block {
                match statement {
                    Statement::Rule(_) => {}
                    Statement::Repeat(body, _) => blocks.push(body),
                    Statement::Method(method) => {
                        definitions.push(method);
                        blocks.push(&method.body);
                    }
                }
            }
        }
        definitions.sort_by_key(|method| method.name.span);
        Methods { text, parameters, definitions }
    }

    pub(super) fn find(&self, name: &Name) -> Checked<usize> {
        self.definitions.iter().position(|method| method.name.text == name.text).ok_or_else(|| {
            Problem::new(name.span, format!("there is no method `{}`", name.text))
                .help(format!(
                    "define it anywhere in the program: `method {}(…) {{ … }}`",
                    name.text
                ))
                .suggest(&name.text, self.definitions.iter().map(|method| &*method.name.text))
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.definitions.len()
    }

    pub(crate) fn has_locals(&self, method: usize) -> bool {
        !self.definitions[method].locals.is_empty()
    }

    /// The body of a checked method, with local names that no other `depth` has.
    pub(crate) fn instance(&self, method: usize, depth: usize, graph: &mut Graph) -> Method {
        Compiler::new(self, graph).method_body(self.definitions[method], depth)
    }
}

impl<'p> Compiler<'p, '_> {
    pub(super) fn check_methods(&mut self) {
        for (number, &method) in self.program.definitions.iter().enumerate() {
            if self.program.find(&method.name).is_ok_and(|first| first != number) {
                self.errors.push(
                    Problem::new(
                        method.name.span,
                        format!("there are two methods called `{}`", method.name.text),
                    )
                    .help("rename one"),
                );
            }
            let is_repeat = |&(position, name): &(usize, &Name)| {
                method.parameters[..position].iter().any(|other| other.text == name.text)
            };
            match method.parameters.iter().enumerate().find(is_repeat) {
                Some((_, name)) => self.errors.push(
                    Problem::new(
                        name.span,
                        format!("there are two parameters called `{}`", name.text),
                    )
                    .help("rename one"),
                ),
                None => drop(self.method_body(method, 0)),
            }
        }
    }

    fn method_body(&mut self, method: &'p ast::Method, depth: usize) -> Method {
        self.method = Some((method, depth));
        let locals =
            method.locals.iter().map(|name| (self.class(name), self.label(name))).collect();
        Method { body: self.block(&method.body, false), locals }
    }

    pub(super) fn method_parameters(&self) -> &'p [Name] {
        self.method.map_or(&[], |(method, _)| &method.parameters)
    }

    /// What the graph calls the class or label `name`. No file or program has names like a local's.
    pub(super) fn name_in_graph<'n>(&self, name: &'n Name) -> Cow<'n, str> {
        match self
            .method
            .filter(|(method, _)| method.locals.iter().any(|local| local.text == name.text))
        {
            Some((method, depth)) => format!("{}\0{}\0{depth}", name.text, method.name.text).into(),
            None => Cow::Borrowed(&name.text),
        }
    }

    pub(super) fn method_call(
        &mut self,
        name: &Name,
        arguments: &'p [ast::Expr],
    ) -> Checked<Action> {
        let method = self.program.find(name)?;
        let parameters = &self.program.definitions[method].parameters;
        if parameters.len() != arguments.len() {
            let names: Vec<&str> = parameters.iter().map(|parameter| &*parameter.text).collect();
            let message = format!(
                "`{}` takes {} argument{}, and has {}",
                name.text,
                names.len(),
                if names.len() == 1 { "" } else { "s" },
                arguments.len()
            );
            return Err(Problem::new(name.span, message).help(format!(
                "it is defined as `{}({})`",
                name.text,
                names.join(", ")
            )));
        }
        let arguments = arguments
            .iter()
            .map(|argument| Ok((self.expr(argument)?, argument.span)))
            .collect::<Checked<_>>()?;
        Ok(Action::Call { method, arguments })
    }
}
