//! How much more memory the process can use. Windows and macOS have a system call for that. Linux kills a process that
//! exceeds the machine's free memory, or the limit of its control group (cgroup) or of any group above that. The files
//! read here are described in the kernel's `admin-guide/cgroup-v2.rst` and `admin-guide/cgroup-v1/memory.rst`.

use std::path::{Component, Path, PathBuf};

/// The bytes that the process can still allocate; infinite on a system that does not report it.
pub fn bytes() -> f64 {
    super::ffi::memory_left().unwrap_or_else(|| bytes_under(Path::new("/")))
}

/// The available bytes according to Linux's `proc` and cgroup files under the folder `root`.
fn bytes_under(root: &Path) -> f64 {
    let machine = read(&root.join("proc/meminfo"));
    let mut available = Available {
        memory: field(&machine, "MemAvailable:").map_or(f64::INFINITY, |kibibytes| 1024.0 * kibibytes),
        swap: field(&machine, "SwapFree:").map_or(0.0, |kibibytes| 1024.0 * kibibytes),
        memory_and_swap: f64::INFINITY,
    };
    let memberships = read(&root.join("proc/self/cgroup"));
    for mount in read(&root.join("proc/self/mountinfo")).lines().filter_map(Mount::parse) {
        let Some(own) = mount.own_group(&memberships) else { continue };
        for path in own.ancestors() {
            let group = Group(root.join(&mount.point).join(path));
            match mount.version {
                // Older kernels let a group leave its children out of its accounts.
                Version::One if path != own && group.number("memory.use_hierarchy") == Some(0.0) => break,
                Version::One => group.limit_by_version_1(&mut available),
                Version::Two => group.limit_by_version_2(&mut available),
            }
        }
    }
    (available.memory + available.swap).min(available.memory_and_swap)
}

/// The bytes that are left under each kind of limit.
struct Available {
    memory: f64,
    swap: f64,
    memory_and_swap: f64,
}

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// A mounted hierarchy of control groups that may account for memory.
struct Mount {
    version: Version,
    /// The group at the mount point. In a container it need not be the hierarchy's root.
    top: PathBuf,
    /// The mount point, relative to the root folder.
    point: PathBuf,
}

impl Mount {
    /// Parses a line of `mountinfo`: "id parent device top point options … - type source options". None for a mount
    /// that cannot limit memory.
    fn parse(line: &str) -> Option<Self> {
        let (place, filesystem) = line.split_once(" - ")?;
        let version = match filesystem.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup", _, options] if lists_memory(options) => Version::One,
            ["cgroup2", ..] => Version::Two,
            _ => return None,
        };
        let mut paths =
            place.split(' ').skip(3).map(|path| path.replace(r"\040", " ").replace(r"\134", r"\"));
        let top = paths.next()?.into();
        let point = paths.next()?.trim_start_matches('/').into();
        Some(Self { version, top, point })
    }

    /// The process's group, relative to the mount point, from lines "id:controllers:group".
    fn own_group<'a>(&self, memberships: &'a str) -> Option<&'a Path> {
        let group = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            match self.version {
                Version::One => lists_memory(controllers).then_some(group),
                Version::Two => controllers.is_empty().then_some(group),
            }
        })?;
        let relative = Path::new(group).strip_prefix(&self.top).ok()?;
        // A group outside the process's namespace is shown with "..".
        relative.components().all(|part| part != Component::ParentDir).then_some(relative)
    }
}

fn lists_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

/// The folder of a control group.
struct Group(PathBuf);

impl Group {
    /// The number in one of the group's files. None if the file is missing, or says "max".
    fn number(&self, file: &str) -> Option<f64> {
        read(&self.0.join(file)).trim().parse().ok()
    }

    /// The bytes that are left under a limit, given that the kernel takes back `reclaimable` bytes before it kills a
    /// process.
    fn left(&self, limit: Option<f64>, usage_file: &str, reclaimable: f64) -> f64 {
        let Some(limit) = limit else { return f64::INFINITY };
        let in_use = (self.number(usage_file).unwrap_or(0.0) - reclaimable).max(0.0);
        (limit - in_use).max(0.0)
    }

