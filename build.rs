//! Gives the shared library a versioned name, so that programs find a compatible one at run time.

fn main() {
    const ABI: u32 = 1;
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("VENDOR") == "apple" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libbackray.{ABI}.dylib");
    } else if target("FAMILY") == "unix" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libbackray.so.{ABI}");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
