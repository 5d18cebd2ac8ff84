//! The two kinds of thing that a configuration is made of.

use crate::model::id_type;

id_type! {
    /// One possible instance of a feature, depth first.
    pub Slot
}

id_type! {
    /// What a choice of the graph selects. The slots come first, then a catalogue's digits and adjustments, and then
    /// helpers that carry no amount.
    pub Mark
}

impl Mark {
    /// The helpers that a request adds are numbered from here, past those of any graph.
    pub const FIRST_OF_REQUEST: Mark = Mark(1 << 30);
}

impl Slot {
    pub const ROOT: Slot = Slot(0);

    pub fn mark(self) -> Mark {
        Mark(self.0)
    }
}
