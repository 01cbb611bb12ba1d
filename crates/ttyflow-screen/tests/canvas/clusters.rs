//! Cells that hold several characters.

use ttyflow_screen::{Cell, DrawError};

use crate::*;

const CLUSTERS: [(&str, u16); 13] = [
    ("e\u{301}\u{323}", 1),
    ("界\u{301}", 2),
    ("👍🏽", 2),
    ("👩‍👩‍👧‍👦", 2),
    ("🇫🇮", 2),
    ("❤\u{fe0f}", 2),
    ("1\u{fe0f}\u{20e3}", 2),
    ("\u{1112}\u{1161}\u{11ab}", 2),
    ("कि", 2),
    ("লা", 2),
    ("ｶﾞ", 2),
    ("น้ำ", 2),
    ("\u{600}1", 2),
];

/// Canvases with the cursor at each cell, scrolling and not.
fn every_start() -> impl Iterator<Item = Canvas> {
    (0..16).map(|n| {
        let mut canvas = showing("----|----");
        at(&mut canvas, n / 4 % 2, n % 4).set_scrolling(n >= 8);
        canvas
    })
}

#[test]
fn a_cluster_takes_one_cell() {
    for (cluster, width) in CLUSTERS {
        let mut canvas = blank(1, 6);
        canvas.add_str(&format!("a{cluster}b")).unwrap();
        let cell = canvas.cell_at((0, 1)).unwrap();
        assert_eq!((cell.text(), cell.width(), cursor(&canvas)), (cluster, width, (0, width + 2)));
        assert_eq!(cell, Cell::new(cluster));
    }
}

#[test]
fn a_character_at_a_time_gives_the_same_cells() {
    for (cluster, _) in CLUSTERS {
        for (mut whole, mut split) in every_start().zip(every_start()) {
            let start = cursor(&whole);
            // A cluster that has no room is refused, and then what is left of it is other text.
            let has_room = whole.add_str(cluster).is_ok() || picture(&whole).contains(cluster);
            cluster.chars().for_each(|c| _ = split.add_char(c));
            if has_room {
                assert_eq!(picture(&split), picture(&whole), "{cluster} from {start:?}");
                assert_eq!(cursor(&split), cursor(&whole), "{cluster} from {start:?}");
            } else {
                assert_eq!((start, whole.is_scrolling()), ((1, 3), false));
            }
        }
    }
}

#[test]
fn pieces_of_a_format_give_the_same_cells_and_result() {
    for (cluster, _) in CLUSTERS {
        let (first, rest) = cluster.split_at(cluster.chars().next().unwrap().len_utf8());
        // Enough returns to put the cluster at each place near the end of any buffer.
        for returns in (0..1).chain(200..300).map(|count| "\r".repeat(count)) {
            for (mut whole, mut split) in every_start().zip(every_start()) {
                let lead = format!("{returns}{}", &"abc"[..cursor(&whole).1.into()]);
                let added = whole.add_str(&format!("{lead}{cluster}"));
                assert_eq!(write!(split, "{lead}{first}{rest}"), added);
                assert_eq!((picture(&split), cursor(&split)), (picture(&whole), cursor(&whole)));
            }
        }
    }
}

#[test]
fn a_cell_that_grows_wide_in_the_last_column_wraps() {
    let mut canvas = showing("---|---");
    canvas.add_str("ab❤").unwrap();
    assert_eq!(picture(&canvas), "ab❤|---");
    canvas.add_str("\u{fe0f}").unwrap();
    assert_eq!((&*picture(&canvas), cursor(&canvas)), ("ab |❤\u{fe0f}-", (1, 2)));
}

#[test]
fn a_cell_that_grows_wide_at_the_bottom_right_has_no_room() {
    let mut canvas = blank(1, 2);
    assert_eq!(canvas.add_str("a❤"), Err(DrawError::Full));
    assert_eq!(canvas.add_str("\u{fe0f}"), Err(DrawError::Full));
    assert_eq!(picture(&canvas), "a ");
}

