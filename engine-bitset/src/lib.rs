//! Gul's engine of roaring bitmaps.
