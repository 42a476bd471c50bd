//! The completions and the manual page cover what `--help` lists.

use std::process::Command;

use crate::support::{Ended, Folder, assert_contains};

/// Each subcommand with its long flags.
fn subcommands(folder: &Folder) -> Vec<(String, Vec<String>)> {
    let help = folder.gul(&["--help"]).success();
    let lines = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = lines.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = names.filter_map(|line| line.split_whitespace().next());
    let with_flags = |name: &str| {
        let help = folder.gul(&[name, "--help"]).success();
        let lines = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let flags =
            lines.filter_map(|line| line.split([' ', '[']).find_map(|it| it.strip_prefix("--")));
        (name.to_owned(), flags.map(str::to_owned).collect())
    };
    let all: Vec<(String, Vec<String>)> =
        names.filter(|&name| name != "help").map(with_flags).collect();
    assert!(all.iter().any(|(name, flags)| name == "run" && flags.contains(&"timeout".into())));
    all
}

#[test]
fn the_page_has_a_section_for_each_subcommand_with_its_flags() {
    let folder = Folder::with(&[]);
    let page = folder.gul(&["manual"]).success().replace("\\-", "-");
    assert_eq!(page.matches(".TH ").count(), 1);
    assert_contains(&page, "130 interrupted");
    for (name, flags) in subcommands(&folder) {
        let heading = format!("\"GUL {}\"", name.to_uppercase());
        let section = page.split("\n.SH ").find(|section| section.starts_with(&heading));
        flags.iter().for_each(|flag| assert_contains(section.expect(&name), &format!("--{flag}")));
    }
}

#[test]
fn every_shell_is_told_of_each_subcommand_and_flag() {
    let folder = Folder::with(&[]);
    let subcommands = subcommands(&folder);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = folder.gul(&["completions", shell]).success();
        for (name, flags) in &subcommands {
            flags.iter().chain([name]).for_each(|word| assert_contains(&script, word));
        }
    }
    assert_contains(&folder.fails(2, &["completions", "csh"]), "bash");
}

#[test]
#[cfg(unix)]
fn bash_completes_a_flag() {
    let folder = Folder::with(&[]);
    folder.write("script", &folder.gul(&["completions", "bash"]).success());
    let tab = ". ./script; COMP_WORDS=(gul run --max-r); COMP_CWORD=2; _gul gul --max-r run
        echo \"${COMPREPLY[@]}\"";
    let ended = Ended::of(Command::new("bash").args(["-c", tab]).current_dir(folder.path()));
    assert_eq!(ended.success(), "--max-rounds\n");
}
