//! Pictures as DOT, which Graphviz lays out itself.

use crate::picture::{Block, Diagram, Frame, Heads, Picture, Shape};
use crate::text::{Fate, Line, escaped};

impl Picture {
    /// The picture as input for Graphviz.
    pub fn dot(&self) -> String {
        document(&self.0)
    }
}

fn document(blocks: &[Block]) -> String {
    let mut writer = Writer { text: String::new(), last_id: 0 };
    writer.blocks(blocks);
    let font = "fontname=\"monospace\", fontsize=11";
    format!(
        "digraph {{\nrankdir=LR;\ngraph [{font}];\nnode [{font}];\nedge [{font}];\n{}}}\n",
        writer.text
    )
}

struct Writer {
    text: String,
    last_id: usize,
}

impl Writer {
    fn next_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    /// Graphviz stacks from the bottom up.
    fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks.iter().rev() {
            let id = self.next_id();
            match block {
                Block::Text(lines) if lines.is_empty() => {}
                Block::Text(lines) => {
                    self.text += &format!("t{id} [shape=plaintext, label={}];\n", label(lines))
                }
                Block::Diagram(diagram) => self.diagram(diagram, id),
                Block::Frame(frame, blocks) => {
                    let (style, title) = match frame {
                        Frame::Rule => ("dotted", ""),
                        Frame::Repeat => ("bold", "*"),
                        Frame::Method => ("solid", ""),
                    };
                    self.text += &format!(
                        "subgraph cluster{id} {{\nstyle={style};\nlabeljust=r;\nlabel=\"{title}\";\n"
                    );
                    self.blocks(blocks);
                    self.text += "}\n";
                }
            }
        }
    }

    fn diagram(&mut self, diagram: &Diagram, id: usize) {
        self.group(diagram, id, None);
        for edge in &diagram.edges {
            let heads = match edge.heads {
                Heads::One => "",
                Heads::None => ", dir=none",
                Heads::Both => ", dir=both",
                Heads::Hollow => ", arrowhead=empty",
            };
            self.text += &format!(
                "n{id}_{} -> n{id}_{} [label={}, {}{heads}];\n",
                edge.source,
                edge.target,
                label(&edge.label),
                paint(edge.fate, "")
            );
        }
    }

    fn group(&mut self, diagram: &Diagram, id: usize, group: Option<usize>) {
        for (position, node) in
            diagram.nodes.iter().enumerate().filter(|(_, node)| node.group == group)
        {
            let shape = match node.shape {
                Shape::Box => "box",
                Shape::Circle => "circle",
                Shape::Oval => "oval",
            };
            self.text += &format!(
                "n{id}_{position} [shape={shape}, label={}, fillcolor=\"{}\", {}];\n",
                label(node.text()),
                node.fill(),
                paint(node.fate, "filled,")
            );
        }
        for (position, inner) in
            diagram.groups.iter().enumerate().filter(|(_, inner)| inner.parent == group)
        {
            self.text += &format!(
                "subgraph cluster{id}_{position} {{\nstyle=solid;\nlabeljust=l;\nlabel={};\n",
                label(&inner.title)
            );
            self.group(diagram, id, Some(position));
            self.text += "}\n";
        }
    }
}

fn paint(fate: Fate, more_style: &str) -> String {
    format!(
        "color=\"{}\", style=\"{more_style}{}\"",
        fate.colour(),
        ["solid", "bold", "dashed", "dotted"][fate as usize]
    )
}

/// One of Graphviz's HTML-like labels, which can mix styles. A backslash starts an escape even there.
fn label<'a>(lines: impl IntoIterator<Item = &'a Line>) -> String {
    let within = |tag: &str, text: String| {
        if tag.is_empty() { text } else { format!("<{tag}>{text}</{tag}>") }
    };
    let lines = lines.into_iter().filter(|line| !line.is_empty()).map(|line| {
        let runs = line.runs.iter().map(|(text, fate)| {
            let text =
                within(["", "b", "s", ""][*fate as usize], escaped(text).replace('\\', "\\\\"));
            format!("<font color=\"{}\">{text}</font>", fate.colour())
        });
        within(if line.is_underlined { "u" } else { "" }, runs.collect())
    });
    match lines.collect::<Vec<_>>().join("<br/>") {
        text if text.is_empty() => "\"\"".to_owned(),
        text => format!("<{text}>"),
    }
}
