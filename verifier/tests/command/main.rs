//! Runs the `heatproof` binary as a user would.

mod answers;
mod certify;
mod converge;
#[cfg(unix)]
mod equations;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod shell;
mod user;
mod verify;
