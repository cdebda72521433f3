//! What the targets in `fuzz/` call. Any panic is a fault, and so is a search that goes wrong.

use crate::answer::{Answer, UncheckedModel};
use crate::check::solution::verify;
use crate::logic::Problem;
use crate::options::{ModelKind, Options};
use crate::portfolio::{Event, Portfolio};
use crate::preprocess::clauses_to_saturate;
use crate::report::{self, Format};
use crate::session::{Channel, CheckOptions, Host, Session, Stream};
use crate::stop::Stop;
use crate::syntax::{Source, Syntax, tptp};

struct Hasty;

impl Host for Hasty {
    fn solve(
        &mut self,
        problem: &Problem,
        realization: Option<&Problem>,
        _: &CheckOptions,
    ) -> (Answer, Option<UncheckedModel>) {
        thread_local!(static OPTIONS: Options = Options::default());
        let (mut options, stop) = (OPTIONS.with(Options::clone), Stop::default());
        (options.settings.step_limit, options.settings.memory_limit) = (Some(50), 256);
        options.accepts = ModelKind::Any;
        let mut portfolio = Portfolio::new(problem, &options, &stop).with_realization(realization);
        let answer = portfolio.run(&mut |event| {
            if let Event::Fault(fault) = event {
                panic!("{fault}");
            }
        });
        let is_model = matches!(answer, Answer::Model(_));
        let problem = realization.filter(|_| is_model).unwrap_or(problem);
        for &format in report::FORMATS {
            report::answer(problem, &answer, "", format);
        }
        (answer, portfolio.take_candidate())
    }

    fn answer(&mut self, _: String) {}

    fn reply(&mut self, _: String) {}

    fn remark(&mut self, _: String) {}

    fn redirect(&mut self, _: Stream, _: Channel) -> std::io::Result<()> {
        Ok(())
    }
}

/// Reads and solves a problem.
pub fn problem(bytes: &[u8]) {
    let Ok(source) = Source::from_stream(bytes) else { return };
    if Syntax::of_content(&source.text) == Some(Syntax::Smtlib) {
        Session::new(Format::SMTLIB, "", &Stop::default()).run(source.script(), &mut Hasty);
    } else if !source.text.contains("include") {
        match tptp::read(&source, &[]) {
            Ok((problem, _)) => drop(Hasty.solve(&problem, &CheckOptions::default())),
            Err(error) => drop(error.to_string()),
        }
    }
}

/// Reads a problem and a solution, with a few milliseconds to judge it.
pub fn solution(text: &str) {
    if let Some((problem, solution)) =
        text.split_once("---\n").filter(|_| !text.contains("include"))
    {
        let stop = Stop::default();
        let check = || {
            verify(
                &Source::from_text(problem),
                &Source::from_text(solution),
                &[],
                clauses_to_saturate,
                &stop,
            )
        };
        drop(stop.with_timer(Some(std::time::Duration::ZERO), || false, check));
    }
}
