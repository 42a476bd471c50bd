//! Reading through gzip.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// The content of all members of a gzip file. Tapes and block devices leave zeros after a member,
/// which `gzip` passes over and `flate2`'s own reader of several members refuses.
pub(crate) struct Gunzip<R> {
    /// `None` after the last.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gunzip<R> {
    pub(crate) fn new(packed: R) -> Gunzip<R> {
        Gunzip { member: Some(GzDecoder::new(BufReader::with_capacity(1 << 15, packed))) }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_more = skip_zeros(member.get_mut())?;
            let ended = self.member.take().filter(|_| has_more);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let at_hand = bytes.fill_buf()?;
        let zeros = at_hand.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!at_hand.is_empty());
        }
        bytes.consume(zeros);
    }
}
