//! Windows, layers, pads and reserved rows on a screen, and the output options.

use futures::StreamExt;
use tokio::time::sleep;
use ttyflow::{
    Alignment, Blend, CursorVisibility, Edge, Event, LabelGroups, Options, Peer, Position, Rect,
    Size, Style, Window,
};

use crate::rig::{Rig, draw_noise, ms};

fn filled(rig: &Rig, area: Rect, character: char) -> Window {
    let mut window = rig.terminal.window(area).unwrap();
    window.apply_background(character);
    window.refresh();
    window
}

#[tokio::test(start_paused = true)]
async fn the_cells_refreshed_last_are_seen_and_touching_brings_a_window_back() {
    let rig = Rig::new().await;
    let mut lower = filled(&rig, Rect::new((0, 0), (1, 4)), 'a');
    let mut upper = filled(&rig, Rect::new((0, 2), (1, 4)), 'b');
    lower.put_str((0, 0), "x", Style::new());
    lower.refresh();
    assert_eq!(rig.text().await, "xabbbb");
    lower.touch(..);
    lower.refresh();
    upper.set_position((1, 78)).unwrap();
    upper.refresh();
    assert_eq!(rig.text().await, format!("xaaabb\n{:78}bb", ""));
}

#[tokio::test(start_paused = true)]
async fn a_layer_stays_above_and_uncovers_what_was_drawn_beneath() {
    let rig = Rig::new().await;
    let layer = |col, character| {
        let mut layer = rig.terminal.layer(Rect::new((0, col), (1, 2))).unwrap();
        layer.apply_background(character);
        layer.refresh();
        layer
    };
    let (mut first, mut second) = (layer(1, '1'), layer(2, '2'));
    filled(&rig, Rect::new((0, 0), (1, 6)), '.');
    assert_eq!(rig.text().await, ".122..");
    first.raise();
    assert_eq!(rig.text().await, ".112..");
    first.lower();
    second.set_hidden(true);
    assert_eq!(rig.text().await, ".11...");
    second.set_hidden(false);
    second.set_position((0, 4)).unwrap();
    let mut part = second.subwindow(Rect::new((0, 1), (1, 1))).unwrap();
    second.refresh();
    part.put_str((0, 0), "p", Style::new());
    part.refresh();
    assert_eq!(rig.text().await, ".11.2p");
    drop((first, second));
    part.refresh();
    assert_eq!(rig.text().await, "......");
}

#[tokio::test(start_paused = true)]
async fn a_subwindow_shares_cells_and_follows_its_parent_and_a_duplicate_does_not() {
    let rig = Rig::new().await;
    let mut parent = rig.terminal.window(Rect::new((1, 1), (2, 4))).unwrap();
    let mut part = parent.subwindow(Rect::new((1, 1), (1, 3))).unwrap();
    let copy = parent.duplicate();
    parent.set_position((0, 2)).unwrap();
    part.put_str((0, 0), "sub", Style::new());
    part.refresh();
    assert_eq!(rig.text().await, "\n   sub");
    assert_eq!((parent.to_string(), copy.to_string().trim()), ("\n sub".into(), ""));
    assert_eq!((part.position(), copy.position()), (Position::new(1, 3), Position::new(1, 1)));
    assert!(part.set_position((0, 0)).is_err());
    assert!(parent.subwindow(Rect::new((1, 1), (2, 1))).is_err());
}

#[tokio::test(start_paused = true)]
async fn the_overlap_of_two_windows_is_copied_with_or_without_spaces() {
    let rig = Rig::new().await;
    let mut source = rig.terminal.window(Rect::new((0, 0), (1, 5))).unwrap();
    source.put_str((0, 0), "abc e", Style::new());
    for (blend, text) in [(Blend::Overlay, "c.e."), (Blend::Overwrite, "c e.")] {
        let mut target = rig.terminal.window(Rect::new((0, 2), (1, 4))).unwrap();
        target.put_str((0, 0), "....", Style::new());
        target.copy_overlap(&source, blend);
        assert_eq!(target.to_string(), text);
    }
}

#[tokio::test(start_paused = true)]
async fn a_pad_shows_the_part_that_is_in_view() {
    let rig = Rig::new().await;
    let mut pad = rig.terminal.pad((500, 200)).unwrap();
    (0..499).for_each(|line| writeln!(pad, "line {line}").unwrap());
    pad.refresh();
    assert_eq!(rig.text().await, "");
    pad.set_view((300, 2), Rect::new((1, 1), (2, 5)));
    pad.refresh();
    assert_eq!(rig.text().await, "\n ne 30\n ne 30");
    let mut part = pad.subpad(Rect::new((40, 5), (2, 3))).unwrap();
    part.set_view((1, 0), Rect::new((0, 0), (1, 3)));
    part.refresh();
    assert_eq!(rig.text().await, "41\n ne 30\n ne 30");
}

