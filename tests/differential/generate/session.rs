//! Spreads conjuncts over scopes and checks, so that whatever outlives its scope changes a later verdict.

use super::Generator;
use crate::script::Command::{self, Assert, Check, Pop, Push};
use crate::term::{Term, apply};

impl Generator {
    pub(super) fn spread(&mut self, conjuncts: Vec<Term>, is_incremental: bool) -> Vec<Command> {
        let mut commands = vec![];
        let mut scoped = vec![];
        for conjunct in conjuncts {
            match if is_incremental { self.rng.u8(..8) } else { u8::MAX } {
                0 | 1 => {
                    scoped.push(conjunct.clone());
                    commands.extend([Push, Assert(conjunct)]);
                }
                2 => commands.extend([Push, Assert(conjunct.clone().negated()), Check(vec![]), Pop, Assert(conjunct)]),
                3 => {
                    let guarded = apply(self.pick(&["=>", "="]), [self.literal(), conjunct]);
                    commands.extend([Assert(guarded), Check(self.several(1, 2, Generator::literal))]);
                }
                _ => commands.push(Assert(conjunct)),
            }
        }
        commands.push(Check(vec![]));
        if let Some(popped) = scoped.pop() {
            commands.push(Pop);
            commands.extend(self.chance(60).then(|| Assert(popped.negated())));
            commands.push(Check(self.several(0, 1, Generator::literal)));
        }
        commands
    }
}
