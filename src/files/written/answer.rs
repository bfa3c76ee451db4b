//! Yes and no, as people tick a cell and as spreadsheets translate true and false.

const YES: &str = "yes y true 1 x ja oui si sí wahr vrai verdadero vero verdadeiro waar sim tak \
                   prawda ano pravda да истина on enabled active ✓";
const NO: &str = "no n false 0 none nein non falsch faux falso onwaar nee não nie fałsz ne \
                  nepravda нет ложь off disabled inactive";

pub fn yes_or_no(word: &str) -> Option<bool> {
    let among = |words: &str| words.split(' ').any(|known| known == word.to_lowercase());
    (among(YES) || among(NO)).then(|| among(YES))
}
