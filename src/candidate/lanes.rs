//! Sixteen small elements at once. The table look-up is one instruction where the processor has it.

pub const LANES: usize = 16;

/// Elements below [`LANES`].
pub type Lanes = [u8; LANES];

/// A set of lanes, as bits.
pub type Mask = u16;

#[inline]
pub fn look_up(table: &Lanes, indices: &Lanes) -> Lanes {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("ssse3") {
        use std::arch::x86_64::{__m128i, _mm_shuffle_epi8};
        use std::mem::transmute;
        // SAFETY: the processor has the instruction, and both types are sixteen plain bytes.
        return unsafe {
            let [table, indices] =
                [*table, *indices].map(|lanes| transmute::<Lanes, __m128i>(lanes));
            transmute::<__m128i, Lanes>(_mm_shuffle_epi8(table, indices))
        };
    }
    indices.map(|index| table[usize::from(index)])
}

#[inline]
pub fn equal(left: &Lanes, right: &Lanes) -> Lanes {
    std::array::from_fn(|lane| u8::from(left[lane] == right[lane]))
}

/// The lanes that hold `value`.
#[inline]
pub fn holding(lanes: &Lanes, value: u8) -> Mask {
    lanes.iter().enumerate().fold(0, |mask, (lane, &held)| mask | Mask::from(held == value) << lane)
}
