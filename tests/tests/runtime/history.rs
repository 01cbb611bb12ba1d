//! Printed lines are never lost, and never hold up the live rows.

use std::io::Write;

use futures::{FutureExt, StreamExt};
use tokio::time::{Instant, sleep};
use ttyflow::{
    Border, Color, Error, Event, MouseTracking, Options, Peer, Position, Rect, ScreenMode, Size,
    Style, Text, Window,
};

use crate::rig::{Link, Rig, ms, settle};

const SLOW: Link = Link {
    rate: Some(12_500),
    round_trip: std::time::Duration::from_millis(20),
    buffer: 1 << 16,
    answers: true,
    is_stalled: false,
};

async fn inline(link: Link, rows: u16) -> (Rig, Window) {
    let rig = Rig::over(link, Options::new().inline(rows), Peer::default()).await;
    rig.far.emulator().feed(b"$ run\r\n");
    let live = rig.terminal.screen();
    (rig, live)
}

fn show(live: &mut Window, text: &str) {
    live.erase();
    live.add_str(text).unwrap();
    live.refresh();
}

fn draw_box(live: &mut Window) {
    live.erase();
    live.draw_border(Border::ROUNDED);
    live.move_to((1, 2)).unwrap().refresh();
}

async fn transcript(rig: &Rig) -> String {
    rig.terminal.flush().await.unwrap();
    sleep(ms(2000)).await;
    rig.far.emulator().transcript()
}

/// The numbers of the lines that were printed as `<number>`, in the order that they are seen.
fn numbers(transcript: &str) -> Vec<usize> {
    transcript.split('<').filter_map(|it| it.split_once('>')?.0.parse().ok()).collect()
}

/// Resizes the terminal at once, and lets the session hear of it later.
fn resize_with_late_notice(rig: &Rig, size: Size, delay: u64) {
    rig.far.emulator().resize(size);
    let terminal = ttyflow::transport::WeakTerminal::new(&rig.terminal);
    tokio::spawn(async move {
        sleep(ms(delay)).await;
        terminal.report_size(size, None);
    });
}

#[tokio::test(start_paused = true)]
async fn every_line_is_seen_once_and_in_order_through_resizes_loans_and_slow_links() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let round_trip = ms([0, 20, 200][random.usize(..3)]);
        let link = Link { rate: random.bool().then_some(12_500), round_trip, ..Link::default() };
        let (rig, mut live) = inline(link, 3).await;
        let notice_delay = round_trip.as_millis() as u64 / 2 + random.u64(..250);
        let (terminal, mut lines) = (&rig.terminal, Vec::new());
        for number in 0..200 {
            let line = format!("<{number}> {}.", "text ".repeat(random.usize(..25)));
            lines.push(line.replace(' ', ""));
            match random.u8(..3) {
                0 => terminal.print_above(&line).unwrap(),
                1 => writeln!(terminal.log_writer(), "\x1b[1m{line}\x1b[m").unwrap(),
                _ => terminal.print_text_above(&Text::styled(&line, Style::new().bold())).unwrap(),
            }
            match random.u8(..40) {
                0..4 => {
                    let size = Size::new(random.u16(8..30), random.u16(30..100));
                    resize_with_late_notice(&rig, size, notice_delay);
                }
                4 => {
                    let _loan = terminal.lend().await.unwrap();
                    sleep(ms(random.u64(..50))).await;
                }
                5 => terminal.set_screen_mode(ScreenMode::Alternate),
                6..12 => terminal.set_screen_mode(ScreenMode::Inline(random.u16(3..7))),
                _ => {}
            }
            draw_box(&mut live);
            if seed % 2 == 1 {
                live.move_to((1, live.size().cols() - 3)).unwrap().refresh();
            }
            let pause = [0, 10, 10, 10, 100, 700][random.usize(..6)];
            sleep(ms(pause)).await;
        }
        terminal.set_screen_mode(ScreenMode::Inline(3));
        let shown = transcript(&rig).await;
        assert_eq!(numbers(&shown), Vec::from_iter(0..200), "seed {seed}:\n{shown}");
        let letters = shown.replace([' ', '\n'], "");
        let cut = lines.iter().find(|line| !letters.contains(*line));
        assert_eq!(cut, None, "seed {seed}:\n{shown}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_drag_leaves_no_copy_of_rows_at_rest_and_few_of_rows_in_motion() {
    for is_printing in [false, true] {
        let (rig, mut live) = inline(Link { round_trip: ms(20), ..Link::default() }, 3).await;
        rig.terminal.print_above(&"\n".repeat(40)).unwrap();
        draw_box(&mut live);
        sleep(ms(1000)).await;
        for tick in 0..100 {
            if tick % 8 == 4 && tick < 70 {
                resize_with_late_notice(&rig, Size::new(24, 78 - tick / 2), 10);
            }
            if is_printing {
                rig.terminal.print_above(&format!("<{tick}>")).unwrap();
            }
            draw_box(&mut live);
            sleep(ms(10)).await;
        }
        let shown = transcript(&rig).await;
        // One is from the frame that crossed the first notice, and one from the doubt about it.
        assert!(shown.matches('╭').count() <= if is_printing { 3 } else { 1 }, "{shown}");
        assert_eq!(numbers(&shown).len(), if is_printing { 100 } else { 0 });
    }
}

