//! Serde for contracts, markets and results. What is read goes through the same constructors as any
//! other input, so it is checked in the same way; an unknown key is refused.

/// Stores a type as a record of these fields. Each is written from the `$value` by its expression,
/// and one that is marked as optional may be left out. The block builds the type from them.
macro_rules! stored {
    ($kind:ident as $value:ident {
        $($(#[$option:meta])* $field:ident: $form:ty = $written:expr,)*
    } $build:block) => {
        const _: () = {
            #[derive(serde::Serialize, serde::Deserialize)]
            #[serde(deny_unknown_fields)]
            struct Record {
                $($(#[$option])* $field: $form,)*
            }

            impl serde::Serialize for $kind {
                fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                    let $value = self;
                    Record { $($field: $written,)* }.serialize(to)
                }
            }

            impl<'de> serde::Deserialize<'de> for $kind {
                fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    fn build(Record { $($field,)* }: Record) -> crate::error::Outcome<$kind> $build
                    build(Record::deserialize(from)?).map_err(serde::de::Error::custom)
                }
            }
        };
    };
}

mod contracts;
mod results;
mod terms;
