//! The best model of an optimisation so far.

use super::script_model::ScriptModel;
use std::sync::{Arc, Mutex};

/// The best model so far. It is shared with the thread that has to answer when the time runs out.
#[derive(Clone, Default)]
pub struct Incumbent(Arc<Mutex<Option<ScriptModel>>>);

impl Incumbent {
    pub fn take(&self) -> Option<ScriptModel> {
        self.0.lock().ok()?.take()
    }

    pub(super) fn replace(&self, model: ScriptModel) {
        if let Ok(mut best) = self.0.lock() {
            *best = Some(model);
        }
    }
}
