package scalar

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
	"time"
	"unicode/utf8"
)

var decimal = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func checkNumber(t *testing.T, text string) {
	t.Helper()
	want, _ := strconv.ParseFloat(text, 64)
	got, ok := ParseFloat([]byte(text))
	if ok != decimal.MatchString(text) || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("ParseFloat(%q) = %v, %v; want %v", text, got, ok, want)
	}
	n, fits := ParseScaled([]byte(text), Seconds)
	if !ok || math.Abs(want) > 9.3e9 || math.Abs(want) < 1e-30 {
		if fits && (!ok || n != 0 || math.Abs(want) > 1) {
			t.Fatalf("ParseScaled(%q) = %d", text, n)
		}
		return
	}
	exact, _ := new(big.Rat).SetString(text)
	rounded := exact.Mul(exact, big.NewRat(1e9, 1)).FloatString(0)
	if math.Abs(want) < 9.1e9 && (!fits || strconv.FormatInt(n, 10) != rounded && rounded != "-0") {
		t.Fatalf("ParseScaled(%q) = %d, %v; want %s", text, n, fits, rounded)
	}
}

func TestNumbersAgreeWithTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 30_000 {
		v := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(16)-5))
		checkNumber(t, strconv.FormatFloat(v, "fe"[rng.IntN(2)], rng.IntN(22), 64))

		decimals := 1 + rng.IntN(8)
		text := string(AppendFixed(nil, v, decimals))
		back, err := strconv.ParseFloat(text, 64)
		if err != nil || math.Abs(back-v) > 0.5/powers[decimals]+math.Abs(v)*4e-16 || text != strconv.FormatFloat(back+0, 'f', decimals, 64) && math.Abs(v) < 1e6 {
			t.Fatalf("AppendFixed(%v, %d) = %s", v, decimals, text)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{"", "-", ".", "-.", "1.", ".5", "-0", "+1", "1e", "1e999", "0x10", "NaN", "1_0", "1..2", "1714564800.1234567895", "9007199254740993"} {
		f.Add(text)
	}
	f.Fuzz(checkNumber)
}

func TestTimesAgreeWithTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var parser TimeParser
	for range 30_000 {
		step := int64(powers[rng.IntN(11)])
		ns := (rng.Int64N(8e18)*2 - 8e18) / step * step
		at := time.Unix(0, ns)
		if got, want := string(AppendTime(nil, ns)), at.UTC().Format(time.RFC3339Nano); got != want {
			t.Fatalf("AppendTime = %s, want %s", got, want)
		}
		text := at.In(time.FixedZone("", (rng.IntN(97)-48)*900)).Format(time.RFC3339Nano)
		for range 2 { // the second time its minute is remembered
			if got, zoned, ok := parser.Parse([]byte(text)); got != ns || !zoned || !ok {
				t.Fatalf("Parse(%s) = %d, %v, %v; want %d", text, got, zoned, ok, ns)
			}
		}
	}
	for _, text := range []string{"2023-02-29T00:00:00Z", "2100-02-29T00:00:00Z", "2024-01-01T24:00:00Z", "2024-01-01T00:00:00.Z", "2024-01-01T00:00:00+25:00", "9999-01-01T00:00:00Z"} {
		if _, _, ok := parser.Parse([]byte(text)); ok {
			t.Errorf("%s was taken for a time", text)
		}
	}
}

func FuzzJSONString(f *testing.F) {
	f.Add("<b>\"\\\x00\u2028é🚢")
	f.Fuzz(func(t *testing.T, s string) {
		var back string
		if err := json.Unmarshal(AppendJSONString(nil, s), &back); err != nil || utf8.ValidString(s) && back != s {
			t.Fatalf("%q came back as %q, %v", s, back, err)
		}
	})
}

func ExampleAppendFixed() {
	fmt.Printf("%s %s", AppendFixed(nil, -0.00001, 4), AppendFixed(nil, 9.999999999, 8))
	// Output: 0.0000 10.00000000
}
