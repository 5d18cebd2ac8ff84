//! Tells the names of article numbers and other codes from the names of amounts.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Codes, whatever word stands before them: `Supplier SKU`, `feature_id`.
const CODES: &str =
    "sku id uuid guid ean ean8 ean13 gtin gtin13 gtin14 upc isbn asin mpn plu pzn barcode";
/// Codes, if nothing else stands in the header.
const LONE_CODES: &str = "pn index idx pos position zip postcode article artikel articulo articolo artigo part item \
    serial varenr varenummer tuotenumero артикул 品番 型番 货号 料号";
/// Things that are given numbers to tell them apart.
const THINGS: &str = "article articles art artikel articulo articolo artigo part parts parte piece pieza teil teile \
    item product prod produkt produit producto prodotto produto order bestell model modell catalog catalogue katalog \
    cat stock material mat sach serial serien supplier vendor manufacturer mfr mfg hersteller lieferanten oem drawing \
    variant option feature component spare ref reference referenz ident tariff customs hs zip postal post bar row line";
/// Words for such a number. Alone, or next to one of the things, they head codes.
const NUMBERINGS: &str = "no nr n num number nummer numero nro code cod codigo codice ref reference referencia referenz \
    id key";
const FILLERS: &str = "d de del di do du";

/// The words of a name, in lower case and without accents. `PartNo` is two words, and `#` is `no`.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for next in name.nfd().filter(|&next| !is_combining_mark(next)) {
        match next {
            '#' | '№' => spaced.push_str(" no "),
            'º' | '°' => spaced.push(' '),
            _ if next.is_uppercase() && follows_lower_case => spaced.extend([' ', next]),
            _ => spaced.push(if next.is_alphanumeric() { next } else { ' ' }),
        }
        follows_lower_case = next.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether the name is that of article numbers or other codes, which are text even when they are all digits.
pub fn names_codes(name: &str) -> bool {
    let has = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let mut words = words(name);
    words.retain(|word| !has(FILLERS, word));
    let joined = words.concat();
    // German joins the two words, and so do column names such as `partno`.
    let is_numbered_thing = |text: &str| {
        NUMBERINGS.split(' ').any(|numbering| {
            let thing = text
                .strip_suffix(numbering)
                .or_else(|| text.strip_prefix(numbering));
            thing.is_some_and(|thing| has(THINGS, thing))
        })
    };
    let is_count = joined.ends_with("parts") || joined.ends_with("articles");
    let last_two = words[words.len().saturating_sub(2)..].concat();
    // A lone `n` is a count.
    (has(NUMBERINGS, &joined) && name != "n" && name != "N")
        || has(LONE_CODES, &joined)
        || has(CODES, &joined)
        || words
            .last()
            .is_some_and(|last| has(CODES, last) && words.iter().all(|word| word != "per"))
        || words
            .split_first()
            .is_some_and(|(first, rest)| has(CODES, first) && has(NUMBERINGS, &rest.concat()))
        || (!is_count && (is_numbered_thing(&joined) || is_numbered_thing(&last_two)))
}

#[cfg(test)]
mod tests {
    use super::names_codes;

    #[test]
    fn tells_codes_from_amounts() {
        let codes = "Article No.|Art.-Nr.|Artikelnummer|ARTIKELNUMMER|Part #|part_number|PartNo|P/N|Item code|MPN|\
            Manufacturer part number|Supplier SKU|EAN-13|EAN code|Numéro d'article|N° article|Référence|Código|No.|#|\
            product_id|Bestellnr.|Order no";
        for name in codes.split('|') {
            assert!(names_codes(name), "{name}");
        }
        let amounts = "price|Number of parts|No. of cores|num_parts|lines of code|code size|n|paid|grid|Part cost|\
            item weight|price per SKU|units|article price|cores";
        for name in amounts.split('|') {
            assert!(!names_codes(name), "{name}");
        }
    }
}
