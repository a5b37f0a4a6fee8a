//! Single and double precision.

use num_traits::{Float, NumAssign};

/// An input and an output of one precision.
#[derive(Debug)]
pub enum Buffers<'a> {
    /// Single precision.
    F32(&'a [f32], &'a mut [f32]),
    /// Double precision.
    F64(&'a [f64], &'a mut [f64]),
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl Sealed for f64 {}
}

/// A floating-point type that the library computes in: `f32` or `f64`.
pub trait Real:
    sealed::Sealed + Float + NumAssign + Default + Send + Sync + std::fmt::Debug + 'static
{
    /// `value`, rounded to this precision.
    fn of(value: f64) -> Self;
    /// This number as an `f64`.
    fn wide(self) -> f64;
    /// Tags a pair of slices with their precision.
    fn buffers<'a>(input: &'a [Self], output: &'a mut [Self]) -> Buffers<'a>;
    /// The input and the output, if they have this precision.
    fn untagged(buffers: Buffers<'_>) -> Option<(&[Self], &mut [Self])>;
}

macro_rules! impl_real {
    ($type:ty, $tag:ident) => {
        impl Real for $type {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $type
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            fn buffers<'a>(input: &'a [Self], output: &'a mut [Self]) -> Buffers<'a> {
                Buffers::$tag(input, output)
            }
            #[inline(always)]
            fn untagged(buffers: Buffers<'_>) -> Option<(&[Self], &mut [Self])> {
                if let Buffers::$tag(input, output) = buffers { Some((input, output)) } else { None }
            }
        }
    };
}
impl_real!(f32, F32);
impl_real!(f64, F64);

crate::named_enum! {
    /// The precision that something computes in.
    #[derive(Default)]
    Precision, "precision" {
        /// Single precision, `f32`.
        Single = "single",
        /// Double precision, `f64`.
        #[default]
        Double = "double",
    }
}

impl Precision {
    #[doc(hidden)]
    pub fn of<T: Real>() -> Self {
        if size_of::<T>() == 4 { Self::Single } else { Self::Double }
    }
}

/// Runs `$body` with `$input` and `$output` bound to the slices, whichever their precision.
#[doc(hidden)]
#[macro_export]
macro_rules! either_precision {
    ($buffers:expr, |$input:ident, $output:ident| $body:expr) => {
        match $buffers {
            $crate::Buffers::F32($input, $output) => $body,
            $crate::Buffers::F64($input, $output) => $body,
        }
    };
}

/// Compiles generic functions in this crate, with `$T` as each precision. They must be `#[inline(never)]`: the crates
/// above then link to these copies, where otherwise each would compile its own.
#[doc(hidden)]
#[macro_export]
macro_rules! compile_here {
    ($T:ident $(: $bound:path)? => $($function:expr),+ $(,)?) => {
        const _: () = {
            fn mention<$T: $crate::Real $(+ $bound)?>() {
                std::hint::black_box([$($function as *const ()),+]);
            }
            #[used]
            static BOTH: [fn(); 2] = [mention::<f32>, mention::<f64>];
        };
    };
}
