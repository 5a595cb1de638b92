// Package kfcore is Kalman mathematics: filters, smoothers and their
// diagnostics, for one estimate or for a hundred thousand. It knows nothing of
// ids, clocks or the Earth.
//
// Three types carry a problem, and every estimator takes the same three. A
// [Gaussian] is an estimate, a [Motion] says how the state moves in one step,
// and a [Sensor] says how it is measured. Their fields are gonum's matrices. A
// model is passed at each step, so it may change from one step to the next.
//
// # Choosing an estimator
//
//   - [Filter] is the Kalman filter, linear or extended, and the place to
//     start. Its other methods take unscented, robust and constrained steps,
//     which may be mixed freely.
//   - [Batch] steps many constant-velocity filters at once in vector registers.
//   - [PosVel] is one axis of position and velocity, in closed form.
//   - [InformationFilter] starts from no knowledge, and fuses by addition.
//   - [IMM] runs several motion models, for a target that manoeuvres.
//   - [Smooth] and [FixedLag] use later measurements to improve earlier estimates.
//   - [LeastSquares] fits parameters that are constant or drift slowly.
//   - [Grid] is the Bayes filter for any distribution in a few dimensions.
//
// To see whether a filter is honest, hold [Innovation].NIS or [Gaussian.NEES]
// against [ConsistencyBounds].
//
// # Errors
//
// Bad input returns an error that names the matrix at fault and wraps one of
// the Err values of this package. The estimate is then as it was before the
// call. Estimators copy what they are given and what they return. None is safe
// for use by several goroutines at once.
package kfcore
