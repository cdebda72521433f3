//! The answers of `--engine saturation`, checker included, against the finders, instantiation,
//! brute force and E. With `--nocapture`, each test prints how often each of them had an opinion.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};

use super::{has_model, options, random_clauses, random_problem, read_tptp, seeds};
use crate::answer::Answer;
use crate::logic::Problem;
use crate::options::Options;
use crate::portfolio::{Event, Portfolio};
use crate::search::Counters;
use crate::stop::Stop;

const SATURATION: &str = "--engine saturation --any-model --step-limit 500";

/// Whether the problem has a model, if the run can tell, and the run's counters.
fn verdict(problem: &Problem, options: &Options) -> (Option<bool>, Counters) {
    let (options, stop) = (Options { is_probe: true, ..options.clone() }, Stop::default());
    let mut portfolio = Portfolio::new(problem, &options, &stop);
    let answer = portfolio.run(&mut |event| {
        if let Event::Fault(fault) = event {
            panic!("{fault}");
        }
    });
    let verdict = match answer {
        Answer::Model(_) | Answer::Saturated(_) => Some(true),
        Answer::Refuted(_) => Some(false),
        Answer::None(_) => None,
    };
    (verdict, portfolio.counters())
}

/// How often saturation has given each verdict, and each oracle has confirmed one.
#[derive(Debug, Default)]
struct Tally(BTreeMap<(&'static str, Option<bool>), u64>);

impl Tally {
    fn add(&mut self, who: &'static str, verdict: Option<bool>) {
        *self.0.entry((who, verdict)).or_default() += 1;
    }

    fn count(&self, who: &'static str, verdict: Option<bool>) -> u64 {
        self.0.get(&(who, verdict)).copied().unwrap_or(0)
    }
}

#[test]
fn saturation_contradicts_neither_the_other_engines_nor_brute_force() {
    let [saturation, finders, instantiation] =
        [SATURATION, "--engine tables --step-limit 100", "--instantiate c;e+u --step-limit 60"]
            .map(options);
    let (mut tally, runs) = (Tally::default(), seeds(200).end);
    for seed in 0..runs {
        let problem =
            if seed % 2 == 0 { read_tptp(&random_clauses(seed)) } else { random_problem(seed) };
        let (found, counters) = verdict(&problem, &saturation);
        tally.add("saturation", found);
        if counters.contains_key("saturations rejected") {
            tally.add("with a rejection", found);
        }
        let Some(found) = found else { continue };
        let finite = verdict(&problem, &finders).0;
        let mut opinions = vec![("finders", finite)];
        if !found {
            // Where it finds no model, it agrees as far as it can.
            opinions.push(("brute force", has_model(&problem, 1, 2)));
        } else if finite.is_none() {
            opinions.push(("instantiation", verdict(&problem, &instantiation).0));
        }
        for (oracle, opinion) in opinions {
            assert_ne!(opinion, Some(!found), "seed {seed}: {oracle}");
            tally.add(oracle, opinion);
        }
    }
    println!("{tally:?}");
    assert!([true, false].iter().all(|&it| tally.count("saturation", Some(it)) > runs / 5));
    assert!(tally.count("saturation", None) < runs / 10);
    assert!(tally.count("with a rejection", None) <= runs / 100);
}

fn verdict_of_e(text: &str) -> Option<bool> {
    let mut command = Command::new("eprover");
    command.args(["--auto", "--silent", "--processed-clauses-limit=300", "--cpu-limit=2"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let has_status = |status| output.contains(&format!("SZS status {status}"));
    (has_status("Satisfiable") || has_status("Unsatisfiable")).then(|| has_status("Satisfiable"))
}

#[test]
#[ignore = "needs eprover"]
fn saturation_does_not_contradict_e() {
    let (saturation, mut tally, runs) = (options(SATURATION), Tally::default(), seeds(200).end);
    for seed in 0..runs {
        let text = random_clauses(!seed);
        let found = verdict(&read_tptp(&text), &saturation).0;
        tally.add("saturation", found);
        if let Some(found) = found {
            let opinion = verdict_of_e(&text);
            assert_ne!(opinion, Some(!found), "{text}");
            tally.add("E", opinion);
        }
    }
    println!("{tally:?}");
    assert!([true, false].iter().all(|&it| tally.count("E", Some(it)) > runs / 5));
}
