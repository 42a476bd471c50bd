//! Encoding the pieces of a file on all threads, and writing them in order.

use std::io;

/// Several, so that few threads wait for the slowest piece of a wave.
const PIECES_PER_THREAD: usize = 4;

/// Encodes `pieces` a wave at a time, and meanwhile hands the wave before to `write`. So two waves
/// are in memory, whatever the size of the file.
pub(crate) fn encode_in_order<Piece: Send, Encoded: Send>(
    pieces: impl Iterator<Item = Piece>,
    encode: impl Fn(Piece) -> io::Result<Encoded> + Sync,
    mut write: impl FnMut(Encoded) -> io::Result<()>,
) -> io::Result<()> {
    let (mut pieces, encode) = (pieces.fuse(), &encode);
    let mut ready: Vec<io::Result<Encoded>> = Vec::new();
    loop {
        let mut wave = Vec::new();
        wave.resize_with(PIECES_PER_THREAD * rayon::current_num_threads(), || None);
        rayon::in_place_scope(|scope| {
            for (slot, piece) in wave.iter_mut().zip(&mut pieces) {
                scope.spawn(move |_| *slot = Some(encode(piece)));
            }
            ready.drain(..).try_for_each(|encoded| write(encoded?))
        })?;
        ready.extend(wave.into_iter().flatten());
        if ready.is_empty() {
            return Ok(());
        }
    }
}
