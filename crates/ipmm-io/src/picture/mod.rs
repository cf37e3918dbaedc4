//! Pictures of a mesh, its interface and one field, as PNG and animated GIF.

mod canvas;
mod colours;
mod flow;
mod legend;
mod patch;
mod plot;
mod scene;
mod section;
mod solid;

use std::io::{self, Write};
use std::path::Path;

use tiny_skia::Pixmap;

pub use self::plot::plot;
pub use self::scene::Scene;
use crate::file::parse_file;
use crate::{Error, ErrorKind, write_atomically};

/// An opaque image, drawn by a [`Scene`] or read from a PNG file.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture(Pixmap);

impl Picture {
    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.0.width(), self.0.height()]
    }

    /// Red, green and blue at `[column, row]` from the top left, or `None` outside the picture.
    pub fn pixel(&self, [column, row]: [u32; 2]) -> Option<[u8; 3]> {
        let pixel = self.0.pixel(column, row).filter(|_| column < self.0.width())?;
        Some([pixel.red(), pixel.green(), pixel.blue()])
    }

    /// Reads a PNG file.
    ///
    /// # Errors
    /// [`ErrorKind::Io`], or [`ErrorKind::Malformed`] if it is no PNG file.
    pub fn read_png(path: impl AsRef<Path>) -> Result<Self, Error> {
        let decode = |bytes: &[u8]| {
            Pixmap::decode_png(bytes).map_err(|error| Error::malformed(error.to_string()))
        };
        parse_file(path.as_ref(), decode).map(Self)
    }

    /// Writes a PNG file.
    ///
    /// # Errors
    /// [`ErrorKind::Io`] if writing fails.
    pub fn write_png(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |out| out.write_all(&self.to_png()?))
    }

    /// For `ipmm-python`, and no stable API: the bytes of that file.
    #[doc(hidden)]
    pub fn to_png(&self) -> io::Result<Vec<u8>> {
        self.0.encode_png().map_err(io::Error::other)
    }
}

/// Writes pictures of one size as a looping GIF, holding one of them in memory at a time.
///
/// # Errors
/// [`ErrorKind::Io`] if writing fails, [`ErrorKind::Malformed`] if there is no picture or their
/// sizes differ, or the first error among `pictures`.
pub fn write_gif(
    path: impl AsRef<Path>,
    seconds_per_picture: f64,
    pictures: impl IntoIterator<Item = Result<Picture, Error>>,
) -> Result<(), Error> {
    /// The palette is learnt from one pixel in this many.
    const SAMPLING: i32 = 20;
    let path = path.as_ref();
    let unfit =
        |cause| Error::new(ErrorKind::Malformed, cause, "give pictures of one size").in_file(path);
    let failed = |error| Error::io("encode", path, &io::Error::other(error));
    let (mut encoder, mut size) = (None, None);
    for picture in pictures {
        let Picture(pixmap) = picture?;
        let (Ok(width), Ok(height)) = (pixmap.width().try_into(), pixmap.height().try_into())
        else {
            return Err(unfit("a picture is too large for a GIF"));
        };
        if *size.get_or_insert((width, height)) != (width, height) {
            return Err(unfit("the pictures differ in size"));
        }
        let encoder = match &mut encoder {
            Some(encoder) => encoder,
            None => {
                let mut first =
                    gif::Encoder::new(Vec::new(), width, height, &[]).map_err(failed)?;
                first.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
                encoder.insert(first)
            }
        };
        let mut frame = gif::Frame::from_rgba_speed(width, height, &mut pixmap.take(), SAMPLING);
        frame.delay = (100.0 * seconds_per_picture).round() as u16;
        encoder.write_frame(&frame).map_err(failed)?;
    }
    let bytes =
        encoder.ok_or_else(|| unfit("there is no picture"))?.into_inner().map_err(failed)?;
    write_atomically(path, |out| out.write_all(&bytes))
}
