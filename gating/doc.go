// Package gating decides which measurement may belong to which track.
//
// A scan goes through it in two steps. A [Gate] finds the pairs of track and
// plot that pass a chi-square test, through a spatial index, so that the work
// grows with the number of pairs and not with tracks times plots. The caller
// gives each pair a weight, usually from [Odds]. A [Solver] then splits the
// pairs into independent clusters, and finds either the best assignment (global
// nearest neighbour, GNN) or the probability of every pair (joint probabilistic
// data association, JPDA). [Existence] turns those into the probability that
// each track is real.
//
// Gates and solvers keep their memory between calls, and their zero values are
// ready to use. Results depend only on the arguments and their order.
package gating
