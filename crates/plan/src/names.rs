//! The names that a plan's classes and labels stand for.

use gul_value::{Class, Label};
use hashbrown::HashMap;

/// The names of one plan, numbered in the order of their first mention.
#[derive(Clone, Debug, Default)]
pub struct Names {
    classes: Table,
    labels: Table,
}

#[derive(Clone, Debug, Default)]
struct Table {
    texts: Vec<Box<str>>,
    ids: HashMap<Box<str>, u32>,
}

impl Table {
    fn intern(&mut self, text: &str) -> u32 {
        if let Some(&id) = self.ids.get(text) {
            return id;
        }
        self.ids.insert(text.into(), self.texts.len() as u32);
        self.texts.push(text.into());
        self.texts.len() as u32 - 1
    }
}

impl Names {
    /// The class with this name, which is made if it is new.
    pub fn class(&mut self, name: &str) -> Class {
        Class(self.classes.intern(name))
    }

    /// The label with this name, which is made if it is new.
    pub fn label(&mut self, name: &str) -> Label {
        Label(self.labels.intern(name))
    }

    /// The name of `class`.
    pub fn class_name(&self, class: Class) -> &str {
        &self.classes.texts[class.index()]
    }

    /// The name of `label`.
    pub fn label_name(&self, label: Label) -> &str {
        &self.labels.texts[label.index()]
    }

    /// The names of all classes, by id.
    pub fn classes(&self) -> impl Iterator<Item = &str> {
        self.classes.texts.iter().map(|name| &**name)
    }

    /// The names of all labels, by id.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.texts.iter().map(|name| &**name)
    }
}
