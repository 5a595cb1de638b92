package replay

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"strconv"
	"strings"

	"github.com/trackline/trackline/tracker"
)

// copyName returns the id of the kth copy of m's target.
func copyName(m *tracker.Measurement, k int) string {
	name, suffix := cmp.Or(m.ID, m.Sensor, tracker.DefaultSensor), strconv.Itoa(k)
	if len(name)+1+len(suffix) > tracker.MaxNameLength {
		// The hash keeps apart names that differ only in the part that is cut.
		h := fnv.New64a()
		h.Write([]byte(name))
		name = fmt.Sprintf("%s-%x", strings.ToValidUTF8(name[:tracker.MaxNameLength/2], ""), h.Sum64())
	}
	return name + "#" + suffix
}
