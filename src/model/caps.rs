//! The largest inputs that the service takes.

#[derive(Clone, Copy, Debug)]
pub struct Caps {
    /// Bytes of a model after decompression, imports and attribute table included.
    pub model_bytes: usize,
    /// Features after cardinalities and imports are expanded.
    pub features: usize,
    /// Nesting of the tree, of a formula and of an attribute's value.
    pub depth: usize,
    pub attributes: usize,
    /// Items kept in one MMKP set.
    pub k: usize,
    pub points: usize,
    pub time_limit_ms: u64,
    /// Work that an upload spends on compiling constraints.
    pub compile_steps: u64,
}

impl Caps {
    pub const DEFAULT: Caps = Caps {
        model_bytes: 128 << 20,
        features: 1_000_000,
        depth: 1_000,
        attributes: 256,
        k: 10_000,
        points: 200,
        time_limit_ms: 60_000,
        compile_steps: 200_000_000,
    };

    /// For a model that was accepted earlier, perhaps under higher limits than today's.
    pub fn for_stored(self) -> Caps {
        Caps {
            model_bytes: self.model_bytes.max(1 << 30),
            ..self
        }
    }

    /// Operators and operands of all constraints, after imports and cardinalities are expanded.
    pub fn formula_size(&self) -> usize {
        self.model_bytes.max(1 << 20) / 4
    }
}
