package service

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/mms"
	"github.com/svrec/svrec/internal/mms/files"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/wire/textenc"
)

func (d *ied) serveMMS() (err error) {
	h := d.host
	section := d.host.Config.MMS
	if section == nil {
		return nil
	}
	o := mms.Options{
		Image: d.state.Image, Records: numberedRecords{h.Store}, Trigger: d.trigger, Audit: d.audit, Log: h.Log, Crashed: h.Crashed,
		MaxConnections: section.MaxConnections, MaxPDU: section.MaxPDU, MaxRate: int64(section.MaxRate), IdleTimeout: section.IdleTimeout,
	}
	for _, clients := range section.Allow {
		o.Allow = append(o.Allow, clients.Prefix)
	}
	if section.Login {
		o.Login = d.login
	}
	if section.TLS {
		o.TLS, err = d.tls(h.Config.Path(section.ClientCA))
		if err != nil {
			return err
		}
	}
	listener, err := net.Listen("tcp", section.Listen)
	if errors.Is(err, os.ErrPermission) {
		err = fmt.Errorf("%w; a port below 1024 needs CAP_NET_BIND_SERVICE", err)
	}
	if err != nil {
		return fmt.Errorf("mms.listen: %w", err)
	}
	server := mms.Serve(listener, o)
	d.closers = append(d.closers, server.Close)
	stats := &server.Stats
	h.Status(func() any {
		return map[string]any{"listen": listener.Addr().String(), "connections": stats.Connections.Load()}
	})
	return errors.Join(
		h.Collect(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "svrec_mms_connections", Help: "Open MMS connections."},
			func() float64 { return float64(stats.Connections.Load()) })),
		d.count("svrec_mms_refused_total", "MMS connections and associations refused.", &stats.Refused),
		d.count("svrec_mms_reports_total", "MMS reports sent.", &stats.Reports),
		d.count("svrec_mms_file_bytes_total", "Bytes of records sent over MMS.", &stats.FileBytes))
}

func (d *ied) tls(clientCA string) (*tls.Config, error) {
	settings, err := d.host.TLS()
	if err != nil || clientCA == "" {
		return settings, err
	}
	text, err := os.ReadFile(clientCA)
	if err != nil {
		return nil, fmt.Errorf("mms.client_ca: %w", err)
	}
	settings = settings.Clone()
	settings.ClientAuth = tls.RequireAndVerifyClientCert
	settings.ClientCAs = x509.NewCertPool()
	if !settings.ClientCAs.AppendCertsFromPEM([]byte(textenc.Decode(text))) {
		return nil, fmt.Errorf("mms.client_ca: %s holds no certificate in PEM; convert DER with openssl x509 -inform der", clientCA)
	}
	return settings, nil
}

// login takes NAME:PASSWORD, because ACSE has no field for a name.
func (d *ied) login(secret, address string) (mms.User, error) {
	name, password, named := strings.Cut(secret, ":")
	if !named {
		return mms.User{}, errors.New("the password must be written NAME:PASSWORD")
	}
	user, err := d.host.Users.LoginEach(auth.ActorAt(name, "mms", address), password)
	return mms.User{Name: user.Name, Rights: func() mms.Rights {
		switch now, err := d.host.Users.Get(user.Name); {
		case err != nil:
			return mms.Revoked
		case now.Role >= auth.Engineer:
			return mms.MayControl
		}
		return mms.MayRead
	}}, err
}

// mmsActor gives a client without a login a name by which a record's causes can show it.
func mmsActor(user, address string) journal.Actor {
	actor := auth.ActorAt(user, "mms", address)
	actor.User = cmp.Or(user, "MMS client "+actor.Address)
	return actor
}

func (d *ied) trigger(user, address string) error {
	_, err := d.host.Trigger(mmsActor(user, address))
	if err == nil {
		d.state.Triggered()
	}
	return err
}

func (d *ied) audit(a mms.Action) {
	actor := mmsActor(a.User, a.Address)
	switch {
	case a.Refusal != "":
		d.host.Audit.Add(actor, journal.Denied, a.Object, a.Kind+": "+a.Refusal)
	case a.Kind == mms.ActionDownload:
		extension := filepath.Ext(a.Stored)
		d.host.Audit.Add(actor, journal.RecordCopy, strings.TrimSuffix(a.Stored, extension), a.Object)
	default:
		d.host.Audit.Add(actor, a.Kind, a.Object, "")
	}
}

// numberedRecords is the store as a files.Store.
type numberedRecords struct{ store *store.Store }

func (n numberedRecords) From(number int64, limit int) ([]files.Record, error) {
	stored, err := n.store.From(number, limit)
	records := make([]files.Record, len(stored))
	for i, r := range stored {
		records[i] = files.Record{Number: r.Sequence, Trigger: r.Trigger, Files: map[string]files.Info{}}
		for _, file := range r.Files {
			extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(file.Name), "."))
			records[i].Files[extension] = files.Info{Name: file.Name, Size: file.Size, Modified: r.Stored}
		}
	}
	return records, err
}

func (n numberedRecords) Open(name string) (io.ReadSeekCloser, error) {
	file, _, err := n.store.OpenFile(name)
	return file, err
}
