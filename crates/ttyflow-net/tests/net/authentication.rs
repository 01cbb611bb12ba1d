//! Who gets in over SSH.

use std::fs;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use russh::keys::{PrivateKey, PrivateKeyWithHashAlg};
use tokio::time::Instant;
use ttyflow_net::{Authentication, Limits, Server};

use crate::log;
use crate::support::ssh::{self, Session, user_key};
use crate::support::{
    ADDRESS, Client, Kind, app, assert_contains, dial, limited, read_to_end, wait_until,
};

pub(crate) async fn connect(server: &Server, authentication: &Authentication) -> Session {
    ssh::connect(dial(server, ssh::transport(authentication.clone()), ADDRESS)).await.0
}

pub(crate) async fn try_key(session: &mut Session, user: &str, key: PrivateKey) -> bool {
    let key = PrivateKeyWithHashAlg::new(Arc::new(key), None);
    session.authenticate_publickey(user, key).await.unwrap().success()
}

pub(crate) async fn admits(authentication: &Authentication, seed: u8) -> bool {
    try_key(&mut connect(&Server::new(app), authentication).await, "ada", user_key(seed)).await
}

pub(crate) fn line(seed: u8) -> String {
    user_key(seed).public_key().to_string().trim_end().to_owned()
}

#[tokio::test(start_paused = true)]
async fn only_a_listed_key_gets_in_and_the_handler_sees_that_one() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, line(1)).unwrap();
    let server = Server::new(app);
    let mut session = connect(&server, &Authentication::authorized_keys(&file).unwrap()).await;
    assert!(!session.authenticate_none("eve").await.unwrap().success());
    assert!(!session.authenticate_password("eve", "").await.unwrap().success());
    assert!(!try_key(&mut session, "eve", user_key(2)).await);
    assert!(!try_key(&mut session, &"x".repeat(257), user_key(1)).await);
    assert!(try_key(&mut session, "ada", user_key(1)).await);
    let mut client = ssh::shell(session, "xterm", &[]).await;
    client.sees("user=Some(\"ada\")").await;
    client.sees(&line(1)[..60]).await;
}

#[tokio::test(start_paused = true)]
async fn a_change_to_the_file_holds_for_the_next_client() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, line(1)).unwrap();
    let listed = Authentication::authorized_keys(&file).unwrap();
    fs::write(&file, format!("command=\"true\" {}\n{}\n", line(2), line(3))).unwrap();
    assert!(!admits(&listed, 1).await);
    assert!(!admits(&listed, 2).await);
    assert!(admits(&listed, 3).await);
    // Rewritten at once with the same length, so that its times may not tell.
    for seed in [4, 5, 3] {
        fs::write(&file, line(seed)).unwrap();
        assert!(admits(&listed, seed).await);
    }
    drop(file);
    assert!(!admits(&listed, 3).await);
}

#[tokio::test(start_paused = true)]
async fn a_callback_decides_on_keys() {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let callback = Authentication::public_key(move |login, key| {
        log.lock().unwrap().push(format!("{} {} {key}", login.user(), login.address()));
        async move { key == line(1) }
    });
    assert!(!admits(&callback, 2).await);
    assert!(admits(&callback, 1).await);
    assert_eq!(*asked.lock().unwrap(), [2, 1].map(|seed| format!("ada {ADDRESS} {}", line(seed))));
}

#[tokio::test(start_paused = true)]
async fn a_key_that_was_refused_is_not_shown_to_the_handler_after_a_password() {
    let either = Authentication::public_key(|_, _| async { false })
        .or(Authentication::password(|_, password| async move { password == "sesame" }));
    let server = Server::new(app);
    let mut session = connect(&server, &either).await;
    assert!(!try_key(&mut session, "ada", user_key(1)).await);
    let start = Instant::now();
    assert!(!session.authenticate_password("ada", "barley").await.unwrap().success());
    assert!(start.elapsed() >= Duration::from_secs(1));
    assert!(session.authenticate_password("ada", "sesame").await.unwrap().success());
    ssh::shell(session, "xterm", &[]).await.sees("key=None").await;
}

#[tokio::test(start_paused = true)]
async fn ten_wrong_passwords_end_the_connection() {
    let password = Authentication::password(|_, password| async move { password == "sesame" });
    let server = Server::new(app);
    let mut session = connect(&server, &password).await;
    for _ in 0..9 {
        assert!(!session.authenticate_password("ada", "barley").await.unwrap().success());
    }
    assert_eq!(server.connections(), 1);
    let last = session.authenticate_password("ada", "barley").await;
    assert!(!last.is_ok_and(|result| result.success()));
    // At once, so that the user is not asked for an eleventh.
    let start = Instant::now();
    wait_until(|| server.connections() == 0).await;
    assert!(start.elapsed() < Duration::from_secs(1), "{:?}", start.elapsed());
}

fn sesame() -> Authentication {
    Authentication::password(|_, password| async move { password == "sesame" })
}

#[tokio::test(start_paused = true)]
async fn many_refused_keys_leave_time_and_tries_for_a_password() {
    let either = Authentication::public_key(|_, _| async { false }).or(sesame());
    let server = limited(Limits::new().failed_logins_per_address(1, Duration::MAX));
    let mut session = connect(&server, &either).await;
    let start = Instant::now();
    assert!(!session.authenticate_none("ada").await.unwrap().success());
    for seed in 0..12 {
        assert!(!try_key(&mut session, "ada", user_key(seed)).await);
    }
    assert!(session.authenticate_password("ada", "sesame").await.unwrap().success());
    assert!(start.elapsed() < Duration::from_secs(1), "{:?}", start.elapsed());

    drop(session);
    wait_until(|| server.connections() == 0).await;
    Client::ready(&server, Kind::Ssh).await;
}

