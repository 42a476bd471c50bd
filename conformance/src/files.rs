//! Finding and reading fixture files.

use std::collections::BTreeSet;
use std::path::Path;

use crate::{Case, Verdict, ensure};

/// A case, and where it is.
#[derive(Clone, Debug)]
pub struct Fixture {
    /// The path of its file below the root, without the ending.
    pub file: String,
    /// The case.
    pub case: Case,
}

/// All cases in `fixtures/`.
pub fn repository_fixtures() -> Verdict<Vec<Fixture>> {
    find_fixtures(&Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("fixtures"))
}

/// All cases of all YAML files below `root`. There must be some.
pub fn find_fixtures(root: &Path) -> Verdict<Vec<Fixture>> {
    let pattern = format!("{}/**/*.y*ml", glob::Pattern::escape(&root.to_string_lossy()));
    let mut fixtures = Vec::new();
    for path in glob::glob(&pattern).map_err(|error| error.to_string())? {
        let path = path.map_err(|error| error.to_string())?;
        let cases = std::fs::read_to_string(&path)
            .map_err(|error| error.to_string())
            .and_then(|text| parse_cases(&text))
            .map_err(|fault| format!("{}: {fault}", path.display()))?;
        let file = path.strip_prefix(root).unwrap_or(&path).with_extension("");
        let file = file.to_string_lossy();
        fixtures.extend(cases.into_iter().map(|case| Fixture { file: file.to_string(), case }));
    }
    ensure!(!fixtures.is_empty(), "there is no fixture in {}", root.display());
    let mut names = BTreeSet::new();
    for Fixture { file, case } in &fixtures {
        ensure!(names.insert(&case.name), "{file}: the name {:?} is taken", case.name);
    }
    Ok(fixtures)
}

/// The cases of one file.
pub fn parse_cases(text: &str) -> Verdict<Vec<Case>> {
    let cases: Vec<Case> = serde_yaml::from_str(text).map_err(|error| error.to_string())?;
    ensure!(!cases.is_empty(), "there is no case");
    for case in &cases {
        case.validate().map_err(|fault| format!("{:?}: {fault}", case.name))?;
    }
    Ok(cases)
}
