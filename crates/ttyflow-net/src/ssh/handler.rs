//! Answers a client's requests: to log in (RFC 4252), and for sessions (RFC 4254).
//!
//! russh itself refuses every channel but a session, and port and agent forwarding.

use std::collections::HashMap;
use std::mem;
use std::sync::Arc;

use futures::channel::mpsc;
use russh::keys::Algorithm;
use russh::server::{
    Auth, ChannelOpenHandle, Msg, PublicKeyOffer, Response, Session, VerifiedPublicKey,
};
use russh::{Channel, ChannelId, ChannelOpenFailure, Error, Pty, Sig};
use tokio::sync::oneshot;
use ttyflow::{Peer, PixelSize, Size};

use super::authentication::Authentication;
use super::authenticator::{Authenticator, Credential, Identity};
use super::authorized_keys::check_usable;
use super::channel::SessionChannel;
use super::end_of_write::EndOfWrite;
use super::modes;
use super::window::ReceiveWindow;
use crate::arguments;
use crate::connection::{ClientLink, Connection, ResumeBy, SessionRequest, TerminalRequest};
use crate::end_reason::EndReason;
use crate::limits::set_env;
use crate::server::ServerBuilder;

/// The most channels in a connection's life. russh keeps a little of each that the server closes.
const MAX_CHANNELS: usize = 1000;

/// What the connection's task has to do for the handler.
pub(super) enum HandlerEvent {
    /// Runs a session on a channel, or tells its user why there is none.
    Start(Box<SessionChannel>, Result<SessionRequest, EndReason>),
    /// Ends the connection. It comes only before the login.
    Disconnect(EndReason),
}

pub(super) struct Handler {
    connection: Connection,
    authenticator: Authenticator,
    /// `None` on a server that runs no commands.
    end_of_write: Option<EndOfWrite>,
    /// Not tokio's channel, which keeps room for 32 messages.
    events: mpsc::UnboundedSender<HandlerEvent>,
    /// Who logged in. Each channel starts from a copy of its peer.
    identity: Box<Identity>,
    channels: HashMap<ChannelId, OpenChannel>,
    channels_opened: usize,
}

struct OpenChannel {
    link: Arc<ClientLink>,
    window: Arc<ReceiveWindow>,
    /// `None` once something has been started.
    setup: Option<Box<ChannelSetup>>,
    /// An `ssh` that shares a `ControlMaster` makes its tty raw only after the master has begun to
    /// write there, so the tty may echo the replies to our first queries. It holds those back until
    /// it is raw, so the first input shows that the echo is over and can be painted over.
    may_echo: bool,
    has_terminal: bool,
    /// Dropped to tell the session that its channel has closed.
    closed: oneshot::Sender<()>,
}

/// What the client has asked for on a channel so far.
struct ChannelSetup {
    channel: SessionChannel,
    peer: Peer,
    /// The terminal type that the client named, once it has asked for a terminal.
    term: Option<String>,
}

impl Handler {
    pub(super) fn new(
        connection: Connection,
        authentication: Authentication,
        end_of_write: Option<EndOfWrite>,
        events: mpsc::UnboundedSender<HandlerEvent>,
    ) -> Self {
        Self {
            authenticator: Authenticator::new(authentication, connection.clone()),
            connection,
            end_of_write,
            events,
            identity: Box::default(),
            channels: HashMap::new(),
            channels_opened: 0,
        }
    }

    async fn log_in(&mut self, user: &str, credential: Credential<'_>) -> Result<Auth, Error> {
        // Boxed, so that a running connection holds no room for it.
        match Box::pin(self.authenticator.log_in(user, credential)).await {
            Ok(Some(identity)) => {
                *self.identity = identity;
                return Ok(Auth::Accept);
            }
            Ok(None) => {}
            Err(reason) => self.send(HandlerEvent::Disconnect(reason))?,
        }
        Ok(self.rejection())
    }

    /// Names the login methods again, or russh would allow only one try at a password.
    fn rejection(&self) -> Auth {
        let proceed_with_methods = Some(self.authenticator.methods());
        Auth::Reject { proceed_with_methods, partial_success: false }
    }

    fn send(&self, event: HandlerEvent) -> Result<(), Error> {
        self.events.unbounded_send(event).map_err(|_| Error::SendError)
    }

    /// To be called for every packet that russh passes on after the login.
    fn note_packet(&self) {
        if let Some(end_of_write) = &self.end_of_write {
            end_of_write.note_callback();
        }
    }

    /// To be called in its place for each packet on a channel that is not data.
    fn note_request(&self, id: ChannelId) {
        self.note_packet();
        if let Some(channel) = self.channels.get(&id) {
            channel.window.note_request();
        }
    }

    fn link(&self, id: ChannelId) -> Option<&ClientLink> {
        Some(&self.channels.get(&id)?.link)
    }

