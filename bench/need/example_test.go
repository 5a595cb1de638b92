package need_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/trackline/trackline/bench/need"
)

// standIn takes the place of the *testing.T that a test would give.
type standIn struct{ testing.TB }

func (standIn) Helper() {}

func Example() {
	info, err := os.Stat(filepath.Join(need.Root(standIn{}), "go.mod"))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(info.Name())
	// Output: go.mod
}
