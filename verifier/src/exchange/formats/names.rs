//! What a field's name tells a person about it.

/// Whole names of places, times and counters.
const PLACES: &str = "x y z i j time timestep step cycle level points rationalweights";

/// Last words of the names of numberings, as in `GlobalNodeId` or `cell_tags`.
const NUMBERINGS: &str = "id pid gid index indices number rank mpirank proc processor owner ghost \
    flag mask partition partitioning part subdomain domain region block material materialid label \
    attribute marker tag";

/// Words in the names of data and diagnostics, which are written beside a solution.
const COMPANIONS: &str = "error err exact analytic analytical residual indicator estimator \
    majorant minorant grad gradient source rhs conductivity diffusivity diffusion kappa capacity";

/// What the unknown of a heat or transport problem is usually called.
const SOLUTIONS: &str = "u t temp temperature heat theta phi concentration sol solution";

/// What it is called where `u` may be the exact solution.
const APPROXIMATIONS: &str = "uh u_h u_num u_approx";

/// Whether it names coordinates, ids, ranks, flags or material numbers.
pub(super) fn is_bookkeeping(name: &str) -> bool {
    let words = words(name);
    let is_numbering = |word: &str| has(NUMBERINGS, word) || has(NUMBERINGS, singular(word));
    name == "t"
        || has(PLACES, name)
        || ["vtk", "gmsh:", "medit:"].iter().any(|prefix| name.starts_with(prefix))
        || words.iter().any(|word| word.starts_with("coord"))
        || words.last().is_some_and(|word| is_numbering(word))
}

/// Whether it names a datum, a diagnostic, or one component of a vector, as `q_x` and `q:0` do.
pub(super) fn is_companion(name: &str) -> bool {
    ["_x", "_y", "_z", ":0", ":1", ":2"].iter().any(|ending| name.ends_with(ending))
        || words(name).iter().any(|word| has(COMPANIONS, singular(word)) || has(COMPANIONS, word))
}

pub(super) fn is_usual_for_solution(name: &str) -> bool {
    has(SOLUTIONS, name) || is_approximation(name)
}

pub(super) fn is_approximation(name: &str) -> bool {
    has(APPROXIMATIONS, name)
}

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|own| own.eq_ignore_ascii_case(word))
}

fn singular(word: &str) -> &str {
    word.strip_suffix('s').unwrap_or(word)
}

/// The runs of letters in lower case. A capital after a small letter starts a new one.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let joins = |a: &char, b: &char| {
        a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
    };
    let runs = letters.chunk_by(joins).filter(|run| run[0].is_alphabetic());
    runs.map(|run| run.iter().collect::<String>().to_lowercase()).collect()
}
