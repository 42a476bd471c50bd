//! `gul shell`, through a pipe and through a pseudo-terminal.

use std::fs::File;

use crate::support::{Ended, Folder, assert_contains};

const PEOPLE: &str =
    r#"(:Person {name: "Ann"})-[:knows]->(:Person {name: "Bob", `born in`: 1970})"#;
const COUNT: &str = "match (p:Person) return count(*) as n;";

fn folder() -> Folder {
    Folder::with(&[("people.gdm", PEOPLE), ("one more.gdm", "(:Person)")])
}

fn piped(folder: &Folder, flags: &[&str], entries: &str) -> Ended {
    folder.write("entries", entries);
    let mut command = folder.command(&["shell", "people.gdm", "--format", "csv"]);
    Ended::of(command.args(flags).stdin(File::open(folder.path().join("entries")).unwrap()))
}

#[test]
fn an_entry_ends_outside_strings_names_and_comments() {
    let entries =
        "return 'a;\\'' // ;\n as `b;`; return\n1 as c\n\nrepeat {\nmerge (:A);\n};\nreturn 2 as d";
    assert_eq!(piped(&folder(), &[], entries).success(), "\"b;\"\n\"a;'\"\nc\n1\nd\n2\n");
}

#[test]
fn an_empty_line_does_not_cut_a_statement_in_two() {
    let entries = format!(
        "method wipe(p) {{\nadd (p:Old);\n\nmatch (p:Person) delete p;\n}}\nmatch (p:None)\n\nadd (p:Person);\n{COUNT}"
    );
    assert_eq!(piped(&folder(), &[], &entries).success(), "n\n2\n");
}

#[test]
fn what_is_left_open_takes_no_later_entry_in_silence() {
    let ended =
        piped(&folder(), &[], &format!("add (:A {{x: 1);\n{COUNT}\nadd (:A {{s: 'x);\n{COUNT}"));
    assert_eq!((ended.code, ended.stdout.as_str()), (Some(2), "n\n2\n"));
    assert_contains(&ended.stderr, "the last 2 lines are one entry");
}

#[test]
fn a_pipe_goes_on_after_errors_and_exits_with_2() {
    let entries = format!("retrun 1;\n.udno\nrepeat {{ add (:Person) }}\n{COUNT}\nquit\n{COUNT}");
    let ended = piped(&folder(), &["--max-rounds", "5"], &entries);
    assert_eq!((ended.code, ended.stdout.as_str()), (Some(2), "n\n2\n"));
    assert_contains(&ended.stderr, "did you mean `.undo`?");
    assert_contains(&ended.stderr, "after 5 rounds");
}

#[test]
fn a_timeout_stops_one_entry() {
    let entries = format!("repeat {{ add (:Person) }}\n{COUNT}");
    let ended = piped(&folder(), &["--timeout", "1", "--max-rounds", "9999999999"], &entries);
    assert_eq!((ended.code, ended.stdout.as_str()), (Some(2), "n\n2\n"));
}

#[test]
fn methods_last_until_they_are_redefined() {
    let entries = format!(
        "method one() {{ add (:Person) }}\nmethod two() {{ call one(); call one() }}\ncall two()\n
         method one() {{ add (:Person), (:Person) }}\ncall two();\n{COUNT}\ncall\ntwo(1);"
    );
    let ended = piped(&folder(), &[], &entries);
    assert_eq!(ended.stdout, "n\n8\n");
    assert_contains(&ended.stderr, "<entry>:2:1");
}

#[test]
fn undo_takes_back_changes_and_loads_and_skips_what_changed_nothing() {
    let entries = format!(
        "add (:Person);\n.load 'one more.gdm'\n\\open \"one more.gdm\"\nmerge (:Person);
         {COUNT}\n.undo\n{COUNT}\n:undo\n{COUNT}\n.undo\n{COUNT}"
    );
    let ended = piped(&folder(), &[], &entries);
    assert_contains(&ended.stderr, "changed: +1 object, +1 class member\n");
    assert!(ended.stderr.ends_with("undone: -1 object, -1 class member\n"), "{}", ended.stderr);
    assert_eq!(ended.success(), "n\n1\nn\n4\nn\n3\nn\n2\n");
}

#[test]
fn undo_goes_back_fifty_changes() {
    let entries = format!("{}{}{COUNT}", "add (:Person);\n".repeat(53), ".undo\n".repeat(51));
    let ended = piped(&folder(), &[], &entries);
    assert_eq!(ended.stdout, "n\n5\n", "{}", ended.stderr);
    assert_contains(&ended.stderr, "nothing to undo");
}

