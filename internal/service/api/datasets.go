package api

import (
	"net/http"
	"strconv"

	"github.com/svrec/svrec/recorder"
)

// maxGoCB is the length of a VisibleString129.
const maxGoCB = 129

// Acceptance names a GOOSE publisher's new data set. What it leaves out may be anything.
type Acceptance struct {
	GoCB    string
	ConfRev *uint32
	Shape   string
}

// Fits tells whether a data set is the one that the operator means.
func (a Acceptance) Fits(d recorder.DataSet) bool {
	return (a.ConfRev == nil || *a.ConfRev == d.ConfRev) && (a.Shape == "" || a.Shape == d.Shape)
}

func (a *API) acceptDataSet(r *http.Request) (any, error) {
	query := r.URL.Query()
	order := Acceptance{GoCB: query.Get("gocb"), Shape: query.Get("shape")}
	if !query.Has("gocb") || len(order.GoCB) > maxGoCB {
		return nil, Errorf(http.StatusBadRequest, "gocb must name the publisher by its gocbRef")
	}
	if query.Has("confrev") {
		confRev, err := strconv.ParseUint(query.Get("confrev"), 10, 32)
		if err != nil {
			return nil, Errorf(http.StatusBadRequest, "confrev must be a whole number, not %.40q", query.Get("confrev"))
		}
		order.ConfRev = new(uint32(confRev))
	}
	return a.Service.AcceptDataSet(Actor(r), order)
}
