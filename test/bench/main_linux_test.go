package bench

import (
	"testing"

	"github.com/svrec/svrec/internal/testkit/daemon"
)

func TestMain(m *testing.M) { daemon.Main(m) }
