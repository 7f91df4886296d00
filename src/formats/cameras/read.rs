//! Detects the format of a camera file or folder from its contents, and calls that format's reader.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::table::{self, FORMATS, Format, InFolder, Listed, Reader};
use super::{CameraFile, Notes, calibration, colmap, tree};
use crate::error::{Result, failed};
use crate::explain::{self, Hints};
use crate::formats::files::MAX_CAMERA_BYTES;
use crate::formats::{files, foreign, text};
use crate::framing::{Calibration, Focus, PoseRule, Record};

/// A NeRF folder's files. The first two serve as the folder's cameras.
const TRANSFORMS: [&str; 4] =
    ["transforms.json", "transforms_train.json", "transforms_val.json", "transforms_test.json"];

pub fn read(path: &Path) -> Result<CameraFile> {
    if let Some(cameras) = colmap::cameras_file(path) {
        return read_colmap(&cameras, files::read(&cameras, MAX_CAMERA_BYTES)?);
    }
    if !path.is_dir() {
        return parse(path, files::read(path, MAX_CAMERA_BYTES)?);
    }
    match &files_of_folder(path)[..] {
        [] => Err(failed!("the folder holds no COLMAP model, no transforms.json and no other cameras")
            .in_file(path)),
        [only] => with_other_splits(read(only)?, path),
        several => read_each(path, several),
    }
}

/// Reads `bytes` as if they were the file at `path`.
pub fn parse(path: &Path, bytes: Vec<u8>) -> Result<CameraFile> {
    if colmap::looks_like_cameras(&bytes) {
        return read_colmap(path, bytes);
    }
    let mut notes = Notes::new(path);
    let (format, listed) = read_content(bytes, &mut notes)?;
    CameraFile::new(format, listed, notes)
}

fn read_colmap(path: &Path, bytes: Vec<u8>) -> Result<CameraFile> {
    let mut notes = Notes::new(path);
    CameraFile::new(table::COLMAP, colmap::read(bytes, &mut notes)?, notes)
}

fn read_content(bytes: Vec<u8>, notes: &mut Notes) -> Result<(Format, Listed)> {
    let path = notes.path().to_owned();
    let named = |format, listed: Result<Listed>| Ok((format, listed.map_err(|error| error.in_file(&path))?));
    for (format, reader, _) in FORMATS {
        if let Reader::Bytes(recognises, read) = reader
            && recognises(&path, &bytes)
        {
            return named(format, read(&bytes, notes));
        }
    }
    let head = bytes[..bytes.len().min(4096)].to_vec();
    let source = text::decode(bytes);
    for (format, reader, _) in FORMATS {
        if let Reader::Text(recognises, read) = reader
            && recognises(&source)
        {
            return named(format, read(&source, notes));
        }
    }
    for (format, reader, _) in FORMATS {
        if let Reader::List(key, read) = reader
            && let Some((root, items)) = tree::split_list(&source, key)
        {
            return named(format, read(&root, &mut items.into_iter().map(tree::parse_item), notes));
        }
    }
    let documents = tree::parse(&source);
    for (format, reader, _) in FORMATS {
        match (reader, documents.as_deref()) {
            (Reader::Tree(recognises, read), Ok([root])) if recognises(root) => {
                return named(format, read(root, notes));
            }
            (Reader::List(key, read), Ok([root])) if let Some(items) = root[key].as_array() => {
                return named(format, read(root, &mut items.iter().cloned().map(Ok), notes));
            }
            _ => {}
        }
    }

    if let Some(refusal) = foreign::refusal(&path, &head) {
        return Err(refusal);
    }
    let is_keyed = documents.as_ref().is_ok_and(|documents| documents.iter().any(Value::is_object));
    let mut search = |documents: &[Value]| {
        calibration::read(documents, notes).map(|(name, listed)| (Format { name, ..table::OPENCV }, listed))
    };
    let error = match documents.and_then(|documents| search(&documents)) {
        Ok(found) => return Ok(found),
        Err(error) => error,
    };
    // A broken calibration has a K in it too, but to read that alone would drop its distortion.
    let is_bare = !is_keyed && !source.contains(['{', '<']) && source.matches(':').count() < 2;
    let is_ini =
        !is_keyed && source.lines().filter(|line| line.contains('=') && !line.contains("dtype=")).count() > 1;
    if let Some(found) = (is_bare && !is_ini).then(|| printed_matrix(&source)).flatten() {
        return Ok(found);
    }
    match is_ini.then(|| calibration::ini::sections(&source)).flatten() {
        _ if head.contains(&0) && source.contains('\0') => {
            Err(failed!("this is binary data, but not COLMAP's"))
        }
        Some(root) => search(&[root]),
        None => Err(error),
    }
    .map_err(|error| error.in_file(&path))
}

/// A K or a K[R|t], as `explain` reads it.
fn printed_matrix(source: &str) -> Option<(Format, Listed)> {
    let explanation = explain::explain(source, Hints::default()).ok()?;
    let vision = explanation.vision.as_ref()?;
    let focus = match vision.image_plane(None) {
        Some(image_plane) => Focus::ImagePlane(image_plane),
        None => Focus::Intrinsics(vision.k, 0.0),
    };
    let record =
        Record::new(Calibration { focus, size: None, distortion: None, rectified: None }, explanation.pose());
    let rule = PoseRule { eye_from_camera: vision.axes.to_opengl(), ..table::MATRIX.rule };
    Some((Format { rule, ..table::MATRIX }, vec![Some(record)]))
}

