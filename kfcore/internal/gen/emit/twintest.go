package emit

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// testHelpers fill and compare arguments as plain numbers. Each has a guard
// tile on either side, and starts at any alignment.
const testHelpers = `
type twinArg[T any] struct {
	got, want           []T
	gotWords, wantWords []float64
}

func newTwinArg[T any](r *rand.Rand, n int, special bool) twinArg[T] {
	var zero T
	size, skew := int(unsafe.Sizeof(zero))/8, r.IntN(8)
	got := make([]float64, skew+(n+2)*size)[skew:]
	for i := range got {
		got[i] = math.Exp(2 * r.NormFloat64())
		if r.IntN(8) == 0 {
			got[i] = -got[i]
		}
		if special && r.IntN(40) == 0 {
			got[i] = []float64{0, 1, math.Inf(1), math.Copysign(0, -1), 1e-310, 1e200}[r.IntN(6)]
		}
	}
	want := slices.Clone(got)
	view := func(words []float64) []T { return unsafe.Slice((*T)(unsafe.Pointer(&words[size])), n) }
	return twinArg[T]{view(got), view(want), got, want}
}

// compare takes any two NaNs as equal: processors differ in their sign and payload.
func (a twinArg[T]) compare(t *testing.T, name string) {
	t.Helper()
	for i, got := range a.gotWords {
		want := a.wantWords[i]
		if math.Float64bits(got) != math.Float64bits(want) && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Fatalf("%d tiles, %s, word %d: %v, but the Go twin gives %v", len(a.got), name, i, got, want)
		}
	}
}
`

// test returns a test for each kernel that the chosen back end has the bits of
// the Go twin.
func (f fileSet) test() string {
	var w text
	for _, p := range f.programs {
		w.line("func Test%sEqualsItsTwin(t *testing.T) {", p.Name)
		w.line("random := rand.New(rand.NewPCG(1, 2))\nfor round := range 40 {")
		for _, a := range p.Args {
			n := "round%4"
			if a.Layout.Uniform {
				n = "1"
			}
			w.line("%s := newTwinArg[%s](random, %s, round >= 20)", a.Name, qualify(a.Layout.Name, a.Layout.Package, f.name), n)
		}
		for _, side := range [][2]string{{p.Name, "got"}, {p.symbol("Go"), "want"}} {
			w.line("%s(%s)", side[0], eachArg(p, func(a sym.Arg) string {
				if a.Layout.Uniform {
					return "&" + a.Name + "." + side[1] + "[0]"
				}
				return a.Name + "." + side[1]
			}))
		}
		for _, a := range p.Args {
			w.line("%[1]s.compare(t, %[1]q)", a.Name)
		}
		w.line("}\n}\n")
	}
	return w.String() + testHelpers
}
