package disksort

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestAgreesWithSortingInMemory(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	rapid.Check(t, func(t *rapid.T) {
		s := New(rapid.IntRange(1, 2000).Draw(t, "memory"))
		defer s.Close()
		var want []string
		for range rapid.IntRange(0, 200).Draw(t, "records") {
			key, data := rapid.Int64Range(-4, 4).Draw(t, "key"), rapid.SliceOfN(rapid.Byte(), 0, 4).Draw(t, "data")
			want = append(want, fmt.Sprintf("%d %x", key+4, data))
			if err := s.Add(key, data); err != nil {
				t.Fatal(err)
			}
		}
		if err := s.Finish(); err != nil {
			t.Fatal(err)
		}
		slices.Sort(want)
		for range 2 {
			var got []string
			for r, err := range s.All() {
				if err != nil {
					t.Fatal(err)
				}
				got = append(got, fmt.Sprintf("%d %x", r.Key+4, r.Data))
			}
			if !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestMemoryDoesNotGrowWithTheInput(t *testing.T) {
	const memory, records = 1 << 20, 100_000
	s := New(memory)
	defer s.Close()
	data := make([]byte, 300)
	for i := range records {
		if err := s.Add(int64(i*7919%records), data); err != nil {
			t.Fatal(err)
		}
	}
	if err := s.Finish(); err != nil {
		t.Fatal(err)
	}
	var next int64
	for r, err := range s.All() {
		if err != nil || r.Key != next {
			t.Fatalf("record %d has key %d, error %v", next, r.Key, err)
		}
		if next++; next == records/2 {
			var m runtime.MemStats
			runtime.GC()
			if runtime.ReadMemStats(&m); m.HeapAlloc > 4*memory {
				t.Errorf("%d bytes are held for 30 MB of records", m.HeapAlloc)
			}
		}
	}
	if next != records {
		t.Errorf("%d records came back", next)
	}
}

func TestAnUnusableFolderIsNamed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not read TMPDIR")
	}
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	s := New(1)
	defer s.Close()
	_ = s.Add(1, nil)
	if err := s.Add(2, nil); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}
