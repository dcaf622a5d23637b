package client

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/svrec/svrec/recorder"
)

// DataSets lists the GOOSE data sets by which discretes are read.
func (c *Client) DataSets(ctx context.Context) ([]recorder.DataSetState, error) {
	bus, err := call[recorder.Snapshot](ctx, c, http.MethodGet, "streams", nil)
	return bus.DataSets, err
}

// AcceptDataSet accepts a publisher's new data set, which must have the confRev if one is given.
func (c *Client) AcceptDataSet(ctx context.Context, gocb string, confRev *uint32) (recorder.DataSet, error) {
	query := url.Values{"gocb": {gocb}}
	if confRev != nil {
		query.Set("confrev", strconv.FormatUint(uint64(*confRev), 10))
	}
	return call[recorder.DataSet](ctx, c, http.MethodPost, "datasets/accept", query)
}
