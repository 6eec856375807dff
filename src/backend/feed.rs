//! A pipe that can be written to after its reader has gone.

use std::io::{PipeReader, PipeWriter, Write};
use std::os::fd::{AsRawFd, RawFd};

/// The writing end. It holds the other end open too, since a write to a pipe without a reader raises SIGPIPE, and that
/// ends a program that calls the library unless it ignores the signal.
pub struct Feed {
    writer: PipeWriter,
    _reader: PipeReader,
}

impl Feed {
    pub fn open() -> std::io::Result<(PipeReader, Feed)> {
        let (reader, writer) = std::io::pipe()?;
        Ok((reader.try_clone()?, Feed { writer, _reader: reader }))
    }

    pub fn write(&self, bytes: &[u8]) -> std::io::Result<usize> {
        (&self.writer).write(bytes)
    }
}

impl AsRawFd for Feed {
    fn as_raw_fd(&self) -> RawFd {
        self.writer.as_raw_fd()
    }
}
