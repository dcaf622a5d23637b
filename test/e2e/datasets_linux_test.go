package e2e

import (
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

func TestANewDataSetIsAcceptedByCommand(t *testing.T) {
	b := newLiveBus(t)
	b.run(liveLine + liveCapture("ina") + loneSource + "discretes: [{name: Trip, goose: {gocb: G, index: 0}, trigger: rise}]")
	b.simulate(`goose: [{gocb: G, signals: [trip, {name: closed, value: true}], members: [trip]}]
steps:
  - duration: 1500ms
  - {duration: 5m, goose: {G: {confrev: 2, members: [closed, trip]}}}`, "-i", "outa", "--no-simulate-bit")
	b.awaitFlag(`svrec_events_total{kind="dataset_changed"}`, 1)
	if listed := svrec(t, "datasets", "-c", b.config); !strings.Contains(listed, "awaits acceptance of confRev 2, members 2") {
		t.Errorf("after the change it lists:\n%s", listed)
	}

	if other := daemon.Attempt(t, nil, "datasets", "-c", b.config, "--accept", "G", "--confrev", "3"); !strings.Contains(other.Stderr, "no such new data set") {
		t.Errorf("for a confRev that is not offered: %+v", other)
	}
	listed := svrec(t, "datasets", "-c", b.config, "--accept", "G", "--confrev", "2")
	testkit.Expect(t, strings.Join(strings.Fields(listed), " "), "GOCB CONFREV MEMBERS STATE G 2 2 in use")

	b.awaitRise(`svrec_interface_frames_total{interface="ina"}`, daemonRate)
	b.service.Stop()
	if records := b.kept("records/*.cfg"); len(records) > 0 {
		t.Errorf("the change or its acceptance started %v", records)
	}
}
