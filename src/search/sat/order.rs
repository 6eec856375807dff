//! The VSIDS decision order: the variable that took part in the most recent conflicts has the highest activity.

use super::tuning::DECAY;

const ABSENT: u32 = u32::MAX;
const RESCALE: f64 = 1e100;

/// Invariant: `heap` is a binary heap by activity, and `places` is its inverse.
pub struct Order {
    activities: Vec<f64>,
    heap: Vec<u32>,
    places: Vec<u32>,
    increment: f64,
}

impl Order {
    pub fn new() -> Order {
        Order { activities: vec![], heap: vec![], places: vec![], increment: 1.0 }
    }

    pub fn add(&mut self, activity: f64) {
        self.activities.push(activity);
        self.places.push(ABSENT);
        self.insert(self.places.len() - 1);
    }

    #[inline]
    fn put(&mut self, var: u32, place: usize) {
        self.heap[place] = var;
        self.places[var as usize] = place as u32;
    }

    #[inline]
    fn activity_at(&self, place: usize) -> f64 {
        self.activities[self.heap[place] as usize]
    }

    #[inline]
    fn raise(&mut self, var: usize) {
        let mut place = self.places[var] as usize;
        while place > 0 && self.activity_at((place - 1) / 2) < self.activities[var] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var as u32, place);
    }

    #[inline]
    pub fn insert(&mut self, var: usize) {
        if self.places[var] == ABSENT {
            self.places[var] = self.heap.len() as u32;
            self.heap.push(var as u32);
            self.raise(var);
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        let last = self.heap.pop()?;
        let first = self.heap.first().copied().unwrap_or(last);
        self.places[first as usize] = ABSENT;
        if first != last {
            let mut place = 0;
            while 2 * place + 1 < self.heap.len() {
                let left = 2 * place + 1;
                let child = left
                    + usize::from(left + 1 < self.heap.len() && self.activity_at(left + 1) > self.activity_at(left));
                if self.activity_at(child) <= self.activities[last as usize] {
                    break;
                }
                self.put(self.heap[child], place);
                place = child;
            }
            self.put(last, place);
        }
        Some(first as usize)
    }

    #[inline]
    pub fn bump(&mut self, var: usize, weight: f64) {
        self.activities[var] += weight * self.increment;
        if self.places[var] != ABSENT {
            self.raise(var);
        }
    }

    /// The `count` most active of these variables, with the most active first.
    pub fn most_active(&self, mut vars: Vec<usize>, count: usize) -> Vec<usize> {
        let order = |a: &usize, b: &usize| self.activities[*b].total_cmp(&self.activities[*a]).then(a.cmp(b));
        if vars.len() > count {
            vars.select_nth_unstable_by(count, order);
            vars.truncate(count);
        }
        vars.sort_unstable_by(order);
        vars
    }

    /// Decays all activities, by increasing the weight of later bumps.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE {
            self.activities.iter_mut().for_each(|activity| *activity /= RESCALE);
            self.increment /= RESCALE;
        }
    }
}
