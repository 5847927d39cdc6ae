//! Reading the method and its settings.

use spitzer_products::{Method, MethodKind};

use super::Reader;
use crate::{Field, FieldError};

impl Reader<'_, '_> {
    pub(super) fn method(&mut self) -> Result<Method, FieldError> {
        let kind = self.method_kind()?;
        let simulates = matches!(kind, MethodKind::MonteCarlo | MethodKind::MonteCarloDpw);
        let has_grid = matches!(kind, MethodKind::Spitzer | MethodKind::Green);
        let settings = [
            (Field::Tolerance, !simulates),
            (Field::Grid, has_grid),
            (Field::Paths, simulates),
            (Field::Seed, simulates),
        ];
        let mut method = Method::new(kind);
        for (field, is_taken) in settings {
            // A stated setting goes to the method even if it does not take it, to be refused there.
            if self.fields.stated.has(field) || (is_taken && self.has(field)) {
                method = self.with_setting(method, field)?;
            }
        }
        Ok(method)
    }

    pub(super) fn method_kind(&mut self) -> Result<MethodKind, FieldError> {
        let kinds = MethodKind::ALL.iter().map(|&kind| (kind.name(), kind));
        Ok(self
            .optional_choice(Field::Method, kinds)?
            .unwrap_or_default())
    }

    pub(super) fn with_setting(
        &mut self,
        method: Method,
        field: Field,
    ) -> Result<Method, FieldError> {
        Ok(match field {
            Field::Grid => method.with_grid(self.whole(field)?),
            Field::Paths => method.with_paths(self.whole(field)?),
            Field::Seed => method.with_seed(self.whole(field)?),
            _ => method.with_tolerance(self.number(Field::Tolerance)?),
        }?)
    }
}
