//! Decides how a converted file refers to each camera's photograph, depth image and mask.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use super::target::Target;
use crate::error::Result;
use crate::formats::cameras::transforms::{DEPTH_KEY, IMAGE_KEY, MASK_KEY, RANGE_KEY};
use crate::formats::cameras::{Beside, OtherKeys, Outgoing};
use crate::formats::paths::RealPaths;
use crate::formats::photos::{Exif, Photos};
use crate::formats::{files, images};
use crate::framing::CameraSpec;
use crate::warnings::Warnings;

/// For the cameras of one source.
pub struct Paths<'a> {
    target: Target,
    /// The file that is written.
    output: &'a Path,
    beside: &'a Beside,
    real: RealPaths,
    /// Where the photographs are, if any is at hand.
    root: Option<PathBuf>,
    pub photos: Option<Photos>,
}

impl<'a> Paths<'a> {
    pub fn new(target: Target, output: &'a Path, beside: &'a Beside, specs: &[&CameraSpec]) -> Self {
        let found = |place: &PathBuf| {
            let photos = Photos::find(place, Exif::Ignored, specs.iter().copied());
            let has_any = photos.paths().next().is_some();
            has_any.then(|| (place.clone(), photos))
        };
        let (root, photos) = beside.photographs.iter().filter(|place| place.is_dir()).find_map(found).unzip();
        Self { target, output, beside, real: RealPaths::default(), root, photos }
    }

    /// The camera at `place` among those of the source, with its files.
    pub fn outgoing(&mut self, place: usize, spec: &CameraSpec, warnings: &mut Warnings) -> Result<Outgoing> {
        let mut camera = Outgoing::new(spec, spec.pose(None)?);
        camera.files.extend(self.photograph(place, spec, warnings)?.map(|path| (IMAGE_KEY, path)));
        if let Some(companions) = &spec.companions {
            // Other formats only suggest where such files are, but a `transforms.json` lists them.
            let is_listed = self.beside.other_keys.is_some();
            for (key, path) in
                [(DEPTH_KEY, &companions.depth), (MASK_KEY, &companions.mask), (RANGE_KEY, &companions.range)]
            {
                if let Some(path) = path.as_ref().filter(|path| is_listed || path.is_file()) {
                    camera.files.push((key, self.real.relative(path, self.output)?));
                }
            }
            if camera.file(DEPTH_KEY).or(camera.file(RANGE_KEY)).is_some() {
                camera.depth_scale = Some(companions.depth_scale);
                camera.float_scale = Some(companions.float_scale).filter(|&scale| scale != 1.0);
            }
        }
        if let Some(other) = &self.beside.other_keys
            && let Some(keys) = other.frames.get(&spec.index)
        {
            camera.other_keys = rebased(keys, other, self.output, &mut self.real)?;
        }
        Ok(camera)
    }

    fn photograph(
        &mut self,
        place: usize,
        spec: &CameraSpec,
        warnings: &mut Warnings,
    ) -> Result<Option<String>> {
        let written = spec.image.as_ref().map(|image| image.to_string_lossy().into_owned());
        let found = self.photos.as_ref().and_then(|photos| photos.path(place).ok()).map(Path::to_owned);
        let own_size = found.as_ref().and_then(|path| Some((path, images::read_header(path).ok()?.0)));
        if let Some((path, size)) =
            own_size.filter(|&(_, size)| size != spec.size && self.target != Target::Tum)
        {
            let sizes = format!("is {size}, but its camera is written at {}", spec.size);
            warnings.add("photographs of another size", || format!("{} {sizes}", path.display()));
        }
        // These name an image from a folder that their user gives.
        if self.target.is_colmap() || self.target == Target::Opencv {
            let Some(path) = found.or(spec.image.clone()) else { return Ok(None) };
            let name = from_name_on(&path.to_string_lossy(), &spec.name).or(written);
            return Ok(name.or(Some(path.file_name().unwrap_or_default().to_string_lossy().into())));
        }
        let expected = self.root.as_ref().zip(written.as_ref()).map(|(root, written)| root.join(written));
        let photograph = found.or(expected).map(|path| self.real.relative(&path, self.output)).transpose()?;
        Ok(photograph.or(written).or((self.target == Target::Nerfstudio).then(|| spec.name.clone())))
    }
}

/// A copy of keys from `source`, in which each path leads from `output` to the same file.
pub fn rebased(
    keys: &Map<String, Value>,
    source: &OtherKeys,
    output: &Path,
    real: &mut RealPaths,
) -> Result<Map<String, Value>> {
    let mut keys = keys.clone();
    for (_, value) in keys.iter_mut().filter(|(key, _)| key.ends_with("path")) {
        if let Some(path) = value.as_str().filter(|path| Path::new(path).is_relative()) {
            *value = real.relative(&source.folder.join(path), output)?.into();
        }
    }
    Ok(keys)
}

/// The camera's name with the image's extension, if the path ends so.
fn from_name_on(path: &str, name: &str) -> Option<String> {
    let stem = files::without_extension(path);
    Path::new(stem).ends_with(name).then(|| format!("{name}{}", &path[stem.len()..]))
}
