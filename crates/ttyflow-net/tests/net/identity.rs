//! What a handler learns about who is there, and what they asked for.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::timeout;
use ttyflow::{LoginMethod, Peer, Protocol, ShutdownNotice, Terminal};
use ttyflow_net::{Authentication, Grant, Server, Transport, Web};

use crate::authentication::{connect, line, try_key};
use crate::support::ssh::{self, Session, user_key};
use crate::support::telnet::{ENVIRON, IAC, NAWS, TTYPE, WILL, WONT, bare, subnegotiation};
use crate::support::{ADDRESS, Client, Kind, assert_contains, dial, web};

async fn who(terminal: Terminal) -> ttyflow::Result<()> {
    let mut screen = terminal.screen();
    let peer = terminal.peer();
    writeln!(
        screen,
        "{:?} {:?} claimed={} verified={} key={} data={:?}",
        peer.protocol().unwrap(),
        peer.login_method(),
        peer.claimed_user().unwrap_or("-"),
        peer.verified_user().unwrap_or("-"),
        peer.public_key().is_some(),
        peer.login_data::<u32>(),
    )?;
    writeln!(screen, "arguments={:?} theme={:?}", peer.arguments(), peer.query("theme"))?;
    screen.refresh();
    terminal.closed().await;
    Ok(())
}

async fn shell(session: Session) -> Client {
    ssh::shell(session, "xterm", &[]).await
}

