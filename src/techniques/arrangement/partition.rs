//! The partition of space (section 3.2.2), as a k-d tree of bounding boxes. Faces on opposite sides of one of its
//! hyperplanes are never compared.

use crate::algebra::{Rat, Var};
use crate::budget::work::{self, Cost};
use crate::formula::Bounds;

/// A node with fewer boxes is not divided, because scanning them is quicker.
const FEW: usize = 8;

struct Cut {
    var: Var,
    value: Rat,
    /// The boxes that lie entirely in `var ≤ value`, and those that lie entirely in `var > value`.
    sides: [Part; 2],
}

/// The index of the side of `var = value` that contains the whole box, if either side does.
fn side(bounds: &Bounds, var: Var, value: &Rat) -> Option<usize> {
    work::charge(Cost::Interval, 1);
    let range = bounds.known(var)?;
    let is_below = range.high.as_ref().is_some_and(|end| end.value <= *value);
    let is_above = range.low.as_ref().is_some_and(|end| end.value > *value || end.value == *value && end.open);
    [is_below, is_above].iter().position(|&is_there| is_there)
}

#[derive(Default)]
struct Part {
    /// The boxes that meet both sides of the cut, or all boxes of this node if it has no cut.
    here: Vec<usize>,
    cut: Option<Box<Cut>>,
}

impl Part {
    /// Chooses the most balanced cut. For each variable, the candidate is the median of the upper ends of the boxes.
    /// Returns `None` if every candidate leaves one side empty.
    fn best_cut(&self, boxes: &[Bounds], vars: &[Var]) -> Option<(Var, Rat)> {
        let candidates = vars.iter().filter_map(|&var| {
            let mut ends: Vec<&Rat> =
                self.here.iter().filter_map(|&id| Some(&boxes[id].known(var)?.high.as_ref()?.value)).collect();
            ends.sort_unstable();
            let value = *ends.get(ends.len().checked_sub(1)? / 2)?;
            let count = |wanted| self.here.iter().filter(|&&id| side(&boxes[id], var, value) == Some(wanted)).count();
            Some((count(0).min(count(1)), var, value))
        });
        candidates.max().filter(|(fewer, ..)| *fewer > 0).map(|(_, var, value)| (var, value.clone()))
    }

    fn insert(&mut self, id: usize, boxes: &[Bounds], vars: &[Var]) {
        if let Some(cut) = &mut self.cut
            && let Some(side) = side(&boxes[id], cut.var, &cut.value)
        {
            return crate::budget::deeper(|| cut.sides[side].insert(id, boxes, vars));
        }
        self.here.push(id);
        // Boxes that could not be divided get another try each time that their number has doubled.
        let is_due = self.cut.is_none() && self.here.len() >= FEW && self.here.len().is_power_of_two();
        if let Some((var, value)) = is_due.then(|| self.best_cut(boxes, vars)).flatten() {
            self.cut = Some(Box::new(Cut { var, value, sides: Default::default() }));
            std::mem::take(&mut self.here).into_iter().for_each(|id| self.insert(id, boxes, vars));
        }
    }
}

/// A set of boxes, which are numbered from 0 in the order of their insertion.
pub struct Partition {
    boxes: Vec<Bounds>,
    vars: Vec<Var>,
    whole: Part,
}

impl Partition {
    pub fn new(vars: Vec<Var>) -> Partition {
        Partition { boxes: vec![], vars, whole: Part::default() }
    }

    pub fn insert(&mut self, bounds: Bounds) {
        self.boxes.push(bounds);
        self.whole.insert(self.boxes.len() - 1, &self.boxes, &self.vars);
    }

    pub fn get(&self, id: usize) -> &Bounds {
        &self.boxes[id]
    }

    /// The numbers of exactly those boxes that intersect `bounds`, in ascending order.
    pub fn meeting(&self, bounds: &Bounds) -> Vec<usize> {
        let mut found = vec![];
        let mut open = vec![&self.whole];
        while let Some(part) = open.pop() {
            found.extend(part.here.iter().filter(|&&id| bounds.meets(&self.boxes[id])));
            if let Some(cut) = &part.cut {
                open.extend(side(bounds, cut.var, &cut.value).map_or(&cut.sides[..], |own| &cut.sides[own..=own]));
            }
        }
        found.sort_unstable();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Interval;

    #[test]
    fn it_finds_what_a_scan_of_all_boxes_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let vars = [0, 1].map(Var::real);
        let mut partition = Partition::new(vars.into());
        for count in 0..300 {
            let mut bounds = Bounds::default();
            for var in vars {
                let low = random.i32(0..20);
                let above = Interval::above(low.into(), random.bool());
                let below = Interval::below((low + random.i32(1..4)).into(), random.bool());
                bounds.narrow(var, &if random.u8(..10) == 0 { above } else { above.meet(&below) });
            }
            let scanned: Vec<usize> = (0..count).filter(|&id| bounds.meets(partition.get(id))).collect();
            assert_eq!(partition.meeting(&bounds), scanned);
            partition.insert(bounds);
        }
        assert!(partition.whole.here.len() < 100, "space is not divided");
    }
}
