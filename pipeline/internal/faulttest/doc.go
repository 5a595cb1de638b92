// Package faulttest has only tests. They run real trackline processes on
// loopback, injure them under traffic, and compare the durable output with an
// offline run.
//
//	go test ./pipeline/internal/faulttest                                 # each fault once
//	go test ./pipeline/internal/faulttest -run Cluster -faults 120 -timeout 1h -v
//	go test ./pipeline/internal/faulttest -run - -bench Recovery -benchtime 5x
package faulttest
