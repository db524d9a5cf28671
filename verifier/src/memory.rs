//! The memory that this process may still take: that of the machine, of its control group and of
//! its address space.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{Error, Result};

/// A smaller need is granted without asking the system, which takes about as long as filling it.
const SMALL: f64 = 16e6;
/// The rest of what is free is left for the small arrays that nothing counts.
const USABLE: f64 = 0.9;

/// The bytes that were granted to work which is still under way.
static PROMISED: AtomicU64 = AtomicU64::new(0);

/// Memory that work on other threads must leave alone, until this is dropped.
pub(crate) struct Reservation(u64);

impl Drop for Reservation {
    fn drop(&mut self) {
        PROMISED.fetch_sub(self.0, Relaxed);
    }
}

/// Sets aside so many bytes, or refuses.
pub(crate) fn reserve(bytes: f64) -> Result<Reservation> {
    if bytes < SMALL {
        return Ok(Reservation(0));
    }
    let Usage { used, free } = Usage::now();
    let claim =
        |promised: u64| promised.checked_add(bytes as u64).filter(|&sum| sum as f64 <= free);
    match PROMISED.fetch_update(Relaxed, Relaxed, claim) {
        Ok(_) => Ok(Reservation(bytes as u64)),
        Err(promised) => Err(Error::Memory {
            needed: used + promised as f64 + bytes,
            available: used + free,
            advice: "use fewer cells".into(),
        }),
    }
}

/// Refuses unless so many bytes can be had now.
pub(crate) fn check(bytes: f64) -> Result<()> {
    reserve(bytes).map(drop)
}

/// The bytes that the process has, and those that it may add.
struct Usage {
    used: f64,
    free: f64,
}

impl Usage {
    /// A system that does not tell sets no limit.
    fn now() -> Self {
        let Ok(mut system) = System::new() else { return Self { used: 0.0, free: f64::MAX } };
        let id = sysinfo::get_current_pid().ok();
        let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        system.refresh_processes_specifics(ProcessesToUpdate::Some(id.as_slice()), false, wanted);
        let process = id.and_then(|id| system.process(id));
        let [used, mapped] = process.map_or([0; 2], |own| [own.memory(), own.virtual_memory()]);
        let machine = (system.total_memory() > 0).then(|| system.available_memory());
        // A group's cached files count as used, but give way.
        let group = process.and_then(|own| own.cgroup_limits()).or_else(|| system.cgroup_limits());
        let group = group.map(|group| group.total_memory.saturating_sub(group.rss));
        let addresses = address_limit().map(|limit| limit.saturating_sub(mapped));
        let least = [machine, group, addresses].into_iter().flatten().min();
        Self { used: used as f64, free: least.map_or(f64::MAX, |bytes| USABLE * bytes as f64) }
    }
}

/// What `ulimit -v` and `ulimit -d` allow.
#[cfg(target_os = "linux")]
fn address_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min()
}

#[cfg(not(target_os = "linux"))]
fn address_limit() -> Option<u64> {
    None
}
