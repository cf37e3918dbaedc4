//! One binary on processors with and without fused multiply-add, which glibc can be told to ignore.

use crate::support::Folder;

#[test]
fn the_system_library_has_no_say_in_the_bits() {
    let folder = Folder::new();
    for (name, flags) in [
        ("star2d", "--until 0.3"),
        ("enright3d", "--until 0.1"),
        ("richtmyer-meshkov", "--until 0.05"),
        ("evaporating-drop", "--until 0.05"),
        ("dendrite", "--until 1"),
    ] {
        let [with, without] = ["", "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"].map(|tunables| {
            let mut command =
                folder.command(&format!("run {name} {flags} --frames 0 --out o --overwrite"));
            assert!(command.env("GLIBC_TUNABLES", tunables).output().unwrap().status.success());
            folder.bits("o")
        });
        assert!(with == without, "{name}");
    }
}
