use std::ops::Range;
use std::time::Duration;

use futures::StreamExt;
use tokio::time::{sleep, timeout};
use ttyflow::editor::{Action, Answer, Completions, Editor, History, Hooks};
use ttyflow::{Color, Edge, Event, InputMode, Options, ScreenMode, Style, Terminal};
use ttyflow_test::{Setup, Snapshot};

const SECOND: Duration = Duration::from_secs(1);

fn inline(rows: u16) -> Setup {
    Setup::new().size((6, 20)).options(Options::new().inline(rows))
}

/// All the answers, up to the end of input.
async fn answers(terminal: Terminal, mut editor: Editor, hooks: impl Hooks) -> Vec<Answer> {
    let mut answers = Vec::new();
    loop {
        match terminal.prompt_with(&mut editor, &hooks).await.unwrap() {
            Answer::EndOfInput => return answers,
            answer => answers.push(answer),
        }
    }
}

fn everything(shown: &Snapshot) -> String {
    shown.scrollback().iter().map(|row| format!("{row}\n")).collect::<String>() + &shown.text()
}

fn lines<const N: usize>(texts: [&str; N]) -> [Answer; N] {
    texts.map(|text| Answer::Line(text.into()))
}

#[tokio::test(start_paused = true)]
async fn it_grows_while_others_print_and_leaves_each_line_once() {
    let (user, terminal) = inline(0).attach().await;
    let app = tokio::spawn(answers(terminal.clone(), Editor::new("> "), ()));
    user.wait_for(">").await;
    user.type_text("one");
    user.press("shift+enter");
    user.type_text("two");
    user.wait_for("> one\n  two").await;
    terminal.print_above("news").unwrap();
    let shown = user.wait_for("news\n> one\n  two").await;
    assert_eq!((shown.cursor(), terminal.screen_mode()), ((2, 5).into(), ScreenMode::Inline(2)));

    user.press("enter x ctrl+c up enter ctrl+d");
    let [line] = lines(["one\ntwo"]);
    assert_eq!(app.await.unwrap(), [line.clone(), Answer::Interrupt, line]);
    assert_eq!(terminal.screen_mode(), ScreenMode::Inline(0));
    terminal.close().await.unwrap();
    sleep(SECOND).await;
    assert_eq!(everything(&user.snapshot()), "news\n> one\n  two\n> x^C\n> one\n  two\n>");
}

#[tokio::test(start_paused = true)]
async fn it_goes_between_the_applications_rows_and_a_reserved_one() {
    let (user, terminal) = inline(2).attach().await;
    let (mut status, mut screen) = (terminal.reserve_row(Edge::Bottom).unwrap(), terminal.screen());
    status.add_str("status").unwrap();
    status.refresh();
    tokio::spawn(answers(terminal.clone(), Editor::new("> "), ()));
    user.wait_for(">").await;
    user.paste("1\n2\n3\n4\n5\n6\n7");
    user.wait_for("  7").await;
    screen.add_str("working").unwrap();
    screen.refresh();
    let shown = user.wait_for("working").await;
    assert_eq!(everything(&shown), "working\n  4\n  5\n  6\n  7\nstatus");
    assert_eq!(shown.cursor(), (4, 3).into());
}

#[tokio::test(start_paused = true)]
async fn on_a_full_screen_it_lies_over_the_last_rows_and_passes_a_resize_on() {
    let (user, terminal) = Setup::new().size((3, 20)).attach().await;
    let mut screen = terminal.screen();
    screen.add_str("a\nb\nc").unwrap();
    screen.refresh();
    let app = tokio::spawn(answers(terminal.clone(), Editor::new(":"), ()));
    user.type_text("0123456789");
    user.wait_for("a\nb\n:0123456789").await;
    user.resize((3, 8));
    user.wait_for("a\n:0123456\n 789").await;
    user.press("ctrl+u ctrl+d");
    app.await.unwrap();
    user.wait_for("a\nb\nc").await;
    assert_eq!(terminal.events().next().await, Some(Event::Resize((3, 8).into())));
}

#[tokio::test(start_paused = true)]
async fn cancelling_keeps_the_text_and_gives_back_the_rows_and_the_mode() {
    let (user, terminal) = inline(0).attach().await;
    terminal.set_mode(InputMode::Cooked).await.unwrap();
    let mut editor = Editor::new("> ");
    editor.bind("f2", Action::Yield).unwrap();
    let typing = async |keys| {
        sleep(SECOND / 2).await;
        user.press(keys);
    };
    let (outcome, ()) = tokio::join!(timeout(SECOND, terminal.prompt(&mut editor)), typing("a b"));
    assert!(outcome.is_err());
    assert_eq!(
        (terminal.mode(), terminal.screen_mode()),
        (InputMode::Cooked, ScreenMode::Inline(0))
    );
    let (answer, ()) = tokio::join!(terminal.prompt(&mut editor), typing("c f2"));
    assert_eq!((answer.unwrap(), editor.text()), (Answer::Key("f2".parse().unwrap()), "abc"));

    user.hang_up();
    assert!(terminal.prompt(&mut editor).await.is_err());
}

