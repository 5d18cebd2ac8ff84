//! Starts the service on a free loopback port, and calls it.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};

pub struct Server {
    pub process: Child,
    pub address: String,
    pub log: Arc<Mutex<String>>,
    agent: ureq::Agent,
    _folder: Option<TempDir>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// `null` if the text is not JSON.
    pub json: Value,
}

impl Reply {
    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        self.json
    }

    /// Checks the problem document, and that its detail has the words.
    #[track_caller]
    pub fn problem(self, status: u16, code: &str, words: &str) -> Value {
        assert_eq!(
            (self.status, self.json["code"].as_str()),
            (status, Some(code)),
            "{}",
            self.text
        );
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert!(
            self.json["status"] == status && self.json["title"].is_string(),
            "{}",
            self.text
        );
        assert!(
            self.json["detail"].as_str().unwrap().contains(words),
            "no {words:?} in {}",
            self.text
        );
        self.json
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .unwrap_or_else(|| panic!("there is no header {name}: {self:?}"))
            .to_str()
            .unwrap()
    }
}

/// The binary, with none of the caller's settings.
pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_featurefit"));
    let is_setting = |name: &str| {
        name.starts_with("FEATUREFIT_") || name == "DATABASE_URL" || name == "RUST_LOG"
    };
    std::env::vars()
        .filter(|(name, _)| is_setting(name))
        .for_each(|(name, _)| _ = command.env_remove(name));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn run(arguments: &[&str]) -> (i32, String, String) {
    let Output {
        status,
        stdout,
        stderr,
    } = binary().args(arguments).output().unwrap();
    (
        status.code().unwrap(),
        String::from_utf8(stdout).unwrap(),
        String::from_utf8(stderr).unwrap(),
    )
}

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn example() -> String {
    std::fs::read_to_string(project_file("examples/face-recognition.uvl")).unwrap()
}

pub fn sqlite_url(folder: &TempDir) -> String {
    format!("sqlite://{}", folder.path().join("test.db").display())
}

/// Polls until the condition holds. The deadline is only a guard against hanging.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "the condition never held");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// How many random models a property test makes in each round.
pub fn seeds() -> u64 {
    std::env::var("FEATUREFIT_TEST_SEEDS").map_or(80, |seeds| seeds.parse().unwrap())
}

/// Names the case when an assertion fails.
pub struct Blame(pub String);

impl Drop for Blame {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("in {}", self.0);
        }
    }
}

pub fn strings(list: &Value) -> Vec<&str> {
    list.as_array()
        .unwrap_or_else(|| panic!("{list} is not a list"))
        .iter()
        .map(|name| name.as_str().unwrap())
        .collect()
}

/// A missing number fails the test, where an `Option` would compare as less than any.
#[track_caller]
pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

/// Indexing gives `null` for a field that is absent, too.
#[track_caller]
pub fn assert_null(object: &Value, field: &str) {
    assert_eq!(object.get(field), Some(&Value::Null), "{field} in {object}");
}

#[track_caller]
pub fn exit_code(process: &mut Child) -> i32 {
    eventually(|| process.try_wait().unwrap().is_some());
    process
        .wait()
        .unwrap()
        .code()
        .expect("a signal ended the process")
}

pub fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

#[cfg(target_os = "linux")]
pub fn full_disk() -> Stdio {
    std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap()
        .into()
}

fn agent() -> ureq::Agent {
    let config = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .proxy(None);
    // The timeout is only a guard against hanging.
    config
        .max_idle_age(Duration::from_secs(2))
        .timeout_global(Some(Duration::from_secs(600)))
        .build()
        .into()
}

impl Server {
    /// On an empty SQLite file of its own.
    pub fn start(flags: &[&str]) -> Server {
        let folder = TempDir::new().unwrap();
        let mut server = Server::on(&sqlite_url(&folder), flags);
        server._folder = Some(folder);
        server
    }

    pub fn on(database_url: &str, flags: &[&str]) -> Server {
        let mut command = binary();
        command
            .env("FEATUREFIT_LISTEN", "127.0.0.1:0")
            .env("DATABASE_URL", database_url)
            .arg("serve")
            .args(flags);
        let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
        let (mut lines, mut log) = (
            BufReader::new(process.stderr.take().unwrap())
                .lines()
                .map_while(Result::ok),
            String::new(),
        );
        let address = loop {
            let line = lines
                .next()
                .unwrap_or_else(|| panic!("the service did not start: {log}"));
            log += &format!("{line}\n");
            if let Some((_, rest)) = line.split_once("listening on http://") {
                break rest.split('"').next().unwrap().to_owned();
            }
        };
        let log = Arc::new(Mutex::new(log));
        let sink = log.clone();
        std::thread::spawn(move || {
            lines.for_each(|line| *sink.lock().unwrap() += &format!("{line}\n"))
        });
        Server {
            process,
            address,
            log,
            agent: agent(),
            _folder: None,
        }
    }

