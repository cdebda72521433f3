//! Deals the searches out to threads, each a lane, and waits for the first final answer.
//!
//! The threads own a copy of the problem, so the answer need not wait for the losers to wind down.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::lane::{Lane, Legacy};
use super::schedule::{Entry, Task};
use super::{Answer, Event, NoAnswer, Observer};
use crate::stop::Stop;

/// How often the caller's stop flag is passed on.
const TICK: Duration = Duration::from_millis(2);

enum Message {
    Event(Event),
    Finished(Box<(Answer, Legacy)>),
}

pub fn race(task: &Task, entries: Vec<Entry>, observe: Observer, legacy: &mut Legacy) -> Answer {
    let halt = Stop::default();
    let shared = Arc::new((task.problem.clone(), task.options.clone(), halt.clone()));
    let (sender, messages) = mpsc::channel();
    let hands = deal(entries, task.options.jobs());
    let mut unreported = hands.len();
    for entries in hands {
        let (shared, floor, sender) = (shared.clone(), task.floor.clone(), sender.clone());
        // A thread that cannot start drops its sender unused, as one that crashes does.
        let _ = std::thread::Builder::new().spawn(move || {
            let (problem, options, stop) = &*shared;
            let mut lane = Lane::new(Task { problem, options, stop, floor }, entries);
            let answer = lane.run(&mut |event| drop(sender.send(Message::Event(event))));
            drop(sender.send(Message::Finished(Box::new((answer, lane.legacy())))));
        });
    }
    drop(sender);

    let mut best = Answer::None(NoAnswer::Incomplete);
    while unreported > 0 && !best.is_final() {
        if task.stop.is_raised() {
            halt.raise();
        }
        match messages.recv_timeout(TICK) {
            Ok(Message::Event(event)) => observe(event),
            Ok(Message::Finished(report)) => {
                let (answer, left) = *report;
                unreported -= 1;
                legacy.merge(left);
                best = match (best, answer) {
                    (_, answer) if answer.is_final() => answer,
                    (Answer::None(old), Answer::None(new)) => Answer::None(old.max(new)),
                    (best, _) => best,
                };
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                observe(Event::Fault("a search thread failed".into()));
                return Answer::None(NoAnswer::InternalError);
            }
        }
    }
    halt.raise();
    best
}

/// Splits the entries into hands whose shares are about even. Each keeps the schedule's order.
fn deal(entries: Vec<Entry>, jobs: usize) -> Vec<Vec<Entry>> {
    let mut loads = vec![0; jobs.min(entries.len())];
    let mut by_share: Vec<usize> = (0..entries.len()).collect();
    by_share.sort_by_key(|&index| Reverse(entries[index].0.share));
    let mut owners = vec![0; entries.len()];
    for index in by_share {
        owners[index] = (0..loads.len()).min_by_key(|&hand| loads[hand]).unwrap_or_default();
        loads[owners[index]] += entries[index].0.share;
    }
    let mut hands: Vec<Vec<Entry>> = loads.iter().map(|_| Vec::new()).collect();
    entries.into_iter().zip(owners).for_each(|(entry, owner)| hands[owner].push(entry));
    hands
}
