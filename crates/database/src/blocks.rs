//! The table of blocks, and the checksums that vouch for it.
//!
//! A block's checksum covers its bytes and its key. The manifest is a block that holds the number
//! of the others and the sum of their checksums, so none can be missing, stale or in excess.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use gul_files::APPLICATION_ID;
use rusqlite::{Connection, OptionalExtension, Row};
use twox_hash::XxHash3_64;

use crate::VERSION;
use crate::fault::Fault;
use crate::key::{Kind, MOST_PARTS, Section};

const TABLE: &str =
    "CREATE TABLE blocks (key INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, data BLOB NOT NULL)";
const MANIFEST_KEY: i64 = 0;
/// The most that one block holds.
const BLOCK_BYTES: usize = 256 << 10;

/// The ids that any file may use, whatever its size.
const SPARE_IDS: usize = 1 << 17;

fn checksum(key: i64, data: &[u8]) -> i64 {
    XxHash3_64::oneshot_with_seed(key as u64, data) as i64
}

fn blob<'r>(row: &'r Row<'_>, column: usize) -> Result<&'r [u8], Fault> {
    row.get_ref(column)?.as_blob().map_err(|_| Fault::Damaged("a block holds no bytes".into()))
}

/// What a commit left in the file. Equal ledgers mean equal graphs, with equal ids.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ledger {
    /// By key, without the manifest.
    blocks: BTreeMap<i64, Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    checksum: i64,
    len: usize,
}

impl Ledger {
    /// Makes an empty file a database without blocks. It is whole once it is sealed.
    pub(crate) fn create(connection: &Connection) -> Result<Ledger, Fault> {
        connection.pragma_update(None, "application_id", APPLICATION_ID)?;
        connection.pragma_update(None, "user_version", VERSION)?;
        connection.execute_batch(TABLE)?;
        Ok(Ledger::default())
    }

    /// Lists the blocks, and holds the list against the manifest.
    pub(crate) fn read(connection: &Connection) -> Result<Ledger, Fault> {
        check_format(connection)?;
        let mut ledger = Ledger::default();
        let mut statement =
            connection.prepare("SELECT key, checksum, length(data) FROM blocks ORDER BY key")?;
        let (mut rows, mut last) = (statement.query([])?, -1);
        while let Some(row) = rows.next()? {
            let (key, checksum, len): (i64, i64, u32) = row.try_into()?;
            let is_in_place = Section::of_key(key)
                .map_or(key == MANIFEST_KEY, |(_, part)| part == 0 || key == last + 1);
            if key <= last || !is_in_place || len as usize > BLOCK_BYTES {
                return Err(Fault::in_block(key, "does not belong there"));
            } else if key != MANIFEST_KEY {
                ledger.blocks.insert(key, Entry { checksum, len: len as usize });
            }
            last = key;
        }
        let sql = "SELECT checksum, data FROM blocks WHERE key = ?";
        let stored: Option<(i64, Vec<u8>)> =
            connection.query_row(sql, [MANIFEST_KEY], |row| row.try_into()).optional()?;
        match stored.filter(|(sum, data)| *sum == checksum(MANIFEST_KEY, data)) {
            Some((_, manifest)) if manifest == ledger.manifest() => Ok(ledger),
            Some(_) => Err(Fault::Damaged("its blocks are not those of its manifest".into())),
            None => Err(Fault::Damaged("its manifest is missing or fails its checksum".into())),
        }
    }

    fn manifest(&self) -> Vec<u8> {
        let sum = self.blocks.values().fold(0i64, |sum, entry| sum.wrapping_add(entry.checksum));
        let count = self.blocks.len() as u64;
        [&VERSION.to_le_bytes()[..], &count.to_le_bytes(), &sum.to_le_bytes()].concat()
    }

    /// The sections, ascending.
    pub(crate) fn sections(&self) -> impl Iterator<Item = Section> {
        let parts = self.blocks.keys().filter_map(|&key| Section::of_key(key));
        parts.filter(|&(_, part)| part == 0).map(|(section, _)| section)
    }

    /// Where the last range of nodes ends, unless that is out of proportion to the bytes: a small
    /// file must not be able to ask for huge tables.
    pub(crate) fn id_bound(&self) -> Option<usize> {
        let last = self.sections().filter(|section| section.kind == Kind::Nodes).last();
        let bytes: usize = self.blocks.values().map(|entry| entry.len).sum();
        let most = bytes.saturating_mul(16).saturating_add(SPARE_IDS);
        Some(last.map_or(0, |section| section.ids().end)).filter(|&ids| ids <= most)
    }

    /// The size of `sections`, which follow each other and are at least one.
    pub(crate) fn bytes(&self, sections: &[Section]) -> usize {
        self.blocks.range(keys_of(sections)).map(|(_, entry)| entry.len).sum()
    }

