//! What Nunchaku expects of the solver that it takes for cvc5.
//!
//! It reads only the length of a reply to `get-model-domain-elements`, and makes up the names of
//! the elements itself. It turns each `lambda` into a decision tree, and stops at an `ite` whose
//! condition is anything but a conjunction of equations between a parameter and a term.

use crate::answer::model::{Definition, Model};
use crate::logic::{Op, Problem, Signature, SortId, TermId, Terms, descend};

/// The name that Nunchaku assumes for an element of an uninterpreted sort.
pub(super) fn element_name(signature: &Signature, sort: SortId, number: u32) -> String {
    format!("@{}_{number}", sort_name(signature, sort))
}

/// `(to a Bool)` is `_to_a_Bool_`. Each character but an ASCII letter or digit becomes `_`.
fn sort_name(signature: &Signature, sort: SortId) -> String {
    let plain = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let Some((head, arguments)) = signature.instances.get(&sort) else {
        return plain(&signature.sorts[sort]);
    };
    let arguments: Vec<String> =
        arguments.iter().map(|&argument| descend(|| sort_name(signature, argument))).collect();
    format!("_{}_{}_", plain(head), arguments.join("_"))
}

/// Whether Nunchaku can read each function of `model`. Tables are always printed so that it can.
pub(super) fn can_read(problem: &Problem, model: &Model) -> bool {
    let (problem, model) = model.attached(problem);
    let terms = &problem.terms;
    model.definitions.values().all(|&Definition { call, body }| {
        let subterms = terms.subterms([body]).into_iter();
        let mut choices = subterms.filter(|&term| terms.op(term) == Op::Ite);
        choices.all(|choice| tests_parameters(terms, terms.args(choice)[0], terms.args(call)))
    })
}

fn tests_parameters(terms: &Terms, condition: TermId, parameters: &[TermId]) -> bool {
    let args = terms.args(condition);
    match terms.op(condition) {
        Op::And => args.iter().all(|&part| descend(|| tests_parameters(terms, part, parameters))),
        Op::Equal => args.iter().any(|side| parameters.contains(side)),
        _ => parameters.contains(&condition),
    }
}
