//! Struct expressions for the types of another crate.

/// Stands for `Type { field: value, ..base }`, which Rust refuses for a `#[non_exhaustive]` type outside its own crate.
#[doc(hidden)]
#[macro_export]
macro_rules! with_fields {
    ($($type:ident)::+ { $($field:ident $(: $value:expr)?,)+ ..$base:expr }) => {{
        let mut made: $($type)::+ = $base;
        $(made.$field = $crate::with_fields!(@value $field $($value)?);)+
        made
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}
