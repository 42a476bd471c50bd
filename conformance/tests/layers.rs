//! Imports run one way: no top-level modules of a crate lead back to themselves.
//!
//! A module imports another if its code has a path that leads there from the crate's root, be it
//! through a name that the root re-exports. Comments, strings and unit tests do not count.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

/// For each top-level module, the others that it imports.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The words and marks of `source`, up to the module of its unit tests.
fn tokens(source: &str) -> Vec<&str> {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        let skipped = r##"//[^\n]*|r#".*?"#|\br"[^"]*"|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"##;
        Regex::new(&format!(r"(?s){skipped}|(\w+|::|\S)")).unwrap()
    });
    let code = source.split_once("#[cfg(test)]\nmod tests {").map_or(source, |(code, _)| code);
    TOKEN.captures_iter(code).filter_map(|token| Some(token.get(1)?.as_str())).collect()
}

/// The first name of each path in the tree that starts `tokens`: `a` and `c` of `{a::b, c}`.
fn heads<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    if tokens[0] != "{" {
        return vec![tokens[0]];
    }
    let (mut heads, mut depth) = (Vec::new(), 0);
    for pair in tokens.windows(2) {
        match pair[0] {
            "{" => depth += 1,
            "}" if depth == 1 => break,
            "}" => depth -= 1,
            _ => {}
        }
        if depth == 1 && matches!(pair[0], "{" | ",") {
            heads.push(pair[1]);
        }
    }
    heads
}

/// The names in the crate's root that a module `depth` levels below it refers to.
fn root_names(source: &str, depth: usize) -> Vec<&str> {
    let (tokens, upwards) = (tokens(source), ["super", "::"].repeat(depth));
    let from = |at: usize| {
        let starts = [&["crate", "::"][..], &upwards];
        starts.into_iter().find_map(|start| tokens[at..].strip_prefix(start))
    };
    (0..tokens.len()).filter_map(from).flat_map(heads).collect()
}

/// The module that each name in a `use` of the crate's `root` comes from.
fn homes(root: &str) -> BTreeMap<&str, &str> {
    let (tokens, mut homes) = (tokens(root), BTreeMap::new());
    for statement in tokens.split(|&token| token == ";") {
        let Some(at) = statement.iter().position(|&token| token == "use") else { continue };
        let path = &statement[at + 1..];
        let path = if matches!(path[0], "crate" | "self") { &path[2..] } else { path };
        for (at, &name) in path.iter().enumerate() {
            if name != "}" && matches!(path.get(at + 1), None | Some(&("," | "}"))) {
                homes.insert(name, path[0]);
            }
        }
    }
    homes
}

/// `files` are the sources of a crate but for its `root`, each with the path of its module.
fn imports(root: &str, files: &[(Vec<String>, String)]) -> Imports {
    let homes = homes(root);
    let mut imports: Imports =
        files.iter().map(|(path, _)| (path[0].clone(), BTreeSet::new())).collect();
    for (path, source) in files {
        for name in root_names(source, path.len()) {
            let module = homes.get(name).copied().unwrap_or(name);
            if module != path[0] && imports.contains_key(module) {
                imports.get_mut(&path[0]).unwrap().insert(module.to_owned());
            }
        }
    }
    imports
}

/// A shortest circle through each module that lies on one, without repeats.
fn circles(imports: &Imports) -> BTreeSet<String> {
    let through = |start: &str| {
        let (mut paths, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
        while let Some(mut path) = paths.pop_front() {
            for next in &imports[path[path.len() - 1]] {
                if next == start {
                    let first = (0..path.len()).min_by_key(|&at| path[at])?;
                    path.rotate_left(first);
                    return Some(format!("{} -> {}", path.join(" -> "), path[0]));
                }
                if seen.insert(next) {
                    paths.push_back([&path[..], &[next.as_str()]].concat());
                }
            }
        }
        None
    };
    imports.keys().filter_map(|module| through(module)).collect()
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn find(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let folder = glob::Pattern::escape(folder.to_str().unwrap());
    glob::glob(&format!("{folder}/{pattern}")).unwrap().map(Result::unwrap).collect()
}

/// The sources beside and below `root`, each with the path of its module.
fn modules(root: &Path) -> Vec<(Vec<String>, String)> {
    let folder = root.parent().unwrap();
    let module = |file: PathBuf| {
        let name = file.strip_prefix(folder).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap().to_owned());
        let path: Vec<String> = parts.filter(|part| part != "mod").collect();
        let is_module = !matches!(&*path[0], "lib" | "main" | "bin");
        is_module.then(|| (path, fs::read_to_string(file).unwrap()))
    };
    find(folder, "**/*.rs").into_iter().filter_map(module).collect()
}

#[test]
fn no_top_level_modules_import_each_other() {
    let mut found = Vec::new();
    for pattern in ["*/src/lib.rs", "crates/*/src/lib.rs", "*/src/bin/*/main.rs"] {
        let roots = find(repository(), pattern);
        assert!(!roots.is_empty(), "no crate is at {pattern}");
        for root in roots {
            let imports = imports(&fs::read_to_string(&root).unwrap(), &modules(&root));
            let name = root.strip_prefix(repository()).unwrap().display();
            found.extend(circles(&imports).iter().map(|circle| format!("{name}: {circle}")));
        }
    }
    assert!(found.is_empty(), "modules import each other:\n{}", found.join("\n"));
}

#[test]
fn the_command_and_the_studio_use_only_the_library() {
    for (folder, is_inside) in [("gul/src/bin", false), ("gul/src/studio", true)] {
        let files = find(&repository().join(folder), "**/*.rs");
        assert!(!files.is_empty(), "{folder} has no sources");
        for file in files {
            let source = fs::read_to_string(&file).unwrap();
            for pair in tokens(&source).windows(2) {
                let is_inner_crate = pair[0].starts_with("gul_") && pair[1] == "::";
                let is_private = matches!(pair, [".", "store" | "checked" | "written"]);
                assert!(!(is_inner_crate || is_inside && is_private), "{file:?} has {pair:?}");
            }
            // Outside the library's crate, the compiler sees to this.
            if is_inside {
                for name in root_names(&source, 2) {
                    let is_private_module = name.starts_with(char::is_lowercase);
                    assert!(name == "internal" || !is_private_module, "{file:?} uses {name}");
                }
            }
        }
    }
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    let circles_with = |last: &str| {
        let file = |path: &str, source: &str| {
            (path.split('/').map(str::to_owned).collect(), source.to_owned())
        };
        let files = [
            file("a", "use crate::{Other, b::{x, y}};"),
            file("b/inner", "fn f() { super::super::c::g('\"') }"),
            file("c", last),
        ];
        Vec::from_iter(circles(&imports("mod a; pub use a::{First, inner::Second};", &files)))
    };
    for last in ["use crate::a::First;", "use crate::{Other, Second};", "type T = super::First;"] {
        assert_eq!(circles_with(last), ["a -> b -> c -> a"], "{last}");
    }
    for last in ["/// [`crate::First`]", "const T: &str = \"crate::a\";", "use crate::{x::{a},};"] {
        assert_eq!(circles_with(last), [""; 0], "{last}");
    }
}
