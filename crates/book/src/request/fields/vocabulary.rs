//! Enums whose variants have names that users type.

/// Defines such an enum, with `ALL`, `name`, `from_name` and `Display`.
macro_rules! vocabulary {
    ($(#[$doc:meta])* $kind:ident { $($(#[$about:meta])* $variant:ident $name:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $kind {
            $(#[doc = concat!("`", $name, "`.")] $(#[$about])* $variant),*
        }

        impl $kind {
            /// Every one of them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name, as columns and keywords spell it. A flag has `-` for `_`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }

            /// The one with this name, in any letter case, and with `-`, `_` and a space alike.
            pub fn from_name(name: &str) -> Option<Self> {
                let is_named = |known: &Self| $crate::Value::Text(name.trim()).is(known.name());
                Self::ALL.iter().copied().find(is_named)
            }
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}

pub(crate) use vocabulary;

/// `a, b and c`, with the conjunction given.
pub(crate) fn listed(words: &[&str], conjunction: &str) -> String {
    match words {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}
