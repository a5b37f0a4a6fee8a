//! S·A for a diagonal matrix S, whose back matrix is B·S. A multiple c·A is the case S = cI.

use super::combination::Combination;
use super::formula::{Form, Formula, Matrix, Shortcuts, Target, WHAT, Wanted};
use crate::operator::axis::{Axis, Direction};
use crate::operator::banded::Banded;
use crate::operator::capability::{
    Blocks, EntrySigns, FusedUpdate, Gram, Negligible, Norms, Properties, VoxelOrder,
};
use crate::operator::forwarded::{Forwarded, Held};
use crate::operator::interface::{Operator, Part};
use crate::operator::transposed::transpose;
use crate::operator::update::Update;
use crate::runtime::memory::{self, Spares};
use crate::{Buffers, Precision, Real, Result, check, either_precision};
use std::borrow::Cow;

/// The diagonal of S.
pub enum Scales<'a> {
    Common(f64),
    ByRow(Cow<'a, [f64]>),
}

impl Scales<'_> {
    #[inline]
    fn of_row(&self, row: usize) -> f64 {
        match self {
            Self::Common(c) => *c,
            Self::ByRow(s) => s[row],
        }
    }

    fn values(&self) -> &[f64] {
        match self {
            Self::Common(c) => std::slice::from_ref(c),
            Self::ByRow(s) => s,
        }
    }

    /// Multiplies each data vector by S, or by |S|.
    fn apply<T: Real>(&self, by_magnitudes: bool, data: &mut [T]) {
        let times = |s: f64, value: T| T::of(if by_magnitudes { s.abs() } else { s } * value.wide());
        match self {
            Self::Common(c) => data.iter_mut().for_each(|value| *value = times(*c, *value)),
            Self::ByRow(s) => {
                for data in data.chunks_mut(s.len().max(1)) {
                    data.iter_mut().zip(&**s).for_each(|(value, &s)| *value = times(s, *value));
                }
            }
        }
    }
}

pub struct Scaled<'a> {
    part: [Part<'a>; 1],
    forwarded: Forwarded<'a>,
    scales: Scales<'a>,
    /// Work space for scaled data, in each precision.
    singles: Spares<Vec<f32>>,
    doubles: Spares<Vec<f64>>,
}

impl<'a> Scaled<'a> {
    pub fn new(part: Part<'a>, scales: Scales<'a>) -> Self {
        let forwarded = Forwarded::new(Held::Shared(part.clone()));
        Self { part: [part], forwarded, scales, singles: Spares::default(), doubles: Spares::default() }
    }

    /// Calls `back_product` on a scaled copy of the input. From the place `magnitudes_from` on, |S| scales it.
    fn on_scaled_data<R>(
        &self,
        magnitudes_from: usize,
        buffers: Buffers<'_>,
        back_product: impl FnOnce(Buffers<'_>) -> Result<R>,
    ) -> Result<R> {
        fn scaled<'c, T: Real>(
            s: &Scales<'_>,
            split: usize,
            y: &[T],
            copy: &'c mut Vec<T>,
        ) -> Result<&'c [T]> {
            memory::grow(WHAT, copy, y.len())?;
            let copy = &mut copy[..y.len()];
            copy.copy_from_slice(y);
            let (signed, unsigned) = copy.split_at_mut(split.min(y.len()));
            s.apply(false, signed);
            s.apply(true, unsigned);
            Ok(copy)
        }
        let (s, split) = (&self.scales, magnitudes_from);
        match buffers {
            Buffers::F32(y, x) => {
                self.singles.with(|copy| back_product(Buffers::F32(scaled(s, split, y, copy)?, x)))
            }
            Buffers::F64(y, x) => {
                self.doubles.with(|copy| back_product(Buffers::F64(scaled(s, split, y, copy)?, x)))
            }
        }
    }
}

