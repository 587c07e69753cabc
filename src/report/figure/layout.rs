//! Where the title, the legend, the panels and their axes go.

use super::heat::Image;
use super::layer::Data;
use super::marks::{self, Frame};
use super::scale::Scale;
use super::scene::{Anchor, Rect, Scene, Shape};
use super::text::Font;
use super::ticks::{Tick, dates, ticks};
use super::{Axis, Color, Figure, Panel, legend};

const MARGIN: f64 = 12.0;
const TICK_LENGTH: f64 = 4.0;
/// From an axis to its tick labels.
const TICK_ROOM: f64 = 8.0;
/// Right of a panel, for the half of the last tick label that overhangs.
const OVERHANG: f64 = 16.0;
const BAR_GAP: f64 = 10.0;
const BAR_WIDTH: f64 = 13.0;

/// What a figure is laid out for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Screen {
    Wide,
    /// One narrow stack, whose text stays readable when a page shrinks it to 330 pixels.
    Phone,
    /// A place of this width on a page, which gives the title itself.
    Fitted(f64),
}

pub(super) fn scene(figure: &Figure, screen: Screen) -> Scene {
    let wanted = figure.columns.clamp(1, figure.panels.len().max(1));
    let (columns, width, usual_height) = match (screen, wanted, figure.panels.len()) {
        (Screen::Fitted(width), ..) => (wanted.min((width / 400.0) as usize).max(1), width, 170.0),
        (Screen::Phone, _, 0 | 1) => (1, 410.0, 240.0),
        (Screen::Phone, ..) => (1, 410.0, 150.0),
        (_, 1, 0 | 1) => (1, 660.0, 280.0),
        (_, 1, _) => (1, 660.0, 160.0),
        (_, 2, _) => (2, 780.0, 190.0),
        _ => (wanted, 330.0 * wanted as f64, 180.0),
    };
    let mut scene = Scene {
        width,
        height: MARGIN,
        shapes: Vec::new(),
        frames: Vec::new(),
    };
    let is_titled = !matches!(screen, Screen::Fitted(_));
    let title = if is_titled { &figure.title } else { "" };
    for line in Font::TITLE.wrap(title, width - 2.0 * MARGIN) {
        scene.text(
            line,
            (MARGIN, scene.height + 9.0),
            Anchor::Start,
            Font::TITLE,
        );
        scene.height += Font::TITLE.line_height() + 2.0;
    }
    let layers = figure.panels.iter().flat_map(|panel| &panel.layers);
    scene.height += legend::draw(layers, (MARGIN, width - MARGIN), scene.height, &mut scene);

    let plots: Vec<Plot> = (0..figure.panels.len())
        .map(|index| Plot::new(&figure.panels, index, wanted == 1, usual_height))
        .collect();
    let sides = sides(&plots, columns, width);
    for row in plots.chunks(columns) {
        let cells = || row.iter().zip(&sides);
        let headroom = cells().map(|(plot, &sides)| plot.headroom(sides));
        let top = scene.height + headroom.fold(0.0, f64::max);
        for (plot, &sides) in cells() {
            let bottom = plot.draw(Rect::new(sides, (top, top + plot.height)), &mut scene);
            scene.height = scene.height.max(bottom);
        }
    }
    scene.height = (scene.height + MARGIN - 2.0).ceil();
    scene
}

/// The left and right of the data areas in each column, which are all equally wide.
fn sides(plots: &[Plot], columns: usize, width: f64) -> Vec<(f64, f64)> {
    let margins = |column| {
        let plots = plots.iter().skip(column).step_by(columns);
        plots.fold((0.0, OVERHANG), |(left, right): (f64, f64), plot| {
            let bar = plot
                .bar
                .as_ref()
                .map(|bar| BAR_GAP + BAR_WIDTH + bar.width());
            (left.max(plot.y.width()), right.max(bar.unwrap_or(0.0)))
        })
    };
    let margins: Vec<(f64, f64)> = (0..columns).map(margins).collect();
    let taken: f64 = margins
        .iter()
        .map(|(left, right)| MARGIN + left + right)
        .sum();
    let inner = ((width - MARGIN - taken) / columns as f64)
        .floor()
        .max(20.0);
    let mut x = 0.0;
    let place = |(left, right): (f64, f64)| {
        let start = x + MARGIN + left;
        x = start + inner + right;
        (start, start + inner)
    };
    margins.into_iter().map(place).collect()
}

