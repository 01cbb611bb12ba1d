//! The other drawing calls, and images.

use ratatui::widgets::Block;
use ttyflow::{Blend, Border, Canvas, Cell, Color, Fit, Image, Rect, Terminal};

use super::{Lines, PLAIN, on_screen};
use crate::job::{Job, Render, Scale, Step};

const KITTY: &str = "kitty-graphics=yes,kitty-placeholders=yes";

pub(super) const JOBS: &[Job] = &[
    Job::frame("One cell", one_cell).widgets(one_widget_cell),
    Job::frame("`writeln!` that scrolls", scrolling),
    Job::frame("`insert_str`, `delete_char`, `insert_rows`", inserting),
    Job::frame("`add_char` for each cell", each_char),
    Job::frame("`put_cells` in a gradient", gradient).widgets(widget_gradient),
    Job::frame("Borders and lines", borders).widgets(widget_borders),
    Job::frame("`restyle` of each row", restyling),
    Job::frame("`apply_background`", background),
    Job::frame("`copy_from`", |terminal, scale| copying(terminal, scale, Blend::Overwrite)),
    Job::frame("`copy_from` as an overlay", |it, scale| copying(it, scale, Blend::Overlay)),
    Job::frame("`read_screen` as text", reading),
    Job::frame("One cell beside an icon", beside_icon).profile(KITTY),
    Job::frame("New icons, in kitty's protocol", icons).counting(100, "icons").profile(KITTY),
    Job::frame("A new photograph, in half blocks", photograph),
    Job::frame("A new photograph, in sixel", photograph).profile("sixel=yes"),
];

fn one_cell(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, _, n| _ = screen.put_str((9, 9), ["+", "x"][n % 2], PLAIN))
}

fn one_widget_cell(scale: Scale) -> Render {
    let lines = Lines::ascii(scale);
    Box::new(move |frame, number| {
        for (row, line) in lines.page(0, frame.area().height) {
            frame.buffer_mut().set_string(0, row, line, ratatui::style::Style::new());
        }
        frame.buffer_mut()[(9, 9)].set_symbol(["+", "x"][number % 2]);
    })
}

fn scrolling(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, lines, number| {
        screen.set_scrolling(true);
        writeln!(screen, "{}", lines.get(number)).unwrap();
    })
}

fn inserting(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, lines, number| {
        screen.move_to((5, 9)).unwrap();
        match number % 3 {
            0 => screen.insert_str(lines.get(number)),
            1 => screen.delete_char(),
            _ => screen.insert_rows(1),
        }
    })
}

fn each_char(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, lines, top| {
        screen.erase();
        for (row, line) in lines.page(top, screen.size().rows()) {
            screen.move_to((row, 0)).unwrap();
            line.chars().for_each(|it| screen.add_char(it).unwrap());
        }
    })
}

fn gradient(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, _, number| {
        let (rows, cols) = screen.size().into();
        for row in 0..rows {
            let color = |col| Color::Rgb(row as u8, col as u8, number as u8);
            screen.put_cells((row, 0), (0..cols).map(|col| Cell::from(PLAIN.bg(color(col)))));
        }
    })
}

fn widget_gradient(_: Scale) -> Render {
    Box::new(|frame, number| {
        for at in frame.area().positions() {
            let color = ratatui::style::Color::Rgb(at.y as u8, at.x as u8, number as u8);
            frame.buffer_mut()[at].set_bg(color);
        }
    })
}

fn borders(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, _, number| {
        let (rows, cols): (u16, u16) = screen.size().into();
        screen.erase();
        screen.draw_border(Border::PLAIN);
        let corner = (1 + number as u16 % (rows - 2), 1 + number as u16 % (cols - 2));
        screen.move_to((corner.0, 0)).unwrap().draw_horizontal_line('─', cols);
        screen.move_to((0, corner.1)).unwrap().draw_vertical_line('│', rows);
    })
}

fn widget_borders(_: Scale) -> Render {
    Box::new(|frame, number| {
        let area = frame.area();
        let height = 2 + number as u16 % (area.height - 2);
        let width = 2 + number as u16 % (area.width - 2);
        for area in [
            ratatui::layout::Rect { height, ..area },
            ratatui::layout::Rect { width, ..area },
            area,
        ] {
            frame.render_widget(Block::bordered(), area);
        }
    })
}

fn restyling(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, _, number| {
        for row in 0..screen.size().rows() {
            let is_chosen = usize::from(row) == number % 40;
            let style = if is_chosen { PLAIN.reverse() } else { PLAIN };
            screen.move_to((row, 0)).unwrap().restyle(u16::MAX, style);
        }
    })
}

fn background(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, _, number| {
        screen.apply_background(PLAIN.bg([Color::BLUE, Color::RED][number % 2]));
    })
}

fn copying(terminal: &Terminal, scale: Scale, blend: Blend) -> Step {
    let mut source = Canvas::new(scale.screen).unwrap();
    on_screen(terminal, scale, move |screen, lines, top| {
        lines.show(&mut source, top);
        screen.erase();
        screen.copy_from(&source, scale.screen.into(), (0, 0), blend);
    })
}

fn reading(terminal: &Terminal, scale: Scale) -> Step {
    let reader = terminal.clone();
    on_screen(terminal, scale, move |_, _, _| _ = reader.read_screen().to_string())
}

fn icon(number: usize) -> Image {
    Image::from_rgb(16, 16, [number as u8, (number >> 8) as u8, 99].repeat(256)).unwrap()
}

fn beside_icon(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, _, number| {
        if number == 1 {
            screen.put_image(Rect::new((0, 0), (1, 2)), &icon(0)).unwrap();
        }
        screen.put_str((9, 9), ["+", "x"][number % 2], PLAIN);
    })
}

fn icons(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, move |screen, _, number| {
        for place in 0..scale.count as u16 {
            let area = Rect::new((place / 50, place % 50 * 2), (1, 2));
            screen.put_image(area, &icon(number + usize::from(place))).unwrap();
        }
    })
}

/// It takes a quarter of the screen.
fn photograph(terminal: &Terminal, scale: Scale) -> Step {
    let mut random = fastrand::Rng::with_seed(1);
    let shade = |at: usize| (at / 3 % 640 / 4 + at / 9600 + at % 3 * 20) as u8 ^ random.u8(..8);
    let pixels: Vec<u8> = (0..640 * 480 * 3).map(shade).collect();
    on_screen(terminal, scale, move |screen, _, number| {
        let image =
            Image::from_rgb(640, 440, &pixels[number % 40 * 1920..][..640 * 440 * 3]).unwrap();
        let area = Rect::new((0, 0), (scale.screen.rows() / 2, scale.screen.cols() / 2));
        screen.put_image_with(area, &image, Fit::Stretch).unwrap();
    })
}
