// Package kernel holds the gate's generated vector code.
package kernel
