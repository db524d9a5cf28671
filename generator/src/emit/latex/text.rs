//! A case's own words and names, as TeX sets them.

use crate::emit::comment;
use crate::identifier::is_among;

/// From α to ω. TeX has no command for omicron.
const SMALL_GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu \
    xi o pi rho varsigma sigma tau upsilon phi chi psi omega";
const CAPITAL_GREEK: &str = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";

/// A distinct symbol for each identifier: `kappa_1` is κ₁, and `T_inf` has ∞ for its index.
pub fn symbols(names: &[&str]) -> Vec<String> {
    let all = Vec::from_iter(names.iter().map(|name| symbol(name)));
    let is_taken = |own: &String| {
        all.iter().filter(|other| *other == own).count() > 1 || is_among(own, "n_{x} n_{y} n_{z}")
    };
    let each = all.iter().zip(names);
    each.map(|(own, name)| if is_taken(own) { upright(name) } else { own.clone() }).collect()
}

fn symbol(name: &str) -> String {
    let digits = name.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    match name.split_once('_').unwrap_or(name.split_at(digits)) {
        (stem, "") => letter(stem),
        (stem, "inf" | "infty") => format!(r"{}_{{\infty}}", letter(stem)),
        (stem, index) => format!("{}_{{{}}}", letter(stem), letter(index)),
    }
}

fn letter(word: &str) -> String {
    match word {
        _ if word.len() == 1 || word.bytes().all(|own| own.is_ascii_digit()) => word.to_owned(),
        "eps" => r"\varepsilon".to_owned(),
        "lam" | "lamda" | "lmbda" => r"\lambda".to_owned(),
        _ if is_greek(word) => format!(r"\{word}"),
        _ => upright(word),
    }
}

pub fn is_greek(word: &str) -> bool {
    [SMALL_GREEK, CAPITAL_GREEK, "varepsilon vartheta varrho varphi"]
        .iter()
        .any(|all| is_among(word, all))
}

fn upright(word: &str) -> String {
    format!(r"\mathrm{{{}}}", word.replace('_', r"\_"))
}

/// Any text as running text. What pdfLaTeX has no glyph for is shown by its code point.
pub fn text(words: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '<' | '>' | '|' => format!("${c}$"),
        '"' => "''".to_owned(),
        '−' => "$-$".to_owned(),
        'ο' => "$o$".to_owned(),
        'α'..='ω' => {
            let name = SMALL_GREEK.split(' ').nth(c as usize - 'α' as usize);
            format!(r"$\{}$", name.unwrap_or_default())
        }
        'Ð' | 'Þ' | 'ð' | 'þ' => code_point(c),
        ' '..='~' | 'À'..='ÿ' | '–' | '—' | '‘' | '’' | '“' | '”' => c.to_string(),
        _ => code_point(c),
    };
    let lines = comment::wrap(&words.replace(char::is_control, " "), 80);
    let lines = lines.iter().map(|line| line.chars().map(escape).collect());
    lines.collect::<Vec<String>>().join("\n")
}

fn code_point(c: char) -> String {
    format!("[U+{:04X}]", u32::from(c))
}