#[tokio::test(start_paused = true)]
async fn a_drag_across_a_cursor_that_has_text_after_it_erases_no_line() {
    let (rig, mut live) = inline(Link::default(), 3).await;
    rig.terminal.print_above(&format!("{}<0>", "\n".repeat(40))).unwrap();
    draw_box(&mut live);
    live.move_to((1, 77)).unwrap().refresh();
    sleep(ms(1000)).await;
    for cols in [79, 75] {
        rig.resize((24, cols));
        sleep(ms(40)).await;
    }
    assert_eq!(numbers(&transcript(&rig).await), [0]);
}

#[tokio::test(start_paused = true)]
async fn a_loan_takes_the_live_rows_away_and_brings_them_back() {
    let (rig, mut live) = inline(Link::default(), 2).await;
    show(&mut live, "live\nrows");
    rig.terminal.print_above("before").unwrap();
    for _ in 0..2 {
        let loan = rig.terminal.lend().await.unwrap();
        settle().await;
        assert!(!rig.far.emulator().text().contains("live"));
        rig.far.emulator().feed(b"child\r\n");
        drop(loan);
        rig.text().await;
    }
    assert_eq!(rig.text().await, "$ run\nbefore\nchild\nchild\nlive\nrows");
}

#[tokio::test(start_paused = true)]
async fn lines_wait_out_the_alternate_screen() {
    let (rig, mut live) = inline(Link::default(), 1).await;
    rig.terminal.set_screen_mode(ScreenMode::Alternate);
    show(&mut live, "help");
    rig.text().await;
    rig.terminal.print_above("meanwhile").unwrap();
    assert_eq!(rig.text().await, "help");
    rig.terminal.set_screen_mode(ScreenMode::Inline(1));
    show(&mut live, "live");
    assert_eq!(rig.text().await, "$ run\nmeanwhile\nlive");

    let rig = Rig::new().await;
    rig.terminal.print_above("at the end").unwrap();
    rig.terminal.close().await.unwrap();
    settle().await;
    assert_eq!(rig.far.emulator().text(), "at the end");
}

#[tokio::test(start_paused = true)]
async fn after_a_resize_on_the_alternate_screen_the_restored_cursor_is_not_trusted() {
    let (rig, mut live) = inline(Link::default(), 1).await;
    rig.terminal.print_above("one\ntwo").unwrap();
    rig.terminal.set_screen_mode(ScreenMode::Alternate);
    rig.text().await;
    rig.resize((6, 40));
    // The saved cursor is left too high, as on a terminal that does not move it with the text.
    rig.far.emulator().feed(b"\x1b[?1049l\x1b[2A\x1b[?1049h");
    rig.terminal.set_screen_mode(ScreenMode::Inline(1));
    show(&mut live, "live");
    assert_eq!(transcript(&rig).await, "$ run\none\ntwo\n\n\n\nlive");
}

