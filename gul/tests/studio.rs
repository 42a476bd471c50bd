//! The studio's server, as the command runs it. The page itself is tested in `browser/`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

const MOVIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/movies/movies.gdm");
const MARK_WINNERS: &str = "match (m:Movie)-[:won]->(:Award) add (m:Winner)";
const ENDLESS: &str = "repeat { match (s:Studio {name: \"North\"}) add (s)-[:made]->(:Movie) }";

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gul"));
    command.args(["studio", "--no-open", MOVIES]).args(arguments);
    command
}

struct Server {
    process: Child,
    host: String,
    token: String,
}

impl Server {
    fn start(arguments: &[&str]) -> Server {
        let mut process =
            command(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, token) = line.strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        Server { process, host: host.to_owned(), token: token.to_owned() }
    }

    /// The status, the head and the body of the response.
    fn send(&self, request: &str) -> (u16, String, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), head.to_owned(), body.to_owned())
    }

    fn headers(&self) -> String {
        format!("Host: {}\r\nX-Gul-Token: {}", self.host, self.token)
    }

    fn post(&self, action: &str, headers: &str, body: &str) -> (u16, Value) {
        let length = body.len();
        let (status, _, body) = self.send(&format!(
            "POST /api/{action} HTTP/1.1\r\n{headers}\r\nContent-Length: {length}\r\n\r\n{body}"
        ));
        (status, serde_json::from_str(&body).unwrap())
    }

    fn try_ask(&self, action: &str, text: &str) -> (u16, Value) {
        self.post(action, &self.headers(), &json!({"text": text}).to_string())
    }

    fn ask(&self, action: &str, text: &str) -> Value {
        let (status, answer) = self.try_ask(action, text);
        assert_eq!(status, 200, "{answer}");
        answer
    }

    fn members(&self, class: &str) -> usize {
        self.ask("members", class)["hits"].as_array().unwrap().len()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[test]
fn the_address_is_on_loopback_with_a_new_token_each_time() {
    let (first, second) = (Server::start(&[]), Server::start(&[]));
    assert!(first.host.starts_with("127.0.0.1:"));
    assert_eq!(first.token.len(), 32);
    assert_ne!(first.token, second.token);

    let Server { host, token, .. } = &first;
    let (status, head, body) =
        first.send(&format!("GET /?token={token} HTTP/1.1\r\nHost: {host}\r\n\r\n"));
    assert_eq!(status, 200);
    assert!(body.contains("<title>Gul studio</title>"));
    for header in ["default-src 'none'", "no-store", "no-referrer", "nosniff"] {
        assert!(head.contains(header), "{head}");
    }
    assert_eq!(first.send(&format!("GET / HTTP/1.1\r\nHost: {host}\r\n\r\n")).0, 403);
}

#[test]
fn strangers_neither_read_nor_change_anything() {
    let server = Server::start(&[]);
    let (Server { host, token, .. }, own) = (&server, server.headers());
    let strangers = [
        format!("Host: {host}"),
        format!("Host: {host}\r\nX-Gul-Token: {}", "0".repeat(32)),
        format!("Host: {host}\r\nX-Gul-Token: {}", &token[..31]),
        format!("X-Gul-Token: {token}"),
        own.replace("127.0.0.1", "other.example"),
        format!("{own}\r\nOrigin: http://other.example"),
        format!("{own}\r\nOrigin: http://127.0.0.1:1"),
        format!("{own}\r\nOrigin: null"),
    ];
    let body = json!({"text": MARK_WINNERS}).to_string();
    for headers in strangers {
        for action in ["overview", "apply"] {
            let (status, answer) = server.post(action, &headers, &body);
            assert_eq!(status, 403, "{headers}");
            assert!(!answer.to_string().contains("Movie"));
        }
    }
    assert_eq!(server.members("Winner"), 0);
    assert_eq!(server.post("overview", &format!("{own}\r\nOrigin: http://{host}"), "{}").0, 200);
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let server = Server::start(&[]);
    let own = server.headers();
    assert_eq!(server.send("nonsense\r\n\r\n").0, 400);
    assert_eq!(server.send(&format!("GET /../Cargo.toml HTTP/1.1\r\n{own}\r\n\r\n")).0, 404);
    assert_eq!(server.post("check", &own, "{").0, 400);
    assert_eq!(server.post("check", &own, "[1]").0, 400);
    assert_eq!(server.post("around", &own, r#"{"nodes": [-1]}"#).0, 400);
    assert_eq!(server.post("around", &own, r#"{"nodes": [4294967295]}"#).0, 404);
    assert_eq!(server.try_ask("check", &" ".repeat(2 << 20)).0, 413);
    assert_eq!(server.try_ask("preview", "match (").0, 422);
    assert_eq!(server.members("Movie"), 4);
}

#[test]
fn a_request_whose_end_is_in_doubt_changes_nothing() {
    let server = Server::start(&[]);
    let start = format!("POST /api/apply HTTP/1.1\r\n{}\r\n", server.headers());
    let body = json!({"text": MARK_WINNERS}).to_string();
    let (length, longer) = (body.len(), body.len() + 1);
    let chunks = format!("{length:x}\r\n{body}\r\n0\r\n\r\n");
    let cases = [
        (format!("Content-Length: {longer}\r\n\r\n{body}"), "shorter"),
        (format!("Content-Length: {length}\r\nContent-Length: {longer}\r\n\r\n{body}"), "differ"),
        (format!("Content-Length: {length}, {longer}\r\n\r\n{body}"), "no number"),
        (format!("Content-Length: +{length}\r\n\r\n{body}"), "no number"),
        (
            format!("Content-Length: {length}\r\nTransfer-Encoding: chunked\r\n\r\n{body}"),
            "Transfer",
        ),
        (format!("Transfer-Encoding: chunked\r\n\r\n{chunks}"), "Transfer"),
        (format!("\r\n{body}"), "needs a Content-Length"),
    ];
    for (rest, words) in cases {
        let (status, _, answer) = server.send(&format!("{start}{rest}"));
        assert!(status == 400 && answer.contains(words), "{rest}: {status} {answer}");
    }
    let header = format!("Content-Length: {longer}\r\n");
    let whole = format!("{start}{header}{header}\r\n{body}\n");
    for end in 0..whole.len() {
        assert_eq!(server.send(&whole[..end]).0, 400, "{}", &whole[..end]);
    }
    assert_eq!(server.members("Winner"), 0);
    assert_eq!(server.send(&whole).0, 200);
    assert_ne!(server.members("Winner"), 0);
}

#[test]
fn a_node_is_found_and_drawn_with_its_neighbours() {
    let server = Server::start(&[]);
    let hit = &server.ask("search", "pylon")["hits"][0];
    assert_eq!(hit["caption"], r#"Movie "Quiet Pylons""#);
    assert_eq!(server.ask("search", "2005")["hits"][0]["node"], hit["node"]);
    let (_, around) =
        server.post("around", &server.headers(), &json!({"nodes": [hit["node"]]}).to_string());
    let picture = around["picture"].as_str().unwrap();
    assert!(picture.contains("North") && !picture.contains("South"));
}

#[test]
fn a_preview_shows_each_rule_as_it_first_runs_and_changes_nothing() {
    for engine in gul::Engine::ALL {
        let server = Server::start(&["--engine", engine.name()]);
        let program = format!(
            "{MARK_WINNERS};
             match (w:Winner {{year: 1998}}) return w.title;
             match (a:Person), (b:Person), (c:Person) return count(*);
             method mark(x) {{ match (x)-[:made]->(m) add (m:Made) }}
             repeat {{ match (s:Studio) call mark(s) }}"
        );
        let preview = server.ask("preview", &program);
        let rules = preview["rules"].as_array().unwrap();
        assert_eq!(rules.iter().map(|rule| &rule["count"]).collect::<Vec<_>>(), [8, 1, 125, 2, 4]);
        assert_eq!(rules[1]["rows"][0][0], r#"Movie Winner "The Ninth Ladle""#);
        assert_eq!(
            (rules[2]["rows"].as_array().unwrap().len(), &rules[2]["more"]),
            (30, &json!(95))
        );
        assert_eq!(rules[4]["rows"].as_array().unwrap().len(), 4);
        assert_eq!(preview["tables"][0]["rows"], json!([["The Ninth Ladle"]]));
        assert!(preview["change"]["after"].as_str().unwrap().contains("Winner"));
        assert!(!preview["change"]["before"].as_str().unwrap().contains("Winner"));
        assert_eq!(server.members("Winner"), 0);
    }
}

#[test]
fn programs_are_applied_whole_and_undone_one_by_one() {
    let server = Server::start(&[]);
    let original = server.ask("overview", "");
    let failing = format!("{MARK_WINNERS}; match (m:Movie) return m.year / 0");
    assert_eq!(server.try_ask("apply", &failing).0, 422);
    assert_eq!(server.ask("overview", ""), original);

    server.ask("apply", MARK_WINNERS);
    server.ask("apply", "match (p:Person) delete p");
    assert_eq!(server.ask("apply", MARK_WINNERS)["hasChanged"], false);
    assert_eq!([server.members("Winner"), server.members("Person")], [4, 0]);
    server.ask("undo", "");
    assert_eq!([server.members("Winner"), server.members("Person")], [4, 5]);
    server.ask("undo", "");
    assert_eq!(server.ask("overview", ""), original);
    assert_eq!(server.try_ask("undo", "").0, 409);
}

#[test]
fn save_writes_the_target_given_at_the_start() {
    assert_eq!(Server::start(&[]).try_ask("save", "").0, 409);

    let program = format!("{MARK_WINNERS}; match (p:Person) delete p");
    let mut expected = gul::Graph::load(MOVIES).unwrap();
    expected.run(&program).unwrap();
    for name in ["result.gdm", "result.guldb"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let server = Server::start(&["-o", path.to_str().unwrap()]);
        server.ask("apply", &program);
        assert!(!path.exists());
        server.ask("save", "");
        assert!(gul::Graph::load(&path).unwrap().same(&expected).unwrap());
    }
}

#[test]
fn a_long_run_leaves_browsing_free_and_can_be_cancelled() {
    let server = Server::start(&["--max-rounds", "1000000000"]);
    std::thread::scope(|scope| {
        let run = scope.spawn(|| server.try_ask("apply", ENDLESS));
        while server.ask("status", "")["isRunning"] == false {
            assert!(!run.is_finished());
        }
        let (movies, second_run) = (server.members("Movie"), server.try_ask("preview", "return 1"));
        assert_eq!(server.ask("cancel", "")["wasRunning"], true);
        assert_eq!((movies, second_run.0), (4, 409));
        assert_eq!(run.join().unwrap().1["problems"][0]["message"], "interrupted");
    });
    assert_eq!(server.members("Movie"), 4);
    assert_eq!(server.ask("apply", MARK_WINNERS)["hasChanged"], true);
}

#[test]
fn the_time_limit_ends_one_run_and_not_the_studio() {
    let server = Server::start(&["--timeout", "2", "--max-rounds", "1000000000"]);
    let (_, answer) = server.try_ask("preview", ENDLESS);
    assert_eq!(answer["problems"][0]["message"], "the time limit was reached");
    assert_eq!(server.ask("apply", MARK_WINNERS)["hasChanged"], true);
}

#[test]
fn a_rule_that_a_drawing_would_damage_gets_no_sketch() {
    let server = Server::start(&[]);
    let rule = |text| server.ask("check", text)["rules"][0].clone();
    assert_eq!(rule("match (a) // why\n return a")["obstacle"], "a comment inside it");
    assert_eq!(rule("match (a), group { (a)-[:e]->(b) } [2] return a")["obstacle"], "a `group`");
    assert_eq!(
        rule(r#"match (a {url: "a//b"}) return a"#)["sketch"]["nodes"][0]["values"],
        r#"url: "a//b""#
    );
}

#[test]
fn a_busy_port_or_an_input_as_the_target_is_a_bad_call() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (arguments, message) in
        [(["--port", &port], "cannot listen on port"), (["-o", MOVIES], "input")]
    {
        let output = command(&arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(output.stdout.is_empty());
        assert!(String::from_utf8_lossy(&output.stderr).contains(message));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_it_with_130() {
    let mut server = Server::start(&[]);
    let signal = format!("kill -INT {}", server.process.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    assert_eq!(server.process.wait().unwrap().code(), Some(130));
}
