//! Recognises formats that we do not read, and suggests how to convert each.

use std::path::Path;

use super::{files, text};
use crate::error::{Error, failed};

/// What tells a format, within the first 4 KiB.
enum Mark {
    Begins(&'static [u8]),
    Holds(&'static str),
    /// For a format with no signature. Content is asked first.
    Extension(&'static str),
}

use Mark::{Begins, Extension, Holds};

const BY_BLENDER: &str = "import it into Blender, and export glTF";
const BY_ASSIMP: &str = "convert it with `assimp export FILE model.glb`, or with Blender";
const BY_CLOUDCOMPARE: &str = "open it in CloudCompare, and save it as PLY";
const BY_FREECAD: &str = "open it in FreeCAD, and export STL or glTF";
const BY_UNPACKING: &str = "unpack it first; only gzip is read as it is";
const BY_EXPORT: &str = "export the cameras from it in COLMAP's format";
const BY_SAVING_TEXT: &str = "save its numbers as text: x y z for points, or a pose or a K by rows";

#[rustfmt::skip]
const KNOWN: &[(&str, &[Mark], &str)] = &[
    ("HTML, a web page", &[Holds("<html"), Holds("<!DOCTYPE html"), Holds("<!doctype html")], "download the raw file"),
    ("an image", &[Begins(b"\x89PNG"), Begins(b"\xff\xd8\xff")], "photographs are given with ‹images›"),

    ("FBX", &[Begins(b"Kaydara FBX"), Begins(b"; FBX"), Extension("fbx")], BY_ASSIMP),
    ("USD", &[Begins(b"#usda"), Begins(b"PXR-USDC"), Extension("usd"), Extension("usda"), Extension("usdc"), Extension("usdz")], BY_BLENDER),
    ("a Blender file", &[Begins(b"BLENDER"), Extension("blend")], "open it in Blender, and export glTF"),
    ("Alembic", &[Begins(b"Ogawa"), Extension("abc")], BY_BLENDER),
    ("COLLADA", &[Holds("<COLLADA"), Extension("dae")], BY_ASSIMP),
    ("3DS", &[Extension("3ds")], BY_ASSIMP),
    ("3MF", &[Holds("3dmodel.model"), Extension("3mf")], BY_ASSIMP),
    ("AMF", &[Holds("<amf"), Extension("amf")], BY_ASSIMP),
    ("VRML or X3D", &[Begins(b"#VRML"), Holds("<X3D"), Extension("wrl"), Extension("x3d")], "open it in MeshLab, and save it as PLY"),
    ("VTK", &[Begins(b"# vtk DataFile"), Holds("<VTKFile")], "open it in ParaView, and save its surface as PLY"),
    ("Draco without glTF", &[Begins(b"DRACO")], "convert it with `draco_decoder -i FILE -o model.ply`"),
    ("STEP", &[Holds("ISO-10303-21"), Extension("step"), Extension("stp")], BY_FREECAD),
    ("IGES", &[Extension("iges"), Extension("igs")], BY_FREECAD),
    ("DXF or DWG", &[Begins(b"AC10"), Extension("dxf"), Extension("dwg")], BY_FREECAD),
    ("a Rhino file", &[Begins(b"3D Geometry File Format")], "export glTF from Rhino"),
    ("a SketchUp file", &[Extension("skp")], "export glTF or OBJ from SketchUp"),

    ("LAS or LAZ", &[Begins(b"LASF"), Extension("las"), Extension("laz")], "convert it with `pdal translate FILE cloud.ply`, or with CloudCompare"),
    ("E57", &[Begins(b"ASTM-E57"), Extension("e57")], BY_CLOUDCOMPARE),
    ("PCD", &[Begins(b"# .PCD"), Holds("\nFIELDS x y z"), Extension("pcd")], "convert it with `pcl_pcd2ply FILE cloud.ply`, or with CloudCompare"),
    ("an Esri grid", &[Begins(b"ncols"), Begins(b"NCOLS")], "convert it with `gdal_translate -of XYZ FILE cloud.xyz`"),
    ("PTX", &[Extension("ptx")], BY_CLOUDCOMPARE),
    ("packed Gaussian splats", &[Begins(b"NGSP"), Extension("splat"), Extension("ksplat"), Extension("spz"), Extension("sog")], "open it in SuperSplat, and export PLY without compression"),

    ("VisualSFM's NVM", &[Begins(b"NVM_V3"), Extension("nvm")], "convert it to COLMAP's format with kapture"),
    ("a Bundler file", &[Begins(b"# Bundle file")], "convert it to COLMAP's format with kapture"),
    ("a COLMAP database or another SQLite file", &[Begins(b"SQLite format 3")], "give the sparse model that `colmap mapper` makes"),
    ("a Metashape project", &[Extension("psx"), Extension("psz")], "export its cameras as XML"),
    ("an OpenMVG scene", &[Holds("\"sfm_data_version\"")], "convert it with openMVG_main_openMVG2Colmap"),
    ("a Meshroom scene", &[Holds("\"featuresFolders\""), Extension("sfm")], BY_EXPORT),
    ("a ROS bag", &[Begins(b"#ROSBAG"), Begins(b"\x89MCAP")], "save its camera_info with `rostopic echo` or `ros2 topic echo`"),

    ("a NumPy array", &[Begins(b"\x93NUMPY"), Extension("npz")], BY_SAVING_TEXT),
    ("a MATLAB or HDF5 file", &[Begins(b"MATLAB "), Begins(b"\x89HDF")], BY_SAVING_TEXT),
    ("a Python pickle", &[Extension("pkl"), Extension("pickle"), Extension("pt"), Extension("pth")], BY_SAVING_TEXT),
    ("a spreadsheet", &[Extension("xlsx"), Extension("xls"), Extension("ods")], "save it as CSV"),
];

/// Several formats above are archives inside, so these come last.
const ARCHIVES: [(&str, &[u8]); 6] = [
    ("a zip archive", b"PK\x03\x04"),
    ("a 7z archive", b"7z\xbc\xaf"),
    ("a RAR archive", b"Rar!"),
    ("an xz archive", b"\xfd7zXZ"),
    ("a Zstandard archive", b"\x28\xb5\x2f\xfd"),
    ("a bzip2 archive", b"BZh"),
];

/// The error for a file that no reader took, if its format is known. `head` is its start.
pub fn refusal(path: &Path, head: &[u8]) -> Option<Error> {
    let (start, extension) = (text::decode_head(head), files::content_extension(path));
    let by_content = |mark: &Mark| match *mark {
        Begins(bytes) => head.starts_with(bytes) || start.trim_start().as_bytes().starts_with(bytes),
        Holds(words) => start.contains(words),
        Extension(_) => false,
    };
    let by_name = |mark: &Mark| matches!(*mark, Extension(own) if own == extension);
    let known = |fits: &dyn Fn(&Mark) -> bool| {
        KNOWN.iter().find(|(_, marks, _)| marks.iter().any(fits)).map(|&(name, _, way)| (name, way))
    };
    let archive = || {
        let is_tar = head.get(257..).is_some_and(|rest| rest.starts_with(b"ustar"));
        let name = ARCHIVES.iter().find(|(_, mark)| head.starts_with(mark)).map(|&(name, _)| name);
        Some((name.or(is_tar.then_some("a tar archive"))?, BY_UNPACKING))
    };
    let utf16 = || {
        let pairs = head.get(..32)?.chunks(2);
        pairs
            .map(|pair| (pair[0].min(pair[1]), pair[0].max(pair[1])))
            .all(|pair| matches!(pair, (0, 9..=13 | 32..=126)))
            .then_some(("UTF-16 with no byte-order mark", "save it as UTF-8"))
    };
    let (name, way) = known(&by_content).or_else(|| known(&by_name)).or_else(archive).or_else(utf16)?;
    Some(failed!("this looks like {name}, which is not read; {way}").in_file(path))
}
