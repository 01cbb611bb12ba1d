//! An application that draws what a test tells it to, over the Unix socket that its argument names.
//! A second argument opens the terminal inline, with so many rows.
//!
//! Each line is a command:
//!
//! - `put ROW COL FOREGROUND BACKGROUND ATTRIBUTES TEXT` writes text. A colour is `-`, an index or
//!   `R,G,B`, and each attribute is a letter.
//! - `show ROW COL` refreshes, with the cursor there. The reply is `cursor ROW COL`: where the terminal
//!   says that its cursor is, once it has read the frame.
//! - `size` is answered with the terminal's size, and `profile` with its profile, with tabs between
//!   the lines.
//!
//! An error ends the player, and is its last reply.

#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

use std::error::Error;
use std::num::ParseIntError;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
#[cfg(unix)]
use tokio::net::{UnixStream, unix::OwnedReadHalf, unix::OwnedWriteHalf};
use ttyflow::{Attributes, Color, Options, Position, Style, Terminal};

#[cfg(not(unix))]
fn main() -> Result<(), &'static str> {
    Err("the player needs Unix sockets")
}

#[cfg(unix)]
#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: player SOCKET [ROWS]")?;
    let (commands, mut replies) = UnixStream::connect(path).await?.into_split();
    if let Err(error) = play(commands, &mut replies).await {
        replies.write_all(format!("{error:?}\n").as_bytes()).await?;
    }
    Ok(())
}

#[cfg(unix)]
async fn play(commands: OwnedReadHalf, replies: &mut OwnedWriteHalf) -> Result<(), Box<dyn Error>> {
    let mut commands = BufReader::new(commands).lines();
    let terminal = match std::env::args().nth(2) {
        Some(rows) => Options::new().inline(rows.parse()?).open().await?,
        None => Terminal::open().await?,
    };
    let mut screen = terminal.screen();

    while let Some(command) = commands.next_line().await? {
        match command.splitn(7, ' ').collect::<Vec<_>>()[..] {
            ["put", row, col, foreground, background, attributes, text] => {
                let style = style(attributes).fg(color(foreground)?).bg(color(background)?);
                screen.put_str((row.parse()?, col.parse()?), text, style);
            }
            ["show", row, col] => {
                screen.move_to((row.parse()?, col.parse()?))?.refresh();
                terminal.flush().await?;
                let cursor = cursor(&terminal).await?;
                let reply = format!("cursor {} {}\n", cursor.row(), cursor.col());
                replies.write_all(reply.as_bytes()).await?;
            }
            ["size"] => replies.write_all(format!("{}\n", terminal.size()).as_bytes()).await?,
            ["profile"] => {
                let report = terminal.profile().to_string().replace('\n', "\t");
                replies.write_all(format!("{report}\n").as_bytes()).await?;
            }
            _ => return Err(format!("unknown command `{command}`").into()),
        }
    }
    Ok(terminal.close().await?)
}

/// pyte answers DA2 as if it were DA1, and that can end a query that is made while the terminal is
/// still being opened. So a failed query is made again.
async fn cursor(terminal: &Terminal) -> ttyflow::Result<Position> {
    let patience = Duration::from_secs(10);
    for _ in 0..3 {
        if let Ok(cursor) = terminal.query_cursor(patience).await {
            return Ok(cursor);
        }
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
    terminal.query_cursor(patience).await
}

fn style(letters: &str) -> Style {
    let all = [
        ('b', Attributes::BOLD),
        ('d', Attributes::DIM),
        ('i', Attributes::ITALIC),
        ('u', Attributes::UNDERLINE),
        ('k', Attributes::BLINK),
        ('r', Attributes::REVERSE),
        ('h', Attributes::HIDDEN),
        ('s', Attributes::STRIKETHROUGH),
    ];
    let named = all.into_iter().filter(|(letter, _)| letters.contains(*letter));
    named.fold(Style::new(), |style, (_, attribute)| style.with(attribute))
}

fn color(text: &str) -> Result<Color, ParseIntError> {
    Ok(match text.split(',').collect::<Vec<_>>()[..] {
        ["-"] => Color::Default,
        [red, green, blue] => Color::Rgb(red.parse()?, green.parse()?, blue.parse()?),
        _ => Color::Indexed(text.parse()?),
    })
}
