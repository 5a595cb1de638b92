package node

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/trackline/trackline/pipeline/internal/broker"
)

// serveHTTP listens before anything else starts, so that a node that is
// waiting for its cluster can say so.
func (n *Node) serveHTTP() error {
	o := &n.options
	config, _, err := o.serverTLS()
	if err != nil || o.HTTP == "" {
		return err
	}
	listener, err := net.Listen("tcp", o.HTTP)
	if broker.IsPortBusy(err) {
		err = fmt.Errorf("%w: %w", ErrPortBusy, err)
	}
	if err != nil {
		return fmt.Errorf("--http: %w", err)
	}
	scheme := "http://"
	if config != nil {
		scheme, listener = "https://", tls.NewListener(listener, config)
	}
	if addr, ok := listener.Addr().(*net.TCPAddr); ok {
		n.httpURL = scheme + broker.Reachable(addr)
	}
	server := &http.Server{
		Handler: n.handler(), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: log.New(io.Discard, "", 0), // they are the faults of clients
	}
	var served sync.WaitGroup
	served.Go(func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			n.log.Error().Err(err).Msg("HTTP has stopped")
		}
	})
	n.onClose(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
		defer cancel()
		if server.Shutdown(ctx) != nil {
			_ = server.Close() // its listener is closed already
		}
		served.Wait()
	})
	return nil
}

// handler leaves the two probes open, and tells their reasons only to those who may know.
func (n *Node) handler() http.Handler {
	guarded := http.NewServeMux()
	guarded.Handle("GET /metrics", promhttp.HandlerFor(n.metrics.registry, promhttp.HandlerOpts{}))
	guarded.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if console := n.console.Load(); console != nil {
			(*console).ServeHTTP(w, r)
		} else if n.options.Console != nil {
			http.Error(w, "the node is starting", http.StatusServiceUnavailable)
		} else {
			http.NotFound(w, r)
		}
	})
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "ok", http.StatusOK) })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		switch err := n.Ready(); {
		case err == nil:
			http.Error(w, "ok", http.StatusOK)
		case n.options.admitsHTTP(r):
			http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		default:
			http.Error(w, "not ready", http.StatusServiceUnavailable)
		}
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		switch {
		case n.options.admitsHTTP(r):
			guarded.ServeHTTP(w, r)
		case n.options.httpNeedsCredentials():
			w.Header().Set("WWW-Authenticate", `Basic realm="trackline", charset="UTF-8"`)
			http.Error(w, "give the token as a bearer's, or as the password of any user", http.StatusUnauthorized)
		default:
			http.Error(w, "with no credentials set, this node answers only to localhost or an IP address", http.StatusForbidden)
		}
	})
	return mux
}
