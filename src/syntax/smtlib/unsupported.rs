//! The names that the standard or other solvers know, and we do not. They are no misspellings.

use super::Fault;
use super::sexp::Sexp;
use crate::syntax::ErrorKind;

/// Each theory that is not built here, with its names. A name also stands for all that continue it
/// with a dot, as `str.len` does.
const THEORIES: [(&str, &str); 14] = [
    ("the theory of strings", "String RegLan RegEx Unicode str re char int.to.str"),
    ("the theory of sequences", "Seq seq"),
    (
        "the theory of sets and relations",
        "Set Relation Tuple UnitTuple set rel tuple union intersection setminus complement subset \
         member singleton emptyset",
    ),
    ("the theory of bags", "Bag Table bag table"),
    ("the theory of nullable values", "Nullable nullable"),
    (
        "the theory of floating-point numbers",
        "FloatingPoint RoundingMode Float16 Float32 Float64 Float128 fp to_fp to_fp_unsigned NaN \
         +oo -oo +zero -zero RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway \
         roundTowardPositive roundTowardNegative roundTowardZero",
    ),
    ("the theory of finite fields", "FiniteField ff"),
    (
        "the theory of transcendental functions",
        "exp sqrt sin cos tan csc sec cot sinh cosh tanh asin acos atan asinh acosh atanh arcsin \
         arccos arctan arccsc arcsec arccot real.pi root-obj",
    ),
    ("exponentiation", "^ ** int.pow2 int.log2"),
    ("the theory of pseudo-Boolean constraints", "at-most at-least pble pbge pbeq"),
    (
        "the theory of special relations",
        "partial-order linear-order tree-order piecewise-linear-order transitive-closure",
    ),
    ("separation logic", "sep pto wand"),
    ("the choice operator", "choice witness"),
    ("higher-order logic", "-> @ lambda"),
];

/// What Z3 and cvc5 add to the theories that are built here.
const OPERATORS: &str = "rem div0 mod0 /0 div_total mod_total /_total iand piand map as-array default \
    eqrange array-ext dt.size bvredor bvredand bvite bvultbv bvsltbv bit2bool mkbv nat2bv \
    ext_rotate_left ext_rotate_right bvumul_noovfl bvsmul_noovfl bvsmul_noudfl bvudiv_i bvsdiv_i \
    bvurem_i bvsrem_i bvsmod_i";

const COMMANDS: &str = "minimize maximize assert-soft get-objectives simplify eval apply display help \
    check-sat-using get-consequences declare-rel declare-var rule query declare-heap declare-pool \
    block-model block-model-values get-interpolant get-abduct get-qe get-qe-disjunct get-difficulty \
    get-learned-literals get-timeout-core get-unsat-core-lemmas synth-fun synth-inv constraint \
    check-synth include";

fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

/// The refusal of a sort or function that is known elsewhere, if `name` is one.
pub(super) fn known_elsewhere<'a>(at: &Sexp<'a>, name: &str) -> Option<Fault<'a>> {
    if lists(OPERATORS, name) {
        return Some(at.unsupported(&format!("the operator `{name}`")));
    }
    let prefix = name.split_once('.').map_or(name, |(prefix, _)| prefix);
    let (theory, _) =
        THEORIES.iter().find(|(_, names)| lists(names, name) || lists(names, prefix))?;
    let mut fault = at.unsupported(theory);
    fault.message += &format!(", and `{name}` belongs to it");
    Some(fault)
}

/// The refusal of a name that is neither declared nor built in. `what` is the kind of name.
pub(super) fn unknown<'a>(at: &Sexp<'a>, what: &str, name: &str) -> Fault<'a> {
    known_elsewhere(at, name).unwrap_or_else(|| {
        at.ill_sorted(format!(
            "unknown {what} `{name}`: check its spelling, and declare or bind it first"
        ))
    })
}

pub(super) fn unknown_command<'a>(whole: &Sexp<'a>, name: &str) -> Fault<'a> {
    if lists(COMMANDS, name) {
        return whole.unsupported(&format!("the command `{name}`"));
    }
    whole.fault(
        ErrorKind::Syntax,
        format!("there is no command `{name}` that takes these arguments"),
    )
}
