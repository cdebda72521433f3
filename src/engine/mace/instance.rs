//! The refinement step of CEGAR: gives one instance of an unflattened clause to the SAT solver.
//!
//! With `E` as in `sizes`, the instance `C[d1, …, dk]` becomes `¬E(d1) ∨ … ∨ ¬E(dk) ∨ C[d1, …, dk]`.

use smallvec::SmallVec;

use super::encoding::{Encoding, GroundArg};
use crate::logic::{CompiledClause, Register};
use crate::sat::Lit;

/// Adds `clause` with `bindings` in place of its variables.
pub fn add_instance(encoding: &mut Encoding, clause: &CompiledClause, bindings: Vec<GroundArg>) {
    debug_assert_eq!(bindings.len(), clause.variables.len());
    let mut lits = SmallVec::<[Lit; 8]>::new();
    for (&sort, &binding) in clause.variables.iter().zip(&bindings) {
        if let GroundArg::Element(element) = binding {
            let mentioned = &mut encoding.mentioned_elements[sort];
            *mentioned = (*mentioned).max(element + 1);
            lits.push(!encoding.sizes.exists(sort, element));
        }
    }
    let mut registers = bindings;
    for literal in &clause.literals {
        let last = literal.left.max(literal.right.unwrap_or(0));
        fill_registers(encoding, clause, &mut registers, last);
        let atom = match (registers[literal.left], literal.right) {
            (left, Some(right)) => encoding.equation(left, registers[right]),
            (GroundArg::Term(atom), None) => encoding.terms[atom].lits[0],
            (GroundArg::Element(_), None) => unreachable!("no predicate is pinned"),
        };
        lits.push(atom.signed(literal.positive));
    }
    encoding.solver.add(lits);
}

/// Makes the ground terms of the registers up to `last`.
fn fill_registers(
    encoding: &mut Encoding,
    clause: &CompiledClause,
    registers: &mut Vec<GroundArg>,
    last: Register,
) {
    for register in registers.len()..=last {
        let application = clause.application(register).expect("the variables are bound");
        if let Some(&element) = encoding.pins.get(&application.symbol) {
            registers.push(GroundArg::Element(element));
        } else {
            let args: SmallVec<[GroundArg; 8]> =
                application.args.iter().map(|&arg| registers[arg]).collect();
            registers.push(GroundArg::Term(encoding.mention(application.symbol, &args)));
        }
    }
}
