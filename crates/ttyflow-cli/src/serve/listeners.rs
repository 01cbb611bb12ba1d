//! Where the server listens, and what it tells the operator of that.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use etcetera::BaseStrategy;
use tracing::warn;
use ttyflow_net::{HostKey, Server, Transport, Web};

use super::access::{Access, Credential, Role};

const ANY_LOCAL_PORT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 0);

#[derive(Debug, clap::Args)]
pub(super) struct Listeners {
    /// Serves the web page at [HOST:]PORT
    ///
    /// The host is 127.0.0.1 unless you name one, and 0.0.0.0 is every network. With neither --web
    /// nor --ssh, both are served on free ports. There is no TLS: put a proxy in front.
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    web: Option<SocketAddr>,

    /// Serves SSH at [HOST:]PORT
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    ssh: Option<SocketAddr>,

    /// The SSH host key, which is made if FILE does not exist
    ///
    /// With --ssh the default is ~/.local/share/ttyflow/host_key, or the same under XDG_DATA_HOME.
    /// Without it, the key is new for each start, like the port.
    #[arg(long, value_name = "FILE")]
    host_key: Option<PathBuf>,

    /// Serves the page's scripts from this node_modules folder
    #[arg(long, value_name = "FOLDER", long_help = format!(
        "Serves the page's scripts from this node_modules folder\n\n\
         Without this or --cdn, only a browser on this machine can load the page, and it fetches \
         xterm.js from jsDelivr. This makes the folder:\n\n{}", Web::INSTALL_COMMAND
    ))]
    node_modules: Option<PathBuf>,

    /// Has every browser fetch the page's scripts from jsDelivr, a third party
    #[arg(long, conflicts_with = "node_modules")]
    cdn: bool,

    /// Lets the page be reached by a name, such as https://shell.example.com
    ///
    /// Otherwise it works only as localhost or by IP address. This can be given more than once.
    #[arg(long, value_name = "URL", value_parser = parse_origin)]
    origin: Vec<String>,

    /// Believes X-Forwarded-For from the proxy at this address
    ///
    /// Otherwise all who come through a proxy share the limits of one address. This can be given
    /// more than once.
    #[arg(long, value_name = "IP")]
    trusted_proxy: Vec<IpAddr>,
}

impl Listeners {
    /// Returns the lines that say how to connect.
    pub(super) async fn listen(
        &self,
        server: &Server,
        access: &Arc<Access>,
        title: &str,
    ) -> Result<String> {
        let by_default = (self.web.is_none() && self.ssh.is_none()).then_some(ANY_LOCAL_PORT);
        let (web, ssh) = (self.web.or(by_default), self.ssh.or(by_default));
        let key_option = access.takes_keys().then_some("--authorized-keys");
        let ssh_option = key_option.or(self.host_key.as_ref().map(|_| "--host-key"));
        if let (None, Some(option)) = (ssh, ssh_option) {
            bail!("{option} is for SSH, which --web alone turns off; add --ssh PORT");
        }
        if let (None, Some(option)) = (web, self.web_option()) {
            bail!("{option} is for the web, which --ssh alone turns off; add --web PORT");
        }
        let mut lines = String::new();
        if let Some(address) = web {
            let settings = access.guard_web(self.web_settings(address)?.title(title));
            let bound = server.listen(address, Transport::web(settings)).await?;
            let base =
                self.origin.first().cloned().unwrap_or(format!("http://{}", reachable(bound)));
            lines.extend(access.ways_in().map(|way| web_line(&base, way, access)));
        }
        if let Some(address) = ssh {
            let host_key = self.load_host_key()?;
            let fingerprint = host_key.fingerprint();
            let transport = Transport::ssh(host_key, access.ssh_authentication());
            let bound = reachable(server.listen(address, transport).await?);
            let ways = access.ways_in().enumerate();
            lines.extend(
                ways.map(|(index, way)| ssh_line(bound, way, index == 0 && access.takes_keys())),
            );
            lines += &line("Host key", &fingerprint);
        }
        Ok(lines)
    }

