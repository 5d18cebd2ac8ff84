//! How the server's certificate is checked: libpq's rules, in the modes that sqlx has.

use std::path::Path;

use sqlx::postgres::PgSslMode::{self, Allow, Disable, Prefer, Require, VerifyCa, VerifyFull};

/// Who may vouch for the server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trust {
    Unchecked,
    NamedRoots,
    SystemRoots,
}

pub struct Verification {
    pub trust: Trust,
    /// The `sslmode` that sqlx needs for it.
    pub mode: &'static str,
}

const NAMED_ROOTS: Verification = Verification {
    trust: Trust::NamedRoots,
    mode: "verify-ca",
};
const NAMED_ROOTS_AND_HOST: Verification = Verification {
    trust: Trust::NamedRoots,
    mode: "verify-full",
};
/// Anyone can get a public authority's signature, so it proves nothing without the host's name.
const SYSTEM_ROOTS_AND_HOST: Verification = Verification {
    trust: Trust::SystemRoots,
    mode: "verify-full",
};

/// `None` if the server is not verified. `has_home_root` says whether `~/.postgresql/root.crt` exists.
pub fn verification(
    mode: Option<PgSslMode>,
    root: Option<&str>,
    has_home_root: bool,
    warnings: &mut Vec<String>,
) -> Result<Option<Verification>, &'static str> {
    Ok(match (mode, root) {
        (None | Some(Require | VerifyCa | VerifyFull), Some("system")) => {
            Some(SYSTEM_ROOTS_AND_HOST)
        }
        (None | Some(Disable | Allow | Prefer), _) => None,
        (Some(Require), Some(root)) if !is_there(root) => {
            let warning = "the file in sslrootcert does not exist, so the server is not verified";
            warnings.push(warning.to_owned());
            None
        }
        (_, Some(root)) if !is_there(root) => return Err("the file in sslrootcert does not exist"),
        (Some(VerifyFull), Some(_)) => Some(NAMED_ROOTS_AND_HOST),
        (_, Some(_)) => Some(NAMED_ROOTS),
        (Some(Require | VerifyCa), None) if has_home_root => Some(NAMED_ROOTS),
        (Some(Require), None) => None,
        (Some(VerifyCa | VerifyFull), None) => Some(SYSTEM_ROOTS_AND_HOST),
    })
}

/// sqlx also takes the certificate itself in PGSSLROOTCERT.
fn is_there(root: &str) -> bool {
    root.trim_start().starts_with("-----BEGIN") || Path::new(root).exists()
}
