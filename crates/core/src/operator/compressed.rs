//! A sparse matrix stored line by line: by rows or by columns, as its owner knows.

use super::line::{Line, LineBuffer, check_indexable};
use super::walk::{Lines, for_each_line};
use crate::runtime::{memory, parallel};
use crate::{Real, Result};
use std::borrow::Cow;
use std::ops::Range;

const WHAT: &str = "the sparse matrix";

/// A type that positions are written in.
pub trait Position: Copy + Send {
    fn at(position: usize) -> Self;
}

macro_rules! impl_position {
    ($($type:ty),+) => {$(
        impl Position for $type {
            #[inline]
            fn at(position: usize) -> Self {
                position as $type
            }
        }
    )+};
}
impl_position!(u32, i64, usize);

#[derive(Debug, Clone)]
pub struct Compressed<'a> {
    /// Line i has the entries `starts[i]..starts[i + 1]`.
    pub starts: Vec<usize>,
    pub index: Vec<u32>,
    pub value: Cow<'a, [f64]>,
    pub line_length: usize,
}

impl Compressed<'_> {
    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn line(&self, which: usize) -> Line<'_> {
        let entries = self.starts[which]..self.starts[which + 1];
        Line { index: &self.index[entries.clone()], value: &self.value[entries] }
    }

    /// The inner product of each line with `input`.
    pub fn multiply<T: Real>(&self, input: &[T], output: &mut [T]) -> Result<()> {
        parallel::for_each_part(output, 1, self.index.len() as f64, |first, part| {
            for (which, result) in (first..).zip(part) {
                *result = T::of(self.line(which).dot(input));
            }
            Ok(())
        })
    }

    /// Stores the entries for which `keep` holds.
    pub fn collect(lines: &dyn Lines, keep: impl Fn(f64) -> bool + Sync) -> Result<Compressed<'static>> {
        let count = lines.count();
        let line_length = lines.length();
        check_indexable((count, line_length))?;
        let kept = |line: Line<'_>| line.value.iter().filter(|&&a| keep(a)).count();
        if !lines.is_thread_bound() && count > 4096 {
            memory::expect_room(WHAT, 12.0 * count as f64 * sampled_mean(lines, kept)?)?;
        }
        // Counting first costs a second pass, but the memory is then taken once and exactly.
        let mut starts = memory::zeros::<usize>(WHAT, count + 1)?;
        for_each_line(lines, &mut starts[1..], |_, line, length, ()| {
            *length = kept(line);
            Ok(())
        })?;
        accumulate(&mut starts);
        let mut index = memory::zeros(WHAT, starts[count])?;
        let mut value = memory::zeros(WHAT, starts[count])?;
        let mut rest = Slots { index: &mut index, value: &mut value };
        let mut slots = memory::collect(WHAT, starts.windows(2).map(|ends| rest.take(ends[1] - ends[0])))?;
        for_each_line(lines, &mut slots, |_, line, slots, ()| {
            line.entries().filter(|&(_, a)| keep(a)).for_each(|(j, a)| slots.put(j, a));
            Ok(())
        })?;
        Ok(Compressed { starts, index, value: value.into(), line_length })
    }

    /// This matrix stored by rows if it is stored by columns, and the reverse. Each line is in order of position.
    pub fn transposed(&self) -> Result<Compressed<'static>> {
        let mut starts = memory::zeros(WHAT, self.line_length + 1)?;
        let mut index = memory::zeros(WHAT, self.index.len())?;
        let mut value = memory::zeros(WHAT, self.index.len())?;
        self.transpose_into(&mut starts, &mut index, &mut value)?;
        Ok(Compressed { starts, index, value: value.into(), line_length: self.lines() })
    }

    /// Like [`transposed`](Self::transposed), into arrays of the right lengths. It fails before writing.
    pub fn transpose_into<S: Position, I: Position>(
        &self,
        starts: &mut [S],
        index: &mut [I],
        value: &mut [f64],
    ) -> Result<()> {
        // Each part of the lines gets its own slots in every output line, so few parts are worth having.
        let entries = self.index.len();
        let parts = (entries / (32 * self.line_length.max(1))).clamp(1, parallel::threads().min(8));
        let cut = |part: usize| {
            self.starts.partition_point(|&start| start < entries * part / parts).min(self.lines())
        };
        let lines = |part: usize| cut(part)..if part + 1 == parts { self.lines() } else { cut(part + 1) };
        let mut counts =
            (0..parts).map(|_| memory::zeros::<u32>(WHAT, self.line_length)).collect::<Result<Vec<_>>>()?;
        parallel::for_each(counts.iter_mut().enumerate(), entries as f64, |(part, counts)| {
            let Range { start, end } = lines(part);
            self.index[self.starts[start]..self.starts[end]].iter().for_each(|&j| counts[j as usize] += 1);
            Ok(())
        })?;
        let mut slots =
            (0..parts).map(|_| memory::with_capacity(WHAT, self.line_length)).collect::<Result<Vec<_>>>()?;
        let mut rest = Slots { index, value };
        for j in 0..self.line_length {
            starts[j] = S::at(entries - rest.value.len());
            slots
                .iter_mut()
                .zip(&counts)
                .for_each(|(slots, counts)| slots.push(rest.take(counts[j] as usize)));
        }
        starts[self.line_length] = S::at(entries);
        parallel::for_each_to_the_end(slots.iter_mut().enumerate(), 4.0 * entries as f64, |(part, slots)| {
            for which in lines(part) {
                let slots = &mut slots[..];
                self.line(which).for_each(move |j, a| slots[j].put(which, a));
            }
        });
        Ok(())
    }
}

/// The unwritten part of a line's storage.
struct Slots<'a, I> {
    index: &'a mut [I],
    value: &'a mut [f64],
}

impl<I: Position> Slots<'_, I> {
    fn take(&mut self, count: usize) -> Self {
        let index = self.index.split_off_mut(..count).unwrap_or_default();
        let value = self.value.split_off_mut(..count).unwrap_or_default();
        Self { index, value }
    }

    #[inline]
    fn put(&mut self, position: usize, entry: f64) {
        if let (Some(index), Some(value)) =
            (self.index.split_off_first_mut(), self.value.split_off_first_mut())
        {
            *index = I::at(position);
            *value = entry;
        }
    }
}

fn accumulate(counts: &mut [usize]) {
    for i in 1..counts.len() {
        counts[i] += counts[i - 1];
    }
}

/// The mean of `measure` over a few well-spread lines.
fn sampled_mean(lines: &dyn Lines, measure: impl Fn(Line<'_>) -> usize) -> Result<f64> {
    const SAMPLES: usize = 64;
    let count = lines.count();
    let mut buffer = LineBuffer::default();
    let mut total = 0;
    for sample in 0..SAMPLES {
        let which = ((sample as f64 * std::f64::consts::FRAC_1_SQRT_2).fract() * count as f64) as usize;
        total += measure(lines.line(which, &mut buffer)?);
    }
    Ok(total as f64 / SAMPLES as f64)
}
