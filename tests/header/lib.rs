//! include/backray.h is what cbindgen makes of src/ffi. `make header` rewrites it.

#[test]
fn the_header_is_current() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap();
    let path = root.join("include/backray.h");
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    if std::env::var_os("BACKRAY_WRITE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == generated, "include/backray.h is out of date: run `make header`");
}
