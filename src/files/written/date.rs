//! Knows a date when it sees one, because spreadsheets turn 1/2 into the 2nd of January.

use super::numeral::is_digits;

/// How months begin in English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec jän mär mrz mai okt dez \
                      fév avr juin juil aoû déc ene abr ago dic gen mag giu lug set ott mrt mei fev out";

/// Whether this reads `2-Jan`, `Jan-02`, `01/02`, `1/2/2024`, `02.01.2024` or `2024-01-02 00:00:00`.
pub fn is_date(text: &str) -> bool {
    let text = text.to_lowercase();
    let is_number = |word: &str| !word.is_empty() && is_digits(word);
    let counts_sets = text.ends_with(" set") || text.ends_with(" sets");
    let is_month =
        |word: &str| !counts_sets && MONTHS.split(' ').any(|month| word.starts_with(month));
    let words = || text.split(|c: char| !c.is_alphanumeric());
    let day = text.split([' ', 't']).next().unwrap_or_default();
    let three_numbers =
        |separator| day.split(separator).count() == 3 && day.split(separator).all(is_number);
    let is_padded = |word: &str| word.len() == 2 && is_digits(word);
    (words().any(is_month) && words().any(is_number))
        || text.split_once('/').is_some_and(|(one, other)| {
            is_padded(one) && is_padded(other) && (one.starts_with('0') || other.starts_with('0'))
        })
        || ['/', '-', '.'].map(three_numbers) != [false; 3]
}
