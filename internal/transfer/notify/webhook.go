package notify

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
)

func (r *recipient) post(ctx context.Context, w worded) error {
	request, err := r.request(ctx, w)
	if err != nil {
		return err
	}
	client, err := r.caller.HTTP(ctx, r.Webhook.CAFile)
	if err != nil {
		return err
	}
	defer client.CloseIdleConnections()
	response, err := client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err // without the URL, which may hold a key
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	refusal := message.New("notify_http_status", response.StatusCode, http.StatusText(response.StatusCode))
	switch code := response.StatusCode; {
	case code/100 == 2:
		return nil
	case code == http.StatusBadRequest || code == http.StatusRequestEntityTooLarge || code == http.StatusUnprocessableEntity:
		return refusal.Wrap(errContent)
	}
	return refusal.Err()
}

func (r *recipient) request(ctx context.Context, w worded) (*http.Request, error) {
	secretURL, err := r.caller.Secret("secret_url", r.Webhook.SecretURL)
	if err != nil {
		return nil, err
	}
	token, err := r.caller.Secret("token", r.Webhook.Token)
	if err != nil {
		return nil, err
	}
	address := cmp.Or(r.Webhook.URL, secretURL)
	if problem := config.URLProblem(address, r.Webhook.AllowPlain); problem != "" {
		return nil, message.New("notify_about", "secret_url", problem).Err()
	}
	body, err := json.Marshal(w)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	return request, nil
}
