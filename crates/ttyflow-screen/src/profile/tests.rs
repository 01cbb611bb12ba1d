use super::*;
use crate::Capabilities;

fn profile(term: &str, env: &[(&str, &'static str)]) -> Profile {
    let builtin = Entry::builtin(term).or_else(|| Entry::builtin("xterm-256color"));
    let env = |name: &str| env.iter().find(|(known, _)| *known == name).map(|(_, value)| *value);
    Capabilities::new(&builtin.unwrap()).unwrap().profile(term, env, Overrides::default())
}

fn answering(mut profile: Profile, attributes: &str, version: Option<&str>) -> Profile {
    profile.learn(Answer::SecondaryAttributes(attributes.as_bytes()));
    profile.learn(version.map_or(Answer::NoVersion, |it| Answer::Version(it.as_bytes())));
    profile
}

fn line(profile: &Profile, name: &str) -> String {
    let [_, value, source] = profile.report().into_iter().find(|line| line[0] == name).unwrap();
    format!("{value}: {source}")
}

fn shortcuts(profile: &Profile) -> Features {
    profile.features() & Features::SHORTCUTS
}

#[test]
fn no_name_in_term_and_no_variable_gives_a_shortcut() {
    for term in ["xterm-256color", "linux", "vt100", "xterm-kitty", "alacritty", "tmux-256color"] {
        let profile = profile(term, &[("TMUX", "x"), ("XTERM_VERSION", "XTerm(379)")]);
        assert_eq!(shortcuts(&profile), Features::empty(), "{term}");
    }
}

#[test]
fn only_a_tested_version_of_a_tested_terminal_gets_shortcuts() {
    for (attributes, version, is_tested) in [
        ("41;379;0", Some("XTerm(379)"), true),
        ("41;372;0", Some("XTerm(372)"), false),
        ("84;0;0", Some("tmux next-3.7"), true),
        ("1;277;0", Some("WezTerm 20240203-110809-5046fc22"), false),
        ("64;2500;0", Some("iTerm2 3.6.6"), false),
        ("0;10;1", None, false),
        ("0;2600;1", None, true),
        // An unknown terminal with Alacritty's attributes.
        ("0;2600;1", Some("Homemade 1.0"), false),
    ] {
        let mut profile = answering(profile("xterm-256color", &[]), attributes, version);
        profile.learn(Answer::Reported(Features::MARGINS, true));
        let expected = if is_tested { Features::MARGINS } else { Features::empty() };
        assert_eq!(shortcuts(&profile).is_empty(), !is_tested, "{version:?}");
        assert!(profile.has(expected), "{version:?}");
    }
}

#[test]
fn attributes_that_two_products_share_name_neither_until_the_version_is_settled() {
    for (term, attributes, before, version, after) in [
        ("xterm-ghostty", "1;10;0", "Ghostty", "ghostty 1.3.0", "Ghostty"),
        ("xterm-256color", "0;4301;1", "unknown", "Zellij(4301)", "zellij"),
    ] {
        let mut profile = profile(term, &[]);
        let features = profile.features();
        profile.learn(Answer::SecondaryAttributes(attributes.as_bytes()));
        assert_eq!((&*profile.report()[0][1], profile.features()), (before, features));
        profile.learn(Answer::Version(version.as_bytes()));
        assert_eq!(profile.report()[0][1], after);
    }
}

#[test]
fn a_known_fault_outranks_what_the_terminal_reports_until_it_is_fixed() {
    let reporting = |version| {
        let mut profile = answering(profile("xterm-256color", &[]), "0;0;0", Some(version));
        profile.learn(Answer::PrimaryAttributes(b"62;4"));
        profile.learn(Answer::Reported(Features::META_SENDS_ESCAPE, true));
        profile
    };
    assert!(!reporting("Zellij(4301)").has(Features::SIXEL));
    assert!(reporting("Zellij(4500)").has(Features::SIXEL));
    let iterm2 = reporting("iTerm2 3.6.6").features();
    assert!(!iterm2.intersects(Features::META_SENDS_ESCAPE | Features::ITERM2_IMAGES));
}

#[test]
fn konsole_has_had_notifications_since_23_04() {
    let konsole = |version| answering(profile("xterm-256color", &[]), "1;115;0", Some(version));
    assert!(konsole("Konsole 25.04.2").has(Features::NOTIFICATIONS));
    assert!(!konsole("Konsole 22.08.1").has(Features::NOTIFICATIONS));
}

#[test]
fn the_character_set_comes_from_the_system_or_else_from_the_name_of_the_locale() {
    for (locale, codeset, expected) in [
        ("ja_JP.eucJP", None, "euc-jp"),
        ("de_DE@euro", None, "iso-8859-15"),
        ("hy_AM.ARMSCII-8", None, "ascii"),
        ("fr_FR", None, "utf-8"),
        ("fr_FR", Some("ISO-8859-1"), "latin-1"),
        ("C", Some("ANSI_X3.4-1968"), "utf-8"),
    ] {
        let mut profile = profile("xterm", &[("LANG", locale)]);
        codeset.inspect(|codeset| profile.set_system_codeset(codeset));
        assert_eq!(profile.encoding().name(), expected, "{locale}");
    }
}

#[test]
fn a_terminal_that_cannot_be_told_apart_is_sent_nothing_that_it_gets_wrong() {
    let profile = profile("xterm-256color", &[]);
    let lacks: Vec<_> = products::PYTE.faults().map(|fault| fault.lack).collect();
    assert!(!lacks.is_empty());
    for lack in lacks {
        assert!(
            matches!(lack, Lack::Features(it) if !profile.features().intersects(it)),
            "{lack:?}"
        );
    }
}

#[test]
fn modern_terminals_get_true_color_without_colorterm() {
    for term in ["alacritty", "wezterm", "xterm-ghostty", "xterm-kitty", "foot"] {
        assert_eq!(profile(term, &[]).color_depth(), ColorDepth::TrueColor, "{term}");
    }
    for (attributes, version, name) in [
        ("0;2501;1", None, "Alacritty"),
        ("1;277;0", Some("WezTerm 20240203"), "WezTerm"),
        // Its attributes are those of mosh.
        ("1;10;0", Some("ghostty 1.2.3"), "Ghostty"),
        ("65;7006;1", None, "VTE"),
    ] {
        let profile = answering(profile("xterm-256color", &[]), attributes, version);
        assert_eq!(line(&profile, "colors"), format!("truecolor: {name} has it"));
        assert!(profile.has(Features::STYLED_UNDERLINES), "{name}");
    }
}

#[test]
fn an_answer_does_not_raise_a_plainer_term_or_overrule_no_color() {
    for (term, env, depth) in [
        ("vt100", &[][..], ColorDepth::Monochrome),
        ("xterm", &[], ColorDepth::Colors8),
        ("xterm-256color", &[("NO_COLOR", "1")], ColorDepth::Monochrome),
    ] {
        let profile = answering(profile(term, env), "1;4000;35", Some("kitty(0.35)"));
        assert_eq!(profile.color_depth(), depth, "{term}");
    }
}

#[test]
fn gnu_screen_never_gets_true_color_however_it_is_recognised() {
    const COLORTERM: (&str, &str) = ("COLORTERM", "truecolor");
    for profile in [
        profile("screen-256color", &[COLORTERM]),
        profile("xterm-256color", &[COLORTERM, ("STY", "1.pts"), ("TMUX", "outer")]),
        answering(profile("xterm-256color", &[COLORTERM]), "83;40900;0", None),
    ] {
        assert_eq!(profile.color_depth(), ColorDepth::Colors256);
        let lacking = Features::LONG_STRINGS | Features::UNICODE_TITLES | Features::ERASE_IN_COLOR;
        assert!(!profile.features().intersects(lacking));
    }
}

#[test]
fn tmux_under_the_name_of_screen_is_told_by_its_variable_or_its_answer() {
    let by_variable = profile("screen-256color", &[("COLORTERM", "truecolor"), ("TMUX", "x")]);
    let by_answer = answering(profile("screen-256color", &[]), "84;0;0", None);
    for profile in [by_variable, by_answer] {
        assert_eq!(profile.color_depth(), ColorDepth::TrueColor);
        assert!(profile.has(Features::UNICODE_TITLES) && !profile.has(Features::LONG_INSERTS));
    }
}

#[test]
fn an_inherited_variable_adds_nothing_and_an_answer_overrules_it() {
    let suspected = profile("xterm-256color", &[("XTERM_VERSION", "XTerm(379)")]);
    assert!(!suspected.features().intersects(Features::REFLOW | Features::SCROLL_BY_COUNT));
    let proven = answering(suspected, "0;2501;1", None);
    assert_eq!(line(&proven, "terminal"), "Alacritty: its answer to DA2");
    assert!(proven.has(Features::REFLOW));
}

#[test]
fn the_version_is_asked_only_of_a_terminal_that_will_not_misread_the_query() {
    let may_ask = |da2| answering(profile("xterm-256color", &[]), da2, None).may_query_version();
    assert!(!profile("xterm-256color", &[]).may_query_version());
    assert!(may_ask("41;379;0") && !may_ask("0;10;0"));
}

#[test]
fn the_user_overrules_the_application_which_overrules_a_measurement() {
    let mut application = Overrides::default();
    application.set(Features::WIDE_AMBIGUOUS, true);
    application.set_color_depth(ColorDepth::Colors16);
    let capabilities = Capabilities::new(&Entry::builtin("xterm").unwrap()).unwrap();
    let env = |name: &str| (name == OVERRIDES_VARIABLE).then_some("colors=8,repeat=no");
    let mut profile = capabilities.profile("xterm", env, application);
    profile.learn(Answer::Measured(Features::WIDE_AMBIGUOUS, false));
    profile.learn(Answer::Measured(Features::REPEAT, true));
    assert_eq!(line(&profile, "wide-ambiguous"), "yes: the application");
    assert_eq!(line(&profile, "repeat"), "no: TTYFLOW_PROFILE");
    assert_eq!(line(&profile, "colors"), "8: TTYFLOW_PROFILE");
}

#[test]
fn a_report_holds_no_control_from_the_terminal_or_the_environment() {
    let mut profile = profile("xterm", &[(OVERRIDES_VARIABLE, "\x1b[2J")]);
    profile.learn(Answer::Version(&b"\x1b]0;x\x07\x9b".repeat(100)));
    let report = profile.to_string();
    assert!(report.chars().all(|c| c == '\n' || !c.is_control()), "{report:?}");
    assert!(report.contains("Ignored in TTYFLOW_PROFILE"));
}

#[test]
fn every_fault_belongs_to_a_product_that_can_be_recognised() {
    // pyte cannot be, and has a test of its own.
    for fault in faults::FAULTS.iter().filter(|fault| *fault.product != products::PYTE) {
        assert!(products::PRODUCTS.contains(&fault.product), "{fault:?}");
    }
}

#[test]
fn a_variable_from_a_terminal_further_out_adds_nothing() {
    let alone = profile("screen-256color", &[("COLORTERM", "truecolor")]);
    let inherited =
        profile("screen-256color", &[("COLORTERM", "truecolor"), ("XTERM_VERSION", "XTerm(379)")]);
    assert_eq!(inherited.features() - alone.features(), Features::empty());
    assert_eq!(inherited.color_depth(), ColorDepth::Colors256);
}
