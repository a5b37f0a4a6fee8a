//! The sample files in the folder BACKRAY_SCANS, against checksums that other readers gave. `make test-rust` runs
//! these tests if that folder is there.

use super::making::*;
use backray::files::{OpenScan, ScanOptions, Selection, read_images, read_scan};
use std::path::PathBuf;

fn scans() -> PathBuf {
    std::env::var_os("BACKRAY_SCANS")
        .expect("BACKRAY_SCANS must name the folder of the measured scans")
        .into()
}

#[track_caller]
fn assert_checksum(values: &[f32], expected: f64) {
    let sum: f64 = values.iter().enumerate().map(|(i, &value)| f64::from(value) * (1 + i % 7) as f64).sum();
    assert!((sum / expected - 1.0).abs() < 1e-9, "{sum:e}");
}

#[test]
#[ignore = "skipped without BACKRAY_SCANS"]
fn images_as_other_programs_write_them() {
    let scans = scans();
    let read = |name: &str| read_images(&scans.join(name), &Selection::default()).unwrap().data;
    for name in [
        "f32_deflate_pred3",
        "u16_be_imagej",
        "u16_be_imagej_one_ifd",
        "u16_bigtiff",
        "u16_lzw_pred_multipage",
        "u16_miniswhite",
    ] {
        assert_checksum(&read(&format!("formats/{name}.tif")), 1.349230486e10);
    }
    assert_checksum(&read("savu/tiffs"), 1.754212906e11);
    assert_checksum(&read("walnut_cone/projections.tif"), 2.390157959e12);
    assert_checksum(&read("needle/HAADF.mrc"), -5.580851732e11);
}

#[test]
#[ignore = "skipped without BACKRAY_SCANS"]
fn scans_as_scanners_write_them() {
    let scans = scans();
    let read = |name: &str| read_scan(&scans.join("formats").join(name), &ScanOptions::default());
    assert_checksum(&read("dx_gzip_shuffle.h5").unwrap().data, 1.754212906e11);
    assert_checksum(&read("nxtomo_esrf.nx").unwrap().data, 1.754212906e11);
    assert_checksum(&read("tooth.h5").unwrap().data, 1.899667962e10);
    assert_fails(read("24888.nxs"), &["24888.nxs: ", "pco1-24888.hdf", "missing"]);

    for (name, expected) in [
        ("formats/nikon.xtekct", [76.719, 1127.464, 0.2, 3142.0]),
        ("formats/bruker.log", [56.2, 216.5, 0.027, 601.0]),
        ("needle/HAADF.mrc", [0.0, 0.0, 33.6, 77.0]),
    ] {
        let scan = OpenScan::open(&scans.join(name), &ScanOptions::default()).unwrap();
        let orbit = scan.geometry().orbit().unwrap();
        let found = [orbit.source_origin, orbit.source_detector, orbit.pitch[0], orbit.angles.len() as f64];
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= 1e-5 * expected),
            "{found:?}"
        );
    }
}
