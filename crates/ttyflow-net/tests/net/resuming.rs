//! Sessions that outlive their connection.

use std::sync::Arc;
use std::time::Duration;

use russh::keys::PrivateKeyWithHashAlg;
use tokio::time::{Instant, sleep};
use ttyflow_net::{Authentication, Grant, Limits, Server, ServerBuilder, Transport, Web};

use crate::support::{Cable, Client, Kind, app, assert_contains, ssh, wait_until, web};

const MINUTE: Duration = Duration::from_secs(60);
const SECOND: Duration = Duration::from_secs(1);

pub(crate) fn resuming() -> ServerBuilder {
    Server::builder().arguments(true).resume_time(Some(MINUTE))
}

struct Site {
    server: Server,
    cable: Cable,
}

#[derive(Clone, Copy)]
enum Proof {
    Key(u8),
    Password,
    SharedPassword,
    Nothing,
}

impl Site {
    fn new() -> Self {
        Self::with(resuming().build(app))
    }

    fn with(server: Server) -> Self {
        Self { server, cable: Cable::default() }
    }

    async fn log_in(&self, user: &str, proof: Proof) -> ssh::Session {
        let authentication = Authentication::public_key(|_, _| async { true })
            .or(Authentication::password(|login, password| async move {
                let grant = Grant::new();
                Some(if password == "shared" { grant } else { grant.with_user(login.user()) })
            }))
            .or(Authentication::anyone());
        let stream = self.cable.dial(&self.server, ssh::transport(authentication));
        let (mut session, _) = ssh::connect(stream).await;
        let result = match proof {
            Proof::Key(seed) => {
                let key = PrivateKeyWithHashAlg::new(Arc::new(ssh::user_key(seed)), None);
                session.authenticate_publickey(user, key).await
            }
            Proof::Password => session.authenticate_password(user, "sesame").await,
            Proof::SharedPassword => session.authenticate_password(user, "shared").await,
            Proof::Nothing => {
                session.authenticate_none(user).await.unwrap();
                session.authenticate_none(user).await
            }
        };
        assert!(result.unwrap().success());
        session
    }

    async fn ssh(&self, user: &str, proof: Proof) -> Client {
        ssh::shell(self.log_in(user, proof).await, "xterm-256color", &[]).await
    }

    /// A new session, in which `a` has been typed.
    async fn used_ssh(&self, user: &str, proof: Proof) -> Client {
        let mut client = self.ssh(user, proof).await;
        client.send("a").await;
        client.sees("events=[a]").await;
        client
    }

    async fn page(&self, name: &str, opening: &str) -> Result<Client, u16> {
        let web = Web::new().authenticate(|request| async move { request.query("name") });
        let stream = self.cable.dial(&self.server, Transport::web(web));
        let mut client = web::open(stream, &format!("/?{name}"), &[]).await?;
        client.say(opening).await;
        client.resize(24, 80).await;
        Ok(client)
    }

    /// The same for a page, with what it says to resume.
    async fn used_page(&self) -> (Client, String) {
        let mut client = self.page("name=ada", "resume").await.unwrap();
        client.send("a").await;
        client.sees("events=[a]").await;
        let token = client.texts[0].strip_prefix("session ").unwrap().strip_suffix(" 60").unwrap();
        let opening = format!("resume {token}");
        (client, opening)
    }

    async fn cut(&self) {
        self.cable.cut();
        sleep(SECOND).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_key_resumes_on_another_type_and_size_of_terminal() {
    let site = Site::new();
    let _first = site.used_ssh("ada", Proof::Key(1)).await;
    site.cut().await;
    let session = site.log_in("any name", Proof::Key(1)).await;
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, "vt100", 70, 20, 0, 0, &[]).await.unwrap();
    channel.request_shell(false).await.unwrap();
    let mut second = ssh::on_channel(session, channel);
    second.send("b").await;
    second.sees("events=[a,detached,resumed,b]").await;
    second.sees("size=70x20 ").await;
    second.resize(22, 75).await;
    second.sees("size=75x22 ").await;
    assert_eq!(site.server.connections(), 1);

    second.send("7").await;
    second.farewell().await;
    assert_eq!(second.status, Some(7));
    site.ssh("ada", Proof::Key(1)).await.sees("events=[]").await;
}

#[tokio::test(start_paused = true)]
async fn only_the_same_proof_and_arguments_resume() {
    let site = Site::new();
    let mut clients = Vec::new();
    for proof in [Proof::Key(1), Proof::Password, Proof::Nothing] {
        clients.push(site.used_ssh("ada", proof).await);
    }
    site.cut().await;
    assert_eq!(site.server.connections(), 2, "a guest is not waited for");
    for (user, proof) in [("ada", Proof::Key(2)), ("bob", Proof::Password), ("ada", Proof::Nothing)]
    {
        site.used_ssh(user, proof).await.leave().await;
    }
    site.page("name=ada", "keepalive").await.unwrap().sees("events=[]").await;

    let session = site.log_in("ada", Proof::Key(1)).await;
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, "xterm-256color", 80, 24, 0, 0, &[]).await.unwrap();
    channel.exec(false, "room42").await.unwrap();
    ssh::on_channel(session, channel).sees("events=[]").await;