impl Formula for Scaled<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.part
    }

    fn shape(&self) -> (usize, usize) {
        self.part[0].shape()
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        let part = &*self.part[0];
        let by_magnitudes = matrix.form == Form::Magnitudes;
        if matrix.way() == Direction::Forward {
            return either_precision!(buffers, |x, y| matrix
                .apply(part, x, y)
                .map(|()| self.scales.apply(by_magnitudes, y)));
        }
        self.on_scaled_data(if by_magnitudes { 0 } else { usize::MAX }, buffers, |buffers| {
            either_precision!(buffers, |y, x| matrix.apply(part, y, x))
        })
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        let part = &*self.part[0];
        match (&self.scales, wanted.axis) {
            (Scales::ByRow(s), Axis::Column) => wanted.read(part, target.buffers, |column| {
                column.entries().try_for_each(|(row, entry)| target.line.push(row, s[row] * entry))
            })?,
            (scales, _) => wanted.append(part, scales.of_row(wanted.which), 0, target)?,
        }
        Ok(true)
    }

    fn properties(&self, inherited: Properties) -> Properties {
        let Properties { negligible, has_rows, updates_in_place, .. } = self.forwarded.properties;
        let s = self.scales.values();
        let least = s.iter().map(|s| s.abs()).filter(|&s| s > 0.0).reduce(f64::min).unwrap_or(0.0);
        let signs = if s.iter().any(|&s| s < 0.0) { EntrySigns::Unknown } else { EntrySigns::NonNegative };
        Properties {
            signs: inherited.signs.max(signs),
            negligible: Negligible::by(|precision| least * negligible.at(precision)),
            has_rows,
            updates_in_place,
            ..inherited
        }
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts {
            norms: Some(self),
            blocks: Some(self),
            gram: Some(self),
            update: Some(self),
            layout: Some(&self.forwarded),
        }
    }

    /// With a scale for each row, the transpose has scaled columns, which is not this formula.
    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b,
    {
        let Scales::Common(c) = self.scales else { return Ok(None) };
        Ok(Some(Box::new(Scaled::new(transpose(self.part[0].clone())?, Scales::Common(c)))))
    }
}

impl Norms for Scaled<'_> {
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        let mut norms = self.part[0].weighted_row_norms(weights, precision)?;
        norms.iter_mut().enumerate().for_each(|(row, norm)| *norm *= self.scales.of_row(row).powi(2));
        Ok(norms)
    }

    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        // Every process of a distributed operator must make the same call, so its own scales cannot decide.
        if self.part[0].collective().is_none() && !self.scales.values().contains(&0.0) {
            return self.part[0].live_column_counts(ray_weights);
        }
        let (m, _) = self.shape();
        check::length("ray_weights", ray_weights.map_or(m, <[f64]>::len), m)?;
        let is_live =
            |row: usize| self.scales.of_row(row) != 0.0 && ray_weights.is_none_or(|w| w[row] != 0.0);
        self.part[0].column_counts_where(&memory::collect(WHAT, (0..m).map(|row| f64::from(is_live(row))))?)
    }
}

impl Blocks for Scaled<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        let Some(block) = self.part[0].block(rows, order)? else { return Ok(None) };
        let scales = match &self.scales {
            Scales::Common(c) => Scales::Common(*c),
            Scales::ByRow(s) => Scales::ByRow(memory::collect(WHAT, rows.iter().map(|&row| s[row]))?.into()),
        };
        Ok(Some(Box::new(Combination::of(Scaled::new(block.into(), scales)))))
    }
}

impl Gram for Scaled<'_> {
    fn gram(&self) -> Result<Option<Banded>> {
        let mut gram = self.part[0].banded_gram()?;
        gram.iter_mut().for_each(|gram| gram.scale(|row| self.scales.of_row(row)));
        Ok(gram)
    }
}

impl FusedUpdate for Scaled<'_> {
    /// B·S·y ⊘ |B·S|·w is the part's quotient for S·y and |S|·w.
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        let (m, _) = self.shape();
        self.on_scaled_data(m, buffers, |buffers| self.part[0].update(update, buffers))
    }
}
