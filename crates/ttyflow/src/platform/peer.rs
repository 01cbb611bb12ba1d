use crate::peer::Peer;
use crate::terminal_type::TerminalType;

/// The peer of a local terminal, which has the process's own environment.
pub(crate) fn local_peer(terminal_type: TerminalType) -> Peer {
    let env = std::env::vars_os()
        .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
    env.fold(Peer::new(terminal_type), |peer, (name, value)| peer.with_env(name, value))
}
