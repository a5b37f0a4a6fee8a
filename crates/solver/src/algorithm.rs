//! What a method says of itself, so that no shared file need ask which one is running.

use super::driver::{Problem, Rule, Solution, Step};
use super::options::Options;
use super::stopping::Limit;
use backray_core::{Real, Result};

/// The shared options and arguments that not every method can have. A method refuses the first four without.
#[derive(Clone, Copy, Default)]
pub struct Accepts {
    pub bounds: bool,
    pub shift: bool,
    /// The stopping rule ME.
    pub monotone_error: bool,
    /// An operator that is spread over processes: the method takes all its norms from the problem's space.
    pub distributed: bool,
    /// An `x0` of two iterates, end to end.
    pub two_starts: bool,
    /// The method heeds the ray weights itself. Otherwise it is given the system with its rows scaled by √w.
    pub ray_weights: bool,
    /// Its `order` or `blocks` can list unknowns, and not rays.
    pub lists_unknowns: bool,
}

pub type Started<'p, T> = Result<Box<dyn Step<T> + 'p>>;

/// A row of the table of methods.
pub trait Algorithm<T: Real> {
    fn accepts(&self) -> Accepts;

    /// Whether AIR Tools has the method, whose scripts expect no advice.
    fn is_drop_in(&self) -> bool {
        false
    }

    /// The iterations that one step counts as.
    fn stride(&self) -> usize {
        1
    }

    /// What ends a run for which the caller names no stopping rule.
    fn own_rule(&self) -> Box<dyn Rule<T>> {
        Box::new(Limit)
    }

    /// Takes the method's settings out of `options`, and prepares it. That may move `x`, and note in `solution`
    /// what was found.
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
