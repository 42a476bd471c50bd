//! Pictures of graphs, schemas and programs, in the notation of the papers.
//!
//! Data flows one way. `graph`, `summary`, `schema` and `program` each say what to show, as a
//! [`Picture`] without coordinates. `layout` and `routes` place a diagram, and `svg` and `dot` write it.
//! `sketch` gives a rule to the studio's canvas, which draws it itself.

mod dot;
mod geometry;
mod graph;
mod layout;
mod picture;
mod program;
mod routes;
mod schema;
mod sketch;
mod summary;
mod svg;
mod text;

pub use geometry::Point;
pub use graph::{Look, around, change, excerpt, graph};
pub use layout::arrange;
pub use picture::Picture;
pub use program::{program, route_text};
pub use schema::schema;
pub use sketch::sketches;
pub use summary::summary;
