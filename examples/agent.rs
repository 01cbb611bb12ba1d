//! A chat in the manner of a coding agent. Replies stream into the terminal's history, above a
//! prompt that stays usable. Esc stops a reply, Ctrl-O opens `$EDITOR`, and Ctrl-D quits.
//!
//! With a path for its argument, it keeps what was entered in that file.

use std::ops::Range;
use std::time::Duration;
use std::{env, fs};

use tokio::process::Command;
use tokio::task::JoinHandle;
use ttyflow::editor::{Action, Answer, Completions, Editor, History, Hooks};
use ttyflow::{Color, Key, Link, Options, Style, Terminal, Text};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const ACCENT: Style = Style::new().fg(Color::CYAN).bold();
const QUIET: Style = Style::new().dim();
const HELP: &str = "Shift+Enter or Alt+Enter: new line. Esc: stop. Ctrl-O: editor. Ctrl-D: quit.";
const COMMANDS: [&str; 2] = ["/help", "/quit"];

struct Commands;

impl Hooks for Commands {
    async fn complete(&self, text: &str, cursor: usize) -> Completions {
        Completions::of_word(&text[..cursor], COMMANDS)
    }

    async fn hint(&self, text: &str) -> Option<String> {
        let rest = COMMANDS.iter().find_map(|command| command.strip_prefix(text));
        rest.filter(|_| text.len() > 1).map(String::from)
    }

    async fn highlight(&self, text: &str) -> Vec<(Range<usize>, Style)> {
        Vec::from_iter(COMMANDS.contains(&text).then_some((0..text.len(), ACCENT)))
    }
}

/// Stands in for a language model.
fn think(question: &str) -> Result<Text> {
    let link = Link::new("https://www.unicode.org/reports/tr14/")?;
    Ok(Text::from("You asked about ")
        .with(question, Style::new().italic())
        .with(". I only pretend to think, but this reply comes a word at a time, ", Style::new())
        .with("with styles", Style::new().fg(Color::MAGENTA).bold())
        .with(", and its lines are broken by ", Style::new())
        .with_link("Unicode's rules", Style::new().underline(), &link)
        .with(". Type on meanwhile: the prompt below is yours. That is all.\n", Style::new()))
}

async fn reply(terminal: Terminal, question: String) -> Result {
    let text = think(&question)?.wrap(terminal.size().cols());
    let mut start = 0;
    for word in text.as_str().split_inclusive([' ', '\n']) {
        terminal.room_above().await?;
        terminal.write_above(&text.slice(start..start + word.len()))?;
        start += word.len();
        tokio::time::sleep(Duration::from_millis(60)).await;
    }
    Ok(())
}

/// Stops a reply, if one is under way.
async fn stop(terminal: &Terminal, reply: Option<JoinHandle<Result>>) -> Result {
    let Some(reply) = reply else { return Ok(()) };
    reply.abort();
    match reply.await {
        Ok(outcome) => outcome,
        Err(_) => Ok(terminal.write_above(&Text::styled("[stopped]\n", QUIET))?),
    }
}

/// Returns the text as the user left it.
async fn edit(terminal: &Terminal, text: &str) -> Result<String> {
    let file = tempfile::Builder::new().suffix(".md").tempfile()?.into_temp_path();
    fs::write(&file, text)?;
    let editor = env::var("VISUAL").or_else(|_| env::var("EDITOR"));
    let editor = editor.unwrap_or(if cfg!(windows) { "notepad" } else { "vi" }.into());
    let mut words = editor.split_whitespace();
    let mut command = Command::new(words.next().ok_or("$EDITOR is empty")?);

    let _loan = terminal.lend().await?;
    let status = command.args(words).arg(&file).status().await?;
    if !status.success() {
        return Err(format!("{editor} ended with {status}").into());
    }
    Ok(fs::read_to_string(&file)?.trim_end().to_owned())
}

async fn app(terminal: Terminal, history: History) -> Result {
    let mut editor = Editor::new(Text::styled("> ", ACCENT));
    editor.set_history(history);
    editor.set_transcript(false);
    editor.bind("esc", Action::Yield)?;
    editor.bind("ctrl+o", Action::Yield)?;
    terminal.print_above(HELP)?;

    let mut replying = None;
    loop {
        match terminal.prompt_with(&mut editor, &Commands).await? {
            Answer::Line(line) if line.trim().is_empty() => {}
            Answer::Line(line) if line == "/quit" => break,
            Answer::Line(line) if line == "/help" => terminal.print_above(HELP)?,
            // Input from a file or a pipe would not wait for the reply.
            Answer::Line(line) if terminal.is_plain() => reply(terminal.clone(), line).await?,
            Answer::Line(line) => {
                // The question is printed here, so that it comes after the end of the last reply.
                stop(&terminal, replying.take()).await?;
                terminal.print_text_above(&editor.prompt().clone().with(&line, QUIET))?;
                replying = Some(tokio::spawn(reply(terminal.clone(), line)));
            }
            Answer::Key(keys) if keys[0] == Key::ctrl('o') => {
                match edit(&terminal, editor.text()).await {
                    Ok(text) => editor.set_text(&text),
                    Err(error) => terminal.print_above(&format!("Not edited: {error}"))?,
                }
            }
            Answer::EndOfInput => break,
            _ => stop(&terminal, replying.take()).await?,
        }
    }
    stop(&terminal, replying).await?;
    Ok(terminal.close().await?)
}

#[tokio::main]
async fn main() -> Result {
    let history = env::args_os().nth(1).map(History::open).transpose()?;
    app(Options::new().inline(0).open().await?, history.unwrap_or_default()).await
}

#[tokio::test(start_paused = true)]
async fn a_reply_streams_above_the_prompt_until_esc_stops_it() -> Result {
    let setup = ttyflow_test::Setup::new().size((24, 40)).options(Options::new().inline(0));
    let mut user = setup.start(|terminal| app(terminal, History::new())).await;
    user.wait_for(">").await;
    user.type_text("tea\rnext");
    let shown =
        user.wait_for("> tea\nYou asked about tea. I only pretend to\nthink,\n> next").await;
    assert_eq!(shown.cell((3, 16)).style(), Style::new().italic());
    user.press("esc");
    user.wait_for("[stopped]\n> next").await;
    user.press("ctrl+u up enter");
    user.wait_for("That is all.\n>").await;
    user.press("/ q tab enter");
    user.finish().await
}
