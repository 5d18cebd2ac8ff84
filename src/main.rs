//! The `featurefit` command.

fn main() -> std::process::ExitCode {
    featurefit::run()
}
