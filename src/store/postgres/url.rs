//! Reads a Postgres URL as libpq does where sqlx differs, and keeps its secrets out of errors and the log.

use std::path::Path;

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use super::trust::{Trust, verification};

/// sqlx logs any other parameter with its value, so no other reaches it.
const UNDERSTOOD: &str = "application_name dbname host hostaddr options password port ssl-ca ssl-cert ssl-key \
    ssl-mode ssl-root-cert sslcert sslkey sslmode sslrootcert statement-cache-capacity user";
/// libpq's other parameters. Only these are named in a warning, since an unknown name may be the tail of a password.
const IGNORED: &str = "channel_binding client_encoding connect_timeout fallback_application_name gssdelegation \
    gssencmode gsslib keepalives keepalives_count keepalives_idle keepalives_interval krbsrvname load_balance_hosts \
    passfile replication require_auth requirepeer requiressl service ssl_max_protocol_version ssl_min_protocol_version \
    sslcertmode sslcompression sslcrl sslcrldir sslnegotiation sslpassword sslsni target_session_attrs tcp_user_timeout";
const ROOT_NAMES: [&str; 3] = ["sslrootcert", "ssl-root-cert", "ssl-ca"];
const MODE_NAMES: [&str; 2] = ["sslmode", "ssl-mode"];

const ESCAPES: &str =
    "write / ? # @ & in a password as %2F %3F %23 %40 %26, or give the password in PGPASSWORD";
const SEVERAL_HOSTS: &str = "several hosts are named, and only one is supported; use a name or a proxy that leads to the primary";

/// It has no `Debug`, since it holds secrets.
pub struct PostgresUrl {
    /// With only what sqlx understands, and the mode and root that give libpq's checks.
    url: Url,
    trust: Trust,
    /// Part of a password may have been read as a name, which the server would repeat in its errors.
    may_be_misread: bool,
    warnings: Vec<String>,
}

pub fn is_postgres(url: &str) -> bool {
    url.starts_with("postgres://") || url.starts_with("postgresql://")
}

fn refusal(reason: impl Into<String>) -> sqlx::Error {
    sqlx::Error::Configuration(reason.into().into())
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|own| own == name)
}

/// The last one given counts, as in libpq.
fn parameter(url: &Url, names: &[&str]) -> Option<String> {
    url.query_pairs()
        .filter(|(name, _)| names.contains(&name.as_ref()))
        .last()
        .map(|(_, value)| value.into_owned())
}

/// A socket's folder may have a comma in its name.
fn is_list(hosts: &str) -> bool {
    if hosts.starts_with('/') {
        hosts.contains(",/")
    } else {
        hosts.contains(',')
    }
}

fn parse(text: &str) -> sqlx::Result<Url> {
    let authority = text.split(['/', '?', '#']).nth(2).unwrap_or_default();
    let hosts = authority.rsplit('@').next().unwrap_or_default();
    let is_cut_short = !authority.contains('@') && text.contains('@');
    if is_list(&hosts.replace("%2F", "/").replace("%2f", "/")) && !is_cut_short {
        return Err(refusal(SEVERAL_HOSTS));
    }
    Url::parse(text)
        .map_err(|error| refusal(format!("DATABASE_URL is not a URL ({error}); {ESCAPES}")))
}

fn may_be_misread(url: &Url) -> bool {
    let is_odd = |name: &str, value: &str| {
        let is_known = is_among(UNDERSTOOD, name) || is_among(IGNORED, name);
        name.contains('@') || (!is_known && value.contains('@')) || value.contains("password=")
    };
    url.path().contains(['@', '='])
        || url.fragment().is_some()
        || url.query_pairs().any(|(name, value)| is_odd(&name, &value))
}

fn names_several_hosts(url: &Url, default_host: Option<String>) -> bool {
    let default_host = default_host.filter(|_| url.host_str().is_none());
    let host = parameter(url, &["host"]).or(default_host);
    let places = [
        host,
        parameter(url, &["hostaddr"]),
        parameter(url, &["port"]),
    ];
    places.iter().flatten().any(|place| is_list(place))
}