#[tokio::test(start_paused = true)]
async fn a_name_that_was_only_claimed_is_not_verified() {
    let server = Server::new(who);
    Client::connect(&server, Kind::Ssh).await.sees("Ssh Anonymous claimed=ada verified=-").await;
    Client::connect(&server, Kind::Web).await.sees("Web Anonymous claimed=- verified=-").await;

    let mut telnet = bare(dial(&server, Transport::telnet(), ADDRESS));
    telnet.send([IAC, WONT, NAWS, IAC, WONT, TTYPE, IAC, WILL, ENVIRON]).await;
    telnet.send(subnegotiation(ENVIRON, b"\0\0USER\x01root")).await;
    telnet.sees("Telnet Anonymous claimed=root verified=-").await;

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, line(1)).unwrap();
    let any_key = Authentication::public_key(|_, _| async { true });
    for by_key in [Authentication::authorized_keys(&file).unwrap(), any_key] {
        let mut session = connect(&server, &by_key).await;
        assert!(try_key(&mut session, "root", user_key(1)).await);
        shell(session).await.sees("Ssh PublicKey claimed=root verified=- key=true").await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_callback_verifies_a_name_and_passes_its_data() {
    let server = Server::new(who);
    let account = || async { Some(Grant::new().with_user("ada").with_data(7_u32)) };

    let mut session = connect(&server, &Authentication::password(|_, _| async { true })).await;
    assert!(session.authenticate_password("bob", "").await.unwrap().success());
    shell(session).await.sees("Password claimed=bob verified=bob key=false data=None").await;

    let mut session = connect(&server, &Authentication::password(move |_, _| account())).await;
    assert!(session.authenticate_password("ADA", "").await.unwrap().success());
    shell(session).await.sees("Password claimed=ADA verified=ada key=false data=Some(7)").await;

    let by_name = Authentication::public_key(|_, _| async { Some("ada".to_owned()) });
    let mut session = connect(&server, &by_name).await;
    assert!(try_key(&mut session, "root", user_key(1)).await);
    shell(session).await.sees("PublicKey claimed=root verified=ada key=true data=None").await;

    let by_key = Authentication::public_key(move |_, _| account());
    let mut session = connect(&server, &by_key).await;
    assert!(try_key(&mut session, "root", user_key(1)).await);
    shell(session).await.sees("PublicKey claimed=root verified=ada key=true data=Some(7)").await;

    let hook = Transport::web(Web::new().authenticate(move |_| account()));
    let mut browser = web::connect(dial(&server, hook, ADDRESS), "/", &[]).await.unwrap();
    browser.sees("Web Hook claimed=ada verified=ada key=false data=Some(7)").await;
}

#[tokio::test(start_paused = true)]
async fn a_client_is_a_guest_only_after_its_keys_have_had_their_turn() {
    use russh::client::KeyboardInteractiveAuthResponse::Success;

    let server = Server::new(who);
    let key_or_guest = Authentication::anyone()
        .or(Authentication::public_key(|_, key| async move { key == line(1) }));
    for has_key in [true, false] {
        let mut session = connect(&server, &key_or_guest).await;
        assert!(!session.authenticate_none("ada").await.unwrap().success());
        assert!(!try_key(&mut session, "ada", user_key(2)).await);
        if has_key {
            assert!(try_key(&mut session, "ada", user_key(1)).await);
            shell(session).await.sees("PublicKey claimed=ada verified=- key=true").await;
        } else {
            let answer = session.authenticate_keyboard_interactive_start("ada", None).await;
            assert!(matches!(answer, Ok(Success)));
            shell(session).await.sees("Anonymous claimed=ada verified=- key=false").await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn beside_anyone_a_password_is_asked_for_and_only_an_empty_one_makes_a_guest() {
    use russh::client::KeyboardInteractiveAuthResponse::{Failure, InfoRequest, Success};

    let server = Server::new(who);
    let members = || Authentication::password(|_, password| async move { password == "sesame" });
    for either in [members().or(Authentication::anyone()), Authentication::anyone().or(members())] {
        for (password, shown) in [
            ("sesame", "Password claimed=root verified=root"),
            ("", "Anonymous claimed=root verified=-"),
        ] {
            let mut session = connect(&server, &either).await;
            assert!(!session.authenticate_none("root").await.unwrap().success());
            assert!(!try_key(&mut session, "root", user_key(1)).await);
            assert!(!session.authenticate_password("root", "typo").await.unwrap().success());
            assert!(session.authenticate_password("root", password).await.unwrap().success());
            shell(session).await.sees(shown).await;

            let mut session = connect(&server, &either).await;
            let mut answer = async |text: &str| {
                let question = session.authenticate_keyboard_interactive_start("root", None).await;
                assert!(matches!(question, Ok(InfoRequest { .. })));
                session.authenticate_keyboard_interactive_respond(vec![text.into()]).await
            };
            assert!(matches!(answer("typo").await, Ok(Failure { .. })));
            assert!(matches!(answer(password).await, Ok(Success)));
            shell(session).await.sees(shown).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn arguments_reach_the_handler_only_if_the_server_takes_them() {
    async fn run(server: &Server, command: &str) -> Client {
        let session = ssh::log_in(dial(server, Kind::Ssh.transport(), ADDRESS)).await;
        let channel = session.channel_open_session().await.unwrap();
        channel.request_pty(false, "xterm", 80, 24, 0, 0, &[]).await.unwrap();
        channel.exec(false, command).await.unwrap();
        ssh::on_channel(session, channel)
    }
    async fn visit(server: &Server, path: &str) -> Client {
        web::connect(dial(server, Kind::Web.transport(), ADDRESS), path, &[]).await.unwrap()
    }
    const PATH: &str = "/?arg=room42&theme=dark&arg=a+b";

    let closed = Server::new(who);
    assert_contains(&run(&closed, "room42").await.farewell().await, "runs no commands");
    visit(&closed, PATH).await.sees(r#"arguments=[] theme=Some("dark")"#).await;

    let open = Server::builder().arguments(true).build(who);
    run(&open, "room42 'a b'").await.sees(r#"arguments=["room42", "a b"]"#).await;
    visit(&open, PATH).await.sees(r#"arguments=["room42", "a b"]"#).await;
    assert_contains(&run(&open, "it's").await.farewell().await, "a quote is not closed");
    let too_many = format!("/?{}", "arg=&".repeat(257));
    assert_contains(&visit(&open, &too_many).await.farewell().await, "more than 256");
}

#[tokio::test(start_paused = true)]
async fn a_test_can_announce_a_shutdown() {
    let second = Duration::from_secs(1);
    let notice = ShutdownNotice::default();
    let peer = Peer::default().with_shutdown_notice(notice.clone());
    assert!(timeout(second, peer.shutdown_begun()).await.is_err());
    assert_eq!(peer.shutdown_time_left(), None);
    let (left, ()) = tokio::join!(peer.shutdown_begun(), async { notice.announce(10 * second) });
    assert_eq!(left, 10 * second);
    assert!(timeout(second, Peer::default().shutdown_begun()).await.is_err());
    assert_eq!(peer.shutdown_time_left(), Some(9 * second));
    assert_eq!(peer.shutdown_begun().await, 9 * second);
}

#[test]
fn each_setter_keeps_what_the_others_set() {
    let peer = Peer::default()
        .with_claimed_user("claimed")
        .with_protocol(Protocol::Web)
        .with_login_method(LoginMethod::Hook)
        .with_verified_user("ada")
        .with_login_data(Arc::new(7_u32))
        .with_arguments(["room42"])
        .with_query("&%61=b+c&a=d&e&f=%2B%ff=");
    assert_eq!((peer.claimed_user(), peer.verified_user()), (Some("claimed"), Some("ada")));
    assert_eq!((peer.protocol(), peer.login_method()), (Some(Protocol::Web), LoginMethod::Hook));
    assert_eq!((peer.login_data(), peer.login_data::<u8>()), (Some(&7_u32), None));
    assert_eq!(peer.arguments(), ["room42"]);
    assert_eq!(peer.query("a").as_deref(), Some("b c"));
    assert_eq!(
        ["e", "f", ""].map(|it| peer.query(it)),
        [Some("".into()), Some("+\u{fffd}=".into()), None]
    );
}
