//! A figure as shapes at positions in pixels, which any plotters backend can draw.

use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color as _, FontDesc, FontStyle, FontTransform, RGBColor};
use plotters_backend::{BackendCoord, DrawingBackend, DrawingErrorKind};

use super::Color;
use super::heat::Image;
use super::marks::Frame;
use super::text::Font;

/// Backends take whole numbers, so they work in quarters of a pixel.
pub(super) const UNITS_PER_PIXEL: f64 = 4.0;
/// The size that plotters asks for a font whose em is 1.
pub(super) const SIZE_PER_EM: f64 = 1.24;
/// The lengths of a dash and of the gap after it, in pixels.
pub(super) const DASH: [f64; 2] = [5.0, 4.5];
/// An SVG viewer may lack the first font. Text in the others is about as wide, or narrower.
const FAMILY: &str = "DejaVu Sans,Verdana,sans-serif";

/// Pixels to the right and down.
pub(super) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rect {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

impl Rect {
    pub(super) fn new((left, right): (f64, f64), (top, bottom): (f64, f64)) -> Self {
        Self {
            left,
            top,
            right,
            bottom,
        }
    }

    pub(super) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(super) fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// The x at `share` of the way from the left.
    pub(super) fn x(self, share: f64) -> f64 {
        self.left + share * self.width()
    }

    /// The y at `share` of the way from the bottom.
    pub(super) fn y(self, share: f64) -> f64 {
        self.bottom - share * self.height()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub(super) color: Color,
    pub(super) width: f64,
    pub(super) dashed: bool,
}

/// Where text lies in relation to its position, which is always level with its middle.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and turned to read upwards.
    Upright,
}

pub(super) enum Shape {
    Line(Vec<Point>, Pen),
    /// Dots as wide as the pen.
    Dots(Vec<Point>, Pen),
    /// Filled, with an opacity.
    Polygon(Vec<Point>, Color, f64),
    /// Filled, with an opacity.
    Rect(Rect, Color, f64),
    Text(String, Point, Anchor, Font, Color),
    Image(Image, Rect),
}

pub(super) struct Scene {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) shapes: Vec<Shape>,
    /// Where each panel lies.
    pub(super) frames: Vec<Frame>,
}

impl Scene {
    pub(super) fn push(&mut self, shape: Shape) {
        self.shapes.push(shape);
    }

    pub(super) fn text(&mut self, text: impl Into<String>, at: Point, anchor: Anchor, font: Font) {
        self.push(Shape::Text(text.into(), at, anchor, font, Color::BLACK));
    }

    /// A level or upright line one pixel wide, on the pixel grid so that it is sharp.
    pub(super) fn rule(&mut self, from: Point, to: Point, color: Color) {
        let span = |a: f64, b: f64| (a.min(b).round() - 0.5, a.max(b).round() + 0.5);
        let rect = Rect::new(span(from.0, to.0), span(from.1, to.1));
        self.push(Shape::Rect(rect, color, 1.0));
    }
}

pub(super) fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

pub(super) fn coordinates((x, y): Point) -> BackendCoord {
    (units(x), units(y))
}

impl Shape {
    /// Dashes and images are left to each format, which has a better way than plotters'.
    pub(super) fn draw<B: DrawingBackend>(
        &self,
        backend: &mut B,
    ) -> Result<(), DrawingErrorKind<B::ErrorType>> {
        let paint = |color: &Color, opacity: f64| RGBColor::from(*color).mix(opacity);
        match self {
            Shape::Line(points, pen) => {
                let style = paint(&pen.color, 1.0).stroke_width(units(pen.width) as u32);
                backend.draw_path(points.iter().copied().map(coordinates), &style)
            }
            Shape::Dots(points, pen) => points.iter().try_for_each(|&point| {
                let radius = units(pen.width / 2.0) as u32;
                backend.draw_circle(coordinates(point), radius, &paint(&pen.color, 1.0), true)
            }),
            Shape::Polygon(corners, color, opacity) => {
                let corners = corners.iter().copied().map(coordinates);
                backend.fill_polygon(corners, &paint(color, *opacity))
            }
            Shape::Rect(rect, color, opacity) => backend.draw_rect(
                coordinates((rect.left, rect.top)),
                coordinates((rect.right, rect.bottom)),
                &paint(color, *opacity),
                true,
            ),
            Shape::Text(text, (x, y), anchor, font, color) => {
                // plotters centres the small letters; capitals and digits stand this much higher.
                let lift = 0.09 * font.size;
                let (side, turn, at) = match anchor {
                    Anchor::Start => (HPos::Left, FontTransform::None, (*x, y + lift)),
                    Anchor::Middle => (HPos::Center, FontTransform::None, (*x, y + lift)),
                    Anchor::End => (HPos::Right, FontTransform::None, (*x, y + lift)),
                    Anchor::Upright => (HPos::Center, FontTransform::Rotate270, (x + lift, *y)),
                };
                let weight = if font.bold {
                    FontStyle::Bold
                } else {
                    FontStyle::Normal
                };
                let size = font.size * UNITS_PER_PIXEL * SIZE_PER_EM;
                let style = FontDesc::new(FAMILY.into(), size, weight)
                    .transform(turn)
                    .color(&paint(color, 1.0))
                    .pos(Pos::new(side, VPos::Center));
                backend.draw_text(text, &style, coordinates(at))
            }
            Shape::Image(..) => Ok(()),
        }
    }
}
