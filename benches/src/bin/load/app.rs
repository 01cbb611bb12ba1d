//! What each client is served: a page of text that every key scrolls, above the keys typed so far.

use std::sync::LazyLock;
use std::time::Duration;

use futures::StreamExt;
use tokio::time::sleep;
use ttyflow::{Color, Image, Key, Rect, Result, Style, Terminal, Window};

/// Follows the page in the first frame. Like the keys, it is in no text and no escape sequence.
pub(crate) const PROMPT: char = '»';
/// Makes the whole page change ten times a second from then on.
pub(crate) const ANIMATE: char = '!';
/// Has an image take the place of the page from then on.
pub(crate) const PICTURE: char = '#';
/// Has no more keys read.
pub(crate) const DEAF: char = '$';
pub(crate) const QUIT: char = 'q';

const FRAME_TIME: Duration = Duration::from_millis(100);

static TEXT: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut random = fastrand::Rng::with_seed(1);
    let mut letter = move || if random.u8(..6) == 0 { ' ' } else { random.lowercase() };
    (0..1000).map(|line| (0..50 + line * 7 % 29).map(|_| letter()).collect()).collect()
});

static PICTURES: LazyLock<[Image; 2]> = LazyLock::new(|| {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = || (0..500 * 400 * 3).map(|_| random.u8(..)).collect::<Vec<u8>>();
    [(); 2].map(|()| Image::from_rgb(500, 400, noise()).expect("it has that many pixels"))
});

pub(crate) async fn app(terminal: Terminal) -> Result<()> {
    let (mut screen, mut keys) = (terminal.screen(), terminal.keys());
    let (mut top, mut typed, mut is_animated) = (0, String::from(PROMPT), false);
    let mut picture: Option<usize> = None;
    loop {
        match &mut picture {
            None => draw(&mut screen, top, &typed),
            Some(shown) => {
                *shown = 1 - *shown;
                let whole = Rect::from(screen.size());
                screen.put_image(whole, &PICTURES[*shown])?;
                screen.refresh();
            }
        }
        let key = tokio::select! {
            key = keys.next() => key,
            () = sleep(FRAME_TIME), if is_animated => {
                top += usize::from(screen.size().rows());
                continue;
            }
        };
        match key.map(Key::as_char) {
            None | Some(Some(QUIT)) => return terminal.close().await,
            Some(Some(ANIMATE)) => is_animated = true,
            Some(Some(PICTURE)) => picture = Some(0),
            Some(Some(DEAF)) => {
                terminal.closed().await;
                return Ok(());
            }
            // A flood of keys must not make it grow for ever.
            Some(letter) => typed.extend(letter.filter(|_| typed.len() < 256)),
        }
        top += 1;
    }
}

/// Draws everything anew, as a simple application does.
fn draw(screen: &mut Window, top: usize, typed: &str) {
    screen.erase();
    let bottom = screen.size().rows().saturating_sub(1);
    for (row, line) in (0..bottom).zip(top..) {
        let style = Style::new().fg(Color::Indexed(1 + (line % 7) as u8));
        screen.put_str((row, 0), &TEXT[line % TEXT.len()], style);
    }
    screen.put_str((bottom, 0), typed, Style::new());
    screen.refresh();
}
