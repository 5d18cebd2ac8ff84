//! Drives the real binary: over HTTP, on real databases, and on the command line.

mod access;
mod catalogue_json;
mod catalogue_properties;
mod command_line;
mod configuring;
mod formats;
mod harness;
mod large_models;
mod limits;
mod logging;
mod method;
mod mistaken;
mod new_prices;
mod numbers;
mod oracle;
mod overload;
mod products;
mod promises;
mod properties;
mod routes;
mod sheets;
mod solving;
mod storage;
mod tables;
mod values;
mod workbooks;