/// An upright axis: the y axis of a panel, or its colour bar.
struct Ruler {
    scale: Scale,
    ticks: Vec<Tick>,
    label: Vec<String>,
}

impl Ruler {
    fn new(axis: &Axis, scale: Scale, height: f64) -> Self {
        Self {
            scale,
            ticks: ticks(scale, ((height / 32.0) as usize).max(5)),
            label: Font::LABEL.wrap(&axis.label, height + 20.0),
        }
    }

    fn label_width(&self) -> f64 {
        self.label.len() as f64 * Font::LABEL.line_height()
    }

    fn width(&self) -> f64 {
        let widths = self.ticks.iter().map(|tick| Font::SMALL.width(&tick.label));
        (TICK_ROOM + widths.fold(0.0, f64::max) + 5.0 + self.label_width()).ceil()
    }

    /// Draws the ticks from `x` in the direction `side`, ±1, and the label from `label_x` on.
    fn draw(&self, area: Rect, x: f64, side: f64, label_x: f64, scene: &mut Scene) {
        let anchor = if side < 0.0 {
            Anchor::End
        } else {
            Anchor::Start
        };
        for tick in &self.ticks {
            let y = area.y(tick.share);
            scene.rule((x, y), (x + side * tick_length(tick), y), Color::FRAME);
            if !tick.label.is_empty() {
                scene.text(&tick.label, (x + side * TICK_ROOM, y), anchor, Font::SMALL);
            }
        }
        for (index, line) in self.label.iter().enumerate() {
            let x = label_x + (index as f64 + 0.45) * Font::LABEL.line_height();
            scene.text(line, (x, area.y(0.5)), Anchor::Upright, Font::LABEL);
        }
    }
}

fn tick_length(tick: &Tick) -> f64 {
    TICK_LENGTH * if tick.label.is_empty() { 0.5 } else { 1.0 }
}

/// A panel with its scales settled.
struct Plot<'a> {
    panel: &'a Panel,
    height: f64,
    x: Scale,
    /// False where the panel below carries the label for both.
    x_labelled: bool,
    y: Ruler,
    bar: Option<Ruler>,
}

impl<'a> Plot<'a> {
    fn new(panels: &'a [Panel], index: usize, stacked: bool, usual_height: f64) -> Self {
        let panel = &panels[index];
        let height = (usual_height * panel.height).round().max(60.0);
        let shares = |other: &&Panel| std::ptr::eq(*other, panel) || stacked && other.x == panel.x;
        let layers = panels.iter().filter(shares).flat_map(|other| &other.layers);
        let x = Scale::across(&panel.x, layers);
        let bar = panel.layers.iter().find_map(|layer| match &layer.data {
            Data::Heat(map) => Some(Ruler::new(&map.bar, map.scale(), height)),
            _ => None,
        });
        Self {
            panel,
            height,
            x,
            x_labelled: panels.get(index + 1).filter(shares).is_none(),
            y: Ruler::new(&panel.y, Scale::upright(panel, x), height),
            bar,
        }
    }

    fn tags_height(&self, sides: (f64, f64)) -> f64 {
        let tags = marks::upper_tags(&self.panel.layers, self.x, sides);
        let rows = tags.iter().map(|tag| tag.row + 1).max().unwrap_or(0);
        rows as f64 * Font::TAG.line_height()
    }

    /// The room that the title and the tags need above the data area.
    fn headroom(&self, sides: (f64, f64)) -> f64 {
        let title = if self.panel.title.is_empty() {
            0.0
        } else {
            20.0
        };
        (title + self.tags_height(sides)).max(4.0) + 8.0
    }

