use std::fmt;
use std::net::IpAddr;
use std::path::Path;
use std::sync::Arc;

use futures::FutureExt;
use futures::future::BoxFuture;

use super::appearance::Appearance;
use super::request::WebRequest;
use super::scripts::Scripts;
use crate::error::Error;
use crate::login::{self, Grant, IntoGrant, Login, LoginCallback};

type Hook = Arc<dyn Fn(WebRequest) -> BoxFuture<'static, Option<Grant>> + Send + Sync>;

/// The settings of the web transport.
///
/// ```
/// # use ttyflow_net::{Transport, Web};
/// # async fn user_of(_: &str) -> Option<String> { None }
/// let web = Web::new()
///     .allow_origin("https://example.com")
///     .authenticate(|request| async move { user_of(request.cookie("session")?).await });
/// let transport = Transport::web(web);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Web {
    pub(super) origins: Vec<String>,
    pub(super) authenticate: Option<Hook>,
    pub(super) password: Option<LoginCallback>,
    pub(super) scripts: Scripts,
    pub(super) appearance: Appearance,
    trusted_proxies: Option<Arc<dyn Fn(IpAddr) -> bool + Send + Sync>>,
}

impl Web {
    /// The command that makes a folder for [`node_modules`](Self::node_modules).
    pub const INSTALL_COMMAND: &str =
        "npm install @xterm/xterm@6.0.0 @xterm/addon-fit@0.11.0 @xterm/addon-image@0.9.0";

    /// Lets in everyone.
    ///
    /// The page needs xterm.js. When it is reached on loopback it fetches that from a CDN. For any
    /// other visitor, choose [`node_modules`](Self::node_modules) or [`cdn`](Self::cdn).
    pub fn new() -> Self {
        Self::default()
    }

    /// Also lets pages from `origin` open a terminal. It is a scheme, a host and perhaps a port:
    /// `https://example.com`.
    ///
    /// Without this only the server's own page may, and only when it is reached as `localhost` or
    /// by IP address. A client that is not a browser sends no origin, and is not checked.
    pub fn allow_origin(mut self, origin: impl Into<String>) -> Self {
        self.origins.push(origin.into());
        self
    }

    /// Opens a terminal only if `hook` [accepts](IntoGrant) the request. The page and its files
    /// are the same for all, and stay public.
    ///
    /// ```
    /// # use ttyflow_net::{Grant, Web};
    /// # struct Account { name: String }
    /// # async fn find_account(_: &str) -> Option<Account> { None }
    /// let members_and_guests = Web::new().authenticate(|request| async move {
    ///     let Some(cookie) = request.cookie("session") else { return Some(Grant::new()) };
    ///     let account = find_account(cookie).await?;
    ///     Some(Grant::new().with_user(&account.name).with_data(account))
    /// });
    /// ```
    pub fn authenticate<F>(mut self, hook: impl Fn(WebRequest) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output: IntoGrant> + Send + 'static,
    {
        let hook = move |request| hook(request).map(IntoGrant::into_grant).boxed();
        self.authenticate = Some(Arc::new(hook));
        self
    }

    /// Has the browser ask for a name and a password, by HTTP's basic authentication, and lets in
    /// those that `check` [accepts](IntoGrant). A wrong password costs a second.
    ///
    /// The password is not encrypted unless there is TLS in front. If there is also a
    /// [hook](Self::authenticate), both have to accept.
    ///
    /// ```
    /// # use ttyflow_net::Web;
    /// # async fn is_right(_: &str, _: &str) -> bool { false }
    /// let web = Web::new()
    ///     .password(|login, password| async move { is_right(login.user(), &password).await });
    /// ```
    pub fn password<F>(mut self, check: impl Fn(Login, String) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output: IntoGrant> + Send + 'static,
    {
        self.password = Some(login::callback(check));
        self
    }

    /// Believes the `X-Forwarded-For` header of the proxies for which `is_trusted` returns true.
    /// The limits, the log and the handler then see the client's own address.
    ///
    /// Each such proxy has to add to the header the address that it saw. Others may still connect,
    /// and their header is ignored.
    ///
    /// ```
    /// # use ttyflow_net::Web;
    /// let web = Web::new().trust_forwarded_for(|proxy| proxy.is_loopback());
    /// ```
    pub fn trust_forwarded_for(
        mut self,
        is_trusted: impl Fn(IpAddr) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.trusted_proxies = Some(Arc::new(is_trusted));
        self
    }

    /// The page's title, until the application sets one.
    ///
    /// ```
    /// # use ttyflow_net::Web;
    /// let web = Web::new()
    ///     .title("Chat")
    ///     .font("'Fira Code', monospace", 16)
    ///     .colors((0x20, 0x20, 0x20), (0xff, 0xff, 0xf0));
    /// ```
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.appearance.title = Some(title.into());
        self
    }

    /// The font, as a CSS list of families that the user may have installed, and its size in CSS
    /// pixels. The default is `ui-monospace, monospace` at 15.
    pub fn font(mut self, families: impl Into<String>, size: u16) -> Self {
        self.appearance.font = Some((families.into(), size.max(1)));
        self
    }

    /// The terminal's default colours, each as red, green and blue. They are white on black unless
    /// this is called.
    pub fn colors(mut self, foreground: (u8, u8, u8), background: (u8, u8, u8)) -> Self {
        self.appearance.colors = Some((foreground, background));
        self
    }

    /// The colours with the indices 0 to 15, each as red, green and blue.
    ///
    /// Each default one but black has a contrast of at least 4.5 with the default background. With
    /// other [`colors`](Self::colors) and no palette, the page adjusts any text that has less.
    pub fn palette(mut self, colors: [(u8, u8, u8); 16]) -> Self {
        self.appearance.palette = Some(colors);
        self
    }

    /// Has every visitor's browser fetch xterm.js from jsDelivr, a third party, and check it
    /// against hashes.
    ///
    /// ```
    /// # use ttyflow_net::Web;
    /// let web = Web::new().allow_origin("https://example.com").cdn();
    /// ```
    pub fn cdn(mut self) -> Self {
        self.scripts = Scripts::Cdn;
        self
    }

    /// Serves xterm.js from a `node_modules` folder, so that the page needs no other server. The
    /// files are read now. This command makes the folder:
    ///
    /// ```sh
    /// npm install @xterm/xterm@6.0.0 @xterm/addon-fit@0.11.0 @xterm/addon-image@0.9.0
    /// ```
    ///
    /// The last package is optional. Without it, images are shown in half blocks.
    ///
    /// # Errors
    ///
    /// [`Error::File`] for the first file that cannot be read. Its message has that command.
    pub fn node_modules(mut self, folder: impl AsRef<Path>) -> Result<Self, Error> {
        self.scripts = Scripts::from_folder(folder.as_ref())?;
        Ok(self)
    }

    pub(super) fn is_trusted_proxy(&self, address: IpAddr) -> bool {
        self.trusted_proxies.as_ref().is_some_and(|is_trusted| is_trusted(address))
    }
}

impl fmt::Debug for Web {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Web")
            .field("origins", &self.origins)
            .field("authentication", &self.authenticate.is_some())
            .field("password", &self.password.is_some())
            .finish_non_exhaustive()
    }
}
