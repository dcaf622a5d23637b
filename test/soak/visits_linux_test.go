package soak

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/jlaffaye/ftp"
	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/pdu"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

// A visit is one short session: it connects, takes the newest record's DAT where its protocol has files, and leaves.

func (s *station) fetchNewest(t *testing.T, open func(store.Record, store.File) (io.ReadCloser, error)) {
	t.Helper()
	var page api.RecordPage
	testkit.Must(t, json.Unmarshal(s.get(t, "/api/v1/records?limit=1"), &page))
	for _, record := range page.Records {
		want := record.Files[slices.IndexFunc(record.Files, func(f store.File) bool { return f.Name == record.Name+".dat" })]
		content, err := open(record, want)
		testkit.Must(t, err)
		got, err := store.Measure(want.Name, content)
		testkit.Must(t, errors.Join(err, content.Close(), want.Compare(got)))
	}
}

func (s *station) visitHTTP(t *testing.T) {
	for _, path := range []string{"status", "streams", "journal?limit=100", "pdc"} {
		s.get(t, "/api/v1/"+path)
	}
	s.fetchNewest(t, func(record store.Record, _ store.File) (io.ReadCloser, error) {
		s.get(t, "/api/v1/records/"+record.ID+"/zip")
		return io.NopCloser(bytes.NewReader(s.get(t, "/api/v1/records/"+record.ID+"/files/dat"))), nil
	})
}

func (s *station) visitSFTP(t *testing.T) {
	const address = "127.0.0.1:2222"
	published := s.read(t, "data", "ssh_host_keys.pub")
	conn, channels, requests, err := ssh.NewClientConn(s.connect(t, address), address, &ssh.ClientConfig{
		User: user, Auth: []ssh.AuthMethod{ssh.Password(password)},
		HostKeyCallback: func(_ string, _ net.Addr, key ssh.PublicKey) error {
			if !strings.Contains(published, strings.TrimSpace(string(ssh.MarshalAuthorizedKey(key)))) {
				return errors.New("the host key is not a published one")
			}
			return nil
		}})
	testkit.Must(t, err)
	defer conn.Close()
	client, err := sftp.NewClient(ssh.NewClient(conn, channels, requests))
	testkit.Must(t, err)
	defer client.Close()
	_, err = client.ReadDir("/")
	testkit.Must(t, err)
	s.fetchNewest(t, func(_ store.Record, file store.File) (io.ReadCloser, error) { return client.Open(file.Name) })
}

func (s *station) visitFTP(t *testing.T) {
	const address = "127.0.0.1:2121"
	secure := &tls.Config{ServerName: "localhost", RootCAs: x509.NewCertPool(), ClientSessionCache: tls.NewLRUClientSessionCache(1)}
	secure.RootCAs.AppendCertsFromPEM([]byte(s.read(t, "data", "certificate.pem")))
	// The library leaves TLS on data connections to a dial function, where there is one.
	client, err := ftp.Dial(address, ftp.DialWithExplicitTLS(secure), ftp.DialWithDialFunc(func(network, to string) (net.Conn, error) {
		conn, err := s.dial(network, to)
		if err == nil && to != address {
			conn = tls.Client(conn, secure)
		}
		return conn, err
	}))
	testkit.Must(t, err)
	testkit.Must(t, client.Login(user, password))
	s.fetchNewest(t, func(_ store.Record, file store.File) (io.ReadCloser, error) {
		if _, err := client.List("/"); err != nil {
			return nil, err
		}
		return client.Retr(file.Name)
	})
	testkit.Must(t, client.Quit())
}

func (s *station) associate(t *testing.T) (*mmstest.Client, net.Conn) {
	conn := s.connect(t, "127.0.0.1:102")
	client, err := mmstest.Associate(t, conn, mmstest.Options{})
	testkit.Must(t, err)
	return client, conn
}

func (s *station) visitMMS(t *testing.T) {
	client, conn := s.associate(t)
	defer conn.Close()
	s.fetchNewest(t, func(record store.Record, _ store.File) (io.ReadCloser, error) {
		files, err := client.List("*.dat")
		i := slices.IndexFunc(files, func(f pdu.File) bool { return strings.Contains(f.Name, fmt.Sprintf("_%06d_", record.Sequence)) })
		if i < 0 {
			return nil, errors.Join(err, fmt.Errorf("record %d is not listed", record.Sequence))
		}
		content, err := client.Download(files[i].Name)
		return io.NopCloser(bytes.NewReader(content)), err
	})
}

func (s *station) subscribe(t *testing.T) *pdctest.Peer {
	return pdctest.NewPeer(t, s.connect(t, "127.0.0.1:4713"), 201).Subscribe()
}

func (s *station) visitPhasors(t *testing.T) { testkit.Must(t, s.subscribe(t).Close()) }
