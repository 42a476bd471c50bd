//! Cases that once broke a property.
