//! The file that a worker leaves.
//!
//! After [`MAGIC`] it is framed like a certificate: frames of steps, an empty frame, a [`Label`] in
//! JSON, and the SHA-256 of all those frames' bodies. The steps are a model with its verdict, or
//! else end with the `rup` step of the clause that refutes the cube.

use super::Error;
use crate::keys::Key;
use crate::lock;
use probant_base::Sink;
use probant_certify::Output;
use probant_format::certificate::{self, ReadError, Reader};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

const MAGIC: &[u8] = b"\x89Part of";
/// No frame may be longer than a certificate's, and a model is read as a whole.
const PIECE_BYTES: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
pub(super) struct Label {
    pub release: String,
    pub problem: String,
    pub part: usize,
    pub cube: Vec<Key>,
    /// The literals of the last step, in its order. `None` for a model.
    pub clause: Option<Vec<Key>>,
}

/// A result that takes its name when it is finished, and is removed if it is dropped before.
#[derive(Clone)]
pub(super) struct Draft(Arc<Mutex<Option<(Output, Sha256)>>>);

impl Draft {
    pub fn create(path: &Path) -> Result<Draft, Error> {
        let mut output = Output::create(path)?;
        output.write_with(|file| file.write_all(&[MAGIC, certificate::HEADER].concat()));
        Ok(Draft(Arc::new(Mutex::new(Some((output, Sha256::new()))))))
    }

    pub fn write_model(&self, steps: &[u8]) {
        steps.chunks(PIECE_BYTES).for_each(|piece| self.write(piece));
    }

    fn write(&self, body: &[u8]) {
        if let Some((output, hasher)) = &mut *lock(&self.0) {
            hasher.update(body);
            output.write_with(|file| certificate::write_frame(file, body));
        }
    }

    pub fn flush(&self) -> Result<(), Error> {
        lock(&self.0).iter_mut().try_for_each(|(output, _)| Ok(output.flush()?))
    }

    /// The bytes are on the disk before the name is, so a node that fails leaves no torn result.
    pub fn finish(self, label: &Label) -> Result<(), Error> {
        self.write(&[]);
        self.write(&serde_json::to_vec(label).expect("a label is plain data"));
        let (mut output, hasher) = lock(&self.0).take().expect("a draft is finished once");
        output.write_with(|file| {
            certificate::write_frame(file, &hasher.finalize())?;
            file.flush()?;
            file.get_ref().sync_all()
        });
        Ok(output.close(true)?)
    }
}

impl Sink for Draft {
    fn frame(&mut self, steps: Vec<u8>, _: bool) {
        if !steps.is_empty() {
            self.write(&steps);
        }
    }
}

/// Shows `take` the frames of steps in turn. Only the end tells whether they were intact.
pub(super) fn read(
    path: &Path,
    mut take: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<Label, Error> {
    let damaged = || Error::Damaged(path.into());
    let unreadable = |cause| match cause {
        ReadError::Io(cause) => Error::at(path, cause),
        _ => damaged(),
    };
    let file = File::open(path).map_err(|cause| Error::at(path, cause))?;
    let (mut file, mut magic) = (BufReader::new(file), Vec::new());
    let start = file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut magic);
    start.map_err(|cause| Error::at(path, cause))?;
    if magic != MAGIC {
        return Err(damaged());
    }
    let (mut reader, mut hasher) = (Reader::new(file).map_err(unreadable)?, Sha256::new());
    loop {
        match reader.frame().map_err(unreadable)?.ok_or_else(damaged)? {
            [] => break,
            steps => {
                hasher.update(steps);
                take(steps)?;
            }
        }
    }
    let mut next = || Ok::<_, Error>(reader.frame().map_err(unreadable)?.map(<[u8]>::to_vec));
    let (Some(label), Some(sum), None) = (next()?, next()?, next()?) else { return Err(damaged()) };
    let is_intact = sum[..] == hasher.chain_update(&label).finalize()[..];
    serde_json::from_slice(&label).ok().filter(|_| is_intact).ok_or_else(damaged)
}
