//! The input is a script, a zero byte and a certificate. The checker must not panic or hang, and must not certify a
//! script that it is given with its assertions left out.

#![no_main]

#[allow(dead_code, reason = "the command uses the rest")]
#[path = "../../src/bin/wlog-check/checker/mod.rs"]
mod checker;

const EFFORT: Option<u64> = Some(20_000);
const SATISFIABLE: &[u8] = b"(declare-const x Real) (declare-const y Real) (declare-const z Real)
    (declare-const u Real) (declare-const b Bool) (check-sat)";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let script = parts.next().unwrap_or_default();
    let certificate = parts.next().unwrap_or_default();
    _ = checker::check(script, certificate, EFFORT);
    assert!(!checker::check(SATISFIABLE, certificate, EFFORT).is_ok_and(|report| report.obligations.is_empty()));
});
