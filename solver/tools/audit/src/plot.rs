//! Cactus plots as SVG: each curve is a sorted list of times, on a logarithmic axis.

use crate::markup::Escaped;
use indexmap::IndexSet;

const COLUMNS: usize = 4;
/// The width that the panels of a row share, unless that would make them too narrow.
const ROW_WIDTH: f64 = 720.0;
const MIN_PANEL_WIDTH: f64 = 250.0;
const PANEL_HEIGHT: f64 = 230.0;
const LEGEND_HEIGHT: f64 = 28.0;
/// The plotting area within a panel.
const LEFT: f64 = 52.0;
const RIGHT_MARGIN: f64 = 14.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 190.0;
/// The time axis starts at 1 ms and spans at most this many powers of ten.
const MAX_DECADES: f64 = 9.0;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

pub struct Curve<'a> {
    pub name: &'a str,
    /// In any order.
    pub seconds: Vec<f64>,
}

pub struct Panel<'a> {
    pub title: &'a str,
    /// The end of the horizontal axis.
    pub problems: usize,
    pub curves: Vec<Curve<'a>>,
}

/// What all panels of a plot share.
struct Layout<'a> {
    names: IndexSet<&'a str>,
    panel_width: f64,
    decades: f64,
    caption: &'a str,
}

/// `caption` names the horizontal axis.
pub fn cactus(panels: &[Panel], caption: &str) -> String {
    let curves = || panels.iter().flat_map(|panel| &panel.curves);
    let columns = panels.len().clamp(1, COLUMNS) as f64;
    let longest = curves().flat_map(|curve| &curve.seconds).copied().fold(0.0, f64::max);
    let layout = Layout {
        names: curves().map(|curve| curve.name).collect(),
        panel_width: (ROW_WIDTH / columns).max(MIN_PANEL_WIDTH),
        decades: decade(longest).ceil().clamp(1.0, MAX_DECADES),
        caption,
    };
    let width = layout.panel_width * columns;
    let height = LEGEND_HEIGHT + PANEL_HEIGHT * panels.len().div_ceil(COLUMNS) as f64;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         role='img' font-family='sans-serif' font-size='11'>\n<title>Sorted times</title>\n\
         <rect width='100%' height='100%' fill='white'/>\n"
    );
    for (position, name) in layout.names.iter().enumerate() {
        let (x, colour) = (LEFT + 110.0 * position as f64, layout.colour(name));
        svg += &format!("<path d='M{x} 16h20' stroke='{colour}' stroke-width='3'/>");
        svg += &label(x + 26.0, 20.0, "start", name);
    }
    for (position, panel) in panels.iter().enumerate() {
        let x = layout.panel_width * (position % COLUMNS) as f64;
        let y = LEGEND_HEIGHT + PANEL_HEIGHT * (position / COLUMNS) as f64;
        svg += &format!("<g transform='translate({x} {y})'>\n{}</g>\n", layout.draw(panel));
    }
    svg + "</svg>\n"
}

/// Powers of ten above 1 ms.
fn decade(seconds: f64) -> f64 {
    (seconds * 1000.0).max(1.0).log10()
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{}</text>\n", Escaped(text))
}

impl Layout<'_> {
    fn colour(&self, name: &str) -> &'static str {
        COLOURS[self.names.get_index_of(name).unwrap_or(0) % COLOURS.len()]
    }

    fn draw(&self, panel: &Panel) -> String {
        let right = self.panel_width - RIGHT_MARGIN;
        let x = |count: usize| LEFT + (right - LEFT) * count as f64 / panel.problems.max(1) as f64;
        let y = |decade: f64| BOTTOM - (BOTTOM - TOP) * decade / self.decades;
        let middle = (LEFT + right) / 2.0;
        let title = label(middle, TOP - 8.0, "middle", panel.title);
        let mut svg = format!("<g font-weight='bold'>{title}</g>");
        for power in 0..=self.decades as u32 {
            let (height, millis) = (y(power.into()), 10u64.pow(power));
            let time =
                if millis < 1000 { format!("{millis} ms") } else { format!("{} s", millis / 1000) };
            svg += &format!("<path d='M{LEFT} {height:.1}H{right}' stroke='#ddd'/>");
            svg += &label(LEFT - 5.0, height + 4.0, "end", &time);
        }
        for count in IndexSet::from([0, panel.problems / 2, panel.problems]) {
            svg += &label(x(count), BOTTOM + 14.0, "middle", &count.to_string());
        }
        svg += &label(middle, BOTTOM + 28.0, "middle", self.caption);
        for curve in panel.curves.iter().rev() {
            let mut seconds = curve.seconds.clone();
            seconds.sort_by(f64::total_cmp);
            let point =
                |(&time, count): (&f64, usize)| format!("{:.1},{:.1} ", x(count), y(decade(time)));
            // With its first point twice, a curve of one point still shows.
            let points: String = seconds
                .first()
                .map(|time| (time, 1))
                .into_iter()
                .chain(seconds.iter().zip(1..))
                .map(point)
                .collect();
            svg += &format!(
                "<polyline points='{points}' fill='none' stroke='{}' stroke-width='2' \
                 stroke-linecap='round'/>\n",
                self.colour(curve.name)
            );
        }
        svg
    }
}
