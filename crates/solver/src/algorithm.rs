//! The interface by which a method describes itself, so that shared code never asks which method is running.

use super::driver::{Problem, Rule, Solution, Step};
use super::options::Options;
use super::stopping::Limit;
use backray_core::{Real, Result};

/// Which of the shared options and arguments a method supports. Bounds, a shift, the rule ME and a distributed operator
/// are errors for a method that does not.
#[derive(Clone, Copy, Default)]
pub struct Accepts {
    pub bounds: bool,
    pub shift: bool,
    /// The monotone error stopping rule (ME).
    pub monotone_error: bool,
    /// An operator that is distributed over processes. The method must take all its norms from [`Problem::space`].
    pub distributed: bool,
    /// An `x0` of two iterates, end to end.
    pub two_starts: bool,
    /// The method applies the ray weights w itself. Otherwise it is given the system with its rows scaled by √w.
    pub ray_weights: bool,
    /// The method's `order` or `blocks` lists unknowns (columns) instead of rays.
    pub lists_unknowns: bool,
}

pub type Started<'p, T> = Result<Box<dyn Step<T> + 'p>>;

/// An iterative method before it is started. Each row of the table in `method.rs` names one.
pub trait Algorithm<T: Real> {
    fn accepts(&self) -> Accepts;

    /// Whether the method replaces one of AIR Tools, and so must behave as its scripts expect: without advice about a
    /// margin, for example.
    fn is_drop_in(&self) -> bool {
        false
    }

    /// The iterations that one step counts as.
    fn stride(&self) -> usize {
        1
    }

    /// The stopping rule that applies if the caller names none.
    fn own_rule(&self) -> Box<dyn Rule<T>> {
        Box::new(Limit)
    }

    /// Takes the method's settings out of `options`, and prepares the first step. It may change the start `x`, and
    /// record in `solution` what it computes on the way, such as ρ or the shift.
    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T>;
}

/// Defines a method's settings, each with the expression that takes it out of the options, gives its default and
/// checks it. `take(options)` evaluates them in turn.
macro_rules! settings {
    ($visibility:vis struct $name:ident$(<$life:lifetime>)? from $options:ident {
        $($(#[$doc:meta])* $field:ident: $type:ty = $value:expr,)+
    }) => {
        $visibility struct $name$(<$life>)? {
            $($(#[$doc])* $visibility $field: $type,)+
        }

        impl$(<$life>)? $name$(<$life>)? {
            $visibility fn take($options: &mut $crate::options::Options<$($life)?>) -> backray_core::Result<Self> {
                Ok(Self { $($field: $value,)+ })
            }
        }
    };
}
pub(super) use settings;
