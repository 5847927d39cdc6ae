//! The models, through the crate's public API.

mod exponents;
mod own;
mod registry;
mod text;

fn model(text: &str) -> spitzer_models::Model {
    text.parse().unwrap()
}
