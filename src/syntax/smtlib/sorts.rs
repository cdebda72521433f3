//! Sorts. The logic has no parameters, so each use of a sort constructor becomes a sort of its own.

use std::rc::Rc;

use super::datatypes::{ConstructorShape, Fixpoint};
use super::sexp::{Form, Sexp};
use super::{Context, Fault, Read};
use crate::logic::{MAX_WIDTH, SortId, SortKind, descend};

/// How deeply sorts may be nested, in the text and through definitions.
const MAX_DEPTH: u32 = 1000;

/// A sort that may mention the parameters of the declaration around it.
pub enum Shape {
    Parameter(usize),
    Known(SortId),
    Array(Box<[Shape; 2]>),
    Declared(String, Vec<Shape>),
}

#[derive(Clone)]
pub struct SortDeclaration {
    pub arity: usize,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub enum Meaning {
    Uninterpreted,
    Alias(Rc<Shape>),
    Datatype(Rc<[ConstructorShape]>, Fixpoint),
}

/// A sort has no finite description within [`MAX_DEPTH`].
pub struct TooDeep;

impl TooDeep {
    pub(super) fn at<'a>(self, sexp: &Sexp<'a>) -> Fault<'a> {
        sexp.unsupported(&format!("a sort nested more than {MAX_DEPTH} deep"))
    }
}

/// The name of the theory, not built here, that a sort or function belongs to.
fn foreign_theory(name: &str) -> Option<&'static str> {
    Some(match name.split('.').next()? {
        "String" | "RegLan" | "str" | "re" => "the theory of strings",
        "Seq" | "seq" => "the theory of sequences",
        "Set" | "Relation" | "Tuple" | "set" | "rel" | "tuple" => {
            "the theory of sets and relations"
        }
        "Bag" | "bag" => "the theory of bags",
        "FloatingPoint" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128"
        | "fp" | "to_fp" | "RNE" | "RNA" | "RTP" | "RTN" | "RTZ" => {
            "the theory of floating-point numbers"
        }
        "FiniteField" | "ff" => "the theory of finite fields",
        "->" | "lambda" => "higher-order logic",
        _ => return None,
    })
}

pub(super) fn unknown<'a>(at: &Sexp<'a>, what: &str, name: &str) -> Fault<'a> {
    match foreign_theory(name) {
        Some(theory) => at.unsupported(theory),
        None => at.ill_sorted(format!(
            "unknown {what} `{name}`: check its spelling, and declare or bind it first"
        )),
    }
}

