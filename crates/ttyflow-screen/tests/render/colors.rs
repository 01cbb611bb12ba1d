//! A colour that the terminal lacks becomes the nearest that it has.

use ttyflow_screen::Color::{self, Indexed, Rgb};
use ttyflow_screen::ColorDepth::{self, Colors8, Colors16, Colors256, Monochrome, TrueColor};

use crate::rig::Rig;
use crate::rig::emulator::style_of;
use crate::{PLAIN, XTERM, started};

fn shown(depth: ColorDepth, foreground: Color, background: Color) -> (Color, Color) {
    let mut rig = Rig::new(XTERM, (1, 2));
    rig.set_color_depth(depth);
    rig.canvas.put_str((0, 0), "x", PLAIN.fg(foreground).bg(background));
    let sent = rig.render();
    rig.emulator.feed(&sent);
    let style = style_of(rig.emulator.cell(0, 0));
    (style.foreground(), style.background())
}

#[test]
fn colours_degrade_step_by_step() {
    for (color, steps) in [
        (Rgb(250, 10, 10), [196, 9, 1]),
        (Rgb(0, 90, 0), [22, 2, 2]),
        (Rgb(130, 130, 130), [244, 8, 7]),
        (Indexed(51), [51, 14, 6]),
        (Color::BRIGHT_BLUE, [12, 12, 4]),
    ] {
        let [rich, bright, basic] = steps.map(Indexed);
        let depths = [TrueColor, Colors256, Colors16, Colors8, Monochrome];
        let expected = [color, rich, bright, basic, Color::Default];
        assert_eq!(depths.map(|depth| shown(depth, color, Color::Default).0), expected);
        assert_eq!(depths.map(|depth| shown(depth, Color::Default, color).1), expected);
    }
}

#[test]
fn text_does_not_vanish_into_its_background() {
    for (ink, paper) in (0..=255).step_by(5).flat_map(|ink| [0, 4, 15, 236].map(|it| (ink, it))) {
        for depth in [Colors16, Colors8] {
            let (shown_ink, shown_paper) = shown(depth, Indexed(ink), Indexed(paper));
            assert_eq!(shown_ink == shown_paper, ink == paper, "{ink} on {paper}");
        }
    }
    assert_eq!(shown(Colors16, Indexed(236), Color::Default).0, Color::BRIGHT_BLACK);
    assert_eq!(shown(Colors8, Color::BRIGHT_BLACK, Color::Default).0, Color::Default);
    assert_eq!(shown(Colors8, Color::BLACK, Color::Default).0, Color::BLACK);
}

#[test]
fn a_new_depth_repaints_what_is_shown() {
    let mut rig = started(XTERM, (1, 2));
    rig.canvas.put_str((0, 0), "x", PLAIN.fg(Rgb(1, 2, 3)));
    let sent = rig.render();
    rig.emulator.feed(&sent);
    assert_eq!(style_of(rig.emulator.cell(0, 0)).foreground(), Indexed(16));
    rig.set_color_depth(TrueColor);
    rig.show();
}

#[test]
fn an_exact_colour_is_sent_by_its_number_where_there_are_256() {
    use crate::{PLAIN, XTERM, started, text};
    for (depth, sent) in [
        (ColorDepth::TrueColor, "\x1b[1;38;5;0ma\x1b[30mb"),
        (ColorDepth::Colors256, "\x1b[1;38;5;0ma\x1b[30mb"),
        (ColorDepth::Colors16, "\x1b[1;30mab"),
    ] {
        let mut rig = started(XTERM, (1, 9));
        rig.set_color_depth(depth);
        rig.canvas.add_styled("a", PLAIN.bold().exact_fg(Color::BLACK)).unwrap();
        rig.canvas.add_styled("b", PLAIN.bold().fg(Color::BLACK)).unwrap();
        assert_eq!(text(rig.render()), sent);
    }
}
