use std::fs;

use ipmm_io::{Checkpoint, ErrorKind};

#[test]
fn any_flipped_bit_and_any_cut_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    Checkpoint::write(&path, 1, &vec![0.1, -0.0]).unwrap();
    let values: Vec<f64> = Checkpoint::read(&path, 2).unwrap().take().unwrap();
    assert_eq!([values[0].to_bits(), values[1].to_bits()], [0.1f64, -0.0].map(f64::to_bits));
    assert_eq!(
        Checkpoint::read(&path, 0).err().map(|error| error.kind()),
        Some(ErrorKind::Unsupported)
    );

    let bytes = fs::read(&path).unwrap();
    let flipped = (0..8 * bytes.len()).map(|bit| {
        let mut bytes = bytes.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    for damaged in flipped.chain((0..bytes.len()).map(|length| bytes[..length].to_vec())) {
        fs::write(&path, damaged).unwrap();
        let error = Checkpoint::read(&path, u32::MAX).err().expect("damage is noticed");
        assert!(error.cause().contains("damaged") && error.path() == Some(&path), "{error}");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    fs::write(&path, "old").unwrap();
    let error = ipmm_io::write_atomically(&path, |_| Err(std::io::ErrorKind::StorageFull.into()))
        .unwrap_err();
    assert!(error.remedy().contains("free some space"), "{error}");
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_as_such() {
    let error = Checkpoint::write("/dev/full", 1, &vec![0.5; 100_000]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(std::io::ErrorKind::StorageFull));
}
