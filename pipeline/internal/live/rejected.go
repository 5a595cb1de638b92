package live

import (
	"context"
	"encoding/json"
	"sync"

	"github.com/trackline/trackline/pipeline/internal/budget"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// refusalRate bounds the refusals of each outcome that are published, a second.
const refusalRate = 1000

// rejected queues refusals. Each outcome has its own budget, so that clutter
// does not crowd out a rare error.
type rejected struct {
	queue  chan tracker.Refusal
	notice func(reason string)

	mu      sync.Mutex
	budgets [tracker.Malformed + 1]budget.Budget
}

func (r *rejected) init(notice func(string)) {
	r.queue, r.notice = make(chan tracker.Refusal, 2*refusalRate), notice
	for o := range r.budgets {
		r.budgets[o].PerSecond = refusalRate
	}
}

// Refuse queues as many of refusals as the budget allows. One whose measurement
// has no frame stands for input that could not be read.
func (p *Publisher) Refuse(refusals []tracker.Refusal) {
	if len(refusals) == 0 {
		return
	}
	r := &p.rejected
	r.mu.Lock()
	defer r.mu.Unlock()
	var spent [len(r.budgets)]bool
	for i := range refusals {
		o := refusals[i].Outcome
		if spent[o] = spent[o] || !r.budgets[o].Allows(1); spent[o] {
			continue
		}
		select {
		case r.queue <- refusals[i]:
		default:
			return
		}
	}
}

func (p *Publisher) publishRefusals(ctx context.Context) {
	for {
		select {
		case r := <-p.rejected.queue:
			if r.Outcome == tracker.Malformed {
				p.rejected.notice(r.Reason)
			}
			_ = p.conn.Publish(p.prefix.Subject("rejected", r.Outcome.String()), refusalJSON(&r)) // best effort
		case <-ctx.Done():
			return
		}
	}
}

func refusalJSON(r *tracker.Refusal) []byte {
	message := struct {
		Outcome     string          `json:"outcome"`
		Reason      string          `json:"reason"`
		Sensor      string          `json:"sensor,omitempty"`
		Measurement json.RawMessage `json:"measurement,omitempty"`
	}{Outcome: r.Outcome.String(), Reason: r.Reason, Sensor: r.Measurement.Sensor}
	if r.Measurement.Frame != 0 && r.Measurement.SensorFrame <= tracker.Flat {
		message.Measurement = wire.AppendMeasurementJSON(nil, &r.Measurement)
	}
	b, _ := json.Marshal(message) // the measurement is valid JSON, and text cannot fail
	return b
}
