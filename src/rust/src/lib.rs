//! The entry points that R calls. Each converts its arguments, runs the core and converts back.

mod convert;
mod draws;
mod estimates;
mod graphs;
mod model;
mod sampling;
mod session;

use extendr_api::prelude::*;

extendr_module! {
    mod cgw;
    use draws;
    use estimates;
    use graphs;
    use sampling;
    use session;
}
