package load

import (
	"context"
	"errors"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trackline/trackline/tracker"
)

// These tests run on a simulated clock, so their times are exact.

// model is a system of known speed. It takes each lot of fixes in turn, and
// pushes back while it works.
type model struct {
	perFix, delay  time.Duration
	stallAt, stall time.Duration // once, it stops for a while
	loseEvery      int

	taken   int
	began   time.Time
	results chan []tracker.Update
}

func (m *model) generator() *Generator {
	m.began, m.results = time.Now(), make(chan []tracker.Update, 1<<16)
	return New(100, "ours-", m.send, m.receive)
}

func (m *model) send(_ context.Context, fixes ...tracker.Measurement) error {
	if m.stall > 0 && time.Since(m.began) >= m.stallAt {
		time.Sleep(m.stall)
		m.stall = 0
	}
	time.Sleep(m.perFix * time.Duration(len(fixes)))
	updates := []tracker.Update{
		{Track: "theirs", Time: fixes[0].Time},
		{Track: fixes[0].ID, Time: fixes[0].Time, Status: tracker.Deleted},
	}
	for _, fix := range fixes {
		if m.taken++; m.loseEvery == 0 || m.taken%m.loseEvery != 0 {
			updates = append(updates, tracker.Update{Track: fix.ID, Time: fix.Time})
		}
	}
	time.AfterFunc(m.delay, func() { m.results <- updates })
	return nil
}

func (m *model) receive(ctx context.Context) ([]tracker.Update, error) {
	select {
	case updates := <-m.results:
		return updates, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func offer(t *testing.T, m model, rate float64) (s Step) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var err error
		if s, err = m.generator().Offer(t.Context(), rate, 10*time.Second); err != nil {
			t.Fatal(err)
		}
	})
	return s
}

func near(got, want float64) bool { return math.Abs(got-want) <= 0.02*want }

func TestOfferCountsItsOwnResultsAndTheirLatency(t *testing.T) {
	s := offer(t, model{delay: 20 * time.Millisecond}, 500)
	if s.Sent != 5000 || s.Lost != 0 || s.Unsent != 0 || s.Lag < 9 || s.Lag > 10 || !near(s.PerSecond, 500) || !near(s.P50, 20) || !near(s.Max, 20) {
		t.Errorf("%+v", s)
	}
}

// A closed loop would see one slow fix. In truth a tenth of them were held up.
func TestLatencyCountsFromTheScheduledTime(t *testing.T) {
	s := offer(t, model{stallAt: 3 * time.Second, stall: time.Second}, 500)
	if s.Sent != 5000 || s.P50 > 1 || !near(s.P99, 900) || !near(s.Max, 1000) {
		t.Errorf("%+v", s)
	}
}

func TestOfferReportsLoss(t *testing.T) {
	if s := offer(t, model{loseEvery: 100}, 500); s.Lost != 50 {
		t.Errorf("%+v", s)
	}
}

func TestOverloadShowsAsLagAndEndsOnTime(t *testing.T) {
	s := offer(t, model{perFix: 25 * time.Microsecond}, 80_000)
	if s.Lost != 0 || s.Sent+s.Unsent != 8e5 || !near(float64(s.Sent), 4.4e5) || !near(s.PerSecond, 4e4) || !near(float64(s.Lag), 4e5) {
		t.Errorf("%+v", s)
	}
}

func TestSaturateFindsTheTopRateAndRefusesLoss(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := model{perFix: time.Millisecond, delay: time.Millisecond}
		if rate, err := m.generator().Saturate(t.Context(), 80, 10*time.Second); err != nil || !near(rate, 1000) {
			t.Errorf("rate %v, error %v", rate, err)
		}
		m.loseEvery = 1000
		if _, err := m.generator().Saturate(t.Context(), 80, 10*time.Second); err == nil {
			t.Error("a system that loses results passed")
		}
	})
}

func TestAFailedReceiverEndsTheRunWithItsError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		broken := errors.New("broken")
		g := new(model).generator()
		g.receive = func(context.Context) ([]tracker.Update, error) { return nil, broken }
		if _, err := g.Offer(t.Context(), 10, time.Hour); !errors.Is(err, broken) {
			t.Errorf("error %v", err)
		}
		if err := g.Burst(t.Context(), 100, 10); !errors.Is(err, broken) {
			t.Errorf("error %v", err)
		}
	})
}
