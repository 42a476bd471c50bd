//! The studio's routes, as the library and the command serve them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Stdio};

use gul::{Cancel, Format, Graph, Options, Studio};
use serde_json::{Value, json};

use super::command::{Folder, LIMITS, READING};
use super::{assert_graph, graph};

struct Client {
    host: String,
    token: String,
}

impl Client {
    fn of(address: &str) -> Client {
        let (host, token) =
            address.strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        assert!(host.starts_with("127.0.0.1:"), "{host}");
        Client { host: host.to_owned(), token: token.to_owned() }
    }

    /// The status and the body of the response.
    fn send(&self, route: &str, headers: &str, body: &str) -> (u16, String) {
        let (host, length) = (&self.host, body.len());
        let request = format!(
            "{route} HTTP/1.1\r\nHost: {host}\r\n{headers}Content-Length: {length}\r\n\r\n{body}"
        );
        let (mut stream, mut response) = (TcpStream::connect(host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), body.to_owned())
    }

    #[track_caller]
    fn ask(&self, action: &str, request: Value) -> Value {
        let token = format!("X-Gul-Token: {}\r\n", self.token);
        let (status, body) =
            self.send(&format!("POST /api/{action}"), &token, &request.to_string());
        assert_eq!(status, 200, "{action}: {body}");
        serde_json::from_str(&body).unwrap()
    }

    /// The studio has the graph `(:A {name: "Ann"})`, and saves it as `.gdm` text to `saved`.
    fn use_every_route(&self, saved: &Path) {
        let (status, page) = self.send(&format!("GET /?token={}", self.token), "", "");
        assert!(status == 200 && page.contains("<html"));
        assert_eq!(self.send("GET /", "", "").0, 403);
        let scripts =
            "canvas dom editor explorer inspector main results rules server shapes sketch";
        let scripts = scripts.split(' ').map(|name| format!("{name}.js"));
        for file in scripts.chain(["icon.svg".into(), "style.css".into()]) {
            assert_eq!(self.send(&format!("GET /{file}"), "", "").0, 200, "{file}");
        }

        let overview = self.ask("overview", json!({}));
        assert!(overview["objects"] == 1 && overview["classes"][0]["name"] == "A");
        let node = self.ask("search", json!({"text": "Ann"}))["hits"][0]["node"].clone();
        assert_eq!(self.ask("members", json!({"text": "A"}))["hits"][0]["node"], node);
        assert_eq!(self.ask("around", json!({"nodes": [node]}))["node"], node);

        let rule = json!({"text": "match (a:A) add (a:B)"});
        assert!(self.ask("check", rule.clone())["rules"][0].is_object());
        assert_eq!(self.ask("preview", rule.clone())["rules"][0]["count"], 1);
        assert_eq!(self.ask("apply", rule)["hasChanged"], true);
        self.ask("apply", json!({"text": "add (:Undone)"}));
        self.ask("undo", json!({}));
        assert_eq!(self.ask("status", json!({}))["undoLevels"], 1);
        assert_eq!(self.ask("cancel", json!({}))["wasRunning"], false);
        self.ask("save", json!({}));
        assert_graph(&graph(&std::fs::read_to_string(saved).unwrap()), "(:A:B {name: 'Ann'})");
    }
}

#[test]
fn from_the_library() -> gul::Result<()> {
    let (folder, cancel) = (Folder::new(), Cancel::new());
    let studio: Studio = Studio::bind(0u16)?.save_to(folder.path("saved"), Some(Format::Gdm));
    let address: String = studio.address();
    let (given, options): (Graph, _) =
        (graph("(:A {name: 'Ann'})"), Options::new().cancel(&cancel));
    let server = std::thread::spawn(move || studio.serve(given, &options));
    Client::of(&address).use_every_route(&folder.path("saved"));
    cancel.cancel();
    let () = server.join().unwrap();
    Ok(())
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn from_the_command() {
    let folder = Folder::new();
    folder.write("A.csv", "name\nAnn\n");
    folder.write("e.csv", "source,target\n");
    for output in ["-o", "--output"] {
        let own = format!("--port 0 --no-open {output} saved --to gdm --max-rounds 9");
        let line = format!("studio {own} --nodes A.csv --edges e.csv {READING} {LIMITS}");
        let mut studio = Running(folder.command(&line).stdout(Stdio::piped()).spawn().unwrap());
        let address = BufReader::new(studio.0.stdout.as_mut().unwrap()).lines().next();
        Client::of(&address.unwrap().unwrap()).use_every_route(&folder.path("saved"));
        std::fs::remove_file(folder.path("saved")).unwrap();
    }
}
