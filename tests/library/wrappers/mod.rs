//! Operators made of others: what they pass on of their parts' capabilities, and that it is right.

mod capabilities;
mod kinds;
mod results;
mod spy;
