//! Sorts. The logic has no parameters, so each use of a sort constructor becomes a sort of its own.

use super::declarations::{
    ConstructorTemplate, Fixpoint, SortDeclaration, SortDefinition, SortTemplate,
};
use super::sexp::{Form, Sexp};
use super::unsupported::unknown;
use super::{Context, Fault, Read};
use crate::logic::{MAX_WIDTH, SortId, SortKind, descend};

/// How deeply sorts may be nested, in the text and through definitions.
const MAX_DEPTH: u32 = 1000;

/// A sort has no finite description within [`MAX_DEPTH`].
pub struct TooDeep;

impl TooDeep {
    pub(super) fn at<'a>(self, sexp: &Sexp<'a>) -> Fault<'a> {
        sexp.unsupported(&format!("a sort nested more than {MAX_DEPTH} deep"))
    }
}

impl Context {
    pub(super) fn declare_sort<'a>(
        &mut self,
        name: &Sexp<'a>,
        arity: usize,
        definition: SortDefinition,
    ) -> Read<'a, ()> {
        let text = self.unused_sort_name(name)?;
        let is_plain = arity == 0 && matches!(definition, SortDefinition::Uninterpreted);
        self.sorts.insert(text.to_owned(), SortDeclaration { arity, definition });
        if is_plain {
            self.sort(name)?;
        }
        Ok(())
    }

    pub(super) fn unused_sort_name<'a>(&self, name: &Sexp<'a>) -> Read<'a, &'a str> {
        let text = name.symbol()?;
        let is_parameter = self.sort_parameters.iter().any(|(parameter, _)| parameter == text);
        if text == "Bool" || is_parameter || self.sorts.contains_key(text) {
            return Err(name.ill_sorted(format!("the sort `{text}` is already declared")));
        }
        Ok(text)
    }

    pub(super) fn define_sort<'a>(
        &mut self,
        name: &Sexp<'a>,
        parameters: &Sexp<'a>,
        sort: &Sexp<'a>,
    ) -> Read<'a, ()> {
        let parameters = parameters.list("a list of parameters")?.iter().map(Sexp::symbol);
        let parameters: Vec<&str> = parameters.collect::<Read<_>>()?;
        let template = self.sort_template(sort, &parameters, 0)?;
        self.declare_sort(name, parameters.len(), SortDefinition::Alias(template.into()))
    }

    pub(super) fn sort<'a>(&mut self, sexp: &Sexp<'a>) -> Read<'a, SortId> {
        // An inner parameter hides an outer one.
        let (names, variables): (Vec<String>, Vec<SortId>) =
            self.sort_parameters.iter().rev().cloned().unzip();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let template = self.sort_template(sexp, &names, 0)?;
        self.instantiate(&template, &variables, 0).map_err(|error| error.at(sexp))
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

    pub(super) fn sort_template<'a>(
        &mut self,
        sexp: &Sexp<'a>,
        parameters: &[&str],
        depth: u32,
    ) -> Read<'a, SortTemplate> {
        let (head, arguments) = match (&sexp.form, sexp.after("_")) {
            _ if depth > MAX_DEPTH => return Err(TooDeep.at(sexp)),
            (_, Some([name, width])) if name.text == "BitVec" => {
                return self
                    .bit_vector_sort(width, width.small_numeral()?.into())
                    .map(SortTemplate::Known);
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
        let mut template =
            |argument| descend(|| self.sort_template(argument, parameters, depth + 1));
        Ok(match (parameter, declared, name) {
            (Some(position), ..) => SortTemplate::Parameter(position),
            (_, Some(_), _) => SortTemplate::Declared(
                name.into(),
                arguments.iter().map(template).collect::<Read<_>>()?,
            ),
            (.., "Array") => {
                SortTemplate::Array(Box::new([template(&arguments[0])?, template(&arguments[1])?]))
            }
            (.., "Int") => SortTemplate::Known(self.theory_sort(SortKind::Int)),
            (.., "Real") => SortTemplate::Known(self.theory_sort(SortKind::Real)),
            _ => SortTemplate::Known(SortId::BOOL),
        })
    }

    /// The sort that `template` is when its parameters are `actual`.
    pub(super) fn instantiate(
        &mut self,
        template: &SortTemplate,
        actual: &[SortId],
        depth: u32,
    ) -> Result<SortId, TooDeep> {
        let mut part = |part| descend(|| self.instantiate(part, actual, depth + 1));
        match template {
            _ if depth > MAX_DEPTH => Err(TooDeep),
            SortTemplate::Parameter(position) => Ok(actual[*position]),
            SortTemplate::Known(sort) => Ok(*sort),
            SortTemplate::Array(parts) => {
                let (index, element) = (part(&parts[0])?, part(&parts[1])?);
                Ok(self.theory_sort(SortKind::Array { index, element }))
            }
            SortTemplate::Declared(name, parts) => {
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
        if let Some(sort) = self.instances.get(&key).copied().or(self.polymorphism.find(&key)) {
            return Ok(sort);
        }
        let definition = self.sorts[name].definition.clone();
        let sort = match &definition {
            SortDefinition::Alias(template) => {
                descend(|| self.instantiate(template, &key.1, depth + 1))?
            }
            _ if key.1.is_empty() => self.problem.signature.sorts.push(name.into()),
            _ => {
                let signature = &mut self.problem.signature;
                let sort = signature.sorts.push(signature.instance_name(name, &key.1));
                signature.instances.insert(sort, key.clone());
                sort
            }
        };
        self.instances.insert(key.clone(), sort);
        if let SortDefinition::Datatype(constructors, fixpoint) = definition {
            if fixpoint == Fixpoint::Greatest {
                self.problem.signature.codatatypes.insert(sort);
            }
            self.add_constructors(sort, &constructors, &key.1, depth)?;
        }
        Ok(sort)
    }

    /// Makes `sort` the datatype with these constructors, whose parameters are `actual`.
    fn add_constructors(
        &mut self,
        sort: SortId,
        templates: &[ConstructorTemplate],
        actual: &[SortId],
        depth: u32,
    ) -> Result<(), TooDeep> {
        let mut constructors = Vec::new();
        for ConstructorTemplate { name, fields } in templates {
            let field =
                |(_, template): &_| descend(|| self.instantiate(template, actual, depth + 1));
            let sorts: Vec<SortId> = fields.iter().map(field).collect::<Result<_, _>>()?;
            let fields = fields.iter().map(|(name, _)| name.clone()).zip(sorts).collect();
            constructors.push(self.problem.signature.add_constructor(name.clone(), fields, sort));
        }
        self.problem.signature.theory_sorts.insert(sort, SortKind::Datatype(constructors));
        Ok(())
    }

    /// Binds the parameters that matching `template` against `sort` determines.
    pub(super) fn infer(
        &self,
        template: &SortTemplate,
        sort: SortId,
        parameters: &mut [Option<SortId>],
    ) {
        let signature = &self.problem.signature;
        match (template, signature.kind(sort), signature.instances.get(&sort)) {
            (SortTemplate::Parameter(position), ..) => {
                parameters[*position].get_or_insert(sort);
            }
            (SortTemplate::Array(parts), &SortKind::Array { index, element }, _) => {
                descend(|| self.infer(&parts[0], index, parameters));
                descend(|| self.infer(&parts[1], element, parameters));
            }
            (SortTemplate::Declared(name, parts), _, Some((head, arguments))) if name == head => {
                for (part, &argument) in parts.iter().zip(arguments) {
                    descend(|| self.infer(part, argument, parameters));
                }
            }
            _ => {}
        }
    }
}
