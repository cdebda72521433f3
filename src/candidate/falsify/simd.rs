//! SIMD operations on vectors of sixteen small elements.
//!
//! The compiler vectorises the comparisons by itself. The table look-up needs an explicit shuffle.

/// The length of a vector, and also the bound on the elements in it.
pub const WIDTH: usize = 16;

pub type ElementVector = [u8; WIDTH];

/// A set of positions in a vector, one bit for each.
pub type PositionSet = u16;

/// `table[index]` for each of the `indices`.
#[inline]
pub fn look_up(table: &ElementVector, indices: &ElementVector) -> ElementVector {
    debug_assert!(indices.iter().all(|&index| usize::from(index) < WIDTH));
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("ssse3") {
        use std::arch::x86_64::{__m128i, _mm_shuffle_epi8};
        use std::mem::transmute;
        // SAFETY: the processor has the instruction, and both types are sixteen plain bytes.
        return unsafe {
            let table = transmute::<ElementVector, __m128i>(*table);
            let indices = transmute::<ElementVector, __m128i>(*indices);
            transmute::<__m128i, ElementVector>(_mm_shuffle_epi8(table, indices))
        };
    }
    indices.map(|index| table[usize::from(index)])
}

/// 1 where the two vectors agree, and 0 elsewhere.
#[inline]
pub fn equal(left: &ElementVector, right: &ElementVector) -> ElementVector {
    std::array::from_fn(|position| u8::from(left[position] == right[position]))
}

#[inline]
pub fn positions_of(vector: &ElementVector, value: u8) -> PositionSet {
    let mut positions = 0;
    for (position, &element) in vector.iter().enumerate() {
        positions |= PositionSet::from(element == value) << position;
    }
    positions
}
