//! The assertion stack: `push` saves a copy of the context, and `pop` returns to it.

use super::Context;

#[derive(Clone, Default)]
pub struct Stack {
    /// The contexts to come back to, each with the number of levels that were pushed on it.
    saved: Vec<(Context, u32)>,
    /// Whether declarations and definitions outlast the level at which they were made.
    pub has_global_declarations: bool,
}

impl Stack {
    pub fn levels(&self) -> u64 {
        self.saved.iter().map(|&(_, pushed)| u64::from(pushed)).sum()
    }

    pub(super) fn push(&mut self, context: &Context, levels: u32) {
        if levels > 0 {
            self.saved.push((context.clone(), levels));
        }
    }

    /// There must be that many levels.
    pub(super) fn pop(&mut self, context: &mut Context, mut levels: u32) {
        while levels > 0 {
            let (earlier, pushed) = self.saved.pop().expect("enough levels were pushed");
            self.return_to(context, earlier);
            self.push(context, pushed.saturating_sub(levels));
            levels = levels.saturating_sub(pushed);
        }
    }

    /// Pops all levels, and empties the first.
    pub(super) fn clear(&mut self, context: &mut Context) {
        let mut empty = Context::new();
        empty.numerals_are_real = context.numerals_are_real;
        self.saved.clear();
        self.return_to(context, empty);
    }

    fn return_to(&self, context: &mut Context, earlier: Context) {
        if self.has_global_declarations {
            context.retract_assertions_since(&earlier);
        } else {
            *context = earlier;
        }
    }
}
