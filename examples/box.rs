//! Designs a closed box with a square base from 12 square metres of sheet: `cargo run --example box`.

use wlog::{Bool, Objective, Optimum, Real, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [side, height] = ["side", "height"].map(Real::new);
    let volume = side.pow(2) * &height;
    let surface = 2 * side.pow(2) + 4 * &side * &height;
    let is_feasible = side.gt(0) & height.gt(0) & surface.eq(12);

    let mut solver = Solver::new();
    solver.push();
    solver.assert(&is_feasible);

    // The greatest volume is irrational, and is found exactly.
    let answer = solver.optimize([Objective::maximize(&volume)]);
    let ([Optimum::Attained(most)], Some(model)) = (answer.optima(), answer.model()) else {
        return Err(format!("no optimum was found: {answer:?}").into());
    };
    println!("The greatest volume is {most}, which is {most:?}.");
    for length in [&side, &height] {
        println!("  {length} = {:.4}", model.value(length).ok_or("a length has no value")?);
    }

    // An unsat core tells which wishes are in conflict.
    let answer = solver.check_assuming([side.ge(2), height.le(3), volume.ge(1), height.ge(1)]);
    println!("These wishes cannot be met together:");
    for wish in answer.core().ok_or("the wishes were not refuted")? {
        println!("  {wish}");
    }
    solver.pop()?;

    // Quantifier elimination describes all sides for which some height will do.
    let sides = solver.eliminate(Bool::exists([&height], is_feasible)?)?;
    println!("A box exists if and only if {sides}.");
    Ok(())
}
