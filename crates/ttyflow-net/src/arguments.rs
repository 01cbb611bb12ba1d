//! The arguments that a client gives to a terminal or a command.

use crate::end_reason::EndReason;

const MAX_ARGUMENTS: usize = 256;
/// The most bytes in all the arguments together.
const MAX_BYTES: usize = 8 * 1024;

const TOO_LONG: EndReason =
    EndReason::BadArguments("there are more than 256 of them, or more than 8 KiB");
const UNCLOSED: EndReason = EndReason::BadArguments("a quote is not closed");

/// Collects `arguments`, if they are within the limits.
pub(crate) fn collect(
    arguments: impl IntoIterator<Item = String>,
) -> Result<Vec<String>, EndReason> {
    let arguments: Vec<String> = arguments.into_iter().take(MAX_ARGUMENTS + 1).collect();
    let bytes: usize = arguments.iter().map(String::len).sum();
    if arguments.len() > MAX_ARGUMENTS || bytes > MAX_BYTES {
        return Err(TOO_LONG);
    }
    Ok(arguments)
}

/// Splits an SSH command at white space. Quotes and backslashes work as in a POSIX shell, since
/// clients quote for one. No other character is special.
///
/// `shlex` and `shell-words` also take `#` to start a comment, which would drop a word such as
/// `#rust`.
pub(crate) fn split(line: &[u8]) -> Result<Vec<String>, EndReason> {
    if line.len() > MAX_BYTES {
        return Err(TOO_LONG);
    }
    let line = str::from_utf8(line).map_err(|_| EndReason::BadArguments("they are not UTF-8"))?;
    let mut words = Vec::new();
    // `None` between words. A pair of quotes makes a word that is empty.
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, ' ' | '\t' | '\n') => words.extend(word.take()),
            (None, '\'' | '"') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (Some(open), _) if open == character => quote = None,
            (None | Some('"'), '\\') => {
                let escaped =
                    characters.next_if(|&next| quote.is_none() || "\"\\$`".contains(next));
                word.get_or_insert_default().push(escaped.unwrap_or('\\'));
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    if quote.is_some() {
        return Err(UNCLOSED);
    }
    words.extend(word);
    collect(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_group_words_and_nothing_is_expanded() {
        for (line, words) in [
            ("", &[][..]),
            ("  join \t #rust ", &["join", "#rust"]),
            (r#"'a b'c "" "d \"e\" \n" f\ g"#, &["a bc", "", r#"d "e" \n"#, "f g"]),
            (r"'\' é\", &[r"\", r"é\"]),
            ("$HOME `id` *; ~ | x", &["$HOME", "`id`", "*;", "~", "|", "x"]),
        ] {
            assert_eq!(split(line.as_bytes()).unwrap(), words, "{line}");
        }
    }

    #[test]
    fn bad_lines_are_refused() {
        assert_eq!(split(b"it's"), Err(UNCLOSED));
        assert_eq!(split(&[b'a'; MAX_BYTES + 1]), Err(TOO_LONG));
        assert_eq!(split("a ".repeat(MAX_ARGUMENTS + 1).as_bytes()), Err(TOO_LONG));
        assert!(split("a ".repeat(MAX_ARGUMENTS).as_bytes()).is_ok());
        assert!(split(b"\xff").is_err());
    }
}
