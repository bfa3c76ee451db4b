//! From an error and its change to a change in value (sections 4.2.3 to 4.2.5).

use super::tuning::{Triangle, Tuning};

impl Triangle {
    fn membership(&self, x: f64) -> f64 {
        (1.0 - (x - self.peak).abs() / self.reach).max(0.0)
    }
}

impl Tuning {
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
