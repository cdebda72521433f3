//! The abelian groups (Z/m)^k, each with a list of endomorphisms to serve as coefficients.
//!
//! An element is the number whose digits in base m are its coordinates. An endomorphism is given by the
//! columns of its matrix, which are the images of the basis, and is stored as the table of all images.

use crate::tunables::tunables;

/// Names the group (Z/modulus)^dimension. With a dimension above 1, the modulus is prime.
#[derive(Clone, Copy)]
pub struct GroupType {
    modulus: u32,
    dimension: u32,
}

impl GroupType {
    /// The cyclic groups and small vector spaces of at most `largest` elements, by ascending size.
    pub fn all(largest: u32) -> Vec<GroupType> {
        let mut types: Vec<GroupType> =
            (2..=largest).map(|modulus| GroupType { modulus, dimension: 1 }).collect();
        for modulus in [2, 3, 5, 7, 11] {
            types.extend((2..8).map(|dimension| GroupType { modulus, dimension }));
        }
        types.retain(|it| it.size() <= largest);
        types.sort_by_key(|it| it.size());
        types
    }

    pub fn size(self) -> u32 {
        self.modulus.pow(self.dimension)
    }

    pub fn is_prime_field(self) -> bool {
        self.dimension == 1
            && (2..self.modulus).all(|divisor| !self.modulus.is_multiple_of(divisor))
    }

    fn basis(self) -> impl Iterator<Item = u32> {
        (0..self.dimension).map(move |axis| self.modulus.pow(axis))
    }

    /// Coordinate by coordinate.
    fn add(self, x: u32, y: u32) -> u32 {
        self.basis().map(|unit| (x / unit + y / unit) % self.modulus * unit).sum()
    }

    /// The matrix that sends each basis vector to the next, and the last to `last_column`.
    fn companion_matrix(self, last_column: u32) -> Vec<u32> {
        self.basis().skip(1).chain([last_column]).collect()
    }
}

pub struct AbelianGroup {
    group_type: GroupType,
    pub size: usize,
    /// The addition table, in row-major order.
    sums: Vec<u8>,
    /// The images of all elements under each endomorphism in turn.
    images: Vec<u8>,
    /// The first this many endomorphisms represent most of the others up to a change of basis.
    pub representatives: usize,
    /// In ascending order.
    pub zero_and_basis: Vec<u8>,
}

impl AbelianGroup {
    pub fn new(group_type: GroupType) -> AbelianGroup {
        let size = group_type.size();
        debug_assert!(size <= u8::MAX.into());
        let mut group = AbelianGroup {
            group_type,
            size: size as usize,
            sums: (0..size * size).map(|it| group_type.add(it / size, it % size) as u8).collect(),
            images: Vec::new(),
            representatives: 0,
            zero_and_basis: [0].into_iter().chain(group_type.basis().map(|it| it as u8)).collect(),
        };
        let GroupType { modulus, dimension } = group_type;
        for scalar in 0..modulus {
            let columns: Vec<u32> = group_type.basis().map(|unit| scalar * unit).collect();
            group.push_endomorphism(&columns);
        }
        if dimension == 1 {
            // A cyclic group has no other endomorphisms.
            group.representatives = group.endomorphisms();
        } else if u64::from(size).pow(dimension) <= tunables().affine_max_matrices {
            group.push_all_matrices();
        } else {
            group.push_field_units();
        }
        group
    }

    /// The companion matrices come first, since most matrices are similar to one of them.
    fn push_all_matrices(&mut self) {
        let (size, dimension) = (self.group_type.size(), self.group_type.dimension);
        for last_column in 0..size {
            self.push_endomorphism(&self.group_type.companion_matrix(last_column));
        }
        self.representatives = self.endomorphisms();
        for matrix in 0..size.pow(dimension) {
            let columns: Vec<u32> =
                (0..dimension).map(|axis| matrix / size.pow(axis) % size).collect();
            self.push_endomorphism(&columns);
        }
    }

    /// The powers of a companion matrix of the greatest order are the units of the field of this size.
    fn push_field_units(&mut self) {
        let group_type = self.group_type;
        let all_powers =
            (1..group_type.size()).map(|last| self.powers(&group_type.companion_matrix(last)));
        let units = all_powers.max_by_key(Vec::len).expect("the group is not trivial");
        debug_assert_eq!(units.len(), self.size - 1);
        for columns in units {
            self.push_endomorphism(&columns);
        }
        self.representatives = self.endomorphisms();
    }

    pub fn endomorphisms(&self) -> usize {
        self.images.len() / self.size
    }

    #[inline]
    pub fn add(&self, x: u8, y: u8) -> u8 {
        self.sums[usize::from(x) * self.size + usize::from(y)]
    }

    #[inline]
    pub fn apply(&self, endomorphism: usize, x: u8) -> u8 {
        self.images[endomorphism * self.size + usize::from(x)]
    }

    fn push_endomorphism(&mut self, columns: &[u32]) {
        let start = self.images.len();
        self.images.push(0);
        // The element `smaller + unit` comes next, and its image is that of `smaller` plus a column.
        for (unit, &column) in self.group_type.basis().zip(columns) {
            for smaller in 0..(unit * (self.group_type.modulus - 1)) as usize {
                self.images.push(self.add(self.images[start + smaller], column as u8));
            }
        }
        debug_assert_eq!(self.images.len(), start + self.size);
    }

    /// The powers of a matrix up to the identity, or none if it is singular.
    fn powers(&mut self, columns: &[u32]) -> Vec<Vec<u32>> {
        // The matrix joins the list only to have its images computed.
        self.push_endomorphism(columns);
        let images = self.images.split_off(self.images.len() - self.size);
        let mut powers = Vec::new();
        let mut power = columns.to_vec();
        while powers.len() < self.size {
            let next = power.iter().map(|&column| images[column as usize].into()).collect();
            let is_identity = power.iter().copied().eq(self.group_type.basis());
            powers.push(power);
            if is_identity {
                return powers;
            }
            power = next;
        }
        Vec::new()
    }
}
