//! The screen shows what it does with the real crates.

use crate::rig::{App, LAST, REAL, RENAMED, alike};

/// Runs `steps`, and waits for both sets of crates to show the same. Returns both runs.
#[track_caller]
fn same_picture(steps: &str) -> (App, App) {
    let steps = format!("{steps},say=ready,key");
    let mut real = App::run(REAL, &steps);
    let picture = real.reports("ready").drain().picture();
    let mut renamed = App::run(RENAMED, &steps);
    renamed.reports("ready").until(|app| app.picture() == picture);
    (real, renamed)
}

#[test]
fn scrolling_takes_a_fraction_of_the_bytes_even_in_synchronized_updates() {
    let (real, renamed) = same_picture("init,modes,draw=first,scroll=last");
    assert!(renamed.output.len() * 4 < real.output.len());
}

#[test]
fn the_screen_may_be_entered_before_raw_mode_or_twice() {
    for steps in ["on-stdout,enter,raw,draw=a", "init,enter,clear,draw=a"] {
        assert!(same_picture(steps).1.was_drawn_by_ttyflow());
    }
}

#[test]
fn the_cursor_shows_where_a_frame_puts_it() {
    same_picture("init,draw=a,prompt=b");
    same_picture("init,prompt=a,draw=b");
}

#[test]
fn drawing_on_stderr_leaves_stdout_to_the_pipe() {
    let script = "$0 raw on-stderr enter draw=pick key leave cooked println=choice >out";
    let mut app = App::shell(RENAMED, script);
    app.shows("pick").send("x").finish();
    app.assert_restored();
    assert!(app.was_drawn_by_ttyflow());
    assert_eq!(app.file("out"), "choice\n");
}

#[test]
fn a_writer_that_hides_its_type_still_draws() {
    let (real, renamed) = same_picture("raw,on-dyn,enter,draw=a,draw=b");
    assert_eq!(renamed.output, real.output);
}

#[test]
fn an_inline_viewport_keeps_its_place_below_the_prompt() {
    let text = alike(|program| {
        let steps = "println=prompt,inline,draw=a,insert=done,draw=b,cooked,println=";
        let mut app = App::run(program, steps);
        app.finish();
        app.text()
    });
    assert!(text.starts_with("prompt\ndone\n┌b─"), "{text}");
}

#[test]
fn commands_draw_over_the_frame_before_them_and_under_the_next() {
    let (_, renamed) = same_picture("init,scroll=a,put=over");
    assert!(renamed.text().contains("over"));
    same_picture("init,draw=a,put=over,scroll=b");
}

#[test]
fn ttyflow_draws_again_after_a_clear() {
    let (real, renamed) = same_picture("init,draw=a,put=over,draw=b,clear,scroll=c");
    assert!(renamed.output.len() * 4 < real.output.len());
}

#[test]
fn a_child_may_draw_once_the_cursor_is_shown_though_raw_mode_stays_on() {
    same_picture(r"init,scroll=a,show,sh=printf '\033[2J\033[Hchild'");
    same_picture(r"init,scroll=a,show,sh=printf '\033[2J\033[Hchild',enter,clear,draw=b");
}

#[test]
fn an_image_in_a_cell_reaches_the_terminal() {
    let (_, renamed) = same_picture("init,draw=a,image=caption");
    assert_eq!(renamed.count("\x1b_Gi=1;AAAA\x1b\\"), 1);
}

#[test]
fn memory_and_files_get_the_real_bytes_and_leave_the_screen_alone() {
    let (real, renamed) = same_picture("init,draw=a,memory,draw=b,file=out,draw=c");
    assert_eq!(renamed.report(), real.report());
    assert_eq!(renamed.file("out"), real.file("out"));
    assert!(real.file("out").contains("fixed"));
}

#[test]
fn a_resize_is_followed() {
    let mut real = App::run(REAL, "init,follow,restore");
    // crossterm hears of resizes only from its first read on.
    real.shows("(80, 24)").resize(10, 40).send("x").shows("(40, 10)").shows("─┘");
    let picture = real.drain().text();
    let mut app = App::run(RENAMED, "init,follow,restore");
    app.shows("(80, 24)").resize(10, 40).until(|app| app.text() == picture);
    assert!(app.send(LAST).finish().success());
}

#[test]
fn one_thread_reads_while_another_draws() {
    let mut app = App::run(RENAMED, "init,reader,draw=a,await='x',scroll=b,await=§,restore");
    assert!(app.shows("┌a").send("x").shows("200 é").send(LAST).finish().success());
    app.assert_restored();
    assert_eq!(app.report().lines().count(), 2, "no reply became an event");
}

#[test]
fn a_colourless_terminal_or_the_off_switch_gets_the_real_bytes() {
    for variable in ["TERM=vt100", "TERM=dumb", "TTYFLOW_DROP_IN=off"] {
        alike(|program| {
            let mut app = App::shell(program, &format!("{variable} $0 init draw=a key restore"));
            assert!(app.shows("┌a").send("x").finish().success());
            app.output.escape_ascii().to_string()
        });
    }
}

#[test]
fn ttyflow_draws_without_colours_under_no_color() {
    let mut app = App::shell(RENAMED, "NO_COLOR=1 $0 init draw=a styled=3 key restore");
    app.shows("w9 ");
    assert!(app.was_drawn_by_ttyflow());
    assert!(!app.picture().contains("Indexed") && !app.picture().contains("Spec"));
}

#[test]
fn moving_the_cursor_after_each_frame_keeps_the_saving() {
    for cursor in ["show", "hide"] {
        let (real, renamed) = same_picture(&format!("init,parking={cursor}"));
        assert!(renamed.output.len() * 3 < real.output.len(), "{cursor}");
    }
}

#[test]
fn what_is_written_past_the_commands_after_a_move_stays() {
    let (_, renamed) = same_picture("init,page=1,move=60,bare=image,page=2,page=3");
    assert!(renamed.text().contains("image"));
}

#[test]
fn a_cursor_that_a_command_showed_is_hidden_by_the_next_frame() {
    same_picture("init,draw=a,cursor=show,draw=b");
}

#[test]
fn the_user_can_learn_why_ttyflow_does_not_draw_and_vouch_for_the_writer() {
    for (setting, explained) in [("", "because the writer's type"), ("trust-writer", "draws\n")] {
        let steps = "raw on-dyn enter draw=a draw=b key leave cooked";
        let script = format!("TTYFLOW_DROP_IN={setting} $0 {steps}");
        let mut app = App::shell(RENAMED, &script);
        assert!(app.shows("┌b").send("x").finish().success());
        assert_eq!(app.was_drawn_by_ttyflow(), !setting.is_empty());
        let why = app.file("why");
        assert!(why.contains(explained) && why.lines().count() == 1, "{why}");
    }
}
