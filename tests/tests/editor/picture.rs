use ttyflow::editor::{Completions, Editor};
use ttyflow::{Canvas, Color, Rect, Style, Text};

use crate::{drawn, paste, press, type_text};

fn shown(editor: &mut Editor, room: (u16, u16)) -> (String, (u16, u16)) {
    let canvas = drawn(editor, room);
    (canvas.to_string(), (canvas.cursor().row(), canvas.cursor().col()))
}

#[test]
fn rows_line_up_after_a_short_prompt_and_not_after_a_long_one() {
    let mut editor = Editor::new("> ");
    paste(&mut editor, "abcde界f\n123456");
    assert_eq!(shown(&mut editor, (9, 8)), ("> abcde\n  界f\n  123456\n".into(), (3, 2)));
    editor.set_prompt("Title\nname: ");
    assert_eq!(shown(&mut editor, (9, 8)), ("Title\nname: ab\ncde界f\n123456".into(), (3, 6)));
}

#[test]
fn a_long_text_scrolls_to_the_cursor() {
    let mut editor = Editor::new("> ");
    paste(&mut editor, "1\n2\n3\n4\n5");
    assert_eq!(shown(&mut editor, (3, 9)), ("  3\n  4\n  5".into(), (2, 3)));
    press(&mut editor, "up up up");
    assert_eq!(shown(&mut editor, (3, 9)), ("  2\n  3\n  4".into(), (0, 3)));
    press(&mut editor, "ctrl+home");
    assert_eq!(shown(&mut editor, (3, 9)), ("> 1\n  2\n  3".into(), (0, 2)));
}

#[test]
fn it_keeps_to_its_area_and_shows_controls_as_text() {
    let mut canvas = Canvas::new((3, 10)).unwrap();
    (0..3).for_each(|row| _ = canvas.put_str((row, 0), "..........", Style::new()));
    let mut editor = Editor::new("");
    paste(&mut editor, "\x1b[2Jabc");
    editor.draw(&mut canvas, Rect::new((1, 2), (2, 6)));
    assert_eq!(canvas.to_string(), "..........\n..^[[2Ja..\n..bc    ..");
    assert_eq!(canvas.cursor(), (2, 4).into());
}

#[test]
fn highlights_move_with_the_text_and_a_hint_is_taken_at_the_end() {
    let red = Style::new().fg(Color::RED);
    let mut editor = Editor::new(Text::styled("$ ", Style::new().bold()));
    type_text(&mut editor, "git");
    editor.set_highlights(vec![(0..3, red)]);
    press(&mut editor, "home x end");
    editor.set_hint(" status");
    let canvas = drawn(&mut editor, (1, 20));
    let styles = [0, 2, 3, 7].map(|col| canvas.cell_at((0, col)).unwrap().style());
    assert_eq!(styles, [Style::new().bold(), Style::new(), red, Style::new().dim()]);
    assert_eq!((canvas.to_string(), editor.text()), ("$ xgit status".into(), "xgit"));
    press(&mut editor, "right");
    assert_eq!(editor.text(), "xgit status");
    editor.set_hint(" -s\ngit diff");
    assert_eq!(drawn(&mut editor, (1, 20)).to_string(), "$ xgit status -s…");
}

#[test]
fn a_search_shows_its_query_and_its_match() {
    let mut editor = Editor::new("> ");
    editor.history_mut().add("make test");
    press(&mut editor, "ctrl+r t e");
    assert_eq!(shown(&mut editor, (3, 60)), ("(reverse-i-search)`te': make test".into(), (0, 29)));
    press(&mut editor, "x");
    assert_eq!(shown(&mut editor, (3, 60)).0, "(failed reverse-i-search)`tex': make test");
    press(&mut editor, "esc");
    assert_eq!(shown(&mut editor, (3, 60)), ("> make test".into(), (0, 7)));
}

#[test]
fn many_candidates_are_shown_a_page_at_a_time() {
    let mut editor = Editor::new("> ");
    editor.complete(Completions::new(0, (10..40).map(|number| format!("f{number}"))));
    assert_eq!(shown(&mut editor, (4, 15)).0, "> f\nf10  f11  f12\nf13  f14  f15\n1 to 6 of 30");
    press(&mut editor, "shift+tab");
    assert_eq!(
        shown(&mut editor, (4, 15)).0,
        "> f39\nf34  f35  f36\nf37  f38  f39\n25 to 30 of 30"
    );
}
