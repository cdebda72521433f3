//! Assigns the searches to threads, and waits for the first final answer.
//!
//! The threads own a copy of the problem, so the answer need not wait for the losers to wind down.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::interleave::{Interleaver, Summary};
use super::schedule::{Scheduled, schedule};
use super::stride::{Stride, leaders_share};
use super::task::{Event, Observer, Task};
use crate::answer::{Answer, NoAnswer};
use crate::stop::Stop;

/// How often the caller's stop flag is passed on.
const TICK: Duration = Duration::from_millis(2);

enum Message {
    Event(Event),
    Finished(Box<(Answer, Summary)>),
}

/// The threads that are at work.
struct Race {
    messages: Receiver<Message>,
    /// Ends them all, without raising the caller's flag.
    halt: Stop,
    running: usize,
    best: Answer,
}

pub fn race(
    task: &Task,
    searches: Vec<Scheduled>,
    observe: Observer,
    summary: &mut Summary,
) -> Answer {
    if let Some(answer) = race_once(task, searches, observe, summary) {
        return answer;
    }
    // A search cannot change threads. To take over those of the finders, the others start again.
    let Ok(mut searches) = schedule(task.problem, task.options, task.stop) else {
        return Answer::None(NoAnswer::Stopped);
    };
    searches.retain(|search| search.is_of_use(&task.findings));
    race_once(task, searches, observe, summary).unwrap_or(Answer::None(NoAnswer::NoFiniteModel))
}

/// `None` if it is broken off because finite models have just been ruled out.
fn race_once(
    task: &Task,
    searches: Vec<Scheduled>,
    observe: Observer,
    summary: &mut Summary,
) -> Option<Answer> {
    let race = Race::start(task, searches);
    let halt = race.halt.clone();
    let answer = race.wait(task, observe, summary);
    halt.raise();
    answer
}

impl Race {
    fn start(task: &Task, searches: Vec<Scheduled>) -> Race {
        let strides: Vec<Stride> = searches.iter().map(|search| search.stride).collect();
        let threads = assign(&strides, task.options.jobs());
        let mut groups: Vec<Vec<Scheduled>> = Vec::new();
        for (search, thread) in searches.into_iter().zip(threads) {
            groups.resize_with(groups.len().max(thread + 1), Vec::new);
            groups[thread].push(search);
        }

        let (sender, messages) = mpsc::channel();
        let best = Answer::None(NoAnswer::Incomplete);
        let mut race = Race { messages, halt: Stop::default(), running: 0, best };
        let shared = Arc::new((
            task.problem.clone(),
            task.realization.cloned(),
            task.options.clone(),
            race.halt.clone(),
        ));
        for group in groups {
            let (shared, sender) = (shared.clone(), sender.clone());
            let (lower_bound, findings) = (task.lower_bound.clone(), task.findings.clone());
            let thread = std::thread::Builder::new().spawn(move || {
                let (problem, realization, options, stop) = &*shared;
                let realization = realization.as_ref();
                let task = Task { problem, realization, options, stop, lower_bound, findings };
                let mut interleaver = Interleaver::new(task, group);
                let answer = interleaver.run(&mut |event| drop(sender.send(Message::Event(event))));
                drop(sender.send(Message::Finished(Box::new((answer, interleaver.summary())))));
            });
            match thread {
                Ok(_) => race.running += 1,
                // There is no room for its stack. The other threads may still find the answer.
                Err(_) => race.best = Answer::None(NoAnswer::Memory),
            }
        }
        race
    }

    fn wait(mut self, task: &Task, observe: Observer, summary: &mut Summary) -> Option<Answer> {
        // Once a thread has announced a refutation, only its evidence is worth waiting for.
        let mut is_refuted = false;
        while self.running > 0 && !self.best.is_final() {
            if task.options.stops_at_candidate && summary.has_checked_candidate() && !is_refuted {
                return Some(Answer::None(NoAnswer::Incomplete));
            }
            if task.stop.is_raised() {
                self.halt.raise();
            }
            match self.messages.recv_timeout(TICK) {
                Ok(Message::Event(event)) => {
                    is_refuted |= matches!(event, Event::Refuted(_));
                    let frees_threads = matches!(event, Event::NoFiniteModel(_));
                    observe(event);
                    if frees_threads && !is_refuted && !task.findings.is_satisfiable() {
                        return None;
                    }
                }
                Ok(Message::Finished(report)) => {
                    let (answer, of_thread) = *report;
                    self.running -= 1;
                    summary.merge(of_thread);
                    self.best = match (self.best, answer) {
                        (best, Answer::None(_)) if is_refuted => best,
                        (_, answer) if answer.is_final() => answer,
                        (Answer::None(old), Answer::None(new)) => Answer::None(old.max(new)),
                        (best, _) => best,
                    };
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    observe(Event::Fault("a search thread failed".into()));
                    return Some(Answer::None(NoAnswer::InternalError));
                }
            }
        }
        Some(self.best)
    }
}

/// A thread for each search, so that the shares of the threads are about even.
fn assign(strides: &[Stride], jobs: usize) -> Vec<usize> {
    let share = |group: &[usize]| group.iter().map(|&index| strides[index].share).sum::<u64>();
    let mut groups = inseparable_groups(strides, jobs);
    groups.sort_by_key(|group| Reverse(share(group)));
    let mut loads = vec![0; jobs.min(groups.len())];
    let mut threads = vec![0; strides.len()];
    for group in groups {
        let least_loaded = (0..loads.len()).min_by_key(|&thread| loads[thread]).unwrap_or_default();
        loads[least_loaded] += share(&group);
        for index in group {
            threads[index] = least_loaded;
        }
    }
    threads
}

/// The searches that refute sizes can trade their shares only within a thread. So they stay
/// together, unless the leader alone would fill one.
fn inseparable_groups(strides: &[Stride], jobs: usize) -> Vec<Vec<usize>> {
    let total: u64 = strides.iter().map(|stride| stride.share).sum();
    let joint = strides.iter().filter(|it| it.refutes_sizes).map(|it| it.share).sum();
    let has_room = leaders_share(joint) <= total / jobs as u64;
    let mut groups = vec![Vec::new()];
    for (index, stride) in strides.iter().enumerate() {
        if has_room && stride.refutes_sizes {
            groups[0].push(index);
        } else {
            groups.push(vec![index]);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_that_refute_sizes_share_a_thread_until_the_leader_would_fill_one() {
        let stride = |(share, refutes_sizes)| Stride { refutes_sizes, ..Stride::with_share(share) };
        let strides = [(60, true), (45, false), (40, true), (50, false)].map(stride);
        assert_eq!(assign(&strides, 2), [0, 1, 0, 1]);
        assert_eq!(assign(&strides, 3), [0, 2, 2, 1]);
        assert_eq!(assign(&strides, 9), [0, 2, 3, 1]);
    }
}
