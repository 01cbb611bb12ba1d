//! Keys, the clipboard, text and the last screen.

use ttyflow::{Color, Event, InputMode, Keyboard, MouseTracking, Options, Style, text_width};
use ttyflow_net::{Server, Transport};

use super::browser::{Browser, Device, Engine};
use super::{Visit, inline};
use crate::programs::wait_for;
use crate::support::{app, wait_until};

in_each_browser!(
    copies_pastes_and_leaves_zooming_to_the_browser,
    the_mouse_selects_unless_its_motion_is_tracked,
    the_wheel_sends_an_arrow_for_each_row,
    a_touchpad_is_reported_by_distance_and_a_wheel_by_its_notches,
    the_secret_leaves_the_address_bar_and_survives_a_reload,
    a_click_opens_a_web_address,
    the_next_page_is_not_told_the_url,
    modified_keys_arrive_as_themselves,
    text_takes_the_cells_that_ttyflow_gave_it,
    the_screen_is_legible_and_can_be_read_aloud,
    the_last_screen_offers_to_start_again,
);

async fn copies_pastes_and_leaves_zooming_to_the_browser(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    for (text, copy, paste) in
        [("some text", "Control+c", "Control+v"), ("more 世界", "Control+Shift+C", "Shift+Insert")]
    {
        visit.show(text).await;
        visit.click((10, 8), 3).await;
        visit.until("terminal.hasSelection()").await;
        visit.press(copy).await;
        visit.until("!terminal.hasSelection()").await;
        // The copy is asynchronous, and a page may not read the clipboard to see it done.
        let pasted = async || {
            visit.seen.lock().unwrap().events.clear();
            visit.press(paste).await;
            visit.settle().await;
            format!("[{}]", visit.typed())
        };
        wait_for(&format!("[{text}]"), pasted).await;
        visit.gets(text).await;
    }

    visit.paste("a\x1b[201~\rrm\x03\t\u{9b}201~").await;
    visit.gets("a␛[201~\rrm␃\t\u{fffd}201~").await;

    visit.terminal().set_mouse(MouseTracking::Buttons);
    visit.settle().await;
    let watch = "addEventListener('wheel', (event) => (window.wheel = event), true)";
    visit.evaluate(watch).await;
    visit.turn_wheel(false).await;
    visit.until("wheel.defaultPrevented").await;
    wait_for("scroll", async || visit.typed()).await;
    visit.seen.lock().unwrap().events.clear();
    visit.turn_wheel(true).await;
    visit.until("wheel.ctrlKey && !wheel.defaultPrevented").await;
    visit.press("x").await;
    visit.gets("x").await;

    visit.press("Control+Insert").await;
    visit.press("y").await;
    visit.gets("y").await;

    // With nothing selected, it is the interrupt.
    visit.press("Control+c").await;
    visit.sees("The application was interrupted.").await;
    visit.browser.quit().await;
}

async fn the_mouse_selects_unless_its_motion_is_tracked(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    for (tracking, selected) in [(MouseTracking::Buttons, "some"), (MouseTracking::Drag, "")] {
        visit.terminal().set_mouse(tracking);
        visit.show("some text").await;
        visit.seen.lock().unwrap().events.clear();
        visit.click((10, 8), 2).await;
        // Two presses and two releases.
        wait_until(|| visit.typed().matches('<').count() == 4).await;
        assert_eq!(visit.evaluate("terminal.getSelection()").await, selected);
    }
    visit.browser.quit().await;
}

async fn the_wheel_sends_an_arrow_for_each_row(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    // A page that opens with fewer than 24 rows must gain no history when its alternate screen scrolls.
    visit.set_size(900, 260).await;
    visit.press("F1").await;
    visit.push_button("Start again").await;
    wait_until(|| visit.sessions() == 2).await;
    visit.show("A pager").await;
    visit.until("terminal.buffer.active.type === 'alternate'").await;
    visit.evaluate("new Promise((done) => terminal.write('\\n'.repeat(90), done))").await;
    assert_eq!(visit.number("terminal.buffer.active.baseY").await, 0.0);
    visit.evaluate("addEventListener('wheel', (it) => (window.pixels ??= -it.deltaY), true)").await;
    visit.turn_wheel(false).await;
    visit.until("window.pixels > 0").await;
    let rows = "pixels * terminal.rows / document.querySelector('.xterm-screen').clientHeight";
    let rows = visit.number(rows).await as usize;
    assert!(rows > 1);
    visit.gets(&"<up>".repeat(rows)).await;
    visit.browser.quit().await;
}

