//! The scales that turn a channel's raw values into its unit.

use std::collections::BTreeMap;

use super::metadata::Property;

/// No chain of scales and no polynomial is longer.
const MOST: usize = 16;

pub(super) fn are_stated(properties: &BTreeMap<String, Property>) -> bool {
    let is_scaled = matches!(properties.get("NI_Scaling_Status"), Some(Property::Text(status)) if status == "scaled");
    is_scaled || properties.keys().any(|name| name.starts_with("NI_Scale["))
}

/// The polynomials to apply in turn, each from its constant term up. `None` if a scale is of
/// another kind, such as a thermocouple's.
pub(super) fn polynomials(properties: &BTreeMap<String, Property>) -> Option<Vec<Vec<f64>>> {
    let number = |name: &str| match properties.get(name)? {
        Property::Number(value) => Some(*value),
        Property::Text(_) => None,
    };
    let text = |name: &str| match properties.get(name)? {
        Property::Text(text) => Some(text.as_str()),
        Property::Number(_) => None,
    };
    let kind = |scale: usize| text(&format!("NI_Scale[{scale}]_Scale_Type"));
    let mut chain = Vec::new();
    // The last scale gives the result, and each names the one that it takes its input from.
    let mut next = (0..MOST)
        .rfind(|&scale| kind(scale).is_some() && text("NI_Scaling_Status") != Some("scaled"));
    while let Some((scale, kind)) = next.and_then(|scale| Some((scale, kind(scale)?))) {
        let own = |name: &str| number(&format!("NI_Scale[{scale}]_{kind}_{name}"));
        chain.push(match kind {
            _ if chain.len() == MOST => return None,
            "Linear" => vec![own("Y_Intercept")?, own("Slope")?],
            "Polynomial" => (0..MOST)
                .map_while(|power| own(&format!("Coefficients[{power}]")))
                .collect(),
            "AdvancedAPI" => vec![0.0, 1.0],
            _ => return None,
        });
        next = own("Input_Source")
            .map(|source| source as usize)
            .filter(|&source| source < scale);
    }
    chain.reverse();
    Some(chain)
}

pub(super) fn apply(polynomials: &[Vec<f64>], raw: f64) -> f64 {
    (polynomials.iter()).fold(raw, |value, terms| {
        terms.iter().rev().fold(0.0, |sum, term| sum * value + term)
    })
}
