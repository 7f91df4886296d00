//! Converts NumPy arrays of any order and stride into rows of the types that the library uses.

use numpy::ndarray::{ArrayViewD, Ix2};
use numpy::{IntoPyArray, PyArrayDyn, PyArrayMethods, PyUntypedArray};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

/// In one pass. A row that is shorter than `N` is filled up with `rest`.
fn rows<T: Copy, const N: usize>(
    array: &Array,
    rest: T,
    convert: impl Fn(f64) -> T,
) -> PyResult<Vec<[T; N]>> {
    macro_rules! try_each {
        ($($source:ty),*) => {$(
            if let Ok(typed) = array.cast::<PyArrayDyn<$source>>() {
                return gather(typed.try_readonly()?.as_array(), rest, |value| convert(value as f64));
            }
        )*};
    }
    try_each!(f64, f32, i64, i32, u32, u8);
    Err(PyTypeError::new_err("the array has a type that must be converted first"))
}

fn gather<S: Copy, T: Copy, const N: usize>(
    source: ArrayViewD<S>,
    rest: T,
    convert: impl Fn(S) -> T,
) -> PyResult<Vec<[T; N]>> {
    let width = source.shape().last().copied().filter(|width| (1..=N).contains(width));
    let width = width.ok_or_else(|| PyValueError::new_err(format!("a row has up to {N} numbers")))?;
    let mut rows = Vec::new();
    rows.try_reserve_exact(source.len() / width).map_err(|_| {
        pyo3::exceptions::PyMemoryError::new_err(format!(
            "there is not enough memory for {} rows",
            source.len() / width
        ))
    })?;
    if let Some(values) = source.as_slice() {
        rows.extend(
            values.chunks_exact(width).map(|row| row_of(|place| row.get(place).copied(), rest, &convert)),
        );
    } else if let Ok(table) = source.view().into_dimensionality::<Ix2>() {
        // Many times quicker than the walk that any number of axes needs.
        rows.extend(
            (0..table.nrows()).map(|row| row_of(|place| table.get((row, place)).copied(), rest, &convert)),
        );
    } else {
        rows.extend(
            source.rows().into_iter().map(|row| row_of(|place| row.get(place).copied(), rest, &convert)),
        );
    }
    Ok(rows)
}

#[inline]
fn row_of<S, T: Copy, const N: usize>(
    at: impl Fn(usize) -> Option<S>,
    rest: T,
    convert: impl Fn(S) -> T,
) -> [T; N] {
    std::array::from_fn(|place| at(place).map_or(rest, &convert))
}

pub fn doubles(array: &Array) -> PyResult<Vec<[f64; 3]>> {
    rows(array, 0.0, |value| value)
}

pub fn singles<const N: usize>(array: &Array) -> PyResult<Vec<[f32; N]>> {
    rows(array, 0.0, |value| value as f32)
}

pub fn indices<const N: usize>(array: &Array) -> PyResult<Vec<u32>> {
    rows::<_, N>(array, 0, |value| value as u32).map(Vec::into_flattened)
}

/// Floats run to 1, and integers to 255.
pub fn colors(array: &Array) -> PyResult<Vec<[u8; 4]>> {
    use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
    let scale = if array.dtype().kind() == b'f' { 255.0 } else { 1.0 };
    rows(array, 255, |value| (value * scale + 0.5) as u8)
}

/// Hands the memory over, flat.
pub fn give<T: numpy::Element>(py: Python, values: Vec<T>) -> Py<PyAny> {
    values.into_pyarray(py).into_any().unbind()
}
