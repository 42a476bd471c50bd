//! The multiway join: the nodes that one variable can bind, as an ascending list or as a number.

use gul_eval::{Bindings, Context, Generator, Halt, HashJoin};
use gul_graph::store::{NodeSet, sorted};
use gul_plan::{Expr, Var};
use gul_value::{NodeId, Sort};

use super::probe::retain;
use super::union::Union;
use super::{Probe, Run, Scan, Step, step};
use crate::rows::Shared;

/// A row this short is tested node by node, which beats setting up an intersection.
const SHORT_ROW: usize = 2;

#[derive(Clone)]
pub(crate) struct Candidates<'a> {
    pub(crate) source: Source<'a>,
    /// Rows that a candidate is in, the one expected to be shortest first, and rows that it is not in.
    pub(crate) joined: Vec<Probe<'a>>,
    pub(crate) excluded: Vec<Probe<'a>>,
    pub(crate) filters: Vec<Shared<'a, NodeSet>>,
    /// Variables whose object it is not.
    pub(crate) differs: Vec<Differ>,
    form: Form,
    buffer: Vec<NodeId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Differ {
    pub(crate) var: Var,
    /// Whether the pattern makes that variable's node one of the only joined row.
    pub(crate) is_in_row: bool,
}

/// Where the list starts from.
#[derive(Clone)]
pub(crate) enum Source<'a> {
    /// The shortest of the joined rows.
    Rows,
    Scan(Scan<'a>),
    /// What a condition lists, or the scan if it cannot.
    Lookup(Generator<'a>, &'a Expr, Scan<'a>),
    /// Those of the scan that a hash table lists for a condition.
    Hashed(HashJoin<'a>, &'a Expr, Scan<'a>),
    /// All that the last of these steps binds.
    Union(Vec<Step<'a>>, Union),
}

/// The shortcuts that apply, worked out once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// One row as it stands.
    Row,
    /// One row or two, to be counted without being listed: one less, or one within, the other.
    Countable,
    General,
}

impl<'a> Candidates<'a> {
    pub(crate) fn new(source: Source<'a>) -> Self {
        let (joined, excluded, filters, differs, buffer) = Default::default();
        Candidates { source, joined, excluded, filters, differs, form: Form::General, buffer }
    }

    /// To be called when the parts are final.
    pub(crate) fn choose_form(&mut self) {
        let is_plain = self.joined.iter().chain(&self.excluded).all(Probe::has_plain_rows);
        self.form = match (self.joined.len() + self.excluded.len(), self.differs.len()) {
            _ if !matches!(self.source, Source::Rows) || !self.filters.is_empty() || !is_plain => {
                Form::General
            }
            (1, 0) => Form::Row,
            (1 | 2, 0 | 1) => Form::Countable,
            _ => Form::General,
        };
    }

    /// The only row, if the candidates are nothing but that.
    #[inline]
    pub(super) fn sole_row(&mut self) -> Option<&mut Probe<'a>> {
        self.joined.first_mut().filter(|_| self.form == Form::Row)
    }

    /// Whether they are made of at most two rows, and can be counted without being listed.
    pub(super) fn is_countable(&self) -> bool {
        self.form != Form::General
    }

    /// The length of [`Candidates::list`].
    #[inline(always)]
    pub(super) fn count(&mut self, run: &Run, context: &mut Context<'a>) -> Result<usize, Halt> {
        Ok(match (self.form, &self.source) {
            (Form::Row, _) => self.joined[0].len(context),
            (Form::Countable, _) => self.count_without_listing(context),
            (_, Source::Scan(scan)) if self.is_whole_source() => scan.len(),
            _ => self.intersect(run, context)?.len(),
        })
    }

    #[inline]
    fn count_without_listing(&mut self, context: &Context<'a>) -> usize {
        let Candidates { joined, excluded, differs, .. } = self;
        let count = match (&mut joined[..], &mut excluded[..]) {
            ([only], []) => only.len(context),
            ([only], [without]) => {
                let row = only.plain_row(context);
                row.len() - without.count_among(context, row)
            }
            ([first, second], _) => {
                if first.len(context) <= 1 {
                    first
                        .plain_row(context)
                        .first()
                        .is_some_and(|&only| second.contains(context, only))
                        .into()
                } else if first.cost_to_drive(context) <= second.cost_to_drive(context) {
                    second.count_among(context, first.plain_row(context))
                } else {
                    first.count_among(context, second.plain_row(context))
                }
            }
            _ => unreachable!("no other form is countable"),
        };
        let is_counted = |differ: &Differ| {
            let node = context.node(differ.var);
            is_object(context, node)
                && (differ.is_in_row
                    || joined.iter_mut().all(|probe| probe.contains(context, node)))
                && !excluded.iter_mut().any(|probe| probe.contains(context, node))
        };
        count - usize::from(count > 0 && differs.first().is_some_and(is_counted))
    }

    #[inline(always)]
    pub(super) fn list(&mut self, run: &Run, context: &mut Context<'a>) -> Result<&[NodeId], Halt> {
        context.poll()?;
        if self.form == Form::Row {
            Ok(self.joined[0].plain_row(context))
        } else {
            self.intersect(run, context)
        }
    }

    /// All of them, or if they are `split` those that fall to this part of the search.
    #[inline(always)]
    pub(super) fn share(
        &mut self,
        is_split: bool,
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<&[NodeId], Halt> {
        if is_split { self.own_share(run, context) } else { self.list(run, context) }
    }

    fn own_share(&mut self, run: &Run, context: &mut Context<'a>) -> Result<&[NodeId], Halt> {
        if let Source::Scan(scan) = &self.source
            && self.is_whole_source()
            && scan.share(run, context.scope().batch_rows(), &mut self.buffer)
        {
            return Ok(&self.buffer);
        }
        let nodes = self.list(run, context)?;
        Ok(&nodes[nodes.len() * run.part / run.parts..nodes.len() * (run.part + 1) / run.parts])
    }

    #[inline]
    fn is_whole_source(&self) -> bool {
        self.joined.is_empty()
            && self.excluded.is_empty()
            && self.filters.is_empty()
            && self.differs.is_empty()
    }

    fn intersect(&mut self, run: &Run, context: &mut Context<'a>) -> Result<&[NodeId], Halt> {
        let is_whole_source = self.is_whole_source();
        let Candidates { source, joined, excluded, filters, differs, buffer, .. } = self;
        buffer.clear();
        let mut driver = usize::MAX;
        match source {
            Source::Rows => {
                driver = 0;
                if joined.len() > 1 && joined[0].len(context) > SHORT_ROW {
                    let costs = joined.iter_mut().map(|probe| probe.cost_to_drive(context));
                    driver = costs
                        .enumerate()
                        .min_by_key(|&(_, cost)| cost)
                        .map_or(0, |(position, _)| position);
                }
                let from = context.node(joined[driver].from);
                match joined[driver].rows.row(from) {
                    [&[only], []] => buffer.push(only),
                    [only, []] => buffer.extend_from_slice(only),
                    [first, second] => sorted::union(first, second, buffer),
                }
            }
            Source::Scan(scan) => match is_whole_source {
                true => return Ok(scan.nodes()),
                false => buffer.extend_from_slice(scan.nodes()),
            },
            Source::Lookup(generator, _, scan) => {
                if !context.generate(generator, buffer)? {
                    scan.nodes().clone_into(buffer);
                }
            }
            Source::Hashed(join, _, scan) => join.list(scan.nodes(), context, buffer)?,
            Source::Union(steps, union) => unite(steps, union, run, context, buffer)?,
        }
        filters.iter().for_each(|set| retain(buffer, |node| set.contains(node)));
        let others = joined
            .iter_mut()
            .enumerate()
            .filter(|&(position, _)| position != driver)
            .map(|(_, probe)| (probe, true));
        for (probe, wanted) in others.chain(excluded.iter_mut().map(|probe| (probe, false))) {
            match buffer[..] {
                [only] if probe.contains(context, only) != wanted => buffer.clear(),
                [] | [_] => {}
                _ => probe.keep(context, buffer, wanted),
            }
        }
        for node in differs.iter().map(|differ| context.node(differ.var)) {
            if let Ok(position) = buffer.binary_search(&node)
                && is_object(context, node)
            {
                buffer.remove(position);
            }
        }
        Ok(buffer)
    }
}

/// Replaces `out` with all that the last of `steps` binds.
#[inline]
fn unite<'a>(
    steps: &mut [Step<'a>],
    union: &mut Union,
    run: &Run,
    context: &mut Context<'a>,
    out: &mut Vec<NodeId>,
) -> Result<(), Halt> {
    union.start(context.graph().id_bound());
    if let [first, second] = steps
        && let between = first.var
        && let (Some(near), Some(far)) = (first.sole_row(), second.sole_row())
        && far.from == between
    {
        // Two steps along plain rows, as in every closure.
        let middle = near.plain_row(context);
        if let &[only] = middle {
            out.extend_from_slice(far.rows.row(only)[0]);
        } else {
            middle.iter().for_each(|&node| union.add(far.rows.row(node)[0]));
            union.finish(out);
        }
        let middle = middle.len() as u64;
        (first.bindings, second.bindings) =
            (first.bindings + middle, second.bindings + out.len() as u64);
        return Ok(());
    }
    step::list(steps, 1, run, context, &mut |_: &mut Context<'a>, batch: Bindings<'_>| {
        union.add(batch.nodes);
        Ok(())
    })?;
    union.finish(out);
    Ok(())
}

#[inline]
pub(super) fn is_object(context: &Context<'_>, node: NodeId) -> bool {
    context.graph().sort(node) == Sort::Object
}
