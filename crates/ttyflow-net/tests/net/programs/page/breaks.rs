//! Broken connections, reloads and Back.

use std::time::Duration;

use tokio::time::sleep;
use ttyflow::{Color, Event, InputMode, Style, Text};
use ttyflow_net::Server;

use super::browser::{Device, Engine};
use super::{Visit, inline};
use crate::resuming::resuming;
use crate::support::{soon, wait_until};

in_each_browser!(
    keys_wait_out_a_break_up_to_a_limit,
    a_silent_break_is_reported_beside_the_screen,
    a_reload_and_back_return_to_the_session,
    without_resuming_leaving_asks_first_and_ends_the_session,
);

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn a_hundred_cuts_lose_and_double_no_key_and_no_line_in_chromium() {
    cut_while_typing(Engine::Chromium, 100).await;
}

/// Fewer, since Firefox itself delays each attempt that follows a failure.
#[tokio::test]
#[ignore = "needs firefox-esr and npm"]
async fn twenty_cuts_lose_and_double_no_key_and_no_line_in_firefox() {
    cut_while_typing(Engine::Firefox, 20).await;
}

async fn cut_while_typing(engine: Engine, cuts: u64) {
    let mut visit =
        Visit::start(engine, Device::Desktop, resuming().options(inline(3).mode(InputMode::Raw)))
            .await;
    visit.show("status\n> prompt").await;
    let (terminal, cable, seen) = (visit.terminal(), visit.cable.clone(), visit.seen.clone());
    let cutter = tokio::spawn(async move {
        let mut printed = Vec::new();
        let resumptions =
            || seen.lock().unwrap().events.iter().filter(|it| **it == Event::Resumed).count();
        for cut in 0..cuts {
            let before = resumptions();
            // Freezing first leaves keys and lines on their way in both directions.
            for freezes in [cut % 3 > 0, false] {
                for _ in 0..cut * 7 % 20 {
                    printed.push(format!("line {} {}", printed.len(), "-=".repeat(cut as usize)));
                    terminal.print_above(printed.last().unwrap()).unwrap();
                }
                sleep(Duration::from_millis(cut * 13 % 40)).await;
                if freezes {
                    cable.freeze();
                }
            }
            cable.cut();
            wait_until(|| resumptions() > before).await;
        }
        printed
    });

    let mut typed = String::new();
    for round in 0..5000 {
        if cutter.is_finished() {
            break;
        }
        let word = format!("key{round} ");
        visit.type_text(&word).await;
        visit.press("Escape").await;
        visit.press("ArrowUp").await;
        visit.press("Shift+Enter").await;
        // Several messages long, so that a cut can fall inside it.
        let pasted = format!("{round}世界\té").repeat(if round % 4 == 0 { 600 } else { 1 });
        visit.paste(&pasted).await;
        typed += &format!("{word}<esc><up><shift+enter>{pasted}");
    }
    let printed = soon(cutter).await.unwrap();
    visit.settle().await;
    visit.press("z").await;
    wait_until(|| visit.typed().ends_with('z')).await;
    assert_same(&visit.typed(), &(typed + "z"));
    assert!(visit.count(&Event::Resumed) >= cuts as usize && visit.sessions() == 1);

    visit.terminal().flush().await.unwrap();
    visit.settle().await;
    assert_same(&visit.lines().await, &(printed.join("\n") + "\nstatus\n> prompt"));
    visit.browser.quit().await;
}

/// Shows only where two long texts part.
#[track_caller]
fn assert_same(found: &str, wanted: &str) {
    let common = found.chars().zip(wanted.chars()).take_while(|(one, other)| one == other).count();
    let around =
        |text: &str| String::from_iter(text.chars().skip(common.saturating_sub(60)).take(240));
    assert_eq!(around(found), around(wanted));
}

async fn keys_wait_out_a_break_up_to_a_limit(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, resuming()).await;
    visit.type_text("please do ").await;
    visit.cable.unplug();
    visit.sees("Reconnecting… Your keys are kept.").await;
    visit.type_text("not ").await;
    visit.cable.mend();
    visit.type_text("delete it").await;
    visit.gets("please do not delete it").await;

    // Only the first message of this paste gets through, and its tabs must not become keys.
    let lose = "{ let count = 0; const send = WebSocket.prototype.send; \
        WebSocket.prototype.send = function (data) { if (typeof data === 'string' || ++count !== 2) \
            send.call(this, data); else this.send = () => {}; }; }";
    visit.evaluate(lose).await;
    let long = "世界\t".repeat(1000);
    visit.paste(&long).await;
    wait_until(|| !visit.typed().is_empty()).await;
    visit.cable.cut();
    visit.gets(&long).await;

    visit.cable.unplug();
    visit.sees("Reconnecting…").await;
    let most = "x".repeat(60 * 1024);
    visit.paste(&most).await;
    visit.paste(&"y".repeat(5 * 1024)).await;
    visit.sees("no more keys are taken").await;
    visit.press("Enter").await;
    visit.cable.mend();
    visit.sees("The last of what you typed was not sent.").await;
    visit.push_button("OK").await;
    visit.press("z").await;
    visit.gets(&(most + "z")).await;
    visit.browser.quit().await;
}