#[tokio::test(start_paused = true)]
async fn nor_is_it_if_the_notice_of_that_resize_comes_after_the_return() {
    for is_lent in [false, true] {
        let (rig, mut live) = inline(Link { round_trip: ms(200), ..Link::default() }, 1).await;
        rig.terminal.print_above("one\ntwo").unwrap();
        transcript(&rig).await;
        let loan = if is_lent { Some(rig.terminal.lend().await.unwrap()) } else { None };
        if !is_lent {
            rig.terminal.set_screen_mode(ScreenMode::Alternate);
        }
        sleep(ms(1000)).await;
        resize_with_late_notice(&rig, Size::new(6, 40), 100);
        let misplace = if is_lent { "\x1b[2A" } else { "\x1b[?1049l\x1b[2A\x1b[?1049h" };
        rig.far.emulator().feed(misplace.as_bytes());
        drop(loan);
        rig.terminal.set_screen_mode(ScreenMode::Inline(1));
        show(&mut live, "live");
        assert_eq!(transcript(&rig).await, "$ run\none\ntwo\n\n\n\nlive", "lent: {is_lent}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_frame_that_a_busy_terminal_reads_after_a_resize_erases_no_line() {
    let (rig, mut live) = inline(Link::default(), 3).await;
    rig.terminal.print_above(&"\n".repeat(40)).unwrap();
    draw_box(&mut live);
    sleep(ms(1000)).await;
    rig.far.change_link(|link| link.is_stalled = true);
    rig.terminal.print_above("<0>").unwrap();
    sleep(ms(600)).await;
    rig.resize((24, 50));
    rig.far.change_link(|link| link.is_stalled = false);
    assert_eq!(numbers(&transcript(&rig).await), [0]);
}

#[tokio::test(start_paused = true)]
async fn an_echo_goes_ahead_of_a_backlog_of_lines_and_a_flush_waits_for_them() {
    let (rig, mut live) = inline(SLOW, 1).await;
    for number in 0..2000 {
        rig.terminal.print_above(&format!("<{number}> {}", "text ".repeat(14))).unwrap();
    }
    sleep(ms(2000)).await;
    let typed = Instant::now();
    rig.far.send("x");
    rig.terminal.keys().next().await;
    show(&mut live, "echo");
    while !rig.far.emulator().text().contains("echo") {
        settle().await;
    }
    assert!(typed.elapsed() < ms(250), "{:?}", typed.elapsed());

    rig.terminal.flush().await.unwrap();
    sleep(ms(500)).await;
    assert_eq!(numbers(&rig.far.emulator().transcript()), Vec::from_iter(0..2000));
    // The lines alone take 12.6 s.
    assert!(typed.elapsed() < ms(14_000), "{:?}", typed.elapsed());
}

#[tokio::test(start_paused = true)]
async fn a_byte_stream_is_bounded_and_a_printer_can_wait_for_room() {
    let (rig, _) = inline(Link { is_stalled: true, ..Link::default() }, 1).await;
    let print = |number: usize| rig.terminal.print_above(&format!("<{number}> {:500}.", ""));
    let taken = (0..3000).take_while(|&number| print(number).is_ok()).count();
    assert!((1900..2100).contains(&taken), "{taken}");
    assert!(matches!(print(0), Err(Error::BufferFull { .. })));
    settle().await;
    assert!(rig.terminal.room_above().now_or_never().is_none());

    rig.far.change_link(|link| link.is_stalled = false);
    for number in taken..5000 {
        rig.terminal.room_above().await.unwrap();
        print(number).unwrap();
    }
    transcript(&rig).await;
    let received = String::from_utf8_lossy(&rig.far.emulator().received).into_owned();
    assert_eq!(numbers(&received), Vec::from_iter(0..5000));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn no_frame_starts_during_an_update() {
    let (rig, mut live) = inline(Link::default(), 1).await;
    show(&mut live, "old");
    rig.terminal.flush().await.unwrap();
    rig.terminal.update(|| {
        rig.terminal.print_above("printed").unwrap();
        rig.terminal.set_screen_mode(ScreenMode::Inline(2));
        std::thread::sleep(ms(100));
        assert_eq!(rig.far.emulator().count("printed"), 0);
        show(&mut live, "new\nrows");
    });
    while rig.far.emulator().text() != "$ run\nprinted\nnew\nrows" {
        settle().await;
    }
    assert_eq!(rig.far.emulator().count("old"), 1);
}

#[tokio::test(start_paused = true)]
async fn a_streamed_line_is_seen_as_it_grows_and_enters_the_history_whole() {
    for rows in [0, 2] {
        let (rig, mut live) = inline(Link::default(), rows).await;
        live.put_str((1, 0), "live", Style::new());
        live.refresh();
        let below = if rows == 0 { "" } else { "\n\nlive" };
        let mut line = String::new();
        for word in (0..30).map(|number| format!("word{number:02}.")) {
            line += &word;
            let sent = rig.output_of(|| rig.terminal.write_above(&word.into()).unwrap()).await;
            let wrapped = line.as_bytes().chunks(80).map(|row| str::from_utf8(row).unwrap());
            assert_eq!(
                rig.text().await,
                format!("$ run\n{}{below}", Vec::from_iter(wrapped).join("\n"))
            );
            // A word that fits on the last row has only that row sent again.
            assert!(rows == 0 || line.len() != 98 || !sent.contains("word00"), "{sent:?}");
        }
        rig.terminal.write_above(&"\nlast".into()).unwrap();
        rig.text().await;
        rig.terminal.print_above("passes it").unwrap();
        rig.terminal.close().await.unwrap();
        settle().await;
        assert_eq!(
            rig.far.emulator().transcript(),
            format!("$ run\n{line}\npasses it\nlast{below}")
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_streamed_line_that_is_taller_than_the_terminal_is_in_the_history_once() {
    let (rig, mut live) = inline(Link::default(), 1).await;
    show(&mut live, "live");
    for number in 0..600 {
        rig.terminal.write_above(&format!("<{number}> ").into()).unwrap();
        settle().await;
    }
    assert!(rig.text().await.ends_with("<599>\nlive"));
    rig.terminal.write_above(&"\n".into()).unwrap();
    assert_eq!(numbers(&transcript(&rig).await), Vec::from_iter(0..600));
}

#[tokio::test(start_paused = true)]
async fn a_resize_loses_no_word_of_a_streamed_line_and_repeats_at_most_a_row() {
    let drag = [(24, 70), (24, 55), (24, 40), (24, 30), (24, 45), (24, 80), (24, 35), (24, 90)];
    for sizes in [&[(24, 60)][..], &[(24, 100)], &[(6, 80)], &drag] {
        for (start, delay) in (100..114).step_by(3).flat_map(|start| [(start, 0), (start, 250)]) {
            let (rig, mut live) = inline(Link::default(), 1).await;
            rig.terminal.print_above(&"\n".repeat(40)).unwrap();
            rig.terminal.print_above("<0>").unwrap();
            show(&mut live, "live");
            let mut resizes = (start..).step_by(27).zip(sizes).peekable();
            for number in 1..400 {
                if let Some((_, &size)) = resizes.next_if(|&(at, _)| at == number) {
                    resize_with_late_notice(&rig, size.into(), delay);
                }
                rig.terminal.write_above(&format!("<{number}> ").into()).unwrap();
                sleep(ms(15)).await;
            }
            rig.terminal.write_above(&"\n".into()).unwrap();
            let shown = transcript(&rig).await;
            let mut seen = numbers(&shown);
            let repeats = seen.len().saturating_sub(400);
            seen.sort_unstable();
            seen.dedup();
            // A row that fills before the notice comes is joined with a gap, which can be in a word.
            let rows_in_doubt = if delay == 0 { 0 } else { 3 * sizes.len() };
            let case = format!("{sizes:?} at {start}, {delay} ms:\n{shown}");
            assert!(seen[0] == 0 && 400 - seen.len() <= rows_in_doubt, "{case}");
            let is_cut = |number: &usize| {
                let word = format!("<{number}>");
                (1..word.len()).any(|at| {
                    shown.contains(&format!("{}  ", &word[..at]))
                        || shown.contains(&format!("{}\n", &word[..at]))
                })
            };
            assert!((0..400).filter(|it| !seen.contains(it)).all(|it| is_cut(&it)), "{case}");
            assert!(repeats <= 14 * sizes.len(), "{repeats} repeats, {case}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_streamed_line_ends_up_as_if_it_had_been_printed_whole() {
    let pieces = ["a", "word ", "日本語", "e\u{301}", "\t", "\x01", "   "];
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (streamed, _) = inline(Link::default(), 1).await;
        let (printed, _) = inline(Link::default(), 1).await;
        let mut line = Text::new();
        for _ in 0..300 {
            let style = if random.bool() { Style::new().bold() } else { Style::new() };
            let piece = Text::styled(pieces[random.usize(..pieces.len())], style);
            line.append(&piece);
            streamed.terminal.write_above(&piece).unwrap();
            sleep(ms(random.u64(..20))).await;
        }
        streamed.terminal.write_above(&["\n", "\r\n"][random.usize(..2)].into()).unwrap();
        printed.terminal.print_text_above(&line).unwrap();
        assert_eq!(transcript(&streamed).await, transcript(&printed).await, "seed {seed}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_streamed_line_goes_on_from_its_cut_word_after_a_whole_line_or_a_loan() {
    for lends in [false, true] {
        let (rig, _) = inline(Link::default(), 1).await;
        let start = "x".repeat(76);
        rig.terminal.write_above(&format!("{start} broken word").into()).unwrap();
        rig.text().await;
        if lends {
            let _loan = rig.terminal.lend().await.unwrap();
            settle().await;
            rig.far.emulator().feed(b"between\r\n");
        } else {
            rig.terminal.print_above("between").unwrap();
        }
        rig.terminal.write_above(&"s\n".into()).unwrap();
        assert_eq!(transcript(&rig).await, format!("$ run\n{start} bro\nbetween\nbroken words"));
    }
}

#[tokio::test(start_paused = true)]
async fn the_log_keeps_colours_shows_a_question_and_cannot_act_on_the_terminal() {
    let (rig, mut live) = inline(Link::default(), 1).await;
    show(&mut live, "live");
    let log = |text: &str| rig.terminal.log_writer().write_all(text.as_bytes()).unwrap();
    let sent = rig.output_of(|| log("\x1b]0;title\x07\x1b[2J\x1b[31mred\x1b[m\n50%")).await;
    assert!(sent.contains("31mred") && !sent.contains("title") && !sent.contains("2J"), "{sent:?}");
    assert_eq!(rig.text().await, "$ run\nred\n50%\nlive");
    log("\r\x1b[KOK\nSure? ");
    assert_eq!(rig.text().await, "$ run\nred\nOK\nSure?\nlive");
}

#[tokio::test(start_paused = true)]
async fn bytes_that_are_sent_keep_their_place_among_the_lines() {
    let (rig, _) = inline(Link::default(), 1).await;
    let sent = rig.output_of(|| {
        rig.terminal.print_above("first").unwrap();
        rig.terminal.send(b"\x1b]133;A\x07").unwrap();
        rig.terminal.print_above("second").unwrap();
    });
    assert!(sent.await.contains("first\r\n\x1b]133;A\x07second"));
}

#[tokio::test(start_paused = true)]
async fn the_whole_history_can_be_replaced() {
    let (rig, mut live) = inline(Link::default(), 1).await;
    show(&mut live, "live");
    rig.terminal.print_above(&"old\n".repeat(50)).unwrap();
    rig.text().await;
    rig.terminal.print_above("never seen").unwrap();
    let new = "new\n".repeat(40);
    rig.terminal.replace_history(&Text::styled(&new, Style::new().fg(Color::RED))).unwrap();
    assert_eq!(transcript(&rig).await, format!("{new}live"));
}

#[tokio::test(start_paused = true)]
async fn the_mouse_finds_the_window_on_top_wherever_the_live_rows_are() {
    let (rig, mut live) = inline(Link::default(), 4).await;
    let terminal = &rig.terminal;
    assert_eq!((terminal.size(), terminal.full_size()), (Size::new(4, 80), Size::new(24, 80)));
    let part = live.subwindow(Rect::new((3, 0), (1, 10))).unwrap();
    let mut side = terminal.window(Rect::new((0, 40), (4, 40))).unwrap();
    let mut popup = terminal.layer(Rect::new((1, 35), (2, 10))).unwrap();
    popup.refresh();
    live.refresh();
    side.refresh();
    rig.text().await;
    terminal.set_mouse(MouseTracking::Buttons);

    let click = async |row: u16, col: u16| {
        rig.text().await;
        rig.far.send(format!("\x1b[<0;{};{}M", col + 1, row + 1));
        let Some(Event::Mouse(mouse)) = terminal.events().next().await else { panic!() };
        mouse
    };
    let at = |index, row, col| Some((index, Position::new(row, col)));
    for (printed, top) in [(0, 1), (5, 6), (40, 20)] {
        (0..printed).for_each(|_| terminal.print_above("line").unwrap());
        let windows = [&live, &part, &side, &popup];
        assert_eq!(terminal.window_at(click(top - 1, 5).await, &windows), None);
        assert_eq!(terminal.window_at(click(top, 5).await, &windows), at(0, 0, 5));
        assert_eq!(terminal.window_at(click(top + 3, 5).await, &windows), at(1, 0, 5));
        assert_eq!(terminal.window_at(click(top, 41).await, &windows), at(2, 0, 1));
        assert_eq!(terminal.window_at(click(top + 2, 41).await, &windows), at(3, 1, 6));
        assert_eq!(terminal.window_at(click(top + 2, 41).await, &windows[..3]), None);
    }
    popup.set_hidden(true);
    assert_eq!(terminal.window_at(click(22, 41).await, &[&side, &popup]), at(0, 2, 1));
}

#[tokio::test(start_paused = true)]
async fn a_task_hears_of_a_resize_without_taking_its_event() {
    let rig = Rig::with(Options::new().inline(2), ttyflow::Peer::default()).await;
    let terminal = &rig.terminal;
    let resized = terminal.resized();
    terminal.set_screen_mode(ttyflow::ScreenMode::Inline(3));
    let report = async {
        tokio::time::sleep(std::time::Duration::from_secs(1)).await;
        ttyflow::transport::WeakTerminal::new(terminal).report_size((10, 30), None);
    };
    assert_eq!(tokio::join!(resized, report).0, Some(ttyflow::Size::new(10, 30)));
    assert_eq!(tokio::join!(terminal.resized(), terminal.close()).0, None);
}