    fn limit_by_version_1(&self, available: &mut Available) {
        let stat = read(&self.0.join("memory.stat"));
        let cache = sum(&stat, &["total_active_file", "total_inactive_file"]);
        // The hierarchical limits also cover the groups above a container's mount point.
        let memory =
            field(&stat, "hierarchical_memory_limit").or_else(|| self.number("memory.limit_in_bytes"));
        let memory_and_swap = field(&stat, "hierarchical_memsw_limit");
        available.memory = available.memory.min(self.left(memory, "memory.usage_in_bytes", cache));
        available.memory_and_swap =
            available.memory_and_swap.min(self.left(memory_and_swap, "memory.memsw.usage_in_bytes", cache));
    }

    fn limit_by_version_2(&self, available: &mut Available) {
        // The field "file" is not used, since it counts shared memory and tmpfs too.
        let cache =
            sum(&read(&self.0.join("memory.stat")), &["active_file", "inactive_file", "slab_reclaimable"]);
        available.memory =
            available.memory.min(self.left(self.number("memory.max"), "memory.current", cache));
        available.swap =
            available.swap.min(self.left(self.number("memory.swap.max"), "memory.swap.current", 0.0));
    }
}

/// The text of a file; empty if it cannot be read.
fn read(file: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into_owned()
}

/// The number that follows `name` in a table of lines "name number …".
fn field(table: &str, name: &str) -> Option<f64> {
    table.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        if words.next()? == name { words.next()?.parse().ok() } else { None }
    })
}

