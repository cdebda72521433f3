//! Deals the searches out to threads, each a lane, and waits for the first final answer.
//!
//! The threads own a copy of the problem, so the answer need not wait for the losers to wind down.

use std::cmp::Reverse;
use std::iter;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::lane::{Lane, Legacy};
use super::pace::{Pace, leaders_share};
use super::schedule::{Entry, Task};
use super::{Event, Observer};
use crate::answer::{Answer, NoAnswer};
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
    let mut best = Answer::None(NoAnswer::Incomplete);
    for entries in hands {
        let seeks_evidence = task.seeks_evidence;
        let (shared, lower_bound, sender) =
            (shared.clone(), task.lower_bound.clone(), sender.clone());
        let thread = std::thread::Builder::new().spawn(move || {
            let (problem, options, stop) = &*shared;
            let mut lane =
                Lane::new(Task { problem, options, stop, lower_bound, seeks_evidence }, entries);
            let answer = lane.run(&mut |event| drop(sender.send(Message::Event(event))));
            drop(sender.send(Message::Finished(Box::new((answer, lane.legacy())))));
        });
        if thread.is_err() {
            // There is no room for its stack. The other lanes may still find the answer.
            unreported -= 1;
            best = Answer::None(NoAnswer::Memory);
        }
    }
    drop(sender);

    // Once a lane has announced a refutation, only its evidence is worth waiting for.
    let mut is_refuted = false;
    while unreported > 0 && !best.is_final() {
        if task.stop.is_raised() {
            halt.raise();
        }
        match messages.recv_timeout(TICK) {
            Ok(Message::Event(event)) => {
                is_refuted |= matches!(event, Event::Refuted(_));
                observe(event);
            }
            Ok(Message::Finished(report)) => {
                let (answer, left) = *report;
                unreported -= 1;
                legacy.merge(left);
                best = match (best, answer) {
                    (best, Answer::None(_)) if is_refuted => best,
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
    let paces: Vec<Pace> = entries.iter().map(|&(pace, _)| pace).collect();
    let share = |group: &[usize]| group.iter().map(|&index| paces[index].share).sum::<u64>();
    let mut groups = inseparable_groups(&paces, jobs);
    groups.sort_by_key(|group| Reverse(share(group)));
    let mut loads = vec![0; jobs.min(groups.len())];
    let mut owners = vec![0; entries.len()];
    for group in groups {
        let hand = (0..loads.len()).min_by_key(|&hand| loads[hand]).unwrap_or_default();
        loads[hand] += share(&group);
        group.into_iter().for_each(|index| owners[index] = hand);
    }
    let mut hands: Vec<Vec<Entry>> = loads.iter().map(|_| Vec::new()).collect();
    entries.into_iter().zip(owners).for_each(|(entry, owner)| hands[owner].push(entry));
    hands
}

/// Rivals can trade their shares only within a lane. So they stay together, unless the leader alone
/// would fill a thread.
fn inseparable_groups(paces: &[Pace], jobs: usize) -> Vec<Vec<usize>> {
    let total: u64 = paces.iter().map(|pace| pace.share).sum();
    let joint = paces.iter().filter(|pace| pace.is_rival).map(|pace| pace.share).sum();
    let has_room = leaders_share(joint) <= total / jobs as u64;
    let (rivals, others): (Vec<usize>, Vec<usize>) =
        (0..paces.len()).partition(|&index| has_room && paces[index].is_rival);
    let singles = others.into_iter().map(|index| vec![index]);
    iter::once(rivals).filter(|rivals| !rivals.is_empty()).chain(singles).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::portfolio::schedule::Recipe;

    #[test]
    fn rivals_share_a_thread_until_the_leader_would_fill_one() {
        let dealt = |jobs| -> Vec<Vec<u64>> {
            let entry = |(share, is_rival)| {
                (Pace { share, is_rival, ..Pace::default() }, Recipe::ModuloTheories)
            };
            let entries = [(60, true), (45, false), (40, true), (50, false)].map(entry);
            let hands = deal(entries.into(), jobs);
            hands.iter().map(|hand| hand.iter().map(|(pace, _)| pace.share).collect()).collect()
        };
        assert_eq!(dealt(2), [vec![60, 40], vec![45, 50]]);
        assert_eq!(dealt(3), [vec![60], vec![50], vec![45, 40]]);
        assert_eq!(dealt(9), [[60], [50], [45], [40]]);
    }
}