    fn setup(&mut self, id: ChannelId) -> Option<&mut ChannelSetup> {
        self.channels.get_mut(&id)?.setup.as_deref_mut()
    }

    /// Even a request that will be refused gets success, since only then does a client show the
    /// text that says why.
    fn start(
        &mut self,
        id: ChannelId,
        command: Option<&[u8]>,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        let Some(setup) = self.channels.get_mut(&id).and_then(|it| it.setup.take()) else {
            return session.channel_failure(id);
        };
        let ChannelSetup { channel, peer, term } = *setup;
        let resume_by = self.identity.is_personal.then_some(ResumeBy::Login);
        let request = choose(&self.connection.server().settings, peer, term, command, resume_by);
        if let Some(end_of_write) = &self.end_of_write
            && matches!(request, Ok(SessionRequest::Command(..)))
            && self.channels_opened == 1
        {
            end_of_write.watch(session.remote_sshid(), channel.link.clone());
        }
        self.send(HandlerEvent::Start(Box::new(channel), request))?;
        session.channel_success(id)
    }
}

/// Decides what runs on a channel.
fn choose(
    settings: &ServerBuilder,
    peer: Peer,
    term: Option<String>,
    command: Option<&[u8]>,
    resume_by: Option<ResumeBy>,
) -> Result<SessionRequest, EndReason> {
    let with_arguments = |peer: Peer| match command {
        Some(command) => arguments::split(command).map(|words| peer.with_arguments(words)),
        None => Ok(peer),
    };
    let suits_terminal = command.is_none() || settings.takes_arguments;
    match (term, command.and(settings.commands.clone())) {
        (Some(term), _) if suits_terminal => {
            Ok(TerminalRequest { peer: with_arguments(peer)?, term, resume_by }.into())
        }
        (None, Some(handler)) => {
            Ok(SessionRequest::Command(Box::new(with_arguments(peer)?), handler))
        }
        (Some(_), Some(_)) => Err(EndReason::CommandOnTerminal),
        (None, None) if suits_terminal => Err(EndReason::NoTerminal),
        (_, None) => Err(EndReason::NoCommands),
    }
}

impl russh::server::Handler for Handler {
    type Error = Error;

    async fn auth_none(&mut self, user: &str) -> Result<Auth, Error> {
        self.log_in(user, Credential::None).await
    }

