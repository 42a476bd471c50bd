//! Routes, and the rules that compute them.

use quickcheck::Gen;

use crate::dice::Dice;
use crate::program::Name;

pub(super) enum Route {
    Label(Name),
    Either(Box<[Route; 2]>),
    Then(Box<[Route; 2]>),
    Backwards(Box<Route>),
    Repeated(Box<Route>, char),
}

impl Route {
    /// Never a plain label, which would bind each of several twins.
    pub(super) fn new(dice: &mut Gen, depth: usize) -> Route {
        let part = |dice: &mut Gen| match depth > 0 && dice.percent(50) {
            true => Route::new(dice, depth - 1),
            false => Route::Label(dice.pick(&["e", "f"])),
        };
        match dice.below(8) {
            0 => Route::Either(Box::new([part(dice), part(dice)])),
            1 | 2 => Route::Then(Box::new([part(dice), part(dice)])),
            3 => Route::Backwards(Box::new(part(dice))),
            _ => Route::Repeated(Box::new(part(dice)), dice.pick(&['+', '+', '*', '?'])),
        }
    }

    /// With no more parentheses than it needs among operators of strength `around`.
    pub(super) fn text(&self, around: u8) -> String {
        let (strength, text) = match self {
            Route::Label(label) => (4, label.to_string()),
            Route::Either(parts) => (0, format!("{}|{}", parts[0].text(0), parts[1].text(0))),
            Route::Then(parts) => (1, format!("{}/{}", parts[0].text(1), parts[1].text(1))),
            Route::Backwards(inner) => (2, format!("^{}", inner.text(3))),
            Route::Repeated(inner, sign) => (3, format!("{}{sign}", inner.text(4))),
        };
        if strength < around { format!("({text})") } else { text }
    }

    /// Writes `rules` that join its ends with a new label, which is returned and put into `labels`.
    pub(super) fn compute(&self, rules: &mut Vec<String>, labels: &mut Vec<String>) -> String {
        let own = format!("t{}", labels.len());
        labels.push(own.clone());
        let join = |pattern: String| format!("match {pattern} add (a)-[:{own}]->(b)");
        let copy = |label: &str| join(format!("(a)-[:{label}]->(b)"));
        let mut inner = |route: &Route| route.compute(rules, labels);
        let last = match self {
            Route::Label(label) => vec![copy(label)],
            Route::Either(parts) => parts.iter().map(|part| copy(&inner(part))).collect(),
            Route::Then(parts) => {
                let [first, second] = parts.each_ref().map(inner);
                vec![join(format!("(a)-[:{first}]->()-[:{second}]->(b)"))]
            }
            Route::Backwards(route) => vec![join(format!("(a)<-[:{}]-(b)", inner(route)))],
            Route::Repeated(route, sign) => {
                let step = inner(route);
                let longer = join(format!("(a)-[:{own}]->()-[:{step}]->(b)"));
                let closure = (*sign != '?').then(|| format!("repeat {{ {longer} }}"));
                let stay =
                    (*sign != '+').then(|| format!("match (a object) add (a)-[:{own}]->(a)"));
                [Some(copy(&step)), closure, stay].into_iter().flatten().collect()
            }
        };
        rules.extend(last);
        own
    }
}
