package remote

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/http"
	"path"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/store"
)

const (
	partSize    = 8 << 20 // held in memory
	checksumKey = "Sha256"
)

// bucket needs no temporary name: an object appears only when its upload is complete.
type bucket struct {
	ctx       context.Context
	client    *minio.Client
	transport *http.Transport
	target    *config.S3Target
}

func dialS3(l link, cfg *config.Config, target *config.S3Target) (Conn, error) {
	access, accessErr := readSecret(cfg, "access_key", target.AccessKey)
	secret, secretErr := readSecret(cfg, "secret_key", target.SecretKey)
	secure, tlsErr := trusting(cfg.Path(target.CAFile))
	if err := cmp.Or(accessErr, secretErr, tlsErr); err != nil {
		return nil, err
	}
	transport := &http.Transport{TLSClientConfig: secure, DisableCompression: true,
		DialContext: func(_ context.Context, _, address string) (net.Conn, error) { return l.dial(address) }}
	scheme, host, _ := strings.Cut(target.Endpoint, "://")
	client, err := minio.New(host, &minio.Options{
		Creds:  credentials.NewStaticV4(strings.TrimSpace(access), strings.TrimSpace(secret), ""),
		Secure: scheme == "https", Region: target.Region, Transport: transport,
		MaxRetries: 1, // the queue retries
	})
	if err != nil {
		return nil, err
	}
	return &bucket{l.ctx, client, transport, target}, nil
}

func (b *bucket) key(file store.File) string { return path.Join("/", b.target.Path, file.Name)[1:] }

func (b *bucket) Holds(file store.File) (bool, error) {
	object, err := b.client.StatObject(b.ctx, b.target.Bucket, b.key(file), minio.StatObjectOptions{})
	switch status := minio.ToErrorResponse(err).StatusCode; {
	case status == http.StatusNotFound, status == http.StatusForbidden: // the latter to keys that may only write
		return false, nil
	case err != nil:
		return false, err
	case object.Size == file.Size && object.UserMetadata[checksumKey] == file.SHA256:
		return true, nil
	}
	return compare(file, object.Size, func() (io.ReadCloser, error) {
		return b.client.GetObject(b.ctx, b.target.Bucket, b.key(file), minio.GetObjectOptions{})
	})
}

func (b *bucket) Put(file store.File, content io.Reader) error {
	_, err := b.client.PutObject(b.ctx, b.target.Bucket, b.key(file), content, file.Size, minio.PutObjectOptions{
		UserMetadata: map[string]string{checksumKey: file.SHA256}, PartSize: partSize, SendContentMd5: true,
		DisableContentSha256: true, // over plain HTTP it would sign in chunks, which not every server reads
	})
	return err
}

func (b *bucket) Close() error {
	b.transport.CloseIdleConnections()
	return nil
}
