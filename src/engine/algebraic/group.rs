//! Small abelian groups, each with a list of its endomorphisms to serve as coefficients.
//!
//! An element of (Z/m)^k is the number whose digits in base m are its coordinates.

/// A vector space gets all its matrices if there are at most this many, and else those of one field.
const MAX_MATRICES: u64 = 1 << 16;

/// (Z/modulus)^dimension. With a dimension above 1, the modulus is prime.
#[derive(Clone, Copy)]
pub struct Shape {
    modulus: u32,
    dimension: u32,
}

pub struct Group {
    pub size: usize,
    sums: Vec<u8>,
    /// The images of all elements under each endomorphism in turn.
    images: Vec<u8>,
    /// The first this many endomorphisms represent most of the others up to a change of basis.
    pub typical: usize,
    /// Zero and a basis. An affine equation that fails anywhere fails on these.
    pub corners: Vec<u8>,
}

impl Shape {
    /// The shapes of at most `largest` elements, by ascending size.
    pub fn all(largest: u32) -> Vec<Shape> {
        let cyclic = (2..=largest).map(|modulus| Shape { modulus, dimension: 1 });
        let spaces = [2, 3, 5, 7, 11]
            .into_iter()
            .flat_map(|modulus| (2..8).map(move |dimension| Shape { modulus, dimension }));
        let mut shapes: Vec<Shape> =
            cyclic.chain(spaces).filter(|shape| shape.size() <= largest).collect();
        shapes.sort_by_key(|shape| shape.size());
        shapes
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
}

impl Group {
    pub fn new(shape: Shape) -> Group {
        let (size, modulus) = (shape.size(), shape.modulus);
        let sum = |x: u32, y: u32| {
            shape.basis().map(|unit| (x / unit + y / unit) % modulus * unit).sum::<u32>() as u8
        };
        let mut group = Group {
            size: size as usize,
            sums: (0..size * size).map(|pair| sum(pair / size, pair % size)).collect(),
            images: Vec::new(),
            typical: 0,
            corners: [0].into_iter().chain(shape.basis().map(|unit| unit as u8)).collect(),
        };
        let companion = |last: u32| shape.basis().skip(1).chain([last]).collect::<Vec<u32>>();
        let matrices = u64::from(size).pow(shape.dimension);
        if shape.dimension > 1 {
            (0..modulus).for_each(|scalar| {
                group.push(shape, &shape.basis().map(|unit| scalar * unit).collect::<Vec<_>>())
            });
        }
        if matrices > MAX_MATRICES {
            let powers =
                (1..size).map(|last| group.powers(shape, &companion(last))).max_by_key(Vec::len);
            powers.into_iter().flatten().for_each(|columns| group.push(shape, &columns));
            group.typical = group.endomorphisms();
            return group;
        }
        (0..size).for_each(|last| group.push(shape, &companion(last)));
        group.typical = group.endomorphisms();
        for matrix in (0..matrices as u32).filter(|_| shape.dimension > 1) {
            let columns: Vec<u32> =
                (0..shape.dimension).map(|axis| matrix / size.pow(axis) % size).collect();
            group.push(shape, &columns);
        }
        group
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

    /// Adds the endomorphism that sends the basis to `columns`.
    fn push(&mut self, shape: Shape, columns: &[u32]) {
        let start = self.images.len();
        self.images.push(0);
        for (unit, &column) in shape.basis().zip(columns) {
            for smaller in start..start + (unit * (shape.modulus - 1)) as usize {
                self.images.push(self.add(self.images[smaller], column as u8));
            }
        }
    }

    /// The powers of a matrix up to the identity, or none if it is singular. Those of a matrix of the
    /// greatest order are the units of a field.
    fn powers(&mut self, shape: Shape, columns: &[u32]) -> Vec<Vec<u32>> {
        self.push(shape, columns);
        let images = self.images.split_off(self.images.len() - self.size);
        let next = |power: &Vec<u32>| {
            Some(power.iter().map(|&column| images[column as usize].into()).collect())
        };
        let mut powers: Vec<Vec<u32>> =
            std::iter::successors(Some(columns.to_vec()), next).take(self.size).collect();
        let order = powers.iter().position(|power| power.iter().copied().eq(shape.basis()));
        powers.truncate(order.map_or(0, |position| position + 1));
        powers
    }
}
