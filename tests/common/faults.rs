//! The library survives its own faults: a panic or a failed `debug_assert!` costs one result, and a model that fails its
//! check is dropped with a warning. A test must not survive them, so every call of the library goes through [`watched`].

use std::cell::Cell;
use std::sync::{Arc, Mutex, Once, PoisonError, RwLock};
use wlog::{Error, Options};

/// The panics that the library may have caught, since the last look. A panic does not tell which test has caused it.
static PANICS: Mutex<Vec<String>> = Mutex::new(vec![]);
/// The test that plants a fault holds this for writing, so that no other test sees that fault.
pub static PLANTING: RwLock<()> = RwLock::new(());

thread_local! {
    static IS_IN_LIBRARY: Cell<bool> = const { Cell::new(false) };
}

fn record_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // The threads of tests have names, and those of the library have none.
        if IS_IN_LIBRARY.get() || std::thread::current().name().is_none() {
            PANICS.lock().unwrap().push(panic.to_string());
        }
        report(panic);
    }));
}

/// The result of a call, with the panics and warnings that came while it ran.
pub fn with_faults<T>(options: &Options, call: impl FnOnce(&Options) -> T) -> (T, Vec<String>) {
    static HOOK: Once = Once::new();
    HOOK.call_once(record_panics);
    let warnings = Arc::new(Mutex::new(vec![]));
    let receiver = warnings.clone();
    IS_IN_LIBRARY.set(true);
    let result = call(&options.clone().warnings(move |line| receiver.lock().unwrap().push(line.to_string())));
    IS_IN_LIBRARY.set(false);
    let mut faults = std::mem::take(&mut *warnings.lock().unwrap());
    faults.append(&mut PANICS.lock().unwrap());
    (result, faults)
}

/// The result of a call of the library, which must end without an error, a panic or a warning.
pub fn watched<T>(options: &Options, call: impl FnOnce(&Options) -> Result<T, Error>) -> T {
    let _no_planting = PLANTING.read().unwrap_or_else(PoisonError::into_inner);
    let (result, faults) = with_faults(options, call);
    assert!(
        faults.is_empty(),
        "the library went on after faults, perhaps in a test that runs beside this one: {faults:#?}"
    );
    result.unwrap()
}
