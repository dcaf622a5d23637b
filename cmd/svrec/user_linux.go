package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
)

func init() { register("user", serviceGroup, "Manage the users of every protocol.", &userCommand{}) }

type userCommand struct {
	Add      userAdd      `cmd:"" help:"Add a user."`
	List     userList     `cmd:"" help:"List the users."`
	Password userPassword `cmd:"" help:"Set a user's password."`
	Role     userRole     `cmd:"" help:"Set a user's role."`
	Remove   userRemove   `cmd:"" help:"Remove a user."`
}

// dataFlags lead to the data directory, whether or not the service runs on it.
type dataFlags struct {
	Config string `short:"c" default:"/etc/svrec/svrec.yaml" placeholder:"FILE" help:"The configuration."`
}

func (f dataFlags) withData(open func(string) (datadir.Dir, error), use func(*service.Data, journal.Actor) error) error {
	cfg, err := config.Load(f.Config)
	if err != nil {
		return usageError{err}
	}
	actor := service.LocalActor(os.Getuid(), os.Getpid())
	if err := datadir.BecomeOwner(cfg.DataDir); err != nil {
		return err
	}
	dir, err := open(cfg.DataDir)
	if err != nil {
		return err
	}
	data, err := service.OpenData(dir, cfg, slog.Default())
	if err != nil {
		return err
	}
	err = errors.Join(use(data, actor), data.Close())
	if errors.As(err, new(auth.Invalid)) {
		return usageError{err}
	}
	return err
}

type newPasswordFlags struct {
	PasswordStdin bool `help:"Read the password from standard input instead of asking for it."`
}

func (f newPasswordFlags) read() (string, error) {
	password, err := readPassword(f.PasswordStdin, "New password: ")
	if err != nil || f.PasswordStdin {
		return password, err
	}
	again, err := readPassword(false, "Once more: ")
	if err == nil && again != password {
		err = errors.New("the passwords differ")
	}
	return password, err
}

type userAdd struct {
	Name string    `arg:"" help:"The user's name."`
	Role auth.Role `required:"" placeholder:"ROLE" help:"viewer, engineer or admin."`
	newPasswordFlags
	dataFlags
}

func (c *userAdd) Run() error {
	password, err := c.read()
	if err != nil {
		return err
	}
	return c.withData(datadir.Create, func(data *service.Data, by journal.Actor) error {
		return data.Users.Add(by, c.Name, c.Role, password)
	})
}

type userList struct {
	dataFlags
	JSON bool `help:"Print JSON."`
}

func (c *userList) Run() error {
	return c.withData(datadir.Open, func(data *service.Data, _ journal.Actor) error {
		users, err := data.Users.List()
		if err != nil {
			return err
		}
		if c.JSON {
			return printJSON(map[string]any{"users": users})
		}
		for _, user := range users {
			fmt.Printf("%-8s  %s\n", user.Role, user.Name)
		}
		return nil
	})
}

type userPassword struct {
	Name string `arg:"" help:"The user's name."`
	newPasswordFlags
	dataFlags
}

func (c *userPassword) Run() error {
	password, err := c.read()
	if err != nil {
		return err
	}
	return c.withData(datadir.Open, func(data *service.Data, by journal.Actor) error {
		return data.Users.SetPassword(by, c.Name, password)
	})
}

type userRole struct {
	Name string    `arg:"" help:"The user's name."`
	Role auth.Role `arg:"" help:"viewer, engineer or admin."`
	dataFlags
}

func (c *userRole) Run() error {
	return c.withData(datadir.Open, func(data *service.Data, by journal.Actor) error {
		return data.Users.SetRole(by, c.Name, c.Role)
	})
}

type userRemove struct {
	Name string `arg:"" help:"The user's name."`
	dataFlags
}

func (c *userRemove) Run() error {
	return c.withData(datadir.Open, func(data *service.Data, by journal.Actor) error { return data.Users.Remove(by, c.Name) })
}
