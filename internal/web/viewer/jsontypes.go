package viewer

import "github.com/svrec/svrec/internal/analysis/zone"

// JSONTypes returns a value of each request and reply, and of the number that is null where it is not finite.
// The pages' TypeScript types are generated from them.
func JSONTypes() (bodies []any, nullableNumber any) {
	bodies = []any{
		listing{},
		describeRequest{}, description{},
		scope{}, checkRequest{}, meaning{},
		tracesRequest{},
		readingsRequest{}, readings{},
		stepRequest{}, stepReply{},
		spectrumRequest{}, spectrum{},
		lociRequest{}, loci{},
		analysisRequest{}, end{}, locateReply{}, reportReply{},
		zonesRequest{}, zone.Relay{}, tableRequest{}, notesFile{}, note{},
		saveRequest{}, terminal{},
	}
	return bodies, number(0)
}
