//! Real programs on a whole terminal, used as a person would.

use ttyflow::{Color, Modifiers, Mouse, MouseKind, MouseTracking, Peer};
use ttyflow_test::{Setup, TestTerminal};

use crate::sh;

async fn start(line: &str) -> (TestTerminal<Option<i32>>, tempfile::TempDir) {
    let (folder, mut command) = (tempfile::tempdir().unwrap(), sh(line));
    command.current_dir(&folder).env("HOME", folder.path());
    let setup = Setup::new().peer(Peer::default().with_env("COLORTERM", "truecolor"));
    let app = async |terminal| ttyflow_pane::run(&terminal, command).await.unwrap().code();
    (setup.start(app).await, folder)
}

#[tokio::test]
#[ignore = "needs bash"]
async fn bash_edits_wide_text_holds_a_paste_and_controls_jobs() {
    let (mut user, _home) = start("PS1='> ' exec bash --norc").await;
    user.wait_for(">").await;
    user.type_text("echo 界面x");
    user.press("left left backspace enter");
    user.wait_for("\n面x\n>").await;
    user.paste("echo $((40+1))\necho $((40+2))\n");
    assert!(!user.wait_for("echo $((40+2))").await.contains("41"));
    user.press("enter");
    user.wait_for("41\n42").await;
    user.type_text("sh -c 'echo $((40+3)); exec sleep 60'\n");
    user.wait_for("43").await;
    user.press("ctrl+z");
    user.wait_for("Stopped").await;
    user.type_text("kill -9 %1; wait -f %1; exit 5\n");
    assert_eq!(user.finish().await, Some(5));
}

#[tokio::test]
#[ignore = "needs vim"]
async fn vim_gets_the_mouse_pastes_focus_and_the_background() {
    let settings =
        "set mouse=a autoindent title titlestring=edited | au FocusLost * echo 'unfocused'";
    let (mut user, home) = start(&format!("exec vim --clean -c \"{settings}\" file")).await;
    user.wait_until(|it| it.modes().mouse == MouseTracking::Drag && it.title() == Some("edited"))
        .await;
    user.paste("  one\ntwo\nthree");
    user.wait_for("  one\ntwo\nthree").await;
    user.click((1, 1));
    user.press("x");
    user.wait_for("\nto\n").await;
    user.set_focus(false);
    user.wait_for("unfocused").await;
    user.type_text(":set background?\n");
    user.wait_for("background=dark").await;
    user.type_text(":wq\n");
    assert_eq!(user.finish().await, Some(0));
    assert_eq!(std::fs::read_to_string(home.path().join("file")).unwrap(), "  one\nto\nthree\n");
}

#[tokio::test]
#[ignore = "needs less"]
async fn less_scrolls_by_the_wheel() {
    let (mut user, _home) = start("seq 500 | less --mouse --wheel-lines=7").await;
    user.wait_until(|it| it.row(22) == "23" && it.modes().mouse != MouseTracking::Off).await;
    user.mouse(Mouse::new(MouseKind::ScrollDown, (3, 3), Modifiers::NONE));
    user.wait_until(|it| it.row(0) == "8").await;
    user.press("q");
    assert_eq!(user.finish().await, Some(0));
}

#[tokio::test]
#[ignore = "needs htop"]
async fn htop_quits_by_a_click() {
    let (mut user, _home) = start("exec htop").await;
    let shown =
        user.wait_until(|it| it.contains("Quit") && it.modes().mouse != MouseTracking::Off).await;
    user.click(shown.find("Quit").unwrap());
    assert_eq!(user.finish().await, Some(0));
}

#[tokio::test]
#[ignore = "needs tmux"]
async fn tmux_splits_takes_the_mouse_and_shows_24_bit_colour() {
    let line = "SHELL=/bin/sh exec tmux -T RGB -f /dev/null -S socket new \\; set mouse on \\; set destroy-unattached on";
    let (mut user, _home) = start(line).await;
    user.wait_until(|it| it.contains("[0]") && it.modes().mouse != MouseTracking::Off).await;
    user.press("ctrl+b %");
    user.wait_for("│").await;
    user.click((2, 2));
    user.type_text("printf '\\033[38;2;1;2;3m%s\\033[m\\n' $((6*7))界\n");
    let shown = user.wait_for("42界").await;
    assert!(shown.find("42界").unwrap().col() < 40);
    assert_eq!(shown.style_of("42界").foreground(), Color::Rgb(1, 2, 3));
    user.type_text("tmux kill-server\n");
    user.finish().await;
}
