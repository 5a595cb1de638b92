package console_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/trackline/trackline/pipeline/console"
	"github.com/trackline/trackline/pipeline/node"
)

// The map can be served under a path of another program's.
func Example() {
	n, err := node.Start(context.Background(), node.Options{Partitions: 1})
	if err != nil {
		log.Fatal(err)
	}
	handler, err := console.New(n.Client(), console.Options{}) // or a client from pipeline.Connect
	if err != nil {
		log.Fatal(err)
	}
	defer n.Close()
	mux := http.NewServeMux()
	mux.Handle("/fleet/", http.StripPrefix("/fleet", handler))

	w := httptest.NewRecorder()
	mux.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/fleet/api/tracks?box=4,59,6,61", nil))
	fmt.Print(w.Body)
	// Output: {"tracks":[],"total":0,"next":"","partial":false,"missing":[]}
}
