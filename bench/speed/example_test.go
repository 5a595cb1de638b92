package speed_test

import (
	"context"
	"fmt"
	"log"

	"github.com/trackline/trackline/bench/speed"
)

func ExampleKernel() {
	result, err := speed.Kernel(context.Background(), speed.KernelOptions{Tracks: 1024})
	if err != nil {
		log.Fatal(err)
	}
	// The time differs from run to run, but the work does not.
	fmt.Printf("checksum %.3f\n", result.Checksum)
	// Output: checksum 419.330
}
