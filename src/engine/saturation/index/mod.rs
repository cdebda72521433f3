//! Term indexes. Simplifying a new clause asks for generalisations, which a discrimination tree
//! finds fastest. Instances and unifiable terms are asked for less often, and found by fingerprints.

mod discrimination;
mod fingerprint;

pub use self::discrimination::{DiscriminationTree, Retrieval};
pub use self::fingerprint::{FingerprintIndex, IndexRelation};
