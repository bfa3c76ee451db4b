//! The controller's sets and rules, which are the `[controller.fuzzy]` table, and inference by them.

use serde::Deserialize;

/// The fuzzy sets and the rule table, with two choices that the thesis leaves open.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tuning {
    /// The sets for error and for its change, in boards, in rising order. The first and the last
    /// stay at 1 beyond their peaks.
    pub inputs: Vec<Triangle>,
    /// The sets for the change in value.
    pub outputs: Vec<Triangle>,
    /// The output set's name for each change in error (row) and error (column).
    pub rules: Vec<Vec<String>>,
    /// Stands in for the count of a size that has none yet, whose rate would be zero.
    pub least_cut: f64,
    /// Whether filled sizes count in the mean.
    pub count_filled: bool,
}

/// A fuzzy set whose membership is 1 at its peak and falls in a straight line on both sides.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Triangle {
    pub name: String,
    pub peak: f64,
    /// From the peak to where membership reaches zero: the thesis's 1/m.
    pub reach: f64,
}

/// Tables 3 to 5 of the thesis.
impl Default for Tuning {
    fn default() -> Self {
        let set =
            |(name, peak, reach): (&str, f64, f64)| Triangle { name: name.into(), peak, reach };
        let inputs =
            [("NL", -14., 9.), ("NS", -6., 6.), ("ZE", 0., 3.), ("PS", 6., 6.), ("PL", 14., 9.)];
        let outputs = [
            ("NVL", -240., 100.),
            ("NL", -140., 80.),
            ("NM", -70., 60.),
            ("NS", -30., 40.),
            ("ZE", 0., 20.),
            ("PS", 30., 40.),
            ("PM", 70., 60.),
            ("PL", 140., 80.),
            ("PVL", 240., 100.),
        ];
        // Each step up in error or in its change is one step up in the output.
        let row = |window: &[(&str, f64, f64)]| window.iter().map(|set| set.0.into()).collect();
        Self {
            inputs: inputs.map(set).into(),
            outputs: outputs.map(set).into(),
            rules: outputs.windows(inputs.len()).map(row).collect(),
            least_cut: 0.5,
            count_filled: false,
        }
    }
}

impl Tuning {
    /// The first key whose value is unusable, with what it must be.
    pub fn flaw(&self) -> Option<(&'static str, &'static str)> {
        let sound = |sets: &[Triangle]| {
            (1..=32).contains(&sets.len())
                && sets.iter().all(|set| set.peak.abs() < 1e9 && set.reach > 0.0 && set.reach < 1e9)
                && sets.is_sorted_by(|a, b| a.peak < b.peak)
        };
        let sets_rule = "1 to 32 sets with rising peaks, each with a reach above 0";
        let count = self.inputs.len();
        let square = self.rules.len() == count && self.rules.iter().all(|row| row.len() == count);
        let named =
            |name: &String| self.outputs.iter().filter(|set| set.name == *name).count() == 1;
        let checks = [
            (sound(&self.inputs), "inputs", sets_rule),
            (sound(&self.outputs), "outputs", sets_rule),
            (square, "rules", "a table with one row and one column for each input set"),
            (self.rules.iter().flatten().all(named), "rules", "made of the output sets' names"),
            (self.least_cut >= 0.001 && self.least_cut <= 1.0, "least_cut", "from 0.001 to 1"),
        ];
        checks.into_iter().find(|(holds, ..)| !holds).map(|(_, key, rule)| (key, rule))
    }

    /// From an error and its change to a change in value (sections 4.2.3 to 4.2.5).
    pub(super) fn infer(&self, error: f64, change: f64) -> f64 {
        let mut fired = Vec::new();
        for (row, of_change) in self.rules.iter().zip(self.fuzzify(change)) {
            for (name, of_error) in row.iter().zip(self.fuzzify(error)) {
                let strength = of_change.min(of_error);
                if strength > 0.0 {
                    let set = self.outputs.iter().find(|set| set.name == *name);
                    fired.extend(set.map(|set| (set, strength)));
                }
            }
        }
        centroid(&fired)
    }

    fn fuzzify(&self, x: f64) -> impl Iterator<Item = f64> {
        let x = x.clamp(self.inputs[0].peak, self.inputs[self.inputs.len() - 1].peak);
        self.inputs.iter().map(move |set| set.membership(x))
    }
}

impl Triangle {
    fn membership(&self, x: f64) -> f64 {
        (1.0 - (x - self.peak).abs() / self.reach).max(0.0)
    }
}

/// The exact centroid of the union of the sets, each scaled (not clipped) by its strength.
fn centroid(fired: &[(&Triangle, f64)]) -> f64 {
    let heights = |x: f64| fired.iter().map(move |(set, strength)| set.membership(x) * strength);
    let corners = |set: &Triangle| [set.peak - set.reach, set.peak, set.peak + set.reach];
    let mut breakpoints: Vec<f64> = fired.iter().flat_map(|(set, _)| corners(set)).collect();
    breakpoints.sort_by(f64::total_cmp);

    // Between two corners every set is straight, so the union bends only where two sets cross.
    let mut crossings = Vec::new();
    for &[left, right] in breakpoints.array_windows() {
        let ends = || heights(left).zip(heights(right));
        for (a, b) in ends().flat_map(|a| ends().map(move |b| (a, b))) {
            let (above, below) = (a.0 - b.0, b.1 - a.1);
            if above > 0.0 && below > 0.0 {
                crossings.push(left + (right - left) * above / (above + below));
            }
        }
    }
    breakpoints.extend(crossings);
    breakpoints.sort_by(f64::total_cmp);

    let (mut area, mut moment) = (0.0, 0.0);
    for &[left, right] in breakpoints.array_windows() {
        let [at_left, at_right] = [left, right].map(|x| heights(x).fold(0.0, f64::max));
        area += (right - left) * (at_left + at_right) / 2.0;
        moment += (right - left)
            * (at_left * (2.0 * left + right) + at_right * (left + 2.0 * right))
            / 6.0;
    }
    if area > 0.0 { moment / area } else { 0.0 }
}
