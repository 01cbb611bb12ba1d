//! The application's queries, and their replies.

use std::task::Poll;

use ttyflow_input::{Capability, Reply, Theme};
use ttyflow_screen::PixelSize;

use super::raw::Lookalikes;
use super::{Queries, Query, QueryId};
use crate::error::{Error, Result};
use crate::lifecycle::Lifecycle;

const MAX_REQUEST: usize = 4096;

/// The application's queries, from [`Session::queries`](crate::Session::queries).
#[derive(Debug)]
pub struct QueryView<'a> {
    queries: &'a mut Queries,
    lifecycle: &'a Lifecycle,
    is_cooked: bool,
}

impl<'a> QueryView<'a> {
    pub(crate) fn new(queries: &'a mut Queries, lifecycle: &'a Lifecycle, is_cooked: bool) -> Self {
        Self { queries, lifecycle, is_cooked }
    }

    /// Has a query sent after the next frame.
    ///
    /// # Errors
    ///
    /// Queries are turned off; the terminal is closed, detached, lent or in cooked mode; or 64 are
    /// waiting to be sent.
    pub fn ask(&mut self, query: Query) -> Result<QueryId> {
        self.add(query, &[])
    }

    /// Asks for a terminfo capability.
    ///
    /// # Errors
    ///
    /// As for [`ask_raw`](Self::ask_raw).
    pub fn ask_capability(&mut self, name: &str) -> Result<QueryId> {
        self.add(Query::Capability, &Capability::request(name))
    }

    /// Sends bytes of the application's own. The reply is [`Reply::Other`], with all that the
    /// terminal sent, unless it sent nothing.
    ///
    /// # Errors
    ///
    /// As for [`ask`](Self::ask), or the request is longer than 4 KiB.
    pub fn ask_raw(&mut self, request: &[u8]) -> Result<QueryId> {
        self.add(Query::Raw(Lookalikes::in_request(request)), request)
    }

    /// Takes the reply, which is `None` if the terminal passed over the query.
    ///
    /// # Errors
    ///
    /// There is no reply, and by now a query would be refused.
    pub fn poll_reply(&mut self, id: QueryId) -> Poll<Result<Option<Reply>>> {
        self.queries.ledger.take_outcome(id).map(|reply| match reply {
            None => self.check().map(|()| None),
            reply => Ok(reply),
        })
    }

    /// Forgets a query, whether or not it has been answered. A later reply is dropped.
    pub fn end(&mut self, id: QueryId) {
        self.queries.ledger.remove(id);
    }

    /// Whether the profile may still gain from answers to the first queries.
    pub fn is_probing(&self) -> bool {
        self.queries.is_probing()
    }

    /// Whether any reply is on its way.
    pub fn are_in_flight(&self) -> bool {
        self.queries.are_in_flight()
    }

    /// The theme, by the terminal's replies or else by its environment.
    pub fn theme(&self) -> Option<Theme> {
        self.queries.theme.theme()
    }

    /// The size of a cell, if the tty, the transport or the terminal has told.
    pub fn cell_size(&self) -> Option<PixelSize> {
        self.queries.cell_size()
    }

    fn add(&mut self, query: Query, request: &[u8]) -> Result<QueryId> {
        self.check()?;
        if request.len() > MAX_REQUEST {
            return Err(Error::out_of_range("a query can have at most 4 KiB"));
        }
        // A query that the terminal would show as text is never sent.
        let is_known = self.queries.profile.has(query.needs());
        self.queries.ledger.add(is_known.then_some(query), request)
    }

    /// Checks that a reply could be heard.
    fn check(&self) -> Result<()> {
        let reason = if let Some(cause) = self.lifecycle.cause() {
            return Err(Error::Closed(cause.clone()));
        } else if !self.queries.is_allowed {
            "queries are turned off, by `TTYFLOW_QUERIES=0`, the options or the transport"
        } else if self.lifecycle.is_detached() {
            "a terminal cannot be queried while it is detached"
        } else if !self.lifecycle.is_wanted() {
            "a terminal cannot be queried while it is lent"
        } else if self.is_cooked {
            "a terminal cannot be queried in cooked mode"
        } else {
            return Ok(());
        };
        Err(Error::unsupported(reason))
    }
}
