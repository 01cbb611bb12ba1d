//! A few live rows, with lines printed above them.

use ttyflow::{Options, Peer, Size, Style};

use crate::rig::{Link, Rig, settle};

async fn below_a_prompt(rows: u16) -> Rig {
    let rig = Rig::over(Link::default(), Options::new().inline(rows), Peer::default()).await;
    rig.far.emulator().feed(b"$ run\r\n");
    rig
}

#[tokio::test(start_paused = true)]
async fn printed_lines_stay_above_the_live_rows_which_stay_after_closing() {
    let rig = below_a_prompt(2).await;
    let mut live = rig.terminal.screen();
    assert_eq!(live.size(), Size::new(2, 80));
    live.put_str((1, 0), "working", Style::new());
    live.refresh();
    rig.terminal.print_above("one\n\ntwo\x1b[2J\n").unwrap();
    assert_eq!(rig.text().await, "$ run\none\n\ntwo^[[2J\n\nworking");

    rig.terminal.print_above("last").unwrap();
    live.put_str((1, 0), "all done", Style::new());
    live.refresh();
    rig.terminal.close().await.unwrap();
    settle().await;
    assert_eq!(rig.far.emulator().text(), "$ run\none\n\ntwo^[[2J\nlast\n\nall done");
    assert_eq!(rig.far.emulator().cursor(), (7, 0));
}

#[tokio::test(start_paused = true)]
async fn long_lines_wrap_and_a_full_one_takes_one_row() {
    let rig = below_a_prompt(1).await;
    let (full, tabs) = ("x".repeat(80), "\t".repeat(30));
    rig.terminal.print_above(&format!("{full}\n{full}y\n{tabs}z")).unwrap();
    rig.terminal.print_above("").unwrap();
    rig.terminal.print_above("end").unwrap();
    assert_eq!(rig.text().await, format!("$ run\n{full}\n{full}\ny\n\n\n\nz\n\nend"));
}

#[tokio::test(start_paused = true)]
async fn a_resize_or_a_change_of_height_does_not_duplicate_the_live_rows() {
    let rig = below_a_prompt(2).await;
    let mut live = rig.terminal.screen();
    live.add_str("first\nsecond").unwrap();
    live.refresh();
    rig.text().await;
    for size in [(24, 40), (10, 100)] {
        rig.resize(size);
        assert_eq!(rig.text().await, "$ run\nfirst\nsecond");
    }
    rig.terminal.set_screen_mode(ttyflow::ScreenMode::Inline(3));
    live.put_str((2, 0), "third", Style::new());
    live.refresh();
    assert_eq!(rig.text().await, "$ run\nfirst\nsecond\nthird");
    rig.terminal.set_screen_mode(ttyflow::ScreenMode::Inline(1));
    assert_eq!(rig.text().await, "$ run\nfirst");
}

#[tokio::test(start_paused = true)]
async fn lines_printed_during_a_loan_are_not_lost_by_closing() {
    let rig = below_a_prompt(1).await;
    let mut live = rig.terminal.screen();
    live.add_str("live").unwrap();
    live.refresh();
    let _loan = rig.terminal.lend().await.unwrap();
    rig.terminal.print_above("late").unwrap();
    rig.terminal.close().await.unwrap();
    settle().await;
    assert_eq!(rig.far.emulator().text(), "$ run\nlate\nlive");
}

#[tokio::test(start_paused = true)]
async fn a_character_that_cannot_fit_has_a_stand_in() {
    let rig = below_a_prompt(1).await;
    rig.resize((24, 1));
    rig.terminal.print_above("a漢b").unwrap();
    assert!(rig.text().await.ends_with("a\n?\nb"));
}

#[tokio::test(start_paused = true)]
async fn an_unfinished_line_is_kept_on_opening_and_after_a_loan() {
    for unfinished in ["Downloading...".into(), "x".repeat(79), "x".repeat(80)] {
        let rig = below_a_prompt(1).await;
        rig.far.emulator().feed(unfinished.as_bytes());
        let mut live = rig.terminal.screen();
        live.add_str("live").unwrap();
        live.refresh();
        assert_eq!(rig.text().await, format!("$ run\n{unfinished}\nlive"));

        let loan = rig.terminal.lend().await.unwrap();
        settle().await;
        rig.far.emulator().feed(b"child");
        drop(loan);
        assert_eq!(rig.text().await, format!("$ run\n{unfinished}\nchild\nlive"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_long_line_is_sent_with_no_break_in_it() {
    let rig = below_a_prompt(1).await;
    for line in ["/path".repeat(40), format!("{:79}  x", "a"), "x".to_owned() + &"漢".repeat(60)] {
        let sent = rig.output_of(|| rig.terminal.print_above(&line).unwrap()).await;
        assert!(sent.contains(&format!("{line}\r\n")), "{sent:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn rows_drawn_for_a_width_that_the_terminal_no_longer_has_leave_no_copy() {
    let rig = below_a_prompt(2).await;
    let mut live = rig.terminal.screen();
    rig.text().await;
    rig.far.emulator().resize(Size::new(24, 40));
    for letter in ["a", "b"] {
        live.put_str((0, 0), &format!("{letter}-").repeat(35), Style::new());
        live.put_str((1, 0), "second", Style::new());
        live.refresh();
        rig.text().await;
    }
    rig.report_size((24, 40));
    assert_eq!(rig.text().await, format!("$ run\n{}\nsecond", "b-".repeat(20)));
}
