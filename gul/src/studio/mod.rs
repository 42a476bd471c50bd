//! The studio: one page for the browser, and the server behind it.
//!
//! A request is read by `http`, admitted by `gate` and sent on by `routes`. `workspace` holds the
//! graph; `browse` and `preview` turn it and programs into JSON for the scripts in `page/`.
//! It uses the library through its public API and `internal`, and through nothing else.

mod browse;
mod gate;
mod http;
mod preview;
mod refusal;
mod routes;
mod workspace;

use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, thread};

use crate::internal::serving::{cannot, is_cancelled};
use crate::{Format, Graph, Options, Result};
use gate::Gate;
use workspace::{SaveTarget, Workspace};

const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// A page on which to browse a graph, and to draw and try rules. It is served on loopback only.
///
/// ```no_run
/// let studio = gul::Studio::bind(0)?.save_to("result.gdm", None);
/// println!("{}", studio.address());
/// studio.serve(gul::Graph::load("movies.gdm")?, &gul::Options::new());
/// # Ok::<(), gul::Error>(())
/// ```
#[must_use]
pub struct Studio {
    listener: TcpListener,
    socket: SocketAddr,
    gate: Gate,
    target: Option<SaveTarget>,
}

impl Studio {
    /// Listens on this port of 127.0.0.1, or for 0 on any free one.
    pub fn bind(port: u16) -> Result<Studio> {
        let failure = |cause| {
            let help = "give `--port` another, or leave it out for a free one";
            cannot(&format!("listen on port {port}"), cause, Some(help))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failure)?;
        let socket = listener.local_addr().map_err(failure)?;
        Ok(Studio { listener, socket, gate: Gate::new(socket.port())?, target: None })
    }

    /// Lets the page save the graph to `path`, as [`Graph::save_with`] does. It can reach no other file.
    pub fn save_to(self, path: impl AsRef<Path>, format: Option<Format>) -> Studio {
        Studio { target: Some(SaveTarget { path: path.as_ref().to_owned(), format }), ..self }
    }

    /// The URL of the page. It holds the secret token: whoever has it can read and change the graph.
    pub fn address(&self) -> String {
        format!("http://{}/?token={}", self.socket, self.gate.token())
    }

    /// Serves the page until [`Options::cancel`] says to stop. The limits hold for each run anew.
    pub fn serve(self, graph: Graph, options: &Options) {
        let Studio { listener, socket, gate, target } = self;
        let shared = Arc::new((gate, Workspace::new(graph, options.clone(), target)));
        let is_over = || is_cancelled(options);
        thread::scope(|scope| {
            scope.spawn(|| {
                while !is_over() {
                    thread::sleep(WATCH_INTERVAL);
                }
                // Only a connection wakes the listener.
                _ = TcpStream::connect(socket);
            });
            for stream in listener.incoming().take_while(|_| !is_over()) {
                let Ok(stream) = stream else {
                    // Too many files are open, most likely, until other connections end.
                    thread::sleep(WATCH_INTERVAL);
                    continue;
                };
                let shared = Arc::clone(&shared);
                _ = thread::Builder::new()
                    .spawn(move || routes::answer(&stream, &shared.0, &shared.1));
            }
        });
        shared.1.close();
    }
}

/// Without the token, which does not belong in a log.
impl fmt::Debug for Studio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Studio").field("socket", &self.socket).finish_non_exhaustive()
    }
}