    /// Reads and verifies `sections`, which follow each other and are at least one.
    pub(crate) fn fetch(
        &self,
        connection: &Mutex<&mut Connection>,
        sections: &[Section],
    ) -> Result<Fetched, Fault> {
        let keys = keys_of(sections);
        let entries = self.blocks.range(keys.clone());
        let mut bytes = Vec::with_capacity(self.bytes(sections));
        {
            let connection = connection.lock().unwrap_or_else(PoisonError::into_inner);
            let sql = "SELECT data FROM blocks WHERE key >= ? AND key < ? ORDER BY key";
            let mut statement = connection.prepare(sql)?;
            let mut rows = statement.query([keys.start, keys.end])?;
            for (&key, entry) in entries.clone() {
                let data = rows.next()?.map(|row| blob(row, 0)).transpose()?;
                let data = data.filter(|data| data.len() == entry.len);
                bytes.extend(data.ok_or_else(|| Fault::in_block(key, "is missing"))?);
            }
        }
        let (mut places, mut start) = (Vec::<(Section, Range<usize>)>::new(), 0);
        for (&key, entry) in entries {
            let end = start + entry.len;
            if checksum(key, &bytes[start..end]) != entry.checksum {
                return Err(Fault::in_block(key, "fails its checksum"));
            }
            match places.last_mut().filter(|(section, _)| section.keys().contains(&key)) {
                Some((_, place)) => place.end = end,
                None => places.push((sections[places.len()], start..end)),
            }
            start = end;
        }
        Ok(Fetched { bytes, places })
    }

    /// Lets `section` hold `pieces`, each in blocks of its own, and writes the blocks that differ.
    pub(crate) fn put(
        &mut self,
        connection: &Connection,
        section: Section,
        pieces: &[Vec<u8>],
    ) -> Result<(), Fault> {
        let keys = section.keys();
        let parts: Vec<&[u8]> = pieces.iter().flat_map(|piece| piece.chunks(BLOCK_BYTES)).collect();
        if parts.len() > MOST_PARTS {
            return Err(Fault::Other("4,096 of its nodes hold more than 16 GiB".into()));
        }
        let surplus = keys.start + parts.len() as i64..keys.end;
        for (key, _) in self.blocks.extract_if(surplus, |_, _| true) {
            connection.execute("DELETE FROM blocks WHERE key = ?", [key])?;
        }
        for (key, data) in keys.zip(parts) {
            let entry = Entry { checksum: checksum(key, data), len: data.len() };
            if self.blocks.insert(key, entry) != Some(entry) {
                write_block(connection, key, entry.checksum, data)?;
            }
        }
        Ok(())
    }

    /// Deletes all blocks, sound or not.
    pub(crate) fn clear(connection: &Connection) -> Result<Ledger, Fault> {
        connection.execute_batch("DELETE FROM blocks")?;
        Ok(Ledger::default())
    }

    /// Writes the manifest, as the last step before a commit.
    pub(crate) fn seal(&self, connection: &Connection) -> Result<(), Fault> {
        let manifest = self.manifest();
        write_block(connection, MANIFEST_KEY, checksum(MANIFEST_KEY, &manifest), &manifest)
    }
}

/// The verified bytes of some sections.
pub(crate) struct Fetched {
    bytes: Vec<u8>,
    places: Vec<(Section, Range<usize>)>,
}

impl Fetched {
    pub(crate) fn sections(&self) -> impl ExactSizeIterator<Item = (Section, &[u8])> {
        self.places.iter().map(|(section, place)| (*section, &self.bytes[place.clone()]))
    }
}

fn keys_of(sections: &[Section]) -> Range<i64> {
    sections[0].keys().start..sections[sections.len() - 1].keys().end
}

fn write_block(connection: &Connection, key: i64, checksum: i64, data: &[u8]) -> Result<(), Fault> {
    connection.execute("INSERT OR REPLACE INTO blocks VALUES (?, ?, ?)", (key, checksum, data))?;
    Ok(())
}

fn check_format(connection: &Connection) -> Result<(), Fault> {
    let pragma = |name| connection.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
    if pragma("application_id")? != i64::from(APPLICATION_ID) {
        // To SQLite an empty file is a database too.
        return Err(if pragma("schema_version")? == 0 {
            Fault::NoDatabase(None)
        } else {
            Fault::Foreign
        });
    }
    match u32::try_from(pragma("user_version")?) {
        Ok(VERSION) => {}
        Ok(version) if version > VERSION => return Err(Fault::Newer(version)),
        _ => return Err(Fault::Damaged("it has no format version".into())),
    }
    let sql = "SELECT count(*) FROM sqlite_schema WHERE name = 'blocks' AND sql = ?";
    match connection.query_row(sql, [TABLE], |row| row.get(0))? {
        1 => Ok(()),
        _ => Err(Fault::Damaged("its table of blocks is missing or altered".into())),
    }
}
