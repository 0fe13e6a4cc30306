//! Choosing the plane that a region is solved in.

use std::sync::Arc;

use crate::Result;
use crate::circular::context::Context;
use crate::circular::options::Options;
use crate::circular::shortfall::Shortfall;
use crate::discretize::opening::{Unopened, open};
use crate::discretize::{Cause, Plane};
use crate::geometry::Region;

/// The plane, and how far each opened curve lies from where it should, as a share of its size.
///
/// The caller's own number of nodes goes on the curves as given, as in the paper, unless they have slits.
pub(crate) fn plane(context: &Context, options: &Options, region: &Region) -> Result<(Plane, Vec<f64>)> {
    let (frame, has_slits) = (region.frame(), region.has_slits());
    let opened =
        if options.nodes.is_none() || has_slits { open(region, &|| context.monitor.poll())? } else { Ok(None) };
    let (openings, misfits) = match opened {
        Ok(Some((openings, misfits))) => (Some(Arc::new(openings)), misfits),
        Err(Unopened { curve, position }) if has_slits => {
            let shortfall = Shortfall::new(Cause::Cusp, options.tolerance);
            return Err(shortfall.on([region.boundary(curve)]).at(frame.to_user(position)).into());
        }
        _ => (None, Vec::new()),
    };
    // A chosen α is rounded as the caller will see it, so that it maps to 0 exactly.
    let alpha =
        region.outer().map(|_| frame.to_local(region.alpha().unwrap_or_else(|| frame.to_user(region.deep_point()))));
    Ok((Plane::new(region, openings, alpha), misfits))
}
