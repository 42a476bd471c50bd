//! Whether deleting class names is well-typed (Definition 6.3).

use gul_diagnostic::Span;
use gul_language::{quote_name, quote_variable};
use gul_value::Sort;

use super::automaton::{Automaton, Halt, Next, Step, TypeSet, Walk};
use super::findings::{Finding, Findings, verdict};
use super::paths::last_field;
use super::sketch::{Change, NodeIx, Precision};
use super::support::Support;
use crate::TypeId;

/// A node of one case that loses names. With each set of types that it can have, it gives a basic
/// deletion pair (Definition 6.1).
struct Site<'s> {
    support: &'s Support<'s>,
    precision: Precision,
    node: NodeIx,
    deleted: TypeSet,
    spans: Vec<(TypeId, Span)>,
}

impl Site<'_> {
    fn types(&self) -> &TypeSet {
        &self.support.largest[self.node]
    }

    /// How to write that the node has, or loses, the class `id`.
    fn written(&self, id: TypeId) -> String {
        let name = self.support.case.nodes[self.node].name.as_deref().unwrap_or("x");
        format!("{}:{}", quote_variable(name), quote_name(&self.support.automaton.kind(id).name))
    }
}

/// Checks the deletions of all `cases` of a rule together, since one node may be in several.
pub(super) fn check<'s>(
    automaton: &Automaton<'_>,
    cases: &'s [(Support<'s>, Precision)],
    findings: &mut Findings,
) -> Result<(), Halt> {
    let sites: Vec<Site<'s>> =
        cases.iter().flat_map(|(support, precision)| sites_of(support, *precision)).collect();
    sites.iter().for_each(|site| subclasses(automaton, site, findings));
    if !sites.is_empty() {
        enforced_classes(automaton, &sites, findings)?;
    }
    // The deletion pairs of Definition 6.2: each further site must delete something more.
    let mut pending: Vec<(Vec<usize>, TypeSet)> =
        sites.iter().enumerate().map(|(at, site)| (vec![at], site.deleted.clone())).collect();
    while let Some((chosen, deleted)) = pending.pop() {
        automaton.proceed()?;
        let together: Vec<&Site<'_>> = chosen.iter().map(|&at| &sites[at]).collect();
        if common_types(automaton, &together, automaton.set([])).is_some() {
            covering(automaton, &together, &deleted, findings)?;
            let later = (chosen[chosen.len() - 1] + 1..sites.len())
                .filter(|&at| !sites[at].deleted.is_subset(&deleted));
            pending.extend(
                later.map(|at| ([&chosen[..], &[at]].concat(), &deleted | &sites[at].deleted)),
            );
        }
    }
    Ok(())
}

/// A record that loses its class is gone, like a node that is deleted.
fn sites_of<'s>(support: &'s Support<'s>, precision: Precision) -> impl Iterator<Item = Site<'s>> {
    let case = &support.case;
    let stays = |&node: &NodeIx| !case.is_record(node) && !case.is_deleted(node);
    case.old_nodes().filter(stays).filter_map(move |node| {
        let spans = case.changes.iter().filter_map(|change| match *change {
            Change::DeleteClass(other, class, span) if other == node => Some((class, span)),
            _ => None,
        });
        let spans: Vec<(TypeId, Span)> = spans.collect();
        let deleted = support.automaton.set(spans.iter().map(|entry| entry.0));
        (!spans.is_empty()).then_some(Site { support, precision, node, deleted, spans })
    })
}

/// TD-NSC. An anonymous subclass has its members from a named one or from an edge, which TD-EC sees.
fn subclasses(automaton: &Automaton<'_>, site: &Site<'_>, findings: &mut Findings) {
    for &(class, span) in &site.spans {
        let mut kept =
            site.types().difference(&site.deleted).filter(|&id| automaton.kind(id).is_class());
        if let Some(lower) = kept.find(|&id| automaton.above[id].contains(class)) {
            let (kind, subject) = (automaton.kind(lower), site.support.case.subject(site.node));
            let message = format!(
                "{subject} may have the class `{}`, and must then stay in `{}`",
                kind.name,
                automaton.kind(class).name
            );
            let help = format!(
                "add `where not {0}`, or match and delete `{0}` too, or run with `--conform`",
                site.written(lower)
            );
            let upper = kind.supers.iter().find(|upper| automaton.above[upper.0].contains(class));
            let finding = Finding::new(
                verdict(site.precision, site.support.always.has((site.node, lower))),
                "TD-NSC",
                span,
                message,
                help,
            );
            findings.add(finding.against(
                upper.map_or(kind.span, |upper| upper.1),
                format!("each `{}` is one", kind.name),
            ));
        }
    }
}

