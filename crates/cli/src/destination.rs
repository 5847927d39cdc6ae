//! Where results go: standard output, or a file that is replaced only when they are complete.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

pub enum Destination {
    /// Standard output, or a device or pipe, which cannot be replaced.
    Stream(Box<dyn Write>),
    /// The results wait in a file with no name, of which an interrupted run leaves nothing.
    File { draft: File, path: PathBuf },
}

impl Destination {
    /// Fails now, not after the work, if the file cannot be written. No path, or `-`, is standard output.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self::Stream(Box::new(io::stdout())));
        };
        if path.exists() {
            let existing = File::options().append(true).open(path)?;
            if !existing.metadata()?.is_file() {
                return Ok(Self::Stream(Box::new(existing)));
            }
        }
        // A link is followed, so that it stays a link.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        Ok(Self::File {
            draft: tempfile::tempfile_in(folder(&path))?,
            path,
        })
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::File { draft, .. } => draft,
        }
    }

    /// Puts the file in its place, in one step.
    pub fn finish(self) -> io::Result<()> {
        let Self::File { mut draft, path } = self else {
            return Ok(());
        };
        let mut named =
            tempfile::Builder::new().make_in(folder(&path), |name| File::create_new(name))?;
        if let Ok(old) = path.metadata() {
            named.as_file().set_permissions(old.permissions())?;
        }
        draft.rewind()?;
        io::copy(&mut draft, named.as_file_mut())?;
        named.as_file().sync_all()?;
        named.persist(path)?;
        Ok(())
    }
}

pub fn save_svg(svg: &str, path: &Path) -> Result<(), String> {
    let write = |mut destination: Destination| {
        destination.writer().write_all(svg.as_bytes())?;
        destination.finish()
    };
    let unwritable = |error| {
        format!(
            "the plot cannot be written to '{}': {error}",
            path.display()
        )
    };
    Destination::open(Some(path))
        .and_then(write)
        .map_err(unwritable)
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
