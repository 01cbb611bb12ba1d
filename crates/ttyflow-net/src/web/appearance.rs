//! How the page looks.

/// Red, green and blue.
pub(super) type PageColor = (u8, u8, u8);

/// What is not set keeps the page's default.
#[derive(Clone, Debug, Default)]
pub(super) struct Appearance {
    pub(super) title: Option<String>,
    /// A CSS list of families, and a size in pixels.
    pub(super) font: Option<(String, u16)>,
    /// The foreground and the background.
    pub(super) colors: Option<(PageColor, PageColor)>,
    pub(super) palette: Option<[PageColor; 16]>,
}

impl Appearance {
    /// The content of the `title` element.
    pub(super) fn title(&self) -> String {
        escape(self.title.as_deref().unwrap_or("Terminal"))
    }

    /// The attributes from which the page's script reads the rest.
    pub(super) fn attributes(&self) -> String {
        let mut values = Vec::new();
        if let Some((family, size)) = &self.font {
            values.push(("font-family", escape(family)));
            values.push(("font-size", size.to_string()));
        }
        if let Some((foreground, background)) = self.colors {
            values.push(("foreground", css_color(foreground)));
            values.push(("background", css_color(background)));
        }
        if let Some(palette) = self.palette {
            values.push(("palette", palette.map(css_color).join(" ")));
        }
        let attribute = |(name, value)| format!(r#" data-{name}="{value}""#);
        values.into_iter().map(attribute).collect()
    }
}

fn css_color((red, green, blue): PageColor) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// For an element's content, or an attribute's value in double quotes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
