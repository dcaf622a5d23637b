package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/internal/service/client"
)

const serviceGroup = "Service"

// defaultConfig is what connectFlags.Config holds without -c.
const defaultConfig = "/etc/svrec/svrec.yaml"

// connectFlags lead to a running service: the one on this machine, or one at a URL.
type connectFlags struct {
	Config        string `short:"c" default:"/etc/svrec/svrec.yaml" placeholder:"FILE" help:"The configuration of the service on this machine."`
	URL           string `name:"url" placeholder:"URL" help:"Call this service instead, as in https://HOST:8618."`
	User          string `placeholder:"NAME" help:"The user to log in as, with --url."`
	PasswordStdin bool   `help:"Read the password from standard input. Otherwise it is $$SVREC_PASSWORD, or asked for."`
	CA            string `name:"ca" placeholder:"FILE" help:"Trust this PEM certificate, such as the service's certificate.pem."`
}

func (f *connectFlags) connect() (*client.Client, error) {
	if (f.URL == "") != (f.User == "") {
		return nil, usageError{errors.New("--url and --user go together")}
	}
	if f.URL == "" {
		return connectLocally(f.Config)
	}
	password := os.Getenv("SVREC_PASSWORD")
	if f.PasswordStdin || password == "" {
		var err error
		password, err = readPassword(f.PasswordStdin, "Password: ")
		if err != nil {
			return nil, err
		}
	}
	service, err := client.Remote(f.URL, f.User, password, f.CA)
	if err != nil {
		return nil, usageError{err}
	}
	return service, nil
}

// readPassword takes the first line of standard input, or asks at the terminal without echo.
func readPassword(fromStdin bool, prompt string) (string, error) {
	if fromStdin {
		line, err := bufio.NewReader(io.LimitReader(os.Stdin, 4096)).ReadString('\n')
		if errors.Is(err, io.EOF) {
			err = nil
		}
		return strings.TrimRight(strings.TrimPrefix(line, "\ufeff"), "\r\n"), err
	}
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return "", usageError{errors.New("there is no terminal to ask for the password; use --password-stdin")}
	}
	fmt.Fprint(os.Stderr, locale.Text(prompt))
	defer fmt.Fprintln(os.Stderr)
	password, err := term.ReadPassword(int(os.Stdin.Fd()))
	return string(password), err
}
