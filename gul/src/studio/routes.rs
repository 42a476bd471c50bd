//! What each address does. The page's files are fetched with GET; all else is a POST of JSON.

use std::io::BufReader;
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use super::gate::Gate;
use super::http::{Head, Response, Status};
use super::refusal::{Answer, Refusal};
use super::workspace::Workspace;
use super::{browse, preview};
use crate::internal::nodes::{Node, Nodes};

/// How long a silent client is waited for.
const PATIENCE: Duration = Duration::from_secs(30);

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

/// These hold no data, and a browser fetches them without the token.
const FILES: &[(&str, &str)] = files![
    "canvas.js",
    "dom.js",
    "editor.js",
    "explorer.js",
    "icon.svg",
    "inspector.js",
    "main.js",
    "results.js",
    "rules.js",
    "server.js",
    "shapes.js",
    "sketch.js",
    "style.css"
];

pub(super) fn answer(stream: &TcpStream, gate: &Gate, workspace: &Workspace) {
    _ = stream.set_read_timeout(Some(PATIENCE)).and(stream.set_write_timeout(Some(PATIENCE)));
    let response = respond(stream, gate, workspace).unwrap_or_else(|refusal| {
        Response::json(refusal.status, &json!({"problems": refusal.problems}))
    });
    // If the client has gone, there is nobody to tell.
    _ = response.send(stream);
}

fn respond(stream: &TcpStream, gate: &Gate, workspace: &Workspace) -> Answer<Response> {
    let mut stream = BufReader::new(stream);
    let head = Head::read(&mut stream)?;
    gate.check_sender(&head)?;
    let file = FILES.iter().find(|file| head.path.strip_prefix('/') == Some(file.0));
    if let ("GET", Some((name, text))) = (&*head.method, file) {
        return Ok(file_response(name, text));
    }
    gate.check_token(&head)?;
    match (&*head.method, head.path.strip_prefix("/api/")) {
        ("GET", None) if head.path == "/" => {
            Ok(file_response("index.html", include_str!("page/index.html")))
        }
        ("POST", Some(action)) => {
            let body = act(action, &head.read_json(stream)?, workspace)?;
            Ok(Response::json(Status::Ok, &body))
        }
        _ => Err(Refusal::new(Status::NotFound, "there is no such page")),
    }
}

fn file_response(name: &str, text: &str) -> Response {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("css") => "text/css",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript",
    };
    Response { status: Status::Ok, media_type, body: text.to_owned() }
}

fn act(action: &str, request: &Value, workspace: &Workspace) -> Answer {
    let lacks = |what: &str| Refusal::new(Status::BadRequest, &format!("the request needs {what}"));
    let text = || request["text"].as_str().ok_or_else(|| lacks("a string `text`"));
    let nodes = || {
        let id = |id: &Value| Some(Node(id.as_u64()?.try_into().ok()?));
        let ids = request["nodes"]
            .as_array()
            .and_then(|ids| ids.iter().map(id).collect::<Option<Vec<_>>>());
        ids.ok_or_else(|| lacks("a list of ids `nodes`"))
    };
    match action {
        "status" => Ok(workspace.status()),
        "overview" => browse::overview(&workspace.graph()),
        "search" => Ok(browse::search(Nodes::of(&workspace.graph()), text()?)),
        "members" => Ok(browse::members(Nodes::of(&workspace.graph()), text()?)),
        "around" => browse::around(Nodes::of(&workspace.graph()), &nodes()?),
        "check" => preview::check(text()?),
        "preview" => workspace.preview(text()?),
        "apply" => workspace.apply(text()?),
        "undo" => workspace.undo(),
        "save" => workspace.save(),
        "cancel" => Ok(json!({"wasRunning": workspace.cancel()})),
        _ => Err(Refusal::new(Status::NotFound, "there is no such action")),
    }
}
