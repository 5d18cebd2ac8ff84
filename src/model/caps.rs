//! The largest inputs that the engine takes.

/// Limits on a model and on its requests, so that no input can take all memory or time.
///
/// Start from the defaults, and change what you need. A value outside its range counts as the nearer end.
///
/// ```
/// let mut caps = featurefit::Caps::default();
/// caps.features = 10_000;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caps {
    /// Bytes of a model after decompression, imports and attribute table included: 128 MiB, or up to 1 GiB.
    pub model_bytes: usize,
    /// Features after cardinalities and imports are expanded: a million, or up to 50 million.
    pub features: usize,
    /// Nesting of the tree, of a formula and of an attribute's value: 1,000, or up to a million.
    pub depth: usize,
    /// Numeric attributes: 256, or up to 4,096.
    pub attributes: usize,
    /// Items kept in one MMKP set: 10,000, or up to a million.
    pub k: usize,
    /// Points of a trade-off: 200, or from 2 to 100,000.
    pub points: usize,
    /// A request's time limit, in milliseconds: a minute, or up to a day.
    pub time_limit_ms: u64,
    /// Steps spent on compiling constraints: 200 million, or up to 20 billion. What is left over is solved more slowly.
    pub compile_steps: u64,
}

impl Caps {
    pub(crate) const DEFAULT: Caps = Caps {
        model_bytes: 128 << 20,
        features: 1_000_000,
        depth: 1_000,
        attributes: 256,
        k: 10_000,
        points: 200,
        time_limit_ms: 60_000,
        compile_steps: 200_000_000,
    };

    /// These keep every index within a `u32`.
    pub(crate) const LARGEST: Caps = Caps {
        model_bytes: 1 << 30,
        features: 50_000_000,
        depth: 1_000_000,
        attributes: 4_096,
        k: 1_000_000,
        points: 100_000,
        time_limit_ms: 86_400_000,
        compile_steps: 20_000_000_000,
    };

    pub(crate) fn clamped(self) -> Caps {
        let largest = Caps::LARGEST;
        Caps {
            model_bytes: self.model_bytes.clamp(1, largest.model_bytes),
            features: self.features.clamp(1, largest.features),
            depth: self.depth.clamp(1, largest.depth),
            attributes: self.attributes.clamp(1, largest.attributes),
            k: self.k.clamp(1, largest.k),
            points: self.points.clamp(2, largest.points),
            time_limit_ms: self.time_limit_ms.clamp(1, largest.time_limit_ms),
            compile_steps: self.compile_steps.min(largest.compile_steps),
        }
    }

    /// For a model that was accepted earlier, perhaps under higher limits than today's.
    pub(crate) fn for_stored(self) -> Caps {
        Caps {
            model_bytes: Caps::LARGEST.model_bytes,
            ..self
        }
    }

    /// Cells of all tables: 16.7 million by default. A cell takes at least two bytes of a file.
    pub(crate) fn table_cells(&self) -> usize {
        self.model_bytes.max(1 << 20) / 8
    }

    /// Adjustments: 100,000 by default.
    pub(crate) fn adjustments(&self) -> usize {
        self.features.max(10_000) / 10
    }

    /// Ranges, and features under an adjustment's `per_unit`: 100,000 by default. Each takes up to 21 marks.
    pub(crate) fn quantities(&self) -> usize {
        self.features.max(10_000) / 10
    }

    /// Operators and operands of all constraints, after imports and cardinalities are expanded.
    pub(crate) fn formula_size(&self) -> usize {
        self.model_bytes.max(1 << 20) / 4
    }
}

impl Default for Caps {
    fn default() -> Caps {
        Caps::DEFAULT
    }
}
