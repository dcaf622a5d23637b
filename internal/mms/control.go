package mms

import (
	"fmt"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/pdu"
)

// The components of Oper.
const (
	operValue = iota
	operOrigin
	operNumber
	_ // T
	operTest
)

// Values of AddCause (IEC 61850-7-2).
const (
	blockedByMode     data.Int = 8
	blockedByProcess  data.Int = 9
	noAccessAuthority data.Int = 20
)

// operate is direct control with normal security. A refusal is explained by a LastApplError before the response.
func (a *association) operate(name pdu.Name, oper data.Struct) error {
	cause, refusal := a.tryControl(oper)
	a.audit(Action{Kind: ActionControl, Object: name.Item + " " + describeOper(oper), Refusal: refusal})
	if refusal == "" {
		return nil
	}
	const unknownError data.Int = 1
	explanation := data.Struct{data.Visible(name.Domain + "/" + name.Item), unknownError, oper[operOrigin], oper[operNumber], cause}
	if err := a.send(pdu.VariableReport("LastApplError", explanation)); err != nil {
		return err
	}
	return data.AccessDenied
}

func (a *association) tryControl(oper data.Struct) (cause data.Int, refusal string) {
	switch {
	case a.user.Rights() < MayControl:
		return noAccessAuthority, "the user is not an engineer"
	case oper[operTest] != data.Bool(a.server.options.Image.Test()):
		return blockedByMode, "the Test flag does not match the recorder's mode"
	case oper[operValue] == data.Bool(false):
		return 0, ""
	}
	if err := a.server.options.Trigger(a.user.Name, a.address); err != nil {
		return blockedByProcess, err.Error()
	}
	return 0, ""
}

func describeOper(oper data.Struct) string {
	origin := oper[operOrigin].(data.Struct)
	return fmt.Sprintf("ctlVal=%v orCat=%d orIdent=%+q", oper[operValue], origin[0], origin[1])
}