#[tokio::test(start_paused = true)]
async fn the_screens_window_follows_a_resize_and_a_storm_repaints_once() {
    let rig = Rig::new().await;
    let mut screen = rig.terminal.screen();
    screen.add_str("kept and cut").unwrap();
    screen.refresh();
    rig.text().await;
    for cols in (8..60).rev() {
        rig.resize((5, cols));
        rig.events();
        screen.refresh();
        sleep(ms(2)).await;
    }
    assert_eq!((rig.text().await, screen.size()), ("kept and".into(), Size::new(5, 8)));
    assert_eq!(rig.far.emulator().count("kept"), 2);

    rig.report_size((1, 1));
    screen.put_str((0, 0), "界x", Style::new());
    screen.refresh();
    rig.terminal.flush().await.unwrap();
    assert_eq!(screen.size(), Size::new(1, 1));
}

#[tokio::test(start_paused = true)]
async fn reserved_rows_keep_to_their_edges_until_they_are_dropped() {
    let rig = Rig::with(Options::new(), Peer::default().with_size((4, 10))).await;
    let mut screen = rig.terminal.screen();
    let [mut top, mut bottom] =
        [Edge::Top, Edge::Bottom].map(|it| rig.terminal.reserve_row(it).unwrap());
    top.put_str((0, 0), "top", Style::new());
    bottom.put_str((0, 0), "bottom", Style::new());
    screen.add_str("one\ntwo").unwrap();
    rig.terminal.refresh_together(&mut [&mut screen, &mut top, &mut bottom]);
    assert_eq!(rig.text().await, "top\none\ntwo\nbottom");
    assert_eq!((rig.terminal.size(), rig.far.emulator().cursor()), (Size::new(2, 10), (2, 3)));

    bottom.set_leave_cursor(false);
    bottom.refresh();
    rig.text().await;
    assert_eq!(rig.far.emulator().cursor(), (3, 0));

    rig.resize((5, 12));
    assert_eq!(rig.events(), "resize 12x3");
    assert_eq!(rig.text().await, "top\none\ntwo\n\nbottom");
    drop(top);
    screen.refresh();
    assert_eq!(rig.text().await, "one\ntwo\n\n\nbottom");
}

#[tokio::test(start_paused = true)]
async fn soft_labels_are_grouped_aligned_and_cut() {
    for (groups, last, row) in [
        (LabelGroups::ThreeTwoThree, 7, format!("a longer   mid{:60}right", "")),
        (LabelGroups::FourFour, 7, format!("a longer   mid{:61}right", "")),
        (LabelGroups::FourFourFour, 11, format!("a lon  mid{:64}right", "")),
    ] {
        let rig = Rig::new().await;
        let mut labels = rig.terminal.soft_labels(groups).unwrap();
        labels.set(0, " a longer text", Alignment::Left).unwrap();
        labels.set(1, "mid", Alignment::Center).unwrap();
        labels.set(last, "right", Alignment::Right).unwrap();
        assert!(labels.set(last + 1, "", Alignment::Left).is_err());
        labels.refresh();
        rig.text().await;
        assert_eq!(rig.far.emulator().row(23), row);
        assert_eq!((labels.get(1), rig.terminal.size().rows()), (Some("mid"), 23));
        labels.set_hidden(true);
        labels.refresh();
        assert_eq!(rig.text().await, "");
    }
}

#[tokio::test(start_paused = true)]
async fn clearing_on_refresh_repaints_once_whoever_asked() {
    let rig = Rig::new().await;
    let mut window = filled(&rig, Rect::new((0, 0), (1, 1)), 'x');
    for ask in 0..3 {
        rig.text().await;
        rig.far.emulator().feed(b"\x1b[9;9Hnoise");
        match ask {
            0 => window.set_clear_on_refresh(true),
            1 => rig.terminal.set_clear_on_refresh(true),
            _ => rig.terminal.repaint(),
        }
        assert_eq!(rig.text().await.contains("noise"), ask < 2);
        window.refresh();
        assert_eq!(rig.text().await, "x");
        assert_eq!(rig.output_of(|| window.refresh()).await, "");
    }
}

#[tokio::test(start_paused = true)]
async fn lines_move_only_if_allowed_which_curses_does_not_at_first() {
    for (options, choice, moves) in [
        (Options::new(), None, true),
        (Options::new(), Some(false), false),
        (Options::curses(), None, false),
        (Options::curses(), Some(true), true),
    ] {
        let rig = Rig::with(options, Peer::default()).await;
        let mut screen = rig.terminal.screen();
        choice.inspect(|&on| screen.set_move_lines(on));
        screen.set_scrolling(true);
        draw_noise(&mut screen, 1);
        screen.refresh();
        screen.scroll(1).unwrap();
        assert_eq!(rig.output_of(|| screen.refresh()).await.len() < 100, moves);
        assert_eq!(rig.text().await, screen.to_string().trim_end());
    }
}

