//! Evaluates a program by need, and chooses a part of an input only when evaluation looks at it.
//!
//! Each cell notes the choices that its value has depended on. The cells of the globals come first
//! in the heap, then those that all runs share, which are values throughout, and then those of the
//! current run.

use super::choices::{Alternatives, Choice, Choices, Hole, Reasons};
use super::program::{Code, CodeId, Global, Program, Value};
use crate::answer::model::{Element, Model, Table, Values};
use crate::logic::{Signature, SortId, SortKind, TheoryOp, descend};

/// The steps that a call without inputs may take once, to save all runs from taking them.
const STEPS_PER_FIXED_CALL: u64 = 1_000_000;

#[derive(Clone, Copy)]
enum MachineState {
    Hole(Hole),
    /// Code that has not run yet, and where its frame starts.
    Thunk(CodeId, u32),
    Value(Value),
}

#[derive(Clone, Copy)]
struct HeapCell {
    state: MachineState,
    reasons: Reasons,
}

impl HeapCell {
    fn new(state: MachineState) -> HeapCell {
        HeapCell { state, reasons: 0 }
    }
}

/// Evaluation has taken too long, overflowed, or needed a value that the program does not give.
pub struct Abandoned;

pub enum Evaluation {
    True,
    False(Reasons),
}

pub struct Heap {
    cells: Vec<HeapCell>,
    /// What the cells of the globals hold at the start of a run.
    globals: Vec<HeapCell>,
    /// How many cells outlast a run.
    kept: usize,
    pub steps: u64,
}

pub struct Machine<'a> {
    program: &'a Program,
    signature: &'a Signature,
    alternatives: &'a Alternatives,
    heap: &'a mut Heap,
    /// Without these, no input may be looked at.
    choices: Option<&'a mut Choices>,
    /// Of the value that is being computed.
    reasons: Reasons,
    last_step: u64,
}

impl Heap {
    pub fn new(program: &Program, signature: &Signature, alternatives: &Alternatives) -> Heap {
        let cell = |global: &Global| match *global {
            Global::Input(input) => HeapCell::new(MachineState::Hole(Hole {
                sort: signature.symbols[input].result,
                depth: 0,
            })),
            Global::Fixed(code) => HeapCell::new(MachineState::Thunk(code, 0)),
        };
        let globals: Vec<HeapCell> = program.globals.iter().map(cell).collect();
        let mut heap = Heap { cells: globals.clone(), kept: globals.len(), globals, steps: 0 };
        for place in 0..heap.kept {
            let mut machine = Machine::new(program, signature, alternatives, &mut heap, None);
            if machine.force_throughout(place as u32).is_ok() {
                heap.globals[place] = heap.cells[place];
                heap.kept = heap.cells.len();
            }
        }
        heap
    }

    /// The inputs of the last run, with the first value of its sort in each hole that is left.
    pub fn model(&self, program: &Program, signature: &Signature) -> Model {
        let mut inputs = Vec::new();
        for (place, global) in (0..).zip(&program.globals) {
            if let &Global::Input(input) = global {
                inputs.push((input, place));
            }
        }
        // The first reading only finds how many elements the uninterpreted sorts need.
        let mut model = Model::trivial(signature);
        for _ in 0..2 {
            model.values = Values::new(signature, &model.sizes);
            for &(input, place) in &inputs {
                let element =
                    self.read(place, signature.symbols[input].result, signature, &mut model);
                model.tables[input] = Table::constant(element);
            }
        }
        model
    }

    fn read(&self, cell: u32, sort: SortId, signature: &Signature, model: &mut Model) -> Element {
        match self.cells[cell as usize].state {
            MachineState::Value(Value::Number(number))
                if *signature.kind(sort) == SortKind::Int =>
            {
                model.values.of_number(sort, number.into())
            }
            MachineState::Value(Value::Number(element)) => {
                model.sizes[sort] = model.sizes[sort].max(element as u32 + 1);
                element as Element
            }
            MachineState::Value(Value::Data { constructor, fields }) => {
                let sorts = (fields..).zip(&signature.symbols[constructor].arguments);
                let field = |(cell, &sort)| descend(|| self.read(cell, sort, signature, model));
                let fields: Vec<Element> = sorts.map(field).collect();
                model.values.construct(sort, constructor, &fields)
            }
            MachineState::Hole(_) | MachineState::Thunk(..) => 0,
        }
    }
}