    for proof in [Proof::Key(1), Proof::Password] {
        site.ssh("ada", proof).await.sees("events=[a,detached,resumed]").await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_user_can_return_before_the_server_has_noticed_the_break() {
    let site = Site::new();
    let _first = site.used_ssh("ada", Proof::Key(1)).await;
    site.cable.freeze();
    let (mut one, mut other) =
        tokio::join!(site.ssh("ada", Proof::Key(1)), site.ssh("ada", Proof::Key(1)));
    tokio::join!(one.sees("events=["), other.sees("events=["));
    tokio::join!(one.watch(10 * SECOND), other.watch(10 * SECOND));
    let mut shown =
        [one.text(), other.text()].map(|it| it.split("events=").nth(1).unwrap().trim().to_owned());
    shown.sort();
    assert_eq!(shown, ["[]", "[a,detached,resumed]"]);
    assert_eq!(site.server.connections(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_second_terminal_leaves_one_that_answers_alone() {
    let site = Site::new();
    let mut first = site.used_ssh("ada", Proof::Key(1)).await;
    first.watch(SECOND).await;
    let start = Instant::now();
    let _second = site.used_ssh("ada", Proof::Key(1)).await;
    assert!(start.elapsed() < SECOND);
    first.send("b").await;
    first.sees("events=[a,b]").await;
}

#[tokio::test(start_paused = true)]
async fn a_terminal_that_cannot_be_used_takes_no_session_away() {
    let site = Site::new();
    let _first = site.used_ssh("ada", Proof::Key(1)).await;
    site.cut().await;
    let mut dumb = ssh::shell(site.log_in("ada", Proof::Key(1)).await, "dumb", &[]).await;
    dumb.sees("cannot be used").await;
    site.ssh("ada", Proof::Key(1)).await.sees("events=[a,detached,resumed]").await;
}

#[tokio::test(start_paused = true)]
async fn leaving_on_purpose_ends_the_session_and_so_does_any_break_by_default() {
    let site = Site::new();
    let start = Instant::now();
    site.used_ssh("ada", Proof::Key(1)).await.leave().await;
    let (mut page, _) = site.used_page().await;
    page.leave().await;
    Client::ready(&site.server, Kind::Telnet).await.hang_up().await;
    wait_until(|| site.server.connections() == 0).await;
    assert!(start.elapsed() < MINUTE / 2);

    let site = Site::with(Server::new(app));
    let _client = site.used_ssh("ada", Proof::Key(1)).await;
    let mut page = site.page("name=ada", "resume").await.unwrap();
    page.sees("events=[]").await;
    assert!(page.texts.is_empty());
    site.cut().await;
    assert_eq!(site.server.connections(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_detached_session_counts_until_it_expires() {
    let site = Site::with(resuming().limits(Limits::new().connections(1)).build(app));
    let _first = site.used_ssh("ada", Proof::Key(1)).await;
    site.cut().await;
    sleep(MINUTE - 2 * SECOND).await;
    Client::connect(&site.server, Kind::Telnet).await.sees("too many connections").await;
    sleep(2 * SECOND).await;
    site.ssh("ada", Proof::Key(1)).await.sees("events=[]").await;
}

#[tokio::test(start_paused = true)]
async fn a_password_that_names_nobody_takes_over_no_session() {
    let site = Site::new();
    let _first = site.used_ssh("team", Proof::SharedPassword).await;
    site.cable.freeze();
    let _second = site.used_ssh("team", Proof::SharedPassword).await;
    let _personal = site.used_ssh("team", Proof::Password).await;
    site.cut().await;
    site.used_ssh("team", Proof::SharedPassword).await;
}

#[tokio::test(start_paused = true)]
async fn a_user_returns_to_a_full_server_where_nobody_else_gets_in() {
    for limits in [Limits::new().connections(1), Limits::new().connections_per_address(1)] {
        let site = Site::with(resuming().limits(limits).build(app));
        let _first = site.used_ssh("ada", Proof::Key(1)).await;
        site.cut().await;
        let refusal = site.ssh("bob", Proof::Key(2)).await.farewell().await;
        assert_contains(&refusal, "too many connections");
        let mut second = site.ssh("ada", Proof::Key(1)).await;
        second.sees("events=[a,detached,resumed]").await;
        wait_until(|| site.server.connections() == 1).await;
    }
}

#[tokio::test(start_paused = true)]
async fn resuming_does_not_renew_the_session_time() {
    let site = Site::with(resuming().limits(Limits::new().session_time(Some(MINUTE))).build(app));
    let start = Instant::now();
    let _first = site.used_ssh("ada", Proof::Key(1)).await;
    site.cut().await;
    sleep(40 * SECOND).await;
    let mut second = site.ssh("ada", Proof::Key(1)).await;
    assert_contains(&second.farewell().await, "a session may last 60s");
    assert!(start.elapsed() < MINUTE + 5 * SECOND);
}

#[tokio::test(start_paused = true)]
async fn shutdown_does_not_wait_for_a_user_who_cannot_return() {
    let site = Site::new();
    let _first = site.used_ssh("ada", Proof::Key(1)).await;
    site.cut().await;
    let start = Instant::now();
    site.server.shutdown(MINUTE).await;
    assert!(start.elapsed() < SECOND);
    assert_eq!(site.server.connections(), 0);
}

#[tokio::test]
async fn a_blocking_handler_counts_once_however_often_it_is_resumed() {
    let site = Site::with(resuming().build_blocking(|terminal: ttyflow::blocking::Terminal| {
        let mut screen = terminal.screen();
        while let Ok(Some(key)) = terminal.read_key(&mut screen) {
            write!(screen, "{key}").unwrap();
        }
    }));
    for shown in ["a", "aa", "aaa"] {
        let mut client = site.ssh("ada", Proof::Key(1)).await;
        client.send("a").await;
        client.sees(shown).await;
        wait_until(|| site.server.connections() == 1).await;
        site.cable.cut();
    }
    site.server.shutdown(MINUTE).await;
    wait_until(|| site.server.connections() == 0).await;
}

#[tokio::test(start_paused = true)]
async fn a_page_needs_its_token_and_the_same_login() {
    let site = Site::new();
    let (_first, opening) = site.used_page().await;
    let (_other, others_opening) = site.used_page().await;
    assert!(opening != others_opening && opening.len() == "resume ".len() + 43);
    site.cut().await;

    assert_eq!(site.page("", &opening).await.err(), Some(403));
    for (name, opening) in [("name=eve", &opening[..]), ("name=ada", &opening[..opening.len() - 1])]
    {
        let mut refused = site.page(name, opening).await.unwrap();
        assert_eq!(refused.farewell().await, "The session has ended, and cannot be resumed.");
        assert_eq!(refused.status, Some(1008));
    }
    let mut second = site.page("name=ada", &opening).await.unwrap();
    second.sees("events=[a,detached,resumed]").await;

    // The token is proof enough, so the old socket need not be silent.
    let mut third = site.page("name=ada", &opening).await.unwrap();
    third.sees("events=[a,detached,resumed,detached,resumed]").await;
    assert_contains(&second.farewell().await, "resumed on another connection");
}

#[tokio::test(start_paused = true)]
async fn only_a_page_that_asks_is_sent_text_or_waited_for() {
    let site = Site::new();
    let (mut asking, _) = site.used_page().await;
    let mut plain = site.page("name=ada", "resize 80x24").await.unwrap();
    tokio::join!(asking.watch(9 * SECOND), plain.watch(9 * SECOND));
    assert_eq!(asking.texts[1..], ["keepalive"; 2]);
    assert!(plain.texts.is_empty() && plain.text().contains("events=[]"));
    site.cut().await;
    assert_eq!(site.server.connections(), 1);
}

#[tokio::test(start_paused = true)]
async fn an_end_of_input_behind_unread_keys_ends_the_session_after_the_stall_time() {
    let limits = Limits::new().stall_time(10 * SECOND).idle_time(None);
    let deaf = |terminal: ttyflow::Terminal| async move { drop(terminal.closed().await) };
    let site = Site::with(resuming().limits(limits).build(deaf));
    let session = site.log_in("ada", Proof::Password).await;
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, "xterm", 80, 24, 0, 0, &[]).await.unwrap();
    channel.request_shell(false).await.unwrap();
    // More than the terminal takes, but too few to fill the buffer behind it.
    for _ in 0..6 {
        channel.data(&[b'a'; 1000][..]).await.unwrap();
        sleep(SECOND / 10).await;
    }
    channel.eof().await.unwrap();
    let farewell = ssh::on_channel(session, channel).farewell().await;
    assert_contains(&farewell, "more input was sent than the application read");
}

#[tokio::test(start_paused = true)]
async fn ssh_is_sent_again_the_printed_lines_that_it_never_acknowledged() {
    let inline = ttyflow::Options::new().screen_mode(ttyflow::ScreenMode::Inline(1));
    let site = Site::with(resuming().options(inline).build(async |terminal: ttyflow::Terminal| {
        for line in ["seen", "on its way", "while detached"] {
            terminal.print_above(line).unwrap();
            sleep(10 * SECOND).await;
        }
        terminal.closed().await;
    }));
    let mut first = site.ssh("ada", Proof::Key(1)).await;
    first.watch(5 * SECOND).await;
    assert_eq!(first.text().trim(), "seen");
    site.cable.freeze();
    sleep(10 * SECOND).await;
    site.cut().await;
    sleep(10 * SECOND).await;
    let mut second = site.ssh("ada", Proof::Key(1)).await;
    second.watch(SECOND).await;
    assert_eq!(second.text().trim(), "on its way\nwhile detached");

    site.cut().await;
    let mut third = site.ssh("ada", Proof::Key(1)).await;
    third.watch(SECOND).await;
    assert_eq!(third.text().trim(), "");
}
