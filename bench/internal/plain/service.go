package plain

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/tracker"
)

// Results is the subject of every track's updates.
const Results = "plain.tracks.>"

// Service is a [Tracker] for each core behind a NATS server on loopback. It
// stores nothing. Like the product's workers, it reaches the server in-process.
type Service struct {
	server   *server.Server
	conn     *nats.Conn
	subjects []string
}

// fix and update are the messages, with the keys of the product's own JSON.
type fix struct {
	Time time.Time `json:"time"`
	ID   string    `json:"id"`
	Lat  float64   `json:"lat"`
	Lon  float64   `json:"lon"`
}

type update struct {
	Time        time.Time `json:"time"`
	Track       string    `json:"track"`
	Status      string    `json:"status"`
	Gate        string    `json:"gate"`
	Lat         float64   `json:"lat"`
	Lon         float64   `json:"lon"`
	VX          float64   `json:"vx"`
	VY          float64   `json:"vy"`
	Speed       float64   `json:"speed"`
	Course      float64   `json:"course"`
	Sigma       float64   `json:"sigma"`
	NIS         float64   `json:"nis"`
	Information float64   `json:"information"`
}

// Start returns a running service with the given trackers, one goroutine each.
func Start(trackers ...*Tracker) (*Service, error) {
	broker, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoLog: true, NoSigs: true})
	if err != nil {
		return nil, fmt.Errorf("the plain tracker's server: %w", err)
	}
	broker.Start()
	s := &Service{server: broker}
	if err := s.subscribe(trackers); err != nil {
		s.Close()
		return nil, fmt.Errorf("the plain tracker: %w", err)
	}
	return s, nil
}

func (s *Service) subscribe(trackers []*Tracker) (err error) {
	if !s.server.ReadyForConnections(30 * time.Second) {
		return errors.New("its server did not start")
	}
	if s.conn, err = nats.Connect("", nats.InProcessServer(s.server)); err != nil {
		return err
	}
	for i, t := range trackers {
		s.subjects = append(s.subjects, "plain.in."+strconv.Itoa(i))
		if _, err := s.conn.Subscribe(s.subjects[i], func(msg *nats.Msg) { s.handle(t, msg.Data) }); err != nil {
			return err
		}
	}
	return s.conn.Flush()
}

// handle drops what it cannot use or send. The load counts the missing result.
func (s *Service) handle(t *Tracker, data []byte) {
	var in fix
	if json.Unmarshal(data, &in) != nil {
		return
	}
	var u tracker.Update
	if !t.Process(&tracker.Measurement{Time: in.Time.UnixNano(), ID: in.ID, Position: [3]float64{in.Lat, in.Lon}}, &u) {
		return
	}
	out, err := json.Marshal(&update{
		Time: in.Time, Track: u.Track, Status: u.Status.String(), Gate: u.Gate.String(),
		Lat: u.Position[0], Lon: u.Position[1], VX: u.Velocity[0], VY: u.Velocity[1],
		Speed: u.Speed(), Course: u.Course(), Sigma: u.Sigma(), NIS: u.NIS, Information: u.Information,
	})
	if err == nil {
		_ = s.conn.Publish("plain.tracks."+u.Track, out)
	}
}

// URL returns the address for clients.
func (s *Service) URL() string { return s.server.ClientURL() }

// Subject returns where to send the fixes of a target.
func (s *Service) Subject(id string) string {
	return s.subjects[tracker.PartitionOf(id, len(s.subjects))]
}

// Close stops the trackers and the server.
func (s *Service) Close() {
	if s.conn != nil {
		s.conn.Close()
	}
	s.server.Shutdown()
	s.server.WaitForShutdown()
}
