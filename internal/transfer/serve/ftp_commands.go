package serve

import (
	"errors"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/auth"
)

type ftpCommand func(f *ftpSession, argument string)

// openCommands need no login.
var openCommands = map[string]ftpCommand{
	"AUTH": (*ftpSession).authenticate,
	"PBSZ": always(200, "PBSZ=0"),
	"PROT": (*ftpSession).protect,
	"USER": (*ftpSession).user,
	"PASS": (*ftpSession).password,
	"FEAT": always(211, "Features", "AUTH TLS", "EPRT", "EPSV", "MDTM", "MLST type*;size*;modify*;perm*;", "PBSZ", "PROT",
		"REST STREAM", "SIZE", "UTF8", "End"),
	"OPTS": only("UTF8", "MLST"),
	"SYST": always(215, "UNIX Type: L8"),
	"NOOP": always(200, "OK"),
	"QUIT": func(f *ftpSession, _ string) { f.end(221, "Goodbye") },
}

var userCommands = map[string]ftpCommand{
	"PWD":  always(257, `"/"`),
	"XPWD": always(257, `"/"`),
	"CWD":  (*ftpSession).changeFolder,
	"CDUP": always(250, "OK"),
	"TYPE": only("I", "A", "L"), // each sends the bytes as they are: Windows' default, A, would spoil a binary DAT
	"MODE": only("S"),
	"STRU": only("F"),
	"PASV": (*ftpSession).passiveMode,
	"EPSV": (*ftpSession).extendedPassiveMode,
	"PORT": (*ftpSession).activeMode,
	"EPRT": (*ftpSession).extendedActiveMode,
	"LIST": listWith(longLine),
	"NLST": listWith(nameLine),
	"MLSD": listWith(factsLine),
	"MLST": describeWith(250, factsReply),
	"SIZE": describeWith(213, sizeReply),
	"MDTM": describeWith(213, timeReply),
	"REST": (*ftpSession).restartAt,
	"RETR": (*ftpSession).retrieve,
	"ABOR": always(226, "No transfer is running"), // one ends when the client closes its data connection
}

var changingCommands = map[string]bool{"STOR": true, "STOU": true, "APPE": true, "DELE": true, "RNFR": true, "RNTO": true,
	"MKD": true, "XMKD": true, "RMD": true, "XRMD": true, "MFMT": true, "SITE": true}

func always(code int, lines ...string) ftpCommand {
	return func(f *ftpSession, _ string) { f.reply(code, lines...) }
}

// only accepts an argument whose first word is one of choices.
func only(choices ...string) ftpCommand {
	return func(f *ftpSession, argument string) {
		if word, _, _ := strings.Cut(strings.ToUpper(argument), " "); slices.Contains(choices, word) {
			f.reply(200, "OK")
		} else {
			f.reply(504, "Only "+strings.Join(choices, ", "))
		}
	}
}

func (f *ftpSession) authenticate(mechanism string) {
	switch {
	case f.secure || f.visit != nil:
		f.reply(503, "It is too late for AUTH")
	case !slices.Contains([]string{"TLS", "TLS-C", "SSL"}, strings.ToUpper(mechanism)):
		f.reply(504, "Only AUTH TLS")
	default:
		f.reply(234, "Start TLS")
		f.startTLS()
	}
}

func (f *ftpSession) protect(level string) {
	level = strings.ToUpper(level)
	switch {
	case !f.secure:
		f.reply(503, "AUTH TLS first")
	case level == "P" || level == "C" && f.section.AllowPlain:
		f.privateData = level == "P"
		f.reply(200, "OK")
	default:
		f.reply(534, "Only PROT P")
	}
}

// user refuses a plain connection before the client has sent its password.
func (f *ftpSession) user(name string) {
	switch {
	case !f.secure && !f.section.AllowPlain:
		f.reply(530, "Plain FTP is not allowed; use FTPS (AUTH TLS), or set ftp.allow_plain")
	case f.visit != nil:
		f.reply(503, "Already logged in")
	default:
		f.name = name
		f.reply(331, "Send the password")
	}
}

func (f *ftpSession) password(password string) {
	if f.name == "" {
		f.reply(503, "USER first")
		return
	}
	var err error
	f.visit, err = f.server.logIn(f.name, password, f.conn.RemoteAddr())
	f.name = ""
	switch {
	case err == nil:
		f.loggedIn()
		f.reply(230, "Logged in")
	case errors.Is(err, auth.ErrDenied):
		f.reply(530, err.Error())
		f.failures++
		f.ended = f.ended || f.failures >= maxLoginTries
	case errors.As(err, new(auth.Throttled)):
		f.end(421, err.Error())
	default:
		f.server.backend.Log.Warn("logging in", "error", err)
		f.end(421, "The users cannot be read")
	}
}

func (f *ftpSession) changeFolder(to string) {
	if bareName(to) == "" {
		f.reply(250, "OK")
	} else {
		f.reply(550, "No such folder")
	}
}
