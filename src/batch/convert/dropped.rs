//! Lists the data that a conversion drops, other than what moves a pixel.

use std::collections::{BTreeSet, HashMap};

use super::nerfstudio;
use super::source::Source;
use super::target::Target;
use crate::formats::cameras::poses::tum;
use crate::formats::cameras::transforms::{DEPTH_KEY, MASK_KEY, RANGE_KEY};
use crate::formats::cameras::{Outgoing, colmap};
use crate::framing::Planes;

/// The words for what the cameras have and the target cannot hold.
pub fn of_cameras(cameras: &[Outgoing], target: Target) -> impl Iterator<Item = &'static str> {
    let any = |holds: &dyn Fn(&Outgoing) -> bool| cameras.iter().any(holds);
    let loses_files = |key| match target {
        Target::Nerfstudio => nerfstudio::partial_keys(cameras).contains(&key),
        _ => any(&|camera| camera.file(key).is_some()),
    };
    let loses_names = match target {
        Target::Tum => !tum::keeps_names(cameras),
        Target::Colmap => any(&|camera| colmap::image_name(camera).contains(' ')),
        _ => false,
    };
    let has_no_planes = target.is_colmap() || matches!(target, Target::Opencv | Target::Tum);
    let all = [
        ("lens", target == Target::Tum),
        ("names", loses_names),
        ("depth", loses_files(DEPTH_KEY) || loses_files(RANGE_KEY)),
        ("masks", loses_files(MASK_KEY)),
        (
            "planes",
            any(&|camera| {
                camera.planes.oblique.is_some() || (has_no_planes && camera.planes != Planes::default())
            }),
        ),
        ("sizes", target == Target::Blender && any(&|camera| camera.size != cameras[0].size)),
    ];
    all.into_iter().filter_map(|(word, is_lost)| is_lost.then_some(word))
}

/// Returns the words for what is lost of the sources' `transforms.json` files, and the names of the other keys that
/// are left out. `keeps_top` says whether the keys of their top level are carried over.
pub fn of_other_keys(
    sources: &[Source],
    target: Target,
    keeps_top: bool,
) -> (Vec<&'static str>, BTreeSet<String>) {
    let (mut lost, mut omitted) = (BTreeSet::new(), BTreeSet::new());
    for Source { beside, .. } in sources {
        lost.extend(beside.has_other_splits.then_some("splits"));
        let Some(other) = &beside.other_keys else { continue };
        for key in other.top.keys().filter(|_| !keeps_top) {
            match ["applied_transform", "applied_scale"].into_iter().find(|known| known == key) {
                Some(known) => lost.insert(known),
                None => omitted.insert(key.clone()),
            };
        }
        if target != Target::Nerfstudio {
            lost.extend((!other.splits.is_empty()).then_some("splits"));
            omitted.extend(other.frames.values().flat_map(|keys| keys.keys()).cloned());
        }
    }
    (lost.into_iter().collect(), omitted)
}

/// Two different names that COLMAP would read as one from its text files, where a name ends at its first space.
pub fn colliding_names(cameras: &[Outgoing]) -> Option<(String, String)> {
    let mut by_first_word = HashMap::new();
    cameras.iter().map(colmap::image_name).find_map(|name| {
        let earlier = by_first_word.insert(name.split(' ').next()?.to_owned(), name.clone())?;
        (earlier != name).then_some((earlier, name))
    })
}
