//! A sparse matrix that can be traversed both by row and by column.
//!
//! Invariant: no entry is zero. Each entry of a row stores the position of its link in the column, and that link stores
//! the position of the entry.

use crate::algebra::Fraction;
use crate::budget::work::{self, Cost};

pub struct Entry {
    pub column: u32,
    link: u32,
    pub value: Fraction,
}

/// The location of an entry: its row, and its position in that row's list.
#[derive(Clone, Copy)]
pub struct Link {
    pub row: u32,
    pub place: u32,
}

const ABSENT: u32 = u32::MAX;

/// A square matrix. The entries of a row are in no particular order.
#[derive(Default)]
pub struct SparseMatrix {
    rows: Vec<Vec<Entry>>,
    columns: Vec<Vec<Link>>,
    /// Scratch space for [`SparseMatrix::add`]: the position of each column's entry in the target row. Between calls,
    /// all are `ABSENT`.
    places: Vec<u32>,
}

impl SparseMatrix {
    pub fn grow(&mut self) {
        self.rows.push(vec![]);
        self.columns.push(vec![]);
        self.places.push(ABSENT);
    }

    #[inline]
    pub fn row(&self, row: u32) -> &[Entry] {
        &self.rows[row as usize]
    }

    #[inline]
    pub fn column(&self, column: u32) -> &[Link] {
        &self.columns[column as usize]
    }

    #[inline]
    pub fn at(&self, link: Link) -> &Fraction {
        &self.rows[link.row as usize][link.place as usize].value
    }

    /// Adds an entry. The row must not yet have one in this column.
    #[inline]
    pub fn insert(&mut self, row: u32, column: u32, value: Fraction) {
        let (entries, links) = (&mut self.rows[row as usize], &mut self.columns[column as usize]);
        let link = links.len() as u32;
        links.push(Link { row, place: entries.len() as u32 });
        entries.push(Entry { column, link, value });
    }

    #[inline]
    fn unlink(&mut self, entry: &Entry) {
        let links = &mut self.columns[entry.column as usize];
        links.swap_remove(entry.link as usize);
        if let Some(moved) = links.get(entry.link as usize) {
            self.rows[moved.row as usize][moved.place as usize].link = entry.link;
        }
    }

    #[inline]
    pub fn remove(&mut self, Link { row, place }: Link) -> Fraction {
        let entries = &mut self.rows[row as usize];
        let entry = entries.swap_remove(place as usize);
        if let Some(moved) = entries.get(place as usize) {
            self.columns[moved.column as usize][moved.link as usize].place = place;
        }
        self.unlink(&entry);
        entry.value
    }

    /// Empties a row, and passes each entry to `receiver`.
    pub fn drain(&mut self, row: u32, mut receiver: impl FnMut(u32, Fraction)) {
        work::charge(Cost::Entry, self.row(row).len());
        while let Some(entry) = self.rows[row as usize].pop() {
            self.unlink(&entry);
            receiver(entry.column, entry.value);
        }
    }

    /// Adds `factor · terms` to a row. The terms must have distinct columns.
    pub fn add(&mut self, row: u32, factor: &Fraction, terms: &[(u32, Fraction)]) {
        let known = self.row(row).len();
        work::charge(Cost::Entry, terms.len() + known / 4);
        for (place, entry) in self.rows[row as usize].iter().enumerate() {
            self.places[entry.column as usize] = place as u32;
        }
        for (column, value) in terms {
            match self.places[*column as usize] {
                ABSENT => self.insert(row, *column, factor.times(value)),
                place => self.rows[row as usize][place as usize].value.add_product(factor, value),
            }
        }
        // Go backwards, since a removal moves the last entry into the gap.
        for place in (0..known).rev() {
            let entry = &self.rows[row as usize][place];
            self.places[entry.column as usize] = ABSENT;
            if entry.value.is_zero() {
                self.remove(Link { row, place: place as u32 });
            }
        }
    }
}
