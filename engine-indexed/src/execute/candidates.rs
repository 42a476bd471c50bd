//! The multiway join: the nodes that one variable can bind, as an ascending list.

use gul_model::eval::{Context, Generator, Halt};
use gul_model::query::Var;
use gul_model::store::{NodeSet, sorted};
use gul_model::{NodeId, Sort};

use super::probe::retain;
use super::union::Union;
use super::{Probe, Run, Scan, Step, step};
use crate::rows::Shared;

#[derive(Clone)]
pub(crate) struct Candidates<'a> {
    pub(crate) source: Source<'a>,
    /// Rows that a candidate is in, and rows that it is not in.
    pub(crate) joined: Vec<Probe<'a>>,
    pub(crate) excluded: Vec<Probe<'a>>,
    pub(crate) filters: Vec<Shared<'a, NodeSet>>,
    /// Variables whose object it is not.
    pub(crate) differs: Vec<Var>,
    buffer: Vec<NodeId>,
}

/// Where the list starts from.
#[derive(Clone)]
pub(crate) enum Source<'a> {
    /// The shortest of the joined rows.
    Rows,
    Scan(Scan<'a>),
    /// What a condition lists, or the scan if it cannot.
    Lookup(Generator<'a>, Scan<'a>),
    /// All that the last of these steps binds.
    Union(Vec<Step<'a>>, Union),
}

impl<'a> Candidates<'a> {
    pub(crate) fn new(source: Source<'a>) -> Self {
        Candidates {
            source,
            joined: Vec::new(),
            excluded: Vec::new(),
            filters: Vec::new(),
            differs: Vec::new(),
            buffer: Vec::new(),
        }
    }

    /// The length of [`Candidates::list`].
    #[inline]
    pub(super) fn count(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        if self.excluded.is_empty() && self.filters.is_empty() {
            let unfiltered = match (&self.source, &mut self.joined[..]) {
                (Source::Rows, [only]) => only.plain_row(context),
                (Source::Scan(scan), []) if self.differs.is_empty() => return Ok(scan.len() as u64),
                (Source::Scan(scan), []) => Some(scan.nodes()),
                _ => None,
            };
            match (unfiltered, &self.differs[..]) {
                (Some(nodes), []) => return Ok(nodes.len() as u64),
                (Some(nodes), &[other]) => {
                    let is_taken = taken_object(context, other)
                        .is_some_and(|node| sorted::contains(nodes, node));
                    return Ok(nodes.len() as u64 - u64::from(is_taken));
                }
                _ => {}
            }
        }
        Ok(self.list(run, context)?.len() as u64)
    }

    #[inline]
    pub(super) fn list(&mut self, run: &Run, context: &mut Context<'a>) -> Result<&[NodeId], Halt> {
        context.poll()?;
        let is_plain =
            self.excluded.is_empty() && self.filters.is_empty() && self.differs.is_empty();
        match (&self.source, &self.joined[..]) {
            (Source::Rows, [only]) if is_plain && only.has_plain_rows() => {
                Ok(self.joined[0].plain_row(context).unwrap_or_default())
            }
            (Source::Scan(_), []) if is_plain => Ok(self.source.scanned()),
            _ => self.intersect(run, context).map(|()| &self.buffer[..]),
        }
    }

    fn intersect(&mut self, run: &Run, context: &mut Context<'a>) -> Result<(), Halt> {
        let Candidates { source, joined, excluded, filters, differs, buffer } = self;
        buffer.clear();
        let mut driver = usize::MAX;
        match source {
            Source::Rows => {
                let costs = joined.iter_mut().map(|probe| probe.cost_to_drive(context));
                driver = costs
                    .enumerate()
                    .min_by_key(|&(_, cost)| cost)
                    .map_or(0, |(position, _)| position);
                joined[driver].append_row(context, buffer);
            }
            Source::Scan(scan) => buffer.extend_from_slice(scan.nodes()),
            Source::Lookup(generator, scan) => {
                if !context.generate(generator, buffer)? {
                    scan.nodes().clone_into(buffer);
                }
            }
            Source::Union(steps, union) => {
                union.start(context.graph().id_bound());
                step::list(
                    steps,
                    1,
                    run,
                    context,
                    &mut |_: &mut Context<'a>, batch: gul_model::Batch<'_>| {
                        union.add(batch.nodes);
                        Ok(())
                    },
                )?;
                union.finish(buffer);
            }
        }
        filters.iter().for_each(|set| retain(buffer, |node| set.contains(node)));
        for (_, probe) in joined.iter_mut().enumerate().filter(|&(position, _)| position != driver)
        {
            probe.keep(context, buffer, true);
        }
        excluded.iter_mut().for_each(|probe| probe.keep(context, buffer, false));
        for taken in differs.iter().filter_map(|&other| taken_object(context, other)) {
            if let Ok(position) = buffer.binary_search(&taken) {
                buffer.remove(position);
            }
        }
        Ok(())
    }
}

impl Source<'_> {
    fn scanned(&self) -> &[NodeId] {
        if let Source::Scan(scan) = self { scan.nodes() } else { &[] }
    }
}

#[inline]
fn taken_object(context: &Context<'_>, var: Var) -> Option<NodeId> {
    Some(context.node(var)).filter(|&node| context.graph().sort(node) == Sort::Object)
}
