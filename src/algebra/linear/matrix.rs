//! A sparse matrix that can be walked by row and by column. Invariant: no entry is zero, and each entry and its link in
//! the column know each other's place.

use crate::algebra::Fraction;
use crate::work::{self, Cost};

pub struct Entry {
    pub column: u32,
    link: u32,
    pub value: Fraction,
}

/// Where an entry is: its row, and its place in that.
#[derive(Clone, Copy)]
pub struct Link {
    pub row: u32,
    pub place: u32,
}

const ABSENT: u32 = u32::MAX;

/// It is square. The entries of a row are in no order.
#[derive(Default)]
pub struct Matrix {
    rows: Vec<Vec<Entry>>,
    columns: Vec<Vec<Link>>,
    /// By column, the place in the row that is being added to. Between calls all are `ABSENT`.
    places: Vec<u32>,
}

impl Matrix {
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

    /// The row has no entry in this column yet.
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

    /// Empties a row, and hands over each entry.
    pub fn drain(&mut self, row: u32, mut receiver: impl FnMut(u32, Fraction)) {
        work::charge(Cost::Entry, self.row(row).len());
        while let Some(entry) = self.rows[row as usize].pop() {
            self.unlink(&entry);
            receiver(entry.column, entry.value);
        }
    }

    /// Adds a multiple of the `terms`, which have distinct columns, to a row.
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
        // From the back, since a removal moves the last entry forward.
        for place in (0..known).rev() {
            let entry = &self.rows[row as usize][place];
            self.places[entry.column as usize] = ABSENT;
            if entry.value.is_zero() {
                self.remove(Link { row, place: place as u32 });
            }
        }
    }
}