impl<'a> Machine<'a> {
    /// Starts a run.
    pub fn new(
        program: &'a Program,
        signature: &'a Signature,
        alternatives: &'a Alternatives,
        heap: &'a mut Heap,
        mut choices: Option<&'a mut Choices>,
    ) -> Machine<'a> {
        heap.cells.truncate(heap.kept);
        heap.cells[..heap.globals.len()].copy_from_slice(&heap.globals);
        heap.steps += heap.globals.len() as u64;
        let mut last_step = heap.steps + STEPS_PER_FIXED_CALL;
        if let Some(choices) = &mut choices {
            choices.restart();
            last_step = heap.steps + choices.step_limit();
        }
        Machine { program, signature, alternatives, heap, choices, reasons: 0, last_step }
    }

    pub fn run(mut self) -> Result<Evaluation, Abandoned> {
        Ok(if self.holds(self.program.goal, 0)? {
            Evaluation::True
        } else {
            Evaluation::False(self.reasons)
        })
    }

    fn step(&mut self) -> Result<(), Abandoned> {
        self.heap.steps += 1;
        if self.heap.steps < self.last_step { Ok(()) } else { Err(Abandoned) }
    }

    #[inline]
    fn force(&mut self, place: u32) -> Result<Value, Abandoned> {
        let HeapCell { state, reasons } = self.heap.cells[place as usize];
        if let MachineState::Value(value) = state {
            self.reasons |= reasons;
            return Ok(value);
        }
        let outer = std::mem::take(&mut self.reasons);
        let value = match state {
            MachineState::Thunk(code, frame) => self.operand(code, frame)?,
            MachineState::Hole(hole) => self.fill(hole, reasons)?,
            MachineState::Value(value) => value,
        };
        self.heap.cells[place as usize] =
            HeapCell { state: MachineState::Value(value), reasons: self.reasons };
        self.reasons |= outer;
        Ok(value)
    }

    fn force_throughout(&mut self, place: u32) -> Result<(), Abandoned> {
        let mut open = vec![place];
        while let Some(place) = open.pop() {
            self.step()?;
            if let Value::Data { constructor, fields } = self.force(place)? {
                open.extend(fields..fields + self.signature.symbols[constructor].arity() as u32);
            }
        }
        Ok(())
    }

    fn fill(&mut self, hole: Hole, reasons: Reasons) -> Result<Value, Abandoned> {
        let choices = self.choices.as_mut().ok_or(Abandoned)?;
        let (choice, reason) = choices.choose(hole, reasons, self.alternatives, self.signature);
        self.reasons = reason;
        let constructor = match choice {
            Choice::Number(number) => return Ok(Value::Number(number)),
            Choice::Constructor(constructor) => constructor,
        };
        let fields = self.heap.cells.len() as u32;
        for &sort in &self.signature.symbols[constructor].arguments {
            let state = MachineState::Hole(Hole { sort, depth: hole.depth + 1 });
            self.heap.cells.push(HeapCell { state, reasons: reason });
        }
        Ok(Value::Data { constructor, fields })
    }

    /// Adds a cell for each operand, and returns the first.
    fn delay(&mut self, operands: &[CodeId], frame: u32) -> u32 {
        let first = self.heap.cells.len() as u32;
        self.heap.steps += operands.len() as u64;
        for &code in operands {
            let cell = match self.program.code[code] {
                Code::Value(value) => HeapCell::new(MachineState::Value(value)),
                Code::Local(place) => match self.heap.cells[(frame + place) as usize] {
                    known @ HeapCell { state: MachineState::Value(_), .. } => known,
                    _ => HeapCell::new(MachineState::Thunk(code, frame)),
                },
                _ => HeapCell::new(MachineState::Thunk(code, frame)),
            };
            self.heap.cells.push(cell);
        }
        first
    }

    #[inline]
    fn operand(&mut self, code: CodeId, frame: u32) -> Result<Value, Abandoned> {
        if let Code::Local(place) = self.program.code[code]
            && let HeapCell { state: MachineState::Value(value), reasons } =
                self.heap.cells[(frame + place) as usize]
        {
            self.reasons |= reasons;
            return Ok(value);
        }
        descend(|| self.evaluate(code, frame))
    }

    fn number(&mut self, code: CodeId, frame: u32) -> Result<i64, Abandoned> {
        match self.operand(code, frame)? {
            Value::Number(number) => Ok(number),
            Value::Data { .. } => unreachable!("the code is well-sorted"),
        }
    }

    fn holds(&mut self, code: CodeId, frame: u32) -> Result<bool, Abandoned> {
        Ok(self.number(code, frame)? == 1)
    }

    fn evaluate(&mut self, mut code: CodeId, mut frame: u32) -> Result<Value, Abandoned> {
        let (program, truth) = (self.program, |holds: bool| Value::Number(holds.into()));
        loop {
            self.step()?;
            return Ok(match &program.code[code] {
                &Code::Ite([condition, then, otherwise]) => {
                    code = if self.holds(condition, frame)? { then } else { otherwise };
                    continue;
                }
                Code::Call(function, args) => {
                    let function = &program.functions[*function];
                    frame = self.delay(args, frame);
                    self.heap.steps += function.shared.len() as u64;
                    let shared = function
                        .shared
                        .iter()
                        .map(|&it| HeapCell::new(MachineState::Thunk(it, frame)));
                    self.heap.cells.extend(shared);
                    code = function.body.expect("each function has been compiled");
                    continue;
                }
                &Code::Value(value) => value,
                &Code::Local(place) => self.force(frame + place)?,
                &Code::Global(place) => self.force(place)?,
                Code::Construct(constructor, args) => {
                    Value::Data { constructor: *constructor, fields: self.delay(args, frame) }
                }
                &Code::Select { constructor: wanted, field, subject } => {
                    match self.operand(subject, frame)? {
                        Value::Data { constructor, fields } if constructor == wanted => {
                            self.force(fields + field)?
                        }
                        _ => return Err(Abandoned),
                    }
                }
                &Code::Is(wanted, subject) => {
                    let value = self.operand(subject, frame)?;
                    truth(matches!(value, Value::Data { constructor, .. } if constructor == wanted))
                }
                &Code::Not(operand) => truth(!self.holds(operand, frame)?),
                Code::Junction(decisive, parts) => {
                    let is_decisive =
                        |this: &mut Self, &part: &_| Ok(this.holds(part, frame)? == *decisive);
                    truth(self.any(parts.iter(), is_decisive)? == *decisive)
                }
                &Code::Equal([left, right]) => {
                    let (left, right) = (self.operand(left, frame)?, self.operand(right, frame)?);
                    truth(!self.differ(left, right)?)
                }
                Code::Arithmetic(op, args) => Value::Number(self.arithmetic(*op, args, frame)?),
                Code::Stuck => return Err(Abandoned),
            });
        }
    }

    /// Whether some item passes the test. If so, the reasons of the other items do not matter.
    fn any<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Result<bool, Abandoned>,
    ) -> Result<bool, Abandoned> {
        let (outer, mut of_all) = (self.reasons, self.reasons);
        for item in items {
            self.reasons = outer;
            if test(self, item)? {
                return Ok(true);
            }
            of_all |= self.reasons;
        }
        self.reasons = of_all;
        Ok(false)
    }

    fn differ(&mut self, left: Value, right: Value) -> Result<bool, Abandoned> {
        self.step()?;
        match (left, right) {
            _ if left == right => Ok(false),
            (
                Value::Data { constructor, fields },
                Value::Data { constructor: same, fields: others },
            ) if constructor == same => {
                self.any(0..self.signature.symbols[constructor].arity() as u32, |this, field| {
                    let (left, right) = (this.force(fields + field)?, this.force(others + field)?);
                    descend(|| this.differ(left, right))
                })
            }
            _ => Ok(true),
        }
    }

    fn arithmetic(&mut self, op: TheoryOp, args: &[CodeId], frame: u32) -> Result<i64, Abandoned> {
        let mut result = self.number(args[0], frame)?;
        for &arg in &args[1..] {
            let next = self.number(arg, frame)?;
            let exact = match op {
                TheoryOp::Add => result.checked_add(next),
                TheoryOp::Multiply => result.checked_mul(next),
                TheoryOp::Divide => result.checked_div_euclid(next),
                _ => Some((result <= next).into()),
            };
            result = exact.ok_or(Abandoned)?;
        }
        Ok(result)
    }
}
