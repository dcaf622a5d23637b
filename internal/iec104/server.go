// Package iec104 is an IEC 60870-5-104 controlled station that serves time-tagged single points and floats.
package iec104

import (
	"context"
	"errors"
	"math"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

const maxClients = 16

// Point is one information object.
type Point struct {
	Address  int
	Deadband float64 // the change that is sent spontaneously
	Cyclic   bool    // sent every cycle, and spontaneously only when its quality changes
	Single   bool    // it is a single point from the start; otherwise its values say so
	// Dated is for a value that means little without its time. The standard's answer to an interrogation has none,
	// so the value is then sent with its time as well.
	Dated bool
}

// Value is a point's state.
type Value struct {
	Value       float32
	Single      bool // a single point, which is on unless Value is 0
	Quality     Quality
	Time        time.Time
	TimeInvalid bool
}

// Options describe the station. K, W and the timers have the standard's meanings.
type Options struct {
	Listen        string
	Allows        func(netip.Addr) bool
	CommonAddress uint16
	Points        []Point
	K, W          int
	T1, T2, T3    time.Duration
	Cycle         time.Duration
	CyclicTime    bool // cyclic values carry their time
	// Report tells that a client came, or left or was refused, with the reason unless it left by itself.
	Report func(client string, connected bool, reason error)
}

// Server is a running station.
type Server struct {
	options Options
	tcp     *tcpserve.Server

	mu       sync.Mutex
	current  []object
	reported []Value // as last sent spontaneously
	links    map[*link]bool
}

// Start listens. Every point is invalid until its first Set.
func Start(options Options) (*Server, error) {
	listener, err := net.Listen("tcp", options.Listen)
	if err != nil {
		return nil, err
	}
	s := newServer(options)
	s.listen(listener)
	return s, nil
}

func (s *Server) listen(listener net.Listener) {
	s.tcp = tcpserve.Serve(listener, tcpserve.Options{
		Allow: s.allow, MaxConnections: maxClients, Refused: s.reportFailure, Failed: s.reportFailure,
	}, s.serve)
}

func newServer(options Options) *Server {
	s := &Server{options: options, links: map[*link]bool{}}
	for _, p := range options.Points {
		unknown := Value{Single: p.Single, Quality: Invalid, Time: time.Now(), TimeInvalid: true}
		s.current = append(s.current, object{p.Address, unknown})
		s.reported = append(s.reported, unknown)
	}
	return s
}

// Address returns where the station listens.
func (s *Server) Address() string { return s.tcp.Address() }

// Close ends all connections.
func (s *Server) Close() { s.tcp.Close() }

// Change is a new state of one point.
type Change struct {
	Point int // its place in Options.Points
	Value
	// Fresh marks a new result, which is sent even where it equals the last one.
	Fresh bool
}

// Set changes points, and sends those that are due. Any goroutine may call it, and it never waits.
func (s *Server) Set(changes ...Change) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var due []object
	for _, c := range changes {
		s.current[c.Point].Value = c.Value
		if c.Fresh || s.options.Points[c.Point].moved(s.reported[c.Point], c.Value) {
			s.reported[c.Point] = c.Value
			due = append(due, s.current[c.Point])
		}
	}
	asdus := pack(due, true, causeSpontaneous, 0, s.options.CommonAddress)
	for l := range s.links {
		l.offer(asdus)
	}
}

func (p Point) moved(from, to Value) bool {
	switch {
	case from.Quality != to.Quality:
		return true
	case to.Single:
		return from.Value != to.Value // anything more would read as an edge
	case to.Quality == 0 && from.TimeInvalid != to.TimeInvalid:
		return true
	}
	return !p.Cyclic && math.Abs(float64(to.Value)-float64(from.Value)) > p.Deadband
}

// objects returns the present state of the points that pass the filter.
func (s *Server) objects(wanted func(Point, Value) bool) (objects []object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, point := range s.options.Points {
		if wanted(point, s.current[i].Value) {
			objects = append(objects, s.current[i])
		}
	}
	return objects
}

// Client is the state of one controlling station.
type Client struct {
	Address string `json:"address"`
	Started bool   `json:"started"`
}

// Clients lists who is connected.
func (s *Server) Clients() []Client {
	s.mu.Lock()
	defer s.mu.Unlock()
	clients := []Client{}
	for l := range s.links {
		clients = append(clients, Client{l.conn.RemoteAddr().String(), l.started.Load()})
	}
	return clients
}

func (s *Server) allow(client, _ netip.Addr) error {
	if !s.options.Allows(client) {
		return message.New("pdc_not_allowed").Err()
	}
	return nil
}

func (s *Server) reportFailure(client string, reason error) {
	if errors.Is(reason, tcpserve.ErrFull) {
		reason = message.New("iec104_too_many_clients", maxClients).Err()
	}
	s.options.Report(client, false, reason)
}

func (s *Server) serve(ctx context.Context, conn net.Conn) error {
	client := conn.RemoteAddr().String()
	s.options.Report(client, true, nil)
	err := s.newLink(conn).run(ctx)
	if err == nil {
		s.options.Report(client, false, nil)
	}
	return err
}

func (s *Server) newLink(conn net.Conn) *link {
	l := &link{server: s, conn: conn, wake: make(chan struct{}, 1)}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.links[l] = true
	return l
}

func (s *Server) forget(l *link) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.links, l)
}

// answer returns the replies to a command.
func (s *Server) answer(request []byte) [][]byte {
	kind := request[0]
	cause := request[2] & causeMask
	originator := request[3]
	common := order.Uint16(request[4:])
	address := int(request[6]) | int(request[7])<<8 | int(request[8])<<16
	mirror := func(cause byte) []byte {
		reply := append([]byte(nil), request...)
		reply[2] = request[2]&testBit | cause
		if common == globalAddress {
			order.PutUint16(reply[4:], s.options.CommonAddress)
		}
		return reply
	}
	refuse := func(cause byte) [][]byte { return [][]byte{mirror(cause | negative)} }
	switch {
	case common != s.options.CommonAddress && common != globalAddress:
		return refuse(causeUnknownCommon)
	case kind == typeRead && cause == causeRequest:
		if found := s.objects(func(p Point, _ Value) bool { return p.Address == address }); found != nil {
			return pack(found, true, causeRequest, originator, s.options.CommonAddress)
		}
		return refuse(causeUnknownObject)
	case kind != typeInterrogation && kind != typeRead && kind != typeClock && kind != typeTest:
		return refuse(causeUnknownType)
	case kind == typeInterrogation && cause == causeDeactivation:
		return refuse(causeDeactivated) // an interrogation is answered whole, so none is ever running
	case kind == typeRead || cause != causeActivation:
		return refuse(causeUnknownCause)
	case address != 0:
		return refuse(causeUnknownObject)
	case kind == typeTest:
		return [][]byte{mirror(causeConfirmation)}
	case kind == typeClock || len(request) != asduHeader+addressSize+1 || request[9] != stationInterrogation:
		return refuse(causeConfirmation) // the clock is not a client's to set, and there are no groups
	}
	all := s.objects(func(Point, Value) bool { return true })
	dated := s.objects(func(p Point, v Value) bool { return p.Dated && v.Quality == 0 })
	return slices.Concat([][]byte{mirror(causeConfirmation)},
		pack(all, false, causeInterrogated, originator, s.options.CommonAddress),
		pack(dated, true, causeRequest, originator, s.options.CommonAddress),
		[][]byte{mirror(causeTermination)})
}
