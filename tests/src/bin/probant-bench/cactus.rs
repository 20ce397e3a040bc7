//! Cactus plots as SVG: for each set and solver, the sorted times of the files that it solved.

use crate::results::{PROBANT, Row, grouped};
use probant_audit::markup::Escaped;

const COLUMNS: usize = 4;
const PANEL: (f64, f64) = (260.0, 230.0);
/// The plotting area within a panel.
const LEFT: f64 = 52.0;
const RIGHT: f64 = 248.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 190.0;
const LEGEND_HEIGHT: f64 = 28.0;
/// The time axis starts at this many seconds.
const FLOOR: f64 = 0.001;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

pub fn draw(rows: &[Row]) -> String {
    let plain = || rows.iter().filter(|row| row.is_peer() || row.solver == PROBANT);
    let solvers: Vec<&str> =
        grouped(plain(), |row| &row.solver).iter().map(|group| group.0).collect();
    let sets = grouped(plain(), |row| &row.set);
    let width = PANEL.0 * sets.len().clamp(2, COLUMNS) as f64;
    let height = LEGEND_HEIGHT + PANEL.1 * sets.len().div_ceil(COLUMNS) as f64;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         font-family='sans-serif' font-size='11'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    for (position, solver) in solvers.iter().enumerate() {
        let (x, colour) = (LEFT + 100.0 * position as f64, colour(&solvers, solver));
        svg += &format!("<path d='M{x} 16h20' stroke='{colour}' stroke-width='3'/>");
        svg += &format!("<text x='{}' y='20'>{}</text>\n", x + 26.0, Escaped(solver));
    }
    for (position, (set, rows)) in sets.iter().enumerate() {
        let x = PANEL.0 * (position % COLUMNS) as f64;
        let y = LEGEND_HEIGHT + PANEL.1 * (position / COLUMNS) as f64;
        svg += &format!("<g transform='translate({x} {y})'>\n{}</g>\n", panel(set, rows, &solvers));
    }
    svg + "</svg>\n"
}

fn colour(solvers: &[&str], solver: &str) -> &'static str {
    COLOURS[solvers.iter().position(|&known| known == solver).unwrap_or(0) % COLOURS.len()]
}

fn panel(set: &str, rows: &[&Row], solvers: &[&str]) -> String {
    let curves = grouped(rows.iter().copied(), |row| &row.solver);
    let files = curves.iter().map(|(_, rows)| rows.len()).max().unwrap_or(1);
    let limit = rows.iter().map(|row| row.limit).fold(10.0 * FLOOR, f64::max);
    let x = |solved: usize| LEFT + (RIGHT - LEFT) * solved as f64 / files as f64;
    let y = |time: f64| BOTTOM - (BOTTOM - TOP) * (time.max(FLOOR) / FLOOR).log(limit / FLOOR);
    let label = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{}</text>\n", Escaped(text))
    };
    let middle = (LEFT + RIGHT) / 2.0;
    let mut svg = format!("<g font-weight='bold'>{}</g>", label(middle, TOP - 8.0, "middle", set));
    for millis in (0..).map(|power| 10f64.powi(power)).take_while(|&ms| ms <= limit * 1000.0) {
        let height = y(millis / 1000.0);
        let text =
            if millis < 1000.0 { format!("{millis} ms") } else { format!("{} s", millis / 1000.0) };
        svg += &format!("<path d='M{LEFT} {height:.1}H{RIGHT}' stroke='#ddd'/>");
        svg += &label(LEFT - 5.0, height + 4.0, "end", &text);
    }
    for solved in [0, files / 2, files] {
        svg += &label(x(solved), BOTTOM + 14.0, "middle", &solved.to_string());
    }
    svg += &label(middle, BOTTOM + 28.0, "middle", "files solved");
    for (solver, rows) in curves.iter().rev() {
        let mut times: Vec<f64> =
            rows.iter().filter(|row| row.is_solved()).map(|row| row.wall).collect();
        times.sort_by(f64::total_cmp);
        let point = |(&time, solved): (&f64, usize)| format!("{:.1},{:.1}", x(solved), y(time));
        let points: Vec<String> = times.iter().zip(1..).map(point).collect();
        let (points, colour) = (points.join(" "), colour(solvers, solver));
        svg += &format!(
            "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='2' \
             stroke-linecap='round'/>\n"
        );
    }
    svg
}
