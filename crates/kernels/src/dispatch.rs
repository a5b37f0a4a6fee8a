//! Routes a request for a product to the kernel for its model, precision and instruction set.

use crate::exact::Scene;
use crate::exact::plane::Plane;
use crate::exact::plane::beam::Beam;
use crate::gram::Gram;
use crate::interleaved::INTERLEAVED_SLICES;
use crate::model::footprint::Footprint;
use crate::model::{Model, with_footprint};
use crate::product::{Counting, Entries, Product};
use crate::simd::{Element, Job, Lanes, Simd};
use crate::{back, counts, forward, volume};
use backray_core::operator::{Banded, Direction, Update, each_slice};
use backray_core::{Buffers, Result};
use std::sync::Arc;

/// Fewer slices than this are quicker one by one than interleaved, where most of the lanes would be empty.
const MIN_INTERLEAVED_SLICES: usize = 6;

/// The entry point to the SIMD kernels: a choice of instruction set, and their work space. A clone shares the work
/// space.
#[derive(Clone)]
pub struct Kernels {
    /// The instruction set that the products use.
    pub simd: Simd,
    single: Arc<Work<f32>>,
    double: Arc<Work<f64>>,
}

#[derive(Default)]
struct Work<T> {
    forward: forward::Work<T>,
    back: back::Work<T>,
    volume: volume::Work<T>,
}

impl Kernels {
    /// Kernels that have no work space yet.
    pub fn new(simd: Simd) -> Self {
        Self { simd, single: Arc::default(), double: Arc::default() }
    }

    /// Projects or backprojects the input of `buffers`, as `product` says, and overwrites the output.
    pub fn multiply(&self, scene: Scene<'_>, product: Product, buffers: Buffers<'_>) -> Result<()> {
        self.call(scene, product, Action::Multiply, buffers).map(drop)
    }

    /// Backprojects the input, and hands each piece of the result to the update's rule, as `Operator::update` does. In
    /// a volume z must run fastest.
    pub fn update(
        &self,
        scene: Scene<'_>,
        product: Product,
        update: Update<'_>,
        buffers: Buffers<'_>,
    ) -> Result<()> {
        self.call(scene, product, Action::Update(update), buffers).map(drop)
    }

    /// Whether the kernels can do this product on a volume in which z runs fastest ([`Product::is_z_first`]), in both
    /// precisions.
    pub fn takes_z_first(&self, scene: Scene<'_>, product: Product) -> Result<bool> {
        Ok(self.call(scene, product, Action::AskForZFirst, Buffers::F32(&[], &mut []))?
            && self.call(scene, product, Action::AskForZFirst, Buffers::F64(&[], &mut []))?)
    }

    /// Adds the number of nonzeros in each column of the matrix to `counts`. In 3D this is only for the model `joseph`,
    /// and counts only the upright views (see [`Volume::is_upright`](crate::exact::volume::Volume::is_upright)).
    pub fn add_counts(&self, scene: Scene<'_>, request: Counting<'_>, counts: &mut [f64]) -> Result<()> {
        f64::dispatch(self.simd, Count { scene, request, counts })
    }

    /// The Gram matrix RRᵀ, where R holds the matrix's rows for one 2D view.
    pub fn gram(&self, plane: &Plane, beam: &Beam, model: Model) -> Result<Banded> {
        f64::dispatch(self.simd, Gram { plane, beam, model })
    }

    fn call(
        &self,
        scene: Scene<'_>,
        product: Product,
        action: Action<'_>,
        buffers: Buffers<'_>,
    ) -> Result<bool> {
        match buffers {
            Buffers::F32(input, output) => {
                f32::dispatch(self.simd, Call { scene, product, action, work: &self.single, input, output })
            }
            Buffers::F64(input, output) => {
                f64::dispatch(self.simd, Call { scene, product, action, work: &self.double, input, output })
            }
        }
    }
}

struct Count<'a> {
    scene: Scene<'a>,
    request: Counting<'a>,
    counts: &'a mut [f64],
}

impl Job<f64> for Count<'_> {
    type Output = Result<()>;

    fn run<V: Lanes<Element = f64>>(self) -> Result<()> {
        let Self { request, counts, .. } = self;
        match self.scene {
            Scene::Plane(plane) => counts::in_plane::add_counts::<V>(plane, request, counts),
            Scene::Volume(geometry, volume) => {
                counts::upright::add_counts::<V>(geometry, volume, request, counts)
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Action<'a> {
    Multiply,
    Update(Update<'a>),
    AskForZFirst,
}

struct Call<'a, T> {
    scene: Scene<'a>,
    product: Product,
    action: Action<'a>,
    work: &'a Work<T>,
    input: &'a [T],
    output: &'a mut [T],
}

impl<T: Element> Job<T> for Call<'_, T> {
    /// Whether the task can be done.
    type Output = Result<bool>;

    fn run<V: Lanes<Element = T>>(self) -> Result<bool> {
        let Self { product, work, input, .. } = self;
        let (geometry, volume) = match self.scene {
            Scene::Volume(geometry, volume) => (geometry, volume),
            Scene::Plane(plane) => return with_footprint!(product.model, M => self.in_plane::<V, M>(plane)),
        };
        let context = volume::Context { geometry, volume, product, work: &work.volume };
        match self.action {
            Action::Multiply => each_slice(product.slices, input, self.output)
                .try_for_each(|(input, output)| volume::multiply::<V>(context, input, output))
                .map(|()| true),
            Action::Update(update) => volume::update::<V>(context, update, input, self.output).map(|()| true),
            Action::AskForZFirst => volume::runs_along_z::<V>(context),
        }
    }
}

impl<T: Element> Call<'_, T> {
    fn in_plane<V: Lanes<Element = T>, M: Footprint>(self, plane: &Plane) -> Result<bool> {
        match self.action {
            Action::Multiply => self.multiply_slices::<V, M>(plane)?,
            Action::Update(update) => {
                back::update::<V, M>(plane, &self.work.back, update, self.input, self.output)?
            }
            Action::AskForZFirst => return Ok(false),
        }
        Ok(true)
    }

    fn multiply_slices<V: Lanes<Element = T>, M: Footprint>(self, plane: &Plane) -> Result<()> {
        let Product { direction, slices, entries, .. } = self.product;
        let is_squared = entries == Entries::Squared;
        let per_input = self.input.len() / slices;
        let per_output = self.output.len() / slices;
        let may_interleave =
            !is_squared && slices >= MIN_INTERLEAVED_SLICES && back::suits_interleaving(plane);
        let mut done = 0;
        while done < slices {
            let count = if may_interleave && slices - done >= MIN_INTERLEAVED_SLICES {
                INTERLEAVED_SLICES.min(slices - done)
            } else {
                1
            };
            let input = &self.input[done * per_input..][..count * per_input];
            let output = &mut self.output[done * per_output..][..count * per_output];
            match direction {
                Direction::Forward => {
                    forward::forward::<V, M>(plane, &self.work.forward, count, is_squared, input, output)?
                }
                Direction::Back => back::back::<V, M>(plane, &self.work.back, count, input, output)?,
            }
            done += count;
        }
        Ok(())
    }
}