/// The last one in the URL, or else the default. Every one in the URL must be valid, since sqlx reads them all.
fn ssl_mode(url: &Url, default: Option<String>) -> sqlx::Result<Option<PgSslMode>> {
    const WRONG: &str = "sslmode must be disable, allow, prefer, require, verify-ca or verify-full";
    let parse = |text: &str| text.parse::<PgSslMode>().map_err(|_| refusal(WRONG));
    let mut last = None;
    for (name, value) in url.query_pairs() {
        if MODE_NAMES.contains(&name.as_ref()) {
            last = Some(parse(&value)?);
        }
    }
    match default {
        Some(default) if last.is_none() && !default.is_empty() => parse(&default).map(Some),
        _ => Ok(last),
    }
}

/// Takes out the parameters that sqlx does not know, and returns a warning for each.
fn drop_ignored(url: &mut Url) -> Vec<String> {
    let given: Vec<(String, String)> = url.query_pairs().into_owned().collect();
    let mut warnings = Vec::new();
    url.set_query(None);
    for (place, (name, value)) in (1..).zip(given) {
        if is_among(UNDERSTOOD, &name) || name.starts_with("options[") {
            url.query_pairs_mut().append_pair(&name, &value);
        } else if is_among(IGNORED, &name) {
            warnings.push(format!(
                "{name} in DATABASE_URL is not supported, and is ignored"
            ));
        } else {
            warnings.push(format!(
                "parameter {place} of DATABASE_URL is unknown, and is ignored"
            ));
        }
    }
    warnings
}

impl PostgresUrl {
    pub fn read(text: &str) -> sqlx::Result<PostgresUrl> {
        PostgresUrl::read_with(text, |name| std::env::var(name).ok())
    }

    fn read_with(
        text: &str,
        variable: impl Fn(&str) -> Option<String>,
    ) -> sqlx::Result<PostgresUrl> {
        let mut url = parse(text)?;
        if names_several_hosts(&url, variable("PGHOST")) {
            return Err(refusal(SEVERAL_HOSTS));
        }
        let mode = ssl_mode(&url, variable("PGSSLMODE"))?;
        let root = parameter(&url, &ROOT_NAMES)
            .or_else(|| variable("PGSSLROOTCERT"))
            .filter(|root| !root.is_empty());
        let home_root = variable("HOME")
            .map(|home| Path::new(&home).join(".postgresql/root.crt"))
            .filter(|root| root.exists());

        let may_be_misread = may_be_misread(&url);
        let mut warnings = drop_ignored(&mut url);
        let verification = verification(mode, root.as_deref(), home_root.is_some(), &mut warnings)
            .map_err(refusal)?;
        let mut trust = Trust::Unchecked;
        if let Some(verification) = verification {
            trust = verification.trust;
            let mut parameters = url.query_pairs_mut();
            parameters.append_pair("sslmode", verification.mode);
            if root.is_none()
                && let Some(home_root) = home_root
            {
                parameters.append_pair("sslrootcert", &home_root.to_string_lossy());
            }
        }
        Ok(PostgresUrl {
            url,
            trust,
            may_be_misread,
            warnings,
        })
    }

    pub fn options(&self) -> sqlx::Result<PgConnectOptions> {
        for warning in &self.warnings {
            tracing::warn!("{warning}");
        }
        let options = PgConnectOptions::from_url(&self.url)?;
        let root =
            parameter(&self.url, &ROOT_NAMES).or_else(|| std::env::var("PGSSLROOTCERT").ok());
        // sqlx would open these as files.
        let names_no_file = matches!(root.as_deref(), Some("system" | ""));
        Ok(if names_no_file {
            options.ssl_root_cert_from_pem(Vec::new())
        } else {
            options
        })
    }

    /// A failure to connect, with what to do about it and with no secret.
    pub fn explain(&self, error: sqlx::Error) -> sqlx::Error {
        if self.may_be_misread
            && let sqlx::Error::Database(refused) = &error
        {
            let code = refused.code().unwrap_or_default();
            return refusal(format!(
                "the server refused with SQLSTATE {code}; {ESCAPES}"
            ));
        }
        let cause = error.to_string();
        let advice = if cause.contains("no keys found") {
            "sslkey must be a PEM key that is not encrypted, since sslpassword is not supported"
        } else if cause.contains("CaUsedAsEndEntity") || cause.contains("UnsupportedCertVersion") {
            "the server needs an X.509 version 3 certificate that is not marked as an authority (CA:FALSE)"
        } else if cause.contains("certificate") && self.trust == Trust::NamedRoots {
            "the server is verified against sslrootcert (or ~/.postgresql/root.crt) alone, also with sslmode=require"
        } else if cause.contains("certificate") && self.trust == Trust::SystemRoots {
            "the system's roots are trusted only with the right host name; name any other root in sslrootcert"
        } else if self.may_be_misread {
            ESCAPES
        } else {
            return error;
        };
        refusal(format!("{cause}; {advice}"))
    }
}