/// Of any folder but COLMAP's. There may be none.
fn files_of_folder(folder: &Path) -> Vec<PathBuf> {
    let found = |in_folder| match in_folder {
        InFolder::Nothing => Vec::new(),
        InFolder::File(name) => Vec::from_iter(files::plain_or_packed(&folder.join(name))),
        InFolder::Each(extension, mark) => one_for_each_camera(folder, extension, mark),
    };
    let ways = TRANSFORMS[..2]
        .iter()
        .copied()
        .map(InFolder::File)
        .chain(FORMATS.map(|(.., in_folder)| in_folder))
        .chain([InFolder::File("sensor.yaml")]);
    ways.map(found).find(|paths| !paths.is_empty()).unwrap_or_default()
}

/// Those named like the first that has the mark count too, so that a damaged one is told and not passed over.
fn one_for_each_camera(folder: &Path, extension: &str, mark: &str) -> Vec<PathBuf> {
    let mut paths = files::list(folder).unwrap_or_default();
    paths.retain(|path| files::content_extension(path) == extension && !files::stem(path).starts_with('.'));
    paths.sort_by_cached_key(|path| files::natural_order(&files::stem(path)));
    let has_mark = |path: &PathBuf| text::decode_head(&files::head(path)).contains(mark);
    let pattern = |path: &PathBuf| files::stem(path).replace(|c: char| c.is_ascii_digit(), "");
    let Some(usual) = paths.iter().find(|path| has_mark(path)).map(pattern) else { return Vec::new() };
    paths.retain(|path| pattern(path) == usual || has_mark(path));
    paths
}

fn read_each(folder: &Path, paths: &[PathBuf]) -> Result<CameraFile> {
    let (mut format, mut listed, mut notes) = (table::OPENCV, Listed::new(), Notes::new(folder));
    for path in paths {
        let mut own = Notes::new(path);
        let (own_format, records) = read_content(files::read(path, MAX_CAMERA_BYTES)?, &mut own)?;
        format = own_format;
        listed.extend(records);
        notes.append(own);
    }
    // A photograph that was not aligned has a lens and no pose.
    if listed.iter().flatten().any(|record| record.pose.is_some()) {
        for record in &mut listed {
            record.take_if(|record| record.pose.is_none());
        }
    }
    // Where only some photographs are at hand, and agree, they speak for the rest.
    let mut sizes = listed.iter().flatten().filter_map(|record| record.calibration.size);
    let shared = sizes.next().filter(|&first| sizes.all(|size| size == first));
    for record in listed.iter_mut().flatten() {
        record.calibration.size = record.calibration.size.or(shared);
    }
    notes.beside.photographs = vec![folder.into()];
    CameraFile::new(format, listed, notes)
}

/// A NeRF folder's other files, and what they name, are inputs too.
fn with_other_splits(mut file: CameraFile, folder: &Path) -> Result<CameraFile> {
    let splits = TRANSFORMS.iter().filter_map(|name| files::plain_or_packed(&folder.join(name)));
    for other in splits.filter(|other| other != file.notes.path()).collect::<Vec<_>>() {
        if let Ok(unused) = read(&other) {
            file.notes.inputs.append(unused.notes.inputs);
        }
        file.notes.inputs.own.push(other);
        file.notes.beside.has_other_splits = true;
    }
    Ok(file)
}

pub fn is_camera_folder(path: &Path) -> bool {
    path.is_dir() && (colmap::cameras_file(path).is_some() || !files_of_folder(path).is_empty())
}

/// Those that a model brings with it. There may be none, and one that is damaged does not spoil the model.
pub fn of_model(path: &Path, warnings: &mut crate::warnings::Warnings) -> Option<CameraFile> {
    use crate::formats::model::gltf::cameras;
    let bytes =
        cameras::recognises(path, &files::head(path)).then(|| files::read(path, MAX_CAMERA_BYTES).ok())??;
    let records =
        cameras::read(&bytes).map_err(|error| warnings.tell(error.in_file(path).to_string())).ok()?;
    CameraFile::new(table::GLTF, records.into_iter().map(Some).collect(), Notes::new(path)).ok()
}

/// Whether this is a glTF with cameras and no mesh.
pub fn is_gltf_of_cameras(path: &Path) -> bool {
    use crate::formats::model::gltf::cameras;
    cameras::recognises(path, &files::head(path))
        && files::read(path, MAX_CAMERA_BYTES).is_ok_and(|bytes| cameras::are_alone(&bytes))
}

/// Tells a camera file from a model, by its start.
pub fn is_camera_file(path: &Path) -> bool {
    const KEYS: [&str; 13] = [
        "opencv_storage",
        "%YAML",
        "camera_matrix",
        "distortion_model",
        "intrinsic",
        "\"frames\"",
        "camera_angle_x",
        "\"fl_x\"",
        "x_fov",
        "\"img_name\"",
        "\"cam_K\"",
        "\"render_width\"",
        "Camera.fx",
    ];
    let head = files::head(path);
    let start = text::decode_head(&head);
    let has_any = |words: &[&str]| words.iter().any(|word| start.contains(word));
    let is_told = |&(format, reader, _): &(Format, Reader, InFolder)| match reader {
        Reader::Bytes(recognises, _) => format.name != table::GLTF.name && recognises(path, &head),
        Reader::Text(recognises, _) => recognises(&start),
        Reader::Tree(..) | Reader::List(..) => false,
    };
    path.is_dir()
        || colmap::cameras_file(path).is_some()
        || colmap::looks_like_cameras(&head)
        || has_any(&KEYS)
        || FORMATS.iter().any(is_told)
        || (matches!(
            files::content_extension(path).as_str(),
            "yml" | "yaml" | "xml" | "json" | "ini" | "conf"
        ) && !has_any(&["\"asset\"", "\"accessors\""]))
}
