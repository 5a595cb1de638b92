package gating

// Odds returns the [Pair.Weight] of a track that is real with probability
// existence and, if real, is seen with probability detection. ratio is the
// density of the plot's position under the track's prediction, divided by the
// density of false plots there.
func Odds(existence, detection, ratio float64) float64 {
	seen := existence * detection
	return seen * ratio / max(1-seen, 1/maxWeight)
}

// Existence returns the probability that such a track is real after a scan in
// which the probabilities of its pairs add up to taken.
func Existence(existence, detection, taken float64) float64 {
	seen := existence * detection
	return min(1, taken+max(0, 1-taken)*(existence-seen)/max(1-seen, 1/maxWeight))
}