    async fn auth_password(&mut self, user: &str, password: &str) -> Result<Auth, Error> {
        self.log_in(user, Credential::Password(password)).await
    }

    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        user: &str,
        _: &str,
        response: Option<Response<'a>>,
    ) -> Result<Auth, Error> {
        if !self.authenticator.asks_guests_for_password() {
            return self.log_in(user, Credential::Interactive).await;
        }
        let Some(mut answers) = response else {
            return Ok(Auth::Partial {
                name: "".into(),
                instructions: "Leave the password empty to enter as a guest.".into(),
                prompts: vec![("Password: ".into(), false)].into(),
            });
        };
        let answer = answers.next().unwrap_or_default();
        match str::from_utf8(&answer) {
            Ok(password) => self.log_in(user, Credential::Password(password)).await,
            Err(_) => Ok(self.rejection()),
        }
    }

    async fn auth_publickey_offered(
        &mut self,
        user: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Error> {
        let signs_with_sha1 = *offer.algorithm == Algorithm::Rsa { hash: None };
        if !signs_with_sha1
            && check_usable(offer.public_key).is_ok()
            && self.authenticator.may_accept(offer.public_key).await
        {
            return Ok(Auth::Accept);
        }
        self.authenticator.note_refused_key(user, offer.public_key);
        Ok(self.rejection())
    }

    async fn auth_publickey(
        &mut self,
        user: &str,
        key: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Error> {
        if check_usable(key.public_key).is_err() {
            return Ok(self.rejection());
        }
        self.log_in(user, Credential::Key(key.public_key)).await
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Error> {
        if let Some(end_of_write) = &self.end_of_write {
            end_of_write.stop_watching();
        }
        // russh does not report the close of a channel that the server closed first.
        self.channels.retain(|_, open| !open.closed.is_closed());
        let admitted = match self.channels_opened {
            ..MAX_CHANNELS => self.connection.admit_session().map_err(|it| it.to_string()),
            _ => Err(format!("A connection may open {MAX_CHANNELS} sessions. Connect again.")),
        };
        let connection = match admitted {
            Ok(connection) => connection,
            Err(reason) => {
                let code = ChannelOpenFailure::ResourceShortage.code();
                reply.reject(ChannelOpenFailure::Other { code, reason }).await;
                return Ok(());
            }
        };
        self.channels_opened += 1;

        let (reader, writer) = channel.split();
        let window = Arc::new(ReceiveWindow::new(reader));
        let id = writer.id();
        let link = ClientLink::new();
        let (closed_sender, closed) = oneshot::channel();
        let channel = SessionChannel {
            connection,
            link: link.clone(),
            writer,
            closed,
            window: window.clone(),
        };
        let setup = ChannelSetup { channel, peer: self.identity.peer.clone(), term: None };
        let (setup, may_echo) = (Some(Box::new(setup)), self.channels_opened > 1);
        let open = OpenChannel {
            link,
            window,
            setup,
            may_echo,
            has_terminal: false,
            closed: closed_sender,
        };
        self.channels.insert(id, open);
        reply.accept().await;
        Ok(())
    }

    async fn pty_request(
        &mut self,
        id: ChannelId,
        terminal_type: &str,
        cols: u32,
        rows: u32,
        width: u32,
        height: u32,
        modes: &[(Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        let Some(setup) = self.setup(id).filter(|setup| setup.term.is_none()) else {
            return session.channel_failure(id);
        };
        setup.term = Some(terminal_type.to_owned());
        setup.peer = modes::apply(modes, mem::take(&mut setup.peer));
        // OpenSSH sends no modes and no size if its input is a pipe. It then does not read its
        // terminal, whose replies would be left for the user's shell.
        if modes.is_empty() && (rows, cols) == (0, 0) {
            setup.peer = mem::take(&mut setup.peer).with_queries(false);
        }
        setup.channel.link.resize(size(rows, cols), PixelSize::new(width, height));
        self.channels.entry(id).and_modify(|channel| channel.has_terminal = true);
        session.channel_success(id)
    }

    async fn env_request(
        &mut self,
        id: ChannelId,
        name: &str,
        value: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        match self.setup(id).is_some_and(|setup| set_env(&mut setup.peer, name, value)) {
            true => session.channel_success(id),
            false => session.channel_failure(id),
        }
    }

    async fn shell_request(&mut self, id: ChannelId, session: &mut Session) -> Result<(), Error> {
        self.start(id, None, session)
    }

    async fn exec_request(
        &mut self,
        id: ChannelId,
        command: &[u8],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.start(id, Some(command), session)
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        session.channel_failure(id)
    }

    async fn x11_request(
        &mut self,
        id: ChannelId,
        _: bool,
        _: &str,
        _: &str,
        _: u32,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        session.channel_failure(id)
    }

    async fn window_change_request(
        &mut self,
        id: ChannelId,
        cols: u32,
        rows: u32,
        width: u32,
        height: u32,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        if let Some(link) = self.link(id) {
            link.resize(size(rows, cols), PixelSize::new(width, height));
        }
        session.channel_success(id)
    }

    async fn data(&mut self, id: ChannelId, data: &[u8], _: &mut Session) -> Result<(), Error> {
        self.note_packet();
        if let Some(channel) = self.channels.get_mut(&id)
            && mem::take(&mut channel.may_echo)
        {
            channel.link.update(|it| it.needs_repaint = true);
        }
        let limit = self.connection.limits().message_size;
        match self.link(id) {
            Some(link) if data.len() > limit => {
                link.report_violation(EndReason::MessageTooLong(limit))
            }
            Some(link) => link.push_input(data),
            None => {}
        }
        Ok(())
    }

    /// A client has no standard error, and russh takes much memory to queue it among other data.
    async fn extended_data(
        &mut self,
        id: ChannelId,
        _: u32,
        _: &[u8],
        _: &mut Session,
    ) -> Result<(), Error> {
        self.note_packet();
        if let Some(channel) = self.channels.get(&id) {
            channel.link.report_violation(EndReason::ProtocolError("it sent extended data".into()));
            channel.window.abandon();
        }
        Ok(())
    }

    async fn window_adjusted(
        &mut self,
        id: ChannelId,
        _: u32,
        _: &mut Session,
    ) -> Result<(), Error> {
        self.note_request(id);
        Ok(())
    }

    async fn agent_request(&mut self, id: ChannelId, _: &mut Session) -> Result<bool, Error> {
        self.note_request(id);
        Ok(false)
    }

    async fn signal(&mut self, id: ChannelId, _: Sig, session: &mut Session) -> Result<(), Error> {
        self.note_request(id);
        session.channel_failure(id)
    }

    async fn channel_eof(&mut self, id: ChannelId, _: &mut Session) -> Result<(), Error> {
        self.note_request(id);
        if let Some(channel) = self.channels.get(&id)
            && !(channel.has_terminal && self.connection.server().settings.ignores_end_of_input)
        {
            channel.link.end_input();
        }
        Ok(())
    }

    async fn channel_close(&mut self, id: ChannelId, _: &mut Session) -> Result<(), Error> {
        self.note_packet();
        if let Some(channel) = self.channels.remove(&id) {
            channel.link.update(|it| it.has_left = true);
        }
        Ok(())
    }
}

fn size(rows: u32, cols: u32) -> Size {
    let cut = |count| u16::try_from(count).unwrap_or(u16::MAX);
    Size::new(cut(rows), cut(cols))
}
