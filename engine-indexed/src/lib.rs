//! Gul's engine of multiway joins and hash-consing.
