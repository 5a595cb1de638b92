package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"
)

const (
	// concurrentRequests bounds the work that all browsers together can give the system.
	concurrentRequests = 8
	requestTimeout     = 8 * time.Second
	writeTimeout       = 30 * time.Second
)

// A reply is a finished body, so that a slow reader holds only its bytes.
type reply struct {
	mediaType string
	body      []byte
}

func jsonReply[T any](v T) (reply, error) {
	body, err := json.Marshal(v)
	return reply{"application/json", append(body, '\n')}, err
}

// A badRequest is the asker's fault.
type badRequest struct{ error }

func badRequestf(format string, args ...any) error { return badRequest{fmt.Errorf(format, args...)} }

type answerer func(context.Context, url.Values) (reply, error)

func (c *console) endpoint(answer answerer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		code := http.StatusOK
		rep, err := c.inTurn(r, answer)
		if err != nil {
			if code = http.StatusServiceUnavailable; errors.As(err, new(badRequest)) {
				code = http.StatusBadRequest
			}
			rep, _ = jsonReply(map[string]string{"error": err.Error()}) // strings always encode
		}
		// Not every ResponseWriter has deadlines, and a reader that left needs no word.
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout))
		w.Header().Set("Content-Type", rep.mediaType)
		w.Header().Set("Cache-Control", "no-store")
		w.WriteHeader(code)
		_, _ = w.Write(rep.body)
	}
}

func (c *console) inTurn(r *http.Request, answer answerer) (reply, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return reply{}, badRequest{err}
	}
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	select {
	case c.turns <- struct{}{}:
		defer func() { <-c.turns }()
		return answer(ctx, values)
	case <-ctx.Done():
		return reply{}, errors.New("too many requests are waiting: try again")
	}
}
