//! Shell completions and the manual page, both made from the definition of the command line.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use crate::arguments::Completions;
use crate::command_line::Arguments;
use crate::failure::{Exit, Outcome};
use crate::output::print;

pub(crate) fn completions(completions: &Completions) -> Outcome {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(completions.shell, &mut Arguments::command(), "gul", &mut script);
    print(|out| out.write_all(&script))?;
    Ok(Exit::Yes)
}

pub(crate) fn manual() -> Outcome {
    print(|out| write_page(out))?;
    Ok(Exit::Yes)
}

/// One page, where the library would make one for each subcommand.
fn write_page(out: &mut dyn Write) -> io::Result<()> {
    let mut gul = Arguments::command().disable_help_subcommand(true);
    gul.build();
    // An empty date would be left out, and the later fields would move up.
    let page = Man::new(gul.clone()).title("GUL").date("\\&").manual("General Commands Manual");
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in gul.get_subcommands() {
        write_subcommand(command, out)?;
    }
    writeln!(out, ".SH \"EXIT STATUS\"")?;
    write_part(out, "", |part| page.render_extra_section(part))
}

fn write_subcommand(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let page = Man::new(command.clone());
    writeln!(out, ".SH \"GUL {}\"", command.get_name().to_uppercase())?;
    write_part(out, "", |part| page.render_description_section(part))?;
    write_part(out, ".PP\n", |part| page.render_synopsis_section(part))?;
    write_part(out, "", |part| page.render_options_section(part))
}

/// Writes sections with `opening` in place of the first heading, and the others a level lower.
fn write_part(
    out: &mut dyn Write,
    opening: &str,
    render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut roff = Vec::new();
    render(&mut roff)?;
    let roff = String::from_utf8_lossy(&roff);
    out.write_all(opening.as_bytes())?;
    for line in roff.lines().skip_while(|line| !line.starts_with(".SH")).skip(1) {
        match line.strip_prefix(".SH") {
            Some(heading) => writeln!(out, ".SS{heading}")?,
            None => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}
