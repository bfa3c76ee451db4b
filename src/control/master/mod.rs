//! The restricted master problem of column generation: the linear program that prices sizes in
//! boards. The price controller and the floor both solve it.
//!
//! # The program
//!
//! There are `N` sample boards. Board `b` has known patterns `k`, and the column `a[b,k]` counts
//! the parts of each size that one yields. The vector `d` is what is owed. The primal program asks
//! for the fewest boards `T`, drawn evenly from the sample, that yield `d`:
//!
//! ```text
//! minimise T   subject to   (1/N) Σ[b,k] y[b,k] a[b,k] ≥ d,   Σ[k] y[b,k] ≤ T for each b,   y ≥ 0
//! ```
//!
//! At prices `p`, a mean board is worth `V(p) = (1/N) Σ[b] max[k] p·a[b,k]`. The dual program is
//!
//! ```text
//! maximise p·d   subject to   V(p) ≤ 1,   p ≥ 0
//! ```
//!
//! So a dual price is in mean boards, and at the optimum `p·d = T`.
//!
//! # What is solved instead
//!
//! The simplex method's prices would jump from vertex to vertex as the sample changes. Three
//! changes make the dual smooth, strictly convex and free of constraints but `p > 0`:
//!
//! 1. Each board's maximum becomes `τ[b] ln Σ[k] exp(p·a[b,k] / τ[b])`, with a small temperature
//!    `τ[b]`. Call the mean of these `W(p)`. Its gradient `r(p)` is the yield of a mean board when
//!    each board mixes its patterns in their softmax shares.
//! 2. The constraint becomes a term `(s/2) W(p)²`. `V` is homogeneous, so with the exact `V` this
//!    would change only the scale of the best prices, and not their ratios.
//! 3. An entropic proximal term of weight `w[i]` holds each price near a centre `c[i]`. In effect
//!    the demand falls as the price rises: `d[i](p) = d[i] − w[i] ln(p[i] / c[i])`.
//!
//! ```text
//! minimise   F(p) = (s/2) W(p)² − Σ[i] p[i] (d[i](p) + w[i])
//! gradient   s W r − d(p)
//! Hessian    s r rᵀ + (s W / N) Σ[b] Cov[b] / τ[b] + diag(w / p)
//! ```
//!
//! `Cov[b]` is the covariance of board `b`'s columns under its shares. The gradient is the yield of
//! `s W` boards less the demand, so at the minimum those boards yield just what is asked for.
//!
//! [`solve`] takes damped Newton steps from the prices that it is given, and finds each direction
//! by conjugate gradients. It may stop short of the minimum. Nothing is proved from its prices, so
//! poor ones can cost boards or weaken the floor, but cannot make either wrong.
//!
//! # Cost
//!
//! Evaluating `F`, or multiplying by the Hessian, takes time linear in the sizes and the nonzero
//! counts of all the columns. A Newton step takes at most 8 evaluations and 25 multiplications.

mod columns;
mod demand;
mod dual;
mod hessian;
mod newton;
#[cfg(test)]
mod tests;
mod vector;

pub use self::columns::Columns;
pub use self::demand::Demand;
pub use self::newton::solve;
pub use self::vector::dot;
