// Importer stands for someone else's program: it runs a filter, then sends a
// fix to the node whose URL it is given and reads the track back.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

func main() {
	filter := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(0), Cov: kfcore.Diag(1)}))
	must(filter.Update(kfcore.Position(1, kfcore.Diag(1)), kfcore.Vec(2)))
	fmt.Printf("x = %.1f\n", filter.Estimate().Mean.AtVec(0))

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	client := must(pipeline.Connect(ctx, pipeline.Connection{URL: os.Args[1]}))
	producer := must(client.Producer(ctx, pipeline.ProducerOptions{}))
	consumer := must(client.Consumer(ctx, pipeline.ConsumerOptions{FromStart: true}))
	fix := tracker.Measurement{Time: time.Now().UnixNano(), ID: "ferry", Frame: tracker.Geodetic, Position: [3]float64{50.8, -1.1}}
	if err := producer.Send(ctx, fix); err != nil {
		log.Fatal(err)
	}
	fmt.Println(must(consumer.Next(ctx)).Updates[0].Track)
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