async fn a_touchpad_is_reported_by_distance_and_a_wheel_by_its_notches(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    visit.terminal().set_mouse(MouseTracking::Buttons);
    visit.show("A list").await;
    // Each step is in rows. The events are all made first, so that they have the same time.
    for (steps, report, count) in [
        ("[-7, -7]", "scroll up", 2),
        ("Array(26).fill(0.25)", "scroll down", 2),
        ("[-0.5, -2, -8, -12, -8, -1]", "scroll up", 10),
    ] {
        let gesture = format!(
            "{{ const screen = document.querySelector('.xterm-screen'); \
             {steps}.map((rows) => new WheelEvent('wheel', {{bubbles: true, clientX: 50, clientY: 50, \
                 deltaY: rows * screen.clientHeight / terminal.rows}})) \
             .forEach((event) => screen.dispatchEvent(event)); }}"
        );
        visit.evaluate(&gesture).await;
        visit.press("x").await;
        wait_until(|| visit.typed().ends_with('x')).await;
        let typed = visit.typed();
        assert_eq!(typed.matches(report).count(), count, "{steps}: {typed}");
        visit.gets(&typed).await;
    }
    visit.browser.quit().await;
}

async fn the_secret_leaves_the_address_bar_and_survives_a_reload(engine: Engine) {
    let web = super::web().authenticate(|request| async move {
        let room = request.query("room").unwrap_or_default();
        match request.query("secret").as_deref() {
            None => Some(format!("guest in {room}")),
            Some("a&b") => Some(format!("ada in {room}")),
            Some(_) => None,
        }
    });
    let server = crate::resuming::resuming().build(app);
    let address = server.listen("127.0.0.1:0", Transport::web(web)).await.unwrap();
    let mut browser = Browser::start(engine, Device::Desktop).await;
    browser.go_to(&format!("http://{address}/?secret=a%26b&room=x%20y#top")).await;
    browser.sees("ada in x y").await;
    browser.press("a").await;
    browser.sees("events=[a]").await;
    assert_eq!(
        browser.evaluate("location.href").await,
        format!("http://{address}/?room=x%20y#top")
    );

    browser.leave_by("location.reload()").await;
    browser.has_left().await;
    browser.sees("events=[a,detached,resumed]").await;

    browser.go_to(&format!("http://{address}/?secret=old")).await;
    browser.sees("Access denied.").await;
    browser.push_button("Start again").await;
    browser.sees("guest in").await;
    browser.quit().await;
}

async fn a_click_opens_a_web_address(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    visit.evaluate("window.open = (...given) => (window.opened = given.join(' '))").await;
    let address = format!("http://localhost/a_(b)?c={}", "d".repeat(300));
    visit.show(&format!("世界 (see {address}).")).await;
    // The second row has only the middle of the address.
    let clicked = async || {
        visit.click((100, 25), 1).await;
        visit.evaluate("String(window.opened)").await
    };
    wait_for(&format!("{address} _blank noreferrer"), clicked).await;
    visit.browser.quit().await;
}

async fn the_next_page_is_not_told_the_url(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, crate::resuming::resuming()).await;
    visit.leave_by("location.href = '/?next'").await;
    visit.has_left().await;
    assert_eq!(visit.evaluate("location.search + document.referrer").await, "?next");
    visit.browser.quit().await;
}

async fn modified_keys_arrive_as_themselves(engine: Engine) {
    const WITH_ANY_KEYBOARD: [(&str, &str); 11] = [
        ("Escape", "esc"),
        ("Enter", "enter"),
        ("Shift+Tab", "shift+tab"),
        ("Alt+Enter", "alt+enter"),
        ("Alt+x", "alt+x"),
        ("Control+a", "ctrl+a"),
        ("Control+Shift+ArrowUp", "ctrl+shift+up"),
        ("Alt+PageUp", "alt+pageup"),
        ("F3", "f3"),
        ("Shift+F3", "shift+f3"),
        ("F5", "f5"),
    ];
    const IF_ASKED_FOR: [(&str, &str); 8] = [
        ("Shift+Enter", "shift+enter"),
        ("Control+Enter", "ctrl+enter"),
        ("Control+i", "ctrl+i"),
        ("Control+Backspace", "ctrl+backspace"),
        ("Shift+Escape", "shift+esc"),
        ("Control+Shift+X", "ctrl+shift+x"),
        ("Control+Alt+b", "ctrl+alt+b"),
        ("Control+1", "ctrl+1"),
    ];
    let builder = Server::builder().options(Options::new().mode(InputMode::Raw));
    let mut visit = Visit::start(engine, Device::Desktop, builder).await;
    for (keyboard, more) in [(Keyboard::Legacy, &[][..]), (Keyboard::Auto, &IF_ASKED_FOR)] {
        visit.terminal().set_keyboard(keyboard);
        visit.settle().await;
        for (chord, name) in WITH_ANY_KEYBOARD.iter().chain(more) {
            visit.press(chord).await;
            visit.gets(&format!("<{}>", name.parse::<ttyflow::Key>().unwrap())).await;
        }
        visit.press("Shift+A").await;
        visit.type_text("b c").await;
        visit.gets("Ab c").await;
    }

    visit.terminal().set_keyboard(Keyboard::WithReleases);
    visit.settle().await;
    visit.press("a").await;
    visit.press("ArrowUp").await;
    visit.gets("a<release a><up><release up>").await;
    visit.browser.quit().await;
}

