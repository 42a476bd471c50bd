//! Isomorphism, canonical forms and automorphisms, against brute force and known answers.

mod differences;
mod families;
mod graphs;
mod structures;
mod support;
mod symmetric;
