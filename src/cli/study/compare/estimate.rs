//! A mean over shuffles, and how far it can be trusted.

use crate::model::Decimal;
use serde::Serialize;

/// Student's t for 95%, two-sided, from one degree of freedom.
const STUDENT: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];

/// The mean of a figure over shuffles, and how sure that is.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub mean: Decimal,
    /// Half the width of the 95% confidence interval. One shuffle gives none.
    pub margin: Option<Decimal>,
}

impl Estimate {
    /// `None` if any of the values is.
    pub fn of(values: impl IntoIterator<Item = Option<f64>>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect::<Option<_>>()?;
        let (count, freedom) = (values.len() as f64, values.len().checked_sub(1)?);
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin =
            (freedom > 0).then(|| student(freedom) * (squares / (count - 1.0) / count).sqrt());
        Some(Self { mean: Decimal::rounded(mean), margin: margin.map(Decimal::rounded) })
    }

    pub fn interval(self) -> (f64, f64) {
        let margin = self.margin.map_or(0.0, |margin| margin.0);
        (self.mean.0 - margin, self.mean.0 + margin)
    }

    /// `143.2 ± 2.1`
    pub fn describe(self, scale: f64, decimals: usize) -> String {
        let margin = self.margin.map(|margin| format!(" ± {:.decimals$}", scale * margin.0));
        format!("{:.decimals$}{}", scale * self.mean.0, margin.unwrap_or_default())
    }
}

/// Past the table, the first terms of Fisher's expansion about the normal quantile.
fn student(freedom: usize) -> f64 {
    let n = freedom as f64;
    STUDENT
        .get(freedom - 1)
        .copied()
        .unwrap_or(1.96 + 2.372 / n + 2.823 / n.powi(2) + 2.556 / n.powi(3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_match_the_textbook() {
        let estimate = Estimate::of([1.0, 2.0, 3.0, 4.0, 5.0].map(Some)).unwrap();
        assert_eq!(estimate.describe(1.0, 3), "3.000 ± 1.963");
        assert_eq!(Estimate::of([Some(7.0)]).unwrap().describe(1.0, 0), "7");
        assert!(Estimate::of([Some(7.0), None]).is_none());
        for (freedom, t) in [(10, 2.228), (20, 2.086), (120, 1.980)] {
            assert!((student(freedom) - t).abs() < 0.001);
        }
    }
}
