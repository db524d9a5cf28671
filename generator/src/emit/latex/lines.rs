//! Breaks a formula into lines that fit the page, before a sign and as far outside brackets as it can.

use super::text::is_greek;

/// In points: the 345 of an `article`, less the left-hand side and the indentation.
const WIDTH: f64 = 280.0;
/// What a break costs: for itself, for each bracket that it lies in, and within a product.
const COSTS: [f64; 3] = [1.0, 1.1, 1.6];

/// The widths in points of Computer Modern at 10 pt, on the large side.
const LETTER: f64 = 5.4;
const CAPITAL: f64 = 7.8;
const SIGN: f64 = 12.3;
const BRACKET: f64 = 6.2;
const THIN_SPACE: f64 = 1.7;
const SCRIPT_SCALE: f64 = 0.8;

/// What stands between two places where a line may break.
#[derive(Default)]
struct Piece {
    text: String,
    /// That of a break before it.
    cost: f64,
}

pub fn lines(formula: &str) -> Vec<String> {
    let pieces = pieces(formula);
    let widths = Vec::from_iter(pieces.iter().map(|piece| width(&mut piece.text.as_str())));
    // The least cost of the pieces before each, and where the last of their lines starts.
    let mut best = vec![(0.0, 0)];
    for end in 1..=pieces.len() {
        let mut filled = 0.0;
        let choices = (0..end).rev().map_while(|start| {
            filled += widths[start];
            let unevenness = 0.1 * (1.0 - filled / WIDTH).powi(2);
            (filled <= WIDTH || start + 1 == end)
                .then(|| (best[start].0 + pieces[start].cost + unevenness, start))
        });
        best.push(choices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default());
    }
    let (mut lines, mut end) = (Vec::new(), pieces.len());
    while end > 0 {
        let line: String =
            pieces[best[end].1..end].iter().map(|piece| piece.text.as_str()).collect();
        lines.insert(0, standing_alone(line.trim()));
        end = best[end].1;
    }
    lines
}

/// The notation has a space on each side of a sign.
fn pieces(formula: &str) -> Vec<Piece> {
    let (mut pieces, mut braces, mut brackets) = (vec![Piece::default()], 0, 0);
    for word in formula.split(' ') {
        let is_product = matches!(word, r"\," | r"\cdot");
        if braces == 0 && (is_product || matches!(word, "+" | "-")) {
            let cost = COSTS[0] + COSTS[1] * f64::from(brackets) + COSTS[2] * f64::from(is_product);
            pieces.push(Piece { text: String::new(), cost });
        }
        let balance =
            |open, close| word.matches(open).count() as i32 - word.matches(close).count() as i32;
        braces += balance("{", "}") + balance(r"\begin", r"\end");
        brackets += balance(r"\left", r"\right");
        pieces.last_mut().expect("there is a first").text.extend([" ", word]);
    }
    pieces
}

/// A line with a visible sign in front, and with brackets of a fixed size where their partners are in others.
fn standing_alone(line: &str) -> String {
    let mut line =
        line.strip_prefix(r"\,").map_or(line.to_owned(), |rest| format!(r"\times{rest}"));
    let (mut open, mut lone) = (Vec::new(), Vec::new());
    for (at, _) in line.match_indices('\\') {
        if line[at..].starts_with(r"\left") {
            open.push((at..at + r"\left".len(), r"\Bigl"));
        } else if line[at..].starts_with(r"\right") && open.pop().is_none() {
            lone.push((at..at + r"\right".len(), r"\Bigr"));
        }
    }
    for (span, fixed) in lone.into_iter().chain(open).rev() {
        line.replace_range(span, fixed);
    }
    line
}

/// That of the text up to the end of its group, which is then passed.
fn width(rest: &mut &str) -> f64 {
    let mut total = 0.0;
    while !rest.is_empty() && !rest.starts_with('}') {
        total += width_of_first(rest);
    }
    *rest = rest.strip_prefix('}').unwrap_or(rest);
    total
}

fn width_of_first(rest: &mut &str) -> f64 {
    let mut characters = rest.chars();
    let first = characters.next().unwrap_or(' ');
    *rest = characters.as_str();
    match first {
        ' ' => 0.0,
        '{' => width(rest),
        '^' | '_' => SCRIPT_SCALE * width_of_first(rest),
        '+' | '-' | '<' | '=' => SIGN,
        '(' | ')' | '|' => BRACKET,
        'A'..='Z' | 'm' | 'w' => CAPITAL,
        '\\' => width_of_command(rest),
        _ => LETTER,
    }
}

fn width_of_command(rest: &mut &str) -> f64 {
    let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
    let name;
    (name, *rest) = rest.split_at(rest.ceil_char_boundary(letters.max(1)));
    match name {
        "frac" => width_of_first(rest).max(width_of_first(rest)) + 2.0 * THIN_SPACE,
        "," | "left" => THIN_SPACE,
        "right" | "mathrm" | "mathbf" | "mathcal" | "operatorname" | "text" => 0.0,
        "sqrt" => SIGN,
        "cdot" | "nabla" | "partial" | "infty" => CAPITAL,
        _ if is_greek(name) => LETTER + 1.0,
        _ => LETTER * name.len() as f64,
    }
}
