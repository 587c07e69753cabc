//! Figures as plain data, drawn as SVG and as PNG.
//!
//! A [`Figure`] holds [`Panel`]s, and a panel two [`Axis`] and any [`Layer`]s. `layout` turns a
//! figure into one scene of shapes, which is then played to a plotters backend for each format.

mod clip;
mod color;
mod fitted;
mod heat;
mod layer;
mod layout;
mod legend;
mod marks;
mod panel;
mod raster;
mod scale;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

use std::io;
use std::path::Path;

use crate::atomic;
use crate::parallel;

pub(crate) use color::Color;
pub(crate) use fitted::Fitted;
pub(crate) use heat::HeatMap;
pub(crate) use layer::Layer;
use layout::Screen;
pub(crate) use panel::{Axis, Panel};
pub(crate) use scale::robust_range;

/// A title, one legend and the panels under them.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    name: String,
    title: String,
    caption: String,
    columns: usize,
    panels: Vec<Panel>,
}

/// A saved figure, ready for a page.
#[derive(Clone, Debug)]
pub(crate) struct Drawn {
    pub(crate) name: String,
    pub(crate) caption: String,
    /// An `<svg>` element with no prolog and no ids, safe to inline in HTML as it is.
    pub(crate) svg: String,
    /// The same, laid out for a phone.
    pub(crate) narrow_svg: String,
}

impl Figure {
    /// `name` is the stem of the figure's files.
    pub(crate) fn new(name: impl Into<String>, title: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            caption: String::new(),
            columns: 1,
            panels: Vec::new(),
        }
    }

    /// A sentence for the page to print under the figure. It is not drawn.
    pub(crate) fn caption(mut self, caption: impl Into<String>) -> Self {
        self.caption = caption.into();
        self
    }

    /// Adds a panel. Stacked panels with equal x axes share one range and one label.
    pub(crate) fn panel(self, panel: Panel) -> Self {
        self.panels([panel])
    }

    pub(crate) fn panels(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.panels.extend(panels);
        self
    }

    /// Sets the panels in a grid, row by row, instead of one stack.
    pub(crate) fn columns(mut self, columns: usize) -> Self {
        self.columns = columns;
        self
    }

    fn save(&self, folder: &Path) -> io::Result<Drawn> {
        let scene = layout::scene(self, Screen::Wide);
        let svg = svg::draw(&scene, &self.title, &self.caption)?;
        let path = |extension| folder.join(format!("{}.{extension}", self.name));
        atomic::write(&path("svg"), &svg)?;
        atomic::write(&path("png"), raster::draw(&scene)?)?;
        Ok(Drawn {
            name: self.name.clone(),
            caption: self.caption.clone(),
            svg,
            narrow_svg: svg::draw(
                &layout::scene(self, Screen::Phone),
                &self.title,
                &self.caption,
            )?,
        })
    }
}

/// Draws the figures in parallel and writes each atomically as NAME.svg and NAME.png in `folder`.
pub(crate) fn save(figures: &[Figure], folder: &Path) -> io::Result<Vec<Drawn>> {
    parallel::try_map(figures, |figure| figure.save(folder))
}