    /// Draws the panel with its data in `area`, and returns the y of its lower end.
    fn draw(&self, area: Rect, scene: &mut Scene) -> f64 {
        let x_ticks = self.x_ticks(area.width());
        let labelled = |tick: &&Tick| !tick.label.is_empty();
        for x in x_ticks
            .iter()
            .filter(labelled)
            .map(|tick| area.x(tick.share))
        {
            scene.rule((x, area.top), (x, area.bottom), Color::GRID);
        }
        for y in self
            .y
            .ticks
            .iter()
            .filter(labelled)
            .map(|tick| area.y(tick.share))
        {
            scene.rule((area.left, y), (area.right, y), Color::GRID);
        }
        let (x, y) = (self.x, self.y.scale);
        let frame = Frame { area, x, y };
        frame.draw(&self.panel.layers, scene);
        scene.frames.push(frame);
        // Just outside a heat map, whose outermost pixels are data too.
        let out = if self.bar.is_some() { 1.0 } else { 0.0 };
        let corner = (area.left - out, area.bottom + out);
        scene.rule((corner.0, area.top), corner, Color::FRAME);
        scene.rule(corner, (area.right, corner.1), Color::FRAME);

        self.y
            .draw(area, corner.0, -1.0, area.left - self.y.width(), scene);
        if let Some(bar) = &self.bar {
            let right = area.right + BAR_GAP + BAR_WIDTH;
            let rect = Rect::new((right - BAR_WIDTH, right), (area.top, area.bottom));
            bar.draw(
                rect,
                right,
                1.0,
                right + bar.width() - bar.label_width(),
                scene,
            );
            scene.push(Shape::Image(Image::color_bar(), rect));
        }
        self.draw_heading(area, scene);
        self.draw_x_axis(area, &x_ticks, scene)
    }

    fn draw_heading(&self, area: Rect, scene: &mut Scene) {
        let sides = (area.left, area.right);
        for tag in marks::upper_tags(&self.panel.layers, self.x, sides) {
            let at = (
                tag.x,
                area.top - 9.0 - tag.row as f64 * Font::TAG.line_height(),
            );
            scene.push(Shape::Text(
                tag.text,
                at,
                Anchor::Middle,
                Font::TAG,
                tag.color,
            ));
        }
        if !self.panel.title.is_empty() {
            // A long title reaches out over the y axis.
            let (left, right) = (area.left - self.y.width(), area.right + OVERHANG);
            let title = Font::HEADING.fit(&self.panel.title, right - left);
            let x = area.left.min(right - Font::HEADING.width(&title));
            let at = (x, area.top - self.tags_height(sides) - 12.0);
            scene.text(title, at, Anchor::Start, Font::HEADING);
        }
    }

    /// As many ticks as leave room between their labels.
    fn x_ticks(&self, width: f64) -> Vec<Tick> {
        let roomy = |ticks: &Vec<Tick>| {
            let labelled: Vec<&Tick> = ticks.iter().filter(|tick| !tick.label.is_empty()).collect();
            labelled.windows(2).all(|pair| {
                let text =
                    (Font::SMALL.width(&pair[0].label) + Font::SMALL.width(&pair[1].label)) / 2.0;
                (pair[1].share - pair[0].share) * width >= text + 14.0
            })
        };
        let most = ((width / 55.0) as usize).max(6);
        let ticks = if self.panel.x.dated { dates } else { ticks };
        let mut choices = (1..=most).rev().map(|parts| ticks(self.x, parts));
        choices.find(roomy).unwrap_or_default()
    }

    fn draw_x_axis(&self, area: Rect, ticks: &[Tick], scene: &mut Scene) -> f64 {
        let line_height = Font::SMALL.line_height();
        let mut bottom = area.bottom + TICK_ROOM + line_height;
        for tick in ticks {
            let x = area.x(tick.share);
            scene.rule(
                (x, area.bottom + 1.0),
                (x, area.bottom + tick_length(tick)),
                Color::FRAME,
            );
            if !tick.label.is_empty() {
                let x = x.min(scene.width - Font::SMALL.width(&tick.label) / 2.0 - 2.0);
                let y = area.bottom + TICK_ROOM + line_height / 2.0 - 1.0;
                scene.text(tick.label.clone(), (x, y), Anchor::Middle, Font::SMALL);
            }
        }
        if self.x_labelled {
            for line in Font::LABEL.wrap(&self.panel.x.label, area.width() + 2.0 * OVERHANG) {
                scene.text(
                    line,
                    (area.x(0.5), bottom + 11.0),
                    Anchor::Middle,
                    Font::LABEL,
                );
                bottom += Font::LABEL.line_height() + 1.0;
            }
        }
        bottom
    }
}
