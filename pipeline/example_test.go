package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	system, err := node.Start(ctx, node.Options{Listen: "127.0.0.1:0", Partitions: 2}) // or `trackline serve`
	check(err)
	defer system.Close()

	client, err := pipeline.Connect(ctx, pipeline.Connection{URL: system.URL()})
	check(err)
	defer client.Close()
	consumer, err := client.Consumer(ctx, pipeline.ConsumerOptions{})
	check(err)
	defer consumer.Close()
	producer, err := client.Producer(ctx, pipeline.ProducerOptions{})
	check(err)
	defer producer.Close()

	fix := tracker.Measurement{Time: time.Now().UnixNano(), ID: "ferry", Frame: tracker.Geodetic, Position: [3]float64{50.8, -1.1}}
	check(producer.Send(ctx, fix))
	check(producer.Flush(ctx))

	batch, err := consumer.Next(ctx)
	check(err)
	u := batch.Updates[0]
	fmt.Printf("%s at %.4f, %.4f\n", u.Track, u.Position[0], u.Position[1])
	// Output: ferry at 50.8000, -1.1000
}
