//! Every scenario, run to its end.

mod flow;
mod prescribed;