#[tokio::test(start_paused = true)]
async fn the_interactive_method_lets_nobody_in_unless_anyone_may_enter() {
    use russh::client::KeyboardInteractiveAuthResponse::Failure;

    let server = Server::new(app);
    let either = Authentication::public_key(|_, _| async { true }).or(sesame());
    let mut session = connect(&server, &either).await;
    for _ in 0..2 {
        assert!(!session.authenticate_none("eve").await.unwrap().success());
        let answer = session.authenticate_keyboard_interactive_start("eve", None).await;
        assert!(matches!(answer, Ok(Failure { .. })));
    }
}

#[tokio::test(start_paused = true)]
async fn callbacks_decide_on_a_connection_with_no_address() {
    let password = Authentication::password(|login, password| async move {
        login.address().ip().is_unspecified() && password == "sesame"
    });
    let server = Server::new(app);
    let (ours, theirs) = tokio::io::duplex(16 * 1024);
    server.accept(theirs, None, ssh::transport(password));
    let mut session = ssh::connect(ours).await.0;
    assert!(!session.authenticate_password("ada", "barley").await.unwrap().success());
    assert!(session.authenticate_password("ada", "sesame").await.unwrap().success());
}

#[tokio::test(start_paused = true)]
async fn failed_logins_lock_an_address_out_for_the_rest_of_the_period() {
    const PERIOD: Duration = Duration::from_secs(50);
    let server = limited(Limits::new().failed_logins_per_address(2, PERIOD));
    let mut present = Client::ready(&server, Kind::Telnet).await;
    let mut first = connect(&server, &sesame()).await;
    let mut second = connect(&server, &sesame()).await;
    for session in [&mut first, &mut second] {
        assert!(!session.authenticate_password("ada", "barley").await.unwrap().success());
    }
    let right = first.authenticate_password("ada", "sesame").await;
    assert!(!right.is_ok_and(|result| result.success()));
    for kind in Kind::ALL {
        let refusal = read_to_end(dial(&server, kind.transport(), ADDRESS)).await;
        assert_contains(&refusal, "too many failed logins");
    }
    Client::connect_from(&server, Kind::Ssh, "192.0.2.2:1").await.sees("events=[]").await;
    present.send("a").await;
    present.sees("events=[a]").await;

    tokio::time::sleep(PERIOD).await;
    let mut later = connect(&server, &sesame()).await;
    assert!(later.authenticate_password("ada", "sesame").await.unwrap().success());
}

#[tokio::test(start_paused = true)]
async fn logins_failures_and_refusals_are_logged_as_the_manual_says() {
    log::start();
    let server = limited(Limits::new().failed_logins_per_address(2, Duration::MAX));
    let either = Authentication::public_key(|_, _| async { false }).or(sesame());
    let dial = || dial(&server, ssh::transport(either.clone()), "198.51.100.7:1");

    let mut session = ssh::connect(dial()).await.0;
    assert!(!session.authenticate_password("eve\n\"", "barley").await.unwrap().success());
    assert!(session.authenticate_password("ada", "sesame").await.unwrap().success());
    drop(session);
    let mut session = ssh::connect(dial()).await.0;
    for seed in 0..3 {
        assert!(!try_key(&mut session, "eve", user_key(seed)).await);
    }
    drop(session);
    wait_until(|| server.connections() == 0).await;
    read_to_end(dial()).await;

    let wanted = [
        ("login failed", r#"method=Password user="eve\n\"""#),
        ("login accepted", r#"method=Password user="ada""#),
        ("login failed", r#"method=PublicKey user="eve""#),
        (
            "connection refused",
            r#"reason="There have been too many failed logins. Try again later.""#,
        ),
    ];
    let wanted = wanted.map(|(event, rest)| {
        format!(r#"INFO ttyflow_net::access: {event} ip=198.51.100.7 transport="ssh" {rest}"#)
    });
    assert_eq!(log::lines_with("ip=198.51.100.7"), wanted);
}

#[tokio::test(start_paused = true)]
async fn a_server_for_guests_lists_a_method_that_lets_them_in() {
    use russh::client::{AuthResult, KeyboardInteractiveAuthResponse};

    let server = Server::new(app);
    let mut session = connect(&server, &Authentication::anyone()).await;
    let refused = session.authenticate_none("x".repeat(257)).await.unwrap();
    let AuthResult::Failure { remaining_methods, .. } = refused else { panic!("it got in") };
    assert_eq!(*remaining_methods, [russh::MethodKind::KeyboardInteractive]);

    let mut session = connect(&server, &Authentication::anyone()).await;
    let answer = session.authenticate_keyboard_interactive_start("eve", None).await;
    assert!(matches!(answer, Ok(KeyboardInteractiveAuthResponse::Success)));
}

#[tokio::test(start_paused = true)]
async fn keys_are_exchanged_again_only_after_the_login() {
    let server = Server::new(app);
    let mut stranger = connect(&server, &Authentication::anyone()).await;
    assert!(!stranger.authenticate_none("x".repeat(257)).await.unwrap().success());
    stranger.rekey_soon().await.unwrap();
    // The client sends nothing more until the exchange is over, which it never is.
    let login = tokio::time::timeout(Duration::from_secs(30), stranger.authenticate_none("eve"));
    assert!(!matches!(login.await, Ok(Ok(result)) if result.success()));

    let mut user = connect(&server, &Authentication::anyone()).await;
    assert!(user.authenticate_none("ada").await.unwrap().success());
    user.rekey_soon().await.unwrap();
    ssh::shell(user, "xterm", &[]).await.sees("events=[]").await;
}