fn sum(table: &str, names: &[&str]) -> f64 {
    names.iter().filter_map(|name| field(table, name)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Without this figure, the caches and the slabs would assume that all memory is theirs.
    #[test]
    #[cfg(any(target_os = "linux", target_os = "macos", windows))]
    fn this_system_tells_what_is_left() {
        assert!((1e7..1e15).contains(&bytes()), "{}", bytes());
    }

    const VERSION_1: &str = "33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu\n\
                             36 32 0:33 / /cg/memory rw,relatime shared:9 - cgroup cgroup rw,memory\n\
                             42 32 0:39 / /cg/unified rw - cgroup2 cgroup2 rw";
    const VERSION_2: &str =
        "23 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw";
    const WITH_SWAP: (&str, &str) = ("proc/meminfo", "MemAvailable: 100 kB\nSwapFree: 2 kB");

    /// The available bytes on a mock machine with 102400 bytes free and no swap, unless `files` say otherwise.
    fn headroom(mounts: &str, memberships: &str, files: &[(&str, &str)]) -> f64 {
        let name = format!("backray-{}-{:?}", std::process::id(), std::thread::current().id());
        let root = std::env::temp_dir().join(name);
        let system = [
            ("proc/meminfo", "MemFree:    7 kB\nMemAvailable:   100 kB\nSwapFree:  0 kB\n"),
            ("proc/self/mountinfo", mounts),
            ("proc/self/cgroup", memberships),
        ];
        for (name, text) in system.iter().chain(files) {
            let file = root.join(name);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, text).unwrap();
        }
        let bytes = bytes_under(&root);
        std::fs::remove_dir_all(root).unwrap();
        bytes
    }

    #[test]
    fn without_a_limit_it_is_what_the_machine_has() {
        assert_eq!(headroom("", "", &[("proc/meminfo", "")]), f64::INFINITY);
        assert_eq!(headroom("", "", &[WITH_SWAP]), 104_448.0);
        assert_eq!(headroom(VERSION_2, "0::/job", &[("cg/job/memory.max", "max\n")]), 102_400.0);
        let unlimited = ("cg/memory/job/memory.stat", "hierarchical_memory_limit 9223372036854771712");
        assert_eq!(headroom(VERSION_1, "4:memory:/job", &[unlimited]), 102_400.0);
    }

    #[test]
    fn page_cache_is_not_in_use_but_shared_memory_is() {
        let version_2 = [
            ("cg/memory.max", "9000\n"),
            ("cg/memory.current", "8000\n"),
            (
                "cg/memory.stat",
                "file 5000\nshmem 2000\ninactive_file 2500\nactive_file 500\nslab_reclaimable 40",
            ),
        ];
        assert_eq!(headroom(VERSION_2, "0::/", &version_2), 4040.0);
        let version_1 = [
            ("cg/memory/job/memory.limit_in_bytes", "9000\n"),
            ("cg/memory/job/memory.usage_in_bytes", "8000\n"),
            (
                "cg/memory/job/memory.stat",
                "active_file 1\ntotal_cache 5000\ntotal_inactive_file 2500\ntotal_active_file 500",
            ),
        ];
        assert_eq!(headroom(VERSION_1, "5:cpu:/other\n4:memory:/job\n0::/", &version_1), 4000.0);
    }

    #[test]
    fn the_fullest_group_above_the_process_decides() {
        let files = [
            ("cg/slurm/job/step/task/memory.max", "max"),
            ("cg/slurm/job/step/memory.max", "5000"),
            ("cg/slurm/job/step/memory.current", "1000"),
            ("cg/slurm/job/memory.max", "9000"),
            ("cg/slurm/job/memory.current", "7000"),
            ("cg/slurm/other/memory.max", "10"),
        ];
        assert_eq!(headroom(VERSION_2, "0::/slurm/job/step/task", &files), 2000.0);
    }

    #[test]
    fn a_parent_of_version_1_counts_if_it_is_hierarchical() {
        for (hierarchical, want) in [("1", 2000.0), ("0", 102_400.0)] {
            let files = [
                ("cg/memory/job/memory.use_hierarchy", hierarchical),
                ("cg/memory/job/memory.limit_in_bytes", "9000"),
                ("cg/memory/job/memory.usage_in_bytes", "7000"),
            ];
            assert_eq!(headroom(VERSION_1, "4:memory:/job/step", &files), want);
        }
    }

    #[test]
    fn a_container_has_its_own_group_at_the_mount_point() {
        let mount = r"36 32 0:33 /pod/a\134x2db /my\040groups ro - cgroup cgroup rw,cpu,memory";
        let files = [
            ("my groups/memory.limit_in_bytes", "9223372036854771712"),
            ("my groups/memory.usage_in_bytes", "1000"),
            ("my groups/memory.stat", "hierarchical_memory_limit 6000"),
        ];
        assert_eq!(headroom(mount, r"4:cpu,memory:/pod/a\x2db", &files), 5000.0);
        assert_eq!(headroom(mount, "4:cpu,memory:/elsewhere", &files), 102_400.0);
        assert_eq!(headroom(VERSION_2, "0::/../outside", &[("cg/memory.max", "10")]), 102_400.0);
    }

    #[test]
    fn swap_counts_as_far_as_the_group_may_use_it() {
        let limit = ("cg/memory.max", "5000");
        assert_eq!(headroom(VERSION_2, "0::/", &[WITH_SWAP, limit]), 7048.0);
        let version_2 = [WITH_SWAP, limit, ("cg/memory.swap.max", "300"), ("cg/memory.swap.current", "100")];
        assert_eq!(headroom(VERSION_2, "0::/", &version_2), 5200.0);
        let version_1 = [
            WITH_SWAP,
            ("cg/memory/memory.stat", "hierarchical_memory_limit 5000\nhierarchical_memsw_limit 5300"),
            ("cg/memory/memory.memsw.usage_in_bytes", "100"),
        ];
        assert_eq!(headroom(VERSION_1, "4:memory:/", &version_1), 5200.0);
    }

    #[test]
    fn a_group_over_its_limit_has_no_room() {
        assert_eq!(headroom(VERSION_2, "0::/", &[("cg/memory.max", "50"), ("cg/memory.current", "60")]), 0.0);
    }
}
