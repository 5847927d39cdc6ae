//! Reading the method and its settings.

use spitzer_products::{Method, MethodKind};

use super::Reader;
use crate::{Field, FieldError};

impl Reader<'_, '_> {
    fn method_kind(&mut self) -> Result<MethodKind, FieldError> {
        match self.optional(Field::Method) {
            Some(_) => self.choice(
                Field::Method,
                MethodKind::ALL.iter().map(|&kind| (kind.name(), kind)),
            ),
            None => Ok(MethodKind::default()),
        }
    }

    pub(super) fn method(&mut self) -> Result<Method, FieldError> {
        let kind = self.method_kind()?;
        let simulates = matches!(kind, MethodKind::MonteCarlo | MethodKind::MonteCarloDpw);
        let has_grid = matches!(kind, MethodKind::Spitzer | MethodKind::Green);
        // A stated setting goes to the method even if it does not take it, to be refused there.
        let fields = self.fields;
        let wanted =
            |field, takes: bool| fields.is_stated(field) || (takes && fields.get(field).is_some());

        let mut method = Method::new(kind);
        if wanted(Field::Tolerance, !simulates) {
            self.shared.tolerance = self.number(Field::Tolerance)?;
            method = method.with_tolerance(self.shared.tolerance)?;
        }
        if wanted(Field::Grid, has_grid) {
            method = method.with_grid(self.whole(Field::Grid)?)?;
        }
        if wanted(Field::Paths, simulates) {
            method = method.with_paths(self.whole(Field::Paths)?)?;
        }
        if wanted(Field::Seed, simulates) {
            method = method.with_seed(self.whole(Field::Seed)?)?;
        }
        Ok(method)
    }
}
