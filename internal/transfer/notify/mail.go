package notify

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"html/template"
	"net"
	"strings"

	"github.com/wneessen/go-mail"

	"github.com/svrec/svrec/message"
)

const pictureName = "waveforms.png"

var page = template.Must(template.New("").Parse(`<!DOCTYPE html><html><body style="font-family: sans-serif">
<p>{{range .Lines}}{{.}}<br>
{{end}}</p>
{{if .Link}}<p><a href="{{.Link}}">{{.Link}}</a></p>{{end}}
<p><img src="cid:` + pictureName + `" alt="" style="max-width: 100%"></p>
</body></html>`))

// mail writes to each address apart if the server refuses one, so that a mistyped address costs only its owner.
func (r *recipient) mail(ctx context.Context, w worded) error {
	err := r.mailTo(ctx, w, r.Mail.To...)
	if !isRefusal(err, mail.ErrSMTPRcptTo) || len(r.Mail.To) == 1 {
		return err
	}
	var failures []error
	for _, to := range r.Mail.To {
		if err := r.mailTo(ctx, w, to); err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) == len(r.Mail.To) {
		return failures[0]
	}
	for _, failure := range failures {
		r.warn(message.FromError(failure))
	}
	return nil
}

func isRefusal(err error, step mail.SendErrReason) bool {
	failure, ok := errors.AsType[*mail.SendError](err)
	return ok && failure.Reason == step && failure.ErrorCode() >= 500
}

func (r *recipient) mailTo(ctx context.Context, w worded, to ...string) error {
	composed, err := r.compose(w, to)
	if err != nil {
		return err
	}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	client, err := r.mailClient(ctx)
	if err != nil {
		return err
	}
	if err := client.DialWithContext(ctx); err != nil {
		return err
	}
	defer client.Close()
	err = client.Send(composed)
	switch {
	case composed.IsDelivered(): // whatever went wrong afterwards
		return nil
	case isRefusal(err, mail.ErrSMTPDataClose):
		return message.FromError(err).Wrap(errContent)
	}
	return err
}

func (r *recipient) mailClient(ctx context.Context) (*mail.Client, error) {
	host, _, _ := net.SplitHostPort(r.Mail.Address)
	settings, err := r.caller.TLS(r.Mail.CAFile)
	if err != nil {
		return nil, err
	}
	settings.ServerName = host
	dial := func(context.Context, string, string) (net.Conn, error) {
		conn, err := r.caller.TCP(ctx, r.Mail.Address)
		if err == nil && r.Mail.ImplicitTLS {
			conn = tls.Client(conn, settings)
		}
		return conn, err
	}
	options := []mail.Option{mail.WithDialContextFunc(dial), mail.WithTimeout(r.Timeout), mail.WithTLSConfig(settings)}
	switch {
	case r.Mail.ImplicitTLS:
		options = append(options, mail.WithSSL())
	case r.Mail.AllowPlain:
		options = append(options, mail.WithTLSPolicy(mail.NoTLS))
	default:
		options = append(options, mail.WithTLSPolicy(mail.TLSMandatory))
	}
	if r.Mail.User != "" {
		password, err := r.caller.Secret("password", r.Mail.Password)
		if err != nil {
			return nil, err
		}
		options = append(options, mail.WithUsername(r.Mail.User), mail.WithPassword(password), mail.WithSMTPAuth(r.loginMethod()))
	}
	return mail.NewClient(host, options...)
}

// loginMethod is the strongest that the server offers. Discovery would not choose one that shows the password
// on a connection that it does not know to be encrypted.
func (r *recipient) loginMethod() mail.SMTPAuthType {
	if r.Mail.AllowPlain || r.Mail.ImplicitTLS {
		return mail.SMTPAuthPlainNoEnc
	}
	return mail.SMTPAuthAutoDiscover
}

func (r *recipient) compose(w worded, to []string) (*mail.Msg, error) {
	m := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := errors.Join(m.From(r.Mail.From), m.To(to...)); err != nil {
		return nil, err
	}
	// A name that looks like an encoded word would be decoded by the reader's program.
	m.Subject(strings.ReplaceAll(w.Subject, "=?", "= ?"))
	m.SetDate()
	m.SetMessageIDWithValue(w.ID + "@svrec")
	m.SetGenHeader("Auto-Submitted", "auto-generated")
	if w.Follows != "" {
		m.SetGenHeader(mail.HeaderInReplyTo, "<"+w.Follows+"@svrec>")
		m.SetGenHeader(mail.HeaderReferences, "<"+w.Follows+"@svrec>")
	}
	m.SetBodyString(mail.TypeTextPlain, strings.TrimSpace(w.Text+"\n"+w.Link)+"\n")
	if w.Picture == nil {
		return m, nil
	}
	var html strings.Builder
	if err := page.Execute(&html, map[string]any{"Lines": strings.Split(strings.TrimSpace(w.Text), "\n"), "Link": w.Link}); err != nil {
		return nil, err
	}
	m.AddAlternativeString(mail.TypeTextHTML, html.String())
	return m, m.EmbedReader(pictureName, bytes.NewReader(w.Picture), mail.WithFileContentType("image/png"))
}
