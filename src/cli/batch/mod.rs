//! `finitary batch`: many problems, each solved by a child process, so that a crash or a blow-up
//! costs only that problem.

mod checksum;
mod child;
mod expect;
mod journal;
mod problems;

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};

use indicatif::{ProgressBar, ProgressStyle};

use self::expect::Expectation;
use self::journal::{Journal, Record};
use super::console::{self, Exit};
use crate::shard::Shard;
use crate::syntax::visible;

#[derive(clap::Args)]
pub struct Batch {
    /// Problem files, and folders to search for .p, .tptp, .smt2 and .smt files
    #[arg(required_unless_present = "list")]
    paths: Vec<PathBuf>,
    /// Also solve the problems in this file: one on each line, relative to the file
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
    /// Append the results here and skip those that it has [default: print them]
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// The wall-clock time for each problem
    #[arg(short, long, value_name = "SECONDS", default_value = "60")]
    time_limit: String,
    /// The memory for each problem
    #[arg(long, value_name = "MIB", default_value = "4096")]
    memory_limit: String,
    /// How many problems to solve at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Solve only the I-th of N parts of the problems
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// Fail unless each problem gets its stated status, or else the answer in these earlier results
    #[arg(long, value_name = "RESULTS", num_args = 0..=1, require_equals = true)]
    expect: Option<Option<PathBuf>>,
    /// Further options for each run, after `--`
    #[arg(last = true, value_name = "OPTIONS")]
    options: Vec<String>,
}

/// What all problems of a batch share.
struct Plan {
    /// For each child.
    options: Vec<String>,
    include_dirs: Vec<PathBuf>,
    /// The latest result of each problem in the results file.
    stored: HashMap<String, Record>,
    /// Whether a stored result without a checksum is taken to be up to date.
    trusts_old_results: bool,
}

enum ProblemOutcome {
    /// The results file has an up-to-date result.
    Stored(Record),
    Solved(Record),
    Interrupted,
}

impl Batch {
    pub fn run(&self) -> ! {
        let exit = self.try_run().unwrap_or_else(|error| {
            console::remark(&format!("error: {}", visible(&error)));
            Exit::BadInput
        });
        console::conclude("", exit)
    }

    fn try_run(&self) -> Result<Exit, String> {
        let limits = ["--time-limit", &self.time_limit, "--memory-limit", &self.memory_limit];
        let mut options = limits.map(String::from).to_vec();
        options.extend_from_slice(&self.options);
        // A mistake in the options is reported here, once, and not by every child.
        let include_dirs = child::parse_options(&options).include_dirs();
        let expectation = self.expectation()?;
        let problems = self.problems_of_shard()?;
        let (mut journal, stored) = Journal::open(self.results.as_deref(), &options)?;
        let stored = stored.into_iter().map(|record| (record.problem.clone(), record)).collect();
        let plan =
            Plan { options, include_dirs, stored, trusts_old_results: expectation.is_none() };

        let records = self.collect_results(&problems, &plan, &mut journal)?;

        let answers = records.iter().filter_map(|record| expect::has_model(&record.status));
        console::remark(&format!("{} of {} problems answered", answers.count(), problems.len()));
        let mut is_success = records.len() == problems.len();
        if let Some(expectation) = expectation {
            let report = expectation.report(&records);
            report.lines.iter().for_each(|line| console::remark(line));
            is_success &= report.is_met;
        }
        Ok(if is_success { Exit::Answer } else { Exit::NoAnswer })
    }

    fn expectation(&self) -> Result<Option<Expectation>, String> {
        let Some(earlier) = &self.expect else { return Ok(None) };
        if let Some(path) = self.paths.iter().find(|path| journal::is_results_file(path)) {
            let path = path.display();
            return Err(format!(
                "{path} holds results: to compare with them, write --expect={path}"
            ));
        }
        let Some(earlier) = earlier else { return Ok(Some(Expectation::Stated)) };
        if self.results.as_ref().is_some_and(|results| is_same_file(results, earlier)) {
            let path = earlier.display();
            return Err(format!(
                "{path} would be compared with itself: give --results another file"
            ));
        }
        Expectation::from_results(earlier).map(Some)
    }

    fn problems_of_shard(&self) -> Result<Vec<String>, String> {
        let all = problems::gather(&self.paths, self.list.as_deref())?;
        let own = (0..).zip(all).filter(|&(position, _)| self.shard.contains(position));
        Ok(own.map(|(_, problem)| problem).collect())
    }

    /// The result of each problem that was not interrupted, sorted by problem.
    fn collect_results(
        &self,
        problems: &[String],
        plan: &Plan,
        journal: &mut Journal,
    ) -> Result<Vec<Record>, String> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left");
        let progress =
            ProgressBar::new(problems.len() as u64).with_style(style.expect("a valid template"));
        let mut records = Vec::new();
        let mut reused = 0;
        self.in_parallel(problems, plan, |outcome| {
            match outcome {
                ProblemOutcome::Stored(record) => {
                    reused += 1;
                    progress.reset_eta();
                    records.push(record);
                }
                ProblemOutcome::Solved(record) => {
                    progress.suspend(|| journal.append(&record))?;
                    records.push(record);
                }
                ProblemOutcome::Interrupted => {}
            }
            progress.inc(1);
            Ok(())
        })?;
        progress.finish_and_clear();
        if reused > 0 {
            console::remark(&format!("{reused} of the results were stored, and not solved again"));
        }
        records.sort_by(|one, other| one.problem.cmp(&other.problem));
        Ok(records)
    }

    /// Hands each outcome to `receive`, on this thread, until the first error.
    fn in_parallel(
        &self,
        problems: &[String],
        plan: &Plan,
        mut receive: impl FnMut(ProblemOutcome) -> Result<(), String>,
    ) -> Result<(), String> {
        let jobs =
            self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let queue = Mutex::new(problems.iter());
        let next = || queue.lock().ok()?.next();
        std::thread::scope(|scope| {
            let (sender, outcomes) = mpsc::channel();
            for sender in vec![sender; jobs.min(problems.len())] {
                scope.spawn(move || {
                    while let Some(problem) = next() {
                        if sender.send(plan.outcome(problem)).is_err() {
                            break;
                        }
                    }
                });
            }
            outcomes.into_iter().try_for_each(|outcome| receive(outcome?))
        })
    }
}

impl Plan {
    fn outcome(&self, problem: &str) -> Result<ProblemOutcome, String> {
        // It is taken first, so that an edit during the run outdates the result.
        let checksum = checksum::checksum(Path::new(problem), &self.include_dirs);
        let is_up_to_date = |record: &&Record| match &record.checksum {
            Some(stored) => *stored == checksum,
            None => self.trusts_old_results,
        };
        if let Some(record) = self.stored.get(problem).filter(is_up_to_date) {
            return Ok(ProblemOutcome::Stored(record.clone()));
        }
        Ok(match child::solve(problem, &self.options)? {
            Some(record) => ProblemOutcome::Solved(Record { checksum: Some(checksum), ..record }),
            None => ProblemOutcome::Interrupted,
        })
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
