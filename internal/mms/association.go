package mms

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/svrec/svrec/internal/mms/files"
	"github.com/svrec/svrec/internal/mms/osi"
	"github.com/svrec/svrec/internal/mms/pdu"
	"github.com/svrec/svrec/internal/mms/report"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

// association is one client. Only the goroutine of run sends, so a reply always comes before the reports that it causes.
type association struct {
	server  *Server
	conn    net.Conn
	link    *osi.Conn
	address string
	user    User
	maxPDU  int
	reports *report.Client
	owed    int // audited actions that the rate limit has yet to count

	downloads  map[int32]*download
	lastHandle int32
	block      []byte
}

type received struct {
	pdu []byte
	err error
}

func (a *association) close() {
	a.server.blocks.Release(a.reports)
	for _, d := range a.downloads {
		d.content.Close()
	}
}

func (a *association) run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	requests := make(chan received)
	a.server.receivers.Go(func() { a.receive(ctx, requests) })
	timeout := a.server.options.IdleTimeout
	idle := time.NewTimer(timeout)
	defer idle.Stop()
	for {
		var err error
		select {
		case r := <-requests:
			err = a.answer(ctx, r)
			idle.Reset(timeout)
		case <-a.reports.Ready():
			err = a.sendReport()
		case <-idle.C:
			// A subscriber may wait for months in silence. TCP keep-alive tells when it is gone.
			if !a.server.blocks.Subscribed(a.reports) {
				return fmt.Errorf("idle for %v", timeout)
			}
			idle.Reset(timeout)
		case <-ctx.Done():
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (a *association) receive(ctx context.Context, requests chan<- received) {
	for {
		var message []byte
		err := tcpserve.Guard(func() (err error) {
			message, err = a.link.Receive()
			return err
		})
		select {
		case requests <- received{bytes.Clone(message), err}:
		case <-ctx.Done():
			return
		}
		if err != nil {
			return
		}
	}
}

func (a *association) send(message []byte) error {
	if err := a.conn.SetWriteDeadline(time.Now().Add(sendTimeout)); err != nil {
		return err
	}
	return a.link.Send(message)
}

func (a *association) answer(ctx context.Context, r received) error {
	if errors.Is(r.err, osi.ErrRelease) {
		return cmp.Or(a.conn.SetWriteDeadline(time.Now().Add(sendTimeout)), a.link.Release())
	}
	if r.err != nil {
		return r.err
	}
	request, err := pdu.Parse(r.pdu)
	if reject, ok := errors.AsType[*pdu.Reject](err); ok {
		a.server.warn("MMS: request rejected", "client", a.address, "error", err)
		return a.send(reject.Encode())
	}
	if err != nil {
		return err
	}
	if request.Last {
		a.server.blocks.Release(a.reports)
	}
	if request.Reply != nil {
		return a.send(request.Reply)
	}
	if request.Service == nil {
		return nil
	}
	for ; a.owed > 0; a.owed-- {
		if err := a.server.audited.Wait(ctx); err != nil {
			return err
		}
	}
	body, err := a.perform(ctx, request.Service)
	if err == nil && len(body) > a.maxPDU-pdu.ResponseOverhead {
		err = pdu.ErrTooLong
	}
	if refusal, ok := errors.AsType[pdu.ServiceError](err); ok {
		return a.send(refusal.Encode(request.Invoke))
	}
	if err != nil {
		return err
	}
	return a.send(pdu.Response(request.Invoke, body))
}

// perform returns the body of the response. An error other than a pdu.ServiceError ends the association.
func (a *association) perform(ctx context.Context, service any) ([]byte, error) {
	device := a.server.options.Image.Device
	switch r := service.(type) {
	case pdu.Status:
		return r.Response(), nil
	case pdu.Identify:
		return r.Response(device.Vendor, device.Model, device.Revision), nil
	case pdu.GetNameList:
		return a.nameList(r)
	case pdu.GetType:
		return a.variableType(r)
	case pdu.GetMembers:
		return a.dataSetMembers(r)
	case pdu.Read:
		return a.read(r)
	case pdu.Write:
		return a.write(r)
	case pdu.FileDirectory:
		return a.listFiles(r)
	case pdu.FileOpen:
		return a.openFile(r)
	case pdu.FileRead:
		return a.readFile(ctx, r)
	case pdu.FileClose:
		return a.closeFile(r)
	case pdu.FileChange:
		a.audit(Action{Kind: ActionChange, Object: r.Name[:min(len(r.Name), files.MaxPath)], Refusal: "records are read-only"})
		return nil, pdu.ErrFileDenied
	}
	return nil, pdu.ErrDenied
}

func (a *association) sendReport() error {
	segments := a.server.blocks.Next(a.reports, a.maxPDU-pdu.ReportOverhead)
	for _, values := range segments {
		if err := a.send(pdu.Report(values)); err != nil {
			return err
		}
	}
	if segments != nil {
		a.server.Stats.Reports.Add(1)
	}
	return nil
}
