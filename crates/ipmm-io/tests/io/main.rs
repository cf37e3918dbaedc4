//! Each format against files written by hand or by Gmsh, and against damaged copies of them.

mod checkpoint;
mod formula;
mod msh;
mod mutation;
mod picture;
mod points;
mod surface;
mod vtk;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
