//! Tests of the real binary. They are one program, so that they are built once and run side by side.

mod casegoods;
mod common;
mod crook;
mod demo;
mod edge;
mod files;
mod health;
mod history;
mod kill;
mod ledger;
mod links;
mod manual;
mod marks;
mod office;
mod operate;
mod panel;
mod sensors;
mod sequence;
mod service;
mod shift;
mod solve;
mod study;
mod upgrade;
