//! The numbers that steer the search for identities. A unit of work takes about a microsecond.

use crate::budget::work::{Work, units};
use crate::techniques::Context;

/// The size of the largest formula that is tried. Beyond it, even the programs of the lowest degree are too large.
pub const MAX_VARS: usize = 40;
pub const MAX_ATOMS: u64 = 200;
pub const MAX_DEGREE: u32 = 40;
/// When a conflict is minimised, a refutation without one of its atoms may cost this much more than the first
/// refutation.
pub const CORE_WORK: Work = units(500);

/// The most terms in a system on which programs or difference substitution are tried, and the most terms during the
/// elimination of equations.
pub const MAX_TERMS: usize = 8000;
pub const MAX_ELIMINATED_TERMS: usize = 30_000;
/// The most terms in a polynomial that is factored. A longer polynomial is seldom reducible, and is costly to test.
pub const MAX_FACTORED_TERMS: usize = 150;
/// The most cases in one refutation. Each case keeps its trail in memory.
pub const MAX_CASES: usize = 50_000;
/// The most changes of coordinates per variable. Linear inequalities can replace one variable in turn for a long time,
/// as in Euclid's algorithm.
pub const MAX_SHIFTS_PER_VAR: usize = 12;
/// The most barycentric subdivisions on the way to one case. A case that survives so many usually contains a zero that
/// never becomes a vertex.
pub const MAX_SORTINGS: usize = 8;
/// The most equations that are solved at once (three define a point in space), and the most sets of variables that are
/// tried as their unknowns.
pub const MAX_BLOCK: usize = 3;
pub const MAX_BLOCK_CHOICES: usize = 60;
/// The most elimination steps on the way to one case. Each equation takes one or two.
pub const MAX_ELIMINATIONS: usize = 100;
/// The highest power of the product of nonzero polynomials that is tested for ideal membership. Few members of the
/// radical need a higher power.
pub const MAX_MEMBER_POWER: usize = 2;

/// How far the degree of an identity may exceed the degree of its system, in any program and in an LP.
pub const MAX_EXTRA_DEGREE: u32 = 6;
pub const MAX_LINEAR_EXTRA_DEGREE: u32 = 2;
/// The most atoms in a product of a linear program.
pub const MAX_FACTORS: u32 = 4;
/// The most successive identities that only add equations. The next identity has to give a contradiction.
pub const MAX_IDENTITIES: usize = 3;
/// The most products of atoms and monomials in one program.
pub const MAX_MONOMIAL_MULTIPLES: usize = 6000;
/// The work for one LP. The exact simplex method either ends soon or stalls, and the SDP that comes next finds most of
/// the same identities.
pub const LINEAR_WORK: Work = units(12_000);
/// The size of the largest LP. A larger program does not end within `LINEAR_WORK`.
pub const MAX_LINEAR_UNKNOWNS: usize = 1200;
pub const MAX_LINEAR_ENTRIES: usize = 8000;
pub const MAX_MEAN_PAIRS: usize = 40_000;

/// The size of the largest SDP: the entries of its constraints, its equations, and the order of one Gram matrix.
#[derive(Clone, Copy)]
pub struct SdpLimits {
    pub entries: usize,
    pub equations: usize,
    pub order: usize,
}

impl SdpLimits {
    /// At this size, an iteration of the interior-point method takes about a tenth of a second.
    const FIRST: SdpLimits = SdpLimits { entries: 80_000, equations: 1100, order: 90 };

    /// The cost of an iteration is cubic in the size, so the size gains only half of its first value with each growth.
    /// The entries are quadratic in the size.
    pub fn grown(context: &Context) -> SdpLimits {
        let SdpLimits { entries, equations, order } = SdpLimits::FIRST;
        let slowly = |limit: usize| limit.midpoint(context.grown(limit));
        SdpLimits { entries: slowly(slowly(entries)), equations: slowly(equations), order: slowly(order) }
    }
}

/// In an SDP with at least this many equations, those of each orbit under the symmetries are merged. A smaller SDP is
/// cheap anyway, and suffers less from rounding errors if it is left as it is.
pub const MIN_MERGED_EQUATIONS: usize = 250;
/// The number of slices that an SDP asks for, at the degree of its system and at higher degrees. An unfinished SDP is
/// of no use, and the lowest degree is the likeliest to succeed.
pub const FIRST_PROGRAM_SLICES: u64 = 6;
pub const LATER_PROGRAM_SLICES: u64 = 2;

/// The most rounds of facial reduction in one SDP. Floating-point accuracy seldom survives more.
pub const MAX_FACIAL_REDUCTIONS: usize = 6;
/// The eigenvalues of the Gram matrices are of the order of 1. An eigenvalue below the first number is rounding noise,
/// and an eigenvalue above the second is never taken for zero.
pub const LEAST_EIGENVALUE: f64 = 1e-11;
pub const GREATEST_NULL_EIGENVALUE: f64 = 1e-3;
/// The precisions, in bits after the binary point, to which Gram matrices are rounded in turn. A low precision gives a
/// more readable identity.
pub const GRID_BITS: [i32; 5] = [2, 6, 16, 28, 44];

/// The most terms that are evaluated on the grid `{1, 0, -1}ⁿ`, and the most zeros that are kept from that grid.
pub const MAX_GRID_TERMS: usize = 100_000;
pub const MAX_ZEROS: usize = 300;
/// The most numerical descents towards a zero, and the work after which no further descent starts.
pub const MAX_DESCENTS: usize = 24;
pub const DESCENT_WORK: Work = units(12_000);
/// One descent in `INSIDE_EVERY` looks for a model, by aiming `INSIDE_MARGIN` inside each inequality.
pub const INSIDE_EVERY: usize = 4;
pub const INSIDE_MARGIN: f64 = 1e-2;
/// The weight of the penalty term that keeps a descent on the unit sphere. A larger weight makes the problem
/// ill-conditioned.
pub const SPHERE_WEIGHT: f64 = 1e-2;
/// A descent stops at this penalty. At a double zero, about five digits of the point are then correct.
pub const ZERO_PENALTY: f64 = 1e-22;
/// The tolerances with which the result of a descent is rounded to short rationals, in turn.
pub const ZERO_TOLERANCES: [f64; 4] = [3e-2, 3e-3, 3e-4, 3e-5];
/// A float of smaller magnitude may stand for zero, so exact arithmetic has to decide.
pub const NEAR_ZERO: f64 = 1e-11;

/// The most terms in a polynomial whose conjugates are multiplied, and the highest degree of the last product.
pub const MAX_NORM_TERMS: usize = 6000;
pub const MAX_BORDER_DEGREE: u32 = 120;
/// The greatest product of the two degrees of a polynomial of the border. Its discriminant has up to twice that degree.
pub const MAX_PROJECTED_SIZE: u32 = 2000;
/// The slices that a tower of radicals asks for. The method is nearly complete for a tower, and other searches seldom
/// decide one that has lasted until it starts.
pub const RADICAL_SLICES: u64 = 16;
/// The most weak inequalities that are split into a strict one and an equation. Each split starts the sampling again.
pub const MAX_TIGHT_CASES: usize = 6;
/// The precisions, in bits, at which a tower is evaluated in turn. A sample point can lie very near a zero.
pub const RADICAL_PRECISIONS: [usize; 4] = [64, 256, 1024, 4096];

/// Limits on what `--explain` prints of a refutation: the number of steps, the order of a Gram matrix, and the number
/// of characters in a step.
pub const MAX_SHOWN_STEPS: usize = 16;
pub const MAX_SHOWN_BASIS: usize = 8;
pub const MAX_SHOWN_TEXT: usize = 600;
