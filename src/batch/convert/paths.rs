//! How a converted file names each camera's photograph, depth and mask.

use std::path::{Path, PathBuf};

use super::target::Target;
use crate::batch::real_paths::{RealPaths, relative};
use crate::formats::photos::{Exif, Photos};
use crate::formats::{files, images};
use crate::framing::CameraSpec;
use crate::warnings::Warnings;

pub struct Paths {
    target: Target,
    real: RealPaths,
    /// Of the file that is written.
    folder: PathBuf,
    /// Where the photographs are, if any is at hand.
    root: Option<PathBuf>,
    pub photos: Option<Photos>,
}

impl Paths {
    /// `places` are the folders that the photographs may be in.
    pub fn new(target: Target, output: &Path, places: &[PathBuf], specs: &[CameraSpec]) -> Self {
        let found = |place: &PathBuf| {
            let photos = Photos::find(place, Exif::Ignored, specs);
            let has_any = photos.paths().next().is_some();
            has_any.then(|| (place.clone(), photos))
        };
        let (root, photos) = places.iter().filter(|place| place.is_dir()).find_map(found).unzip();
        let mut real = RealPaths::default();
        Self { target, folder: real.folder(files::folder_of(output)), real, root, photos }
    }

    pub fn of(
        &mut self,
        place: usize,
        spec: &CameraSpec,
        warnings: &mut Warnings,
    ) -> Vec<(&'static str, String)> {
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
            let Some(path) = found.or(spec.image.clone()) else { return Vec::new() };
            let name = from_name_on(&path.to_string_lossy(), &spec.name).or(written);
            return vec![(
                "file_path",
                name.unwrap_or(path.file_name().unwrap_or_default().to_string_lossy().into()),
            )];
        }
        let expected = self.root.as_ref().zip(written.as_ref()).map(|(root, written)| root.join(written));
        let mut relative = |path: PathBuf| relative(&self.real.in_real_folder(&path), &self.folder, warnings);
        let photograph = found.or(expected).map(&mut relative).or(written);
        let needs_one = self.target == Target::Nerfstudio;
        let mut files = Vec::from_iter(
            photograph.or(needs_one.then(|| spec.name.clone())).map(|path| ("file_path", path)),
        );
        if let Some(companions) = spec.companions.as_ref().filter(|_| needs_one) {
            for (key, path) in [("depth_file_path", &companions.depth), ("mask_path", &companions.mask)] {
                files.extend(path.clone().filter(|path| path.is_file()).map(|path| (key, relative(path))));
            }
        }
        files
    }
}

/// The camera's name with the image's extension, if the path ends so.
fn from_name_on(path: &str, name: &str) -> Option<String> {
    let stem = files::without_extension(path);
    Path::new(stem).ends_with(name).then(|| format!("{name}{}", &path[stem.len()..]))
}
