//! The order of decisions: a heap of variables by their activity in recent conflicts (VSIDS).

use index_vec::IndexVec;

use super::Var;

const DECAY: f64 = 0.95;
/// A variable counts as recently active for about 90 conflicts after the last one that it took part in.
const RECENT: f64 = 0.01;
const ABSENT: u32 = u32::MAX;

pub struct Order {
    activity: IndexVec<Var, f64>,
    place: IndexVec<Var, u32>,
    heap: Vec<Var>,
    increment: f64,
    /// Variables that no conflict has touched stay out of the heap, and come in order of age.
    /// Those before this one are assigned.
    next_inactive: Var,
}

impl Default for Order {
    fn default() -> Order {
        let (activity, place, heap) = Default::default();
        Order { activity, place, heap, increment: 1.0, next_inactive: Var::new(0) }
    }
}

impl Order {
    pub fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.place.push(ABSENT);
    }

    /// Makes a variable that has lost its value available for decisions again.
    pub fn release(&mut self, var: Var) {
        if self.activity[var] == 0.0 {
            self.next_inactive = self.next_inactive.min(var);
        } else if self.place[var] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// Raises the activity of an assigned variable.
    pub fn bump(&mut self, var: Var) {
        self.activity[var] += self.increment;
        if self.place[var] != ABSENT {
            self.sift_up(self.place[var] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.activity.iter_mut().for_each(|activity| *activity *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    pub fn is_recently_active(&self, var: Var) -> bool {
        self.activity[var] > RECENT * self.increment
    }

    /// The most active variable that `is_open`.
    pub fn best(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        while let Some(&top) = self.heap.first() {
            if is_open(top) {
                return Some(top);
            }
            self.place[top] = ABSENT;
            self.heap.swap_remove(0);
            if !self.heap.is_empty() {
                self.sift_down(0);
            }
        }
        while self.next_inactive < self.activity.len_idx() {
            if is_open(self.next_inactive) {
                return Some(self.next_inactive);
            }
            self.next_inactive += 1;
        }
        None
    }

    fn put(&mut self, var: Var, place: usize) {
        self.heap[place] = var;
        self.place[var] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let var = self.heap[place];
        while place > 0 && self.activity[self.heap[(place - 1) / 2]] < self.activity[var] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var, place);
    }

    fn sift_down(&mut self, mut place: usize) {
        let var = self.heap[place];
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2);
            let right_wins = right.is_some_and(|&right| self.activity[right] > self.activity[left]);
            let child = 2 * place + 1 + usize::from(right_wins);
            if self.activity[self.heap[child]] <= self.activity[var] {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(var, place);
    }
}
