//! How the command line spells and explains the values of each flag that offers a choice.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::engine::mace::{Complete, Grounding, RefineWith};
use crate::engine::smt::{ArgumentOrder, CardinalityMethod, ModelCheck};
use crate::options::{Engine, Goal};
use crate::report::{FORMATS, Format};
use crate::sat::SolverKind;
use crate::syntax::Syntax;

/// Implements [`ValueEnum`] from lines `Variant => "word", "help";`. A missing variant does not compile.
macro_rules! choices {
    ($kind:ident { $($(#[$condition:meta])* $variant:ident => $word:literal $(, $help:literal)?;)* }) => {
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [$kind] {
                &[$($(#[$condition])* $kind::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $($(#[$condition])* $kind::$variant => PossibleValue::new($word)$(.help($help))?,)*
                })
            }
        }
    };
}

choices!(Syntax {
    Tptp => "tptp";
    Smtlib => "smtlib";
});

choices!(Engine {
    Auto => "auto", "All engines take turns, looking for a model and for a refutation";
    Tables => "tables", "Fixed domain sizes, with function tables as SAT variables";
    Smt => "smt", "Quantifier instantiation in a CDCL(T) solver";
    Saturation => "saturation", "Superposition with splitting";
});

choices!(Goal {
    Model => "model", "A model";
    Proof => "proof", "A refutation";
    Any => "any", "Either";
});

choices!(SolverKind {
    Cadical => "cadical", "CaDiCaL";
    #[cfg(feature = "minisat")]
    Minisat => "minisat", "MiniSat, in builds with the cargo feature `minisat`";
});

choices!(Grounding {
    Eager => "eager", "All of them at once";
    Lazy => "lazy", "Each when a candidate model falsifies it";
    Auto => "auto", "Clause by clause: eagerly if that is cheap, or once laziness has cost as much";
});

choices!(Complete {
    Default => "default", "Predicates are false there, and a function has its commonest value";
    Tree => "tree", "By a decision tree that branches on every value of an argument";
    ThresholdTree => "threshold-tree", "By a decision tree that compares an argument with a threshold";
    Auto => "auto", "Chosen for each symbol and each search";
});

choices!(RefineWith {
    Elements => "elements", "Elements of the domain";
    Constants => "constants", "The problem's constants, where one names the element";
});

choices!(ModelCheck {
    Exhaustive => "exhaustive", "Add every instance over the candidate's elements";
    Evaluate => "evaluate", "Evaluate instances, and skip those that must have the same value";
    Interpret => "interpret", "Compute the interpretation of the whole formula";
});

choices!(CardinalityMethod {
    Greedy => "greedy", "Merge each term, oldest first, into a clique of older terms";
    Regions => "regions", "Keep dense regions of the disequality graph, and merge within them";
});

choices!(ArgumentOrder {
    Written => "written", "From left to right";
    Critical => "critical", "Those with the best sets of critical variables first";
});

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Format] {
        FORMATS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name).help(self.help))
    }
}
