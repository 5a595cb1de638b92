// Package deployments holds no code. It has the files that ship and run
// trackline, and the tests that build and run them.
//
// The tests are slow, and go test -short skips them.
package deployments
