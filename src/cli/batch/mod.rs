//! `finitary batch`: many problems, each solved by a child process, so that a crash or a blow-up
//! costs only that problem.

mod child;
mod expect;
mod journal;
mod problems;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, mpsc};

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};

use self::journal::{Journal, Record};
use super::commands::CommandLine;
use super::{Exit, streams};
use crate::shard::Shard;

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

impl Batch {
    pub fn run(&self) -> Exit {
        self.try_run().unwrap_or_else(|error| {
            streams::remark(&format!("error: {error}"));
            Exit::BadInput
        })
    }

    fn try_run(&self) -> Result<Exit, String> {
        let limits = ["--time-limit", &self.time_limit, "--memory-limit", &self.memory_limit];
        let options: Vec<String> =
            limits.map(String::from).into_iter().chain(self.options.clone()).collect();
        // A mistake in the options is reported once, and not by every child.
        CommandLine::parse_from(child::command_line("problem", &options));
        let earlier = self
            .expect
            .as_ref()
            .and_then(Option::as_ref)
            .map(|path| journal::read(path))
            .transpose()?;

        let problems = problems::gather(&self.paths, self.list.as_deref())?;
        let problems: Vec<String> = (0..)
            .zip(problems)
            .filter_map(|(job, problem)| self.shard.contains(job).then_some(problem))
            .collect();
        let (mut journal, mut records) = Journal::open(self.results.as_deref(), &options)?;
        records.retain(|record| problems.binary_search(&record.problem).is_ok());
        let done: HashSet<&String> = records.iter().map(|record| &record.problem).collect();
        let open: Vec<&String> =
            problems.iter().filter(|problem| !done.contains(problem)).collect();

        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left");
        let progress =
            ProgressBar::new(problems.len() as u64).with_style(style.expect("a valid template"));
        progress.set_position(records.len() as u64);
        self.solve_all(&open, &options, |record| {
            progress.suspend(|| journal.append(&record))?;
            progress.inc(1);
            records.push(record);
            Ok(())
        })?;
        progress.finish_and_clear();

        let answered =
            records.iter().filter(|record| expect::verdict(&record.status).is_some()).count();
        streams::remark(&format!("{answered} of {} problems answered", problems.len()));
        records.sort_by(|a, b| a.problem.cmp(&b.problem));
        let differences = match self.expect {
            Some(_) => expect::differences(&records, earlier.as_deref()),
            None => Vec::new(),
        };
        differences.iter().for_each(|difference| streams::remark(difference));
        let is_whole = differences.is_empty() && records.len() == problems.len();
        Ok(if is_whole { Exit::Answer } else { Exit::NoAnswer })
    }

    fn solve_all(
        &self,
        problems: &[&String],
        options: &[String],
        mut record: impl FnMut(Record) -> Result<(), String>,
    ) -> Result<(), String> {
        let jobs =
            self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let queue = Mutex::new(problems.iter());
        let next = || queue.lock().ok()?.next();
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in vec![sender; jobs.min(problems.len())] {
                scope.spawn(move || {
                    while let Some(problem) = next()
                        && sender.send(child::solve(problem, options)).is_ok()
                    {}
                });
            }
            receiver.into_iter().try_for_each(|result| result?.map_or(Ok(()), &mut record))
        })
    }
}
