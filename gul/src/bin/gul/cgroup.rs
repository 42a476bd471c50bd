//! The memory that Linux's control groups allow this process.
//!
//! A group is a folder in a mounted hierarchy, and is bound by the limit of each folder above it
//! too. The files are described in cgroups(7) and proc_pid_mountinfo(5).

use std::fs;
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
}

/// A place where a hierarchy that limits memory can be seen.
struct Mount {
    version: Version,
    /// The group that is at `point`. A container often sees only its own.
    top: PathBuf,
    point: PathBuf,
}

/// The least limit in bytes on the process's own groups and those above them, in the file system
/// at `root`.
pub(crate) fn memory_limit(root: &Path) -> Option<u64> {
    let groups = read(&root.join("proc/self/cgroup"));
    let mountinfo = read(&root.join("proc/self/mountinfo"));
    // A sandbox may show these without listing them.
    let usual = [(Version::One, "/sys/fs/cgroup/memory"), (Version::Two, "/sys/fs/cgroup")]
        .map(|(version, point)| Mount { version, top: "/".into(), point: point.into() });
    let mounts = mountinfo.lines().filter_map(Mount::parse).chain(usual);
    mounts.filter_map(|mount| mount.limit(root, &groups)).min()
}

impl Mount {
    /// Reads `ID PARENT DEVICE TOP POINT OPTIONS… - TYPE SOURCE CONTROLLERS`.
    fn parse(line: &str) -> Option<Mount> {
        let (place, kind) = line.split_once(" - ")?;
        let version = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => Version::Two,
            ["cgroup", _, controllers] if lists_memory(controllers) => Version::One,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(unescaped);
        Some(Mount { version, top: paths.next()?, point: paths.next()? })
    }

    fn limit(&self, root: &Path, groups: &str) -> Option<u64> {
        let point = root.join(self.point.strip_prefix("/").ok()?);
        let own = self.own_group(groups).unwrap_or(Path::new(""));
        own.ancestors().filter_map(|group| self.limit_in(&point.join(group))).min()
    }

    /// The way from the mount point to the process's group, among lines `ID:CONTROLLERS:PATH`.
    fn own_group<'a>(&self, groups: &'a str) -> Option<&'a Path> {
        let path = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            match self.version {
                Version::One => lists_memory(controllers).then_some(path),
                Version::Two => controllers.is_empty().then_some(path),
            }
        })?;
        let way = Path::new(path).strip_prefix(&self.top).ok()?;
        way.components().all(|step| step != Component::ParentDir).then_some(way)
    }

    /// Without a limit, version 2 says `max` and version 1 a huge number.
    fn limit_in(&self, group: &Path) -> Option<u64> {
        let number = |text: &str| text.trim().parse::<u64>().ok();
        if self.version == Version::Two {
            return number(&read(&group.join("memory.max")));
        }
        // This one also knows the groups that are above the mount, and out of sight.
        let statistics = read(&group.join("memory.stat"));
        let inherited =
            statistics.lines().find_map(|line| line.strip_prefix("hierarchical_memory_limit "));
        let own = number(&read(&group.join("memory.limit_in_bytes")));
        [own, inherited.and_then(number)].into_iter().flatten().min()
    }
}

fn lists_memory(controllers: &str) -> bool {
    controllers.split(',').any(|controller| controller == "memory")
}

fn unescaped(path: &str) -> PathBuf {
    let path = path.replace(r"\040", " ").replace(r"\011", "\t").replace(r"\012", "\n");
    path.replace(r"\134", r"\").into()
}

/// A file that cannot be read sets no limit.
fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const UNIFIED: &str = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw";
    const NO_LIMIT: &str = "9223372036854771712\n";

    fn limit(groups: &str, mountinfo: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let own = [("proc/self/cgroup", groups), ("proc/self/mountinfo", mountinfo)];
        for (name, text) in own.iter().chain(files) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        memory_limit(root.path())
    }

    #[test]
    fn the_least_limit_from_the_own_group_upwards_holds() {
        for (own, above, least) in [
            ("100\n", "max\n", Some(100)),
            ("max\n", "200\n", Some(200)),
            ("300\n", "200\n", Some(200)),
            ("max\n", "max\n", None),
        ] {
            let files = [
                ("sys/fs/cgroup/jobs/a:b/memory.max", own),
                ("sys/fs/cgroup/jobs/memory.max", above),
                ("sys/fs/cgroup/jobs/other/memory.max", "1\n"),
                ("sys/fs/cgroup/jobs/a:b/below/memory.max", "1\n"),
            ];
            assert_eq!(limit("0::/jobs/a:b\n", UNIFIED, &files), least);
            assert_eq!(limit("0::/jobs/a:b\n", "", &files), least);
        }
    }

    #[test]
    fn version_1_follows_the_memory_controller_wherever_it_is_mounted() {
        let groups = "5:cpu:/other\n4:blkio,memory:/jobs/7\n0::/other\n";
        let mounts = "33 32 0:30 / /cpu rw - cgroup cgroup rw,cpu\n\
                      36 32 0:33 / /my\\040groups rw - cgroup cgroup rw,blkio,memory\n";
        let files = [
            ("my groups/memory.limit_in_bytes", NO_LIMIT),
            ("my groups/jobs/memory.limit_in_bytes", "500\n"),
            ("my groups/jobs/7/memory.limit_in_bytes", NO_LIMIT),
            ("my groups/other/memory.limit_in_bytes", "1\n"),
            ("cpu/jobs/7/memory.limit_in_bytes", "1\n"),
        ];
        assert_eq!(limit(groups, mounts, &files), Some(500));
    }

    #[test]
    fn a_container_sees_only_a_part_of_the_hierarchy() {
        let mounts = "36 32 0:33 /pod/box /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory";
        let top = ("sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n");
        let job = ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "700\n");
        let pod = ("sys/fs/cgroup/memory/memory.stat", "rss 5\nhierarchical_memory_limit 800\n");
        assert_eq!(limit("4:memory:/pod/box", mounts, &[top, job]), Some(900));
        assert_eq!(limit("4:memory:/pod/box/job", mounts, &[top, job]), Some(700));
        assert_eq!(limit("4:memory:/pod/box", mounts, &[top, job, pod]), Some(800));

        let files = [("sys/fs/cgroup/memory.max", "600\n"), ("sys/fs/out/memory.max", "1\n")];
        assert_eq!(limit("0::/", UNIFIED, &files), Some(600));
        assert_eq!(limit("0::/../out", UNIFIED, &files), Some(600));
    }

    #[test]
    fn a_system_without_groups_has_no_limit() {
        assert_eq!(memory_limit(tempfile::tempdir().unwrap().path()), None);
        assert_eq!(limit("nonsense", "nonsense - cgroup2", &[]), None);
    }
}
