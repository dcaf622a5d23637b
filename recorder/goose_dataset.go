package recorder

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// A discrete names its member by number. In another data set that number may be another signal,
// so the first data set that is heard stays the only one in use until an operator accepts a new one.

// Events of a GOOSE publisher's data set.
const (
	DataSetChanged  Kind = "dataset_changed"
	DataSetAccepted Kind = "dataset_accepted"
)

// DataSet tells one GOOSE data set from another.
type DataSet struct {
	ConfRev uint32 `json:"confrev"`
	Members int    `json:"members"`
	Shape   string `json:"shape"` // goose.Value.Shape, in hexadecimal
}

// DataSetState is the data set by which the discretes of one publisher are read.
type DataSetState struct {
	// Subscription is how the discretes name the publisher, and is the key by which another Recorder finds this.
	Subscription string  `json:"subscription"`
	GoCB         string  `json:"gocb"`
	Accepted     DataSet `json:"accepted"`
	// Offered is another that the publisher sends now. Its discretes are invalid until AcceptDataSet.
	Offered *DataSet `json:"offered,omitempty"`
}

// dataSet is a DataSet in the form that each message is compared in.
type dataSet struct {
	confRev uint32
	members int
	shape   uint64
}

func dataSetOf(m *goose.Message) dataSet { return dataSet{m.ConfRev, m.Data.Len(), m.Data.Shape()} }

func (d dataSet) describe() DataSet {
	return DataSet{ConfRev: d.confRev, Members: d.members, Shape: fmt.Sprintf("%016x", d.shape)}
}

// agreement is the accepted data set of the subscriptions that name one publisher alike.
type agreement struct {
	subscription, gocb string
	known              bool
	accepted           dataSet
	offeredBy          *goosePublisher // nil unless the present sender has another data set
}

// subscriptionKey leaves confRev out, so that a new one in the configuration still finds what was accepted.
func subscriptionKey(m *Match) string {
	var words []string
	if m.ID != "" {
		words = append(words, m.ID)
	}
	if m.APPID != nil {
		words = append(words, fmt.Sprintf("appid=0x%04X", *m.APPID))
	}
	if m.Dst != nil {
		words = append(words, "dst="+m.Dst.String())
	}
	if m.Src != nil {
		words = append(words, "src="+m.Src.String())
	}
	if m.VLAN != nil {
		words = append(words, fmt.Sprintf("vlan=%d", *m.VLAN))
	}
	if len(words) == 0 && m.ConfRev != nil {
		words = append(words, fmt.Sprintf("confrev=%d", *m.ConfRev))
	}
	return strings.Join(words, " ")
}

func (rx *gooseReceiver) agreementFor(m *Match) *agreement {
	key := subscriptionKey(m)
	if rx.agreementByKey == nil {
		rx.agreementByKey = map[string]*agreement{}
	}
	if rx.agreementByKey[key] == nil {
		rx.agreementByKey[key] = &agreement{subscription: key}
		rx.agreements = append(rx.agreements, rx.agreementByKey[key])
	}
	return rx.agreementByKey[key]
}

// judgeDataSet compares a publisher's data set with what its subscriptions have accepted, and reports whether it
// has just replaced one of those. A test set is held to the real publisher's data set, and replaces none.
func (p *goosePublisher) judgeDataSet(rx *gooseReceiver, at timeline.Time) (replaced bool) {
	for _, sub := range p.subscriptions {
		a := sub.agreement
		if sub.sender != p || p.simulated || !sub.fitsRevision(&p.identity) {
			continue
		}
		configured := a.known && sub.ConfRev != nil && a.accepted.confRev != p.confRev
		if configured || !a.known {
			a.accept(p)
		}
		replaced = replaced || configured
	}
	if replaced {
		p.reportAccepted(rx, at, "configuration")
	}
	var broken *agreement
	for _, sub := range p.subscriptions {
		if sub.sender != p {
			continue
		}
		a := sub.agreement
		a.offeredBy = nil
		if !a.admits(p) && sub.fitsRevision(&p.identity) {
			a.offeredBy = p
			broken = a
		}
	}
	if broken != nil && (!p.problems.has(DataSetChanged) || p.announced != p.dataSet) {
		p.announced = p.dataSet
		p.report(rx, at, changeEvent(broken.accepted, p.dataSet))
	}
	ended := p.problems.set(DataSetChanged, broken != nil) && broken == nil
	if ended && !replaced && p.dataSet != p.announced && !p.failsRevision() {
		p.reportAccepted(rx, at, "restored")
	}
	return replaced
}

