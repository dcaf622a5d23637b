package device

import (
	"fmt"
	"slices"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/recorder"
)

// inputs lists each subscribed channel and discrete, under its place in the configuration.
func inputs(cfg *config.Config) (all []model.Input) {
	for i := range cfg.Sources {
		source := &cfg.Sources[i]
		all = append(all, channelInputs(fmt.Sprintf("sources[%d].primary", i), source, &source.Primary)...)
		if source.Backup != nil {
			all = append(all, channelInputs(fmt.Sprintf("sources[%d].backup", i), source, source.Backup)...)
		}
	}
	for i, discrete := range cfg.Discretes {
		all = append(all, memberInput(fmt.Sprintf("discretes[%d].goose", i), discrete.Name, &discrete.Goose))
		if discrete.Backup != nil {
			all = append(all, memberInput(fmt.Sprintf("discretes[%d].backup", i), discrete.Name, discrete.Backup))
		}
	}
	return all
}

func channelInputs(address string, source *config.Source, publisher *config.Publisher) (all []model.Input) {
	names := source.ChannelNames()
	order := names
	if len(publisher.Channels) > 0 {
		order = publisher.Channels
	}
	for place, name := range order {
		if name == config.Skip {
			continue
		}
		in := model.Input{
			Address: fmt.Sprintf("%s[%d]", address, place), Service: "SMV",
			Description: fmt.Sprintf("%s %s: %s", source.Name, name, addressed(publisher.SVID, publisher.Address)),
		}
		switch quantity, _, _ := source.Channels[slices.Index(names, name)].InSet(); quantity {
		case recorder.Current:
			in.Class = "TCTR"
			in.Object = "AmpSv"
			in.Attribute = "instMag.i"
		case recorder.Voltage:
			in.Class = "TVTR"
			in.Object = "VolSv"
			in.Attribute = "instMag.i"
		}
		all = append(all, in)
	}
	return all
}

func memberInput(address, name string, m *config.Member) model.Input {
	return model.Input{Address: address, Service: "GOOSE", Description: fmt.Sprintf("%s: %s, member %d", name, publisherName(m), m.Index)}
}