    /// An option that was given, and means nothing without the web.
    fn web_option(&self) -> Option<&'static str> {
        let options = [
            ("--trusted-proxy", !self.trusted_proxy.is_empty()),
            ("--origin", !self.origin.is_empty()),
            ("--node-modules", self.node_modules.is_some()),
            ("--cdn", self.cdn),
        ];
        options.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    fn web_settings(&self, address: SocketAddr) -> Result<Web> {
        let proxies = self.trusted_proxy.clone();
        let web = Web::new().trust_forwarded_for(move |proxy| proxies.contains(&proxy));
        let web = self.origin.iter().fold(web, Web::allow_origin);
        let is_local = address.ip().is_loopback();
        let web = match &self.node_modules {
            Some(folder) => web.node_modules(folder)?,
            None if self.cdn => web.cdn(),
            None if is_local && self.origin.is_empty() => web,
            None => bail!(
                "browsers on other machines need a source for the page's scripts: pass --cdn to use \
                 jsDelivr, or run `{}` and pass --node-modules node_modules",
                Web::INSTALL_COMMAND
            ),
        };
        if !is_local {
            warn!(%address, "the web page has no TLS, so the network can read its secret and all that is typed");
        }
        Ok(web)
    }

    fn load_host_key(&self) -> Result<HostKey> {
        let path = match &self.host_key {
            Some(path) => path.clone(),
            None if self.ssh.is_none() => {
                return HostKey::temporary().context("cannot make a host key");
            }
            None => {
                let hint =
                    "cannot keep a host key in your home folder (choose a file with --host-key)";
                let folder =
                    etcetera::choose_base_strategy().context(hint)?.data_dir().join("ttyflow");
                std::fs::create_dir_all(&folder).context(hint)?;
                folder.join("host_key")
            }
        };
        Ok(HostKey::load_or_create(path)?)
    }
}

fn web_line(base: &str, (role, credential): (Role, &Credential), access: &Access) -> String {
    let how = match credential {
        Credential::Secret(secret) if !access.web_prompts() => format!("{base}/?secret={secret}"),
        Credential::Nothing if !access.web_prompts() => format!("{base}/"),
        _ => format!("{base}/  ({})", password_hint(credential)),
    };
    line(if role == Role::Watcher { "Web, to watch" } else { "Web" }, &how)
}

/// The secret is a password, since the command's words can be read in the list of processes.
fn ssh_line(
    address: SocketAddr,
    (role, credential): (Role, &Credential),
    takes_keys: bool,
) -> String {
    let hint = match credential {
        Credential::Password(_) if takes_keys => "a listed key, or your password".into(),
        _ if takes_keys => "a listed key".into(),
        _ => password_hint(credential),
    };
    let how = format!("ssh -p {} {}  ({hint})", address.port(), address.ip());
    line(if role == Role::Watcher { "SSH, to watch" } else { "SSH" }, &how)
}

fn password_hint(credential: &Credential) -> String {
    match credential {
        Credential::Nothing => "no password".into(),
        Credential::Secret(secret) => format!("password {secret}"),
        Credential::Password(_) => "your password".into(),
    }
}

fn line(label: &str, text: &str) -> String {
    format!("{:15}{text}\n", format!("{label}:"))
}

/// An address to connect to, which "every network" is not.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

fn parse_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.parse() {
        return Ok(SocketAddr::new(ANY_LOCAL_PORT.ip(), port));
    }
    let hint = "write a port up to 65535, or a host and a port, such as 0.0.0.0:8080 or [::1]:8080";
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            let mut found = text.to_socket_addrs().map_err(|error| error.to_string())?;
            found.next().ok_or_else(|| format!("{host} has no address"))
        }
        _ => Err(hint.into()),
    }
}

fn parse_origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim_end_matches('/');
    match origin.split_once("://") {
        Some(("http" | "https", host))
            if !host.is_empty() && !host.contains(['/', '?', '#', '@']) =>
        {
            Ok(origin.into())
        }
        _ => Err("write a scheme and a host with no path, such as https://shell.example.com"),
    }
}
