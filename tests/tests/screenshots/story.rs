//! What every terminal is shown, and the check of its pixels after each step.

use std::time::{Duration, Instant};

use ttyflow::{Color, CursorVisibility, Fit, Image, Rect, Size, Style, Terminal};

use crate::screenshot::Screenshot;
use crate::xvfb::Xvfb;

const PATIENCE: Duration = Duration::from_secs(30);

const BLACK: [u8; 3] = [0, 0, 0];
const WHITE: [u8; 3] = [255, 255, 255];
/// Two cells of this colour show where the others are.
const LANDMARK: [u8; 3] = [255, 0, 255];
const GRID: Size = Size::new(20, 60);

/// The image has a colour in each of its rows of cells, and three stripes in each cell, which half
/// blocks could not show.
const COLORS: [[u8; 3]; 5] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0], [0, 255, 255]];
const SIZE: Size = Size::new(10, 20);

fn stripe(row: u16, third: usize) -> [u8; 3] {
    COLORS[(usize::from(row) + 2 * (third % 2)) % COLORS.len()]
}

fn image() -> Image {
    let row = |row| (0..SIZE.cols()).flat_map(move |_| (0..3).flat_map(move |it| stripe(row, it)));
    let bytes: Vec<u8> = (0..SIZE.rows()).flat_map(row).collect();
    Image::from_rgb(3 * u32::from(SIZE.cols()), SIZE.rows().into(), bytes).unwrap()
}

fn rgb([red, green, blue]: [u8; 3]) -> Style {
    Style::new().bg(Color::Rgb(red, green, blue))
}

/// What should be seen: the image from this row, which may be above the screen, and a popup.
#[derive(Clone, Copy, Default)]
struct Expected {
    top: Option<i32>,
    popup: Option<Rect>,
}

impl Expected {
    fn color(self, (row, col): (u16, u16), third: usize) -> [u8; 3] {
        let tile_row = self.top.and_then(|top| u16::try_from(i32::from(row) - top).ok());
        match tile_row.filter(|&it| SIZE.contains((it, col.wrapping_sub(4)))) {
            _ if self.popup.is_some_and(|popup| popup.contains((row, col))) => WHITE,
            Some(tile_row) => stripe(tile_row, third),
            None => BLACK,
        }
    }

    fn check(self, shot: &Screenshot) -> Result<(), String> {
        let is_near = |a: [u8; 3], b: [u8; 3]| a.iter().zip(b).all(|(a, b)| a.abs_diff(b) < 90);
        let first = shot.pixels.iter().position(|&it| it == LANDMARK).ok_or("no landmark")?;
        let last = shot.pixels.iter().rposition(|&it| it == LANDMARK).ok_or("no landmark")?;
        let (left, top) = ((first % shot.width) as f32, (first / shot.width) as f32);
        let width = ((last % shot.width + 1) as f32 - left) / f32::from(GRID.cols());
        let height = ((last / shot.width + 1) as f32 - top) / f32::from(GRID.rows());
        if width < 4.0 {
            return Err("only one landmark".into());
        }
        for at in (1..GRID.rows() - 1).flat_map(|row| (0..GRID.cols()).map(move |col| (row, col))) {
            // The top and the bottom of a cell too, where pieces meet.
            for (third, down) in [(0, 0.5), (1, 0.04), (1, 0.96), (2, 0.5)] {
                let x = left + width * (f32::from(at.1) + (third as f32 + 0.5) / 3.0);
                let y = top + height * (f32::from(at.0) + down);
                let seen = shot.pixels[y as usize * shot.width + x as usize];
                if !is_near(seen, self.color(at, third)) {
                    return Err(format!("{seen:?} for {:?} in {at:?}", self.color(at, third)));
                }
            }
        }
        Ok(())
    }
}

/// `name` is that of the terminal, for messages and for the screenshots that are kept.
pub(crate) async fn tell(name: &str, display: &Xvfb, terminal: Terminal) {
    let see = async |step: &str, expected: Expected| {
        let start = Instant::now();
        loop {
            tokio::time::sleep(Duration::from_millis(200)).await;
            let shot = Screenshot::of(display);
            let outcome = expected.check(&shot);
            if outcome.is_ok() || start.elapsed() > PATIENCE {
                shot.save(&format!("{name}-{step}"));
                return outcome
                    .unwrap_or_else(|it| panic!("{name}, {step}: {it}\n{}", terminal.profile()));
            }
        }
    };
    terminal.set_cursor_visibility(CursorVisibility::Hidden);
    let mut frame = terminal.window(GRID.into()).unwrap();
    frame.put_str((0, 0), " ", rgb(LANDMARK));
    frame.put_str((GRID.rows() - 1, GRID.cols() - 1), " ", rgb(LANDMARK));
    frame.refresh();
    let mut window = terminal.window(Rect::new((1, 0), (GRID.rows() - 2, GRID.cols()))).unwrap();
    window.set_scrolling(true);

    window.put_image_with(Rect::new((2, 4), SIZE), &image(), Fit::Stretch).unwrap();
    window.refresh();
    let shown = Expected { top: Some(3), popup: None };
    see("shown", shown).await;

    let area = Rect::new((6, 14), (4, 18));
    let mut popup = terminal.layer(area).unwrap();
    popup.apply_background(rgb(WHITE));
    popup.refresh();
    see("covered", Expected { popup: Some(area), ..shown }).await;

    window.scroll(5).unwrap();
    window.refresh();
    let scrolled = Expected { top: Some(-2), popup: None };
    see("scrolled", Expected { popup: Some(area), ..scrolled }).await;

    drop(popup);
    see("uncovered", scrolled).await;

    // A served terminal refuses the loan, and has to show the same afterwards.
    assert_eq!(terminal.lend().await.is_err(), terminal.peer().address().is_some());
    see("lent", scrolled).await;

    window.erase();
    window.refresh();
    see("erased", Expected::default()).await;

    // A flash has the terminal redraw its window from what it remembers.
    terminal.send(b"\x1b[?5h\x1b[?5l").unwrap();
    terminal.query_cursor(PATIENCE).await.unwrap();
    see("redrawn", Expected::default()).await;
    terminal.close().await.unwrap();
}