#[test]
fn a_cell_that_becomes_narrow_gives_back_a_column() {
    let mut canvas = blank(2, 3);
    canvas.add_str("a⌚").unwrap();
    canvas.add_str("\u{fe0e}b").unwrap();
    assert_eq!(picture(&canvas), "a⌚\u{fe0e}b|   ");
}

#[test]
fn a_move_ends_a_cluster() {
    let mut canvas = blank(1, 6);
    canvas.add_char('👍').unwrap();
    at(&mut canvas, 0, 2).add_char('🏽').unwrap();
    assert_eq!(canvas.cell_at((0, 2)).unwrap().text(), "🏽");
}

#[test]
fn flags_pair_up_across_calls() {
    let mut canvas = blank(1, 6);
    "🇫🇮🇸🇪".chars().try_for_each(|c| canvas.add_char(c)).unwrap();
    assert_eq!(canvas.cells_at((0, 0)).unwrap()[..2], [Cell::new("🇫🇮"), Cell::new("🇸🇪")]);
}

#[test]
fn a_mark_for_a_cell_that_scrolled_away_is_dropped() {
    let mut canvas = showing("ab|  ");
    canvas.set_scrolling(true);
    canvas.set_scroll_region(1..).unwrap();
    at(&mut canvas, 1, 0).add_str("cd").unwrap();
    canvas.add_char('\u{301}').unwrap();
    assert_eq!(picture(&canvas), "ab|  ");
}

#[test]
fn marks_past_the_limit_of_a_cell_are_dropped() {
    let marks = "\u{301}".repeat(1000);
    let mut canvas = blank(1, 4);
    canvas.add_str(&format!("a{marks}b")).unwrap();
    marks.chars().try_for_each(|mark| canvas.add_char(mark)).unwrap();
    assert_eq!(canvas.to_string(), format!("a{0}b{0}", &marks[..42]));
}

#[test]
fn a_forced_width_is_kept() {
    let cells = [Cell::from('a').with_width(2), Cell::from('界').with_width(1)];
    let mut canvas = blank(2, 4);
    cells.iter().try_for_each(|cell| canvas.add_char(cell)).unwrap();
    canvas.put_cells((1, 0), &cells);
    for row in 0..2 {
        assert_eq!(canvas.cells_at((row, 0)).unwrap()[..2], cells);
    }
}

#[test]
fn a_selector_that_makes_an_emoji_narrow_leaves_the_next_cell_alone() {
    let mut canvas = showing("abcd");
    assert_eq!(canvas.put_str((0, 1), "⌚\u{fe0e}", PLAIN), 1);
    assert_eq!(picture(&canvas), "a⌚\u{fe0e}cd");
}

/// Text with a link takes the general path, and text without one the fast path where it can.
#[test]
fn text_is_laid_out_alike_with_a_link_and_without() {
    let parts: Vec<_> =
        "a~ é─界⌚❤🦀🇫🏽क्षि가\u{11a8}\u{1100}\u{301}\u{200d}\u{fe0e}\u{fe0f}\u{600}\t"
            .chars()
            .collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut both = [(); 2].map(|()| showing("xy界界z界界x|界界界xy界界"));
        both[1].set_link(Some(ttyflow_screen::Link::new("a").unwrap()));
        for _ in 0..3 {
            let length = random.usize(..10);
            let text: String = (0..length).map(|_| *random.choice(&parts).unwrap()).collect();
            let (col, is_put) = (random.u16(..12), random.bool());
            let [fast, general] = both.each_mut().map(|canvas| {
                let taken = is_put.then(|| canvas.put_str((0, col), &text, PLAIN));
                let added = (!is_put).then(|| canvas.add_str(&text));
                (taken, added, picture(canvas), cursor(canvas))
            });
            assert_eq!(fast, general, "{text:?}");
        }
    }
}
