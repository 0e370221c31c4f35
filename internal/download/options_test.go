package download

import (
	"net"
	"path/filepath"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestAConnectionThatStallsIsTriedOnce(t *testing.T) {
	listener := Must(net.Listen("tcp", "127.0.0.1:0")) // It accepts nothing, so the TLS handshake never ends.
	defer listener.Close()
	err := Options{Connect: 50 * time.Millisecond}.To(t.Context(), "https://"+listener.Addr().String()+"/file", filepath.Join(t.TempDir(), "file"), nil, nil)
	WantError(t, err, "/file: there was no connection within 50ms")
}
