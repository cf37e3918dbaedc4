//! Compiling generic code once for the usual dimensions.

use std::any::Any;

/// A pointer of the given type to a function that is generic over a dimension called `D`.
///
/// In 2D and 3D the function is compiled in the crate that says this, and only there. A plain call
/// would compile it, and all that it calls, again in each crate that uses it.
#[macro_export]
macro_rules! precompiled {
    ($function:expr, $pointer:ty) => {{
        // Unit tests compile only what they use.
        #[cfg(test)]
        #[allow(clippy::type_complexity, reason = "it is a function's signature")]
        let pointer: $pointer = $function;
        #[cfg(not(test))]
        #[allow(clippy::type_complexity, reason = "it is a function's signature")]
        let pointer: $pointer = if const { D == 2 } {
            const D: usize = 2;
            static COMPILED: $pointer = $function;
            $crate::same_type(COMPILED)
        } else if const { D == 3 } {
            const D: usize = 3;
            static COMPILED: $pointer = $function;
            $crate::same_type(COMPILED)
        } else {
            $function
        };
        pointer
    }};
}

/// Hands a value of a fixed dimension to generic code that has just matched on its own `D`, which
/// the compiler cannot see.
///
/// # Panics
/// If the types differ.
#[inline]
pub fn same_type<Fixed: Any, Generic: Any>(value: Fixed) -> Generic {
    let value: &mut dyn Any = &mut Some(value);
    value.downcast_mut().and_then(Option::take).expect("the caller has matched on the dimension")
}
