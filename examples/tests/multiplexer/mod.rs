//! The tests of the `multiplexer` example, which includes this file.

use ttyflow::{Modifiers, Mouse, MouseButton, MouseKind, MouseTracking};
use ttyflow_test::{Snapshot, TestTerminal};

fn column_of(shown: &Snapshot, text: &str) -> u16 {
    shown.find(text).unwrap().col()
}

#[tokio::test]
async fn keys_and_the_mouse_reach_the_right_shell_while_the_other_floods() {
    let mut user = TestTerminal::start(|terminal| super::app(terminal, "/bin/sh")).await;
    user.wait_until(|it| it.contains(" 1:") && it.modes().mouse == MouseTracking::Drag).await;
    user.type_text("yes flood | head -n 100000000\n");
    user.wait_for("flood   ").await;

    user.press("ctrl+b o");
    user.type_text("PS1=; clear; stty size\n");
    assert_eq!(column_of(&user.wait_for("23 39").await, "23 39"), 41);

    let left = MouseButton::Left;
    for (kind, col) in
        [(MouseKind::Press(left), 40), (MouseKind::Drag(left), 30), (MouseKind::Release(left), 30)]
    {
        user.mouse(Mouse::new(kind, (5, col), Modifiers::NONE));
    }
    user.type_text("stty size\n");
    assert_eq!(column_of(&user.wait_for("23 49").await, "23 49"), 31);

    user.click((2, 2));
    user.press("ctrl+c");
    user.wait_for("^C").await;
    user.type_text("exit\n");
    user.wait_until(|it| !it.contains("│")).await;
    user.type_text("stty size\n");
    user.wait_for("23 80").await;
    user.press("ctrl+b q");
    user.finish().await.unwrap();
}