// failsRevision reports that the configuration asks for another confRev.
func (p *goosePublisher) failsRevision() bool {
	return slices.ContainsFunc(p.subscriptions, func(sub *gooseSubscription) bool {
		return sub.sender == p && !sub.fitsRevision(&p.identity)
	})
}

func (a *agreement) admits(p *goosePublisher) bool { return !a.known || a.accepted == p.dataSet }

func (a *agreement) accept(p *goosePublisher) {
	a.known = true
	a.gocb = p.id
	a.accepted = p.dataSet
}

func changeEvent(was, is dataSet) Event {
	if was.confRev != is.confRev {
		return Event{Kind: DataSetChanged, Reason: "confrev", Message: message.New("goose_confrev_changed", was.confRev, is.confRev, was.members, is.members)}
	}
	return Event{Kind: DataSetChanged, Reason: "shape", Message: message.New("goose_shape_changed", is.confRev, was.members, is.members)}
}

func (p *goosePublisher) reportAccepted(rx *gooseReceiver, at timeline.Time, reason string) {
	p.report(rx, at, Event{Kind: DataSetAccepted, Reason: reason, Message: message.New("goose_dataset_in_use", p.confRev, p.dataSet.members)})
}

// AcceptDataSet reads a publisher's discretes from the data set that the Snapshot shows as offered. That starts no record.
// It fails if the publisher has gone on to yet another, which the operator has not seen.
func (r *Recorder) AcceptDataSet(gocb string, offered DataSet) error {
	rx := &r.goose
	at := max(rx.timeline.Now, rx.processedUntil)
	var senders []*goosePublisher
	for _, a := range rx.agreements {
		p := a.offeredBy
		if p == nil || p.id != gocb || p.dataSet.describe() != offered {
			continue
		}
		a.accept(p)
		if !slices.Contains(senders, p) {
			senders = append(senders, p)
		}
	}
	if len(senders) == 0 {
		return fmt.Errorf("%.140q offers no new data set of confRev %d and that shape", gocb, offered.ConfRev)
	}
	for _, p := range senders {
		p.reportAccepted(rx, at, "operator")
		p.judgeDataSet(rx, at)
		_ = rx.message.Decode(p.unread) // which was decoded when it came
		p.readDiscretes(rx, at, at, false)
	}
	return nil
}

// RestoreDataSets takes the DataSets of an earlier Snapshot, so that a change while no Recorder ran is seen too.
// Call it before the first frame.
func (r *Recorder) RestoreDataSets(states []DataSetState) {
	for _, state := range states {
		a := r.goose.agreementByKey[state.Subscription]
		shape, err := strconv.ParseUint(state.Accepted.Shape, 16, 64)
		if a != nil && err == nil {
			a.known = true
			a.gocb = state.GoCB
			a.accepted = dataSet{state.Accepted.ConfRev, state.Accepted.Members, shape}
		}
	}
}

func (rx *gooseReceiver) describeDataSets() []DataSetState {
	states := []DataSetState{}
	for _, a := range rx.agreements {
		state := DataSetState{Subscription: a.subscription, GoCB: a.gocb, Accepted: a.accepted.describe()}
		if p := a.offeredBy; p != nil {
			state.GoCB = p.id
			state.Offered = new(p.dataSet.describe())
		}
		if a.known {
			states = append(states, state)
		}
	}
	return states
}
