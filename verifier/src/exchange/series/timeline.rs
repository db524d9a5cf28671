//! Giving each level its time, and putting the levels in order.

use std::path::PathBuf;

use super::files;
use super::intake::Entry;
use crate::exchange::formats::{Digits, Time};
use crate::exchange::repair::{Precision, largest, moved, rounding, snap_times};
use crate::exchange::{Times, fault, in_file, quoted};
use crate::{Result, limits};

pub(super) struct Timeline<'a> {
    pub entries: Vec<Entry>,
    /// The files that were named.
    pub paths: &'a [PathBuf],
    /// Whether the user put them in their order, and not a folder or a pattern.
    pub is_ordered: bool,
    /// How far a reader has already moved the times.
    pub merged: f64,
    pub notes: &'a mut Vec<String>,
    /// Whether two levels have the same mesh and values.
    pub is_same: &'a dyn Fn(&Entry, &Entry) -> Result<bool>,
}

impl Timeline<'_> {
    /// The one level of a steady solution. A solver may write its first guess before it, and MOOSE
    /// numbers that and each refinement as if they were times.
    pub fn steady(mut self, is_uniform: impl Fn(&Entry) -> Result<bool>) -> Result<Entry> {
        if self.entries.iter().all(|own| own.time.is_some())
            && self.entries.iter().any(|own| own.time() != self.entries[0].time())
        {
            self.entries.sort_by(|a, b| a.time().total_cmp(&b.time()));
        }
        let (count, last) = (self.entries.len(), self.entries.len() - 1);
        let is_counted =
            self.entries.iter().zip(0..).all(|(own, number)| own.time() == f64::from(number));
        let is_moose = self.paths[0].extension().is_some_and(|own| own == "e");
        if count > 1 && is_counted && (is_moose || count == 2 && is_uniform(&self.entries[0])?) {
            self.notes.push(format!(
                "the case is steady, so the last of the {count} levels was judged, and the rest \
                 taken as first guesses"
            ));
        } else if !self.entries[..last].iter().try_fold(true, |all, own| {
            (self.is_same)(own, &self.entries[last]).map(|own| all && own)
        })? {
            return Err(fault(format!(
                "the case is steady, but the file has {count} time levels; give the one that is the answer"
            )));
        }
        Ok(self.entries.swap_remove(last))
    }

    /// The rising times from 0, and the levels. The first time has none if the files lack it.
    pub fn transient(mut self, given: &Times, final_time: f64) -> Result<(Vec<f64>, Vec<Entry>)> {
        match given {
            Times::Stated => self.check_stated()?,
            Times::Listed(times) => self.assign(times.clone())?,
            Times::Step(step) => {
                let times = self.multiples(*step, final_time)?;
                self.assign(times)?;
            }
        }
        self.entries.sort_by(|a, b| a.time().total_cmp(&b.time()));
        self.drop_repeats()?;
        limits::STEPS.check(self.entries.len() as f64 - 1.0)?;
        let digits = self
            .entries
            .iter()
            .filter_map(|own| own.time)
            .fold(Digits::default(), |all, own| all.merged(own.digits));
        let mut times: Vec<f64> = self.entries.iter().map(Entry::time).collect();
        snap_times(&mut times, &Precision { digits, side: [0.0, final_time] })?;
        let moves =
            times.iter().rev().zip(self.entries.iter().rev()).map(|(time, own)| time - own.time());
        self.notes.extend(moved("times", self.merged + largest(moves)));
        Ok((times, self.entries))
    }

    fn check_stated(&self) -> Result<()> {
        let advice =
            "give the PVD file that lists every time level, or all the files with --times or --dt";
        let (entry, cause) =
            match (&self.entries[..], self.entries.iter().find(|own| own.time.is_none())) {
                ([only], _) => (only, format!("it holds one level, not a series; {advice}")),
                (_, Some(bare)) => (bare, format!("it does not state its time; {advice}")),
                _ => return Ok(()),
            };
        in_file(&entry.file, || Err(fault(cause)))
    }

    /// The levels start at 0, or after one step if that makes them end at the final time and no
    /// file has the number 0.
    fn multiples(&mut self, step: f64, final_time: f64) -> Result<Vec<f64>> {
        if !(step > 0.0 && step.is_finite()) {
            return Err(fault("the step between the levels must be positive and finite"));
        }
        let (count, mut numbers) = (self.entries.len(), self.numbers().unwrap_or_default());
        numbers.sort_by(f64::total_cmp);
        let strays = |[a, b, c]: &&[f64; 3]| ((c - b) / (b - a) - 1.0).abs() > 0.5;
        if let Some([a, b, c]) = numbers.array_windows().find(strays) {
            return Err(fault(format!(
                "the files' numbers {a}, {b} and {c} are not evenly spaced, so one may be missing; give --times"
            )));
        }
        let ends_after =
            |steps: usize| (steps as f64 * step - final_time).abs() <= rounding([0.0, final_time]);
        let first = usize::from(ends_after(count) && numbers.first().is_none_or(|&own| own > 0.0));
        let steps = first + count - 1;
        let time = |n: usize| {
            if ends_after(steps) { final_time * (n as f64 / steps as f64) } else { step * n as f64 }
        };
        Ok((first..=steps).map(time).collect())
    }

    /// Rising times go to the levels in the order of their own times, or of their files' numbers.
    fn assign(&mut self, times: Vec<f64>) -> Result<()> {
        if times.len() != self.entries.len() || !times.iter().all(|time| time.is_finite()) {
            let (given, levels) = (times.len(), self.entries.len());
            return Err(fault(format!(
                "there are {levels} levels, so there must be as many finite times, and {given} were given"
            )));
        }
        let stated: Option<Vec<f64>> =
            self.entries.iter().map(|own| own.time.map(|own| own.value)).collect();
        let stated = stated.filter(|own| own.iter().any(|time| *time != own[0]));
        self.notes.extend(
            stated.is_some().then(|| "the times that were given replace those in the files".into()),
        );
        if times.is_sorted() {
            self.sort(stated)?;
            let [first, last] = [0, times.len() - 1]
                .map(|n| format!("t = {} in {}", times[n] as f32, name(&self.entries[n])));
            self.notes.push(format!("the levels were taken to run from {first} to {last}"));
        }
        for (entry, value) in self.entries.iter_mut().zip(times) {
            let mut digits = Digits::default();
            digits.see_text(&value.to_string(), value);
            entry.time = Some(Time { value, digits });
        }
        Ok(())
    }

    /// By their `stated` times, or else by their files' numbers. Other files keep an order that is the user's.
    fn sort(&mut self, stated: Option<Vec<f64>>) -> Result<()> {
        if let Some(keys) = stated.or_else(|| self.numbers()) {
            let mut keyed: Vec<_> = keys.into_iter().zip(self.entries.drain(..)).collect();
            keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.entries = keyed.into_iter().map(|own| own.1).collect();
        } else if self.paths.len() > 1 && (!self.is_ordered || files::falling(self.paths).is_some())
        {
            return Err(fault(
                "the names of the files do not tell their order; list them from the first to the last",
            ));
        }
        Ok(())
    }

    /// Those of the files, if each is one level.
    fn numbers(&self) -> Option<Vec<f64>> {
        files::numbers(self.paths).filter(|own| own.len() == self.entries.len() && own.len() > 1)
    }

    fn drop_repeats(&mut self) -> Result<()> {
        for [a, b] in self.entries.array_windows().filter(|[a, b]| a.time() == b.time()) {
            if !(self.is_same)(a, b)? {
                let (time, a, b) = (a.time(), name(a), name(b));
                return Err(fault(format!(
                    "t = {time:?} is listed twice with different values, in {a} and {b}"
                )));
            }
        }
        self.entries.dedup_by_key(|own| own.time());
        Ok(())
    }
}

fn name(entry: &Entry) -> String {
    quoted(&entry.file.file_name().unwrap_or_default().to_string_lossy())
}
