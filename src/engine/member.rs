//! One task in the portfolio of a component, made from a row of the strategy table.

use super::call::call;
use super::cubes::Allotment;
use super::names::technique_of;
use super::strategy::{Row, Share, Start};
use super::subgoal::{Answer, Subgoal};
use super::tuning::LEARNING_SLICES;
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop};
use crate::scheduler::{Context, Discoveries, Preemptible, Task};
use crate::techniques::Decision;
use std::sync::Arc;

pub struct Member {
    pub row: &'static Row,
    /// The kind of task under which the statistics count its turns.
    pub kind: &'static str,
    /// The slices that it gets beyond its share, because its thread would be idle.
    pub spare_slices: u64,
    has_many_disjunctions: bool,
    cube: Allotment,
    body: Body,
}

pub enum Body {
    Search(Box<Preemptible<Decision>>),
    Nested(Subgoal),
    /// A search that has panicked, and so may be in any state.
    Failed,
}

impl Member {
    pub fn new(row: &'static Row, kind: &'static str, has_many_disjunctions: bool, body: Body) -> Member {
        Member { row, kind, spare_slices: 0, has_many_disjunctions, cube: None, body }
    }

    pub fn technique(&self) -> &'static str {
        technique_of(self.row.name)
    }

    /// Calls the member if it is a search.
    pub fn with_search<T>(
        &mut self,
        context: &Context,
        action: impl FnOnce(&mut Preemptible<Decision>) -> T,
    ) -> Option<T> {
        let technique = self.technique();
        let Body::Search(search) = &mut self.body else { return None };
        call(technique, context, |_| false, || Ok(action(search))).inspect_err(|_| self.body = Body::Failed).ok()
    }

    /// Leaves the discoveries of a round for a search, whose own are at `own`.
    pub fn post(&mut self, all: &Arc<[Discoveries]>, own: usize) {
        if let Body::Search(search) = &mut self.body {
            search.post(all, own);
        }
    }

    pub fn cube(&self) -> &Allotment {
        &self.cube
    }

    pub fn set_cube(&mut self, cube: Allotment) {
        if let (Body::Search(search), true) = (&mut self.body, cube != self.cube) {
            search.restrict_to(cube.clone().unwrap_or_default());
        }
        self.cube = cube;
    }
}

impl Task<Answer> for Member {
    fn starts_at(&self) -> Work {
        if let Start::AtSlice(count) = self.row.start { units(count) } else { 0 }
    }

    fn is_nested(&self) -> bool {
        matches!(self.body, Body::Nested(_))
    }

    fn footprint(&self) -> usize {
        if let Body::Search(search) = &self.body { search.footprint() } else { 0 }
    }

    fn slices(&self) -> u64 {
        let share = match (&self.body, self.row.share) {
            (_, Share::Learning) if self.has_many_disjunctions => LEARNING_SLICES,
            (Body::Search(search), Share::Asked) => search.slices(),
            _ => 1,
        };
        share + self.spare_slices
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        let by = self.technique();
        let result = match &mut self.body {
            Body::Search(search) => {
                call(by, context, |_| true, || search.run(context)).map(|decision| Answer { decision, by })
            }
            Body::Nested(task) => task.run(context),
            Body::Failed => return Err(Stop::Incomplete),
        };
        context.recorder.add_turn(self.kind, (!self.is_nested()).then_some(by), result.is_ok());
        result
    }
}
