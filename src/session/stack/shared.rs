//! Shares the [`AssertionStack`] between the conversation and the thread that runs the techniques.
//!
//! Reading terms takes time that the solver must not wait for. So while a solver runs, commands are only queued here,
//! and the next thread that needs the stack reads them. A scope that ends before then is never read.

use super::assertions::AssertionStack;
use super::plain::Imitated;
use crate::backend::{Entry, Log};
use crate::budget::Budget;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

/// The pause between two attempts to lock the stack while another thread is reading commands into it.
const RETRY: Duration = Duration::from_micros(500);

#[derive(Default)]
struct Queue {
    /// Commands that a thread has taken out of `new` but has not read. They come before those in `new`.
    begun: VecDeque<Entry>,
    new: Log,
}

#[derive(Default)]
struct Shared {
    stack: Mutex<AssertionStack>,
    queue: Mutex<Queue>,
    is_lost: AtomicBool,
}

#[derive(Clone)]
pub struct SharedStack(Arc<Shared>);

impl SharedStack {
    /// A stack in which the commands of `log` are queued.
    pub fn new(log: Log, imitated: Imitated, resets_as_z3: bool) -> SharedStack {
        let mut stack = AssertionStack::default();
        stack.imitated = imitated;
        stack.script.resets_as_z3 = resets_as_z3;
        let queue = Queue { begun: VecDeque::new(), new: log };
        SharedStack(Arc::new(Shared { stack: stack.into(), queue: queue.into(), is_lost: false.into() }))
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.queue.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub fn add(&self, entry: Entry) {
        self.queue().new.record(entry);
    }

    /// Whether at most this many bytes of commands are queued.
    pub fn is_within(&self, bytes: usize) -> bool {
        let queue = self.queue();
        queue.begun.is_empty() && queue.new.bytes <= bytes
    }

    /// Notes that wlog no longer knows which assertions are in force. It needs no lock.
    pub fn lose(&self) {
        self.0.is_lost.store(true, Ordering::Relaxed);
    }

    pub fn is_lost(&self) -> bool {
        self.0.is_lost.load(Ordering::Relaxed)
    }

    fn lock(&self, waiting: &Budget) -> Option<MutexGuard<'_, AssertionStack>> {
        loop {
            match self.0.stack.try_lock() {
                Ok(stack) => return Some(stack),
                Err(TryLockError::Poisoned(poisoned)) => {
                    self.lose();
                    return Some(poisoned.into_inner());
                }
                Err(TryLockError::WouldBlock) => waiting.check().ok().map(|()| std::thread::sleep(RETRY))?,
            }
        }
    }

    /// Forgets the variables that no command in force uses, if there are more than `tolerated` and no thread is
    /// reading. Returns whether it did. If so, no earlier model may be used.
    pub fn forget_unused(&self, tolerated: usize) -> bool {
        let stack = self.0.stack.try_lock().ok().filter(|stack| stack.script.unused_variables() > tolerated);
        stack.map(|mut stack| stack.script.forget_unused()).is_some()
    }

    fn next(&self) -> Option<Entry> {
        let mut queue = self.queue();
        if queue.begun.is_empty() {
            queue.begun = std::mem::take(&mut queue.new).into_entries().into();
        }
        queue.begun.pop_front()
    }

    /// Locks the stack and applies all queued commands. Returns `None` if `waiting` ends first, and the remaining
    /// commands then stay queued. A command that outlasts its budget from `each` is left uninterpreted.
    pub fn read(&self, waiting: &Budget, each: impl Fn() -> Budget) -> Option<MutexGuard<'_, AssertionStack>> {
        let mut stack = self.lock(waiting)?;
        stack.is_lost |= self.is_lost();
        while let Some(entry) = self.next() {
            if waiting.check().is_err() {
                self.queue().begun.push_front(entry);
                return None;
            }
            if !stack.is_lost {
                stack.follow(&entry, &each());
            }
        }
        Some(stack)
    }

    /// [`SharedStack::read`] without a limit on waiting. Commands that `budget` leaves no time for stay uninterpreted.
    pub fn read_all(&self, budget: &Budget) -> MutexGuard<'_, AssertionStack> {
        self.read(&Budget::unlimited(), || budget.clone()).expect("an unlimited wait does not end")
    }
}
