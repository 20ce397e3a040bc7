//! Vectors that only variables, or only literals, can index.

use probant_base::{Lit, Var};
use std::ops::{Deref, DerefMut, Index, IndexMut};

macro_rules! table {
    ($name:ident, $key:ty, $per_var:expr) => {
        #[derive(Clone, Debug)]
        pub struct $name<T>(Vec<T>);

        impl<T: Clone> $name<T> {
            pub fn filled(vars: usize, value: T) -> Self {
                $name(vec![value; $per_var * vars])
            }

            /// Makes room for `vars` variables in all.
            #[inline]
            pub fn grow(&mut self, vars: usize, value: T) {
                self.0.resize($per_var * vars, value);
            }
        }

        impl<T> Default for $name<T> {
            fn default() -> Self {
                $name(Vec::new())
            }
        }

        impl<T> Index<$key> for $name<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, key: $key) -> &T {
                &self.0[key.index()]
            }
        }

        impl<T> IndexMut<$key> for $name<T> {
            #[inline(always)]
            fn index_mut(&mut self, key: $key) -> &mut T {
                &mut self.0[key.index()]
            }
        }

        impl<T> Deref for $name<T> {
            type Target = [T];

            #[inline(always)]
            fn deref(&self) -> &[T] {
                &self.0
            }
        }

        impl<T> DerefMut for $name<T> {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut [T] {
                &mut self.0
            }
        }
    };
}

table!(ByVar, Var, 1);
table!(ByLit, Lit, 2);