async fn a_silent_break_is_reported_beside_the_screen(engine: Engine) {
    for (builder, notice) in
        [(Server::builder(), "The server is not answering."), (resuming(), "Reconnecting…")]
    {
        let mut visit = Visit::start(engine, Device::Desktop, builder).await;
        let rows = usize::from(visit.terminal().size().rows());
        let screen = format!("title{}> prompt", "\n".repeat(rows - 1));
        visit.show(&screen).await;
        // The page's own clock, and what it showed when the notice came.
        let watch = "new MutationObserver((_, observer) => { observer.disconnect(); \
            const box = (name) => document.querySelector(name).getBoundingClientRect(); \
            window.found = { text: notice.innerText, rows: terminal.rows, \
                isClear: box('#notice').bottom <= box('.xterm-screen').top \
                    && box('.xterm-screen').bottom <= innerHeight + 0.5 }; \
            }).observe(notice, { attributes: true })";
        visit.evaluate(watch).await;
        visit.cable.freeze();
        visit.type_text("kept").await;
        visit
            .until(&format!(
                "found.text.includes('{notice}') && found.isClear && found.rows === {rows}"
            ))
            .await;
        visit.screenshot(&format!("break{}", notice.len())).await;
        visit.cable.mend();
        visit.gets("kept").await;
        visit.until("notice.innerText.trim() === ''").await;
        visit.has_lines(&screen).await;
        visit.browser.quit().await;
    }
}

async fn a_reload_and_back_return_to_the_session(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, resuming().options(inline(2))).await;
    let red = Text::styled("red 世界 ".repeat(30).trim(), Style::new().fg(Color::RED));
    visit.terminal().print_text_above(&red).unwrap();
    visit.show("status\n> prompt").await;
    let before = format!("{}\nstatus\n> prompt", "red 世界 ".repeat(30).trim());
    visit.has_lines(&before).await;
    visit.press("a").await;
    visit.leave_by("location.reload()").await;
    visit.has_left().await;
    wait_until(|| visit.count(&Event::Resumed) > 0).await;
    visit.settle().await;
    visit.has_lines(&before).await;
    assert_eq!(
        visit.number("terminal.buffer.active.getLine(0).getCell(0).getFgColor()").await,
        1.0
    );
    // A duplicate of the tab would get whatever is stored.
    assert_eq!(visit.number("sessionStorage.length").await, 0.0);

    // This key is still waiting when the page goes.
    visit.cable.freeze();
    visit.press("b").await;
    visit.leave_by("location.href = 'about:blank'").await;
    visit.has_left().await;
    visit.cable.cut();
    wait_until(|| visit.terminal().is_detached()).await;
    visit.terminal().print_above("meanwhile").unwrap();
    visit.leave_by("history.back()").await;
    wait_until(|| !visit.terminal().is_detached()).await;
    visit.settle().await;
    visit.press("c").await;
    visit.gets("abc").await;
    visit.has_lines(&before.replace("status", "meanwhile\nstatus")).await;
    // No ghost is left. The cut rids the count of connections that a browser opens ahead of need.
    visit.cable.cut();
    wait_until(|| visit.count(&Event::Resumed) > 0 && visit.server.connections() == 1).await;
    visit.settle().await;
    assert_eq!(visit.sessions(), 1);

    // A session that has ended meanwhile makes way for a new one.
    visit.leave_by("location.href = '/?asset=none'").await;
    visit.has_left().await;
    wait_until(|| visit.terminal().is_detached()).await;
    visit.terminal().close().await.unwrap();
    visit.leave_by("history.back()").await;
    wait_until(|| visit.sessions() == 2).await;
    visit.show("new").await;
    visit.has_lines("new").await;
    visit.browser.quit().await;
}

async fn without_resuming_leaving_asks_first_and_ends_the_session(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    visit.click((10, 10), 1).await;
    visit.leave_by("location.reload()").await;
    visit.answer(false).await;
    visit.press("a").await;
    visit.gets("a").await;
    assert_eq!(visit.sessions(), 1);

    visit.leave_by("location.href = '/?asset=none'").await;
    visit.answer(true).await;
    visit.has_left().await;
    soon(visit.terminal().closed()).await;
    visit.browser.quit().await;
}
