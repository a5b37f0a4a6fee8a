//! The pair (A, Aᵀ) of a pair (A, B).

use super::combination::Combination;
use super::formula::{Form, Formula, Matrix, Shortcuts, Target, Wanted};
use crate::operator::axis::Direction;
use crate::operator::capability::{Blocks, EntrySigns, FusedUpdate, Properties, VoxelOrder};
use crate::operator::forwarded::{Forwarded, Held};
use crate::operator::interface::{Operator, Pairing, Part};
use crate::operator::lines_of::LinesOf;
use crate::operator::update::Update;
use crate::operator::walk::multiply_magnitudes;
use crate::{Buffers, Result, either_precision};

pub struct Matched<'a> {
    part: [Part<'a>; 1],
    forwarded: Forwarded<'a>,
}

impl<'a> Matched<'a> {
    pub fn new(part: Part<'a>) -> Self {
        Self { forwarded: Forwarded::new(Held::Shared(part.clone())), part: [part] }
    }

    /// Whether |Aᵀ| is Aᵀ.
    fn is_non_negative(&self) -> bool {
        self.forwarded.properties.signs == EntrySigns::NonNegative
    }
}

impl Formula for Matched<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.part
    }

    fn shape(&self) -> (usize, usize) {
        self.part[0].shape()
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        let part = &*self.part[0];
        let of_a = |form| Matrix { of: Direction::Forward, form, ..matrix };
        let matrix = match (matrix.way(), matrix.form) {
            (Direction::Back, Form::Magnitudes) if part.pairing() == Pairing::Matched => matrix,
            (Direction::Back, Form::Magnitudes) if !self.is_non_negative() => {
                return multiply_magnitudes(&LinesOf::columns(part), buffers);
            }
            (Direction::Back, _) => of_a(Form::Transposed),
            (Direction::Forward, Form::Magnitudes) => of_a(Form::Magnitudes),
            (Direction::Forward, _) => of_a(Form::Plain),
        };
        either_precision!(buffers, |input, output| matrix.apply(part, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        Wanted { direction: Direction::Forward, ..wanted }
            .append(&*self.part[0], 1.0, 0, target)
            .map(|()| true)
    }

    fn properties(&self, inherited: Properties) -> Properties {
        let Properties { negligible, updates_in_place, .. } = self.forwarded.properties;
        Properties { negligible, updates_in_place, ..inherited }
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts {
            norms: Some(&self.forwarded),
            blocks: Some(self),
            gram: Some(&self.forwarded),
            update: Some(self),
            layout: Some(&self.forwarded),
        }
    }

    /// The part's transpose has B for its forward matrix, and not Aᵀ.
    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b,
    {
        Ok(None)
    }

    fn is_matched(&self) -> bool {
        true
    }
}

impl Blocks for Matched<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        let order = match order {
            VoxelOrder::Usual => order,
            VoxelOrder::ZFirst(_) => VoxelOrder::ZFirst(Some(Direction::Forward)),
        };
        let block = self.part[0].block(rows, order)?.filter(|block| block.has_transpose(Direction::Forward));
        Ok(block.map(|block| Box::new(Combination::of(Matched::new(block.into()))) as _))
    }
}

impl FusedUpdate for Matched<'_> {
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        self.part[0].update(Update { matrix: Direction::Forward, ..update }, buffers)
    }
}
