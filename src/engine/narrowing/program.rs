//! Compiles ground formulas and recursive equations to code for the lazy machine.
//!
//! A function has a frame with a cell for each parameter, and one for each subterm that its body
//! uses twice. Constants have global cells: those of the problem are the inputs to be found, and a
//! call that mentions none of them is a cell that all runs share.

use std::collections::BTreeMap;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::logic::{Op, SortId, SortKind, SymbolId, SymbolKind, TermId, TheoryOp, descend};
use crate::preprocess::UniversalForm;

define_index_type! {
    pub struct CodeId = u32;
}

define_index_type! {
    pub struct FunctionId = u32;
}

/// A `distinct` is compiled pair by pair, and so may not have more arguments than this.
const MAX_DISTINCT: usize = 32;

/// The top of a value. A truth value or an element of an uninterpreted sort is a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Value {
    Number(i64),
    /// Its fields are the cells from `fields` on.
    Data {
        constructor: SymbolId,
        fields: u32,
    },
}

pub enum Code {
    Value(Value),
    /// The cell at this position of the frame.
    Local(u32),
    Global(u32),
    Construct(SymbolId, Box<[CodeId]>),
    Select {
        constructor: SymbolId,
        field: u32,
        subject: CodeId,
    },
    Is(SymbolId, CodeId),
    Not(CodeId),
    /// Ends at the first operand with this truth value.
    Junction(bool, Box<[CodeId]>),
    Ite([CodeId; 3]),
    Equal([CodeId; 2]),
    /// An operator of integer arithmetic.
    Arithmetic(TheoryOp, Box<[CodeId]>),
    Call(FunctionId, Box<[CodeId]>),
    /// A call of a function that has no equation.
    Stuck,
}

#[derive(Clone, Default)]
pub struct Function {
    /// For the cells after the parameters.
    pub shared: Vec<CodeId>,
    pub body: Option<CodeId>,
}

#[derive(Clone, Copy)]
pub enum Global {
    Input(SymbolId),
    /// A call without inputs, as the code that makes it.
    Fixed(CodeId),
}

pub struct Program {
    pub code: IndexVec<CodeId, Code>,
    pub functions: IndexVec<FunctionId, Function>,
    pub globals: Vec<Global>,
    /// Evaluates the conjunction of the formulas.
    pub goal: CodeId,
}

impl Program {
    /// `None` if the formulas need a quantifier, or a theory besides integers and datatypes.
    pub fn compile(form: &mut UniversalForm) -> Option<Program> {
        let formulas: Vec<TermId> = form.ground.iter().map(|ground| ground.formula).collect();
        let goal = form.terms.and(&formulas);
        if !form.universals.is_empty() {
            return None;
        }
        let (code, functions, globals, places, callees) = Default::default();
        let mut compiler = ProgramCompiler { form, code, functions, globals, places, callees };
        let mut fixed = FxHashMap::default();
        for call in compiler.fixed_calls(goal) {
            let code = compiler.closed(call, &FxHashMap::default())?;
            fixed.insert(call, compiler.code.push(Code::Global(compiler.globals.len() as u32)));
            compiler.globals.push(Global::Fixed(code));
        }
        let goal = compiler.closed(goal, &fixed)?;
        let ProgramCompiler { code, functions, globals, .. } = compiler;
        Some(Program { code, functions, globals, goal })
    }
}

struct ProgramCompiler<'a> {
    form: &'a UniversalForm,
    code: IndexVec<CodeId, Code>,
    functions: IndexVec<FunctionId, Function>,
    globals: Vec<Global>,
    /// Of each input among the globals.
    places: BTreeMap<SymbolId, u32>,
    callees: BTreeMap<SymbolId, FunctionId>,
}

type Compiled = FxHashMap<TermId, CodeId>;