async fn text_takes_the_cells_that_ttyflow_gave_it(engine: Engine) {
    const SAMPLES: [&str; 14] = [
        "👍🏽",
        "👩‍💻",
        "👨‍👩‍👧‍👦",
        "🏳️‍🌈",
        "🇫🇷🇩🇪",
        "❤️",
        "❤",
        "1️⃣",
        "🫠",
        "☝🏽",
        "e\u{301}",
        "世界",
        "한",
        "स्त्री",
    ];
    let builder = Server::builder().options(inline(1));
    let mut visit = Visit::start(engine, Device::Desktop, builder).await;
    let bar = |row| {
        format!(
            "{{ const line = terminal.buffer.active.getLine({row}); \
             [...Array(line.length).keys()].find((col) => line.getCell(col).getChars() === '|') }}"
        )
    };
    // Printed text is laid out by the terminal, and the live row by ttyflow.
    for (row, sample) in SAMPLES.into_iter().enumerate() {
        let text = format!("<{sample}|");
        visit.terminal().print_above(&text).unwrap();
        visit.show(&text).await;
        wait_for(&format!("{text}\n{text}]"), async || visit.lines().await + "]").await;
        for row in [row, row + 1] {
            // Blanks after the text would be copied with it.
            let held = format!("terminal.buffer.active.getLine({row}).translateToString(true)");
            assert_eq!(visit.evaluate(&held).await, text);
            assert_eq!(visit.number(&bar(row)).await as usize, 1 + text_width(sample), "{sample}");
        }
    }
    visit.screenshot("text").await;
    assert_eq!(visit.terminal().profile().get("matching-widths").as_deref(), Some("yes"));

    let flush_right = format!("{}👩‍💻", "-".repeat(usize::from(visit.terminal().size().cols()) - 2));
    let mut screen = visit.terminal().screen();
    screen.put_text(
        ttyflow::Rect::new((0, 0), visit.terminal().size()),
        &flush_right.as_str().into(),
    );
    screen.refresh();
    wait_for(&format!("{flush_right}]"), async || visit.lines().await + "]").await;
    visit.browser.quit().await;
}

async fn the_screen_is_legible_and_can_be_read_aloud(engine: Engine) {
    let mut visit = Visit::start(engine, Device::Desktop, Server::builder()).await;
    let mut screen = visit.terminal().screen();
    for index in 1..16 {
        let color = Color::Indexed(index);
        screen.add_styled(&format!("colour{index:02} "), Style::new().fg(color)).unwrap();
        screen.add_styled(" as a background ", Style::new().bg(color)).unwrap();
        screen.add_str("\n").unwrap();
    }
    screen.refresh();
    visit.sees("colour15").await;
    visit.screenshot("colours").await;
    // The contrast with black, by WCAG's formula.
    let contrasts = "[...document.querySelectorAll('.xterm-rows span')]
        .filter((span) => span.textContent.startsWith('colour'))
        .map((span) => getComputedStyle(span).color.match(/\\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4))
        .map(([red, green, blue]) => 1 + 20 * (0.2126 * red + 0.7152 * green + 0.0722 * blue))";
    assert_eq!(visit.number(&format!("{contrasts}.filter((it) => it >= 4.5).length")).await, 15.0);

    const ROWS: &str = "document.querySelector('[role=list]')?.textContent";
    visit.evaluate("document.querySelector('button').focus()").await;
    visit.press("Enter").await;
    visit.until(&format!("{ROWS}.includes('colour07')")).await;
    visit.show("Choose a room").await;
    visit.until(&format!("{ROWS}.includes('Choose a room')")).await;
    visit.type_text("a b").await;
    visit.press("Shift+C").await;
    // Dictation comes with no key.
    visit.evaluate("document.execCommand('insertText', false, 'said')").await;
    visit.gets("a bCsaid").await;

    visit.press("F1").await;
    visit.push_button("Start again").await;
    wait_until(|| visit.sessions() == 2).await;
    visit.show("Still on").await;
    visit.until(&format!("{ROWS}.includes('Still on')")).await;
    visit.browser.quit().await;
}

async fn the_last_screen_offers_to_start_again(engine: Engine) {
    let builder = crate::resuming::resuming().options(inline(1));
    let mut visit = Visit::start(engine, Device::Desktop, builder).await;
    visit.terminal().print_above("Goodbye").unwrap();
    visit.press("F1").await;
    visit.sees("The session has ended.").await;
    visit.sees("Goodbye").await;
    visit.until("!document.body.innerText.includes('status')").await;
    visit.screenshot("ended").await;

    // A browser acts on a key that the page leaves alone. Keys from a test are never its shortcuts.
    visit.evaluate("terminal.focus()").await;
    let is_left_alone = "terminal.textarea.dispatchEvent(new KeyboardEvent('keydown', \
        {key: 'F5', code: 'F5', keyCode: 116, bubbles: true, cancelable: true}))";
    assert_eq!(visit.evaluate(is_left_alone).await, "true");

    visit.push_button("Start again").await;
    wait_until(|| visit.sessions() == 2).await;
    visit.settle().await;
    assert_eq!(visit.evaluate(is_left_alone).await, "false");
    visit.gets("<f5>").await;
    assert_eq!((visit.lines().await.as_str(), visit.count(&Event::Resumed)), ("", 0));
    visit.browser.quit().await;
}