/// Hooks that take this long.
struct Git(Duration);

impl Git {
    async fn think(&self) {
        if !self.0.is_zero() {
            sleep(self.0).await;
        }
    }
}

impl Hooks for Git {
    async fn complete(&self, text: &str, cursor: usize) -> Completions {
        self.think().await;
        Completions::of_word(&text[..cursor], ["git ", "pull", "push"])
    }

    async fn hint(&self, text: &str) -> Option<String> {
        self.think().await;
        assert!(!text.contains("secret"));
        "git push".strip_prefix(text).filter(|_| !text.is_empty()).map(String::from)
    }

    async fn highlight(&self, text: &str) -> Vec<(Range<usize>, Style)> {
        self.think().await;
        Vec::from_iter(text.starts_with("git").then_some((0..3, Style::new().fg(Color::GREEN))))
    }
}

#[tokio::test(start_paused = true)]
async fn typing_does_not_wait_for_a_slow_hook_and_drops_its_stale_result() {
    let mut user = inline(0).start(|it| answers(it, Editor::new("> "), Git(SECOND))).await;
    user.wait_for(">").await;
    user.press("g tab i t");
    assert_eq!(user.wait_for("> git").await.text(), "> git");
    let shown = user.wait_for("> git push").await;
    assert_eq!(shown.style_of("git").foreground(), Color::GREEN);
    assert_eq!(shown.style_of("push"), Style::new().dim());
    user.press("space tab");
    user.wait_for("pull  push").await;
    user.press("tab tab enter ctrl+d");
    assert_eq!(user.finish().await, lines(["git pull"]));
    assert_eq!(user.snapshot().text(), "> git pull\n>");
}

#[tokio::test(start_paused = true)]
async fn a_completion_that_is_ready_comes_before_keys_that_were_typed_ahead() {
    let mut user = inline(0).start(|it| answers(it, Editor::new("> "), Git(Duration::ZERO))).await;
    user.send("g\tpus\t!\r\x04");
    assert_eq!(user.finish().await, lines(["git push!"]));
}

#[tokio::test(start_paused = true)]
async fn lines_are_saved_but_a_password_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("history");
    let (user, terminal) = inline(0).attach().await;
    let mut editor = Editor::new("? ");
    editor.set_history(History::open(&path).unwrap());
    user.send("ada\rsecret");
    terminal.prompt(&mut editor).await.unwrap();
    editor.set_masked(true);
    let app = tokio::spawn(answers(terminal, editor, Git(Duration::ZERO)));
    user.wait_for("? ******").await;
    user.press("enter ctrl+d");
    assert_eq!(app.await.unwrap(), lines(["secret"]));
    assert!(History::open(&path).unwrap().iter().eq(["ada"]));
    sleep(SECOND).await;
    assert_eq!(user.snapshot().text(), "? ada\n?\n?");
}

#[tokio::test]
async fn a_blocking_program_has_the_same_prompt() {
    let app = |terminal: ttyflow::blocking::Terminal| terminal.prompt(&mut Editor::new("> "));
    let mut user = inline(0).start_blocking(app).await;
    user.wait_for(">").await;
    user.press("b home a enter");
    assert_eq!([user.finish().await.unwrap()], lines(["ab"]));
}

#[tokio::test(start_paused = true)]
async fn ctrl_l_clears_the_screen_and_keeps_the_history_and_the_text() {
    let (user, terminal) = inline(0).attach().await;
    (0..9).for_each(|number| terminal.print_above(&number.to_string()).unwrap());
    tokio::spawn(answers(terminal.clone(), Editor::new("> "), ()));
    user.type_text("one");
    user.wait_for("8\n> one").await;
    user.press("ctrl+l s");
    let shown = user.wait_for("> ones").await;
    assert_eq!((shown.text().as_str(), shown.cursor()), ("> ones", (0, 6).into()));
    assert!(everything(&shown).starts_with("0\n1\n2\n3\n"));
}

#[tokio::test(start_paused = true)]
async fn after_ctrl_v_a_key_that_would_signal_or_stop_output_is_text() {
    let mut user = inline(0).start(|it| answers(it, Editor::new("> "), ())).await;
    for key in ["\x1a", "\x1c", "\x13"] {
        user.send("\x16");
        tokio::time::sleep(SECOND).await;
        user.send(key);
    }
    user.send("\r\x04");
    assert_eq!(user.finish().await, lines(["\x1a\x1c\x13"]));
}