impl ProgramCompiler<'_> {
    /// The calls in `goal` that mention no input, and are operands of a term that does.
    fn fixed_calls(&self, goal: TermId) -> Vec<TermId> {
        let UniversalForm { terms, signature, recursive, .. } = self.form;
        let (mut has_input, mut calls) = (FxHashMap::default(), Vec::new());
        let is_call = |term| terms.head(term).is_some_and(|head| recursive.contains_key(&head));
        for term in terms.subterms([goal]) {
            let args = terms.args(term);
            let kind = terms.head(term).map(|head| signature.symbols[head].kind);
            let is_input = args.is_empty() && kind.is_some_and(|it| it != SymbolKind::Constructor);
            has_input.insert(term, is_input || args.iter().any(|arg| has_input[arg]));
            if has_input[&term] {
                calls.extend(args.iter().filter(|&&arg| !has_input[&arg] && is_call(arg)));
            }
        }
        calls.sort_unstable();
        calls.dedup();
        calls
    }

    /// A term without variables, as the call of a function without parameters.
    fn closed(&mut self, term: TermId, known: &Compiled) -> Option<CodeId> {
        let function = self.function(&[], term, known.clone())?;
        let function = self.functions.push(function);
        Some(self.code.push(Code::Call(function, [].into())))
    }

    fn callee(&mut self, symbol: SymbolId) -> Option<FunctionId> {
        if let Some(&known) = self.callees.get(&symbol) {
            return Some(known);
        }
        let id = self.functions.push(Function::default());
        self.callees.insert(symbol, id);
        let (terms, definition) = (&self.form.terms, self.form.recursive[&symbol].definition);
        self.functions[id] =
            self.function(terms.args(definition.call), definition.body, Compiled::default())?;
        Some(id)
    }

    fn function(
        &mut self,
        parameters: &[TermId],
        body: TermId,
        mut known: Compiled,
    ) -> Option<Function> {
        for (place, &parameter) in (0..).zip(parameters) {
            known.insert(parameter, self.code.push(Code::Local(place)));
        }
        let (terms, mut shared) = (&self.form.terms, Vec::new());
        for term in terms.shared_subterms(body) {
            // A field of a parameter is cheaper to select again than to keep.
            let is_field = terms.head(term).is_some_and(|head| {
                matches!(self.form.signature.symbols[head].kind, SymbolKind::Selector(_))
            });
            if !is_field && !known.contains_key(&term) {
                let place = (parameters.len() + shared.len()) as u32;
                shared.push(self.compile(term, &mut known)?);
                known.insert(term, self.code.push(Code::Local(place)));
            }
        }
        Some(Function { shared, body: Some(self.compile(body, &mut known)?) })
    }

    fn compile(&mut self, term: TermId, known: &mut Compiled) -> Option<CodeId> {
        if let Some(&code) = known.get(&term) {
            return Some(code);
        }
        let terms = &self.form.terms;
        if !self.is_supported(terms.sort(term)) {
            return None;
        }
        let args = terms.args(term).iter().map(|&arg| descend(|| self.compile(arg, known)));
        let args: Box<[CodeId]> = args.collect::<Option<_>>()?;
        let code = match terms.op(term) {
            Op::Truth(truth) => Code::Value(Value::Number(truth.into())),
            Op::Not => Code::Not(args[0]),
            op @ (Op::And | Op::Or) => Code::Junction(op == Op::Or, args),
            Op::Ite => Code::Ite([args[0], args[1], args[2]]),
            Op::Equal => Code::Equal([args[0], args[1]]),
            Op::Distinct if args.len() <= MAX_DISTINCT => {
                let pairs = (0..args.len()).flat_map(|i| (0..i).map(move |j| (j, i)));
                let equations = pairs.map(|(i, j)| self.code.push(Code::Equal([args[i], args[j]])));
                let some_equal = Code::Junction(true, equations.collect());
                Code::Not(self.code.push(some_equal))
            }
            Op::App(symbol) => descend(|| self.application(symbol, args))?,
            Op::Theory(op) => match op {
                TheoryOp::Numeral(_) => Code::Value(Value::Number(terms.number(term)?.to_i64()?)),
                TheoryOp::Is(constructor) => Code::Is(constructor, args[0]),
                TheoryOp::Add | TheoryOp::Multiply | TheoryOp::Divide | TheoryOp::LessEqual => {
                    Code::Arithmetic(op, args)
                }
                _ => return None,
            },
            _ => return None,
        };
        let code = self.code.push(code);
        known.insert(term, code);
        Some(code)
    }

    fn application(&mut self, symbol: SymbolId, args: Box<[CodeId]>) -> Option<Code> {
        Some(match self.form.signature.symbols[symbol].kind {
            SymbolKind::Constructor if args.is_empty() => {
                Code::Value(Value::Data { constructor: symbol, fields: 0 })
            }
            SymbolKind::Constructor => Code::Construct(symbol, args),
            SymbolKind::Selector(constructor) => {
                let field = (symbol - constructor).raw() - 1;
                Code::Select { constructor, field, subject: args[0] }
            }
            _ if self.form.recursive.contains_key(&symbol) => {
                Code::Call(self.callee(symbol)?, args)
            }
            _ if args.is_empty() => Code::Global(*self.places.entry(symbol).or_insert_with(|| {
                self.globals.push(Global::Input(symbol));
                self.globals.len() as u32 - 1
            })),
            _ => Code::Stuck,
        })
    }

    fn is_supported(&self, sort: SortId) -> bool {
        let signature = &self.form.signature;
        match signature.kind(sort) {
            SortKind::Bool | SortKind::Int | SortKind::Uninterpreted => true,
            SortKind::Datatype(_) => !signature.codatatypes.contains(&sort),
            _ => false,
        }
    }
}
