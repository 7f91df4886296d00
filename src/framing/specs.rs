//! Defines a list of cameras that need not be held in memory. Those of an orbit or a trajectory are made on demand.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::aim::{Aim, Orbit};
use super::selection::Selection;
use super::settings::NamedPoses;
use super::sourced::Sourced;
use super::spec::{CameraSpec, Placement, numbered_name};
use crate::camera::Pose;
use crate::error::Result;

/// At least one camera. A camera's *place* is its position in this list.
pub enum Specs {
    Listed(Vec<CameraSpec>),
    Series(Box<Series>, Chosen),
}

/// Which poses of a series are in the list.
pub enum Chosen {
    /// Every nth, from the first.
    Every(usize),
    Indices(Vec<usize>),
}

/// One lens at many poses.
pub struct Series {
    pub lens: Sourced,
    pub poses: Poses,
}

pub enum Poses {
    Orbit(Aim, Orbit),
    /// With the function that reads each pose as the caller has asked.
    Trajectory(NamedPoses, Box<dyn Fn(Pose) -> Pose + Send + Sync>),
}

impl Series {
    /// The number of poses, counting those that were lost.
    pub fn len(&self) -> usize {
        match &self.poses {
            Poses::Orbit(_, orbit) => orbit.count,
            Poses::Trajectory(poses, ..) => poses.len(),
        }
    }

    /// Keeps the poses that `only` and `every` choose. This takes no longer for an orbit of more poses.
    pub fn choose(self, only: &[String], every: Option<usize>) -> Result<Specs> {
        let candidates: Vec<usize> = match &self.poses {
            Poses::Orbit(..) if only.is_empty() => {
                return Ok(Specs::Series(self.into(), Chosen::Every(every.unwrap_or(1))));
            }
            // The first is offered too, because the message for an unknown name quotes it.
            Poses::Orbit(..) => {
                let numbers = only.iter().filter_map(|name| name.parse().ok()).chain([0]);
                BTreeSet::from_iter(numbers).into_iter().filter(|&index| index < self.len()).collect()
            }
            Poses::Trajectory(poses, _) => {
                (0..poses.len()).filter(|&index| poses[index].1.is_some()).collect()
            }
        };
        let mut selection = Selection::new(only, every);
        let chosen =
            candidates.into_iter().filter(|&index| selection.takes(&self.name(index), None)).collect();
        selection.check()?;
        Ok(Specs::Series(self.into(), Chosen::Indices(chosen)))
    }

    fn name(&self, index: usize) -> Cow<'_, str> {
        match &self.poses {
            Poses::Trajectory(poses, ..) if let Some(name) = &poses[index].0 => name.into(),
            _ => numbered_name(index).into(),
        }
    }

    fn spec(&self, index: usize) -> CameraSpec {
        let placement = match &self.poses {
            Poses::Orbit(aim, orbit) => Placement::Orbit(*aim, *orbit, index),
            Poses::Trajectory(poses, reread) => {
                Placement::Fixed(reread(poses[index].1.expect("lost poses are never chosen")))
            }
        };
        let name = self.name(index).into_owned();
        CameraSpec { index, name, image: None, companions: None, ..self.lens.placed(placement) }
    }
}

impl Specs {
    pub fn len(&self) -> usize {
        match self {
            Self::Listed(specs) => specs.len(),
            Self::Series(series, Chosen::Every(step)) => series.len().div_ceil(*step),
            Self::Series(_, Chosen::Indices(indices)) => indices.len(),
        }
    }

    pub fn get(&self, place: usize) -> Cow<'_, CameraSpec> {
        match self {
            Self::Listed(specs) => Cow::Borrowed(&specs[place]),
            Self::Series(series, Chosen::Every(step)) => Cow::Owned(series.spec(place * step)),
            Self::Series(series, Chosen::Indices(indices)) => Cow::Owned(series.spec(indices[place])),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Cow<'_, CameraSpec>> + Clone {
        (0..self.len()).map(|place| self.get(place))
    }

    /// Cameras that between them have every lens and size in the list.
    pub fn lenses(&self) -> &[CameraSpec] {
        match self {
            Self::Listed(specs) => specs,
            Self::Series(series, _) => std::slice::from_ref(&series.lens.spec),
        }
    }

    /// Whether the cameras are known to have different names, without looking at each.
    pub fn are_numbered(&self) -> bool {
        matches!(self, Self::Series(series, _) if matches!(series.poses, Poses::Orbit(..)))
    }

    pub fn into_vec(self) -> Vec<CameraSpec> {
        match self {
            Self::Listed(specs) => specs,
            Self::Series(..) => self.iter().map(Cow::into_owned).collect(),
        }
    }
}