/// Where the URL names its roots, replaces this process by one that sees none of the system's. Call it first.
///
/// sqlx always adds the system's roots to the named ones. Only the environment can hide them, and safe code can set that
/// only for a new program.
#[cfg(unix)]
pub fn hide_system_roots(url: &str) -> std::io::Result<()> {
    use std::env::{args_os, current_exe, var_os};
    use std::os::unix::process::CommandExt;

    const NO_ROOTS: &str = "/dev/null";
    let names_roots =
        is_postgres(url) && PostgresUrl::read(url).is_ok_and(|url| url.trust == Trust::NamedRoots);
    let are_hidden = var_os("SSL_CERT_FILE").is_some_and(|file| file == NO_ROOTS)
        && var_os("SSL_CERT_DIR").is_none();
    if !names_roots || are_hidden {
        return Ok(());
    }
    let mut command = std::process::Command::new(current_exe()?);
    Err(command
        .args(args_os().skip(1))
        .env("SSL_CERT_FILE", NO_ROOTS)
        .env_remove("SSL_CERT_DIR")
        .exec())
}

#[cfg(not(unix))]
pub fn hide_system_roots(_url: &str) -> std::io::Result<()> {
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> sqlx::Result<PostgresUrl> {
        PostgresUrl::read_with(text, |_| None)
    }

    #[test]
    fn each_mode_gets_its_checks() {
        for (query, trust, mode) in [
            ("sslmode=require", Trust::Unchecked, "require"),
            (
                "sslmode=require&sslrootcert=absent.crt",
                Trust::Unchecked,
                "require",
            ),
            (
                "sslmode=prefer&sslrootcert=Cargo.toml",
                Trust::Unchecked,
                "prefer",
            ),
            (
                "sslmode=require&sslrootcert=Cargo.toml",
                Trust::NamedRoots,
                "verify-ca",
            ),
            (
                "ssl-mode=verify-full&ssl-ca=Cargo.toml",
                Trust::NamedRoots,
                "verify-full",
            ),
            ("sslmode=verify-ca", Trust::SystemRoots, "verify-full"),
            ("sslrootcert=system", Trust::SystemRoots, "verify-full"),
        ] {
            let read = read(&format!("postgres://db/shop?{query}")).unwrap();
            assert_eq!(
                (
                    read.trust,
                    parameter(&read.url, &MODE_NAMES).unwrap().as_str()
                ),
                (trust, mode),
                "{query}"
            );
        }
    }

    #[test]
    fn a_comma_is_refused_only_between_hosts() {
        for rest in [
            "a,b/shop",
            "me@a:1,b:2/shop",
            "[::1]:1,[::1]:2",
            "/shop?host=a,b",
            "/shop?host=/a,/b",
        ] {
            let error = read(&format!("postgres://{rest}")).err().unwrap();
            assert!(
                error.to_string().contains("several hosts"),
                "{rest}: {error}"
            );
        }
        for rest in [
            "me:a,b@db/shop",
            "db/a,b",
            "%2Fa,b/shop",
            "/shop?host=/a,b",
            "db?options=-csearch_path=a,b",
        ] {
            assert!(read(&format!("postgres://{rest}")).is_ok(), "{rest}");
        }
    }

    #[test]
    fn only_what_is_understood_is_passed_on() {
        let read =
            read("postgres://db/shop?sslpassword=one&password=a%26b%2B&two&options[x]=1").unwrap();
        assert_eq!(read.url.query(), Some("password=a%26b%2B&options%5Bx%5D=1"));
        let expected = [
            "sslpassword in DATABASE_URL is not supported, and is ignored",
            "parameter 3 of DATABASE_URL is unknown, and is ignored",
        ];
        assert_eq!(read.warnings, expected);
    }
}
