//! The signals that end a run in good order.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// What shells give a process ended by Ctrl-C.
pub(crate) const EXIT_CODE: u8 = 130;
/// A second interrupt within this time is the same one: `timeout` sends each signal twice.
const ECHO: Duration = Duration::from_millis(200);

/// From now on an interrupt, a termination or a hang-up sets the flag, and a second interrupt ends
/// the process at once. A signal that is being ignored stays so, as `nohup` intends.
pub(crate) fn watch(is_interrupted: &Arc<AtomicBool>) -> io::Result<()> {
    let is_ignored = |signal: c_int| ignored().map(|mask| mask >> (signal - 1) & 1 == 1);
    let mut signals = vec![SIGINT, SIGTERM];
    // Where the system does not tell, a hang-up is left alone.
    #[cfg(unix)]
    signals.extend(ignored().and(Some(signal_hook::consts::SIGHUP)));
    signals.retain(|&signal| is_ignored(signal) != Some(true));

    let is_armed = Arc::new(AtomicBool::new(false));
    if signals.contains(&SIGINT) {
        flag::register_conditional_shutdown(SIGINT, EXIT_CODE.into(), Arc::clone(&is_armed))?;
    }
    for signal in signals {
        flag::register(signal, Arc::clone(is_interrupted))?;
    }
    let is_interrupted = Arc::clone(is_interrupted);
    let arm = move || {
        while !is_interrupted.load(Ordering::Relaxed) {
            std::thread::sleep(ECHO / 4);
        }
        std::thread::sleep(ECHO);
        is_armed.store(true, Ordering::Relaxed);
    };
    std::thread::Builder::new().spawn(arm).map(drop)
}

/// One bit for each signal, as Linux reports them.
fn ignored() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u128::from_str_radix(status.split_once("SigIgn:")?.1.split_whitespace().next()?, 16).ok()
}
