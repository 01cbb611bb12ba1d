use ratatui::Viewport;
use ratatui::style::Stylize;
use ratatui::widgets::{Block, List, ListState, Paragraph, StatefulWidget};
use ttyflow::{Color, Options, Rect, Style, Text};
use ttyflow_ratatui::{RenderWidget, print_widget_above, set_viewport_height};
use ttyflow_test::Setup;

use crate::by_ttyflow::show;
use crate::{settled, start};

#[tokio::test(start_paused = true)]
async fn widgets_are_drawn_on_a_window_a_layer_and_a_pad() {
    let (user, terminal) = Setup::new().size((5, 20)).attach().await;
    let mut screen = terminal.screen();
    screen.put_str((0, 0), "old text everywhere", Style::new());
    screen.render_widget("日本".red(), Rect::new((0, 4), (1, 6)));
    screen.render_widget(Block::bordered(), Rect::new((3, 17), (9, 9)));
    screen.refresh();

    let mut layer = terminal.layer(Rect::new((1, 0), (3, 6))).unwrap();
    let area = layer.size();
    layer.render_widget(Paragraph::new("top").block(Block::bordered()), area);
    layer.refresh();

    let mut pad = terminal.pad((100, 8)).unwrap();
    let list = List::new((0..100).map(|number| number.to_string())).highlight_symbol(">");
    let mut state = ListState::default().with_selected(Some(51));
    pad.render_with(ttyflow::Size::new(100, 8), |buffer| {
        list.render(buffer.area, buffer, &mut state)
    });
    pad.set_view((50, 0), Rect::new((1, 8), (2, 8)));
    pad.refresh();

    let shown = settled(&user).await;
    let rows = ["old 日本  verywhere", "┌────┐   50", "│top │  >51", "└────┘           ┌─┐"];
    assert_eq!(shown.text(), rows.join("\n") + "\n                 └─┘");
    assert_eq!(shown.style_of("日本"), Style::new().fg(Color::RED));
}

#[tokio::test(start_paused = true)]
async fn a_widget_is_printed_into_the_history_with_its_styles() {
    let (user, terminal) =
        Setup::new().size((3, 6)).options(Options::new().inline(1)).attach().await;
    print_widget_above(&terminal, Paragraph::new("done".bold()).block(Block::bordered()), 3)
        .unwrap();
    terminal.print_above("1\n2").unwrap();
    let wanted = Text::from("┌────┐\n│").with("done", Style::new().bold());
    assert_eq!(*settled(&user).await.transcript(), wanted.with("│\n└────┘\n1\n2", Style::new()));
}

#[tokio::test(start_paused = true)]
async fn an_inline_viewport_grows_and_shrinks() {
    let setup = Setup::new().size((5, 20)).options(Options::new().inline(1));
    let (user, mut ui) = start(setup, Viewport::Inline(1)).await;
    let mut history = String::new();
    for (rows, wanted) in [(1, "a"), (3, "a\nb\nc"), (9, "a\nb\nc\nd\ne"), (2, "a\nb"), (2, "a\nb")]
    {
        set_viewport_height(&mut ui, rows).unwrap();
        let line = format!("now {rows}");
        ui.insert_before(1, |buffer| buffer.set_string(0, 0, &line, ratatui::style::Style::new()))
            .unwrap();
        history += &format!("{line}\n");
        show(&mut ui, "a\nb\nc\nd\ne\nf");
        let shown = settled(&user).await;
        assert_eq!(shown.transcript().as_str(), history.clone() + wanted);
        assert!(shown.modes().cursor_hidden);
    }
}
