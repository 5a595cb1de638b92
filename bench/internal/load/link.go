package load

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// A Sender carries fixes to the system under load. It keeps no reference to them.
type Sender func(context.Context, ...tracker.Measurement) error

// A Receiver waits for results, which its next call may overwrite.
type Receiver func(context.Context) ([]tracker.Update, error)

// SendJSON sends one JSON message for each fix, unacknowledged.
func SendJSON(conn *nats.Conn, subject func(id string) string) Sender {
	var text []byte
	return func(_ context.Context, fixes ...tracker.Measurement) error {
		for i := range fixes {
			text = wire.AppendMeasurementJSON(text[:0], &fixes[i])
			if err := conn.Publish(subject(fixes[i].ID), text); err != nil {
				return err
			}
		}
		return nil
	}
}

// ReceiveJSON reads one JSON update from each message, with the product's quick
// decoder, so that the reader is not what holds a baseline back.
func ReceiveJSON(sub *nats.Subscription) Receiver {
	var updates []tracker.Update
	return func(ctx context.Context) ([]tracker.Update, error) {
		updates = updates[:0]
		waiting, _, _ := sub.Pending() // A closed subscription fails below.
		for range max(1, waiting) {
			msg, err := sub.NextMsgWithContext(ctx)
			if err != nil {
				return nil, err
			}
			updates = append(updates, tracker.Update{})
			if err := wire.DecodeUpdateJSON(msg.Data, &updates[len(updates)-1]); err != nil {
				return nil, fmt.Errorf("a result on %s: %w", msg.Subject, err)
			}
		}
		return updates, nil
	}
}

// ReceiveDurable reads the output logs. Results that a log dropped before they
// were read are never received, and so count as lost.
func ReceiveDurable(consumer *pipeline.Consumer) Receiver {
	return func(ctx context.Context) ([]tracker.Update, error) {
		batch, err := consumer.Next(ctx)
		if _, dropped := errors.AsType[*pipeline.DroppedError](err); dropped {
			return nil, nil
		}
		return batch.Updates, err
	}
}