impl Context {
    pub(super) fn declare_sort<'a>(
        &mut self,
        name: &Sexp<'a>,
        arity: usize,
        meaning: Meaning,
    ) -> Read<'a, ()> {
        let text = name.symbol()?;
        if text == "Bool" || self.sorts.contains_key(text) {
            return Err(name.ill_sorted(format!("the sort `{text}` is already declared")));
        }
        let is_plain = arity == 0 && matches!(meaning, Meaning::Uninterpreted);
        self.sorts.insert(text.to_owned(), SortDeclaration { arity, meaning });
        if is_plain {
            self.sort(name)?;
        }
        Ok(())
    }

    pub(super) fn sort<'a>(&mut self, sexp: &Sexp<'a>) -> Read<'a, SortId> {
        let shape = self.shape(sexp, &[], 0)?;
        self.instantiate(&shape, &[], 0).map_err(|error| error.at(sexp))
    }

    pub(super) fn bit_vector_sort<'a>(&mut self, at: &Sexp<'a>, width: u64) -> Read<'a, SortId> {
        match u32::try_from(width) {
            Ok(0) => Err(at.ill_sorted("a bit-vector has at least one bit")),
            Ok(width @ ..=MAX_WIDTH) => Ok(self.theory_sort(SortKind::BitVector(width))),
            _ => Err(at.unsupported(&format!("a bit-vector of more than {MAX_WIDTH} bits"))),
        }
    }

    pub(super) fn theory_sort(&mut self, kind: SortKind) -> SortId {
        let is_renamed = self.reals_are_rational && kind == SortKind::Real;
        self.problem.signature.theory_sort(if is_renamed { SortKind::Rational } else { kind })
    }

    pub(super) fn shape<'a>(
        &mut self,
        sexp: &Sexp<'a>,
        parameters: &[&str],
        depth: u32,
    ) -> Read<'a, Shape> {
        let (head, arguments) = match (&sexp.form, sexp.after("_")) {
            _ if depth > MAX_DEPTH => return Err(TooDeep.at(sexp)),
            (_, Some([name, width])) if name.text == "BitVec" => {
                return self
                    .bit_vector_sort(width, width.small_numeral()?.into())
                    .map(Shape::Known);
            }
            (_, Some([name, ..])) => return Err(unknown(name, "indexed sort", name.text)),
            (Form::Symbol(_), _) => (sexp, &[][..]),
            (Form::List(items), _) if !items.is_empty() => (&items[0], &items[1..]),
            _ => return Err(sexp.expected("a sort")),
        };
        let name = head.symbol()?;
        let parameter = parameters.iter().position(|&parameter| parameter == name);
        let declared = self.sorts.get(name).map(|declaration| declaration.arity);
        let arity = match (parameter, declared, name) {
            (None, Some(arity), _) => arity,
            (Some(_), ..) | (.., "Bool" | "Int" | "Real") => 0,
            (.., "Array") => 2,
            _ => return Err(unknown(head, "sort", name)),
        };
        if arguments.len() != arity {
            let given = arguments.len();
            return Err(sexp.ill_sorted(format!("`{name}` takes {arity} sorts, not {given}")));
        }
        let mut shape = |argument| descend(|| self.shape(argument, parameters, depth + 1));
        Ok(match (parameter, declared, name) {
            (Some(position), ..) => Shape::Parameter(position),
            (_, Some(_), _) => {
                Shape::Declared(name.into(), arguments.iter().map(shape).collect::<Read<_>>()?)
            }
            (.., "Array") => Shape::Array(Box::new([shape(&arguments[0])?, shape(&arguments[1])?])),
            (.., "Int") => Shape::Known(self.theory_sort(SortKind::Int)),
            (.., "Real") => Shape::Known(self.theory_sort(SortKind::Real)),
            _ => Shape::Known(SortId::BOOL),
        })
    }

    /// The sort that `shape` is when its parameters are `actual`.
    pub(super) fn instantiate(
        &mut self,
        shape: &Shape,
        actual: &[SortId],
        depth: u32,
    ) -> Result<SortId, TooDeep> {
        let mut part = |part| descend(|| self.instantiate(part, actual, depth + 1));
        match shape {
            _ if depth > MAX_DEPTH => Err(TooDeep),
            Shape::Parameter(position) => Ok(actual[*position]),
            Shape::Known(sort) => Ok(*sort),
            Shape::Array(parts) => {
                let (index, element) = (part(&parts[0])?, part(&parts[1])?);
                Ok(self.theory_sort(SortKind::Array { index, element }))
            }
            Shape::Declared(name, parts) => {
                let arguments = parts.iter().map(part).collect::<Result<_, _>>()?;
                self.instance(name, arguments, depth)
            }
        }
    }

    /// The declared sort constructor `name`, applied to `arguments`.
    pub(super) fn instance(
        &mut self,
        name: &str,
        arguments: Vec<SortId>,
        depth: u32,
    ) -> Result<SortId, TooDeep> {
        let key = (name.to_owned(), arguments);
        if let Some(&sort) = self.instances.get(&key) {
            return Ok(sort);
        }
        let meaning = self.sorts[name].meaning.clone();
        let sort = match &meaning {
            Meaning::Alias(shape) => descend(|| self.instantiate(shape, &key.1, depth + 1))?,
            _ if key.1.is_empty() => self.problem.signature.sorts.push(name.into()),
            _ => {
                let signature = &mut self.problem.signature;
                let sort = signature.sorts.push(signature.instance_name(name, &key.1));
                signature.instances.insert(sort, key.clone());
                sort
            }
        };
        self.instances.insert(key.clone(), sort);
        if let Meaning::Datatype(constructors, fixpoint) = meaning {
            if fixpoint == Fixpoint::Greatest {
                self.problem.signature.codatatypes.insert(sort);
            }
            self.add_constructors(sort, &constructors, &key.1, depth)?;
        }
        Ok(sort)
    }

    /// Learns what it can about the parameters from the wish that `shape` be `sort`.
    pub(super) fn infer(&self, shape: &Shape, sort: SortId, parameters: &mut [Option<SortId>]) {
        let signature = &self.problem.signature;
        match (shape, signature.kind(sort), signature.instances.get(&sort)) {
            (Shape::Parameter(position), ..) => _ = parameters[*position].get_or_insert(sort),
            (Shape::Array(parts), &SortKind::Array { index, element }, _) => {
                descend(|| self.infer(&parts[0], index, parameters));
                descend(|| self.infer(&parts[1], element, parameters));
            }
            (Shape::Declared(name, parts), _, Some((head, arguments))) if name == head => {
                for (part, &argument) in parts.iter().zip(arguments) {
                    descend(|| self.infer(part, argument, parameters));
                }
            }
            _ => {}
        }
    }
}
