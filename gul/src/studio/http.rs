//! As much of HTTP as the page needs: one request of bounded size on each connection.

use std::io::{self, BufRead, Read, Write};
use std::net::{Shutdown, TcpStream};

use serde_json::Value;

use super::refusal::{Answer, Refusal};

/// Browsers send the cookies of every other server on this host, so heads can be long.
const MOST_HEAD_BYTES: u64 = 64 << 10;
const MOST_BODY_BYTES: u64 = 1 << 20;
const MOST_HEADERS: usize = 64;

const FIXED_HEADERS: &str = "Connection: close\r\n\
    Cache-Control: no-store\r\n\
    Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; \
    connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: no-referrer\r\n\
    X-Content-Type-Options: nosniff\r\n";

#[derive(Clone, Copy)]
pub(super) enum Status {
    Ok,
    BadRequest,
    Forbidden,
    NotFound,
    Conflict,
    TooLarge,
    Unprocessable,
}

impl Status {
    fn line(self) -> &'static str {
        match self {
            Status::Ok => "200 OK",
            Status::BadRequest => "400 Bad Request",
            Status::Forbidden => "403 Forbidden",
            Status::NotFound => "404 Not Found",
            Status::Conflict => "409 Conflict",
            Status::TooLarge => "413 Content Too Large",
            Status::Unprocessable => "422 Unprocessable Content",
        }
    }
}

/// A request up to its body, which is read only once the request is admitted.
pub(super) struct Head {
    pub(super) method: String,
    pub(super) path: String,
    query: String,
    headers: Vec<(String, String)>,
}

impl Head {
    pub(super) fn read(stream: &mut impl BufRead) -> Answer<Head> {
        let malformed = || Refusal::new(Status::BadRequest, "this is not a whole HTTP request");
        let (mut bytes, mut stream) = (Vec::new(), stream.take(MOST_HEAD_BYTES));
        // The first empty line ends the head.
        while stream.read_until(b'\n', &mut bytes).map_err(|_| malformed())? > "\r\n".len() {}
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        if !request.parse(&bytes).is_ok_and(|status| status.is_complete()) {
            return Err(malformed());
        }
        let target = request.path.unwrap_or_default();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let headers = request.headers.iter().map(|header| {
            (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into_owned())
        });
        Ok(Head {
            method: request.method.unwrap_or_default().to_owned(),
            path: path.to_owned(),
            query: query.to_owned(),
            headers: headers.collect(),
        })
    }

    /// Every value of the header with this `name`, which is in lower case.
    pub(super) fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.headers.iter().filter(move |header| header.0 == name).map(|header| &*header.1)
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&str> {
        self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    /// Reads the body, all of which must arrive: what was cut off may still be JSON.
    pub(super) fn read_json(&self, mut stream: impl Read) -> Answer {
        let bad = |message: &str| Refusal::new(Status::BadRequest, message);
        let length = self.body_length().map_err(bad)?;
        if length > MOST_BODY_BYTES {
            return Err(Refusal::new(Status::TooLarge, "the request is larger than a megabyte"));
        }
        let mut body = vec![0; length as usize];
        stream
            .read_exact(&mut body)
            .map_err(|_| bad("the request is shorter than its Content-Length"))?;
        serde_json::from_slice(&body)
            .map_err(|cause| bad(&format!("the request is not JSON: {cause}")))
    }

    /// The length of the body, unless the head leaves any doubt about where that ends.
    fn body_length(&self) -> Result<u64, &'static str> {
        if self.values("transfer-encoding").next().is_some() {
            return Err("the request needs a Content-Length, and no Transfer-Encoding");
        }
        let mut lengths = self.values("content-length");
        let length = lengths.next().ok_or("the request needs a Content-Length")?;
        if lengths.any(|other| other != length) {
            return Err("the request has Content-Lengths that differ");
        }
        // `parse` alone would take a sign.
        let is_digits = length.bytes().all(|byte| byte.is_ascii_digit());
        length.parse().ok().filter(|_| is_digits).ok_or("the Content-Length is no number")
    }
}

pub(super) struct Response {
    pub(super) status: Status,
    pub(super) media_type: &'static str,
    pub(super) body: String,
}

impl Response {
    pub(super) fn json(status: Status, body: &Value) -> Response {
        Response { status, media_type: "application/json", body: body.to_string() }
    }

    pub(super) fn send(&self, mut stream: &TcpStream) -> io::Result<()> {
        let Response { status, media_type, body } = self;
        let message = format!(
            "HTTP/1.1 {}\r\nContent-Type: {media_type}; charset=utf-8\r\nContent-Length: {}\r\n\
             {FIXED_HEADERS}\r\n{body}",
            status.line(),
            body.len()
        );
        stream.write_all(message.as_bytes())?;
        stream.shutdown(Shutdown::Write)?;
        // Closing on an unread body would reset the connection, and the client lose the response.
        io::copy(&mut stream.take(16 * MOST_BODY_BYTES), &mut io::sink()).map(drop)
    }
}