#[tokio::test(start_paused = true)]
async fn characters_move_only_if_allowed() {
    for moves in [true, false] {
        let rig = Rig::new().await;
        let mut screen = rig.terminal.screen();
        screen.set_move_chars(moves);
        draw_noise(&mut screen, 1);
        screen.refresh();
        screen.insert_str("new");
        assert_eq!(rig.output_of(|| screen.refresh()).await.contains('@'), moves);
        assert_eq!(rig.text().await, screen.to_string());
    }
}

#[tokio::test(start_paused = true)]
async fn line_feeds_move_the_cursor_only_without_newline_translation() {
    for translates in [true, false] {
        let rig = Rig::new().await;
        rig.terminal.set_newline_translation(translates);
        let mut screen = rig.terminal.screen();
        screen.add_str("a\nb").unwrap();
        assert_eq!(rig.output_of(|| screen.refresh()).await.contains('\n'), !translates);
        assert_eq!(rig.text().await, "a\nb");
    }
}

#[tokio::test(start_paused = true)]
async fn changes_that_refresh_by_themselves_still_merge() {
    let rig = Rig::new().await;
    let mut screen = rig.terminal.screen();
    screen.set_refresh_on_change(true);
    screen.set_leave_cursor(true);
    let output = rig.output_of(|| {
        ["x", "y", "z"].iter().for_each(|it| _ = screen.put_str((0, 0), it, Style::new()))
    });
    assert_eq!(output.await, "z");
    screen.set_refresh_on_change(false);
    screen.erase();
    assert_eq!(rig.text().await, "z");
}

#[tokio::test(start_paused = true)]
async fn the_cursor_is_placed_unless_it_is_left_or_hidden() {
    let rig = Rig::new().await;
    let mut screen = rig.terminal.screen();
    let mut cursor_after = async |text: &str, leaves| {
        screen.set_leave_cursor(leaves);
        screen.put_str((5, 5), text, Style::new());
        screen.refresh();
        rig.text().await;
        rig.far.emulator().cursor()
    };
    assert_eq!(cursor_after("a", false).await, (0, 0));
    assert_eq!(cursor_after("b", true).await, (5, 6));
    rig.terminal.set_cursor_visibility(CursorVisibility::Hidden);
    assert_eq!(cursor_after("c", false).await, (5, 6));
    rig.terminal.set_cursor_visibility(CursorVisibility::Normal);
    rig.text().await;
    assert_eq!(rig.far.emulator().cursor(), (0, 0));
    assert!(rig.terminal.move_cursor((24, 0)).is_err());
}

#[tokio::test(start_paused = true)]
async fn without_the_alternate_screen_the_last_picture_stays() {
    let rig =
        Rig::with(Options::new().screen_mode(ttyflow::ScreenMode::Main), Peer::default()).await;
    filled(&rig, Rect::new((0, 0), (1, 3)), 'x');
    rig.terminal.close().await.unwrap();
    sleep(ms(1)).await;
    let emulator = rig.far.emulator();
    assert_eq!((emulator.text(), emulator.cursor()), ("xxx".into(), (23, 0)));
}

#[tokio::test(start_paused = true)]
async fn a_window_finds_its_cell_under_the_mouse() {
    let rig = Rig::new().await;
    let [top, bottom] = [Edge::Top, Edge::Bottom].map(|it| rig.terminal.reserve_row(it).unwrap());
    let (screen, layer) =
        (rig.terminal.screen(), rig.terminal.layer(Rect::new((2, 3), (2, 2))).unwrap());
    let mut pad = rig.terminal.pad((100, 100)).unwrap();
    pad.set_view((50, 60), Rect::new((1, 1), (5, 5)));
    for (row, cells) in [
        (0, [Some((0, 4)), None, None, None, None]),
        (3, [None, Some((2, 4)), Some((0, 1)), Some((51, 63)), None]),
        (7, [None, Some((6, 4)), None, None, None]),
        (23, [None, None, None, None, Some((0, 4))]),
    ] {
        rig.far.send(format!("\x1b[<0;5;{}M", row + 1));
        let Some(Event::Mouse(mouse)) = rig.terminal.events().next().await else { panic!() };
        let found = [&top, &screen, &layer, &pad, &bottom].map(|it: &Window| it.locate(mouse));
        assert_eq!(found, cells.map(|cell| cell.map(Position::from)));
    }
}

#[tokio::test(start_paused = true)]
async fn a_screen_window_that_is_given_a_size_keeps_it() {
    let rig = Rig::new().await;
    let mut screen = rig.terminal.screen();
    screen.resize((3, 3)).unwrap();
    rig.resize((10, 10));
    screen.refresh();
    assert_eq!(screen.size(), Size::new(3, 3));
}

#[tokio::test(start_paused = true)]
async fn soft_labels_have_a_style() {
    let rig = Rig::new().await;
    let mut labels = rig.terminal.soft_labels(LabelGroups::FourFour).unwrap();
    assert!(rig.output_of(|| labels.refresh()).await.contains("\x1b[7m"));
    labels.set_style(Style::new().underline());
    assert!(rig.output_of(|| labels.refresh()).await.contains("4m"));
}
