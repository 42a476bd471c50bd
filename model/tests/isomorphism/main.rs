//! Isomorphism, canonical forms and automorphisms, against brute force and known answers.

mod graphs;
mod support;
