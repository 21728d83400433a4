//! The `fieldml` program. It turns arguments into calls, and results into text.
//!
//! The work is done by the library's `command` module, where it can be tested. Results go to
//! standard output, and a failure becomes a message and an exit status.

mod arguments;
mod info;
mod terminal;

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use arguments::{Arguments, Command, Convert, Eval};
use clap::error::ErrorKind::{ArgumentConflict, InvalidValue, TooFewValues};
use clap::{CommandFactory, Parser};
use fieldml::command::{self, Evaluation, Format, Selection, Summary, format_real};
use fieldml::{Model, MpfoDocument};
use terminal::Terminal;

type ProgramResult = Result<(), Box<dyn Error>>;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    fieldml::set_thread_count(0);
    fieldml::confine_reads(arguments.confine);
    let terminal = Terminal::new();
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome = run(arguments.command, &terminal, &mut out).and_then(|()| Ok(out.flush()?));
    terminal.finish();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // A reader such as `head` has all that it wants.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal.say(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn load(files: &[PathBuf], terminal: &Terminal) -> fieldml::Result<Model> {
    terminal.begin("Reading");
    let model = Model::open_all(files)?;
    terminal.warn(&model.warnings());
    Ok(model)
}

fn run(command: Command, terminal: &Terminal, out: &mut dyn Write) -> ProgramResult {
    match command {
        Command::Info { input, json } => {
            let summary = Summary::of(&load(&input.files, terminal)?)?;
            terminal.finish();
            if json { info::write_json(out, &summary)? } else { info::write_text(out, &summary)? }
        }
        Command::Check { input } => check(&input.files, terminal, out)?,
        Command::Graph { input, field } => {
            let selection = field.map(|name| Selection { name, ..Selection::default() });
            let dot = command::graphviz(&load(&input.files, terminal)?, selection.as_ref())?;
            terminal.finish();
            out.write_all(dot.as_bytes())?;
        }
        Command::Convert(arguments) => convert(&arguments, terminal)?,
        Command::Eval(arguments) => eval(arguments, terminal, out)?,
        Command::Calc { file, id, values } => {
            let document = MpfoDocument::load(file)?;
            terminal.warn(&document.warnings());
            writeln!(out, "{}", document.function(&id)?.calculate(&values)?)?;
        }
    }
    Ok(())
}

fn check(files: &[PathBuf], terminal: &Terminal, out: &mut dyn Write) -> ProgramResult {
    terminal.begin("Checking");
    let findings = command::check(files)?;
    terminal.finish();
    terminal.warn(&findings.warnings);
    let printed = findings
        .faults
        .iter()
        .try_for_each(|fault| writeln!(out, "{fault}"))
        .and_then(|()| out.flush());
    match findings.faults.len() {
        0 => Ok(writeln!(out, "No faults found.")?),
        1 => Err("1 fault found".into()),
        count => Err(printed
            .map_or_else(
                |cause| format!("{count} faults found, which cannot be listed: {cause}"),
                |()| format!("{count} faults found"),
            )
            .into()),
    }
}

fn convert(arguments: &Convert, terminal: &Terminal) -> ProgramResult {
    let misuse = |kind, message: String| -> ! { Arguments::command().error(kind, message).exit() };
    let [inputs @ .., output] = &arguments.files[..] else { return Ok(()) };
    match Format::of(output) {
        _ if inputs.is_empty() => {
            misuse(TooFewValues, "convert needs an input file and then an output file".into())
        }
        Err(error) => misuse(InvalidValue, error.to_string()),
        Ok(format) if arguments.portable && format != Format::Fieldml => {
            misuse(ArgumentConflict, "--portable is for a .fieldml output".into())
        }
        Ok(format) if arguments.has_xdmf_options() && format != Format::Xdmf => {
            misuse(ArgumentConflict, "--times, --refine and --compress are for XDMF".into())
        }
        Ok(_) => {}
    }
    let model = load(inputs, terminal)?;
    terminal.begin("Writing");
    terminal.warn(&command::convert(&model, output, &arguments.options())?);
    Ok(())
}

fn eval(arguments: Eval, terminal: &Terminal, out: &mut dyn Write) -> ProgramResult {
    let Eval { input, field, xi, xyz, derivatives, unit, region, dim, time, grid, coordinates } =
        arguments;
    let model = load(&input.files, terminal)?;
    let (is_cartesian, points) = (xyz.is_some(), xi.or(xyz).unwrap_or_default());
    if points.as_os_str() == "-" && io::IsTerminal::is_terminal(&io::stdin()) {
        terminal.finish();
    }
    let (dimension, grid) = (dim.map(usize::from), grid.map(|number| number as usize));
    let selection = Selection { name: field, region, dimension, time, grid };
    let request =
        Evaluation { selection, points: &points, is_cartesian, coordinates, derivatives, unit };
    terminal.begin("Evaluating");
    let mut warnings = Vec::new();
    let table =
        command::evaluate(&model, &request, &mut warnings, &|done, of| terminal.advance(done, of));
    terminal.finish();
    terminal.warn(&warnings);
    let table = table?;
    for row in table.numbers.chunks(table.width) {
        let words: Vec<_> = row
            .iter()
            .map(|&number| if number.is_nan() { "nan".into() } else { format_real(number) })
            .collect();
        writeln!(out, "{}", words.join(" "))?;
    }
    Ok(())
}
