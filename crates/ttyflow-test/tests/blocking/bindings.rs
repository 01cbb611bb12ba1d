//! Key bindings in a blocking application.

use std::time::Duration;

use ttyflow::bindings::{Bindings, Outcome};
use ttyflow::{Error, Event, Key, Style};
use ttyflow_test::TestTerminal;

fn bindings(timeout: Duration) -> Bindings<&'static str> {
    let mut bindings = Bindings::new();
    bindings.bind("g", "go").unwrap();
    bindings.bind("g g", "top").unwrap();
    bindings.set_timeout(Some(timeout));
    bindings
}

#[tokio::test]
async fn a_paste_fires_nothing_and_a_chord_times_out() {
    let mut user = TestTerminal::start_blocking(|terminal| {
        let actions = terminal.actions(bindings(Duration::from_millis(10)));
        let mut screen = terminal.screen();
        screen.put_str((0, 0), "ready", Style::new());
        screen.refresh();
        actions.take(3).collect::<Vec<_>>()
    })
    .await;
    user.wait_for("ready").await;
    user.paste("gg");
    user.press("g");
    let wanted = [
        Outcome::Event(Event::Paste("gg".into())),
        Outcome::Pending(Key::char('g').into()),
        Outcome::Action("go", Key::char('g').into()),
    ];
    assert_eq!(user.finish().await, wanted);
}

#[tokio::test]
async fn a_chord_outlasts_a_read_that_times_out_and_ends_with_the_terminal() {
    let mut user = TestTerminal::start_blocking(|terminal| {
        let mut actions = terminal.actions(bindings(Duration::from_secs(3600)));
        assert!(matches!(actions.next(), Some(Outcome::Pending(_))));
        assert_eq!(actions.read_timeout(Duration::from_millis(5)).unwrap(), None);
        terminal.close().unwrap();
        assert!(matches!(actions.next(), Some(Outcome::Action("go", _))));
        actions.read_timeout(Duration::ZERO)
    })
    .await;
    user.press("g");
    assert!(matches!(user.finish().await, Err(Error::Closed(_))));
}

#[tokio::test]
async fn keys_of_the_tty_and_of_other_layouts_reach_their_bindings() {
    const CHORDS: [&str; 3] = ["ctrl+x ctrl+c", "ctrl+s", "j"];

    let mut user = TestTerminal::start_blocking(|terminal| {
        let mut bindings = Bindings::new();
        CHORDS.into_iter().for_each(|chord| bindings.bind(chord, chord).unwrap());
        assert_eq!(terminal.check_bindings(&bindings), []);
        let fired = terminal.actions(bindings).filter_map(|outcome| match outcome {
            Outcome::Action(name, _) => Some(name),
            _ => None,
        });
        let mut screen = terminal.screen();
        screen.put_str((0, 0), "ready", Style::new());
        screen.refresh();
        fired.take(3).collect::<Vec<_>>()
    })
    .await;
    user.wait_for("ready").await;
    user.press("ctrl+x ctrl+c ctrl+s");
    user.send("\x1b[1086::106;1;1086u");
    assert_eq!(user.finish().await, CHORDS);
}
