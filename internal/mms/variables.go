package mms

import (
	"errors"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/mms/pdu"
)

func (a *association) nameList(r pdu.GetNameList) ([]byte, error) {
	image := a.server.options.Image
	var names []string
	switch {
	case r.Domain != "" && r.Domain != image.Device.Domain():
		return nil, pdu.ErrNoObject
	case r.Class == pdu.Domains && r.Domain == "":
		names = []string{image.Device.Domain()}
	case r.Class == pdu.Variables && r.Domain != "":
		names = image.Items()
	case r.Class == pdu.VariableLists && r.Domain != "":
		for _, set := range image.Device.DataSets {
			names = append(names, set.Item())
		}
		slices.Sort(names)
	}
	first, found := slices.BinarySearch(names, r.After)
	if found {
		first++
	}
	return r.Response(names[first:], a.maxPDU-pdu.ResponseOverhead), nil
}

func (s *Server) variable(name pdu.Name) *model.Variable {
	if name.Domain != s.options.Image.Device.Domain() {
		return nil
	}
	return s.options.Image.Variable(name.Item)
}

func (a *association) variableType(r pdu.GetType) ([]byte, error) {
	v := a.server.variable(r.Name)
	if v == nil {
		return nil, pdu.ErrNoObject
	}
	return r.Response(v.Type), nil
}

func (s *Server) members(name pdu.Name) ([]pdu.Name, error) {
	device := s.options.Image.Device
	set := device.DataSet(name.Item)
	if set == nil || name.Domain != device.Domain() {
		return nil, pdu.ErrNoObject
	}
	members := make([]pdu.Name, len(set.Members))
	for i, member := range set.Members {
		members[i] = pdu.Name{Domain: name.Domain, Item: member.Item()}
	}
	return members, nil
}

func (a *association) dataSetMembers(r pdu.GetMembers) ([]byte, error) {
	members, err := a.server.members(r.Name)
	return r.Response(members), err
}

func (s *Server) resolve(access pdu.Access) ([]pdu.Name, error) {
	if access.List != nil {
		return s.members(*access.List)
	}
	return access.Variables, nil
}

func (a *association) read(r pdu.Read) ([]byte, error) {
	names, err := a.server.resolve(r.Access)
	if err != nil {
		return nil, err
	}
	view := a.server.options.Image.View()
	simple := func(item string) data.Value {
		if value := a.server.blocks.Read(item); value != nil {
			return value
		}
		return view.Read(item)
	}
	var results []byte
	for _, name := range names {
		var value data.Value = data.NonExistent
		if v := a.server.variable(name); v != nil {
			value = v.Read(simple)
		}
		results = append(results, value.Encode()...)
		if len(results) > a.maxPDU {
			return nil, pdu.ErrTooLong
		}
	}
	return r.Response(results), nil
}

func (a *association) write(r pdu.Write) ([]byte, error) {
	names, err := a.server.resolve(r.Access)
	if err != nil {
		return nil, err
	}
	if len(names) != len(r.Values) {
		return nil, pdu.ErrInconsistent
	}
	failures := make([]data.Value, len(names))
	for i, name := range names {
		err := a.writeVariable(name, r.Values[i])
		if failure, ok := errors.AsType[data.Failure](err); ok {
			failures[i] = failure
		} else if err != nil {
			return nil, err
		}
	}
	return r.Response(failures), nil
}

func (a *association) writeVariable(name pdu.Name, value data.Value) error {
	isControl := strings.Contains(name.Item, "$CO$") && strings.HasSuffix(name.Item, "$Oper")
	v := a.server.variable(name)
	switch {
	case v == nil && isControl:
		a.audit(Action{Kind: ActionControl, Object: name.Item, Refusal: "no such control; RcdTrg needs mms.control"})
		return data.NonExistent
	case v == nil:
		return data.NonExistent
	case !v.Type.Admits(value):
		return data.TypeInconsistent
	case isControl:
		return a.operate(name, value.(data.Struct))
	}
	return a.server.blocks.Write(a.reports, name.Item, value)
}
