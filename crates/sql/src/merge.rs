//! `merge` with at most one new node.
//!
//! Each embedding has a *wish*: the edges that it would add, with a question mark for the new node.
//! A wish is met if some node can take the place of that. The wishes that are not are grouped, and
//! groups that ask for the same edges share a node.

use gul_plan::{Effect, EffectKind, Expr, Merge, Owner, Rule, Update};
use gul_value::Sort;

use crate::changes::{Changes, NO_CHANGES, change, keep};
use crate::expression::Records;
use crate::script::{Step, table};
use crate::statement::{Compiled, Frame, Statement, columns};
use crate::{key, tables};

const HELD: &str = "SELECT source, label, coalesce(oldest, target) AS value FROM gul_graph LEFT JOIN gul_equals ON node = target";

pub(crate) fn steps(
    mut statement: Statement<'_>,
    frame: Frame,
    rule: &Rule,
    update: &Update,
    merge: &Merge,
) -> Compiled<[Step; 2]> {
    let (names, (additions, others)) = (statement.names, update.effects.split_at(merge.additions));
    let rows =
        format!("(SELECT DISTINCT {} FROM {})", columns(rule.wanted().iter().copied()), frame.rows);
    let mut changes = Changes::new(&mut statement, frame.over(rows), update);
    let new: Vec<usize> =
        (0..update.new_nodes.len()).filter(|&new| changes.original(new).is_none()).collect();
    if let [_, second, ..] = new[..] {
        return names.refuse(
            update.new_spans[second],
            "a `merge` of several new nodes",
            "merge one node in each rule",
        );
    }
    let links = additions
        .iter()
        .filter(|effect| matches!(effect.kind, EffectKind::AddLink { .. }))
        .map(|effect| effect.span);
    if let Some(span) = links
        .chain(update.fixed_edges.iter().filter(|edge| edge.link.is_some()).map(|edge| edge.span))
        .next()
    {
        return names.refuse(span, "a `merge` of a link", "`add` it where it does not exist");
    }
    let mark = new.first().map(|&new| (changes.new_key(new), update.new_nodes[new]));

    // The first edge at the new node finds the candidates for it, and so should not be a constant one.
    let is_constant = |effect: &&Effect| {
        matches!(
            effect.kind,
            EffectKind::AddEdges { source: Owner::New(_), target: Expr::Constant(_), .. }
        )
    };
    let (constant, varying): (Vec<&Effect>, Vec<&Effect>) = additions.iter().partition(is_constant);
    let mut wish = changes.effects(varying.into_iter().chain(constant))?;
    wish.push(changes.fixed());
    let mut others = changes.effects(others)?;
    others.push(NO_CHANGES.to_owned());
    let core = merge.core.iter().flatten().map(|expr| {
        Ok(changes.statement.members(&mut changes.frame, expr, Records::AsTheyAre)?.set())
    });
    let core = format!(
        "array({})",
        core.chain([Ok("array('')".to_owned())]).collect::<Compiled<Vec<_>>>()?.join(", ")
    );
    let select = format!(
        "SELECT DISTINCT {core} AS core,\n  concat({}) AS wish,\n  concat({}) AS others\n{}",
        wish.join(", "),
        others.join(", "),
        changes.frame.clause()
    );
    let wishes = table("gul_wishes", statement.finish(&select));
    Ok([wishes, unmet(Statement::new(names, rule.span), mark, merge.core.is_some())])
}

/// `mark` is the key and the sort of the new node.
fn unmet(mut statement: Statement<'_>, mark: Option<(String, Sort)>, has_core: bool) -> Step {
    let held = statement.part("held", HELD);
    let facts = statement.part(
        "facts",
        "SELECT wish, place, fact, fact[1] AS source, fact[2] AS label, coalesce(oldest, fact[3]) AS value\n\
         FROM (SELECT wish, posexplode(wish) AS (place, fact) FROM (SELECT DISTINCT wish FROM gul_wishes))\n\
         LEFT JOIN gul_equals ON node = fact[3]",
    );
    let (new, sort) = mark.clone().unwrap_or(("'?'".to_owned(), Sort::Object));
    let candidates = if mark.is_some() {
        let first = format!(
            "SELECT wish, min_by(struct(source, label, value), place) AS f FROM {facts} WHERE (source = {new}) <> (value = {new}) GROUP BY wish"
        );
        let first = statement.part("first", &first);
        let found = format!(
            "SELECT wish, h.source AS node FROM {first} JOIN {held} h ON f.source = {new} AND h.label = f.label AND h.value = f.value\n\
             UNION SELECT wish, h.value FROM {first} JOIN {held} h ON f.value = {new} AND h.label = f.label AND h.source = f.source"
        );
        format!("SELECT * FROM {} WHERE {}", statement.part("found", &found), key::is(sort, "node"))
    } else {
        "SELECT DISTINCT wish, '' AS node FROM gul_wishes".to_owned()
    };
    let candidates = statement.part("candidates", &candidates);
    let met = format!(
        "SELECT wish FROM {candidates} JOIN {facts} f USING (wish)\n\
         LEFT JOIN {held} h ON h.source = IF(f.source = {new}, node, f.source) AND h.label = f.label AND h.value = IF(f.value = {new}, node, f.value)\n\
         GROUP BY wish, node HAVING count_if(h.source IS NULL) = 0"
    );
    let met = statement.part("met", &met);
    let unmet = statement.part(
        "unmet",
        &format!(
            "SELECT *, {new} IN (source, value) AS is_new FROM {facts} ANTI JOIN {met} USING (wish)"
        ),
    );
    let mut asked = format!(
        "SELECT explode(others) AS change FROM gul_wishes\nUNION ALL SELECT fact FROM {unmet} WHERE NOT is_new"
    );
    if mark.is_some() {
        let groups = format!(
            "SELECT array_sort(collect_set(array(source, label, value))) AS shape, array_sort(collect_set(fact)) AS facts\n\
             FROM {unmet} JOIN gul_wishes USING (wish) WHERE is_new GROUP BY {}",
            if has_core { "core" } else { "wish" }
        );
        let parts = format!(
            "(SELECT shape, min(facts) AS facts FROM {} GROUP BY shape)",
            statement.part("groups", &groups)
        );
        let parts = statement.part("parts", &tables::numbered(&parts, "shape", 1, "gul_graph"));
        let end = |place: usize| {
            format!("IF(fact[{place}] = {new}, {}, fact[{place}])", key::of(sort, "fresh"))
        };
        let mut facts = "facts".to_owned();
        if sort == Sort::Record {
            let raise = statement
                .names
                .raise(statement.span, "this would give one record several holders (I-NS)");
            facts = format!("IF(size(filter(facts, fact -> fact[3] = {new})) > 1, {raise}, facts)");
        }
        asked += &format!(
            "\nUNION ALL SELECT explode(transform({facts}, fact -> {})) FROM {parts}",
            change("fact[0]", &end(1), "fact[2]", &end(3))
        );
    }
    let rows = statement.part("asked", &asked);
    keep(statement, &rows)
}
