//! Runs tobj on several threads. Each parses all the vertices while the faces are still being sorted, and then a share
//! of the faces.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::mpsc;

use crate::error::{Error, Result, failed};
use crate::formats::Progress;

/// Each parser reads all the vertices again, so more than a few gain nothing.
const MOST_PARSERS: usize = 4;
/// Of the file, for each parser.
const FEWEST_BYTES: usize = 1 << 20;

type Block = Vec<u8>;
type Parsed = Result<Vec<tobj::Mesh>>;

/// Gives what `sort` does, and one mesh for each of its blocks. The inner error is tobj's.
pub fn parse_while<T>(
    vertices: &[u8],
    file_bytes: usize,
    progress: &Progress,
    sort: impl FnOnce() -> Result<(T, Vec<Block>)>,
) -> Result<(T, Parsed)> {
    let parsers = (file_bytes / FEWEST_BYTES).clamp(1, rayon::current_num_threads().min(MOST_PARSERS));
    let mut shares: Vec<Parsed> = (0..parsers).map(|_| Ok(Vec::new())).collect();
    let (sorted, count) = rayon::in_place_scope(|scope| -> Result<_> {
        // Dropping a sender ends its parser's text.
        let mut senders = Vec::new();
        for share in &mut shares {
            let (sender, blocks) = mpsc::channel();
            scope.spawn(move |_| *share = parse(vertices, blocks.into_iter(), file_bytes, progress));
            senders.push(sender);
        }
        let (sorted, blocks) = sort()?;
        let count = blocks.len();
        for (number, block) in blocks.into_iter().enumerate() {
            // A parser that has failed has said so in its share.
            let _ = senders[number * parsers / count].send(block);
        }
        Ok((sorted, count))
    })?;
    let joined = shares.into_iter().collect::<Result<Vec<_>>>().and_then(|shares| {
        let meshes: Vec<_> = shares.into_iter().flatten().collect();
        if meshes.len() == count { Ok(meshes) } else { Err(failed!("the parser lost a group of faces")) }
    });
    Ok((sorted, joined))
}

fn parse(
    vertices: &[u8],
    blocks: impl Iterator<Item = Block>,
    file_bytes: usize,
    progress: &Progress,
) -> Parsed {
    let options = tobj::LoadOptions {
        single_index: true,
        triangulate: false,
        ignore_points: false,
        ignore_lines: false,
    };
    let feed = Feed { current: Cursor::default(), blocks, bytes_read: vertices.len(), file_bytes, progress };
    let (models, _) =
        tobj::load_obj_buf(&mut BufReader::new(vertices.chain(feed)), &options, |_| Ok(Default::default()))
            .map_err(Error::failed)?;
    // With no share of the faces, it still gives a mesh.
    Ok(models.into_iter().map(|model| model.mesh).filter(|mesh| !mesh.indices.is_empty()).collect())
}

/// Blocks read end to end, with progress reported between them.
struct Feed<'a, Blocks> {
    current: Cursor<Block>,
    blocks: Blocks,
    bytes_read: usize,
    file_bytes: usize,
    progress: &'a Progress,
}

impl<Blocks: Iterator<Item = Block>> Read for Feed<'_, Blocks> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.current.read(buffer)?;
        if count > 0 {
            return Ok(count);
        }
        let Some(block) = self.blocks.next() else { return Ok(0) };
        self.bytes_read += block.len();
        let share = (self.bytes_read as f64 / self.file_bytes as f64).min(1.0);
        self.progress.report(0.3 + 0.6 * share).map_err(io::Error::other)?;
        self.current = Cursor::new(block);
        self.current.read(buffer)
    }
}
