//! `--all` and `--count`: the models of the allowed sizes, as they are found.

use super::console;
use super::owed::Owed;
use crate::answer::{Answer, NoAnswer};
use crate::engine::sem::enumerate::{Enumerator, Interruption, MAX_SIZE};
use crate::logic::Problem;
use crate::portfolio::infinox;
use crate::report::{self, Format};
use crate::search::{Progress, Settings};
use crate::shard::Shard;
use crate::stop::Stop;
use crate::tunables::tunables;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "All models")]
#[command(group = clap::ArgGroup::new("every").conflicts_with_all(["canonical", "minimal", "proof", "step_limit"]))]
pub struct Enumeration {
    /// Print one model of each isomorphism class, by ascending size
    #[arg(long, group = "every")]
    all: bool,
    /// Print only the number of classes, one line for each size
    #[arg(long, group = "every")]
    count: bool,
    /// Stop after this many models
    #[arg(long, value_name = "N", requires = "every", value_parser = clap::value_parser!(u64).range(1..))]
    limit: Option<u64>,
    /// Do only part I of N; each class is in exactly one part
    #[arg(long, value_name = "I/N", requires = "every")]
    shard: Option<Shard>,
}

impl Enumeration {
    pub fn is_wanted(&self) -> bool {
        self.all || self.count
    }

    /// Prints the models or their numbers. Returns what else the user should know.
    pub fn run(
        &self,
        problem: &Problem,
        settings: &Settings,
        name: &str,
        format: Format,
        owed: &mut Owed,
        stop: &Stop,
    ) -> Result<Option<String>, NoAnswer> {
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let mut enumerator = Enumerator::new(problem, shard, settings.memory_bytes(), stop)?;
        let (least, mut most) = settings.sizes().into_inner();
        if problem.signature.uninterpreted_sorts().next().is_none() {
            most = least;
        }
        let mut total = 0;
        let mut infinox = None;
        if most == u32::MAX && !problem.has_doubtful_axiom {
            infinox = Some(self::infinox(problem, settings.memory_bytes() / 4, stop)?);
        }
        for size in least..=most {
            if size > MAX_SIZE {
                return Err(NoAnswer::Incomplete);
            }
            let before = total;
            let ending = enumerator.models(least, size, &mut |model| {
                if self.all {
                    let model = Answer::Model(model);
                    console::print(&report::further_answer(
                        problem,
                        &model,
                        name,
                        format,
                        total > 0,
                    ));
                }
                total += 1;
                if Some(total) == self.limit { Err(Interruption::LimitReached) } else { Ok(()) }
            });
            match ending {
                Err(Interruption::Stopped) => return Err(NoAnswer::Stopped),
                Err(Interruption::Memory) => return Err(NoAnswer::Memory),
                _ if self.count => console::print(&format!("{}\n", total - before)),
                _ => {}
            }
            if ending.is_err() {
                return Ok(Some(format!("stopped at the limit, in size {size}")));
            }
            // While no size has a model, the sizes take turns with a proof that none ever will.
            if let Some(mut search) = infinox.take().filter(|_| total == 0) {
                match search.advance(search.work() + tunables().infinox_work_per_size)? {
                    Progress::Paused => infinox = Some(search),
                    Progress::NoFiniteModel(why) => {
                        owed.rule_out_finite_models(&why);
                        return Err(NoAnswer::NoFiniteModel);
                    }
                    _ => {}
                }
            }
        }
        Ok((total == 0).then(|| "no model was found".into()))
    }
}
