//! Methods: finding their definitions, checking calls, and keeping their local names apart.

use std::borrow::Cow;

use gul_diagnostic::Problem;
use gul_plan::{Action, Method};

use super::{Checked, Checker};
use crate::syntax::ast::{self, Name, Statement};

/// The methods of a program. Wherever they stand, all are known everywhere.
pub(super) struct Methods<'p> {
    definitions: Vec<&'p ast::Method>,
}

impl<'p> Methods<'p> {
    pub(super) fn of(program: &'p [Statement]) -> Self {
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
        Methods { definitions }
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
}

impl<'p> Checker<'p> {
    /// Leaves out the methods that are wrong, and notes why.
    pub(super) fn method_bodies(&mut self) -> Vec<Method> {
        let mut bodies = Vec::new();
        for (number, method) in self.methods.definitions.clone().into_iter().enumerate() {
            let twice = |what: &str, name: &Name| {
                let message = format!("there are two {what} called `{}`", name.text);
                Problem::new(name.span, message).help("rename one")
            };
            if self.methods.find(&method.name).is_ok_and(|first| first != number) {
                self.errors.push(twice("methods", &method.name));
            }
            let is_repeat = |&(position, name): &(usize, &Name)| {
                method.parameters[..position].iter().any(|other| other.text == name.text)
            };
            match method.parameters.iter().enumerate().find(is_repeat) {
                Some((_, name)) => self.errors.push(twice("parameters", name)),
                None => bodies.push(self.method_body(method)),
            }
        }
        bodies
    }

    fn method_body(&mut self, method: &'p ast::Method) -> Method {
        self.method = Some(method);
        let locals =
            method.locals.iter().map(|name| (self.class(name), self.label(name))).collect();
        Method { body: self.block(&method.body, false), locals }
    }

    pub(super) fn method_parameters(&self) -> &'p [Name] {
        self.method.map_or(&[], |method| &method.parameters)
    }

    /// What the plan calls the class or label `name`. No file or program has names like a local's.
    pub(super) fn unique_name<'n>(&self, name: &'n Name) -> Cow<'n, str> {
        match self.method {
            Some(method) if method.locals.iter().any(|local| local.text == name.text) => {
                format!("{}\0{}", name.text, method.name.text).into()
            }
            _ => Cow::Borrowed(&name.text),
        }
    }

    pub(super) fn method_call(
        &mut self,
        name: &Name,
        arguments: &'p [ast::Expr],
    ) -> Checked<Action> {
        let method = self.methods.find(name)?;
        let parameters = &self.methods.definitions[method].parameters;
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