#[test]
fn only_unsaved_changes_are_mentioned_on_leaving() {
    let (folder, change) = (folder(), "match (p:Person) delete p; add (:A);");
    assert_contains(&piped(&folder, &[], change).stderr, "not saved");
    let ended = piped(&folder, &[], &format!("{change}\n.save new.gdm\n.draw new.svg"));
    assert!(!ended.stderr.contains("not saved"), "{}", ended.stderr);
    folder.assert_graph("new.gdm", "(:A)");
    assert_contains(&folder.read("new.svg"), "<svg");
}

#[test]
fn tables_are_saved_to_a_folder() {
    let entries = format!(".save tables/\n.load tables\n{COUNT}\n.save one.csv");
    let ended = piped(&folder(), &[], &entries);
    assert_eq!(ended.stdout, "n\n4\n", "{}", ended.stderr);
    assert_contains(&ended.stderr, "`.save FOLDER/`");
}

#[test]
fn programs_and_scripts_are_read() {
    let folder = folder();
    folder.write("late.gul", "call m();\nmethod m() {\n\nadd (:Person) }");
    folder.write("script", ".format json\n.param x=7\n.timer on\nreturn $x as x");
    let ended = piped(&folder, &[], &format!(".read late.gul\ncall m();{COUNT}\n.read script"));
    assert_contains(&ended.stderr, "time: ");
    assert_eq!(ended.success(), "n\n4\n[{\"x\":7}]\n");
    assert_contains(&piped(&folder, &[], ".read entries").stderr, "nested too deeply");
}

#[cfg(unix)]
mod terminal {
    use rexpect::session::{PtySession, spawn_command};

    use super::{COUNT, Folder, folder};

    const UP: &str = "\x1b[A";
    const CTRL_C: &str = "\x03";
    /// Only a failing test waits this long.
    const PATIENCE_MS: u64 = 30_000;

    struct Terminal(PtySession);

    impl Terminal {
        fn open(folder: &Folder) -> Terminal {
            let mut command = std::process::Command::new(crate::support::binary());
            command.args(["shell", "people.gdm", "--format", "json", "--max-rounds", "9999999999"]);
            command.current_dir(folder.path()).env("TERM", "xterm").env("NO_COLOR", "1");
            command.env("GUL_HISTORY", folder.path().join("state/history"));
            let mut terminal = Terminal(spawn_command(command, Some(PATIENCE_MS)).unwrap());
            terminal.press("", "gul> ");
            terminal
        }

        #[track_caller]
        fn press(&mut self, keys: &str, answer: &str) {
            self.0.send(keys).unwrap();
            self.0.flush().unwrap();
            self.0.exp_string(answer).unwrap();
        }

        /// Also waits for the next prompt.
        #[track_caller]
        fn enter(&mut self, keys: &str, answer: &str) {
            self.press(&format!("{keys}\r"), answer);
            self.press("", "gul> ");
        }
    }

    #[test]
    fn a_statement_of_several_lines_is_recalled_whole_even_in_the_next_shell() {
        let folder = folder();
        let mut terminal = Terminal::open(&folder);
        terminal.press("match (p:Person)\r", "...> ");
        terminal.enter("return count(*) as n;", r#"[{"n":2}]"#);
        terminal.enter(UP, r#"[{"n":2}]"#);
        terminal.0.send_control('d').unwrap();
        terminal.0.exp_eof().unwrap();
        Terminal::open(&folder).enter(UP, r#"[{"n":2}]"#);
    }

    #[test]
    fn tab_completes_names_keywords_commands_and_files() {
        let folder = folder();
        let mut terminal = Terminal::open(&folder);
        terminal
            .enter("mat\t (:Pe\t {na\t: 'Ann'})-[:k\t]->(b) ret\t b.bo\t as y;", r#"{"y":1970}"#);
        terminal.enter(".lo\t on\t", "loaded: +1 object");
        terminal.enter(".un\t", "undone: -1 object");
    }

    #[test]
    fn ctrl_c_stops_the_rule_and_keeps_the_graph() {
        let folder = folder();
        let mut terminal = Terminal::open(&folder);
        terminal.enter("add (:Person);", "changed: +1 object");
        for _ in 0..2 {
            // The warning about the unknown class shows that the run has begun.
            terminal.press("repeat { add (:Person); match (x:Nobody) delete x }\r", "warning");
            terminal.press(CTRL_C, "interrupted");
            terminal.press("", "gul> ");
            terminal.enter(COUNT, r#"[{"n":3}]"#);
        }
        terminal.press("match (\r", "...> ");
        terminal.press(CTRL_C, "gul> ");
        terminal.enter(".undo", "undone");
        terminal.enter(COUNT, r#"[{"n":2}]"#);
    }

    #[test]
    fn pasted_lines_all_run_and_a_long_table_is_cut() {
        let folder = folder();
        let doubling = "match (:Person) add (:Person);\r".repeat(5);
        let pasted = format!(".format table\r{doubling}match (p:Person) return p;");
        Terminal::open(&folder).enter(&pasted, "(24 more rows");
    }
}
