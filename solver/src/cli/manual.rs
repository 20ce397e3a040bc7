//! `probant man`: one manual page that covers every command.

use clap::Command;
use clap_mangen::Man;
use std::io::{self, Write};

type Section = fn(&Man, &mut dyn Write) -> io::Result<()>;

pub fn page(program: Command) -> String {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let mut page = render(&program, &[Man::render_title, Man::render_name_section]);
    page += &usage_and_options(&program);
    // The options of `solve` are those of the program itself.
    for command in program.get_subcommands().filter(|command| command.get_name() != "solve") {
        page += &format!(".SH \"PROBANT {}\"\n", command.get_name().to_uppercase());
        page += &usage_and_options(command).replace("\n.SH ", "\n.SS ");
    }
    page
}

fn usage_and_options(command: &Command) -> String {
    let sections: [Section; 3] = [
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ];
    let mut text = render(command, &sections);
    // Each paragraph of the notes is a heading and a table.
    let notes = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    for paragraph in notes.split_terminator("\n\n") {
        let (heading, table) = paragraph.split_once(":\n").unwrap_or(("Notes", paragraph));
        let table = table.replace('\\', "\\e").replace('-', "\\-").replace('\n', "\n\\&");
        text += &format!(".SH \"{}\"\n.nf\n\\&{table}\n.fi\n", heading.to_uppercase());
    }
    text
}

fn render(command: &Command, sections: &[Section]) -> String {
    let (manual, mut text) = (Man::new(command.clone()), Vec::new());
    for section in sections {
        section(&manual, &mut text).expect("writing to memory does not fail");
    }
    String::from_utf8_lossy(&text).into_owned()
}
