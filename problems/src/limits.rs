//! The limits on a case, all far above real use. `docs/case-format.md` states them.

/// The size of a case file, in bytes.
pub const FILE_BYTES: usize = 1 << 20;

/// How deeply brackets, calls, signs and powers may nest in a formula.
pub const DEPTH: usize = 100;

/// The numbers, names and signs in one formula.
pub const TOKENS: usize = 20_000;

/// The digits in one number.
pub const DIGITS: usize = 100;

/// The parameters of one case.
pub const PARAMETERS: usize = 256;

/// The operations in all the data of one case, derivatives included.
pub const OPERATIONS: usize = 200_000;

/// The order of one `diff` in one variable.
pub const ORDER: usize = 100;

/// The unknowns of a system, its equations, and its conditions on one boundary part.
pub const UNKNOWNS: usize = 64;

/// The materials of one case.
pub const MATERIALS: usize = 64;

/// The boundary parts of one case.
pub const PARTS: usize = 256;

/// The outputs of one case.
pub const OUTPUTS: usize = 64;

/// The blocks between the planes on which a `where` turns.
pub const BLOCKS: usize = 10_000;

/// The size of a mesh file, in bytes.
pub const MESH_BYTES: u64 = 1 << 28;

/// The nodes of a mesh, and its simplices of each dimension.
pub const SIMPLICES: usize = 2_000_000;
