//! The formulas that hold of a candidate in every finite structure, for all values of its parameters.

use rustc_hash::FxHashMap;

use super::candidates::{FIRST_PARAMETER, InfinityCandidate};
use crate::logic::{Op, Problem, SortId, TermId, Terms};
use crate::syntax::tptp::print::saturation::Spelling;

#[derive(Clone, Copy)]
enum InfinityClaim {
    InjectionIsOnto,
    SurjectionIsOneToOne,
    OrderHasAnEnd,
}

pub struct Principle {
    candidate: InfinityCandidate,
    claim: InfinityClaim,
}

impl Principle {
    pub fn all_about(&candidate: &InfinityCandidate) -> Vec<Principle> {
        let claims: &[InfinityClaim] = match candidate.is_relation {
            true => &[InfinityClaim::OrderHasAnEnd],
            false => &[InfinityClaim::InjectionIsOnto, InfinityClaim::SurjectionIsOneToOne],
        };
        claims.iter().map(|&claim| Principle { candidate, claim }).collect()
    }

    pub fn formula(&self, terms: &mut Terms) -> TermId {
        let [x, y, z] = [0, 1, 2].map(|number| terms.variable(number, self.candidate.sort));
        let mut builder = FormulaBuilder { terms, candidate: self.candidate, x, y, z };
        let (premises, conclusion) = match self.claim {
            InfinityClaim::InjectionIsOnto => {
                ([builder.closed(), builder.injective()], builder.surjective())
            }
            InfinityClaim::SurjectionIsOneToOne => {
                ([builder.closed(), builder.surjective()], builder.injective())
            }
            InfinityClaim::OrderHasAnEnd => {
                ([builder.inhabited(), builder.strict_order()], builder.has_an_end())
            }
        };
        let premises: Vec<TermId> = premises.into_iter().filter(|&it| it != TermId::TRUE).collect();
        let premise = terms.and(&premises);
        let implication = terms.implies(premise, conclusion);
        terms.quantify(Op::Forall, &self.parameters(terms), implication)
    }

    fn parameters(&self, terms: &Terms) -> Vec<TermId> {
        let mut parameters = terms.subterms([self.candidate.body]);
        parameters.retain(|&it| matches!(terms.op(it), Op::Var(FIRST_PARAMETER..)));
        parameters
    }

    /// What is the case where the principle fails, in words.
    pub fn breach(&self, problem: &Problem) -> String {
        let spelling = Spelling::new(problem, &problem.signature, &problem.terms);
        let body = spelling.term(self.candidate.body);
        let mut text = match self.claim {
            InfinityClaim::InjectionIsOnto => {
                format!("X0 -> {body} is injective but not surjective")
            }
            InfinityClaim::SurjectionIsOneToOne => {
                format!("X0 -> {body} is surjective but not injective")
            }
            InfinityClaim::OrderHasAnEnd => {
                format!("{body} puts X0 below X1 in a strict order without end")
            }
        };
        if let Some(subset) = self.candidate.subset {
            text += &format!(" on the X0 with {}", spelling.term(subset));
        }
        let parameters = self.parameters(&problem.terms).into_iter().map(|it| spelling.term(it));
        match parameters.reduce(|all, next| all + " and " + &next) {
            Some(parameters) => format!("{text} for some {parameters}"),
            None => text,
        }
    }
}

/// States properties of a candidate. The quantifiers range over its subset.
struct FormulaBuilder<'a> {
    terms: &'a mut Terms,
    candidate: InfinityCandidate,
    x: TermId,
    y: TermId,
    z: TermId,
}

impl FormulaBuilder<'_> {
    /// `pattern` with `args` for `X0` and `X1`.
    fn put(&mut self, pattern: TermId, args: &[TermId]) -> TermId {
        let mut images: FxHashMap<_, _> =
            [self.x, self.y].into_iter().zip(args.iter().copied()).collect();
        self.terms.replace(pattern, &mut images)
    }

    fn at(&mut self, args: &[TermId]) -> TermId {
        self.put(self.candidate.body, args)
    }

    fn quantify(&mut self, quantifier: Op, variables: &[TermId], mut body: TermId) -> TermId {
        if let Some(subset) = self.candidate.subset {
            for &variable in variables {
                let member = self.put(subset, &[variable]);
                body = match quantifier {
                    Op::Forall => self.terms.implies(member, body),
                    _ => self.terms.and(&[member, body]),
                };
            }
        }
        self.terms.quantify(quantifier, variables, body)
    }

    /// The function maps the subset into itself.
    fn closed(&mut self) -> TermId {
        let Some(subset) = self.candidate.subset else { return TermId::TRUE };
        let stays = self.put(subset, &[self.candidate.body]);
        self.quantify(Op::Forall, &[self.x], stays)
    }

    fn injective(&mut self) -> TermId {
        let (x, y) = (self.x, self.y);
        let images = [self.at(&[x]), self.at(&[y])];
        let (same_image, same) = (self.terms.equal(images[0], images[1]), self.terms.equal(x, y));
        let implication = self.terms.implies(same_image, same);
        self.quantify(Op::Forall, &[x, y], implication)
    }

    fn surjective(&mut self) -> TermId {
        let hit = self.terms.equal(self.candidate.body, self.y);
        let preimage = self.quantify(Op::Exists, &[self.x], hit);
        self.quantify(Op::Forall, &[self.y], preimage)
    }

    fn inhabited(&mut self) -> TermId {
        let subset = self.candidate.subset;
        subset.map_or(TermId::TRUE, |subset| self.terms.quantify(Op::Exists, &[self.x], subset))
    }

    fn strict_order(&mut self) -> TermId {
        let (x, y, z) = (self.x, self.y, self.z);
        let [looping, first, second, both] =
            [[x, x], [x, y], [y, z], [x, z]].map(|it| self.at(&it));
        let (no_loop, path) = (self.terms.not(looping), self.terms.and(&[first, second]));
        let shortcut = self.terms.implies(path, both);
        let irreflexive = self.quantify(Op::Forall, &[x], no_loop);
        let transitive = self.quantify(Op::Forall, &[x, y, z], shortcut);
        self.terms.and(&[irreflexive, transitive])
    }

    fn has_an_end(&mut self) -> TermId {
        debug_assert!(self.terms.sort(self.candidate.body) == SortId::BOOL);
        let not_below = self.terms.not(self.candidate.body);
        let maximal = self.quantify(Op::Forall, &[self.y], not_below);
        self.quantify(Op::Exists, &[self.x], maximal)
    }
}
