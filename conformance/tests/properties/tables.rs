//! The engines agree on rules that compute with the attributes of objects and links.

use crate::agreement::engines_agree;
use crate::generate::tables;
use crate::property::check;

#[test]
fn engines_agree_on_small_tables() {
    let shares = [("ran", 95), ("listed rows", 35), ("changed", 15), ("refused", 3)];
    check(300, tables::small, &shares, engines_agree);
}

#[test]
fn engines_agree_on_computations() {
    check(40, tables::computations, &[("ran", 100), ("listed rows", 80)], engines_agree);
}

#[test]
fn engines_agree_on_whether_an_expression_fails() {
    check(400, tables::hazard, &[("ran", 90), ("refused", 10)], engines_agree);
}

#[test]
fn engines_agree_on_longer_tables() {
    check(6, tables::medium, &[("ran", 80), ("listed rows", 50)], engines_agree);
}

#[test]
fn a_large_table_is_an_instance_graph() {
    check(1, tables::large, &[], |scenario, _| scenario.given.check_instance());
}