    /// For a command whose log goes elsewhere, and so cannot tell the port.
    pub fn spawn(command: &mut Command) -> Server {
        let folder = TempDir::new().unwrap();
        let address = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .to_string();
        let process = command
            .env("FEATUREFIT_LISTEN", &address)
            .env("DATABASE_URL", sqlite_url(&folder))
            .spawn()
            .unwrap();
        let mut server = Server {
            process,
            address,
            log: Arc::default(),
            agent: agent(),
            _folder: Some(folder),
        };
        eventually(|| {
            assert_eq!(
                server.process.try_wait().unwrap(),
                None,
                "the service did not start"
            );
            server.try_call("GET", "/healthz", &[], b"").is_ok()
        });
        server
    }

    #[cfg(unix)]
    pub fn terminate(&self) {
        let kill = format!("kill -TERM {}", self.process.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn try_call(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let request = Request::builder()
            .method(method)
            .uri(format!("http://{}{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| {
            request.header(*name, *value)
        });
        let (parts, mut body) = self.agent.run(request.body(body).unwrap())?.into_parts();
        let text = body.with_config().limit(u64::MAX).read_to_string()?;
        Ok(Reply {
            status: parts.status.as_u16(),
            headers: parts.headers,
            json: serde_json::from_str(&text).unwrap_or_default(),
            text,
        })
    }

    pub fn call(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        self.try_call(method, path, headers, body).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path, &[], b"")
    }

    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.call("POST", path, &[], body.as_ref())
    }

    /// Each part is its name, its file's name and its bytes.
    pub fn post_form(&self, path: &str, parts: &[(&str, &str, &[u8])]) -> Reply {
        let mut body = Vec::new();
        for (name, file, bytes) in parts {
            body.extend(
                format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"; filename=\"{file}\"\r\n\r\n")
                    .bytes(),
            );
            body.extend([bytes, &b"\r\n"[..]].concat());
        }
        body.extend(b"--cut--\r\n");
        self.call(
            "POST",
            path,
            &[("Content-Type", "multipart/form-data; boundary=cut")],
            &body,
        )
    }

    #[track_caller]
    pub fn upload(&self, body: impl AsRef<[u8]>) -> Stored<'_> {
        self.stored(self.post("/models", body).expect(201))
    }

    pub fn stored(&self, summary: Value) -> Stored<'_> {
        Stored {
            server: self,
            path: format!("/models/{}", summary["id"].as_str().unwrap()),
            summary,
        }
    }

    /// The sum of the metric's samples whose names and labels start so, if there are any.
    pub fn try_metric(&self, start: &str) -> Option<f64> {
        let (text, start) = (self.get("/metrics").text, format!("featurefit_{start}"));
        text.lines()
            .filter(|line| line.starts_with(&start))
            .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap())
            .reduce(|sum, sample| sum + sample)
    }

    #[track_caller]
    pub fn metric(&self, start: &str) -> f64 {
        self.try_metric(start)
            .unwrap_or_else(|| panic!("there is no metric {start}"))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub struct Stored<'a> {
    server: &'a Server,
    pub path: String,
    pub summary: Value,
}

impl Stored<'_> {
    pub fn ask(&self, route: &str, request: impl ToString) -> Reply {
        self.server
            .post(&format!("{}/{route}", self.path), request.to_string())
    }

    #[track_caller]
    pub fn solve(&self, request: impl ToString) -> Value {
        self.ask("solve", request).expect(200)
    }

    /// Two refusals would be equal texts too, so the status is checked.
    #[track_caller]
    pub fn export(&self, format: &str) -> String {
        let reply = self.get(&format!("/export?format={format}"));
        assert!(reply.status == 200 && !reply.text.is_empty(), "{reply:?}");
        reply.text
    }

    pub fn get(&self, rest: &str) -> Reply {
        self.server.get(&format!("{}{rest}", self.path))
    }
}

/// Optional features `F0`, `F1`, … with the attributes `v`, `x` and `y`.
pub fn flat_model(items: &[[i64; 3]]) -> String {
    let lines = items
        .iter()
        .enumerate()
        .map(|(at, [v, x, y])| format!("   F{at} {{v {v}, x {x}, y {y}}}\n"));
    format!("features\n R\n  optional\n{}", lines.collect::<String>())
}

/// What `featurefit generate` prints.
pub fn generated(flags: &[&str]) -> Value {
    let (code, output, errors) = run(&[&["generate"], flags].concat());
    assert_eq!(code, 0, "{errors}");
    serde_json::from_str(&output).unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// The text as other editors and systems save it.
pub fn resaved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    vec![
        ("UTF-8 with a mark", format!("\u{feff}{text}").into()),
        (
            "UTF-16LE",
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        ),
        (
            "UTF-16BE",
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        ),
        ("UTF-16LE with no mark", utf16(text, u16::to_le_bytes)),
        (
            "Windows-1252",
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("gzip", gzip(text.as_bytes())),
    ]
}
