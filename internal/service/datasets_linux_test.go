package service

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

var (
	firstDataSet  = recorder.DataSet{ConfRev: 1, Members: 3, Shape: "00000000000000a1"}
	secondDataSet = recorder.DataSet{ConfRev: 2, Members: 4, Shape: "00000000000000b2"}
)

const tripBlock = "IED1LD0/LLN0$GO$trip"

func inUse(accepted recorder.DataSet, offered *recorder.DataSet) []recorder.DataSetState {
	return []recorder.DataSetState{{Subscription: tripBlock, GoCB: tripBlock, Accepted: accepted, Offered: offered}}
}

func (e *scriptedEngine) AcceptDataSet(_ string, offered recorder.DataSet) error {
	e.with(func() { e.bus = recorder.Snapshot{DataSets: inUse(offered, nil)} })
	return nil
}

func TestADataSetAndItsAcceptanceOutlastARestart(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	r.addUsers(auth.Engineer)
	changed := recorder.Snapshot{DataSets: inUse(firstDataSet, &secondDataSet),
		Goose: []recorder.GooseState{{GoCB: tripBlock, Problems: []recorder.Kind{recorder.DataSetChanged}}}}
	r.engine.with(func() { r.engine.bus = changed })
	r.restart()
	if !slices.Equal(r.engine.DataSets, inUse(firstDataSet, nil)) {
		t.Errorf("the engine starts with %+v", r.engine.DataSets)
	}
	r.engine.with(func() { r.engine.bus = changed })
	r.awaitAlarms("publishers")

	const accept = "POST /api/v1/datasets/accept?gocb=IED1LD0%2FLLN0%24GO%24trip"
	r.expect(400, "gocbRef", "engineer", "POST /api/v1/datasets/accept", "")
	r.expect(400, "whole number", "engineer", accept+"&confrev=x", "")
	r.expect(409, "no such new data set", "engineer", accept+"&confrev=3", "")
	r.expect(200, `"members":4`, "engineer", accept+"&confrev=2", "")
	r.awaitAlarms("")
	r.restart()
	if !slices.Equal(r.engine.DataSets, inUse(secondDataSet, nil)) {
		t.Errorf("after the acceptance the engine starts with %+v", r.engine.DataSets)
	}
	if audit := r.audited("dataset_accepted"); len(audit) != 2 || audit[0].Object != tripBlock || !strings.HasPrefix(audit[0].Detail, "confRev 2") {
		t.Errorf("audited %+v", audit)
	}
}

func TestStoredDataSetsOfVersion1Open(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	r := prepareRig(t, folder, withCapture)
	noError(t, r.up())
	r.down()
	stored, err := os.ReadFile(testkit.Project("testdata", "releases", "goose-datasets", databaseFile))
	noError(t, err)
	noError(t, os.WriteFile(filepath.Join(folder, "data", databaseFile), stored, 0o600))
	noError(t, r.up())
	if !slices.Equal(r.engine.DataSets, inUse(firstDataSet, nil)) {
		t.Errorf("the engine starts with %+v", r.engine.DataSets)
	}
}

func TestAChatteringDiscreteIsAnAlarm(t *testing.T) {
	problems := busProblems(nil, recorder.Snapshot{Discretes: []recorder.DiscreteReading{{Name: "Door", Valid: true, Blocked: true}}}).summarise()
	if len(problems) != 1 || !strings.Contains(problems["publishers"].String(), `"Door" chatters`) {
		t.Errorf("%v", problems)
	}
}
