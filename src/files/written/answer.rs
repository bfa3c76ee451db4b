//! Yes and no, as people tick a cell.

const YES: &str = "yes y true 1 x ja oui si sí wahr ✓";
const NO: &str = "no n false 0 none nein non falsch";

pub fn yes_or_no(word: &str) -> Option<bool> {
    let among = |words: &str| words.split(' ').any(|known| known == word.to_lowercase());
    (among(YES) || among(NO)).then(|| among(YES))
}
