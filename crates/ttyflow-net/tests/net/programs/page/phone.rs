//! The page on a touch screen.

use ttyflow::{InputMode, MouseTracking, ScreenMode};
use ttyflow_net::Server;

use super::browser::{Device, Engine, Finger};
use super::{Visit, inline};
use crate::programs::wait_for;
use crate::support::wait_until;

in_each_browser!(a_bar_has_the_missing_keys_and_the_cursor_stays_in_sight, swipes_and_long_presses);

async fn a_bar_has_the_missing_keys_and_the_cursor_stays_in_sight(engine: Engine) {
    let builder = Server::builder().options(inline(1).mode(InputMode::Raw));
    let mut visit = Visit::start(engine, Device::Phone, builder).await;
    for label in ["Esc", "Tab", "←", "↓", "↑", "→", "Ctrl", "←", "Ctrl"] {
        visit.push_button(label).await;
    }
    visit
        .until("ctrl.ariaPressed === 'true' && document.activeElement === terminal.textarea")
        .await;
    // A phone's keyboard gives text, with no key.
    for text in ["c", "d"] {
        visit.evaluate(&format!("document.execCommand('insertText', false, '{text}')")).await;
    }
    visit.gets("<esc><tab><left><down><up><right><ctrl+left><ctrl+c>d").await;

    (0..100).for_each(|line| visit.terminal().print_above(&format!("line {line}")).unwrap());
    visit.show("> prompt").await;
    let fits_in = |height| {
        format!(
            "document.querySelector('.xterm-cursor').getBoundingClientRect().bottom \
             <= keys.getBoundingClientRect().top && keys.getBoundingClientRect().bottom === {height}"
        )
    };
    visit.until(&fits_in(700)).await;
    visit.screenshot("phone").await;
    // Android's keyboard makes the window smaller. Safari's changes only the visual viewport.
    visit.set_size(390, 450).await;
    visit.until(&fits_in(450)).await;
    let keyboard = "Object.defineProperty(visualViewport, 'height', {value: 300}); \
        visualViewport.dispatchEvent(new Event('resize'))";
    visit.evaluate(keyboard).await;
    visit.until(&fits_in(300)).await;
    visit.sees("line 99\n> prompt").await;
    visit.browser.quit().await;
}

async fn swipe_down(visit: &mut Visit) {
    let mut steps = vec![(Finger::Down, (200, 100))];
    steps.extend((140..=300).step_by(40).map(|y| (Finger::Move, (200, y))));
    steps.push((Finger::Up, (200, 300)));
    visit.touch(&steps).await;
}

async fn swipes_and_long_presses(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Phone, Server::builder().options(inline(1))).await;
    visit.show("one 世界two three").await;
    visit.touch(&[(Finger::Down, (60, 8))]).await;
    visit.until("terminal.getSelection() === '世界two'").await;
    visit.touch(&[(Finger::Move, (300, 8)), (Finger::Up, (300, 8))]).await;
    visit.until("terminal.getSelection().trim() === '世界two three'").await;
    visit.screenshot("selection").await;
    visit.push_button("Copy").await;
    visit.until("!terminal.hasSelection()").await;
    visit.evaluate("terminal.focus()").await;
    let pasted = async || {
        visit.press("Control+v").await;
        visit.typed()
    };
    wait_for("世界two three", pasted).await;

    (0..200).for_each(|line| visit.terminal().print_above(&format!("line {line}")).unwrap());
    visit.sees("line 199").await;
    visit.settle().await;
    visit.seen.lock().unwrap().events.clear();
    swipe_down(&mut visit).await;
    visit.until("terminal.buffer.active.viewportY <= terminal.buffer.active.baseY - 10").await;
    visit.settle().await;
    assert_eq!(visit.typed(), "");

    // With no history it is the wheel: arrows, or reports if the application tracks the mouse.
    visit.terminal().set_screen_mode(ScreenMode::Alternate);
    let rows = "200 * terminal.rows / document.querySelector('.xterm-screen').clientHeight";
    let rows = visit.number(rows).await as usize;
    for (tracking, notch, wanted) in
        [(MouseTracking::Off, "<up>", rows), (MouseTracking::Buttons, "scroll up", rows / 3)]
    {
        visit.terminal().set_mouse(tracking);
        visit.show("full screen").await;
        visit.seen.lock().unwrap().events.clear();
        swipe_down(&mut visit).await;
        wait_until(|| visit.typed().matches(notch).count() >= wanted).await;
        visit.settle().await;
        // Part of a row may be left over from the last swipe.
        let typed = visit.typed();
        assert!(typed.matches('<').count() <= wanted + 1, "{typed}");
        assert!(!typed.contains("down") && !typed.contains("press"), "{typed}");
    }
    // Chromium takes the first tap after a flick as the wish to stop that.
    let tapped = async || {
        visit.tap((50, 50)).await;
        visit.typed()
    };
    wait_for("press left", tapped).await;
    visit.browser.quit().await;
}