/// TD-EC, for paths from any type whose members can hold a record or an edge of their own.
fn enforced_classes(
    automaton: &Automaton<'_>,
    sites: &[Site<'_>],
    findings: &mut Findings,
) -> Result<(), Halt> {
    let starts = automaton.types_where(|kind| {
        kind.sort == Sort::Object || kind.sort == Sort::Record && kind.is_class()
    });
    for start in starts.ones() {
        let only = automaton.set([start]);
        automaton.walks(&only, &only, automaton.kind(start).sort, |walk| {
            if !walk.ruled_out.is_clear() {
                return Next::Elsewhere;
            }
            let ends = walk.ends_from(automaton, &only);
            for site in sites.iter().filter(|site| !walk.word.is_empty() && ends.is_subset(site.types())) {
                for &(class, span) in site.spans.iter().filter(|entry| ends.contains(entry.0)) {
                    let (subject, name) = (site.support.case.subject(site.node), &automaton.kind(class).name);
                    let message = format!("{subject} may be the {} of a member of `{}`, and must then stay in `{name}`", automaton.spell(walk.word), automaton.kind(start).name);
                    let finding = Finding::new(verdict(site.precision, false), "TD-EC", span, message, "delete the whole node, or run with `--conform`, which deletes such edges too");
                    findings.add(last_field(automaton, walk, class).into_iter().fold(finding, |finding, field| finding.against_field(automaton, field)));
                }
            }
            Next::Deeper
        })?;
    }
    Ok(())
}

/// TD-CPE, for a node that is at all of `sites`.
fn covering(
    automaton: &Automaton<'_>,
    sites: &[&Site<'_>],
    deleted: &TypeSet,
    findings: &mut Findings,
) -> Result<(), Halt> {
    let (first, sort) = (sites[0], automaton.kind(sites[0].spans[0].0).sort);
    // An anonymous type stays only as far as a name that stays is under it.
    let mut kept = automaton.types_where(|kind| kind.is_class());
    kept.difference_with(deleted);
    automaton.walks(first.types(), deleted, sort, |walk| {
        let having = walk.starts_with(automaton, |_| true);
        let Some(lost) = having.intersection(deleted).next().filter(|_| !walk.word.is_empty())
        else {
            return Next::Deeper;
        };
        let covering = automaton.set(having.intersection(&kept));
        if common_types(automaton, sites, &walk.ruled_out | &covering).is_none() {
            return if walk.ruled_out.is_disjoint(deleted) {
                Next::Deeper
            } else {
                Next::Elsewhere
            };
        }
        findings.add(uncovered(automaton, sites, walk, lost));
        Next::Stop
    })
}

fn uncovered(
    automaton: &Automaton<'_>,
    sites: &[&Site<'_>],
    walk: &Walk<'_>,
    lost: TypeId,
) -> Finding {
    let mut spans = sites
        .iter()
        .flat_map(|&site| site.spans.iter().map(move |&(class, span)| (site, class, span)));
    let (site, _, span) = spans.find(|entry| entry.1 == lost).expect("some site deletes it");
    let word: &[Step] = walk.word;
    let mut message = format!(
        "{} may have {}, which no class that it keeps allows",
        site.support.case.subject(site.node),
        automaton.spell(word)
    );
    if sites.len() > 1 {
        message += ", as one node can match several variables";
    }
    let precision = sites.iter().map(|site| site.precision).max().unwrap_or_default();
    let help = "delete the whole node, or declare the attribute for a class that it keeps, or run with `--conform`";
    let finding = Finding::new(verdict(precision, false), "TD-CPE", span, message, help);
    let end = walk.ends_from(automaton, &automaton.set([lost])).minimum();
    match end.and_then(|end| last_field(automaton, walk, end)) {
        Some(field) => finding.against(field.span, "this allowed it"),
        None => finding,
    }
}

/// The most types that one node can have at each of `sites`, if it has none of `forbidden`.
fn common_types(
    automaton: &Automaton<'_>,
    sites: &[&Site<'_>],
    mut forbidden: TypeSet,
) -> Option<TypeSet> {
    loop {
        let rows = sites
            .iter()
            .map(|site| Some(site.support.outside(site.node, &forbidden)?[site.node].clone()));
        let rows: Vec<TypeSet> = rows.collect::<Option<_>>()?;
        if rows.iter().all(|row| *row == rows[0]) {
            return rows.into_iter().next();
        }
        forbidden = automaton
            .set((0..forbidden.len()).filter(|&id| rows.iter().any(|row| !row.contains(id))));
    }
}
