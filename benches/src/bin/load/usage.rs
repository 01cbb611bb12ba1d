//! What a server's process has used, as `/proc` tells it.

use std::time::Duration;
use std::{fs, io};

pub(crate) struct Usage {
    pub(crate) process: u32,
}

impl Usage {
    pub(crate) fn resident_bytes(&self) -> io::Result<u64> {
        self.memory("VmRSS:")
    }

    pub(crate) fn peak_resident_bytes(&self) -> io::Result<u64> {
        self.memory("VmHWM:")
    }

    /// In user and system mode together. The main thread is left out: it only waits, or runs clients.
    pub(crate) fn processor_time(&self) -> io::Result<Duration> {
        let main_thread = self.time(&format!("task/{}/stat", self.process))?;
        Ok(self.time("stat")?.saturating_sub(main_thread))
    }

    fn time(&self, file: &str) -> io::Result<Duration> {
        let stat = self.read(file)?;
        let after_name = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
        let ticks = after_name.skip(11).take(2).map(str::parse::<u32>).sum::<Result<u32, _>>();
        // `/proc` counts in USER_HZ, which is 100 on x86 and Arm whatever the kernel's own rate.
        let tick = Duration::from_millis(10);
        Ok(tick * ticks.map_err(io::Error::other)?)
    }

    fn memory(&self, field: &str) -> io::Result<u64> {
        let status = self.read("status")?;
        let value = status.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"));
        let kibibytes = value.and_then(|value| value.trim().parse::<u64>().ok());
        kibibytes.map(|it| it * 1024).ok_or(io::Error::other("the server has ended"))
    }

    fn read(&self, file: &str) -> io::Result<String> {
        let path = format!("/proc/{}/{file}", self.process);
        fs::read_to_string(&path).map_err(|error| io::Error::other(format!("{path}: {error}")))
    }
}
