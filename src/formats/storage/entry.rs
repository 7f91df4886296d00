//! What a path leads to.

pub enum Entry {
    /// It has this many bytes.
    File(u64),
    Folder,
    /// It is a device or a pipe.
    Other,
}
