//! Counts the vector instructions in the loops of a disassembly.

use std::ops::Range;

/// Vector instructions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    pub all: f64,
    /// Those among them that read or write an f64.
    pub on_f64: f64,
}

impl Count {
    fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let names = lines.filter_map(|line| line.split_whitespace().next()).filter(|name| name.starts_with("v_"));
        names.fold(Self::default(), |count, name| Self {
            all: count.all + 1.0,
            on_f64: count.on_f64 + f64::from(name.contains("f64")),
        })
    }

    /// The slots that they take, where one on f64 takes so many.
    pub fn slots(self, f64_slots: f64) -> f64 {
        self.all + (f64_slots - 1.0) * self.on_f64
    }

    pub fn over(self, divisor: f64) -> Self {
        Self { all: self.all / divisor, on_f64: self.on_f64 / divisor }
    }
}

pub struct Listing<'a> {
    lines: Vec<&'a str>,
    /// From each label to the last branch back to it.
    loops: Vec<Range<usize>>,
}

impl<'a> Listing<'a> {
    pub fn new(text: &'a str) -> Self {
        let lines: Vec<&str> = text.lines().collect();
        let body = |(start, line): (usize, &&str)| {
            let label = line.strip_suffix(':')?;
            let goes_back = |line: &&str| line.contains("branch") && line.split_whitespace().nth(1) == Some(label);
            Some(start..start + lines[start..].iter().rposition(goes_back)? + 1)
        };
        Self { loops: lines.iter().enumerate().filter_map(body).collect(), lines }
    }

    /// The whole kernel, each loop once.
    pub fn whole(&self) -> Count {
        Count::of(self.lines.iter().copied())
    }

    /// The largest loop that lies within `depth` − 1 others, all its branches included; and the rest of the loop round it.
    pub fn hot_loop(&self, depth: usize) -> Option<[Count; 2]> {
        let around = |inner: &Range<usize>| {
            Vec::from_iter(self.loops.iter().filter(|outer| outer.start < inner.start && inner.end <= outer.end))
        };
        let count = |body: &Range<usize>| Count::of(self.lines[body.clone()].iter().copied());
        let candidates = self.loops.iter().filter(|body| around(body).len() + 1 == depth);
        let hot = candidates.max_by(|a, b| count(a).all.total_cmp(&count(b).all))?;
        let outer = around(hot).last().map_or(hot.clone(), |&outer| outer.clone());
        Some([count(hot), Count::of(outer.filter(|line| !hot.contains(line)).map(|line| self.lines[line]))])
    }
}
