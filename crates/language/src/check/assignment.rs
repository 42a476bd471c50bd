//! The parts of a `set`.

use gul_diagnostic::Problem;
use gul_plan::{Assignment, AssignmentMode, EffectKind, Expr, Update, refusals};
use gul_value::Sorts;

use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast;

impl<'p> Checker<'p> {
    pub(super) fn assignment(
        &mut self,
        written: &'p ast::Assignment,
        update: &mut Update,
    ) -> Checked<()> {
        let (name, mode) = (&written.owner, written.mode);
        let span = name.span.to(written.value.span);
        let owner =
            self.rule.variables.get(&name.text, name.span).map_err(|problem| {
                match update.new_nodes[..] {
                [] => problem,
                _ => problem.help(
                    "`set` names matched variables only; give a new node its attributes in braces",
                ),
            }
            })?;
        let variable = &self.rule.variables[owner];
        if variable.kind == Kind::Counter {
            return Err(Problem::new(
                name.span,
                format!("`{}` is a number, and has no attributes", name.text),
            ));
        } else if variable.sort.is_some_and(|sort| sort.is_basic()) {
            return Err(refusals::value_with_attribute(span));
        }
        let (is_on_edge, label) = (variable.kind == Kind::Edge, self.label(&written.label));
        update.effects.push(self.effect(&[owner], span, |checker| {
            let value = checker.expr(&written.value)?;
            let is_number =
                matches!(&value, Expr::Constant(it) if Sorts::NUMBERS.contains(it.value.sort()));
            if mode != AssignmentMode::Replace && is_number {
                return Err(refusals::not_arithmetic(span));
            }
            Ok(EffectKind::Assign(Assignment { owner, is_on_edge, label, mode, value }))
        })?);
        Ok(())
    }
}
